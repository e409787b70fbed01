/* The analyses on offer, each with the parameters that fill its options. */
#pragma once

#include "core/analysis/analysis.h"
#include "core/parameters/parameter.h"

struct offer {
    const struct analysis *analysis;
    const char *alias; /* another spelling of its name, or NULL */
    const struct parameter *parameters;
};

/* NULL past the last. */
const struct offer *offer_at(size_t index);

/* By name or alias; NULL if there is none. */
const struct offer *offer_named(const char *name);

/* The names, as "a, b, c", for a message. */
struct offer_names {
    char text[200];
};
struct offer_names offer_list_names(void);
