/* The radial distribution function is, for each bin, the mean over the frames of
 *
 *     g = V * pairs / (P * the volume of the bin's shell),
 *
 * where V is the cell's volume, `pairs` counts the ordered pairs of a centre and another atom in
 * the shell, and P is the number of such pairs at any distance. M. P. Allen and D. J. Tildesley,
 * Computer Simulation of Liquids (Oxford, 1987), chapter 6. */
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
