#include "core/neighbours/voronoi.h"

#include "core/neighbours/neighbour_list.h"

#include <stdlib.h>

/* Where more than three faces meet at a corner, rounding may leave a face of this share. */
static const double ROUNDED_FACE = 1e-12;
/* Even in a vast cell, a face is real above this share of its bond's squared length. */
static const double SURE_FACE = 1e-6;
/* A search takes in this share more than it must, and leaves close calls to the cuts. */
static const double LEEWAY = 1e-9;
/* A search that suits a vapour would hold thousands in a droplet, so it starts from this share. */
static const double CROWDED_START = 1.0 / 32;

enum { SHELL_BONDS = 16 };

/* A point of the cell is nearer to its atom than to that atom's images, and the same holds for a
 * neighbour. So a bond x has |x . a| <= |a|^2 for each periodic vector a. */
static double furthest_image(const struct space *space, const struct axis *along) {
    double cells = 0;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        double square = axis->periodic ? dot3(axis->vector, axis->vector) : 0;
        cells += square * fabs(dot3(axis->reciprocal, along->reciprocal));
    }
    return cells;
}

bool voronoi_prepare(struct voronoi *voronoi, const struct search_task *search,
                     struct subteam subteam, struct fault *fault) {
    const struct grid *grid = search->grid;
    voronoi->search = *search;
    for (int k = 0; k < 3; k++) {
        voronoi->images[k] = furthest_image(&grid->space, &grid->space.axis[k]);
    }
    if (grid->space.frame->cell.periodic != AXES_ALL) {
        /* The grid may have widened the ranges of its own space. */
        struct space space;
        if (!space_survey(&space, grid->space.frame, subteam, fault)) {
            return false;
        }
        double spacing = space_cube_width(&space, (double)grid->atoms);
        voronoi->margin = spacing > 0 ? spacing / 2 : 1;
    }
    return box_tree_build(&voronoi->tree, grid, fault);
}

void voronoi_free(struct voronoi *voronoi) {
    storage_free(&voronoi->tree.boxes);
}

void cell_builder_free(struct cell_builder *builder) {
    polyhedron_free(&builder->polyhedron);
    storage_free(&builder->further);
    storage_free(&builder->balls);
}

/* A ball around a vertex, from within which another atom would cut it off. */
struct ball {
    double centre[3], square;
};

struct cell_work {
    const struct voronoi *voronoi;
    const struct grid *grid;
    struct cell_builder *builder;
    size_t slot;
    double u[3];
    bool is_absent;

    /* These describe the search for the bonds from `inner` up to `outer`, in one image. */
    double inner, outer, reach;
    double image[3], origin[3]; /* The second is the atom's place, less that image's shift. */
    size_t balls, found, most_found;
};

/* On a periodic axis the box is wider than the cell can be, so the atom's own images cut it. */
static struct cell_work begin_cell(const struct voronoi *voronoi, struct cell_builder *builder,
                                   size_t slot) {
    const struct grid *grid = voronoi->search.grid;
    struct cell_work work = {voronoi, grid, builder, slot};
    double low[3], high[3];
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &grid->space.axis[k];
        double u = work.u[k] = axis_coordinate(axis, grid->position[0][slot],
                                               grid->position[1][slot], grid->position[2][slot]);
        double beyond_half = 0.75 * dot3(axis->vector, axis->vector);
        low[k] = axis->periodic ? -beyond_half : fmin(0, axis->low - u) - voronoi->margin;
        high[k] = axis->periodic ? beyond_half : fmax(0, axis->high - u) + voronoi->margin;
    }
    polyhedron_begin(&builder->polyhedron, &grid->space, low, high);
    return work;
}

/* Returns whether the bond is too short to have a direction. */
static bool note_if_coincident(struct cell_work *work, const struct bond *bond) {
    bool coincides = bond->to.distance <= work->grid->space.slack;
    work->is_absent |= coincides && bond->to.atom < work->grid->atom[work->slot];
    return coincides;
}

static bool enters_box(void *context, const struct tree_box *box) {
    const struct cell_work *work = context;
    if (work->is_absent || tree_box_square(box, work->origin) > work->reach * work->reach) {
        return false;
    }
    const struct ball *balls = work->builder->balls.data;
    for (const struct ball *ball = balls; ball < balls + work->balls; ball++) {
        const double centre[3] = {work->origin[0] + ball->centre[0],
                                  work->origin[1] + ball->centre[1],
                                  work->origin[2] + ball->centre[2]};
        if (tree_box_square(box, centre) <= ball->square) {
            return true;
        }
    }
    return false;
}

static bool is_in_a_ball(const struct cell_work *work, const double step[3]) {
    const struct ball *balls = work->builder->balls.data;
    for (const struct ball *ball = balls; ball < balls + work->balls; ball++) {
        const double apart[3] = {step[0] - ball->centre[0], step[1] - ball->centre[1],
                                 step[2] - ball->centre[2]};
        if (dot3(apart, apart) <= ball->square) {
            return true;
        }
    }
    return false;
}

/* The bond has the same bits as the search's own. */
static struct bond bond_to(const struct cell_work *work, size_t slot) {
    const struct grid *grid = work->grid;
    const struct frame *frame = grid->space.frame;
    double own[3] = {0}, steps[3] = {0};
    struct bond bond = {{.atom = grid->atom[slot]}};
    if (grid->wrapped[work->slot]) {
        space_turns(&grid->space, grid->atom[work->slot], own);
    }
    if (grid->wrapped[slot]) {
        space_turns(&grid->space, bond.to.atom, steps);
    }
    for (int k = 0; k < 3; k++) {
        steps[k] = work->image[k] - steps[k] + own[k];
    }
    space_shift(&grid->space, steps, bond.to.shift);
    shifted_step(frame->position, grid->atom[work->slot], bond.to.atom, &frame->cell, bond.to.shift,
                 bond.step);
    bond.to.distance = sqrt(dot3(bond.step, bond.step));
    return bond;
}

static int compare_bonds(const void *a, const void *b) {
    return neighbour_compare(a, b);
}

static double with_leeway(const struct space *space, double length) {
    return length * (1 + LEEWAY + space->slack_rate) + 2 * space->slack;
}

static void end_shell_at(struct cell_work *work, double outer) {
    work->outer = outer;
    work->reach = with_leeway(&work->grid->space, outer);
}

/* A shell that reaches across a vacuum holds thousands, of which the nearest make the rest idle. So
 * it ends early, though never among bonds of one length. */
static void thin_shell(struct cell_work *work) {
    struct bond *bonds = work->builder->further.data;
    qsort(bonds, work->found, sizeof *bonds, compare_bonds);
    size_t kept = SHELL_BONDS;
    while (kept < work->found && bonds[kept].to.distance == bonds[kept - 1].to.distance) {
        kept++;
    }
    if (kept < work->found) {
        end_shell_at(work, bonds[kept].to.distance);
    }
    work->found = kept;
    work->most_found = 2 * kept;
}

static void keep_bond(struct cell_work *work, const struct bond *bond) {
    struct storage *further = &work->builder->further;
    size_t bytes = (work->found + 1) * sizeof *bond;
    struct fault unused;
    if (bytes > further->bytes && !storage_extend(further, 4 * bytes, &unused)) {
        work->builder->polyhedron.out_of_memory = true;
        return;
    }
    ((struct bond *)further->data)[work->found++] = *bond;
    if (work->found == work->most_found) {
        thin_shell(work);
    }
}

static void collect_slots(void *context, size_t first, size_t end) {
    struct cell_work *work = context;
    double *const *position = work->grid->position;
    double least = fmax(0, work->inner - (work->reach - work->outer));
    for (size_t slot = first; slot < end; slot++) {
        const double step[3] = {position[0][slot] - work->origin[0],
                                position[1][slot] - work->origin[1],
                                position[2][slot] - work->origin[2]};
        double square = dot3(step, step);
        if ((square >= least * least) & (square <= work->reach * work->reach) &&
            is_in_a_ball(work, step)) {
            struct bond bond = bond_to(work, slot);
            if (bond.to.distance >= work->inner && bond.to.distance < work->outer &&
                !note_if_coincident(work, &bond)) {
                keep_bond(work, &bond);
            }
        }
    }
}

/* Only a vertex beyond half of `inner` can still be cut off. */
static bool list_balls(struct cell_work *work) {
    struct polyhedron *cell = &work->builder->polyhedron;
    struct fault unused;
    if (!storage_reserve(&work->builder->balls, cell->capacity * sizeof(struct ball), &unused)) {
        cell->out_of_memory = true;
        return false;
    }
    const struct vertex *vertices = cell->vertices.data;
    struct ball *balls = work->builder->balls.data;
    work->balls = 0;
    for (const struct vertex *vertex = vertices; vertex < vertices + cell->vertex_count; vertex++) {
        double radius = with_leeway(&work->grid->space, sqrt(vertex->square));
        balls[work->balls] =
            (struct ball){{vertex->at[0], vertex->at[1], vertex->at[2]}, radius * radius};
        work->balls += 2 * radius > work->inner;
    }
    return true;
}

static void collect_image(struct cell_work *work, const int64_t image[3]) {
    const struct axis *axis = work->grid->space.axis;
    for (int c = 0; c < 3; c++) {
        work->image[c] = (double)image[c];
        work->origin[c] = work->grid->position[c][work->slot];
        for (int k = 0; k < 3; k++) {
            work->origin[c] -= (double)image[k] * axis[k].vector[c];
        }
    }
    /* Only a wide shell is likely to be thinned, and so gains from meeting the nearest first. */
    const double *from = work->outer > 2 * work->voronoi->search.cutoff ? work->origin : NULL;
    box_tree_walk(&work->voronoi->tree, &(struct tree_walk){enters_box, collect_slots, work, from});
}

static void collect_images(struct cell_work *work) {
    int64_t first[3] = {0}, last[3] = {0}, image[3];
    work->found = 0;
    work->most_found = 2 * (size_t)SHELL_BONDS;
    for (int k = 0; k < 3; k++) {
        const struct axis *axis = &work->grid->space.axis[k];
        double cells = fmin(work->reach * axis->per_length, 1.01 * work->voronoi->images[k]);
        if (axis->periodic) {
            first[k] = (int64_t)ceil(work->u[k] - cells - axis->high);
            last[k] = (int64_t)floor(work->u[k] + cells - axis->low);
        }
    }
    for (image[0] = first[0]; image[0] <= last[0]; image[0]++) {
        for (image[1] = first[1]; image[1] <= last[1]; image[1]++) {
            for (image[2] = first[2]; image[2] <= last[2]; image[2]++) {
                collect_image(work, image);
            }
        }
    }
}

/* Cuts the cell by the bonds from `inner` on. They come in shells of growing width, since each
 * shell makes the balls of the next one smaller. */
static void cut_further(struct cell_work *work, double inner, double outer) {
    struct polyhedron *cell = &work->builder->polyhedron;
    work->inner = inner;
    while (!work->is_absent && work->inner < polyhedron_reach(cell) && list_balls(work)) {
        end_shell_at(work, fmin(outer, polyhedron_reach(cell)));
        collect_images(work);
        if (work->found > 0) {
            qsort(work->builder->further.data, work->found, sizeof(struct bond), compare_bonds);
            polyhedron_cut(cell, work->builder->further.data, work->found);
        }
        work->inner = work->outer;
        outer = 2 * work->outer;
    }
}

static struct voronoi_cell finish_cell(const struct cell_work *work) {
    if (work->is_absent) {
        return (struct voronoi_cell){.is_absent = true};
    }
    struct polyhedron *polyhedron = &work->builder->polyhedron;
    struct polyhedron_size size = polyhedron_measure(polyhedron);
    struct face *faces = polyhedron->faces.data;
    struct voronoi_cell cell = {faces, 0, size.surface, size.volume};
    double least = fmax(ROUNDED_FACE * size.surface, work->grid->space.slack * sqrt(size.surface));
    for (size_t f = 0; f < polyhedron->face_count; f++) {
        const struct neighbour *to = &faces[f].bond.to;
        bool is_real =
            (faces[f].area > least) | (faces[f].area > SURE_FACE * to->distance * to->distance);
        bool is_wall = to->atom == WALL;
        cell.volume = is_real && is_wall ? NAN : cell.volume;
        faces[cell.count] = faces[f];
        cell.count += is_real & !is_wall;
    }
    return cell;
}

struct voronoi_cell voronoi_cell_of(const struct voronoi *voronoi, struct cell_builder *builder,
                                    size_t slot) {
    struct cell_work work = begin_cell(voronoi, builder, slot);
    cut_further(&work, 0, 0.75 * voronoi->search.cutoff);
    return finish_cell(&work);
}

struct cell_visiting {
    const struct voronoi *voronoi;
    struct cell_builder *builder;
    cell_visitor *visit;
    void *context;
};

static void collect_block(struct search *search, void *context) {
    tile_bonds_collect(&((struct cell_visiting *)context)->builder->tile, search);
}

static void cut_by_tile(struct cell_work *work, const struct bond *bonds, size_t count) {
    struct bond sorted[MAX_TILED_BONDS];
    bonds_sort(bonds, count, sorted);
    size_t first = 0;
    while (first < count && note_if_coincident(work, &sorted[first])) {
        first++;
    }
    polyhedron_cut(&work->builder->polyhedron, sorted + first, count - first);
}

static void end_tile(struct search *search, void *context) {
    const struct cell_visiting *visiting = context;
    struct tile_bonds *tile = &visiting->builder->tile;
    double cutoff = search->task.cutoff;
    for (size_t centre = 0; centre < search->centres; centre++) {
        struct cell_work work =
            begin_cell(visiting->voronoi, visiting->builder, search->first + centre);
        if (tile->found[centre] > MAX_TILED_BONDS) {
            cut_further(&work, 0, CROWDED_START * cutoff);
        } else {
            cut_by_tile(&work, tile->bonds[centre], tile->found[centre]);
            cut_further(&work, cutoff, 2 * cutoff);
        }
        tile->found[centre] = 0;
        struct voronoi_cell cell = finish_cell(&work);
        visiting->visit(visiting->context, work.slot, &cell);
    }
}

void voronoi_visit(const struct voronoi *voronoi, struct cell_builder *builder, size_t first,
                   size_t end, cell_visitor *visit, void *context) {
    struct search search;
    search_begin(&search, &voronoi->search);
    search.task.visit = collect_block;
    search.task.end_tile = end_tile;
    search.task.context = &(struct cell_visiting){voronoi, builder, visit, context};
    search_slots(&search, first, end);
}
