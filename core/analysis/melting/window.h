/* Measures one window of frames. Every frame counts towards the local index. The order around the
 * atoms costs far more and changes slowly, so it is measured in a few of the frames. */
#pragma once

#include "core/analysis/melting/layers.h"
#include "core/analysis/structure/order.h"

enum { MAX_ORDER_FRAMES = 10 };

/* The means over a set of atoms in one window. Each is NaN where no atom has it. */
struct set_means {
    double lindemann, solid;
    double likeness; /* It is that of struct atom_orders. */
    double atoms;    /* Those that count: they have moved, are not lost, and have neighbours. */
};

/* A window as it is kept on disk, where only the groups in use are stored. */
struct window_row {
    double first, frames; /* Among the frames used. */
    double parted;        /* See pair_watch_parted. Its pairs are up to FLOW_WINDOWS windows old. */
    double present;       /* The atoms that have moved and are not lost. */
    struct set_means group[1 + MAX_CURVE_SPECIES]; /* All atoms, and then those of each species. */
};

enum { FLOW_WINDOWS = 4 };

static inline size_t window_row_numbers(const struct cohort *cohort) {
    return (offsetof(struct window_row, group) +
            (1 + cohort->species_count) * sizeof(struct set_means)) /
           sizeof(double);
}

/* What window_summarise gives. */
struct window_values {
    struct window_row row;
    float layer_lindemann[MAX_LAYERS_BY_PLANE], layer_solid[MAX_LAYERS_BY_PLANE];
    int32_t layer_atoms[MAX_LAYERS_BY_PLANE];
    float *atom_lindemann, *atom_solid;
    size_t evaporated; /* The atoms that have no neighbour in any frame of the window. */
};

struct order_sums {
    float likeness;
    uint8_t frames, solid;
    uint16_t likeness_frames;
};

/* One that is all zeros can be freed. */
struct window {
    struct cohort *cohort;
    int64_t length;
    double cutoff;
    struct layer_plan layers;

    int64_t first, frames; /* Among the frames used. */
    int64_t begun;         /* How many windows there have been. */
    double parted, present;
    struct pair_watch pairs, older_pairs;
    uint8_t *layer;
    struct order_sums *order;

    struct order_workspace *workspaces;
    uint32_t *pair_counts;
    double *ratio_sums;
    struct window_values values;
};

enum {
    WINDOW_BYTES_PER_ATOM =
        1 + sizeof(struct order_sums) + sizeof(uint32_t) + sizeof(double) + 2 * sizeof(float)
};

/* The caller then sets the length, and before the first frame the cutoff and the layers. */
bool window_init(struct window *window, struct cohort *cohort, struct fault *fault);
void window_free(struct window *window);

/* Adds the frame that the cohort took last, which has this place among the frames used. The caller
 * sets `frames` to 0 to begin another window, and says whether it would use this one however few
 * frames it got. */
bool window_add(struct window *window, int64_t place, bool counts_if_short, struct fault *fault);

/* Fills in `values` from the frames so far. */
void window_summarise(struct window *window);

void window_save(struct window *window, struct archive *archive);
bool window_load(struct window *window, struct archive *archive, struct fault *fault);
