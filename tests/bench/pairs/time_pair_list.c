/* Usage: time-pair-list ATOMS CUTOFF THREADS, with all x, all y and all z as doubles on standard
 * input. Prints the number of pairs and the best time, which includes allocating the list. */
#include "core/base/common.h"
#include "core/neighbours/pair_list.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { REPEATS = 9 };

struct measurement {
    struct frame frame;
    struct pair_list_request search;
    size_t pairs;
    double seconds;
    struct fault fault;
};

static void measure(void *context) {
    struct measurement *taken = context;
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        struct pair_list list;
        double began = monotonic_seconds();
        if (!pair_list_build(&list, &taken->frame, &taken->search, &taken->fault)) {
            return;
        }
        taken->seconds = fmin(taken->seconds, monotonic_seconds() - began);
        taken->pairs = list.count;
        pair_list_free(&list);
    }
}

int main(int count, char **arguments) {
    if (count != 4) {
        fputs("usage: time-pair-list ATOMS CUTOFF THREADS < POSITIONS\n", stderr);
        return 2;
    }
    size_t atoms = strtoul(arguments[1], NULL, 10);
    int threads = (int)strtol(arguments[3], NULL, 10);
    struct budget budget;
    struct team team;
    budget_init(&budget, threads);
    team_init(&team, &budget, threads);
    struct measurement taken = {
        .search = {&team, instructions_best(), strtod(arguments[2], NULL), UINT64_MAX},
        .seconds = INFINITY};
    bool ok = frame_reserve(&taken.frame, atoms, &taken.fault);
    for (int c = 0; ok && c < 3; c++) {
        ok = fread(taken.frame.position[c], sizeof(double), atoms, stdin) == atoms ||
             FAIL_MALFORMED(&taken.fault, 0, "the input ends early");
    }
    if (ok) {
        team_run(&team, measure, &taken);
    }
    frame_free(&taken.frame);
    if (taken.fault.code != FAULT_NONE) {
        fprintf(stderr, "%s\n", taken.fault.detail);
        return 1;
    }
    printf("%zu %.9f\n", taken.pairs, taken.seconds);
    return 0;
}
