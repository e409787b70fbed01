#include "core/trajectory/false_cells.h"

#include "core/base/common.h"
#include "core/base/memory.h"
#include "core/geometry/lattice.h"

#include <stdlib.h>

/* Fewer atoms than this have no inside to compare their faces with. */
enum { MIN_ATOMS = 7 };
/* Distances are measured in a patch of atoms that lies across the faces, and the usual ones round a
 * sample of these. */
enum { PATCH_ATOMS = 600, SAMPLE_ATOMS = 48, SHELL_ATOMS = 12 };
/* Two atoms overlap, or are pressed together, if they are closer than such a share of the shortest
 * distance inside. */
static const double OVERLAP = 0.87, PRESSED = 0.98;
/* In an atomic solid or liquid, the usual first and twelfth neighbours are within these factors of
 * that distance. Among molecules the twelfth is further off, and in a gas both are. */
static const double CONDENSED_FIRST = 1.3, CONDENSED_TWELFTH = 2.3;
/* The density at the faces dips if it is under such a share of the lowest inside. */
static const double DIP = 0.75, SHALLOW_DIP = 0.85;

struct atom_reach {
    double low, high;
    size_t top; /* the atom at `high` */
};

static struct atom_reach bounds_along(const struct frame *frame, const double row[3]) {
    struct atom_reach bounds = {INFINITY, -INFINITY};
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double along = row[0] * frame->position[0][atom] + row[1] * frame->position[1][atom] +
                       row[2] * frame->position[2][atom];
        bounds.low = along < bounds.low ? along : bounds.low;
        bounds.top = along > bounds.high ? atom : bounds.top;
        bounds.high = along > bounds.high ? along : bounds.high;
    }
    return bounds;
}

static bool is_unit_vector(const double vector[3], int axis) {
    return fabs(vector[axis] - 1) < 1e-6 && fabs(dot3(vector, vector) - 1) < 1e-6;
}

void frame_drop_placeholder_cell(struct frame *frame) {
    struct cell *cell = &frame->cell;
    int unit = AXES_NONE, spilt = AXES_NONE;
    for (int axis = 0; axis < 3; axis++) {
        if (is_unit_vector(cell->vector[axis], axis)) {
            struct atom_reach bounds = bounds_along(frame, cell->vector[axis]);
            unit |= 1 << axis;
            spilt |= (bounds.high - bounds.low > 1.2) << axis;
        }
    }
    /* A file that can mark an axis as open has no need of a placeholder along a single one. */
    int dropped = frame->axes_are_assumed ? spilt : AXES_NONE;
    if (unit == AXES_ALL && (spilt || (frame->axes_are_assumed && frame->atoms <= 2))) {
        dropped = AXES_ALL;
    }
    for (int axis = 0; axis < 3; axis++) {
        if (dropped >> axis & 1) {
            memset(cell->vector[axis], 0, sizeof cell->vector[axis]);
        }
    }
    cell->periodic &= ~dropped;
}

/* What the atoms near one pair of faces show. All but the bounds are lengths. */
struct faces {
    struct atom_reach bounds; /* in fractions of the cell */
    double width, gap;        /* The gap is below 0 where atoms have left the cell. */
    double shortest;          /* between two atoms, but not across the faces */
    double nearest, shell;    /* the usual distances to the first and the twelfth neighbour */
    size_t overlaps, pressed;
    double count, lowest_count; /* the atoms near the faces, and the fewest near another plane */
};

struct patch {
    size_t count;
    struct patch_atom {
        double squared; /* the distance from the middle of the patch */
        double position[3];
    } atoms[2 * PATCH_ATOMS];
};

/* Takes a step to its nearest image along these axes. Returns the square of its length. */
static inline double wrap_step(const struct cell *cell, int axes, double step[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double turns = axes >> axis & 1 ? nearest_integer(dot3(cell->reciprocal[axis], step)) : 0;
        for (int c = 0; turns != 0 && c < 3; c++) {
            step[c] -= turns * cell->vector[axis][c];
        }
    }
    return dot3(step, step);
}

/* Keeps the nearest atoms, and returns the square of the distance that they reach. */
static double trim_patch(struct patch *patch) {
    qsort(patch->atoms, patch->count, sizeof *patch->atoms, compare_doubles);
    patch->count = min_size(patch->count, PATCH_ATOMS);
    return patch->atoms[patch->count - 1].squared;
}

static void gather_patch(const struct frame *frame, int axis, size_t middle, struct patch *patch) {
    double reach = INFINITY, width = cell_width(&frame->cell, axis);
    patch->count = 0;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        struct patch_atom *next = &patch->atoms[patch->count];
        double step[3];
        for (int c = 0; c < 3; c++) {
            next->position[c] = frame->position[c][atom];
            step[c] = next->position[c] - frame->position[c][middle];
        }
        /* Most atoms are too far from the faces, which is quick to tell. */
        double along = dot3(frame->cell.reciprocal[axis], step);
        double height = width * (along - nearest_integer(along));
        if (height * height >= reach) {
            continue;
        }
        next->squared = wrap_step(&frame->cell, frame->cell.periodic, step);
        patch->count += next->squared < reach;
        reach = patch->count == COUNT_OF(patch->atoms) ? trim_patch(patch) : reach;
    }
    trim_patch(patch);
}

static inline void step_between(const struct patch *patch, size_t a, size_t b, double step[3]) {
    for (int c = 0; c < 3; c++) {
        step[c] = patch->atoms[b].position[c] - patch->atoms[a].position[c];
    }
}

static void insert_sorted(double lowest[SHELL_ATOMS], double value) {
    if (value < lowest[SHELL_ATOMS - 1]) {
        int place = SHELL_ATOMS - 1;
        for (; place > 0 && lowest[place - 1] > value; place--) {
            lowest[place] = lowest[place - 1];
        }
        lowest[place] = value;
    }
}

static double median_root(double *squares, size_t count) {
    qsort(squares, count, sizeof *squares, compare_doubles);
    return sqrt(squares[count / 2]);
}

/* Gives the squares of the distances from one atom to those from `first` on. */
static void measure_from(const struct patch *patch, const struct cell *cell, int sure, size_t atom,
                         size_t first, double squares[PATCH_ATOMS]) {
    for (size_t other = first; other < patch->count; other++) {
        double step[3];
        step_between(patch, atom, other, step);
        squares[other] = sure == AXES_NONE ? dot3(step, step) : wrap_step(cell, sure, step);
    }
}

/* `sure` are the axes that are periodic beyond doubt. No distance is taken across the others. */
static void measure_inside(const struct patch *patch, const struct cell *cell, int sure,
                           struct faces *faces) {
    double squares[PATCH_ATOMS], nearest[SAMPLE_ATOMS], shell[SAMPLE_ATOMS], shortest = INFINITY;
    for (size_t a = 0; a < patch->count; a++) {
        measure_from(patch, cell, sure, a, a + 1, squares);
#pragma omp simd reduction(min : shortest)
        for (size_t b = a + 1; b < patch->count; b++) {
            shortest = squares[b] < shortest ? squares[b] : shortest;
        }
    }
    size_t samples = min_size(patch->count, SAMPLE_ATOMS);
    for (size_t sample = 0; sample < samples; sample++) {
        size_t a = sample * patch->count / samples;
        double lowest[SHELL_ATOMS];
        for (int k = 0; k < SHELL_ATOMS; k++) {
            lowest[k] = INFINITY;
        }
        measure_from(patch, cell, sure, a, 0, squares);
        for (size_t b = 0; b < patch->count; b++) {
            insert_sorted(lowest, a == b ? INFINITY : squares[b]);
        }
        nearest[sample] = lowest[0];
        shell[sample] = lowest[min_size(SHELL_ATOMS, patch->count - 1) - 1];
    }
    faces->shortest = sqrt(shortest);
    faces->nearest = median_root(nearest, samples);
    faces->shell = median_root(shell, samples);
}

/* An atom may overlap its own image, where the cell hugs a flat sheet. */
static void count_overlaps(const struct patch *patch, const struct cell *cell, int sure, int axis,
                           struct faces *faces) {
    const double *row = cell->reciprocal[axis];
    double reach = PRESSED * faces->shortest, overlap = OVERLAP * faces->shortest;
    double lowest_to_reach = faces->bounds.low + 1 - reach / faces->width;
    for (size_t a = 0; a < patch->count; a++) {
        bool is_near = dot3(row, patch->atoms[a].position) > lowest_to_reach;
        for (size_t b = 0; is_near && b < patch->count; b++) {
            double step[3];
            step_between(patch, a, b, step);
            for (int c = 0; c < 3; c++) {
                step[c] += cell->vector[axis][c];
            }
            double squared = wrap_step(cell, sure, step);
            faces->pressed += squared < reach * reach;
            faces->overlaps += squared < overlap * overlap;
        }
    }
}

static bool is_condensed(const struct faces *faces) {
    return faces->nearest <= CONDENSED_FIRST * faces->shortest &&
           faces->shell <= CONDENSED_TWELFTH * faces->shortest;
}

/* Among molecules or in a gas, a few of the closest pairs may lie across the faces by chance. */
static bool atoms_overlap(const struct faces *faces) {
    enum { IN_CONDENSED_MATTER = 2, ELSEWHERE = 5, MANY_PRESSED = 8 };
    return faces->gap < faces->nearest &&
           (is_condensed(faces)
                ? faces->overlaps >= IN_CONDENSED_MATTER || faces->pressed >= MANY_PRESSED
                : faces->overlaps >= ELSEWHERE);
}

enum { PLANES = 512 };

/* Counts the atoms near a plane, with a Gaussian weight whose deviation is `blur` planes. */
static double count_near(const double counts[PLANES], int plane, double blur) {
    double sum = 0;
    for (int reach = (int)(3 * blur), offset = -reach; offset <= reach; offset++) {
        sum += counts[(plane + offset + PLANES) % PLANES] * exp(-0.5 * pow(offset / blur, 2));
    }
    return sum;
}

/* The blur is wide enough to hide the layers of a crystal. */
static void measure_density(const struct frame *frame, int axis, struct faces *faces) {
    const double *row = frame->cell.reciprocal[axis];
    double counts[PLANES] = {0}, middle = (faces->bounds.low + faces->bounds.high) / 2;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double along = row[0] * frame->position[0][atom] + row[1] * frame->position[1][atom] +
                       row[2] * frame->position[2][atom] - middle + 0.5;
        counts[(size_t)nearest_integer((along - floor(along)) * PLANES) % PLANES]++;
    }
    double blur = fmax(0.5, PLANES * fmin(0.45 * faces->shell / faces->width, 1.0 / 7));
    faces->count = count_near(counts, 0, blur);
    faces->lowest_count = INFINITY;
    for (int plane = (int)(3 * blur) + 1; plane < PLANES - 3 * blur; plane += (int)ceil(blur / 2)) {
        faces->lowest_count = fmin(faces->lowest_count, count_near(counts, plane, blur));
    }
}

/* The counts of a gas vary by their square root, and those of condensed matter far less. */
static bool density_dips(const struct faces *faces, double share) {
    double inside = faces->lowest_count, noise = is_condensed(faces) ? 0 : 4 * sqrt(inside);
    return faces->gap < 0.7 * faces->shell && faces->count < share * inside &&
           faces->count < inside - noise;
}

/* Returns the axes along which the atoms reach both faces, give or take a spacing or so. */
static int find_filled_axes(const struct frame *frame, struct faces faces[3]) {
    const struct cell *cell = &frame->cell;
    double widest = 0;
    int filled = AXES_NONE;
    for (int axis = 0; axis < 3; axis++) {
        struct faces *own = &faces[axis];
        if (cell_is_periodic(cell, axis)) {
            own->bounds = bounds_along(frame, cell->reciprocal[axis]);
            own->width = cell_width(cell, axis);
            own->gap = own->width * (1 - (own->bounds.high - own->bounds.low));
            widest = fmax(widest, own->width);
        }
    }
    double spacing = widest / cbrt((double)frame->atoms);
    for (int axis = 0; axis < 3; axis++) {
        filled |= (cell_is_periodic(cell, axis) && fabs(faces[axis].gap) < 1.2 * spacing) << axis;
    }
    return filled;
}

bool find_hugging_axes(const struct frame *frame, int *axes, struct fault *fault) {
    struct faces faces[3] = {0};
    int filled = frame->atoms < MIN_ATOMS ? AXES_NONE : find_filled_axes(frame, faces);
    int sure = frame->cell.periodic & ~filled, thinning = AXES_NONE;
    struct patch *patch = filled ? malloc(sizeof *patch) : NULL;
    *axes = AXES_NONE;
    for (int axis = 0; patch && axis < 3; axis++) {
        struct faces *own = &faces[axis];
        if (filled >> axis & 1) {
            gather_patch(frame, axis, own->bounds.top, patch);
            measure_inside(patch, &frame->cell, sure, own);
            count_overlaps(patch, &frame->cell, sure, axis, own);
            measure_density(frame, axis, own);
            *axes |= (atoms_overlap(own) || density_dips(own, DIP)) << axis;
            thinning |= density_dips(own, SHALLOW_DIP) << axis;
        }
    }
    /* A small particle or a thin wire thins out slowly, but it does so along several axes. */
    *axes |= thinning & (thinning - 1) ? thinning : AXES_NONE;
    /* One overlap is enough once the cell is known to hug along another axis. */
    for (int axis = 0; *axes != AXES_NONE && axis < 3; axis++) {
        *axes |= (faces[axis].overlaps > 0 && is_condensed(&faces[axis])) << axis;
    }
    bool ok = patch || !filled || FAIL_MEMORY(fault);
    free(patch);
    return ok;
}
