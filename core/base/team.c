#include "core/base/team.h"

#include "core/base/common.h"

#include <omp.h>

static const double TURN_SECONDS = 0.01;
/* A team that has computed for less than this goes ahead of the others, so short jobs stay short.
 */
static const double YOUNG_SECONDS = 1.0;

struct loop {
    struct team *team;
    team_body *body;
    void *context;
    size_t count;
    atomic_size_t next;
    atomic_int helpers; /* started and not yet gone */
};

void team_init(struct team *team, struct budget *budget, int threads) {
    *team = (struct team){.budget = budget, .threads = threads};
}

void team_resume(struct team *team) {
    budget_take(team->budget, team->seconds_used < YOUNG_SECONDS);
    team->turn_began = monotonic_seconds();
}

void team_pause(struct team *team) {
    team->seconds_used += monotonic_seconds() - team->turn_began;
    budget_give(team->budget);
}

void team_run(struct team *team, team_task *task, void *context) {
#pragma omp parallel num_threads(team->threads)
#pragma omp master
    {
        team_resume(team);
        task(context);
        team_pause(team);
    }
}

static bool run_next_item(struct loop *loop) {
    size_t item = atomic_fetch_add_explicit(&loop->next, 1, memory_order_relaxed);
    if (item >= loop->count || team_aborted(loop->team)) {
        return false;
    }
    loop->body(loop->context, item, omp_get_thread_num());
    return true;
}

static void help(struct loop *loop) {
    struct budget *budget = loop->team->budget;
    if (loop->next < loop->count && budget_try_take(budget)) {
        while (budget_spare(budget) >= 0 && run_next_item(loop)) {
        }
        budget_give(budget);
    }
    loop->helpers--;
}

static void start_helpers(struct loop *loop, int tokens) {
    size_t next = atomic_load_explicit(&loop->next, memory_order_relaxed);
    size_t for_others = next + 1 < loop->count ? loop->count - next - 1 : 0;
    int wanted = (int)min_size(for_others, (size_t)loop->team->threads - 1) - loop->helpers;
    for (int started = 0; started < wanted && started < tokens; started++) {
        loop->helpers++;
#pragma omp task
        help(loop);
    }
}

void team_for(struct team *team, size_t count, team_body *body, void *context) {
    struct loop loop = {.team = team, .body = body, .context = context, .count = count};
#pragma omp taskgroup
    {
        /* One more helper is started than there are spare tokens, because a side task's thread
         * joins in when it is done. */
        start_helpers(&loop, budget_spare(team->budget) + 1);
        while (run_next_item(&loop)) {
            int spare = budget_spare(team->budget);
            if (spare > 0) {
                start_helpers(&loop, spare);
            } else if (spare < 0 && monotonic_seconds() - team->turn_began > TURN_SECONDS) {
                team_pause(team);
                team_resume(team);
            }
        }
    }
}

/* This is a separate function because clang 14 crashes on a task that calls through a captured
 * pointer. */
static void try_side_task(struct team *team) {
    if (budget_try_take(team->budget)) {
        team->side_task(team->side_context);
        team->side_task = NULL;
        budget_give(team->budget);
    }
}

void team_begin_side_task(struct team *team, team_task *task, void *context) {
    team->side_task = task;
    team->side_context = context;
    if (team->threads > 1) {
#pragma omp task
        try_side_task(team);
    }
}

void team_finish_side_task(struct team *team) {
#pragma omp taskwait
    if (team->side_task) {
        team->side_task(team->side_context);
        team->side_task = NULL;
    }
}
