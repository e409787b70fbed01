/* The curves against the definition and against LAMMPS, however the frames come. */
#include "tests/unit/lindemann/movie.h"
#include "tests/unit/pairs/scenes.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define DATA SOURCE_ROOT "/tests/data/"

struct walk_rule {
    bool removes_drift;
    int dimensions;
};

static double squared_step(const struct movie *movie, struct walk_rule rule, size_t atom,
                           size_t from, size_t to) {
    double square = 0;
    for (int c = 0; c < rule.dimensions; c++) {
        double step = movie_at(movie, to, atom)[c] - movie_at(movie, from, atom)[c];
        for (size_t other = 0; rule.removes_drift && other < movie->atoms; other++) {
            step -= (movie_at(movie, to, other)[c] - movie_at(movie, from, other)[c]) /
                    (double)movie->atoms;
        }
        square += step * step;
    }
    return square;
}

/* Takes every `stride`th atom, ending each stride, which with 3 are those of Zn. */
static double true_msd(const struct movie *movie, struct walk_rule rule, size_t lag, size_t spacing,
                       size_t stride) {
    double sum = 0, terms = 0;
    for (size_t origin = 0; origin + lag < movie->frames; origin += spacing) {
        for (size_t atom = stride - 1; atom < movie->atoms; atom += stride, terms++) {
            sum += squared_step(movie, rule, atom, origin, origin + lag);
        }
    }
    return sum / terms;
}

static void assert_near(const json_t *result, const char *path, size_t place, double expected) {
    ck_assert_double_eq_tol(item_of(json_at(result, path), place), expected,
                            1e-9 * (1e-3 + expected));
}

static void assert_definition(const json_t *result, const struct movie *movie,
                              struct walk_rule rule) {
    size_t place = 0;
    for (size_t spacing = 1; spacing < movie->frames; spacing *= 2) {
        for (size_t m = spacing > 1 ? 8 : 1; m <= 15 && m * spacing < movie->frames; m++, place++) {
            assert_near(result, "lag", place, (double)(m * spacing));
            assert_near(result, "msd", place, true_msd(movie, rule, m * spacing, spacing, 1));
            assert_near(result, "by_type/Zn", place,
                        true_msd(movie, rule, m * spacing, spacing, 3));
        }
    }
    ck_assert_uint_eq(length_at(result, "lag"), place);
    for (size_t atom = 0; atom < movie->atoms; atom++) {
        assert_near(result, "per_atom", atom,
                    squared_step(movie, rule, atom, 0, movie->frames - 1));
    }
    for (size_t frame = 1; frame < movie->frames; frame++) {
        assert_near(result, "per_frame", frame, true_msd(movie, rule, frame, movie->frames, 1));
    }
}

/* The atoms cross a skewed cell many times, and drift along x. */
static struct movie write_walk(size_t atoms, size_t frames) {
    struct movie movie = movie_of_crystal(atoms, frames, 0.05, 1);
    movie_diffuse(&movie, 1, frames, 0.3, 2);
    for (size_t k = 0; k < atoms * frames; k++) {
        movie.positions[k][0] += 0.2 * floor((double)k / (double)atoms);
    }
    memcpy(movie.cell, (double[3][3]){{9, 0, 0}, {2, 8, 0}, {-1, 3, 10}}, sizeof movie.cell);
    struct movie wrapped = movie_wrapped(&movie);
    movie_write(&wrapped, "walk.xyz");
    return movie;
}

static const char QUERY[] = "path=walk.xyz&per_atom=true&per_frame=true";

/* The lengths lie on both sides of where a level begins. */
START_TEST(every_lag_has_the_origins_of_the_definition) {
    SKIP_UNLESS_SUPPORTED(_i);
    static const size_t lengths[] = {2, 16, 17, 32, 33, 129, 300};
    for (int turn = 0; turn < 7; turn++) {
        struct movie movie = write_walk(3 + 5 * (size_t)turn, lengths[turn]);
        struct walk_rule rule = {turn % 2 == 0, turn % 3 == 2 ? 2 : 3};
        assert_definition(analyse("msd", (struct trial){2, (enum instruction_set)_i},
                                  "%s&drift=%s&dimensions=%d", QUERY,
                                  rule.removes_drift ? "remove" : "keep", rule.dimensions),
                          &movie, rule);
    }
}

START_TEST(it_agrees_with_compute_msd_of_lammps) {
    static const char *const queries[] = {"drift=keep", "drift=remove", "drift=keep&types=2",
                                          "drift=keep&dimensions=2"};
    json_t *result = analyse("msd", (struct trial){0},
                             "path=" DATA "liquid.lammpstrj&per_frame=true&%s", queries[_i]);
    char *text = read_whole(DATA "liquid.msd", NULL), *at = strchr(strchr(text, '\n') + 1, '\n');
    double row[5] = {0};
    for (size_t frame = 0; frame <= 16; frame++) {
        for (int column = 0; column < 5; column++) {
            row[column] = strtod(at, &at);
        }
        ck_assert_double_eq_tol(item_of(json_at(result, "per_frame"), frame), row[1 + _i], 2e-6);
    }
    /* The longest lag has the first frame as its only origin. */
    ck_assert_double_eq_tol(number_at(result, "msd/15"), row[1 + _i], 2e-6);
    ck_assert_double_eq_tol(number_at(result, "time/15"), row[0] * 0.005, 1e-9);
    ck_assert(row[1 + _i] > 0.5 && json_is_null(json_at(result, "units/time")));
    free(text);
}

START_TEST(threads_interruptions_and_parts_change_no_bit) {
    static const int ends[2][8] = {{2, 16, 17, 23, 64, 100, 257}, {100}};
    write_walk(_i ? 700 : 21, _i ? 140 : 600);
    enum instruction_set best = instructions_best();
    json_t *whole = analyse("msd", (struct trial){1, best}, "%s", QUERY);
    assert_same_result(whole,
                       analyse("msd", (struct trial){3, best, .interrupted = true}, "%s", QUERY));
    for (const int *end = ends[_i]; *end; end++) {
        analyse("msd", (struct trial){2, best, .keep_as = "a"}, "%s&stop=%d", QUERY, *end);
        assert_same_result(whole, analyse("msd", (struct trial){4, best, .continue_from = "a"},
                                          "%s&start=%d", QUERY, *end));
    }
    assert_problem(analyse("msd", (struct trial){.merge = {"a", "a"}}, "per_frame=true"),
                   "impossible_request", "use continue_from");
}

static off_t saved_bytes(int frames) {
    struct stat status;
    analyse("msd", (struct trial){.keep_as = "a"}, "path=walk.xyz&stop=%d", frames);
    ck_assert_int_eq(stat("a/accumulators", &status), 0);
    return status.st_size;
}

START_TEST(each_doubling_of_the_run_adds_as_much_state) {
    write_walk(8, 4096);
    off_t doubling = saved_bytes(128) - saved_bytes(64);
    ck_assert_int_lt(labs(saved_bytes(4096) - saved_bytes(128) - 5 * doubling), doubling / 2);
}

static void write_clocked(const int *timesteps, int frames) {
    FILE *file = fopen("clock.dump", "w");
    struct random random = {1};
    double x[8] = {0};
    for (int frame = 0; frame < frames; frame++) {
        fprintf(file,
                "ITEM: TIME\n%g\nITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n8\nITEM: BOX BOUNDS ff "
                "ff ff\n0 1\n0 1\n0 1\nITEM: ATOMS id type x y z\n",
                timesteps[frame] * 0.002, timesteps[frame]);
        for (int atom = 0; atom < 8; atom++) {
            fprintf(file, "%d 1 %g 0 0\n", atom + 1,
                    1000 * atom + (x[atom] += random_normal(&random)));
        }
    }
    ck_assert_int_eq(fclose(file), 0);
}

START_TEST(a_lag_is_a_time_only_where_frames_are_even) {
    enum { FRAMES = 200 };
    int timesteps[FRAMES];
    /* They are even; begin off the beat; and double their spacing halfway. */
    for (int frame = 0; frame < FRAMES; frame++) {
        timesteps[frame] = 100 * frame + (_i == 1 && frame == 0 ? 37 : 0) +
                           (_i == 2 && frame > 100 ? 100 * (frame - 100) : 0);
    }
    write_clocked(timesteps, FRAMES);
    json_t *result = analyse("msd", (struct trial){0}, "path=clock.dump&step=2");
    json_t *given = analyse("msd", (struct trial){0}, "path=clock.dump&step=2&frame_time=5");
    ck_assert(has_warning(result, "uneven_frames") == (_i > 0));
    ck_assert_double_eq(number_at(given, "time/2"), 30);
    if (_i == 2) {
        ck_assert(json_is_null(json_at(result, "time")) &&
                  json_is_null(json_at(result, "diffusion")));
        ck_assert(has_warning(result, "not_diffusive") && number_at(given, "diffusion") > 0);
    } else {
        ck_assert_double_eq_tol(number_at(result, "time/2"), 1.2, 1e-9);
        ck_assert_double_eq_tol(number_at(result, "diffusion") / number_at(given, "diffusion"), 25,
                                1e-9);
    }
}

static const char *const REFUSALS[][3] = {{"stop=1", "too_few_frames", "at least 2"},
                                          {"ids=1", "too_few_atoms", "drift=keep"},
                                          {"fit=9,3", "invalid_parameter", "two lags"},
                                          {"fit=3", "invalid_parameter", "two lags"},
                                          {"frame_time=0", "invalid_parameter", "frame_time"}};

START_TEST(what_cannot_be_done_is_refused_with_the_reason) {
    write_walk(5, 5);
    assert_problem(analyse("msd", (struct trial){0}, "path=walk.xyz&%s", REFUSALS[_i][0]),
                   REFUSALS[_i][1], REFUSALS[_i][2]);
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, every_lag_has_the_origins_of_the_definition, 0, INSTRUCTION_SETS);
    tcase_add_loop_test(tests, it_agrees_with_compute_msd_of_lammps, 0, 4);
    tcase_add_loop_test(tests, threads_interruptions_and_parts_change_no_bit, 0, 2);
    tcase_add_test(tests, each_doubling_of_the_run_adds_as_much_state);
    tcase_add_loop_test(tests, a_lag_is_a_time_only_where_frames_are_even, 0, 3);
    tcase_add_loop_test(tests, what_cannot_be_done_is_refused_with_the_reason, 0, 5);
}
