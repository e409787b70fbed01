#include "core/base/team.h"
#include "tests/support/suite.h"

#include <unistd.h>

enum { TOKENS = 3, TEAMS = 5, ITEMS = 200 };

static atomic_int working, most_working;

struct test_job {
    struct team team;
    atomic_int visits[ITEMS];
    atomic_bool is_busy[TOKENS];
    atomic_int wrong_workers, side_tasks;
};

static void visit(void *context, size_t item, int worker) {
    struct test_job *job = context;
    job->wrong_workers +=
        worker >= job->team.threads || atomic_exchange(&job->is_busy[worker], true);
    int now = ++working, most = most_working;
    while (now > most && !atomic_compare_exchange_weak(&most_working, &most, now)) {
    }
    usleep(100);
    job->visits[item]++;
    job->is_busy[worker] = false;
    working--;
}

static void count_side_task(void *context) {
    ((struct test_job *)context)->side_tasks++;
}

static void visit_all(void *context) {
    struct team *team = &((struct test_job *)context)->team;
    team_begin_side_task(team, count_side_task, context);
    team_for(team, ITEMS, visit, context);
    team_finish_side_task(team);
}

static void *lead(void *context) {
    team_run(&((struct test_job *)context)->team, visit_all, context);
    return NULL;
}

START_TEST(teams_share_the_budget_and_run_each_item_once) {
    struct budget budget;
    budget_init(&budget, TOKENS);
    struct fault fault;
    ck_assert(_i == 0 || pool_start(&budget, TOKENS, &fault));
    static struct test_job workers[TEAMS];
    pthread_t leaders[TEAMS];
    for (int t = 0; t < TEAMS; t++) {
        team_init(&workers[t].team, &budget, 1 + t % TOKENS);
        ck_assert_int_eq(pthread_create(&leaders[t], NULL, lead, &workers[t]), 0);
    }
    for (int t = 0; t < TEAMS; t++) {
        pthread_join(leaders[t], NULL);
        ck_assert(workers[t].wrong_workers == 0 && workers[t].side_tasks == 1);
        for (int item = 0; item < ITEMS; item++) {
            ck_assert_int_eq(workers[t].visits[item], 1);
        }
    }
    ck_assert_int_le(most_working, TOKENS);
    ck_assert_int_ge(most_working, 2);
    ck_assert_int_eq(budget_spare(&budget), TOKENS);
    pool_stop(&budget);
    budget_destroy(&budget);
}
END_TEST

enum { MANY = 64, MEETINGS = 3 };

static void await_all(void *barrier, size_t item, int worker) {
    (void)item, (void)worker;
    pthread_barrier_wait(barrier);
}

/* The pauses let the helpers fall asleep. */
static void meet_often(void *team) {
    pthread_barrier_t barrier;
    pthread_barrier_init(&barrier, NULL, MANY);
    for (int meeting = 0; meeting < MEETINGS; meeting++) {
        usleep(20000);
        team_for(team, MANY, await_all, &barrier);
    }
    pthread_barrier_destroy(&barrier);
}

/* No item ends before all have begun, so it would hang if one helper stayed away. */
START_TEST(a_lone_team_gets_every_thread) {
    struct budget budget;
    struct team team;
    struct fault fault;
    budget_init(&budget, MANY);
    ck_assert(_i == 0 || pool_start(&budget, MANY, &fault));
    team_init(&team, &budget, MANY);
    team_run(&team, meet_often, &team);
    ck_assert_int_eq(budget_spare(&budget), MANY);
    pool_stop(&budget);
    budget_destroy(&budget);
}
END_TEST

void add_tests(TCase *tests) {
    /* Each runs with a pool for each team, and then with a shared one. */
    tcase_add_loop_test(tests, teams_share_the_budget_and_run_each_item_once, 0, 2);
    tcase_add_loop_test(tests, a_lone_team_gets_every_thread, 0, 2);
}
