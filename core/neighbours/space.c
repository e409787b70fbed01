#include "core/neighbours/space.h"

#include "core/base/common.h"

#include <float.h>

enum { MAX_PARTS = 64, MIN_PART_ATOMS = 16384 };

/* Two atoms' turns and an image must add up to a 32-bit shift. */
static const double MAX_SHIFT = 2e9;

struct survey {
    const struct space *space;
    size_t part_atoms;
    double low[MAX_PARTS][3], high[MAX_PARTS][3];
};

static void set_axes(struct space *space, const struct cell *cell) {
    struct lattice lattice = {.cell = {.vector = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
                                       .reciprocal = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
    struct cell given = *cell;
    if (cell->periodic) {
        cell_square_open_axes(&given);
        cell_prepare(&given);
        lattice_from_cell(&lattice, &given);
    }
    for (int k = 0; k < 3; k++) {
        struct axis *axis = &space->axis[k];
        axis->periodic = cell_is_periodic(cell, k);
        for (int c = 0; c < 3; c++) {
            axis->vector[c] = lattice.cell.vector[k][c];
            axis->reciprocal[c] = lattice.cell.reciprocal[k][c];
            bool counts = axis->periodic && cell_is_periodic(cell, c);
            axis->in_cell[c] = counts ? rint(dot3(lattice.cell.vector[k], given.reciprocal[c])) : 0;
        }
        axis->per_length = sqrt(dot3(axis->reciprocal, axis->reciprocal));
    }
}

/* It keeps several minima and maxima side by side, so that the compiler can vectorise it. */
static void survey_axis(const struct axis *axis, double *const position[3], size_t first,
                        size_t end, double *low, double *high) {
    const struct axis own = *axis;
    const double *x = position[0], *y = position[1], *z = position[2];
    double least = INFINITY, most = -INFINITY;
#pragma omp simd reduction(min : least) reduction(max : most) simdlen(8)
    for (size_t atom = first; atom < end; atom++) {
        double u = axis_coordinate(&own, x[atom], y[atom], z[atom]);
        least = u < least ? u : least;
        most = u > most ? u : most;
    }
    *low = least;
    *high = most;
}

static void survey_part(void *context, size_t part, int worker) {
    (void)worker;
    struct survey *survey = context;
    const struct frame *frame = survey->space->frame;
    size_t first = part * survey->part_atoms;
    size_t end = min_size(first + survey->part_atoms, frame->atoms);
    for (int k = 0; k < 3; k++) {
        survey_axis(&survey->space->axis[k], frame->position, first, end, &survey->low[part][k],
                    &survey->high[part][k]);
    }
}

static void find_ranges(struct space *space, struct subteam subteam) {
    size_t atoms = space->frame->atoms;
    struct survey survey = {space, max_size(MIN_PART_ATOMS, divide_up(atoms, MAX_PARTS))};
    size_t parts = divide_up(atoms, survey.part_atoms);
    subteam_for(subteam, parts, survey_part, &survey);
    for (int k = 0; k < 3; k++) {
        struct axis *axis = &space->axis[k];
        axis->low = survey.low[0][k];
        axis->high = survey.high[0][k];
        for (size_t part = 1; part < parts; part++) {
            axis->low = fmin(axis->low, survey.low[part][k]);
            axis->high = fmax(axis->high, survey.high[part][k]);
        }
    }
}

/* Bounds every term that goes into a wrapped position or a distance. */
static bool bound_rounding(struct space *space, struct fault *fault) {
    const struct cell *cell = &space->frame->cell;
    const double rounding = 32 * DBL_EPSILON;
    double shift = 0;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        double length = axis->periodic ? 0 : 1, multiples = 0;
        for (int c = 0; c < 3; c++) {
            if (axis->in_cell[c] != 0) {
                length += fabs(axis->in_cell[c]) * sqrt(dot3(cell->vector[c], cell->vector[c]));
                multiples = fmax(multiples, fabs(axis->in_cell[c]));
            }
        }
        double furthest = fmax(fabs(axis->low), fabs(axis->high)) + axis->periodic;
        space->slack += rounding * furthest * length;
        space->slack_rate += rounding * axis->per_length * length;
        shift += multiples * (axis->high - axis->low + 2);
    }
    return shift < MAX_SHIFT / 2 ||
           FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                "two atoms are about %.2g periodic cells apart, and a shift holds at most %.0g; "
                "if the simulation blew up here, use stop to end before this frame",
                shift, MAX_SHIFT / 2);
}

void space_wrap_around(struct space *space, int axis, double middle) {
    struct axis *wrapped = &space->axis[axis];
    wrapped->middle = middle;
    wrapped->wraps = 1;
    wrapped->low = middle - 0.5;
    wrapped->high = middle + 0.5;
    space->wraps = true;
}

bool space_survey(struct space *space, const struct frame *frame, struct subteam subteam,
                  struct fault *fault) {
    *space = (struct space){frame};
    set_axes(space, &frame->cell);
    find_ranges(space, subteam);
    if (!CHECK_NOT_STOPPED(subteam.team, fault) || !bound_rounding(space, fault)) {
        return false;
    }
    int longest = 2;
    for (int k = 2; k >= 0; k--) {
        struct axis *axis = &space->axis[k];
        if (axis->periodic && axis->high - axis->low > 1) {
            space_wrap_around(space, k, 0.5 * (axis->low + axis->high));
        }
        longest = axis_extent(axis) > axis_extent(&space->axis[longest]) ? k : longest;
    }
    struct axis last = space->axis[2];
    space->axis[2] = space->axis[longest];
    space->axis[longest] = last;
    return true;
}

double space_cube_width(const struct space *space, double cubes) {
    double a = axis_extent(&space->axis[0]), b = axis_extent(&space->axis[1]);
    double longest = axis_extent(&space->axis[2]);
    return fmax(cbrt(a * b * longest / cubes),
                fmax(sqrt(fmax(a, b) * longest / cubes), longest / cubes));
}

double space_images(const struct space *space, double cutoff) {
    double images = 1, reach = cutoff + space->slack;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        images *= axis->periodic ? 1 + 2 * reach * axis->per_length : 1;
    }
    return images;
}

bool space_check_cutoff(const struct space *space, double cutoff, const char *name,
                        struct fault *fault) {
    double images = space_images(space, cutoff), multiples = 0;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        double most = fmax(fabs(axis->in_cell[0]), fabs(axis->in_cell[1]));
        multiples += fmax(most, fabs(axis->in_cell[2])) * cutoff * axis->per_length;
    }
    return (images <= MAX_IMAGES && multiples < MAX_SHIFT / 2) ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, name,
                          "a distance of %g reaches about %.2g copies of the cell, and the fixed "
                          "limit is %.0g; lower %s, or check the units of the cell",
                          cutoff, fmax(images, multiples), MAX_IMAGES, name);
}

void warn_if_flat(const struct frame *frame, struct warnings *warnings) {
    enum { FEWEST_ATOMS = 4, THINNER_BY = 3 };
    const struct cell *cell = &frame->cell;
    if (frame->atoms < FEWEST_ATOMS || cell->periodic != AXES_ALL ||
        THINNER_BY * cell_width(cell, 2) > fmin(cell_width(cell, 0), cell_width(cell, 1))) {
        return;
    }
    bool flat = true;
    for (size_t atom = 1; flat && atom < frame->atoms; atom++) {
        flat = frame->position[2][atom] == frame->position[2][0];
    }
    double spacing = sqrt(cell_volume(cell) / cell_width(cell, 2) / (double)frame->atoms);
    if (flat && cell_width(cell, 2) < 3 * spacing) {
        warn(
            warnings, "flat_system",
            "all atoms have the same z in a thin periodic cell, so their images along z count; for "
            "a 2D run give periodic=xy, and for its RDF dimensions=2");
    }
}
