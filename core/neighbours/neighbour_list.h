/* The neighbours of one atom, with their shifts and exact distances, in an order that does not
 * depend on the grid. */
#pragma once

#include "core/neighbours/search.h"

/* Zero is empty. It is kept from one atom to the next. */
struct neighbour_list {
    struct storage storage;
    size_t count;
    size_t nearest; /* that are wanted, or 0 for all */
    bool out_of_memory;
};

static inline struct neighbour *neighbour_list_items(const struct neighbour_list *found) {
    return found->storage.data;
}

/* Those within the grid's cutoff that come later in the frame, and one of each two opposite images
 * of the atom itself, in the order of atom and shift. Of the task, the grid, the kernels and the
 * team are used. False if memory runs out. */
bool neighbour_list_later(struct neighbour_list *found, const struct search_task *task,
                          size_t slot);

/* The k nearest, which must exist, in the order of distance, atom and shift. */
bool neighbour_list_nearest(struct neighbour_list *found, const struct search_task *task,
                            size_t slot, size_t k);

/* Builds a grid whose cutoff holds a little more than k neighbours of most atoms. */
bool neighbour_list_build_grid(struct grid *grid, const struct frame *frame,
                               struct grid_request request, size_t k, struct subteam subteam,
                               struct fault *fault);
