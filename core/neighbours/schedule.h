/* How the slots of one frame are shared out among threads or processes. */
#pragma once

#include "core/neighbours/search.h"

enum schedule {
    SCHEDULE_AUTO,
    SCHEDULE_STATIC,   /* each takes as many slots */
    SCHEDULE_BALANCED, /* each takes as much work */
    SCHEDULE_DYNAMIC   /* small pieces are handed out on request */
};

/* In the order of the enum, and then NULL. */
extern const char *const schedule_names[];

static inline enum schedule schedule_settle(enum schedule asked) {
    return asked == SCHEDULE_AUTO ? SCHEDULE_DYNAMIC : asked;
}

enum { SCHEDULE_SAMPLES = 128 };

/* The work up to each of some equally spaced slots, estimated or taken to be even. */
struct workload {
    size_t slots, samples;
    double before[SCHEDULE_SAMPLES + 1];
};

void workload_estimate(struct workload *workload, const struct search_task *task,
                       enum schedule schedule);

/* The first slot of a piece, when the work is cut into `pieces`; the end for piece = pieces. */
size_t workload_cut(const struct workload *workload, size_t piece, size_t pieces);

typedef void slots_body(void *context, size_t first, size_t end, int worker);

/* Runs `body` on ranges that hold each slot once, and each take a few milliseconds at most.
 * With peers, it runs on this one's share of them. */
void schedule_run(const struct search_task *task, enum schedule schedule, struct subteam subteam,
                  slots_body *body, void *context);

/* How many pieces of that length the search makes. It does not depend on the threads. */
size_t schedule_pieces(const struct grid *grid);
