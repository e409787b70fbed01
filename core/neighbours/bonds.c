#include "core/neighbours/bonds.h"

#include "core/neighbours/neighbour_list.h"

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

void tile_bonds_collect(struct tile_bonds *tile, struct search *search) {
    for (size_t centre = 0; centre < search->centres; centre++) {
        size_t found = tile->found[centre];
        size_t hits = found <= MAX_TILED_BONDS ? search_select(search, centre) : 0;
        if (found + hits > MAX_TILED_BONDS) {
            tile->found[centre] = MAX_TILED_BONDS + 1;
            continue;
        }
        struct bond *bonds = tile->bonds[centre];
        for (size_t hit = 0; hit < hits; hit++) {
            find_bond(search, centre, search->hits.place[hit], &bonds[found]);
            found += bonds[found].to.distance < search->task.cutoff;
        }
        tile->found[centre] = found;
    }
}

/* Counting the smaller keys puts the bonds nearly in order with no branch to guess. A key is a
 * rounded length with the bond's place in its last bits, so an exact pass settles close calls. */
void bonds_sort(const struct bond *bonds, size_t count, struct bond *sorted) {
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
