/* The analyses on offer, each with the parameters that fill its options. */
#pragma once

#include "api/parameter.h"
#include "core/analysis/analysis.h"

struct offer {
    const struct analysis *analysis;
    const char *alias; /* another spelling of its name, or NULL */
    const struct parameter *parameters;
};

/* NULL past the last. */
const struct offer *offer_at(size_t index);

/* By name or alias; NULL if there is none. */
const struct offer *offer_named(const char *name);

/* Takes `analysis` out of a job's JSON. */
const struct offer *offer_take(json_t *job, struct fault *fault);
