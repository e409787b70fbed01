/* The library gives the daemon's result, key for key and bit for bit. */
#include "tests/http/support/daemon.h"
#include "core/base/common.h"
#include "tests/unit/library/using.h"

#include <math.h>
#include <stdlib.h>

#define DATA SOURCE_ROOT "/tests/data/"

static const struct {
    const char *analysis, *path, *query;
    bool also_from_memory; /* the path is the sample's */
} jobs[] = {
    {"lindemann", SAMPLE, "window=10&temperature=500,1200&shells=3&per_atom=true", true},
    {"lindemann", SAMPLE, "per_frame=true&per_atom_per_frame=true&every=9&cutoff=3.1", true},
    {"neighbours", SAMPLE, "cutoff=3.1&per_atom=true&per_frame=true", true},
    {"neighbours", SAMPLE, "k=12", true},
    {"neighbours", SAMPLE, "cutoff=3.1&ids=90,5-60&per_atom=yes", true},
    {"rdf", SAMPLE, "r_max=8&partials=true", true},
    {"structure", SAMPLE, "per_atom=true&per_frame=true&per_atom_per_frame=true&every=50", true},
    {"lindemann", SAMPLE, "start=100&stop=160&step=2&window=30&boundary=none"},
    {"lindemann", DATA "alloy-unwrapped.lammpstrj", "per_atom=true"},
    {"lindemann", DATA "alloy-hdf5.nc", "periodic=xy"},
    {"neighbours", DATA "alloy.extxyz.bz2", "cutoff=1.5&pairs=true&start=1&types=Cu"},
    {"neighbours", DATA "alloy-lammps.xyz", "cutoff=2&cell=4,5,6&format=xyz"},
    {"msd", SAMPLE, "fit=2,8&frame_time=0.5&per_atom=true&per_frame=true", true},
    {"neighbours", SAMPLE, "stop=3&voronoi=true&min_face=0.01&per_atom=true&pairs=true"},
    {"neighbours", DATA "alloy.extxyz", "cutoffs=Cu-Cu:3"},
    {"structure", DATA "alloy.extxyz.bz2", "cutoff=auto&start=1"},
    {"rdf", DATA "alloy.xtc", "topology=alloy.gro&type_a=Zn&normalization=density"},
    {"rdf", DATA "alloy.dcd", "method=hybrid&cutoff=0.8&bins=10"},
};

/* Gives numbers as numbers, and anything else as text. */
static void set_typed(trajd_analysis *analysis, const char *name, char *text) {
    double numbers[9] = {1};
    size_t count = strcmp(text, "true") == 0;
    char *at = text;
    for (; *at >= '0' && *at <= '9'; at += *at == ',') {
        numbers[count++] = strtod(at, &at);
    }
    if (count && *at != '-') {
        trajd_set_numbers(analysis, name, numbers, count);
    } else {
        trajd_set_text(analysis, name, text);
    }
}

static trajd_analysis *analysis_for(int job, bool as_text) {
    trajd_analysis *analysis = trajd_new(jobs[job].analysis);
    char *copy = strdup(jobs[job].query);
    for (char *rest = copy, *setting; (setting = strsep(&rest, "&"));) {
        const char *name = strsep(&setting, "=");
        if (as_text) {
            trajd_set_text(analysis, name, setting);
        } else {
            set_typed(analysis, name, setting);
        }
    }
    free(copy);
    return analysis;
}

/* Reads the sample with no help from the library, and asks for results on the way. */
static void feed_sample(trajd_analysis *analysis) {
    enum { ATOMS = 141, HEADER_LINES = 9 };
    double positions[ATOMS][3];
    const char *names[ATOMS];
    char *text = read_whole(SAMPLE, NULL), *rest = text;
    for (int frame = 0; rest && *rest; frame++) {
        for (int line = 0; line < HEADER_LINES; line++) {
            strsep(&rest, "\n");
        }
        for (int atom = 0; atom < ATOMS; atom++) {
            char *line = strsep(&rest, "\n");
            strsep(&line, " ");
            names[atom] = strsep(&line, " ");
            for (int axis = 0; axis < 3; axis++) {
                positions[atom][axis] = strtod(line, &line);
            }
        }
        trajd_add_frame(analysis, FRAME(ATOMS, positions[0], (double[9]){40, [4] = 40, [8] = 40},
                                        .names = names));
        if (frame % 37 == 20) {
            ck_assert_double_gt(trajd_value(analysis), 0);
            trajd_result_free(result_of(analysis));
        }
    }
    free(text);
}

/* The daemon writes a float with only the digits that a float needs. */
static void assert_same_number(const char *key, double value, const json_t *expected) {
    double number = json_number_value(expected);
    if (!(json_is_null(expected) ? isnan(value) : value == number || value == (float)number)) {
        ck_abort_msg("%s has %.17g, and the daemon's %.17g", key, value, number);
    }
}

static void assert_same_array(const trajd_result *result, const char *key, const json_t *expected) {
    size_t rows = json_array_size(expected), columns = json_array_size(json_array_get(expected, 0));
    const double *values = array_of(result, key, rows, max_size(1, columns));
    for (size_t row = 0; row < rows; row++) {
        const json_t *item = json_array_get(expected, row);
        for (size_t column = 0; column < max_size(1, columns); column++) {
            assert_same_number(key, *values++, columns ? json_array_get(item, column) : item);
        }
    }
}

/* Returns how many keys it compared. */
static size_t compare(const trajd_result *result, const char *prefix, json_t *object) {
    size_t keys = 0;
    const char *name;
    json_t *value;
    json_object_foreach(object, name, value) {
        const char *key = text_of("%s%s", prefix, name);
        keys += json_is_object(value) ? compare(result, text_of("%s.", key), value) : 1;
        if (json_is_array(value)) {
            assert_same_array(result, key, value);
        } else if (json_is_string(value)) {
            ck_assert_pstr_eq(trajd_result_text(result, key), json_string_value(value));
        } else if (!json_is_object(value)) {
            assert_same_number(key, trajd_result_number(result, key), value);
        }
    }
    return keys;
}

static void assert_gives(trajd_analysis *analysis, json_t *expected) {
    trajd_result *result = finish(analysis);
    size_t keys = 0;
    const char *key;
    for (size_t index = 0; (key = trajd_result_key(result, index)); index++) {
        keys += strncmp(key, "parameters.", strlen("parameters.")) != 0;
    }
    ck_assert_uint_eq(compare(result, "", expected), keys);
    trajd_result_free(result);
}

START_TEST(the_result_is_the_daemons) {
    shell(NULL, "cp '" DATA "alloy.gro' . && cp alloy.gro data/");
    START(NULL);
    const char *answer =
        shell(NULL, text_of("curl -sS --fail-with-body -T '%s' \"$URL/v1/%s?%s\" | jq -c '"
                            "del(.job, .analysis, .partial, .parameters, .source, .provenance) | "
                            ".warnings |= (map({(.code): .message}) | add // {})'",
                            jobs[_i].path, jobs[_i].analysis, jobs[_i].query));
    json_t *expected = json_keep(json_loads(answer, 0, NULL));
    ck_assert_msg(json_find(expected, "frames"), "%.500s", answer);

    trajd_analysis *analysis = analysis_for(_i, false);
    trajd_set_number(analysis, "threads", 2);
    trajd_add_file(analysis, jobs[_i].path);
    assert_gives(analysis, expected);
    if (jobs[_i].also_from_memory) {
        analysis = analysis_for(_i, true);
        feed_sample(analysis);
        assert_gives(analysis, expected);
    }
}
END_TEST

START_TEST(a_log_is_a_path_in_the_library) {
    write_text("data/ramp.csv", "step,T (K)\n0,1500\n279000,2200\n");
    START(NULL);
    json_t *expected = json_keep(json_loads(
        shell(NULL, "curl -sS -T " SAMPLE " \"$URL/v1/melting?thermo=ramp.csv\""), 0, NULL));
    trajd_analysis *analysis = trajd_new("melting");
    trajd_set_text(analysis, "thermo", "data/ramp.csv");
    trajd_add_file(analysis, SAMPLE);
    trajd_result *result = finish(analysis);
    ck_assert_double_gt(trajd_result_number(result, "melting_temperature"), 1500);
    ck_assert_double_eq_tol(trajd_result_number(result, "melting_temperature"),
                            number_at(expected, "melting_temperature"), 1e-9);
    trajd_result_free(result);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, a_log_is_a_path_in_the_library);
    tcase_add_loop_test(tests, the_result_is_the_daemons, 0, COUNT_OF(jobs));
}
