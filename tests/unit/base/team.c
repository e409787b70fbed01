#include "core/base/team.h"
#include "tests/support/suite.h"

#include <unistd.h>

enum { TOKENS = 3, TEAMS = 5, ITEMS = 200 };

static atomic_int working, most_working;

struct test_job {
    struct team team;
    atomic_int visits[ITEMS];
};

static void visit(void *context, size_t item, int worker) {
    (void)worker;
    int now = ++working, most = most_working;
    while (now > most && !atomic_compare_exchange_weak(&most_working, &most, now)) {
    }
    usleep(100);
    ((struct test_job *)context)->visits[item]++;
    working--;
}

static void visit_all(void *context) {
    team_for(&((struct test_job *)context)->team, ITEMS, visit, context);
}

static void *lead(void *context) {
    team_run(&((struct test_job *)context)->team, visit_all, context);
    return NULL;
}

START_TEST(teams_share_the_budget_and_run_each_item_once) {
    struct budget budget;
    budget_init(&budget, TOKENS);
    static struct test_job workers[TEAMS];
    pthread_t leaders[TEAMS];
    for (int t = 0; t < TEAMS; t++) {
        team_init(&workers[t].team, &budget, TOKENS);
        ck_assert_int_eq(pthread_create(&leaders[t], NULL, lead, &workers[t]), 0);
    }
    for (int t = 0; t < TEAMS; t++) {
        pthread_join(leaders[t], NULL);
        for (int item = 0; item < ITEMS; item++) {
            ck_assert_int_eq(workers[t].visits[item], 1);
        }
    }
    ck_assert_int_le(most_working, TOKENS);
    ck_assert_int_ge(most_working, 2);
    ck_assert_int_eq(budget_spare(&budget), TOKENS);
    budget_destroy(&budget);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, teams_share_the_budget_and_run_each_item_once);
}
