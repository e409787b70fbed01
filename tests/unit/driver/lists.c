/* Several analyses in one pass give for each what it gives alone. */
#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

#include <math.h>
#include <stdio.h>
#include <sys/stat.h>

enum { FRAMES = 70, LISTED = 4 };

/* Their series and sections have the same names, such as per_frame.* and `cutoff`. */
static const struct listed_analysis LIST[LISTED] = {
    {"lindemann", "per_atom=true&window=6"},
    {"structure", "per_frame=true&per_atom=true&per_atom_per_frame=true&every=4&cutoff=1.25"},
    {"rdf", "r_max=2.5&bins=12&partials=true"},
    {"neighbours", "cutoff=1.6&per_frame=true&per_atom=true&pairs=true"}};

/* An alloy heats up, and drifts through the walls of its cell. */
static void write_run(void) {
    static struct scene scene;
    struct random random = {1};
    for (int frame = 0; frame < FRAMES; frame++) {
        make_crystal(&scene, SIMPLE_CUBIC, 4, 3, 3);
        mix_types(&scene, &(struct random){2});
        shake(&scene, &random, 0.02 + 0.001 * frame);
        for (size_t atom = 0; atom < scene.atoms; atom++) {
            scene.position[0][atom] = fmod(scene.position[0][atom] + 0.5 + 0.002 * frame, 4);
        }
        scene_append(&scene, "a.xyz");
    }
}

/* Runs `count` of the list, from `first` on and round its end. */
static json_t *run_list(const struct listed_analysis *list, int first, int count,
                        struct trial trial, const char *frames) {
    for (int k = 1; k < count; k++) {
        trial.beside[k - 1] = list[(first + k) % LISTED];
    }
    return analyse(list[first].name, trial, "path=a.xyz&%s&%s", list[first].query, frames);
}

static void assert_is_part(const json_t *alone, const json_t *together) {
    json_t *expected = json_keep(json_deep_copy(alone));
    json_t *part = json_keep(json_deep_copy(json_at(together, text_at(alone, "analysis"))));
    static const char *const of_the_job[] = {"job",    "analysis", "partial",   "parameters",
                                             "source", "warnings", "provenance"};
    for (size_t k = 0; k < sizeof of_the_job / sizeof *of_the_job; k++) {
        json_object_del(expected, of_the_job[k]);
        json_object_del(part, of_the_job[k]);
    }
    assert_same_result(expected, part);
}

START_TEST(each_gives_what_it_gives_alone_in_any_order) {
    write_run();
    for (int count = 2; count <= LISTED; count++) {
        struct trial trial = {1 + count % 2, .interrupted = count == LISTED && _i == 0};
        json_t *together = run_list(LIST, _i, count, trial, "start=0");
        for (int k = 0; k < count; k++) {
            assert_is_part(run_list(LIST, (_i + k) % LISTED, 1, (struct trial){0}, "start=0"),
                           together);
        }
    }
}

START_TEST(series_of_one_name_stay_apart) {
    static const struct listed_analysis list[LISTED] = {
        {"lindemann", "per_frame=true&per_atom_per_frame=true&every=7"},
        {"structure", "per_frame=true&per_atom_per_frame=true&every=2"}};
    write_run();
    json_t *together =
        run_list(list, 0, 2, (struct trial){2, .interrupted = true, .keep_as = "kept"}, "start=0");
    assert_is_part(run_list(list, 0, 1, (struct trial){0}, "start=0"), together);
    assert_is_part(run_list(list, 1, 1, (struct trial){0}, "start=0"), together);
    struct stat status;
    ck_assert_int_eq(stat("kept/structure.per_frame.q6.spool", &status), 0);
    ck_assert_int_eq(status.st_size, FRAMES / 2 * sizeof(double));
    assert_problem(run_list(list, 0, 2, (struct trial){.merge = {"kept", "kept"}}, "start=0"),
                   "impossible_request", "continue_from");
}

START_TEST(a_list_is_continued_and_merged_as_its_analyses_are) {
    write_run();
    /* Parts of a bulk crystal that were unwrapped apart would not fit together. */
    const struct listed_analysis list[LISTED] = {
        {"lindemann", "per_atom=true&window=6&boundary=minimum_image"}, LIST[1], LIST[2], LIST[3]};
    json_t *continued[LISTED + 1], *merged[LISTED + 1];
    for (int k = 0; k <= LISTED; k++) {
        int first = k % LISTED, count = k < LISTED ? 1 : LISTED;
        run_list(LIST, first, count, (struct trial){.keep_as = "a"}, "stop=31");
        continued[k] =
            run_list(LIST, first, count, (struct trial){.continue_from = "a"}, "start=31");
        run_list(list, first, count, (struct trial){.keep_as = "b"}, "stop=36");
        run_list(list, first, count, (struct trial){.keep_as = "c"}, "start=36");
        merged[k] = run_list(list, first, count, (struct trial){.merge = {"b", "c"}}, "start=0");
    }
    for (int k = 0; k < LISTED; k++) {
        ck_assert_int_eq(integer_at(merged[k], "frames"), FRAMES);
        assert_is_part(continued[k], continued[LISTED]);
        assert_is_part(merged[k], merged[LISTED]);
    }
    /* 30 frames end a window of 6, but not one of 4. */
    run_list(list, 0, LISTED, (struct trial){.keep_as = "d"}, "stop=30");
    assert_problem(run_list(list, 0, LISTED, (struct trial){.merge = {"d", "c"}}, "start=0"),
                   "impossible_request", "inside a window of 12");
    assert_problem(run_list(LIST, 0, 2, (struct trial){.continue_from = "a"}, "start=31"),
                   "impossible_request", "not of lindemann+structure");
}

START_TEST(the_source_is_read_once) {
    write_run();
    size_t opened = 0;
    json_t *result = run_list(LIST, 0, LISTED, (struct trial){2, .opened = &opened}, "start=0");
    ck_assert_int_eq(integer_at(result, "rdf/frames"), FRAMES);
    ck_assert_int_eq(integer_at(result, "provenance/passes"), 1);
    ck_assert_uint_eq(opened, 1);
}

/* The list needs what any of its analyses needs. */
START_TEST(one_analysis_that_follows_atoms_holds_the_list_to_them) {
    static const struct listed_analysis list[LISTED] = {
        {"rdf", "r_max=1"}, {"neighbours", "cutoff=1"}, {"structure", "cutoff=1&per_atom=true"}};
    write_text("a.xyz", "2\n\nCu 0 0 0\nCu 0 0 0.5\n1\n\nCu 0 0 0\n");
    ck_assert_int_eq(integer_at(run_list(list, 0, 2, (struct trial){0}, "start=0"), "rdf/frames"),
                     2);
    assert_problem(run_list(list, 0, 3, (struct trial){0}, "start=0"), "atoms_changed",
                   "values for each atom");
}

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, each_gives_what_it_gives_alone_in_any_order, 0, LISTED);
    tcase_add_test(tests, series_of_one_name_stay_apart);
    tcase_add_test(tests, a_list_is_continued_and_merged_as_its_analyses_are);
    tcase_add_test(tests, the_source_is_read_once);
    tcase_add_test(tests, one_analysis_that_follows_atoms_holds_the_list_to_them);
}
