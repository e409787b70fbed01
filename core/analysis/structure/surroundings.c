#include "core/analysis/structure/surroundings.h"

#include "core/analysis/structure/cna.h"
#include "core/base/common.h"

struct describing {
    double cutoff;
    size_t nearest;
    struct bond_finder *finder;
    const struct atom_orders *atoms;
    int64_t *counts;
};

void bond_finder_free(struct bond_finder *finder) {
    storage_free(&finder->found.storage);
    storage_free(&finder->bonds);
}

size_t surroundings_nearest(const struct frame *frame) {
    size_t others = frame->cell.periodic ? BCC_NEAREST : max_size(1, frame->atoms) - 1;
    return others < CLOSE_PACKED_NEAREST ? 0 : min_size(others, BCC_NEAREST);
}

/* The bonds are in order of length, and include both the nearest and all within the cutoff. An atom
 * at the very same place lies in no direction, so it is left out of the bond order. */
static void describe(const struct describing *describing, const struct grid *grid, size_t slot,
                     const struct bond *bonds, size_t count) {
    size_t first = 0, end = 0, atom = grid->atom[slot];
    for (; end < count && bonds[end].to.distance < describing->cutoff; end++) {
        first += bonds[end].to.distance == 0;
    }
    describing->counts[COUNT_COINCIDENT] += first > 0;
    describing->atoms->kind[atom] =
        describing->nearest ? (uint8_t)cna_classify(bonds, count) : KIND_OTHER;
    describing->atoms->order[atom] =
        steinhardt_measure(bonds + first, end - first, &describing->atoms->orientation[slot]);
}

static bool describe_alone(const struct describing *describing, const struct search_task *task,
                           size_t slot, bool is_crowded) {
    struct bond_finder *finder = describing->finder;
    struct neighbour_list *found = &finder->found;
    struct search_task nearer = *task, further = *task;
    nearer.cutoff = describing->cutoff;
    /* A reach that suits a vapour holds thousands in a droplet, so there it starts from less. */
    further.cutoff = 1.25 * (is_crowded ? fmax(nearer.cutoff, task->cutoff / 32) : task->cutoff);
    found->count = 0;
    struct fault unused;
    if ((is_crowded && !neighbour_list_within(found, &nearer, slot)) ||
        (found->count < describing->nearest &&
         !neighbour_list_nearest(found, &further, slot, describing->nearest)) ||
        !storage_reserve(&finder->bonds, round_up(found->count, 256) * sizeof(struct bond),
                         &unused)) {
        return false;
    }
    const struct frame *frame = task->grid->space.frame;
    struct bond *bonds = finder->bonds.data;
    for (size_t b = 0; b < found->count; b++) {
        bonds[b].to = neighbour_list_items(found)[b];
        shifted_step(frame->position, task->grid->atom[slot], bonds[b].to.atom, &frame->cell,
                     bonds[b].to.shift, bonds[b].step);
    }
    describe(describing, task->grid, slot, bonds, found->count);
    return true;
}

static void collect_block(struct search *search, void *context) {
    tile_bonds_collect(&((struct describing *)context)->finder->tile, search);
}

static void end_tile(struct search *search, void *context) {
    struct describing *describing = context;
    struct tile_bonds *tile = &describing->finder->tile;
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        size_t found = tile->found[centre];
        if (found >= describing->nearest && found <= MAX_TILED_BONDS) {
            struct bond sorted[MAX_TILED_BONDS];
            bonds_sort(tile->bonds[centre], found, sorted);
            describe(describing, search->task.grid, slot, sorted, found);
        } else if (!describe_alone(describing, &search->task, slot, found > MAX_TILED_BONDS)) {
            describing->counts[COUNT_OUT_OF_MEMORY]++;
        }
        tile->found[centre] = 0;
    }
}

void surroundings_describe(const struct search_task *task, double cutoff, size_t nearest,
                           size_t first, size_t end, struct bond_finder *finder,
                           const struct atom_orders *atoms, int64_t counts[SURROUNDING_COUNTS]) {
    struct describing describing = {cutoff, nearest, finder, atoms, counts};
    struct search search;
    search_begin(&search, task);
    search.task.visit = collect_block;
    search.task.end_tile = end_tile;
    search.task.context = &describing;
    search_slots(&search, first, end);
}
