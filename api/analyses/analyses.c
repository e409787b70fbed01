#include "api/analyses/analyses.h"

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
