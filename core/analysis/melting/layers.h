/* Sorts the atoms into the layers of the profile.
 *
 * By depth, layer 0 is the surface: the atoms whose neighbours, near and further, lie mostly to one
 * side. Layer n is n bonds below it, and the last also holds all that are deeper. This needs no
 * centre, so it suits any shape. By plane, the layers are equal slices across one axis. */
#pragma once

#include "core/analysis/melting/bonds.h"
#include "core/analysis/melting/melting.h"

enum { DEPTH_LAYERS = 8, MAX_LAYERS_BY_PLANE = 200, NO_LAYER = UINT8_MAX };

struct layer_plan {
    enum layering layering;
    int64_t count;
    /* The planes span this range at the start. On a periodic axis they follow the cell. */
    double low, high;
};

/* Makes planes about a cutoff thick. */
struct layer_plan layers_plan(enum layering layering, const struct frame *moving, double cutoff);

/* Returns a layer's depth in bonds, or the coordinate of its middle. */
double layers_position(const struct layer_plan *plan, size_t layer);

/* Fills in `layer` for each atom of the cohort. Those that are not in `moving` get NO_LAYER. */
bool layers_assign(const struct layer_plan *plan, const struct cohort *cohort,
                   const struct frame *moving, const struct pair_watch *pairs, double cutoff,
                   uint8_t *layer, struct fault *fault);
