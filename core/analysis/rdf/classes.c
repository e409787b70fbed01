#include "core/analysis/rdf/classes.h"

#include "core/base/common.h"

#include <string.h>

static bool is_chosen(const struct type_table *types, type_code type, struct text_list list) {
    return list.count == 0 || type_matches(types, type, list);
}

void classes_find(struct classes *classes, const struct species *species,
                  const struct rdf_setup *setup) {
    const struct rdf_options *options = setup->options;
    const struct type_table *types = setup->context->types;
    classes->count = 0;
    memset(classes->of_species, 0xff, max_size(1, species->count) * sizeof *classes->of_species);
    type_code count = (type_code)type_table_count(types);
    for (type_code type = 0; type < count; type++) {
        int sides = (is_chosen(types, type, options->type_a) ? SIDE_A : 0) |
                    (is_chosen(types, type, options->type_b) ? SIDE_B : 0);
        classes->of_type[type] = NO_CLASS;
        if (species->knows[type] && (sides || options->partials)) {
            uint16_t *class =
                &classes->of_species[options->partials ? species->of_type[type] : 0][sides];
            if (*class == NO_CLASS) {
                classes->sides[classes->count] = (uint8_t)sides;
                *class = (uint16_t)classes->count++;
            }
            classes->of_type[type] = *class;
        }
    }
}

bool classes_pair_is_used(const struct classes *classes, const struct rdf_options *options,
                          size_t a, size_t b) {
    return options->partials || (classes->sides[a] | classes->sides[b]) == (SIDE_A | SIDE_B);
}

size_t tally_length(size_t classes, size_t bins) {
    return round_up(classes + (classes * classes + 1) * (bins + 1), 8);
}

struct tally tally_in(int64_t *numbers, size_t classes, size_t bins) {
    return (struct tally){classes, bins + 1, .atoms = numbers, .vectors = numbers + classes,
                          .pairs = numbers + classes + bins + 1};
}
