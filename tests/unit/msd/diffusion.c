/* The diffusion coefficient and its error against closed forms, and what is no diffusion. */
#include "tests/unit/lindemann/movie.h"

#include <math.h>
#include <stdio.h>

/* It writes few digits, which many seeds read quickly. */
static json_t *analyse_movie(const struct movie *movie, const char *more) {
    FILE *file = fopen("a.xyz", "w");
    for (size_t k = 0; k < movie->atoms * movie->frames; k++) {
        const double *at = movie->positions[k];
        if (k % movie->atoms == 0) {
            fprintf(file, "%zu\n\n", movie->atoms);
        }
        fprintf(file, "%s %lde-4 %lde-4 %lde-4\n", k % movie->atoms % 3 == 2 ? "Zn" : "Cu",
                lround(1e4 * at[0]), lround(1e4 * at[1]), lround(1e4 * at[2]));
    }
    ck_assert_int_eq(fclose(file), 0);
    return analyse("msd", (struct trial){0}, "path=a.xyz%s", more);
}

/* A step keeps this share of the one before, as a velocity does by Langevin's equation. Its
 * diffusion coefficient is that of plain steps of the same noise. */
static void add_inertia(struct movie *movie, double kept, double noise, uint64_t seed) {
    struct random random = {seed};
    for (size_t k = 0; k < 3 * movie->atoms; k++) {
        double step = noise * sqrt((1 - kept) / (1 + kept)) * random_normal(&random), walked = 0;
        for (size_t frame = 0; frame < movie->frames; frame++) {
            step = kept * step + (1 - kept) * noise * random_normal(&random);
            movie_at(movie, frame, k / 3)[k % 3] += walked += step;
        }
    }
}

static void assert_diffusion(const json_t *fitted, double expected) {
    ck_assert_double_eq_tol(number_at(fitted, "diffusion"), expected,
                            3.5 * number_at(fitted, "diffusion_error"));
    ck_assert_double_lt(number_at(fitted, "diffusion_error"), 0.05 * expected);
}

/* Steps of width s give msd = d s^2 n, and so D = s^2 / 2 for a frame. */
START_TEST(a_random_walk_has_its_closed_form) {
    struct movie movie = movie_of_crystal(300, 400, 0, 1);
    movie_diffuse(&movie, 1, 400, 0.2, 1);
    json_t *result = analyse_movie(&movie, "&drift=keep");
    ck_assert_double_eq_tol(number_at(result, "msd/0"), 0.12, 0.001);
    ck_assert_double_eq_tol(number_at(result, "msd/15"), 16 * 0.12, 0.05);
    ck_assert(length_at(result, "warnings") == 0 && json_is_null(json_at(result, "time")));
    ck_assert_str_eq(text_at(result, "units/time"), "frame");
    assert_diffusion(result, 0.02);
    assert_diffusion(analyse_movie(&movie, "&dimensions=2&frame_time=4&step=2"), 0.005);
    result = analyse_movie(&movie, "&fit=3,41");
    assert_diffusion(result, 0.02);
    ck_assert(number_at(result, "fitted/first_lag") == 3 &&
              number_at(result, "fitted/last_lag") == 40);
}

/* They are a plain walk, a lone atom, rigid molecules of three, inertia, and a cage. */
START_TEST(the_error_is_the_scatter_of_many_seeds) {
    enum { SEEDS = 100 };
    static const size_t atoms[] = {40, 1, 96, 20, 20}, frames[] = {100, 1000, 60, 500, 500};
    double squares = 0, found = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        struct movie movie =
            movie_of_crystal(atoms[_i], frames[_i], _i == 4 ? 0.2 : 0, SEEDS + seed);
        add_inertia(&movie, _i == 3 ? 0.6 : 0, 0.2, seed);
        for (size_t k = 0; _i == 2 && k < movie.atoms * movie.frames; k++) {
            memmove(movie.positions[k], movie.positions[k - k % 3], sizeof *movie.positions);
        }
        json_t *result = analyse_movie(&movie, "&drift=keep");
        if (!has_warning(result, "not_diffusive")) {
            squares += pow(
                (number_at(result, "diffusion") - 0.02) / number_at(result, "diffusion_error"), 2);
            found++;
        }
    }
    ck_assert_double_ge(found, 0.95 * SEEDS);
    ck_assert_double_eq_tol(sqrt(squares / found), 1, 0.25);
}

START_TEST(each_type_has_its_own_diffusion) {
    struct movie movie = movie_of_crystal(300, 300, 0.1, 1),
                 still = movie_of_crystal(300, 300, 0.1, 1);
    movie_diffuse(&movie, 1, 300, 0.3, 2);
    for (size_t k = 0; k < movie.atoms * movie.frames; k++) {
        memmove(movie.positions[k], (k % 3 == 2 ? movie : still).positions[k],
                sizeof *movie.positions);
    }
    json_t *result = analyse_movie(&movie, "&drift=keep");
    assert_diffusion(json_at(result, "diffusion_by_type/Zn"), 0.045);
    ck_assert(json_is_null(json_at(result, "diffusion_by_type/Cu/diffusion")));
    ck_assert(has_warning(analyse_movie(&movie, "&ids=1-9"), "few_atoms_for_drift"));
}

/* They are a solid, frozen atoms, free flight, a vibration that is seen for half a period, and a
 * walk of four frames. */
START_TEST(what_is_no_diffusion_has_no_coefficient) {
    static const size_t frames[] = {300, 20, 100, 40, 4};
    struct movie movie = movie_of_crystal(100, frames[_i], _i == 0 ? 0.1 : 0, 1);
    struct random random = {2};
    for (size_t k = 0; (_i == 2 || _i == 3) && k < 3 * movie.atoms; k++) {
        double size = 0.1 * random_normal(&random), phase = random_between(&random, 0, 2 * M_PI);
        for (size_t frame = 0; frame < movie.frames; frame++) {
            movie_at(&movie, frame, k / 3)[k % 3] +=
                size * (_i == 2 ? (double)frame : sin(0.4 * (double)frame + phase));
        }
    }
    movie_diffuse(&movie, 1, _i == 4 ? 4 : 0, 0.2, 3);
    json_t *result = analyse_movie(&movie, "");
    ck_assert(json_is_null(json_at(result, "diffusion")) &&
              json_is_null(json_at(result, "fitted")));
    ck_assert(has_warning(result, "not_diffusive") && !has_warning(result, "rotation_dominates"));
    if (_i == 2) {
        ck_assert_double_eq_tol(number_at(result, "exponent"), 2, 0.3);
        ck_assert(has_warning(analyse_movie(&movie, "&fit=2,8"), "curved_fit"));
    }
}

/* The whole particle turns by a random angle about another axis in each frame. That alone grows in
 * a straight line. The atoms of the second also flow, and much faster. */
START_TEST(a_rotating_particle_is_told_from_a_liquid) {
    struct movie movie = movie_of_crystal(125, 400, 0.02, 1);
    struct random random = {2};
    movie_diffuse(&movie, 1, _i ? 400 : 0, 0.3, 3);
    for (size_t from = 1; from < movie.frames; from++) {
        double angle = 0.02 * random_normal(&random), cosine = cos(angle), sine = sin(angle);
        for (size_t k = from * movie.atoms, a = from % 3, b = (a + 1) % 3;
             k < movie.frames * movie.atoms; k++) {
            double *at = movie.positions[k], turned = cosine * at[a] - sine * at[b];
            at[b] = sine * at[a] + cosine * at[b];
            at[a] = turned;
        }
    }
    json_t *result = analyse_movie(&movie, "");
    ck_assert_double_eq_tol(number_at(result, "rotation"), _i ? 0 : 1, 0.15);
    ck_assert(has_warning(result, "rotation_dominates") == !_i);
    ck_assert(json_is_null(json_at(result, "diffusion")) == !_i);
}

/* Reflecting walls lower the slope more and more, as a droplet's surface does. */
START_TEST(a_slope_that_still_falls_is_warned_of) {
    struct movie movie = movie_of_crystal(8000, 100, 0, 1);
    movie_diffuse(&movie, 1, 100, 0.2, 2);
    for (size_t k = 0; k < 3 * movie.atoms * movie.frames; k++) {
        movie.positions[k / 3][k % 3] =
            fabs(remainder(movie.positions[k / 3][k % 3] + 0.37 * (double)(k % 24000), 16));
    }
    json_t *result = analyse_movie(&movie, "");
    ck_assert(has_warning(result, "curved_fit"));
    ck_assert_double_gt(number_at(result, "diffusion_error"),
                        0.04 * number_at(result, "diffusion"));
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_random_walk_has_its_closed_form);
    tcase_add_loop_test(tests, the_error_is_the_scatter_of_many_seeds, 0, 5);
    tcase_add_test(tests, a_slope_that_still_falls_is_warned_of);
    tcase_add_test(tests, each_type_has_its_own_diffusion);
    tcase_add_loop_test(tests, what_is_no_diffusion_has_no_coefficient, 0, 5);
    tcase_add_loop_test(tests, a_rotating_particle_is_told_from_a_liquid, 0, 2);
}
