#include "core/neighbours/grid.h"

#include "core/base/common.h"
#include "core/kernels/pairs/kernels.h"
#include "core/neighbours/grid_sort.h"

#include <stdlib.h>

/* A cell is this much thinner along its column than it is wide. */
enum { SLICES = 4 };
/* A cell's number must fit 64 bits. */
enum { MAX_LAYERS = 1 << 21 };
/* A cube that holds this many tiles is crowded. */
enum { CROWDED_TILES = 6 };

/* Larger tiles spread the cost of gathering candidates, and smaller ones waste fewer tests. */
static size_t tile_for(double atoms_in_cutoff_cube) {
    return atoms_in_cutoff_cube > 1000 ? 32 : 16;
}

static void divide_axis(struct grid *grid, int k, double wanted, double most) {
    const struct axis *axis = &grid->space.axis[k];
    double count = fmax(1, floor(fmin(wanted, most))), range = axis->high - axis->low;
    grid->layers[k] = (struct layers){axis->low, count > 1 ? count / range : 0, (size_t)count};
}

static void lay_out(struct grid *grid, double width, double max_cells) {
    const struct axis *axis = grid->space.axis;
    grid->width = width;
    for (int k = 0; k < 3; k++) {
        double wanted = axis_extent(&axis[k]) / width * (k == 2 ? SLICES : 1);
        divide_axis(grid, k, wanted, max_cells);
        max_cells /= (double)grid->layers[k].count;
    }
}

static double typical_coordinate(const struct space *space, int k) {
    enum { SAMPLES = 63 };
    double *const *position = space->frame->position, sample[SAMPLES];
    for (size_t s = 0; s < SAMPLES; s++) {
        size_t atom = s * space->frame->atoms / SAMPLES;
        sample[s] = axis_coordinate(&space->axis[k], position[0][atom], position[1][atom],
                                    position[2][atom]);
    }
    qsort(sample, SAMPLES, sizeof *sample, compare_doubles);
    return sample[SAMPLES / 2];
}

/* An axis that is too long gets its layers around most of the atoms; the ends take the rest. */
static void lay_out_sparse(struct grid *grid, double width) {
    grid->width = width;
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &grid->space.axis[k];
        double thickness = k == 2 ? width / SLICES : width, wanted = axis_extent(axis) / thickness;
        divide_axis(grid, k, wanted, MAX_LAYERS);
        if (wanted > MAX_LAYERS) {
            double middle = typical_coordinate(&grid->space, k);
            if (axis->periodic) {
                space_wrap_around(&grid->space, k, middle);
            }
            grid->layers[k].scale = 1 / (thickness * axis->per_length);
            grid->layers[k].start = middle - 0.5 * MAX_LAYERS / grid->layers[k].scale;
        }
    }
}

/* `sharing` is the mean number of others in an atom's cell. */
static void set_crowding(struct grid *grid, double sharing) {
    const struct layers *last = &grid->layers[2];
    double slices = grid->width * grid->space.axis[2].per_length * last->scale;
    grid->crowding = sharing * fmax(1, fmin(slices, (double)last->count));
}

static bool count_in_cells(struct grid *grid, double width, struct subteam subteam,
                           struct fault *fault) {
    double sharing;
    lay_out(grid, width, (double)grid->atoms);
    if (!grid_count_cells(grid, subteam, &sharing, fault)) {
        return false;
    }
    set_crowding(grid, sharing);
    return true;
}

/* The first try takes the atoms to be spread evenly over their range. */
static bool sort_into_cells(struct grid *grid, const struct grid_request *request,
                            struct subteam subteam, struct fault *fault) {
    const struct space *space = &grid->space;
    double atoms = (double)grid->atoms, cutoff = request->cutoff + space->slack;
    double narrowest = space_cube_width(space, atoms);
    grid->tile = tile_for(pow(cutoff / narrowest, 3));
    double width = space_cube_width(space, atoms / (double)grid->tile);
    if (request->cell_width > 0) {
        width = request->cell_width;
    } else if (width < 1.4 * cutoff) {
        width = cutoff / fmax(1, rint(cutoff / fmax(width, 1e-3 * cutoff)));
    }
    width = fmax(width, narrowest);
    if (!count_in_cells(grid, width, subteam, fault)) {
        return false;
    }
    double wanted = fmax(cutoff, request->cell_width);
    if (width > 1.5 * wanted && grid->crowding > CROWDED_TILES * (double)grid->tile) {
        if (narrowest > 1.5 * wanted) {
            double sharing = 0;
            lay_out_sparse(grid, wanted);
            bool sorted = grid_sort_sparse(grid, &sharing, fault);
            set_crowding(grid, sharing);
            return sorted;
        }
        if (!count_in_cells(grid, fmax(wanted, narrowest), subteam, fault)) {
            return false;
        }
    }
    grid_sort_counted(grid);
    return true;
}

static bool keep_in_one_cell(struct grid *grid, struct fault *fault) {
    lay_out(grid, INFINITY, 1);
    grid->tile = MAX_TILE;
    grid->crowding = (double)grid->atoms;
    if (!storage_reserve(&grid->cell_storage, 2 * sizeof(uint32_t), fault)) {
        return false;
    }
    uint32_t *starts = grid->cell_storage.data;
    starts[0] = 0;
    starts[1] = (uint32_t)grid->atoms;
    grid->starts = starts;
    for (size_t atom = 0; atom < grid->atoms; atom++) {
        grid->spare[atom] = (uint32_t)atom;
    }
    return true;
}

static bool reserve_slots(struct grid *grid, struct fault *fault) {
    size_t padded = round_up(grid->atoms + PAIR_PADDING, 16);
    size_t each = 3 * sizeof(double) + 2 * sizeof(uint32_t) + sizeof(uint16_t) + sizeof(bool);
    size_t ends = MOVED_ARRAYS * round_up(divide_up(grid->atoms, BUCKET_SLOTS), 16);
    if (!storage_reserve(&grid->slot_storage, padded * each + ends * sizeof(uint32_t), fault)) {
        return false;
    }
    for (size_t c = 0; c < 3; c++) {
        grid->position[c] = (double *)grid->slot_storage.data + c * padded;
    }
    grid->atom = (uint32_t *)(grid->position[2] + padded);
    grid->spare = grid->atom + padded;
    grid->bucket_ends = grid->spare + padded;
    grid->class = (uint16_t *)(grid->bucket_ends + ends);
    grid->wrapped = (bool *)(grid->class + padded);
    return true;
}

bool grid_build(struct grid *grid, const struct frame *frame, const struct grid_request *request,
                struct subteam subteam, struct fault *fault) {
    grid->atoms = frame->atoms;
    grid->cutoff = request->cutoff;
    grid->one_cell = request->one_cell;
    if (!space_survey(&grid->space, frame, subteam, fault) ||
        !space_check_cutoff(&grid->space, request->cutoff, request->cutoff_name, fault) ||
        !reserve_slots(grid, fault)) {
        return false;
    }
    bool sorted = request->one_cell || frame->atoms == 0
                      ? keep_in_one_cell(grid, fault)
                      : sort_into_cells(grid, request, subteam, fault);
    if (sorted) {
        grid_fill_slots(grid, request->class_of_type, subteam);
    }
    return sorted && CHECK_NOT_STOPPED(subteam.team, fault);
}

void grid_free(struct grid *grid) {
    storage_free(&grid->slot_storage);
    storage_free(&grid->cell_storage);
}
