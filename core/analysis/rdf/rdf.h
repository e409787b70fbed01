/* The radial distribution function. */
#pragma once

#include "core/driver/analysis.h"
#include "core/neighbours/schedule.h"
#include "core/radial/shell_sums.h"

enum rdf_normalisation { NORMALISE_BY_PAIRS, NORMALISE_BY_DENSITY };
enum rdf_method { RDF_DIRECT, RDF_HYBRID };

/* Lengths that are not given are 0. */
struct rdf_options {
    double r_max;
    int64_t bins, dimensions;
    struct text_list type_a, type_b;
    enum rdf_normalisation normalisation;
    bool partials;
    enum rdf_method method;
    double cutoff, grid_spacing;
    enum schedule schedule;
};

extern const struct output rdf_outputs[];
extern const struct views rdf_views;
extern const struct parameter rdf_parameters[];
extern const struct analysis rdf_analysis;
