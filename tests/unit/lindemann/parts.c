/* A result does not depend on how the work is cut up: threads, checkpoints, passes and parts. */
#include "tests/unit/lindemann/reference.h"

#include <string.h>

static const char EVERYTHING[] =
    "path=a.xyz&per_atom=true&per_frame=true&per_atom_per_frame=true&every=3&shells=3";

/* A particle that lies across a corner of its cell, and loosens. */
static struct movie write_particle(size_t atoms, size_t frames, double step) {
    struct movie movie = movie_of_crystal(atoms, frames, 0.1, atoms);
    movie_diffuse(&movie, frames / 2, frames, step, 1);
    movie.cell[0][0] = movie.cell[1][1] = movie.cell[2][2] = 60;
    movie.growth = 1e-5;
    movie_shift(&movie, -2, -2, -2);
    struct movie wrapped = movie_wrapped(&movie);
    movie_write(&wrapped, "a.xyz");
    return movie;
}

static json_t *run(struct trial trial, const char *query, const char *more) {
    trial.instructions = instructions_best();
    return analyse("lindemann", trial, "%s%s", query, more);
}

static const struct {
    size_t atoms, frames;
    const char *more;
} CASES[] = {{13, 5000, "&window=100&per_atom_per_window=true"},
             {40, 700, "&window=5&per_atom_per_window=true"},
             {230, 300, "&window=70"},
             {60, 300, "&boundary=minimum_image"},
             {300, 200, "&cutoff=3&window=90"},
             {100, 200, "&boundary=none"}};

START_TEST(threads_checkpoints_and_continuing_change_no_bit) {
    write_particle(CASES[_i].atoms, CASES[_i].frames, 0.1);
    const char *more = CASES[_i].more;
    json_t *plain = run((struct trial){1}, EVERYTHING, more);
    assert_same_result(plain, run((struct trial){2}, EVERYTHING, more));
    assert_same_result(plain, run((struct trial){5, .interrupted = true}, EVERYTHING, more));

    analyse("lindemann", (struct trial){3, instructions_best(), .keep_as = "first"},
            "%s%s&stop=111", EVERYTHING, more);
    assert_same_result(plain,
                       analyse("lindemann",
                               (struct trial){2, instructions_best(), .continue_from = "first"},
                               "%s%s&start=111", EVERYTHING, more));
}
END_TEST

START_TEST(several_passes_change_no_bit) {
    write_particle(1500, 75, 0.1);
    const char *more =
        _i ? "&window=70&per_atom_per_window=true" : "&window=10&per_atom_per_window=true";
    json_t *plain = run((struct trial){2}, EVERYTHING, more);
    json_t *tight =
        run((struct trial){2, .max_memory = 16 << 20, .interrupted = _i}, EVERYTHING, more);
    ck_assert_int_eq(integer_at(plain, "provenance/passes"), 1);
    ck_assert_int_ge(integer_at(tight, "provenance/passes"), 3);
    assert_same_result(plain, tight);
    assert_problem(run((struct trial){2, .max_memory = 4 << 20}, EVERYTHING, more), "too_large",
                   "With cutoff");
}
END_TEST

static json_t *merge_three(const char *query, size_t first_cut, size_t second_cut) {
    analyse("lindemann", (struct trial){.keep_as = "a"}, "%s&stop=%zu", query, first_cut);
    analyse("lindemann", (struct trial){.keep_as = "b"}, "%s&start=%zu&stop=%zu", query, first_cut,
            second_cut);
    analyse("lindemann", (struct trial){.keep_as = "c"}, "%s&start=%zu", query, second_cut);
    return run((struct trial){2, .merge = {"a", "b", "c"}, .keep_as = "all"}, query, "");
}

START_TEST(merged_parts_match_the_whole) {
    struct movie movie = write_particle(50, 400, 0.05);
    assert_matches(merge_three("path=a.xyz&per_atom=true", 30, 201), &movie,
                   (struct definition){0});

    const char *query = "path=a.xyz&per_atom=true&window=70&per_atom_per_window=true&shells=2";
    json_t *whole = run((struct trial){0}, query, "");
    merge_three("path=a.xyz&per_atom=true&window=70&per_atom_per_window=true&shells=2&stop=346", 70,
                210);
    json_t *merged = run((struct trial){.continue_from = "all"}, query, "&start=346");
    assert_matches(merged, &movie, (struct definition){0});
    const char *const same[] = {"frames",
                                "windows/index/2",
                                "windows/index/4",
                                "shells/radius/1",
                                "shells/index/1",
                                "windows/shell_radius/4/1",
                                "windows/per_atom/0/7",
                                "windows/per_atom/2/7",
                                "windows/per_atom/4/49"};
    for (size_t s = 0; s < sizeof same / sizeof *same; s++) {
        assert_near(merged, same[s], 0, number_at(whole, same[s]));
    }
}
END_TEST

START_TEST(local_parts_merge_only_with_the_same_pairs) {
    struct movie movie = movie_of_crystal(64, 100, 0.03, 1);
    movie_write(&movie, "a.xyz");
    assert_matches(merge_three("path=a.xyz&per_atom=true&cutoff=3", 10, 80), &movie,
                   (struct definition){.cutoff = 3});
    assert_problem(merge_three("path=a.xyz&cutoff=2.5", 10, 80), "impossible_request",
                   "other pairs are within");
}
END_TEST

START_TEST(parts_that_do_not_fit_together_are_refused) {
    write_particle(30, 200, 3);
    assert_problem(merge_three("path=a.xyz", 50, 190), "impossible_request",
                   "disagree where they meet");
    assert_problem(merge_three("path=a.xyz&per_frame=true", 10, 20), "impossible_request",
                   "use continue_from");
    assert_problem(merge_three("path=a.xyz&window=8", 16, 30), "impossible_request",
                   "inside a window");
    run((struct trial){.keep_as = "a"}, "path=a.xyz", "&stop=10");
    run((struct trial){.keep_as = "b"}, "path=a.xyz", "&ids=1-20");
    run((struct trial){.keep_as = "c"}, "path=a.xyz", "&periodic=xy");
    assert_problem(run((struct trial){.merge = {"a", "b"}}, "", ""), "atoms_changed", "30 atoms");
    assert_problem(run((struct trial){.merge = {"a", "c"}}, "", ""), "impossible_request",
                   "periodic axes");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, threads_checkpoints_and_continuing_change_no_bit, 0,
                        sizeof CASES / sizeof *CASES);
    tcase_add_loop_test(tests, several_passes_change_no_bit, 0, 2);
    tcase_add_test(tests, merged_parts_match_the_whole);
    tcase_add_test(tests, local_parts_merge_only_with_the_same_pairs);
    tcase_add_test(tests, parts_that_do_not_fit_together_are_refused);
}
