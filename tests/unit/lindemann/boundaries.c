/* The three ways to treat periodic axes, and the warnings where one does not suit the file. */
#include "tests/unit/lindemann/reference.h"

#include <stdio.h>
#include <string.h>

static json_t *run(const char *more) {
    return analyse("lindemann", (struct trial){.threads = 2, .instructions = instructions_best()},
                   "per_atom=true&path=%s", more);
}

static void set_cell(struct movie *movie, double side, double tilt) {
    double cell[3][3] = {{side, 0, 0}, {tilt, side, 0}, {-tilt, tilt / 2, side}};
    memcpy(movie->cell, cell, sizeof cell);
}

START_TEST(a_particle_across_a_corner_is_made_whole_and_followed) {
    struct movie movie = movie_of_crystal(64, 150, 0.1, 1);
    set_cell(&movie, 25, _i * 6);
    movie.growth = _i * 1e-3;
    movie_shift(&movie, -4, -3, -5);
    for (size_t frame = 0; frame < movie.frames; frame++) {
        for (size_t atom = 0; atom < movie.atoms; atom++) {
            movie_at(&movie, frame, atom)[1] += 0.9 * (double)frame;
        }
    }
    struct movie wrapped = movie_wrapped(&movie);
    movie_write(&wrapped, "a.xyz");
    json_t *result = run("a.xyz");
    assert_matches(result, &movie, (struct definition){0});
    ck_assert_str_eq(text_at(result, "boundary"), "unwrap");
    ck_assert_str_eq(text_at(result, "parameters/boundary"), "unwrap");
    ck_assert_uint_eq(length_at(result, "warnings"), 0);

    result = run("a.xyz&boundary=none");
    assert_matches(result, &wrapped, (struct definition){0});
    ck_assert(has_warning(result, "wrapped_coordinates"));
}
END_TEST

START_TEST(the_nearest_image_is_found_in_skewed_cells) {
    SKIP_UNLESS_SUPPORTED(_i)
    const double tilts[] = {0, 3, 4.9, 14};
    for (size_t t = 0; t < 4; t++) {
        struct movie movie = movie_of_crystal(19, 4, 3, t);
        set_cell(&movie, 10, tilts[t]);
        movie.growth = 0.02;
        struct movie wrapped = movie_wrapped(&movie);
        movie_write(&wrapped, "a.xyz");
        struct trial trial = {.instructions = (enum instruction_set)_i};
        const char *query = "path=a.xyz&per_atom=true&boundary=minimum_image";
        assert_matches(analyse("lindemann", trial, "%s", query), &wrapped,
                       (struct definition){.images = 5});
        assert_matches(analyse("lindemann", trial, "%s&periodic=xz", query), &wrapped,
                       (struct definition){.images = 5, .periodic = 5});
    }
}
END_TEST

START_TEST(long_steps_make_unwrapping_a_guess) {
    const char *frame = "2\nLattice=\"10 0 0 0 10 0 0 0 10\"\nH 1 1 1\nH 2 2 %g\n";
    for (int long_step = 0; long_step < 2; long_step++) {
        FILE *file = fopen("a.xyz", "w");
        const double places[] = {2, 2, long_step ? 6.1 : 5.9};
        for (size_t f = 0; f < 3; f++) {
            fprintf(file, "%.*s%g\n", (int)strlen(frame) - 3, frame, places[f]);
        }
        fclose(file);
        json_t *result = run("a.xyz");
        ck_assert_int_eq(has_warning(result, "coarse_sampling"), long_step);
        ck_assert(!long_step || strstr(text_at(result, "warnings/0/message"), "frame 2"));
    }
}
END_TEST

START_TEST(wrapping_is_noticed_without_a_cell) {
    struct movie movie = movie_of_crystal(125, 10, 0.1, 1);
    movie_write(&movie, "whole.xyz");
    ck_assert_uint_eq(length_at(run("whole.xyz"), "warnings"), 0);
    ck_assert(has_warning(run("whole.xyz&boundary=unwrap"), "no_periodic_axis"));

    set_cell(&movie, 12.5, 0);
    struct movie wrapped = movie_wrapped(&movie);
    memset(wrapped.cell, 0, sizeof wrapped.cell);
    movie_write(&wrapped, "a.xyz");
    json_t *result = run("a.xyz");
    ck_assert_str_eq(text_at(result, "boundary"), "none");
    ASSERT_CONTAINS(text_at(result, "warnings/0/message"), "give it with cell");
    ck_assert_uint_eq(length_at(run("a.xyz&cell=12.5,12.5,12.5"), "warnings"), 0);
}
END_TEST

/* Three atoms on a line in a box of 10; `lines` has the frames' atom lines, apart by bars. */
static void write_dump(const char *columns, const char *lines) {
    FILE *file = fopen("a.dump", "w");
    for (int step = 0; *lines; step++) {
        int length = (int)strcspn(lines, "|");
        fprintf(file,
                "ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp pp\n"
                "0 10\n0 10\n0 10\nITEM: ATOMS %s\n%.*s\n",
                step, columns, length, lines);
        lines += length + (lines[length] == '|');
    }
    fclose(file);
}

START_TEST(image_flags_are_trusted_until_they_are_reset) {
    /* The third atom goes from 5 to 12, which following it would take for 2. */
    write_dump("id x y z ix iy iz", "1 0 0 0 0 0 0\n2 1 0 0 0 0 0\n3 5 0 0 0 0 0|"
                                    "1 0 0 0 0 0 0\n2 1 0 0 0 0 0\n3 1.5 0 0 1 0 0");
    json_t *result = run("a.dump");
    assert_near(result, "index", 0, (6.5 / 16.5 + 6.5 / 14.5) / 3);
    ck_assert_uint_eq(length_at(result, "warnings"), 0);

    write_dump("id x y z ix iy iz", "1 0 0 0 0 0 0\n2 1 0 0 0 0 0\n3 5 0 0 2 0 0|"
                                    "1 0 0 0 0 0 0\n2 1 0 0 0 0 0\n3 5.1 0 0 0 0 0");
    ASSERT_CONTAINS(text_at(run("a.dump"), "warnings/0/message"), "resets the image flags");
}
END_TEST

START_TEST(atoms_that_may_be_shuffled_get_warnings) {
    write_dump("type x y z", "1 0 0 0\n1 1 0 0\n2 2 0 0|2 2 0 0\n1 1 0 0\n1 0 0 0");
    json_t *result = run("a.dump");
    ck_assert(has_warning(result, "no_atom_ids") && has_warning(result, "types_changed"));
}
END_TEST

START_TEST(a_cell_that_goes_missing_is_an_error) {
    write_text("a.xyz",
               "2\nLattice=\"9 0 0 0 9 0 0 0 9\"\nH 1 1 1\nH 2 2 2\n2\n\nH 1 1 1\nH 2 2 3\n");
    assert_problem(run("a.xyz"), "impossible_request", "periodic axes are not those");
    ck_assert_int_eq(integer_at(run("a.xyz&cell=9,9,9"), "frames"), 2);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_particle_across_a_corner_is_made_whole_and_followed, 0, 2);
    tcase_add_loop_test(tests, the_nearest_image_is_found_in_skewed_cells, 0, INSTRUCTION_SETS);
    tcase_add_test(tests, long_steps_make_unwrapping_a_guess);
    tcase_add_test(tests, wrapping_is_noticed_without_a_cell);
    tcase_add_test(tests, image_flags_are_trusted_until_they_are_reset);
    tcase_add_test(tests, atoms_that_may_be_shuffled_get_warnings);
    tcase_add_test(tests, a_cell_that_goes_missing_is_an_error);
}
