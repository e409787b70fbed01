/* The parameter `cutoffs`, whose items such as Cu-O:2.4 give a cutoff to a pair of types. */
#pragma once

#include "core/base/storage.h"
#include "core/driver/analysis.h"

/* A type number may have other cutoffs than the rest of its species, so atoms are told apart by
 * class, which is their type numbered densely. One that is all zeros is empty. */
struct pair_cutoffs {
    size_t classes;
    uint16_t class_of_type[MAX_TYPES], species_of_class[MAX_TYPES];
    struct storage table;
};

/* Checks how the items are written. */
bool cutoffs_check(struct text_list items, struct fault *fault);
double cutoffs_largest(struct text_list items);

/* Fails unless each item names two of the context's species. */
bool cutoffs_check_types(struct text_list items, const struct analysis_context *context,
                         struct fault *fault);

/* Brings the table up to the context's species. Fails where a pair has two cutoffs. */
bool cutoffs_tabulate(struct pair_cutoffs *cutoffs, struct text_list items,
                      const struct analysis_context *context, struct fault *fault);

/* Returns the cutoffs from one class to each, which are 0 for a pair that is not listed. */
static inline const double *cutoffs_from(const struct pair_cutoffs *cutoffs, size_t class) {
    return (const double *)cutoffs->table.data + class * cutoffs->classes;
}
