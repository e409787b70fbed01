#include "core/neighbours/grid_sort.h"

#include "core/base/common.h"

enum { PART_ATOMS = 8192 };

static inline double place_on_axis(const struct axis *axis, const struct layers *layers, double x,
                                   double y, double z) {
    double u = axis_coordinate(axis, x, y, z);
    return layers_place(layers, u - axis_turns(axis, u));
}

/* It takes one axis at a time, so that the compiler can vectorise it. */
static void number_cells(void *context, size_t part, int worker) {
    (void)worker;
    struct grid *grid = context;
    size_t first = part * PART_ATOMS, end = min_size(first + PART_ATOMS, grid->atoms);
    double *const *position = grid->space.frame->position;
    const double *x = position[0], *y = position[1], *z = position[2];
    uint32_t *cell = grid->spare;
    memset(cell + first, 0, (end - first) * sizeof *cell);
    for (int k = 0; k < 3; k++) {
        const struct axis axis = grid->space.axis[k];
        const struct layers layers = grid->layers[k];
#pragma omp simd
        for (size_t atom = first; atom < end; atom++) {
            int32_t layer = (int32_t)place_on_axis(&axis, &layers, x[atom], y[atom], z[atom]);
            cell[atom] = cell[atom] * (uint32_t)layers.count + (uint32_t)layer;
        }
    }
}

static size_t count_cells(const struct grid *grid) {
    return grid->layers[0].count * grid->layers[1].count * grid->layers[2].count;
}

/* Leaves the first slot of cell c in starts[c + 1], which the sort moves on to the cell's end. */
bool grid_count_cells(struct grid *grid, struct subteam subteam, double *sharing,
                      struct fault *fault) {
    size_t cells = count_cells(grid), bytes = (cells + 1) * sizeof(uint32_t);
    subteam_for(subteam, divide_up(grid->atoms, PART_ATOMS), number_cells, grid);
    if (!CHECK_NOT_STOPPED(subteam.team, fault) ||
        !storage_reserve(&grid->cell_storage, bytes, fault)) {
        return false;
    }
    uint32_t *starts = memset(grid->cell_storage.data, 0, bytes), slot = 0;
    for (size_t atom = 0; atom < grid->atoms; atom++) {
        starts[grid->spare[atom] + 1]++;
    }
    uint64_t squares = 0;
    for (size_t cell = 1; cell <= cells; cell++) {
        uint32_t here = starts[cell];
        squares += (uint64_t)here * here;
        starts[cell] = slot;
        slot += here;
    }
    *sharing = (double)(squares - grid->atoms) / (double)max_size(1, grid->atoms);
    return true;
}

void grid_sort_counted(struct grid *grid) {
    uint32_t *starts = grid->cell_storage.data;
    for (size_t atom = 0; atom < grid->atoms; atom++) {
        grid->spare[atom] = starts[grid->spare[atom] + 1]++;
    }
    grid->starts = starts;
    grid->cells = NULL;
}

struct sorting {
    uint64_t *cell;
    uint32_t *atom;
};

enum { DIGIT_BITS = 11, DIGITS = 1 << DIGIT_BITS };

static void sort_by_digit(struct sorting from, struct sorting to, size_t atoms, int shift) {
    uint32_t starts[DIGITS + 1] = {0};
    for (size_t k = 0; k < atoms; k++) {
        starts[(from.cell[k] >> shift) % DIGITS + 1]++;
    }
    for (size_t digit = 1; digit < DIGITS; digit++) {
        starts[digit] += starts[digit - 1];
    }
    for (size_t k = 0; k < atoms; k++) {
        uint32_t slot = starts[(from.cell[k] >> shift) % DIGITS]++;
        to.cell[slot] = from.cell[k];
        to.atom[slot] = from.atom[k];
    }
}

bool grid_sort_sparse(struct grid *grid, double *sharing, struct fault *fault) {
    size_t atoms = grid->atoms;
    if (!storage_reserve(&grid->cell_storage, 2 * atoms * sizeof(uint64_t), fault)) {
        return false;
    }
    struct sorting now = {grid->cell_storage.data, grid->atom},
                   next = {now.cell + atoms, grid->spare};
    double *const *position = grid->space.frame->position;
    for (size_t atom = 0; atom < atoms; atom++) {
        size_t layer[3];
        for (int k = 0; k < 3; k++) {
            layer[k] = (size_t)(int64_t)place_on_axis(&grid->space.axis[k], &grid->layers[k],
                                                      position[0][atom], position[1][atom],
                                                      position[2][atom]);
        }
        now.cell[atom] = grid_cell(grid, layer[0], layer[1], layer[2]);
        now.atom[atom] = (uint32_t)atom;
    }
    for (int shift = 0; shift < 64 && count_cells(grid) >> shift; shift += DIGIT_BITS) {
        sort_by_digit(now, next, atoms, shift);
        struct sorting sorted = next;
        next = now;
        now = sorted;
    }
    grid->atom = now.atom;
    grid->spare = next.atom;
    for (size_t slot = 0; slot < atoms; slot++) {
        grid->spare[grid->atom[slot]] = (uint32_t)slot;
    }
    grid->cells = now.cell;
    grid->starts = NULL;

    uint64_t pairs = 0, earlier = 0;
    for (size_t slot = 1; slot < atoms; slot++) {
        earlier = now.cell[slot] == now.cell[slot - 1] ? earlier + 1 : 0;
        pairs += earlier;
    }
    *sharing = 2 * (double)pairs / (double)atoms;
    return true;
}
