/* The tables, figures and trajectories of melting, held against the JSON result and the source. */
#include "tests/http/support/exported.h"

#include <stdio.h>

enum { SUPPORT_ATOMS = 16, LOST_ID = 15, LOST_FROM = 200 };

/* The sample, with odd ids in falling order and a frozen sheet with even ids among them. One atom
 * is lost. */
static void write_untidy_run(void) {
    FILE *sample = fopen(SAMPLE, "r"), *file = fopen("data/run.lammpstrj", "w");
    ck_assert(sample && file);
    char lines[150][100];
    for (int frame = 0; frame < 280; frame++) {
        for (int line = 0; line < 150; line++) {
            ck_assert_ptr_nonnull(fgets(lines[line], sizeof *lines, sample));
        }
        fprintf(file, "%s%s%s%d\n", lines[0], lines[1], lines[2],
                141 + SUPPORT_ATOMS - (frame >= LOST_FROM));
        for (int line = 4; line < 9; line++) {
            fputs(lines[line], file);
        }
        for (int atom = 140; atom >= 0; atom--) {
            if (frame < LOST_FROM || 2 * atom + 1 != LOST_ID) {
                fprintf(file, "%d%s", 2 * atom + 1, strchr(lines[9 + atom], ' '));
            }
        }
        for (int atom = 0; atom < SUPPORT_ATOMS; atom++) {
            fprintf(file, "%d C %d %d -19\n", 100 + 2 * atom, 3 * (atom % 4), 3 * (atom / 4));
        }
    }
    ck_assert(fclose(sample) == 0 && fclose(file) == 0);
}

static size_t place_of_id(const json_t *result, double id) {
    const json_t *ids = json_at(result, "ids");
    size_t place = 0;
    while (place < json_array_size(ids) && json_number_value(json_array_get(ids, place)) != id) {
        place++;
    }
    return place;
}

/* An atom that the result lacks, or has no value for, is exported with -1. */
static void assert_atoms(const json_t *frame, const char *column, const json_t *result,
                         const char *path) {
    const json_t *values = json_at(result, path), *ids = json_at(frame, "id");
    for (size_t atom = 0; atom < json_array_size(ids); atom++) {
        double id = json_number_value(json_array_get(ids, atom));
        const json_t *value = json_array_get(values, place_of_id(result, id));
        double exported = json_number_value(json_array_get(json_at(frame, column), atom));
        if (exported != (json_is_number(value) ? json_number_value(value) : -1)) {
            ck_abort_msg("%s of atom %g is %g, unlike %s", column, id, exported, path);
        }
    }
}

START_TEST(each_window_is_exported_at_its_middle_with_each_atoms_values) {
    write_untidy_run();
    START(NULL);
    const int start = _i ? 31 : 0, step = _i ? 3 : 1;
    json_t *result = run(text_of("melting?path=run.lammpstrj&per_atom=true&window=%d&start=%d"
                                 "&stop=270&step=%d",
                                 _i ? 6 : 15, start, step));
    ck_assert(has_warning(result, "atoms_frozen") && has_warning(result, "atoms_lost"));
    save(result, "a.extxyz", "");
    save(result, "a.lammpstrj", "start=3&stop=4");
    json_t *files = read_back("a.extxyz a.lammpstrj data/run.lammpstrj");
    json_t *source = json_object_get(files, "data/run.lammpstrj");
    size_t windows = length_at(result, "curve/frame");
    ck_assert_uint_eq(length_at(files, "a.extxyz"), windows);
    for (size_t w = 0; w < windows; w++) {
        const json_t *frame = json_at(files, text_of("a.extxyz/%zu", w));
        double middle = number_at(result, text_of("curve/frame/%zu", w));
        int used = start + step * (int)((middle - start) / step);
        ck_assert_msg(
            json_equal(json_at(frame, "positions"), json_at(source, text_of("%d/positions", used))),
            "window %zu is not at frame %d", w, used);
        ck_assert_uint_eq(length_at(frame, "id"), 141 + SUPPORT_ATOMS - (used >= LOST_FROM));
        assert_atoms(frame, "solid", result, text_of("per_atom_per_window/solid/%zu", w));
        assert_atoms(frame, "lindemann", result, text_of("per_atom_per_window/lindemann/%zu", w));
        assert_atoms(frame, "melts_at", result, "per_atom/melts_at");
    }
    const json_t *solid = json_at(files, "a.extxyz/3");
    ck_assert(json_equal(json_at(files, "a.lammpstrj/0/lindemann"), json_at(solid, "lindemann")));
    /* In order of id, the first of the sheet follows 50 of the particle's atoms. */
    ck_assert_double_eq(number_at(solid, "id/50"), 100);
    ck_assert_double_eq(number_at(solid, "lindemann/50"), -1);
    ck_assert_double_eq_tol(number_at(solid, "lindemann/51"), 0.08, 0.07);
    ck_assert_double_eq_tol(number_at(solid, "melts_at/51"), 150, 40);
}
END_TEST

START_TEST(tables_hold_the_result) {
    write_untidy_run();
    START(NULL);
    json_t *result =
        run("melting?path=run.lammpstrj&per_atom=true&temperature=500,1200&start=20&window=13");
    save(result, "curve.csv", "");
    const char *const tables[] = {"transitions", "profile", "per_atom", "per_atom_per_window"};
    for (size_t t = 0; t < sizeof tables / sizeof *tables; t++) {
        save(result, text_of("%s.csv", tables[t]), text_of("table=%s", tables[t]));
    }
    json_t *files = read_back("*.csv");
    size_t atoms = length_at(result, "ids"), layers = length_at(result, "profile/depth");
    size_t windows = length_at(result, "curve/frame"), rows = windows * atoms;
    assert_plain_column(files, "curve.csv/temperature", result, "curve/temperature");
    assert_plain_column(files, "curve.csv/solid", result, "curve/solid");
    assert_column(files, "transitions.csv/temperature_high", result, "transitions/0/temperatures/1",
                  1, 1);
    assert_column(files, "profile.csv/depth", result, "profile/depth", 1, windows * layers);
    assert_column(files, "profile.csv/lindemann", result, "profile/lindemann", 1, windows * layers);
    assert_plain_column(files, "per_atom.csv/melts_at", result, "per_atom/melts_at");
    assert_column(files, "per_atom_per_window.csv/frame", result, "curve/frame", atoms, rows);
    assert_column(files, "per_atom_per_window.csv/id", result, "ids", 1, rows);
    assert_column(files, "per_atom_per_window.csv/solid", result, "per_atom_per_window/solid", 1,
                  rows);
}
END_TEST

/* The curve is that of the result's windows from `first` to `last`. */
static void assert_leg(const json_t *curve, const json_t *result, size_t first, size_t last) {
    ck_assert_uint_eq(json_array_size(curve), last + 1 - first);
    for (size_t w = first; w <= last; w++) {
        const json_t *point = json_array_get(curve, w - first);
        ck_assert_double_eq_tol(number_at(point, "0"),
                                number_at(result, text_of("curve/temperature/%zu", w)), 0.5);
        ck_assert_double_eq_tol(number_at(point, "1"),
                                number_at(result, text_of("curve/solid/%zu", w)), 0.002);
    }
}

START_TEST(heating_and_cooling_are_drawn_apart_with_each_transition) {
    shell(NULL, "split -d -a 3 -l 150 '" SAMPLE "' frame. && "
                "cat frame.* $(ls -r frame.*) > data/loop.dump");
    START(NULL);
    json_t *result = run("melting?path=loop.dump&ramp=0:500,275:1200,559:300&window=10&start=20"
                         "&stop=540");
    ck_assert_uint_eq(length_at(result, "transitions"), 2);
    save(result, "solid.svg", "plot=solid");
    save(result, "all.svg", "");
    json_t *files = read_back("*.svg");
    assert_leg(json_at(files, "solid.svg/curves/0"), result, 0, 25);
    assert_leg(json_at(files, "solid.svg/curves/1"), result, 25, 51);
    const char *text = text_at(files, "all.svg/text");
    for (int t = 0; t < 2; t++) {
        double at = number_at(result, t ? "freezing_temperature" : "melting_temperature");
        ck_assert_double_eq_tol(number_at(files, text_of("all.svg/marks/%d", t)), at, 0.5);
        ASSERT_CONTAINS(text, text_of("%s at %.0f K", t ? "freezing" : "melting", at));
    }
    const char *const words[] = {"Heating\nCooling", "Temperature (K)", "Local Lindemann index",
                                 "Depth 0 (surface)"};
    for (size_t w = 0; w < sizeof words / sizeof *words; w++) {
        ASSERT_CONTAINS(text, words[w]);
    }
    ck_assert_ptr_null(strstr(text, "energy"));
    expect_problem(422, "impossible_request", "energies", ask(result, ".svg?plot=energy"));
}
END_TEST

START_TEST(axes_have_the_units_that_are_known) {
    shell(NULL, "cp '" SAMPLE "' data/a.dump && cp '" SOURCE_ROOT "/tests/data/alloy.gro' data");
    shell(NULL, "(echo 'T[K] pe[eV]'; seq 0 279 | awk '{print 500 + 2.5 * $1, $1 / 9 - 450}') > "
                "data/a.log");
    START(NULL);
    save(run("melting?path=a.dump&thermo=a.log"), "metal.svg", "");
    save(run("melting?path=a.dump&temperature=0.5,1.2"), "reduced.svg", "");
    save(run("melting?path=alloy.gro&layers=z&window=2"), "planes.svg", "plot=profile");
    json_t *files = read_back("*.svg");
    ASSERT_CONTAINS(text_at(files, "metal.svg/text"), "Potential energy\n (eV/atom)");
    ASSERT_CONTAINS(text_at(files, "metal.svg/text"), "Heat capacity\n (eV/K/atom)");
    ASSERT_CONTAINS(text_at(files, "reduced.svg/text"), "\nTemperature\n");
    ASSERT_CONTAINS(text_at(files, "reduced.svg/text"), "melting at T = 0.");
    ASSERT_CONTAINS(strstr(text_at(files, "planes.svg/text"), "z = "), " Å");
}
END_TEST

START_TEST(jobs_are_overlaid_with_a_table_of_their_answers) {
    shell(NULL, "cp '" SAMPLE "' whole.dump && cp whole.dump data && "
                "awk 'NR % 150 == 4 {$0 = 120} (NR - 1) % 150 < 129' whole.dump > '<part>.dump'");
    START(NULL);
    const char *table =
        shell(NULL, TRAJCTL_PROGRAM " melting whole.dump '<part>.dump' --temperature 500,1200 "
                                    "--server $URL -o both.svg -o solid.json");
    json_t *results = parse(shell(NULL, "cat solid.json")), *whole = json_at(results, "0");
    const char *other = text_at(results, "1/job");
    save(whole, "solid.svg", text_of("plot=solid&with=%s", other));
    json_t *files = read_back("*.svg");
    ASSERT_CONTAINS(table, "atoms  frames  melting_temperature");
    for (size_t r = 0; r < 2; r++) {
        json_t *result = json_array_get(results, r);
        double at = number_at(result, "melting_temperature");
        ASSERT_CONTAINS(
            text_at(files, "both.svg/text"),
            text_of("%s\nMelts at %.0f K", r ? "<part>.dump\n120" : "whole.dump\n141", at));
        ck_assert_double_eq_tol(number_at(files, text_of("both.svg/marks/%zu", r)), at, 0.5);
        assert_leg(json_at(files, text_of("solid.svg/curves/%zu", r)), result, 0,
                   length_at(result, "curve/frame") - 1);
    }

    const char *rdf = text_at(run("rdf?path=whole.dump&stop=1"), "job");
    expect_problem(422, "impossible_request", "not a job of melting",
                   ask(whole, text_of(".svg?with=%s,%s", other, rdf)));
    expect_problem(422, "impossible_request", "cannot share",
                   ask(whole, text_of(".svg?plot=profile&with=%s", other)));
    expect_problem(404, "not_found", "'nothing'", ask(whole, ".svg?with=nothing"));
    expect_problem(400, "invalid_parameter", "10 jobs",
                   ask(whole, ".svg?with=a,b,c,d,e,f,g,h,i,j"));
}
END_TEST

START_TEST(trajctl_answers_in_a_sentence) {
    START(NULL);
    const char *const cases[][2] = {{"--temperature 500,1200", " K).\n"},
                                    {"--temperature 500,1200", "Lindemann index from 0.0"},
                                    {"", "\nMelts at frame 1"},
                                    {"--start 20 --stop 120", "\nStays solid, with no transition."},
                                    {"--start 20 --stop 120", "\nLindemann index  0.0"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        ASSERT_CONTAINS(
            shell(NULL,
                  text_of(TRAJCTL_PROGRAM " melting '" SAMPLE "' --server $URL %s", cases[c][0])),
            cases[c][1]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, each_window_is_exported_at_its_middle_with_each_atoms_values, 0, 2);
    tcase_add_test(tests, tables_hold_the_result);
    tcase_add_test(tests, heating_and_cooling_are_drawn_apart_with_each_transition);
    tcase_add_test(tests, axes_have_the_units_that_are_known);
    tcase_add_test(tests, jobs_are_overlaid_with_a_table_of_their_answers);
    tcase_add_test(tests, trajctl_answers_in_a_sentence);
}
