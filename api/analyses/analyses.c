#include "api/analyses/analyses.h"

#include "api/text.h"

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

const struct offer *offer_take(json_t *job, struct fault *fault) {
    const char *name = json_text_of(job, "analysis");
    const struct offer *offer = name ? offer_named(name) : NULL;
    if (!offer) {
        char names[200] = "";
        for (size_t k = 0, used = 0; offer_at(k); k++, used = strlen(names)) {
            snprintf(names + used, sizeof names - used, "%s%s", k ? ", " : "",
                     offer_at(k)->analysis->name);
        }
        (void)FAIL_INVALID(fault, "analysis", "analysis must be one of %s%s%.40s%s", names,
                           name ? ", not '" : "", name ? name : "", name ? "'" : "");
    }
    json_object_del(job, "analysis");
    return offer;
}
