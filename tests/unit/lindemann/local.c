/* The local index, and the index by shells. */
#include "tests/unit/lindemann/reference.h"

#include <math.h>
#include <string.h>

static struct movie bulk_crystal(size_t frames) {
    struct movie movie = movie_of_crystal(125, frames, 0.15, 4);
    movie.cell[0][0] = movie.cell[1][1] = movie.cell[2][2] = 12.5;
    return movie_wrapped(&movie);
}

START_TEST(near_pairs_of_a_bulk_crystal_match_the_definition) {
    SKIP_UNLESS_SUPPORTED(_i)
    struct movie movie = bulk_crystal(150);
    movie_write(&movie, "a.xyz");
    json_t *result = analyse("lindemann", (struct trial){3, (enum instruction_set)_i},
                             "path=a.xyz&cutoff=3.1&per_atom=true&per_frame=true&window=70&"
                             "per_atom_per_frame=true");
    ck_assert_str_eq(text_at(result, "boundary"), "minimum_image");
    assert_matches(result, &movie, (struct definition){.cutoff = 3.1, .images = 1});
    assert_near(result, "windows/index/1", 0,
                reference_of(&movie, (struct definition){70, 70, 3.1, 1})->index);
    const struct reference *early = reference_of(&movie, (struct definition){0, 81, 3.1, 1});
    assert_near(result, "per_frame/80", 0, early->index);
    assert_near(result, "per_atom_per_frame/80/124", 0, early->per_atom[124]);
}
END_TEST

START_TEST(atoms_with_no_near_pair_are_null) {
    struct movie movie = movie_of_crystal(60, 30, 0.1, 1);
    movie_write(&movie, "a.xyz");
    json_t *result = analyse("lindemann", (struct trial){0}, "path=a.xyz&cutoff=2.4&per_atom=true");
    assert_matches(result, &movie, (struct definition){.cutoff = 2.4});
    size_t nulls = 0;
    for (size_t atom = 0; atom < 60; atom++) {
        nulls += json_is_null(json_array_get(json_at(result, "per_atom"), atom));
    }
    ck_assert(nulls > 0 && nulls < 60);
}
END_TEST

START_TEST(the_boundary_decides_which_pairs_are_near) {
    struct movie movie = bulk_crystal(10);
    movie_write(&movie, "a.xyz");
    const char *query = "path=a.xyz&cutoff=3.1&per_atom=true&boundary=";
    assert_matches(analyse("lindemann", (struct trial){0}, "%snone", query), &movie,
                   (struct definition){.cutoff = 3.1});

    struct movie particle = movie_of_crystal(64, 10, 0.1, 1);
    particle.cell[0][0] = particle.cell[1][1] = particle.cell[2][2] = 20;
    movie_shift(&particle, -3, -3, -3);
    movie = movie_wrapped(&particle);
    movie_write(&movie, "a.xyz");
    assert_matches(analyse("lindemann", (struct trial){0}, "%sunwrap", query), &particle,
                   (struct definition){.cutoff = 3.1});
}
END_TEST

START_TEST(impossible_cutoffs_are_refused) {
    struct movie movie = bulk_crystal(3);
    movie_write(&movie, "a.xyz");
    assert_problem(analyse("lindemann", (struct trial){0}, "path=a.xyz&cutoff=6.25"),
                   "impossible_request", "half the cell");
    assert_problem(analyse("lindemann", (struct trial){0}, "path=a.xyz&cutoff=0.5"),
                   "impossible_request", "no two atoms are within");
    movie = movie_of_crystal(4000, 2, 0.1, 1);
    movie_write(&movie, "a.xyz");
    assert_problem(
        analyse("lindemann", (struct trial){.max_memory = 64 << 20}, "path=a.xyz&cutoff=100"),
        "too_large", "lower cutoff");
}
END_TEST

enum { SHELLS = 4 };

static void assert_shells(const json_t *radius, const json_t *atoms, const json_t *index,
                          const struct movie *movie, struct definition definition) {
    double distance[MAX_REFERENCE_ATOMS] = {0}, outermost = 0;
    for (size_t frame = definition.first; frame < definition.first + definition.frames; frame++) {
        double centre[3] = {0};
        for (size_t k = 0; k < 3 * movie->atoms; k++) {
            centre[k % 3] += movie_at(movie, frame, k / 3)[k % 3] / (double)movie->atoms;
        }
        for (size_t atom = 0; atom < movie->atoms; atom++) {
            const double *p = movie_at(movie, frame, atom);
            distance[atom] += hypot(hypot(p[0] - centre[0], p[1] - centre[1]), p[2] - centre[2]) /
                              (double)definition.frames;
            outermost = fmax(outermost, distance[atom]);
        }
    }
    const struct reference *reference = reference_of(movie, definition);
    for (size_t shell = 0; shell < SHELLS; shell++) {
        double sum = 0, count = 0;
        for (size_t atom = 0; atom < movie->atoms; atom++) {
            if (fmin(floor(distance[atom] / outermost * SHELLS), SHELLS - 1) == (double)shell) {
                sum += reference->per_atom[atom];
                count++;
            }
        }
        assert_near(radius, "%zu", shell, outermost * ((double)shell + 0.5) / SHELLS);
        assert_near(atoms, "%zu", shell, count);
        assert_near(index, "%zu", shell, count > 0 ? sum / count : NAN);
    }
}

START_TEST(shells_of_a_wrapped_particle_match_the_definition) {
    double cutoff = _i ? 3.2 : 0;
    struct movie particle = movie_of_crystal(64, 170, 0.1, 1);
    movie_diffuse(&particle, 90, 170, 0.05, 1);
    particle.cell[0][0] = particle.cell[1][1] = particle.cell[2][2] = 30;
    movie_shift(&particle, -3, -3, -3);
    struct movie wrapped = movie_wrapped(&particle);
    movie_write(&wrapped, "a.xyz");
    json_t *result = analyse("lindemann", (struct trial){2}, "path=a.xyz&shells=4&window=80%s",
                             _i ? "&cutoff=3.2" : "");
    assert_shells(json_at(result, "shells/radius"), json_at(result, "shells/atoms"),
                  json_at(result, "shells/index"), &particle, (struct definition){0, 170, cutoff});
    ck_assert(json_is_null(json_at(result, "shells/index/0")));
    assert_shells(json_at(result, "windows/shell_radius/1"),
                  json_at(result, "windows/shell_atoms/1"), json_at(result, "windows/shells/1"),
                  &particle, (struct definition){80, 80, cutoff});
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, near_pairs_of_a_bulk_crystal_match_the_definition, 0,
                        INSTRUCTION_SETS);
    tcase_add_test(tests, atoms_with_no_near_pair_are_null);
    tcase_add_test(tests, the_boundary_decides_which_pairs_are_near);
    tcase_add_test(tests, impossible_cutoffs_are_refused);
    tcase_add_loop_test(tests, shells_of_a_wrapped_particle_match_the_definition, 0, 2);
}
