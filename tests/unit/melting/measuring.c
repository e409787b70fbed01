/* What the windows measure, and what a whole run is then said to do. */
#include "core/base/common.h"
#include "tests/unit/melting/movie.h"
#include "tests/unit/structure/reference.h"

enum { ATOMS = 96, MOST_FRAMES = 30 };
static const double CUTOFF = 1.25;

static struct scene frames[MOST_FRAMES];

static double nearest_distance(const struct scene *scene, size_t a, size_t b) {
    double least = INFINITY;
    for (int image = 0; image < 27; image++) {
        int turns[3] = {image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
        double step[3];
        for (int c = 0; c < 3; c++) {
            step[c] = scene->position[c][a] - scene->position[c][b];
            for (int axis = 0; axis < 3; axis++) {
                step[c] += turns[axis] * scene->cell.vector[axis][c];
            }
        }
        least = fmin(least, dot3(step, step));
    }
    return sqrt(least);
}

/* It is the mean, over the atom's neighbours in the first frame, of their distance's deviation over
 * its mean. */
static double true_index(const struct scene *first, int count, size_t atom) {
    double sum = 0, neighbours = 0;
    for (size_t other = 0; other < ATOMS; other++) {
        if (other == atom || nearest_distance(first, atom, other) > CUTOFF) {
            continue;
        }
        double mean = 0, variance = 0;
        for (int f = 0; f < count; f++) {
            mean += nearest_distance(first + f, atom, other) / count;
        }
        for (int f = 0; f < count; f++) {
            variance += pow(nearest_distance(first + f, atom, other) - mean, 2) / count;
        }
        sum += sqrt(variance) / mean;
        neighbours++;
    }
    return sum / neighbours;
}

/* The shaking grows until about half of the atoms are solid, and two atoms trade places, so that
 * pairs which were not renewed would show. */
static void film_for_reference(int count) {
    movie_begin(6, 4, 3);
    mix_types(&movie.sites, &movie.random);
    for (int f = 0; f < count; f++) {
        for (int c = 0; f == 4 && c < 3; c++) {
            double *at = movie.sites.position[c], kept = at[0];
            at[0] = at[50];
            at[50] = kept;
        }
        set_shake(0, ATOMS, 0.08 + 0.07 * f / count);
        film(1);
        frames[f] = movie.last;
    }
}

static void find_true_shares(int first, int end, int stride, double shares[ATOMS]) {
    static struct true_structure truth;
    double count = ceil((double)(end - first) / stride);
    memset(shares, 0, ATOMS * sizeof *shares);
    for (int f = first; f < end; f += stride) {
        find_true_structure(&frames[f], CUTOFF, &truth);
        for (size_t atom = 0; atom < ATOMS; atom++) {
            shares[atom] += truth.value[atom][OF_SOLID] / count;
        }
    }
}

static void assert_curve(const json_t *curve, int window, const double *values, int type) {
    double sum = 0, count = 0;
    for (size_t atom = 0; atom < ATOMS; atom++) {
        bool counts = type < 0 || movie.sites.type[atom] == type;
        sum += counts * values[atom];
        count += counts;
    }
    ck_assert_double_eq_tol(value_at(curve, "%d", window), sum / count, 1e-12);
}

static void assert_window(const json_t *result, const char *name, int window,
                          const double *values) {
    for (size_t atom = 0; atom < ATOMS; atom++) {
        ck_assert_double_eq_tol(
            value_at(result, "per_atom_per_window/%s/%d/%zu", name, window, atom), values[atom],
            1e-6);
    }
    assert_curve(json_at(json_at(result, "curve"), name), window, values, -1);
    for (int type = 0; type < SCENE_TYPES; type++) {
        const json_t *of_type = json_at(json_at(result, "by_type"), SCENE_TYPE_NAMES[type]);
        assert_curve(json_at(json_at(of_type, "curve"), name), window, values, type);
    }
}

/* A last window counts with three quarters of its frames. */
START_TEST(each_window_follows_the_definitions) {
    film_for_reference(11);
    json_t *result = melting("window=4&cutoff=%g&per_atom=true", CUTOFF);
    ck_assert_uint_eq(length_at(result, "curve/frame"), 3);
    for (int window = 0; window < 3; window++) {
        int first = 4 * window, count = window < 2 ? 4 : 3;
        double indices[ATOMS], shares[ATOMS];
        for (size_t atom = 0; atom < ATOMS; atom++) {
            indices[atom] = true_index(&frames[first], count, atom);
        }
        find_true_shares(first, first + count, 1, shares);
        assert_window(result, "lindemann", window, indices);
        assert_window(result, "solid", window, shares);
        ck_assert_double_eq(value_at(result, "curve/frame/%d", window), first + (count - 1) / 2.0);
    }
    ck_assert(number_at(result, "curve/solid/2") > 0.1 && number_at(result, "curve/solid/2") < 0.9);
    ck_assert_uint_eq(length_at(melting("window=4&stop=10"), "curve/frame"), 2);
}

START_TEST(a_long_window_takes_the_order_from_ten_frames) {
    double shares[ATOMS];
    film_for_reference(30);
    find_true_shares(1, 30, 3, shares);
    assert_window(melting("window=30&cutoff=%g&per_atom=true", CUTOFF), "solid", 0, shares);
    /* A run that ends before the first of them has only its first frame to go by. */
    find_true_shares(20, 21, 1, shares);
    assert_window(melting("window=500&start=20&cutoff=%g&per_atom=true", CUTOFF), "solid", 0,
                  shares);
}

START_TEST(threads_and_checkpoints_change_no_bit) {
    static const char *const queries[] = {"temperature=300,900", "window=13&layers=z&cutoff=2.05"};
    movie_begin(9, 8, 1);
    mix_types(&movie.sites, &movie.random);
    set_shake(64, 576, SOLID_SHAKE);
    set_shake(0, 64, 0);
    film(22);
    movie.is_lost[100] = true;
    set_shake(64, 576, LIQUID_SHAKE);
    film(18);
    json_t *whole = melting("per_atom=true&%s", queries[_i]);
    for (int threads = 2; threads <= 3; threads++) {
        struct trial trial = {threads, some_instructions(threads), .interrupted = threads % 2};
        assert_same_result(whole,
                           analyse("melting", trial, "path=a.xyz&per_atom=true&%s", queries[_i]));
    }
}

/* The cuts lie before anything has moved, within a window, at its end, and in the liquid. */
START_TEST(a_job_goes_on_from_any_frame) {
    static const char query[] = "path=a.xyz&per_atom=true&window=12&ramp=0:300,119:900&ids=1-90";
    movie_begin(6, 4, 1);
    for (int f = 0; f < 120; f++) {
        set_shake(0, ATOMS, f < 3 ? 0 : f < 60 ? SOLID_SHAKE : LIQUID_SHAKE);
        film_with(f < 60 ? "energy=-300" : "energy=-290");
    }
    json_t *whole = analyse("melting", (struct trial){0}, query);
    ck_assert_uint_eq(length_at(whole, "transitions"), 1);
    static const int cuts[] = {4, 13, 48, 77};
    analyse("melting", (struct trial){.keep_as = "part"}, "%s&stop=%d", query, cuts[_i]);
    assert_same_result(whole, analyse("melting", (struct trial){.continue_from = "part"},
                                      "%s&start=%d", query, cuts[_i]));
}

START_TEST(a_cycle_melts_and_freezes_where_it_was_made_to) {
    movie_begin(6, 4, 1);
    film_solid(60);
    film_liquid(100);
    film_solid(40);
    json_t *result = melting("ramp=0:400,100:1400,200:400");
    ck_assert_int_eq(integer_at(result, "parameters/window"), 5);
    ck_assert_uint_eq(length_at(result, "transitions"), 2);
    ck_assert_str_eq(text_at(result, "transitions/0/direction"), "melting");
    ck_assert_str_eq(text_at(result, "transitions/1/direction"), "freezing");
    ck_assert_double_eq_tol(number_at(result, "transitions/0/frame"), 59.5, 2.5);
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"), 995, 25);
    ck_assert_double_eq_tol(number_at(result, "freezing_temperature"), 805, 25);
    ck_assert_double_eq_tol(number_at(result, "hysteresis"), 190, 40);
    ck_assert_str_eq(text_at(result, "initial"), "solid");
    ck_assert_str_eq(text_at(result, "final"), "solid");
}

/* A hot crystal, one that is heated, a liquid with short-range order, and a gas, whose automatic
 * cutoff takes in so few neighbours that their order scatters widely. */
START_TEST(one_phase_has_no_transition) {
    static const char *const phases[] = {"solid", "solid", "liquid", "liquid"};
    int kind = _i % 4;
    movie_begin(6, 4, _i);
    for (int f = 0; f < 100; f++) {
        if (kind == 2) {
            make_liquid(&movie.sites, &movie.random, 64);
        }
        set_shake(0, ATOMS, (double[]){0.08, 0.01 + 0.0007 * f, 0, 1}[kind]);
        film(1);
    }
    static const char *const queries[] = {"", "temperature=300,900", "window=2", "window=20"};
    for (size_t q = 0; q < COUNT_OF(queries); q++) {
        json_t *result = melting("%s", queries[q]);
        ck_assert_uint_eq(length_at(result, "transitions"), 0);
        ck_assert(isnan(value_at(result, "melting_temperature")));
        ck_assert_str_eq(text_at(result, "initial"), phases[kind]);
        ck_assert_str_eq(text_at(result, "final"), phases[kind]);
        ck_assert(!has_warning(result, "uncertain_transition"));
        ck_assert(has_warning(result, "few_windows") == (q == 3));
    }
}

/* Two atoms swing apart and together. */
START_TEST(neighbours_have_parted_beyond_a_quarter_more_than_the_cutoff) {
    movie_begin(3, 1, 1);
    movie.sites.cell.periodic = AXES_NONE;
    set_shake(0, 2, 1e-4);
    for (int f = 0; f < 40; f++) {
        movie.sites.atoms = 0;
        add_atom(&movie.sites, 0, 0, 0);
        add_atom(&movie.sites, f % 2 ? 1.25 * 1.2 * (_i ? 1.03 : 0.97) : 1, 0, 0);
        film(1);
    }
    ck_assert_str_eq(text_at(melting("cutoff=1.2&window=4"), "final"), _i ? "liquid" : "amorphous");
}

START_TEST(too_little_is_refused) {
    movie_begin(6, 4, 1);
    set_shake(0, ATOMS, 0);
    film(5);
    assert_problem(analyse("melting", (struct trial){0}, "path=a.xyz"), "too_few_frames",
                   "no atom moves");
    film_solid(200);
    assert_problem(analyse("melting", (struct trial){0}, "path=a.xyz&stop=1"), "too_few_frames",
                   "only one");
    assert_problem(analyse("melting", (struct trial){0}, "path=a.xyz&cutoff=0.1"),
                   "impossible_request", "no two atoms");
    ck_assert(has_warning(melting("window=2&start=191"), "few_windows"));
    ck_assert(!has_warning(melting("window=2&start=189"), "few_windows"));
}

void add_tests(TCase *tests) {
    tcase_add_test(tests, each_window_follows_the_definitions);
    tcase_add_test(tests, a_long_window_takes_the_order_from_ten_frames);
    tcase_add_loop_test(tests, threads_and_checkpoints_change_no_bit, 0, 2);
    tcase_add_loop_test(tests, a_job_goes_on_from_any_frame, 0, 4);
    tcase_add_test(tests, a_cycle_melts_and_freezes_where_it_was_made_to);
    tcase_add_loop_test(tests, one_phase_has_no_transition, 0, 8);
    tcase_add_loop_test(tests, neighbours_have_parted_beyond_a_quarter_more_than_the_cutoff, 0, 2);
    tcase_add_test(tests, too_little_is_refused);
}
