/* The cell list: a frame's atoms, wrapped and sorted into cells.
 *
 * Cells are stacked in columns along the last axis and are thin along it, so the atoms near a point
 * are a few contiguous runs of slots. There are never more cells than atoms. Where that would leave
 * cells crowded, as with a droplet in a huge cell or an atom far from the rest, the cells stay
 * small and only their sorted numbers are kept, to be searched by halving. Brute force is one cell.
 * The order of the slots does not depend on the threads. */
#pragma once

#include "core/base/storage.h"
#include "core/neighbours/space.h"

/* This is the least cutoff. Coordinates in units of a smaller one could overflow a float. */
#define MIN_LENGTH 1e-20

struct grid_request {
    double cutoff;
    const char *cutoff_name; /* Errors blame this parameter. */
    double cell_width;       /* With 0, the grid chooses it. */
    bool one_cell;
    const uint16_t *class_of_type; /* It may be NULL. */
};

/* Coordinate u lies in layer floor((u - start) * scale), or in the nearest that exists. */
struct layers {
    double start, scale;
    size_t count;
};

/* A grid that is all zeros is empty. Its arrays are kept from one frame to the next. */
struct grid {
    struct space space;
    size_t atoms;
    double cutoff;
    bool one_cell;

    struct layers layers[3];
    double width;    /* It is the width of a column. */
    double crowding; /* A cube of that width around an atom holds so many others on average. */
    size_t tile;     /* So many centres are best searched together. */

    /* These arrays have an entry for each slot, which is an atom's place in the sorted order. */
    double *position[3];
    uint32_t *atom;
    bool *wrapped;   /* The position is not the one written. */
    uint16_t *class; /* It is filled only with class_of_type. */
    uint32_t *spare; /* The caller may use it. */

    const uint32_t *starts; /* It has each cell's first slot and then the end, or is NULL. */
    const uint64_t *cells;  /* Without `starts`, it has the cell of each slot. */
    uint32_t *bucket_ends;  /* It is used only while the slots are filled. */
    struct storage slot_storage, cell_storage;
};

enum { MAX_TILE = 64 };

/* The second includes a usual table of cells. Sorted cell numbers take 16 bytes more. */
enum { ONE_CELL_BYTES_PER_ATOM = 35, GRID_BYTES_PER_ATOM = 37 };

/* The grid borrows the frame. */
bool grid_build(struct grid *grid, const struct frame *frame, const struct grid_request *request,
                struct subteam subteam, struct fault *fault);
void grid_free(struct grid *grid);

static inline double layers_place(const struct layers *layers, double u) {
    double place = (u - layers->start) * layers->scale, last = (double)(int64_t)layers->count - 1;
    place = place > 0 ? place : 0;
    return place < last ? place : last;
}

static inline size_t layers_find(const struct layers *layers, double u) {
    return (size_t)(int64_t)layers_place(layers, u);
}

static inline uint64_t grid_cell(const struct grid *grid, size_t a, size_t b, size_t c) {
    return ((uint64_t)a * grid->layers[1].count + b) * grid->layers[2].count + c;
}

/* Returns the first slot in this cell or a later one. */
static inline size_t grid_first_slot(const struct grid *grid, uint64_t cell) {
    if (grid->starts) {
        return grid->starts[cell];
    }
    size_t first = 0;
    for (size_t left = grid->atoms; left > 1; left -= left / 2) {
        first += grid->cells[first + left / 2 - 1] < cell ? left / 2 : 0;
    }
    return first + (grid->cells[first] < cell);
}
