/* Where a run melts, and which atoms count. */
#include "tests/unit/melting/movie.h"

enum { PLANE = 16 };

static double radius_of(size_t atom) {
    double(*at)[MAX_SCENE_ATOMS] = movie.sites.position;
    return hypot(at[0][atom], hypot(at[1][atom], at[2][atom]));
}

/* The distance of two atoms that shake by s deviates by s √2, which n frames underrate by the
 * factor 1 - 3 / 4n. */
START_TEST(equal_shaking_gives_a_flat_profile) {
    movie_begin_ball();
    film(80);
    json_t *result = melting("window=80");
    double atoms = 0, index = SOLID_SHAKE * M_SQRT2 * (1 - 0.75 / 80);
    for (int depth = 0; depth < 4; depth++) {
        ck_assert_double_eq(value_at(result, "profile/depth/%d", depth), depth);
        ck_assert_double_eq_tol(value_at(result, "profile/lindemann/0/%d", depth), index,
                                0.04 * index);
        ck_assert_double_gt(value_at(result, "profile/solid/0/%d", depth), 0.99);
    }
    for (int depth = 0; depth < 8; depth++) {
        atoms += value_at(result, "profile/atoms/0/%d", depth);
    }
    ck_assert_double_eq(atoms, 429);
}

START_TEST(depth_counts_the_planes_below_the_nearer_face) {
    static const int planes_at[2][8] = {{0, 0, 0, 0, 0, 0, 0, 18}, {2, 2, 2, 2, 2, 2, 2, 4}};
    movie_begin(18, 4, 1);
    set_shake(0, 18 * PLANE, 0.01);
    film(2);
    json_t *result = melting("periodic=%s", _i ? "xy" : "xyz");
    for (int depth = 0; depth < 8; depth++) {
        ck_assert_double_eq(value_at(result, "profile/atoms/0/%d", depth),
                            PLANE * planes_at[_i][depth]);
    }
}

START_TEST(a_ball_that_melts_from_outside_shows_it) {
    movie_begin_ball();
    film(30);
    for (size_t atom = 0; atom < movie.sites.atoms; atom++) {
        movie.shake[atom] = radius_of(atom) > 3 ? LIQUID_SHAKE : SOLID_SHAKE;
    }
    film(30);
    film_liquid(30);
    json_t *result = melting("window=10&per_atom=true");
    ck_assert_double_lt(number_at(result, "profile/solid/4/0"), 0.1);
    ck_assert_double_gt(number_at(result, "profile/solid/4/3"), 0.9);
    ck_assert_double_gt(number_at(result, "profile/lindemann/4/0"),
                        3 * number_at(result, "profile/lindemann/4/3"));
    for (size_t atom = 0; atom < movie.sites.atoms; atom++) {
        if (radius_of(atom) < 1.9 || radius_of(atom) > 3.5) {
            ck_assert_double_eq(value_at(result, "per_atom/melts_at/%zu", atom),
                                radius_of(atom) < 1.9 ? 60 : 30);
        }
    }
}

/* The sample's potential energy jumps at 900 K. */
START_TEST(the_surface_of_the_sample_loosens_first) {
    json_t *result =
        analyse("melting", (struct trial){0},
                "path=" SOURCE_ROOT "/sample/copper.lammpstrj&temperature=500,1200&per_atom=true");
    ck_assert_uint_eq(length_at(result, "transitions"), 1);
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"), 900, 15);
    int before = (int)(number_at(result, "transitions/0/frames/0") / 5);
    for (int window = before - 8; window < before; window++) {
        ck_assert_double_lt(value_at(result, "profile/solid/%d/0", window),
                            value_at(result, "profile/solid/%d/1", window));
        ck_assert_double_gt(value_at(result, "profile/lindemann/%d/0", window),
                            value_at(result, "profile/lindemann/%d/1", window));
    }
    /* So small a particle then gives way all at once. */
    for (int atom = 0; atom < 141; atom++) {
        ck_assert_double_eq_tol(value_at(result, "per_atom/melts_at/%d", atom), 160, 25);
    }
}

/* The cell is 12 planes high, and a cutoff of 1.225 makes 8 layers of them. */
START_TEST(a_two_phase_cell_shows_by_plane) {
    movie_begin(12, 4, 1);
    set_shake(6 * PLANE, 12 * PLANE, LIQUID_SHAKE);
    for (size_t atom = 0; atom < movie.sites.atoms; atom++) {
        movie.sites.position[2][atom] += 0.2 - (atom % 2 ? movie.sites.cell.vector[2][2] : 0);
    }
    film(40);
    json_t *result = melting("layers=z&window=10&cutoff=1.225");
    ck_assert_uint_eq(length_at(result, "profile/position"), 8);
    ck_assert_double_eq_tol(number_at(result, "profile/position/1"), 2.25 * sqrt(2.0 / 3), 1e-9);
    for (int window = 0; window < 4; window++) {
        ck_assert_double_eq(value_at(result, "profile/atoms/%d/1", window), PLANE);
        ck_assert_double_eq(value_at(result, "profile/atoms/%d/2", window), 2 * PLANE);
        ck_assert_double_eq(value_at(result, "profile/solid/%d/2", window), 1);
        ck_assert_double_lt(value_at(result, "profile/solid/%d/6", window), 0.1);
        ck_assert_double_lt(value_at(result, "profile/lindemann/%d/2", window), 0.06);
        ck_assert_double_gt(value_at(result, "profile/lindemann/%d/6", window), 0.2);
    }
    ck_assert_uint_eq(length_at(result, "transitions"), 0);
    ck_assert_str_eq(text_at(result, "final"), "mixed");
    ck_assert(has_warning(result, "uncertain_transition"));
}

START_TEST(melts_at_is_of_the_first_melting_whatever_comes_before_and_after) {
    movie_begin(6, 4, 1);
    film_liquid(_i ? 80 : 0);
    film_solid(40);
    int melts = movie.frames;
    film_liquid(40);
    film_solid(80);
    json_t *result = melting("window=5&cutoff=1.2&per_atom=true"),
           *early = melting("window=5&cutoff=1.2&per_atom=true&stop=%d", melts);
    for (int atom = 0; atom < 6 * PLANE; atom++) {
        ck_assert_double_eq(value_at(result, "per_atom/melts_at/%d", atom), melts);
        ck_assert(isnan(value_at(early, "per_atom/melts_at/%d", atom)));
    }
}

static void assert_same_curves(const json_t *a, const json_t *b) {
    ck_assert(json_equal(json_at(a, "curve"), json_at(b, "curve")));
    ck_assert(json_equal(json_at(a, "profile"), json_at(b, "profile")));
}

/* An atom of the support that is lost has not moved for that. */
START_TEST(a_frozen_support_is_as_if_it_were_not_there) {
    movie_begin(9, 4, 1);
    set_shake(0, 3 * PLANE, 0);
    film(25);
    movie.is_lost[2 * PLANE] = _i;
    film(25);
    set_shake(3 * PLANE, 9 * PLANE, LIQUID_SHAKE);
    film(50);
    json_t *result = melting("per_atom=true"), *alone = melting("ids=49-144");
    assert_same_curves(result, alone);
    ck_assert(has_warning(result, "atoms_frozen") && !has_warning(alone, "atoms_frozen"));
    ck_assert(has_warning(result, "atoms_lost") == _i);
    ck_assert_double_eq_tol(number_at(result, "transitions/0/frame"), 49.5, 3);
    ck_assert_str_eq(text_at(result, "final"), "liquid");
    ck_assert(isnan(value_at(result, "per_atom/melts_at/0")));
}

/* From frame 20 on, the top plane is lost, or is a vapour far above. */
START_TEST(atoms_that_leave_stop_counting) {
    movie_begin(6, 4, 1);
    movie.sites.cell.periodic = 3;
    film(20);
    for (size_t atom = 5 * PLANE; atom < 6 * PLANE; atom++) {
        movie.is_lost[atom] = _i;
        movie.sites.position[2][atom] = (double)(3 * atom);
    }
    film(20);
    json_t *result = melting("window=5&cutoff=1.2&per_atom=true"),
           *rest = melting("window=5&cutoff=1.2&ids=1-80");
    ck_assert(has_warning(result, "atoms_lost") == _i);
    ck_assert(has_warning(result, "atoms_evaporated") == !_i);
    ck_assert(!has_warning(rest, "atoms_lost") && !has_warning(rest, "atoms_evaporated"));
    for (int window = 0; window < 8; window++) {
        ck_assert_double_eq(value_at(result, "curve/solid/%d", window), 1);
        ck_assert((fabs(value_at(result, "curve/lindemann/%d", window) -
                        value_at(rest, "curve/lindemann/%d", window)) < 1e-12) == (window >= 4));
        ck_assert(isnan(value_at(result, "per_atom_per_window/solid/%d/95", window)) ==
                  (window >= 4));
    }
    ck_assert_uint_eq(length_at(result, "transitions"), 0);
}

START_TEST(atoms_that_come_later_are_left_out) {
    movie_begin(6, 4, 1);
    movie.is_lost[0] = true;
    film(10);
    movie.is_lost[0] = false;
    film(10);
    json_t *result = melting("window=5");
    ck_assert(has_warning(result, "atoms_added"));
    assert_same_curves(result, melting("window=5&ids=2-96"));
}

/* The Zn is 3 planes of 27, which is just over a tenth, or of 33, which is just under. */
START_TEST(a_type_with_a_tenth_of_the_atoms_speaks_for_the_whole) {
    movie_begin(_i ? 27 : 33, 4, 1);
    for (size_t atom = 0; atom < movie.sites.atoms; atom++) {
        movie.sites.type[atom] = atom < 3 * PLANE ? 2 : 1;
    }
    film(30);
    set_shake(0, 3 * PLANE, LIQUID_SHAKE);
    film(30);
    json_t *result = melting("window=3");
    ck_assert_uint_eq(length_at(result, "by_type/Cu/transitions"), 0);
    ck_assert_uint_eq(length_at(result, "by_type/Zn/transitions"), 1);
    ck_assert_double_eq_tol(number_at(result, "by_type/Zn/transitions/0/frame"), 29.5, 2);
    ck_assert_uint_eq(length_at(result, "transitions"), _i == 1);
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, equal_shaking_gives_a_flat_profile);
    tcase_add_loop_test(tests, depth_counts_the_planes_below_the_nearer_face, 0, 2);
    tcase_add_test(tests, a_ball_that_melts_from_outside_shows_it);
    tcase_add_test(tests, the_surface_of_the_sample_loosens_first);
    tcase_add_test(tests, a_two_phase_cell_shows_by_plane);
    tcase_add_loop_test(tests, melts_at_is_of_the_first_melting_whatever_comes_before_and_after, 0,
                        2);
    tcase_add_loop_test(tests, a_frozen_support_is_as_if_it_were_not_there, 0, 2);
    tcase_add_loop_test(tests, atoms_that_leave_stop_counting, 0, 2);
    tcase_add_test(tests, atoms_that_come_later_are_left_out);
    tcase_add_loop_test(tests, a_type_with_a_tenth_of_the_atoms_speaks_for_the_whole, 0, 2);
}
