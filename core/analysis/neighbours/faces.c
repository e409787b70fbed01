#include "core/analysis/neighbours/faces.h"

#include "core/base/common.h"
#include "core/driver/cutoff.h"

#include <inttypes.h>

/* These follow the counts by species. */
enum { ALL_FACES, TINY_FACES, ABSENT_CELLS, SHORT_OF_MEMORY, FACE_TALLIES };

/* In a liquid or a warm crystal, under a hundredth of the faces are below this share. */
static const double TINY_FACE = 1e-7, MANY_TINY_FACES = 0.02;

/* In a smaller frame, sampling the nearest would take longer than it saves. */
enum { MIN_SAMPLED_ATOMS = 500 };

static struct cell_builder *builder_of(const struct neighbours_frame *frame, int worker) {
    struct neighbours_workspace *workspace = frame_workspace(frame->task, worker);
    if (!workspace->builder) {
        workspace->builder = array_new(1, sizeof *workspace->builder);
    }
    return workspace->builder;
}

struct face_counting {
    const struct neighbours_frame *frame;
    int64_t *around, *tallies;
    double *volumes, *surfaces; /* Each is by atom, or NULL. */
};

static void count_cell(void *context, size_t slot, const struct voronoi_cell *cell) {
    const struct face_counting *counting = context;
    const struct grid *grid = counting->frame->search.grid;
    const struct frame *frame = grid->space.frame;
    const uint16_t *species = counting->frame->task->context->species->of_type;
    size_t atom = grid->atom[slot], own = species[frame_type(frame, atom)];
    double least = counting->frame->options->min_face * cell->surface;
    uint32_t count = 0, tiny = 0;
    for (const struct face *face = cell->faces; face < cell->faces + cell->count; face++) {
        bool counts = face->area > least;
        counting->around[species_pair(own, species[frame_type(frame, face->bond.to.atom)])] +=
            counts;
        count += counts;
        tiny += counts & (face->area < TINY_FACE * cell->surface);
    }
    grid->spare[slot] = count;
    counting->tallies[ALL_FACES] += count;
    counting->tallies[TINY_FACES] += tiny;
    counting->tallies[ABSENT_CELLS] += cell->is_absent;
    if (counting->volumes) {
        counting->volumes[atom] = cell->volume;
    }
    if (counting->surfaces) {
        counting->surfaces[atom] = cell->surface;
    }
}

static size_t species_pairs(const struct neighbours_frame *frame) {
    return frame->task->context->species->count * frame->task->context->species->count;
}

static void count_range(void *context, size_t first, size_t end, int64_t *sums, int worker) {
    struct face_counting counting = *(const struct face_counting *)context;
    const struct neighbours_frame *frame = counting.frame;
    struct cell_builder *builder = builder_of(frame, worker);
    counting.around = sums;
    counting.tallies = sums + species_pairs(frame);
    if (builder) {
        voronoi_visit(&frame->workspace->voronoi, builder, first, end, count_cell, &counting);
    }
    counting.tallies[SHORT_OF_MEMORY] += !builder || builder->polyhedron.out_of_memory;
}

static void warn_of_cells(const struct frame_task *task, const int64_t *tallies) {
    int64_t frame = task->frame->index;
    if (tallies[ABSENT_CELLS] > 0) {
        warn_of_frame(task->context->warnings, "coincident_atoms", frame,
                      "%" PRId64 " atoms of frame %" PRId64
                      " lie at the same place as an earlier one, which takes their cell; they have "
                      "no neighbours and no volume",
                      tallies[ABSENT_CELLS], frame);
    }
    if ((double)tallies[TINY_FACES] > MANY_TINY_FACES * (double)tallies[ALL_FACES]) {
        warn_of_frame(task->context->warnings, "tiny_faces", frame,
                      "%.0f%% of the faces in frame %" PRId64
                      " are under %g of their cell's surface, as in a perfect lattice whose "
                      "coordinates were rounded; min_face=0.01 leaves such faces out",
                      100 * (double)tallies[TINY_FACES] / (double)tallies[ALL_FACES], frame,
                      TINY_FACE);
    }
}

bool faces_count(struct neighbours_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    struct neighbours_workspace *workspace = frame->workspace;
    size_t atoms = task->frame->atoms, pairs = species_pairs(frame);
    if (atoms >= MIN_SAMPLED_ATOMS) {
        double reach = cutoff_reaching_nearest(&frame->search, VORONOI_NEAREST, &workspace->found);
        frame->search.cutoff = reach > 0 ? reach : frame->search.cutoff;
    }
    struct face_counting counting = {frame, .volumes = frame_values(task, NEIGHBOURS_VOLUME)};
    if (frame->options->pairs) {
        if (!storage_reserve(&workspace->surfaces, atoms * sizeof(double), fault)) {
            return false;
        }
        counting.surfaces = memset(workspace->surfaces.data, 0, atoms * sizeof(double));
    }
    int64_t *sums = zeroed_sums(frame, pairs + FACE_TALLIES, fault);
    if (!sums || !voronoi_prepare(&workspace->voronoi, &frame->search, task->subteam, fault) ||
        !frame_search_count(task, &frame->search, frame->options->schedule, count_range, &counting,
                            sums, pairs + FACE_TALLIES, fault) ||
        (sums[pairs + SHORT_OF_MEMORY] > 0 && !FAIL_MEMORY(fault))) {
        return false;
    }
    /* Only one peer has a value for each atom, so these sums are exact. */
    peers_sum(frame->search.peers, ELEMENT_DOUBLE, counting.volumes, counting.volumes ? atoms : 0);
    peers_sum(frame->search.peers, ELEMENT_DOUBLE, counting.surfaces,
              counting.surfaces ? atoms : 0);
    memcpy(frame_terms(task, SUM_AROUND), sums, pairs * sizeof *sums);
    warn_of_cells(task, sums + pairs);
    return true;
}

bool faces_find_pairs(const void *context, size_t slot, struct neighbour_list *found, int worker) {
    const struct neighbours_frame *frame = context;
    struct cell_builder *builder = builder_of(frame, worker);
    if (!builder) {
        return false;
    }
    struct voronoi_cell cell = voronoi_cell_of(&frame->workspace->voronoi, builder, slot);
    const double *surfaces = frame->workspace->surfaces.data;
    const struct neighbour itself = {.atom = frame->search.grid->atom[slot]};
    struct fault unused;
    if (!storage_reserve(&found->storage, round_up(cell.count, 64) * sizeof itself, &unused)) {
        return false;
    }
    found->count = 0;
    for (size_t f = 0; f < cell.count; f++) {
        const struct neighbour *other = &cell.faces[f].bond.to;
        double surface = fmin(cell.surface, surfaces[other->atom]);
        if (neighbour_compare_atoms(other, &itself) > 0 &&
            cell.faces[f].area > frame->options->min_face * surface) {
            neighbour_list_items(found)[found->count++] = *other;
        }
    }
    neighbour_list_sort_by_atom(found);
    return !builder->polyhedron.out_of_memory;
}
