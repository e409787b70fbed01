#include "core/analysis/structure/surroundings.h"

#include "core/analysis/structure/cna.h"
#include "core/base/common.h"

struct describing {
    double cutoff;
    size_t nearest;
    struct bond_finder *finder;
    const struct atom_orders *atoms;
    int64_t *counts;
    size_t found[MAX_TILE]; /* It is above MAX_TILED_BONDS where the bonds did not fit. */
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

static inline void find_bond(const struct search *search, size_t centre, size_t place,
                             struct bond *bond) {
    const struct grid *grid = search->task.grid;
    size_t from = search->first + centre, to = search->block.slot[place];
    if (search_is_unshifted(search, centre, place)) {
        shifted_step(grid->position, from, to, NULL, (const int32_t[3]){0}, bond->step);
        bond->to = (struct neighbour){sqrt(dot3(bond->step, bond->step)), grid->atom[to]};
        return;
    }
    const struct frame *frame = grid->space.frame;
    bond->to = search_neighbour(search, centre, place);
    shifted_step(frame->position, grid->atom[from], bond->to.atom, &frame->cell, bond->to.shift,
                 bond->step);
}

static void collect_block(struct search *search, void *context) {
    struct describing *describing = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        size_t found = describing->found[centre];
        size_t hits = found <= MAX_TILED_BONDS ? search_select(search, centre) : 0;
        if (found + hits > MAX_TILED_BONDS) {
            describing->found[centre] = MAX_TILED_BONDS + 1;
            continue;
        }
        struct bond *bonds = describing->finder->tiled[centre];
        for (size_t hit = 0; hit < hits; hit++) {
            find_bond(search, centre, search->hits.place[hit], &bonds[found]);
            found += bonds[found].to.distance < search->task.cutoff;
        }
        describing->found[centre] = found;
    }
}

/* Counting the smaller keys puts the bonds nearly in order with no branch to guess. A key is a
 * rounded length with the bond's place in its last bits, so an exact pass settles close calls. */
static void sort_bonds(const struct bond *bonds, size_t count, struct bond *sorted) {
    typedef int32_t four_keys __attribute__((vector_size(16)));
    enum { AT_ONCE = 8 };
    int32_t keys[MAX_TILED_BONDS + AT_ONCE], ranks[MAX_TILED_BONDS + AT_ONCE];
    for (size_t b = 0; b < count; b++) {
        float length = (float)bonds[b].to.distance;
        memcpy(&keys[b], &length, sizeof length);
        keys[b] = (keys[b] & -MAX_TILED_BONDS) | (int32_t)b;
    }
    memset(keys + count, 0, AT_ONCE * sizeof *keys);
    for (size_t first = 0; first < count; first += AT_ONCE) {
        four_keys own[2], rank[2] = {{0}};
        memcpy(own, keys + first, sizeof own);
        for (size_t other = 0; other < count; other++) {
            rank[0] -= keys[other] < own[0];
            rank[1] -= keys[other] < own[1];
        }
        memcpy(ranks + first, rank, sizeof rank);
    }
    for (size_t b = 0; b < count; b++) {
        sorted[ranks[b]] = bonds[b];
    }
    for (size_t b = 1; b < count; b++) {
        for (size_t at = b; at > 0 && neighbour_compare(&sorted[at].to, &sorted[at - 1].to) < 0;
             at--) {
            struct bond later = sorted[at - 1];
            sorted[at - 1] = sorted[at];
            sorted[at] = later;
        }
    }
}

static void end_tile(struct search *search, void *context) {
    struct describing *describing = context;
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        size_t found = describing->found[centre];
        if (found >= describing->nearest && found <= MAX_TILED_BONDS) {
            struct bond sorted[MAX_TILED_BONDS];
            sort_bonds(describing->finder->tiled[centre], found, sorted);
            describe(describing, search->task.grid, slot, sorted, found);
        } else if (!describe_alone(describing, &search->task, slot, found > MAX_TILED_BONDS)) {
            describing->counts[COUNT_OUT_OF_MEMORY]++;
        }
        describing->found[centre] = 0;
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
