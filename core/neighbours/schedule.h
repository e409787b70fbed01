/* How the slots of one frame are shared out among threads or processes. */
#pragma once

#include "core/neighbours/search.h"

enum schedule {
    SCHEDULE_AUTO,
    SCHEDULE_STATIC,   /* Each takes the same number of slots. */
    SCHEDULE_BALANCED, /* Each takes the same amount of work. */
    SCHEDULE_DYNAMIC   /* Small pieces are handed out on request. */
};

/* The names are in the order of the enum, and end with NULL. */
extern const char *const schedule_names[];

static inline enum schedule schedule_settle(enum schedule asked) {
    return asked == SCHEDULE_AUTO ? SCHEDULE_DYNAMIC : asked;
}

enum { SCHEDULE_SAMPLES = 128 };

/* It holds the work before each of some equally spaced slots, estimated or taken to be even. */
struct workload {
    size_t slots, samples;
    double before[SCHEDULE_SAMPLES + 1];
};

void workload_estimate(struct workload *workload, const struct search_task *task,
                       enum schedule schedule);

/* Returns the first slot of a piece when the work is cut into `pieces`, or the end of the slots for
 * piece = pieces. */
size_t workload_cut(const struct workload *workload, size_t piece, size_t pieces);

typedef void slots_body(void *context, size_t first, size_t end, int worker);

/* Runs `body` on ranges that together hold each slot once, and that each take a few milliseconds at
 * most. With peers, it runs only on this process's share. */
void schedule_run(const struct search_task *task, enum schedule schedule, struct subteam subteam,
                  slots_body *body, void *context);

/* Returns how many such ranges a search has. It does not depend on the threads. */
size_t schedule_pieces(const struct grid *grid);
