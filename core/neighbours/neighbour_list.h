/* The neighbours of one atom, with their shifts and exact distances, in an order that does not
 * depend on the grid. */
#pragma once

#include "core/neighbours/search.h"

/* One that is all zeros is empty. It is kept from one atom to the next. */
struct neighbour_list {
    struct storage storage;
    size_t count;
    size_t nearest; /* How many are wanted, or 0 for those that come later in the frame. */
    bool out_of_memory;
};

static inline struct neighbour *neighbour_list_items(const struct neighbour_list *found) {
    return found->storage.data;
}

/* Orders by atom, and then by shift. */
static inline int neighbour_compare_atoms(const struct neighbour *p, const struct neighbour *q) {
    int order = (p->atom > q->atom) - (p->atom < q->atom);
    for (int c = 0; order == 0 && c < 3; c++) {
        order = (p->shift[c] > q->shift[c]) - (p->shift[c] < q->shift[c]);
    }
    return order;
}

/* Orders by distance, and then by atom and shift. */
static inline int neighbour_compare(const struct neighbour *p, const struct neighbour *q) {
    return p->distance < q->distance   ? -1
           : p->distance > q->distance ? 1
                                       : neighbour_compare_atoms(p, q);
}

void neighbour_list_sort_by_atom(struct neighbour_list *found);

/* The next three use the task's grid, kernels, team and cutoff. They return false if memory runs
 * out. */

/* Finds those within the cutoff that come later in the frame, and one of each two opposite images
 * of the atom itself, in the order of neighbour_compare_atoms. */
bool neighbour_list_later(struct neighbour_list *found, const struct search_task *task,
                          size_t slot);

/* Finds all within the cutoff, in the order of neighbour_compare. */
bool neighbour_list_within(struct neighbour_list *found, const struct search_task *task,
                           size_t slot);

/* Finds the k nearest, which must exist, in the same order. The search widens from the cutoff. */
bool neighbour_list_nearest(struct neighbour_list *found, const struct search_task *task,
                            size_t slot, size_t k);

/* Builds a grid whose cutoff holds a little more than k neighbours of most atoms. */
bool neighbour_list_build_grid(struct grid *grid, const struct frame *frame,
                               struct grid_request request, size_t k, struct subteam subteam,
                               struct fault *fault);
