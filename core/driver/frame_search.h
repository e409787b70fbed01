/* The neighbour search that the driver gives a frame method. Each worker has one cell list, which
 * all of a job's analyses use in turn, and which is valid until the function returns. */
#pragma once

#include "core/driver/frame_method.h"
#include "core/neighbours/schedule.h"

/* What one worker keeps from frame to frame. One that is all zeros is ready. */
struct searcher {
    _Alignas(CACHE_LINE) struct grid grid;
    struct storage counts;
};

void searcher_free(struct searcher *searcher);

/* Sorts `frame`, which is the task's or made from it, into the cell list, and fills in a search to
 * the request's cutoff. With `nearest` above 0 the cutoff is chosen instead, so that most atoms
 * have a little more than that many neighbours within it. */
bool frame_search_begin(const struct frame_task *task, const struct frame *frame,
                        struct grid_request request, size_t nearest, struct search_task *search,
                        struct fault *fault);

/* Adds to `counts`, which no other range uses at the same time, what it finds in a range of slots.
 */
typedef void range_counter(void *context, size_t first, size_t end, int64_t *counts, int worker);

/* Shares the slots out among the task's threads and the job's peers, and leaves the sums of what
 * they all count in the `length` zeros at `counts`. */
bool frame_search_count(const struct frame_task *task, const struct search_task *search,
                        enum schedule schedule, range_counter *body, void *context, int64_t *counts,
                        size_t length, struct fault *fault);
