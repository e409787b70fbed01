/* Counts the neighbours of a range of one frame's slots. All that it gives are integers to add up,
 * so ranges may run in any order and any place. */
#pragma once

#include "core/neighbours/search.h"

struct counting {
    uint32_t *of_slot; /* is added to; a half search also adds beyond its range, atomically */
    size_t kinds;      /* the grid's classes; with one, `around` is left alone */
    int64_t *around;   /* [a * kinds + b]: atoms of kind b around those of kind a. Not shared */
};

/* The task's visitor is not used. */
void count_slots(const struct search_task *task, struct counting counting, size_t first,
                 size_t end);
