/* A simulation that hands its frames to melting as it makes them. */
#include "tests/unit/library/using.h"

#include <math.h>

enum { SIDE = 6, ATOMS = SIDE * SIDE * SIDE / 2 };

/* The atoms shake about the sites of an fcc crystal, and from 0.3 of their distance on lose all
 * order. */
static void add_frames(trajd_analysis *analysis, int frames, double shake, struct random *random) {
    static const double cell[9] = {
        SIDE * M_SQRT1_2, [4] = SIDE * M_SQRT1_2, [8] = SIDE * M_SQRT1_2};
    for (int frame = 0; frame < frames; frame++) {
        double positions[3 * ATOMS], *next = positions;
        for (int k = 0; k < 2 * ATOMS; k++) {
            const int site[] = {k % SIDE, k / SIDE % SIDE, k / SIDE / SIDE};
            for (int c = 0; (site[0] + site[1] + site[2]) % 2 == 0 && c < 3; c++) {
                *next++ = site[c] * M_SQRT1_2 + shake * random_normal(random);
            }
        }
        ck_assert_int_eq(trajd_add_frame(analysis, FRAME(ATOMS, positions, cell)), TRAJD_OK);
    }
}

START_TEST(a_melting_shows_once_its_frames_are_in) {
    struct random random = {1};
    trajd_analysis *analysis = trajd_new("melting");
    trajd_set_text(analysis, "ramp", "0:400,200:1200");
    trajd_set_text(analysis, "per_atom", "true");
    add_frames(analysis, 100, 0.04, &random);
    ck_assert_double_eq(trajd_value(analysis), 1);
    trajd_result *result = result_of(analysis);
    ck_assert_pstr_eq(trajd_result_text(result, "final"), "solid");
    ck_assert_double_nan(trajd_result_number(result, "melting_temperature"));
    trajd_result_free(result);

    add_frames(analysis, 58, 0.3, &random);
    ck_assert_double_lt(trajd_value(analysis), 0.1);
    result = finish(analysis);
    ck_assert_pstr_eq(trajd_result_text(result, "transitions.0.direction"), "melting");
    ck_assert_pstr_eq(trajd_result_text(result, "transitions.0.signals.1"), "lindemann");
    ck_assert_double_eq_tol(trajd_result_number(result, "melting_temperature"), 798, 20);
    ck_assert_double_lt(trajd_result_number(result, "transitions.0.temperatures.0"), 798);
    ck_assert_double_gt(trajd_result_number(result, "transitions.0.temperatures.1"), 798);
    /* The last of the 16 windows has only 8 frames. */
    ck_assert_double_eq(array_of(result, "curve.frame", 16, 1)[15], 153.5);
    const double *melts_at = array_of(result, "per_atom.melts_at", ATOMS, 1),
                 *solid = array_of(result, "per_atom_per_window.solid", 16, ATOMS);
    for (size_t atom = 0; atom < ATOMS; atom++) {
        ck_assert_double_eq(melts_at[atom], 100);
        ck_assert(solid[atom] == 1 && solid[15 * ATOMS + atom] < 0.5);
    }
    trajd_result_free(result);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_melting_shows_once_its_frames_are_in);
}
