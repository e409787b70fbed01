#include "core/parameters/offers.h"

#include <stdio.h>
#include <string.h>

extern const struct offer lindemann_offer, neighbours_offer, rdf_offer;

static const struct offer *const offers[] = {&lindemann_offer, &neighbours_offer, &rdf_offer, NULL};

const struct offer *offer_at(size_t index) {
    return offers[index];
}

const struct offer *offer_named(const char *name) {
    for (const struct offer *const *offer = offers; *offer; offer++) {
        const char *alias = (*offer)->alias;
        if (strcmp(name, (*offer)->analysis->name) == 0 || (alias && strcmp(name, alias) == 0)) {
            return *offer;
        }
    }
    return NULL;
}

struct offer_names offer_list_names(void) {
    struct offer_names names = {""};
    for (size_t k = 0, used = 0; offers[k]; k++, used = strlen(names.text)) {
        snprintf(names.text + used, sizeof names.text - used, "%s%s", k ? ", " : "",
                 offers[k]->analysis->name);
    }
    return names;
}
