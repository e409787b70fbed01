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

/* The least cutoff. Below it, coordinates in its units could leave the range of a float. */
#define MIN_LENGTH 1e-20

struct grid_request {
    double cutoff;
    const char *cutoff_name; /* the parameter to blame */
    double cell_width;       /* 0 to choose it */
    bool one_cell;
    const uint16_t *class_of_type; /* may be NULL */
};

/* Layer floor((u - start) * scale), or the nearest that exists. */
struct layers {
    double start, scale;
    size_t count;
};

/* Zero is an empty grid. Its arrays are kept from one frame to the next. */
struct grid {
    struct space space;
    size_t atoms;
    double cutoff;
    bool one_cell;

    struct layers layers[3];
    double width;    /* of a column */
    double crowding; /* the mean number of others in a cube of that width around an atom */
    size_t tile;     /* how many centres are best searched together */

    /* By slot. */
    double *position[3];
    uint32_t *atom;
    bool *wrapped;   /* the position is not the one written */
    uint16_t *class; /* with class_of_type */
    uint32_t *spare; /* for the caller */

    const uint32_t *starts; /* the first slot of each cell and the end, or NULL */
    const uint64_t *cells;  /* otherwise the cell of each slot */
    uint32_t *bucket_ends;  /* while the slots are filled */
    struct storage slot_storage, cell_storage;
};

enum { MAX_TILE = 64 };

/* Without and with a usual table of cells. Sorted cell numbers take 16 more. */
enum { ONE_CELL_BYTES_PER_ATOM = 35, GRID_BYTES_PER_ATOM = 37 };

/* Borrows the frame. */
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

/* The first slot in this cell or a later one. */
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
