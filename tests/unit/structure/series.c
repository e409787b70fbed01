/* How frames add up: means, series, threads, checkpoints, and runs in several parts. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/reference.h"
#include "tests/unit/structure/specimens.h"

#include <stdio.h>

#define ALL_OUTPUTS "path=a.xyz&cutoff=1.25&per_frame=true&per_atom=true&per_atom_per_frame=true"

enum { FRAMES = 14 };

static struct scene scene;
static struct true_structure truth[FRAMES];
static size_t frames;

static void append_frame(void) {
    scene_append(&scene, "a.xyz");
    find_true_structure(&scene, 1.25, &truth[frames++]);
}

/* An alloy slab heats up. One atom lands on it now and then, and another never does. */
static void write_heating(void) {
    struct random random = {1};
    while (frames < FRAMES) {
        make_stack(&scene, frames % 2 ? "ABCAB" : "ABABC", 4);
        scene.cell.periodic = 3;
        add_atom(&scene, 0, 0, frames % 3 == 1 ? 4.1 : 9);
        add_atom(&scene, 0, 0, -9);
        mix_types(&scene, &(struct random){2});
        shake(&scene, &random, 0.015 * (double)(frames + 1));
        append_frame();
    }
}

START_TEST(every_output_follows_the_frames) {
    static const int every[] = {1, 4, 7, 100};
    write_heating();
    json_t *result = analyse("structure", (struct trial){0}, ALL_OUTPUTS "&every=%d", every[_i]);
    assert_structure(result, truth, FRAMES);
    ck_assert(json_find(result, "per_frame") && json_find(result, "per_atom_per_frame"));
    ck_assert(json_is_real(json_at(result, "per_atom/q6/80")));
    ck_assert(json_is_null(json_at(result, "per_atom/q6/81")));
    for (int threads = 1; threads <= 5; threads++) {
        struct trial trial = {threads, some_instructions(threads), .interrupted = threads % 2};
        assert_same_result(result, analyse("structure", trial, ALL_OUTPUTS "&every=%d", every[_i]));
    }
}

START_TEST(the_lower_kind_wins_a_tie) {
    static const enum crystal_lattice order[] = {BCC, FCC, BCC, SIMPLE_CUBIC, SIMPLE_CUBIC};
    static const int winner[] = {3, 1, 3, 3, 0};
    for (int frame = 0; frame < 5; frame++) {
        make_crystal(&scene, order[frame], 1, 1, 1);
        append_frame();
        json_t *result = analyse("structure", (struct trial){0}, ALL_OUTPUTS);
        ck_assert_int_eq(integer_at(result, "per_atom/kind/0"), winner[frame]);
        assert_structure(result, truth, frames);
    }
}

/* Several threads work on one frame here, and join its clusters at the same time. */
START_TEST(threads_that_share_a_large_frame_change_no_bit) {
    enum { SIDE = 18 };
    struct random random = {3};
    FILE *file = fopen("a.xyz", "w");
    ck_assert_ptr_nonnull(file);
    fprintf(file, "%d\nLattice=\"%d 0 0 0 %d 0 0 0 %d\"\n", SIDE * SIDE * SIDE, SIDE, SIDE, SIDE);
    for (int atom = 0; atom < SIDE * SIDE * SIDE; atom++) {
        fputs("Cu", file);
        for (int axis = 0, rest = atom; axis < 3; axis++, rest /= SIDE) {
            fprintf(file, " %.4f", rest % SIDE + 0.115 * random_normal(&random));
        }
        fputc('\n', file);
    }
    ck_assert_int_eq(fclose(file), 0);
    json_t *one = analyse("structure", (struct trial){0}, "path=a.xyz&per_atom=true");
    ck_assert(number_at(one, "largest_solid") > 20 && number_at(one, "solid") < 0.7);
    for (int threads = 2; threads <= 8; threads += 3) {
        struct trial trial = {threads, some_instructions(threads / 2)};
        assert_same_result(one, analyse("structure", trial, "path=a.xyz&per_atom=true"));
    }
}

START_TEST(a_run_may_be_continued_from_any_frame) {
    write_heating();
    json_t *whole = analyse("structure", (struct trial){0}, ALL_OUTPUTS "&every=4");
    for (int cut = 1; cut < FRAMES; cut += 3) {
        analyse("structure", (struct trial){.keep_as = "first"}, ALL_OUTPUTS "&every=4&stop=%d",
                cut);
        assert_same_result(whole, analyse("structure", (struct trial){2, .continue_from = "first"},
                                          ALL_OUTPUTS "&every=4&start=%d", cut));
    }
}

START_TEST(parts_merge_only_between_windows) {
    write_heating();
    analyse("structure", (struct trial){.keep_as = "a"}, ALL_OUTPUTS "&every=4&stop=4");
    analyse("structure", (struct trial){.keep_as = "b"}, ALL_OUTPUTS "&every=4&start=4&stop=8");
    analyse("structure", (struct trial){.keep_as = "c"}, ALL_OUTPUTS "&every=4&start=8");
    assert_structure(
        analyse("structure", (struct trial){.merge = {"a", "b", "c"}}, ALL_OUTPUTS "&every=4"),
        truth, FRAMES);
    assert_problem(
        analyse("structure", (struct trial){.merge = {"a", "c", "b"}}, ALL_OUTPUTS "&every=4"),
        "impossible_request", "after 10 frames, inside a window of 4");
}

/* Atoms are deposited, and then all leave for a frame. The other types come late, and in another
 * order in the second part than in the whole. */
START_TEST(atoms_and_types_may_come_and_go) {
    static const size_t atoms[] = {1, 2, 13, 0, 40, 96, 0, 96, 5};
    struct random random = {4};
    while (frames < 9) {
        make_stack(&scene, "ABCABC", 4);
        shake(&scene, &random, 0.05);
        scene.atoms = atoms[frames];
        for (size_t atom = 0; frames >= 4 && atom < scene.atoms; atom++) {
            scene.type[atom] = frames == 4 ? 1 : frames == 5 ? 2 : (int)atom % 3;
        }
        append_frame();
    }
    const char *query = "path=a.xyz&cutoff=1.25&per_frame=true";
    json_t *result = analyse("structure", (struct trial){0}, "%s", query);
    assert_structure(result, truth, frames);
    ck_assert(has_warning(result, "empty_frame") && !has_warning(result, "no_neighbours"));
    assert_same_result(result,
                       analyse("structure", (struct trial){3, .interrupted = true}, "%s", query));
    analyse("structure", (struct trial){.keep_as = "a"}, "%s&stop=5", query);
    analyse("structure", (struct trial){.keep_as = "b"}, "%s&start=5", query);
    assert_structure(analyse("structure", (struct trial){.merge = {"a", "b"}}, "%s", query), truth,
                     frames);
    assert_structure(analyse("structure", (struct trial){0}, "%s&start=3", query), truth + 3,
                     frames - 3);
    assert_problem(analyse("structure", (struct trial){0}, "%s&start=3&stop=4", query),
                   "too_few_atoms", "atom");
    assert_problem(analyse("structure", (struct trial){0}, "%s&per_atom=true", query),
                   "atoms_changed", "the same atoms in every frame");
}

/* How far the search must reach in one frame says nothing about a frame that is very different. */
START_TEST(the_density_may_jump_between_frames) {
    while (frames < 6) {
        make_crystal(&scene, FCC, 2, 2, 2);
        enlarge(&scene, frames % 2 ? 1 : 1000);
        append_frame();
    }
    assert_structure(analyse("structure", (struct trial){_i + 1}, ALL_OUTPUTS), truth, frames);
}

START_TEST(requests_that_make_no_sense_are_refused) {
    make_crystal(&scene, FCC, 3, 3, 3);
    scene_write(&scene, "a.xyz");
    assert_problem(analyse("structure", (struct trial){0}, "path=a.xyz&every=2"),
                   "invalid_parameter", "give step");
    assert_problem(analyse("structure", (struct trial){0}, "path=a.xyz&cutoff=0"),
                   "invalid_parameter", "cutoff");
    assert_problem(analyse("structure", (struct trial){0}, "path=a.xyz&cutoff=40"),
                   "impossible_request", "neighbours");
    assert_problem(analyse("structure", (struct trial){.max_output = 100}, ALL_OUTPUTS),
                   "too_large", "per_atom_per_frame");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_output_follows_the_frames, 0, 4);
    tcase_add_test(tests, the_lower_kind_wins_a_tie);
    tcase_add_test(tests, threads_that_share_a_large_frame_change_no_bit);
    tcase_add_test(tests, a_run_may_be_continued_from_any_frame);
    tcase_add_test(tests, parts_merge_only_between_windows);
    tcase_add_test(tests, atoms_and_types_may_come_and_go);
    tcase_add_loop_test(tests, the_density_may_jump_between_frames, 0, 2);
    tcase_add_test(tests, requests_that_make_no_sense_are_refused);
}
