/* Counts the neighbours of a range of one frame's slots. All that it gives are integers to add up,
 * so ranges may run in any order and any place. */
#pragma once

#include "core/analysis/neighbours/cutoffs.h"
#include "core/neighbours/search.h"

struct counting {
    /* Each slot's count is added to. A half search also adds beyond its range, atomically. */
    uint32_t *of_slot;
    size_t species; /* With only one, `around` is not needed. */
    /* At species_pair(a, b) it counts the atoms of b around those of a. It is not shared. */
    int64_t *around;
    const struct pair_cutoffs *cutoffs; /* Where it is NULL, the grid's classes are the species. */
};

/* The task's visitor is not used. */
void count_slots(const struct search_task *task, struct counting counting, size_t first,
                 size_t end);
