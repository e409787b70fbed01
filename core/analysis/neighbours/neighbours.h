/* The coordination number of atom i counts every atom j, and every periodic image of it, with
 * |x_j + shift . cell - x_i| < cutoff. Each pair of types may have its own cutoff (cutoffs.h), or
 * the faces of Voronoi cells may decide (faces.h). With k, the result is instead the mean distance
 * to the first, the second, and so on to the kth nearest. */
#pragma once

#include "core/driver/analysis.h"
#include "core/neighbours/schedule.h"

enum neighbour_algorithm {
    ALGORITHM_AUTO,
    ALGORITHM_CELL_LIST,
    ALGORITHM_BRUTE_FORCE,
    ALGORITHM_HALF_BRUTE_FORCE
};

/* The names are in the order of the enum, and end with NULL. */
extern const char *const neighbour_algorithm_names[];

/* These limits are for one atom. The histogram has an entry for every count up to the largest. */
enum { MAX_NEIGHBOURS = 10000000, MAX_NEAREST = 100000 };

/* Numbers that are not given are 0. */
struct neighbours_options {
    double cutoff, cell_width, min_face;
    struct text_list cutoffs;
    int64_t k;
    bool voronoi, per_atom, per_frame, pairs;
    enum neighbour_algorithm algorithm;
    enum schedule schedule;
};

/* These are the rows of neighbours_outputs. */
enum {
    NEIGHBOURS_MEAN,
    NEIGHBOURS_MIN,
    NEIGHBOURS_MAX,
    NEIGHBOURS_HISTOGRAM,
    NEIGHBOURS_BY_TYPE,
    NEIGHBOURS_KTH_DISTANCE,
    NEIGHBOURS_PER_ATOM,
    NEIGHBOURS_VOLUME,
    NEIGHBOURS_FRAME_MEAN,
    NEIGHBOURS_FRAME_MIN,
    NEIGHBOURS_FRAME_MAX,
    NEIGHBOURS_PAIRS
};

/* SUM_SAMPLES counts the atoms over all frames, and SUM_AROUND their neighbours by species. */
enum { SUM_SAMPLES, SUM_SPECIES_ATOMS, SUM_AROUND, SUM_DISTANCES };

extern const struct output neighbours_outputs[];
extern const struct views neighbours_views;
extern const struct parameter neighbours_parameters[];
extern const struct analysis neighbours_analysis;
