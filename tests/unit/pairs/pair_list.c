#include "core/neighbours/pair_list.h"
#include "core/neighbours/search.h"
#include "tests/unit/pairs/scenes.h"

#include <stdlib.h>

struct list_attempt {
    struct frame frame;
    struct pair_list_request search;
    struct pair_list list;
    struct fault fault;
    bool built;
};

static void build(void *context) {
    struct list_attempt *attempt = context;
    attempt->built =
        pair_list_build(&attempt->list, &attempt->frame, &attempt->search, &attempt->fault);
}

static struct list_attempt list_pairs(struct frame frame, struct pair_list_request search,
                                      int threads) {
    struct budget budget;
    struct team team;
    budget_init(&budget, threads);
    team_init(&team, &budget, threads);
    struct list_attempt attempt = {frame, search};
    attempt.search.team = &team;
    team_run(&team, build, &attempt);
    budget_destroy(&budget);
    attempt.search.team = NULL;
    return attempt;
}

static void assert_true_pairs(const struct pair_list *list, const struct scene *scene, int turn) {
    size_t count;
    struct true_pair *expected = scene_pairs(scene, scene->cutoff, &count);
    ck_assert_msg(2 * list->count == count, "scene %d: %zu pairs, not %zu", turn, list->count,
                  count / 2);
    struct true_pair *found = calloc(count + 1, sizeof *found);
    for (size_t p = 0; p < list->count; p++) {
        const int32_t *shift = list->shift[p];
        int32_t first = (int32_t)list->first[p], second = (int32_t)list->second[p];
        if (first > second) {
            ck_abort_msg("scene %d: pair %zu is the wrong way round", turn, p);
        }
        found[2 * p] = (struct true_pair){first, second, {shift[0], shift[1], shift[2]}};
        found[2 * p + 1] = (struct true_pair){second, first, {-shift[0], -shift[1], -shift[2]}};
    }
    qsort(found, count, sizeof *found, compare_true_pairs);
    for (size_t p = 0; p < count; p++) {
        if (compare_true_pairs(&found[p], &expected[p]) != 0) {
            ck_abort_msg("scene %d: pair %zu differs", turn, p);
        }
    }
    free(found);
    free(expected);
}

START_TEST(the_pairs_are_those_of_enumerated_images) {
    struct random random = {1};
    static struct scene scene;
    for (int turn = 0; turn < 600; turn++) {
        scene_random(&scene, &random);
        struct pair_list_request search = {NULL, some_instructions(turn), scene.cutoff, 1 << 30};
        struct list_attempt attempt = list_pairs(scene_frame(&scene), search, 1);
        ck_assert_msg(attempt.built, "scene %d: %s", turn, attempt.fault.detail);
        assert_true_pairs(&attempt.list, &scene, turn);
        pair_list_free(&attempt.list);
    }
}
END_TEST

enum { SIDE = 40, LATTICE_ATOMS = SIDE * SIDE * SIDE };

/* A simple cubic lattice with the spacing 1, and one more atom. */
static struct frame lattice_with_stray(double stray) {
    struct frame frame = {0};
    struct fault fault;
    ck_assert(frame_reserve(&frame, LATTICE_ATOMS + 1, &fault));
    for (size_t atom = 0; atom <= LATTICE_ATOMS; atom++) {
        size_t rest = atom;
        for (int c = 0; c < 3; c++, rest /= SIDE) {
            frame.position[c][atom] = atom < LATTICE_ATOMS ? (double)(rest % SIDE) : stray;
        }
    }
    return frame;
}

START_TEST(the_order_does_not_depend_on_the_threads) {
    struct frame frame = lattice_with_stray(-5);
    struct pair_list_request search = {NULL, instructions_best(), 1.2, 1 << 30};
    struct pair_list one = list_pairs(frame, search, 1).list;
    struct pair_list three = list_pairs(frame, search, 3).list;
    ck_assert_uint_eq(one.count, 3 * SIDE * SIDE * (SIDE - 1));
    ck_assert_uint_eq(three.count, one.count);
    ck_assert(memcmp(one.first, three.first, one.count * sizeof *one.first) == 0);
    ck_assert(memcmp(one.second, three.second, one.count * sizeof *one.second) == 0);
    pair_list_free(&one);
    pair_list_free(&three);
    frame_free(&frame);
}
END_TEST

START_TEST(empty_space_costs_neither_tests_nor_memory) {
    const double strays[] = {-5, 100, 1e3, 1e6, -1e12};
    struct frame frame = lattice_with_stray(strays[_i % 5]);
    if (_i >= 5) {
        ck_assert(cell_from_numbers(&frame.cell, (double[]){1e11, 1e11, 1e11}, 3));
        ck_assert(cell_prepare(&frame.cell));
    }
    struct team idle = {.threads = 1};
    struct grid grid = {0};
    struct fault fault;
    struct grid_request request = {2.1, "cutoff"};
    ck_assert(grid_build(&grid, &frame, &request, (struct subteam){&idle, true}, &fault));
    struct search search;
    search_begin(&search, &(struct search_task){&grid, NULL, &idle, request.cutoff});
    search_slots(&search, 0, grid.atoms);
    ck_assert_uint_lt(search.tests / grid.atoms, 1500);
    ck_assert_uint_lt((grid.slot_storage.bytes + grid.cell_storage.bytes) / grid.atoms,
                      PAIR_LIST_SCRATCH_PER_ATOM);
    grid_free(&grid);
    frame_free(&frame);
}
END_TEST

START_TEST(a_list_beyond_the_memory_is_refused) {
    struct frame frame = lattice_with_stray(-5);
    struct list_attempt attempt =
        list_pairs(frame, (struct pair_list_request){NULL, 0, 1.2, 1 << 20}, 1);
    ck_assert(!attempt.built);
    ck_assert_int_eq(attempt.fault.code, FAULT_TOO_LARGE);
    ASSERT_CONTAINS(attempt.fault.detail, "the memory limit");
    frame_free(&frame);
}
END_TEST

START_TEST(the_expected_neighbours_see_through_empty_space) {
    struct frame frame = lattice_with_stray(_i ? 1e6 : -1);
    double ball = 4 * M_PI / 3 * 4 * 4 * 4;
    ck_assert_double_eq_tol(pair_list_expected_neighbours(&frame, 4) / ball, 0.9, 0.2);
    frame_free(&frame);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_pairs_are_those_of_enumerated_images);
    tcase_add_test(tests, the_order_does_not_depend_on_the_threads);
    tcase_add_loop_test(tests, empty_space_costs_neither_tests_nor_memory, 0, 10);
    tcase_add_test(tests, a_list_beyond_the_memory_is_refused);
    tcase_add_loop_test(tests, the_expected_neighbours_see_through_empty_space, 0, 2);
}
