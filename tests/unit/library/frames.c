/* Frames from memory, against closed forms. */
#include "tests/unit/library/using.h"

#include <fenv.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* Of two atoms that are 1, 2 and 3 apart. */
static const double PAIR_INDEX = 0.408248290463863;

enum { SIDE = 6, ATOMS = SIDE * SIDE * SIDE };

/* Rock salt with neighbours 1 apart. */
struct salt {
    double positions[ATOMS][3], cell[9];
    int types[ATOMS];
    const char *names[ATOMS];
};

static trajd_frame make_salt(struct salt *salt) {
    *salt = (struct salt){.cell = {SIDE, 0, 0, 0, SIDE, 0, 0, 0, SIDE}};
    for (int atom = 0; atom < ATOMS; atom++) {
        int sum = 0;
        for (int axis = 0, site = atom; axis < 3; axis++, site /= SIDE) {
            salt->positions[atom][axis] = site % SIDE;
            sum += site % SIDE;
        }
        salt->types[atom] = 7 + sum % 2;
        salt->names[atom] = sum % 2 ? "Cl" : "Na";
    }
    return *FRAME(ATOMS, salt->positions[0], salt->cell, NULL, salt->types, salt->names);
}

START_TEST(the_value_and_the_result_follow_the_frames) {
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "per_atom_per_frame", 1);
    ck_assert_double_nan(trajd_value(analysis));
    add_pair(analysis, 1);
    ck_assert_double_nan(trajd_value(analysis));
    add_pair(analysis, 2);
    ck_assert_double_eq_tol(trajd_value(analysis), 1.0 / 3, 1e-7);
    trajd_result *early = result_of(analysis);
    add_pair(analysis, 3);
    trajd_result *late = finish(analysis);

    ck_assert_double_eq_tol(trajd_result_number(late, "index"), PAIR_INDEX, 1e-7);
    const double *series = array_of(late, "per_atom_per_frame", 3, 2);
    for (size_t k = 0; k < 6; k++) {
        ck_assert_double_eq_tol(series[k], ((double[]){0, 1.0 / 3, PAIR_INDEX})[k / 2], 1e-7);
    }
    ck_assert_str_eq(trajd_result_text(late, "boundary"), "none");
    ck_assert_double_eq(trajd_result_number(early, "frames"), 2);
    ck_assert_double_eq_tol(array_of(early, "per_atom_per_frame", 2, 2)[3], 1.0 / 3, 1e-7);
    trajd_result_free(early);
    trajd_result_free(late);
}
END_TEST

START_TEST(ids_tell_the_atoms_apart_in_any_order) {
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "per_atom", 1);
    trajd_add_frame(analysis, FRAME(3, (double[]){0, 0, 0, 1, 0, 0, 0, 5, 0},
                                    .ids = (int64_t[]){30, 10, 20}, .types = (int[]){3, 1, 2}));
    trajd_add_frame(analysis, FRAME(3, (double[]){0, 5, 0, 0, 0, 0, 1, 0, 0},
                                    .ids = (int64_t[]){20, 30, 10}, .types = (int[]){2, 3, 1}));
    trajd_result *result = finish(analysis);
    ck_assert_double_eq(trajd_result_number(result, "index"), 0);
    ck_assert_double_eq(trajd_result_number(result, "by_type.3"), 0);
    ck_assert_double_eq(array_of(result, "ids", 3, 1)[0], 10);
    ck_assert_ptr_null(trajd_result_text(result, "warnings.types_changed"));
    trajd_result_free(result);
}
END_TEST

/* From 1 to 7 in a cell of 10 is a step of -4, unless the positions are known to be unwrapped. */
START_TEST(unwrapped_positions_are_taken_as_they_are) {
    trajd_analysis *analysis = trajd_new("lindemann");
    for (int x = 1; x <= 7; x += 6) {
        trajd_add_frame(analysis,
                        FRAME(2, (double[]){0, 0, 0, x, 0, 0}, (double[9]){10, [4] = 10, [8] = 10},
                              .flags = _i ? TRAJD_UNWRAPPED : 0));
    }
    ck_assert_double_eq_tol(trajd_value(analysis), _i ? 3.0 / 4 : 1.0 / 2, 1e-7);
    trajd_free(analysis);
}
END_TEST

START_TEST(rock_salt_has_six_unlike_neighbours) {
    struct salt salt;
    trajd_frame frame = make_salt(&salt);
    trajd_analysis *analysis = trajd_new("neighbors");
    trajd_set_number(analysis, "cutoff", 1.2);
    trajd_set_number(analysis, "pairs", 1);
    trajd_add_frame(analysis, &frame);
    trajd_add_frame(analysis, &frame);
    ck_assert_double_eq(trajd_value(analysis), 6);
    trajd_result *result = finish(analysis);
    ck_assert_double_eq(trajd_result_number(result, "by_type.Na.Cl"), 6);
    ck_assert_double_eq(trajd_result_number(result, "by_type.Na.Na"), 0);
    ck_assert_double_eq(array_of(result, "histogram", 7, 1)[6], 2 * ATOMS);
    const double *pairs = array_of(result, "pairs", 2 * 3 * ATOMS, 7);
    for (size_t row = 0; row < 2 * 3 * ATOMS; row++, pairs += 7) {
        const double *i = salt.positions[(int)pairs[1] - 1], *j = salt.positions[(int)pairs[2] - 1];
        double steps = 0;
        for (int axis = 0; axis < 3; axis++) {
            steps += fabs(j[axis] - i[axis] + pairs[3 + axis] * SIDE);
        }
        ck_assert(pairs[0] == (row >= 3 * ATOMS) && steps == 1 && pairs[6] == 1);
    }
    trajd_result_free(result);
}
END_TEST

START_TEST(types_and_open_axes_change_the_count) {
    static const struct {
        const char *option, *text;
        double cutoff, mean;
    } cases[] = {{"types", "Na", 1.5, 12},
                 {"types", "8", 1.5, 12},
                 {"types", " Na , 8", 1.5, 18},
                 {"periodic", "xy", 1.2, 6 - 2.0 / SIDE}};
    struct salt salt;
    trajd_frame frame = make_salt(&salt);
    trajd_analysis *analysis = trajd_new("neighbours");
    trajd_set_text(analysis, cases[_i].option, "x");
    trajd_set_text(analysis, cases[_i].option, cases[_i].text);
    trajd_set_number(analysis, "cutoff", cases[_i].cutoff);
    trajd_add_frame(analysis, &frame);
    ck_assert_double_eq_tol(trajd_value(analysis), cases[_i].mean, 1e-12);
    trajd_free(analysis);
}
END_TEST

START_TEST(the_rdf_of_a_lattice_has_its_shells) {
    struct salt salt;
    trajd_frame frame = make_salt(&salt);
    trajd_analysis *analysis = trajd_new("rdf");
    trajd_set_number(analysis, "r_max", 1.8);
    trajd_set_number(analysis, "bins", 6);
    trajd_set_number(analysis, "partials", 1);
    trajd_add_frame(analysis, &frame);
    double peak = trajd_value(analysis);
    trajd_result *result = finish(analysis);
    const double *within = array_of(result, "coordination", 6, 1), *g = array_of(result, "g", 6, 1);
    ck_assert(within[2] == 0 && within[3] == 6 && within[4] == 18 && within[5] == 26);
    double shell = 4 * M_PI / 3 * (pow(1.5, 3) - pow(1.2, 3));
    ck_assert_double_eq_tol(g[4], 12 / shell * ATOMS / (ATOMS - 1), 1e-12);
    ck_assert_double_eq(peak, g[4]);
    ck_assert_double_eq(array_of(result, "partials.Na-Cl.coordination", 6, 1)[5], 14);
    trajd_result_free(result);
}
END_TEST

START_TEST(what_is_undefined_has_a_key_and_a_warning) {
    trajd_analysis *analysis = trajd_new("rdf");
    trajd_set_number(analysis, "r_max", 2);
    add_pair(analysis, 1);
    trajd_result *result = finish(analysis);
    size_t rows = 1, keys_named_g = 0;
    ck_assert_ptr_null(trajd_result_array(result, "g", &rows, NULL));
    ck_assert_uint_eq(rows, 0);
    ck_assert_ptr_nonnull(trajd_result_text(result, "warnings.no_volume"));
    ck_assert_double_nan(trajd_result_number(result, "r"));
    ck_assert_double_nan(trajd_result_number(result, "nothing"));
    for (size_t index = 0; trajd_result_key(result, index); index++) {
        keys_named_g += strcmp(trajd_result_key(result, index), "g") == 0;
    }
    ck_assert_uint_eq(keys_named_g, 1);
    trajd_result_free(result);
}
END_TEST

/* Every distance is scaled by 0.9 and 1.1 in turn, so the index is 0.1. */
static void *breathe(void *index) {
    struct salt salt;
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "threads", 2);
    for (int step = 0; step < 200; step++) {
        make_salt(&salt);
        for (size_t k = 0; k < 3 * ATOMS; k++) {
            salt.positions[k / 3][k % 3] *= step % 2 ? 0.9 : 1.1;
        }
        trajd_add_frame(analysis, FRAME(ATOMS, salt.positions[0]));
    }
    *(double *)index = trajd_value(analysis);
    trajd_free(analysis);
    return NULL;
}

START_TEST(analyses_run_side_by_side_in_threads_of_any_kind) {
    double indices[4];
    pthread_t threads[2];
    for (int t = 0; t < 2; t++) {
        ck_assert_int_eq(pthread_create(&threads[t], NULL, breathe, &indices[t]), 0);
    }
#pragma omp parallel for num_threads(2)
    for (int t = 2; t < 4; t++) {
        breathe(&indices[t]);
    }
    for (int t = 0; t < 4; t++) {
        ck_assert(t >= 2 || pthread_join(threads[t], NULL) == 0);
        ck_assert_double_eq_tol(indices[t], 0.1, 1e-7);
        ck_assert_double_eq(indices[t], indices[0]);
    }
}
END_TEST

START_TEST(the_callers_traps_and_rounding_do_not_matter) {
    double values[2];
    for (int strict = 0; strict < 2; strict++) {
        trajd_analysis *analysis = trajd_new("lindemann");
        for (int distance = 1; distance <= 3; distance++) {
            add_pair(analysis, distance);
        }
        values[strict] = trajd_value(analysis);
        ck_assert_int_eq(add_pair(analysis, NAN), TRAJD_MALFORMED_TRAJECTORY);
        trajd_free(analysis);
        ck_assert_int_eq(fegetround(), strict ? FE_UPWARD : FE_TONEAREST);
        fesetround(FE_UPWARD);
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
    }
    fesetenv(FE_DFL_ENV);
    ck_assert_double_eq(values[0], values[1]);
}
END_TEST

START_TEST(a_running_analysis_has_no_file_to_leave_behind) {
    ck_assert(mkdir("scratch", 0700) == 0 && setenv("TMPDIR", "scratch", 1) == 0);
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "per_frame", 1);
    add_pair(analysis, 1);
    ck_assert_int_eq(rmdir("scratch"), 0);
    add_pair(analysis, 3);
    trajd_result *result = finish(analysis);
    ck_assert_double_eq_tol(array_of(result, "per_frame", 2, 1)[1], 0.5, 1e-7);
    trajd_result_free(result);

    analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "per_frame", 1);
    ck_assert_int_eq(add_pair(analysis, 1), TRAJD_SYSTEM_ERROR);
    ASSERT_CONTAINS(trajd_message(analysis), "TMPDIR");
    trajd_free(analysis);
}
END_TEST

START_TEST(files_and_frames_from_memory_join) {
    write_text("one.xyz", "2\n\nH 0 0 0\nH 1 0 0\n");
    write_text("three.xyz", "2\n\nH 0 0 0\nH 3 0 0\n");
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_add_file(analysis, "one.xyz");
    add_pair(analysis, 2);
    trajd_add_file(analysis, "three.xyz");
    ck_assert_double_eq_tol(trajd_value(analysis), PAIR_INDEX, 1e-7);
    trajd_free(analysis);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, the_value_and_the_result_follow_the_frames);
    tcase_add_test(tests, ids_tell_the_atoms_apart_in_any_order);
    tcase_add_loop_test(tests, unwrapped_positions_are_taken_as_they_are, 0, 2);
    tcase_add_test(tests, rock_salt_has_six_unlike_neighbours);
    tcase_add_loop_test(tests, types_and_open_axes_change_the_count, 0, 4);
    tcase_add_test(tests, the_rdf_of_a_lattice_has_its_shells);
    tcase_add_test(tests, what_is_undefined_has_a_key_and_a_warning);
    tcase_add_test(tests, analyses_run_side_by_side_in_threads_of_any_kind);
    tcase_add_test(tests, the_callers_traps_and_rounding_do_not_matter);
    tcase_add_test(tests, a_running_analysis_has_no_file_to_leave_behind);
    tcase_add_test(tests, files_and_frames_from_memory_join);
}
