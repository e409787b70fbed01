/* One job's share of the threads. All parallel work in the core goes through here.
 *
 * The leader is the thread that called team_run. It always holds a token of the budget, and takes
 * turns with other teams' leaders when there are too few. Helpers from the pool work only on spare
 * tokens, and stop as soon as a leader waits for one. Any worker may therefore run any item, and no
 * result may depend on which one did. Keep items under about 10 ms. */
#pragma once

#include "core/base/pool.h"

#include <stddef.h>

typedef void team_task(void *context);

/* `worker` is below team->threads, and no two items that run at once share it. */
typedef void team_body(void *context, size_t item, int worker);

struct team {
    struct budget *budget;
    int threads;
    /* Any thread may set this. Loops then end early, and their results must not be used. */
    atomic_bool aborted;
    /* If it is set, the leader calls it between items, as a sign of life. */
    team_task *pulse;
    void *pulse_context;

    /* The fields below are the team's own. */
    struct pool *pool; /* It is NULL unless one serves the whole task. */
    struct seats seats;
    struct offer side_offer; /* It has no work unless it is on offer. */
    double turn_began, seconds_used;
    team_task *side_task; /* NULL once it has run */
    void *side_context;
};

void team_init(struct team *team, struct budget *budget, int threads);

/* Runs `task` on the calling thread. The calls below are for that thread, inside `task`. */
void team_run(struct team *team, team_task *task, void *context);

/* Does the same for a task of some microseconds, which may well have no loop to share. Without a
 * lasting pool, it calls on other threads only once there is one. */
void team_run_briefly(struct team *team, team_task *task, void *context);

/* Runs `body` for items 0 to count - 1, handed out in order on request. Loops do not nest. */
void team_for(struct team *team, size_t count, team_body *body, void *context);

/* The first call starts one task beside the leader's work, and the second waits for it. The task
 * must not use the team. */
void team_begin_side_task(struct team *team, team_task *task, void *context);
void team_finish_side_task(struct team *team);

/* Call these around a wait that may be long, so that other teams can use the leader's token. */
void team_pause(struct team *team);
void team_resume(struct team *team);

static inline bool team_aborted(struct team *team) {
    return atomic_load_explicit(&team->aborted, memory_order_relaxed);
}
