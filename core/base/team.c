#include "core/base/team.h"

#include "core/base/common.h"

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
};

void team_init(struct team *team, struct budget *budget, int threads) {
    *team = (struct team){.budget = budget, .threads = threads, .seats.count = threads - 1};
}

static void show_life(struct team *team) {
    if (team->pulse) {
        team->pulse(team->pulse_context);
    }
}

void team_resume(struct team *team) {
    show_life(team);
    budget_take(team->budget, team->seconds_used < YOUNG_SECONDS);
    team->turn_began = monotonic_seconds();
}

void team_pause(struct team *team) {
    team->seconds_used += monotonic_seconds() - team->turn_began;
    budget_give(team->budget);
}

static void withdraw_side_task(struct team *team) {
    if (team->side_offer.work) {
        pool_withdraw(team->pool, &team->side_offer);
        team->side_offer.work = NULL;
    }
}

struct leading {
    struct team *team;
    team_task *task;
    void *context;
};

static void lead(struct pool *pool, void *context) {
    struct leading *leading = context;
    struct team *team = leading->team;
    team->pool = pool;
    team_resume(team);
    leading->task(leading->context);
    withdraw_side_task(team);
    team_pause(team);
    team->pool = NULL;
}

void team_run(struct team *team, team_task *task, void *context) {
    struct leading leading = {team, task, context};
    if (team->threads == 1 || team->budget->pool) {
        lead(team->budget->pool, &leading);
    } else {
        pool_run(team->budget, team->threads, lead, &leading);
    }
}

void team_run_briefly(struct team *team, team_task *task, void *context) {
    lead(team->budget->pool, &(struct leading){team, task, context});
}

static bool run_next_item(struct loop *loop, int worker) {
    size_t item = atomic_fetch_add_explicit(&loop->next, 1, memory_order_relaxed);
    if (item >= loop->count || team_aborted(loop->team)) {
        return false;
    }
    loop->body(loop->context, item, worker);
    return true;
}

static bool help_with_loop(void *context, int seat) {
    struct loop *loop = context;
    while (budget_spare(loop->team->budget) >= 0) {
        if (!run_next_item(loop, seat)) {
            return false;
        }
    }
    return true;
}

static void lead_loop(struct pool *pool, void *context) {
    struct loop *loop = context;
    struct team *team = loop->team;
    struct offer offer = {help_with_loop, loop, &team->seats};
    if (pool) {
        atomic_init(&offer.wanted, (int)min_size(loop->count, (size_t)team->threads) - 1);
        pool_offer(pool, &offer);
    }
    while (run_next_item(loop, 0)) {
        show_life(team);
        int spare = budget_spare(team->budget);
        if (spare > 0 && pool && loop->next + 1 < loop->count) {
            pool_renew(pool, &offer);
        } else if (spare < 0 && monotonic_seconds() - team->turn_began > TURN_SECONDS) {
            team_pause(team);
            team_resume(team);
        }
    }
    if (pool) {
        pool_withdraw(pool, &offer);
    }
}

void team_for(struct team *team, size_t count, team_body *body, void *context) {
    struct loop loop = {.team = team, .body = body, .context = context, .count = count};
    if (count <= 1 || team->threads == 1) {
        lead_loop(NULL, &loop);
    } else if (team->pool) {
        lead_loop(team->pool, &loop);
    } else {
        pool_run(team->budget, team->threads, lead_loop, &loop);
    }
}

static bool run_side_task(void *context, int seat) {
    (void)seat;
    struct team *team = context;
    team->side_task(team->side_context);
    team->side_task = NULL;
    return false;
}

void team_begin_side_task(struct team *team, team_task *task, void *context) {
    team_finish_side_task(team);
    team->side_task = task;
    team->side_context = context;
    if (team->pool && team->threads > 1) {
        team->side_offer = (struct offer){run_side_task, team, &team->seats, .wanted = 1};
        pool_offer(team->pool, &team->side_offer);
    }
}

void team_finish_side_task(struct team *team) {
    withdraw_side_task(team);
    if (team->side_task) {
        run_side_task(team, 0);
    }
}
