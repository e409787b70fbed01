#include "api/client/show.h"

#include "api/client/grid.h"
#include "api/client/terminal.h"
#include "api/results/view.h"
#include "api/text.h"
#include "core/base/common.h"

#include <math.h>
#include <stdarg.h>

/* Longer tables are left to --json and -o. */
enum { MAX_ROWS_SHOWN = 40 };

double number_in(const json_t *tree, const char *path) {
    const json_t *value = value_at(tree, path);
    return json_is_number(value) ? json_number_value(value) : NAN;
}

const char *string_in(const json_t *tree, const char *path) {
    const char *text = json_string_value(value_at(tree, path));
    return text ? text : "";
}

PRINTF_LIKE(2, 3) static void show_line(const char *name, const char *format, ...) {
    char text[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    printf("%-17s", name);
    print_plain(stdout, text);
    putchar('\n');
}

/* Takes the rows. */
static void show_rows(json_t *rows) {
    size_t count = json_array_size(rows);
    while (json_array_size(rows) > MAX_ROWS_SHOWN) {
        json_array_remove(rows, json_array_size(rows) - 1);
    }
    if (count > 1) {
        putchar('\n');
        grid_print(rows);
    }
    if (count > MAX_ROWS_SHOWN) {
        printf("and %zu more rows\n", count - MAX_ROWS_SHOWN);
    }
    json_decref(rows);
}

static void show_melting(const json_t *melting) {
    const char *name = strcmp(string_in(melting, "direction"), "freezing") ? "Melts" : "Freezes";
    if (isnan(number_in(melting, "temperature"))) {
        show_line(name, "at frame %.1f, over %.3g frames", number_in(melting, "frame"),
                  number_in(melting, "width"));
    } else {
        show_line(name, "at T = %.4g, over %.3g (frame %.1f)", number_in(melting, "temperature"),
                  number_in(melting, "temperature_width"), number_in(melting, "frame"));
    }
    show_line("", "the index steps from %.3g to %.3g", number_in(melting, "index_before"),
              number_in(melting, "index_after"));
}

static void show_lindemann(const json_t *summary) {
    show_line("Lindemann index", "%.6g", number_in(summary, "index"));
    show_line("Boundary", "%s", string_in(summary, "boundary"));
    const json_t *melting = value_at(summary, "melting"), *shells = value_at(summary, "shells");
    if (json_is_object(melting)) {
        show_melting(melting);
    } else if (melting) {
        show_line("Melts", "no transition found");
    }
    json_t *rows = json_array(), *index;
    const char *type;
    json_object_foreach(json_object_get(summary, "by_type"), type, index) {
        json_array_append_new(rows, json_pack("{s:s, s:O}", "type", type, "index", index));
    }
    show_rows(rows);
    rows = json_array();
    size_t s;
    json_array_foreach(value_at(shells, "index"), s, index) {
        json_array_append_new(
            rows, json_pack("{s:I, s:O?, s:O?, s:O}", "shell", (json_int_t)s + 1, "radius",
                            json_array_get(value_at(shells, "radius"), s), "atoms",
                            json_array_get(value_at(shells, "atoms"), s), "index", index));
    }
    show_rows(rows);
}

static void show_neighbours(const json_t *summary) {
    const json_t *distances = value_at(summary, "kth_distance");
    json_t *rows = json_array(), *around, *value;
    size_t k;
    json_array_foreach(distances, k, value) {
        json_array_append_new(rows,
                              json_pack("{s:I, s:O}", "k", (json_int_t)k + 1, "distance", value));
    }
    if (distances) {
        show_line("Nearest", "at a mean distance of %.6g",
                  json_number_value(json_array_get(distances, 0)));
    } else {
        show_line("Neighbours", "%.6g on average within %g, from %.0f to %.0f",
                  number_in(summary, "mean"), number_in(summary, "parameters/cutoff"),
                  number_in(summary, "min"), number_in(summary, "max"));
    }
    const char *centre, *type;
    json_object_foreach(json_object_get(summary, "by_type"), centre, around) {
        json_object_foreach(around, type, value) {
            json_array_append_new(rows, json_pack("{s:s, s:s, s:O}", "centre", centre, "neighbour",
                                                  type, "mean", value));
        }
    }
    show_rows(rows);
}

static json_t *last_of(const json_t *list) {
    return json_array_get(list, json_array_size(list) - 1);
}

/* The entry of the array `key` in the bin where g is highest; NULL with no g, or no pair. */
static json_t *at_peak(const json_t *summary, const char *key) {
    const json_t *g = value_at(summary, "g"), *value;
    size_t bin, peak = SIZE_MAX;
    json_array_foreach(g, bin, value) {
        peak = json_number_value(value) > json_number_value(json_array_get(g, peak)) ? bin : peak;
    }
    return json_array_get(value_at(summary, key), peak);
}

static void show_rdf(const json_t *summary) {
    double r_max = number_in(summary, "parameters/r_max");
    show_line("Bins", "%.0f, out to r = %.6g", number_in(summary, "parameters/bins"), r_max);
    if (at_peak(summary, "g")) {
        show_line("Highest peak", "g = %.4g at r = %.4g", json_number_value(at_peak(summary, "g")),
                  json_number_value(at_peak(summary, "r")));
    }
    show_line("Coordination", "%.6g within r = %.6g",
              json_number_value(last_of(value_at(summary, "coordination"))), r_max);
}

static const struct {
    const char *analysis;
    void (*show)(const json_t *summary);
} showers[] = {{"lindemann", show_lindemann}, {"neighbours", show_neighbours}, {"rdf", show_rdf}};

void show_result(const char *source, const json_t *summary) {
    double frames = number_in(summary, "frames");
    show_line("Source", "%s: %.0f atoms, %.0f frame%s%s", source, number_in(summary, "atoms"),
              frames, frames == 1 ? "" : "s",
              json_is_true(value_at(summary, "partial")) ? " so far" : "");
    show_line("Job", "%s, %.2f s", string_in(summary, "job"),
              number_in(summary, "provenance/seconds"));
    for (size_t s = 0; s < COUNT_OF(showers); s++) {
        if (strcmp(showers[s].analysis, string_in(summary, "analysis")) == 0) {
            showers[s].show(summary);
        }
    }
    const json_t *name;
    size_t n, shown = 0;
    json_array_foreach(value_at(summary, "left_out"), n, name) {
        if (span_is_among(span_of(string_in(name, "")),
                          "per_atom per_frame per_atom_per_frame pairs partials")) {
            printf("%s%s",
                   shown++ ? ", " : "\nWith --json or -o there is also: ", string_in(name, ""));
        }
    }
    fputs(shown ? "\n" : "", stdout);
}

void show_warnings(const char *source, const json_t *summary) {
    if (json_is_true(value_at(summary, "partial"))) {
        complain("%s: warning: this is a partial result, of the first %.0f frames", source,
                 number_in(summary, "frames"));
    }
    const json_t *warning;
    size_t w;
    json_array_foreach(value_at(summary, "warnings"), w, warning) {
        complain("%s: warning: %s (%s)", source, string_in(warning, "message"),
                 string_in(warning, "code"));
    }
}

static void set_cell(json_t *row, const char *key, const json_t *value) {
    json_object_set(row, key, value ? (json_t *)value : json_null());
}

json_t *row_of_result(const char *source, const json_t *summary) {
    static const char *const columns[][2] = {{"atoms", "atoms"},
                                             {"frames", "frames"},
                                             {"index", "index"},
                                             {"transition", "melting/direction"},
                                             {"at_frame", "melting/frame"},
                                             {"at_temperature", "melting/temperature"},
                                             {"mean", "mean"},
                                             {"min", "min"},
                                             {"max", "max"}};
    json_t *row = json_pack("{s:o}", "source", json_text(source));
    for (size_t c = 0; c < COUNT_OF(columns); c++) {
        set_cell(row, columns[c][0], value_at(summary, columns[c][1]));
    }
    set_cell(row, "kth_distance", last_of(value_at(summary, "kth_distance")));
    set_cell(row, "peak_r", at_peak(summary, "r"));
    set_cell(row, "peak_g", at_peak(summary, "g"));
    set_cell(row, "coordination", last_of(value_at(summary, "coordination")));
    set_cell(row, "job", value_at(summary, "job"));
    return row;
}

const char *job_title(const json_t *job) {
    static const char *const keys[] = {"label", "path", "name", "url", "trajectory"};
    const json_t *parameters = json_object_get(job, "parameters");
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        if (json_text_of(parameters, keys[k])) {
            return json_text_of(parameters, keys[k]);
        }
    }
    return json_is_array(json_object_get(parameters, "merge")) ? "(merged jobs)" : "(unnamed)";
}

struct frames_text describe_frames(const json_t *job) {
    struct frames_text frames;
    double done = number_in(job, "progress/frames_done");
    double total = number_in(job, "progress/frames_total");
    if (isnan(total)) {
        snprintf(frames.text, sizeof frames.text, "%.0f frames", done);
    } else {
        snprintf(frames.text, sizeof frames.text, "%.0f of %.0f frames", done, total);
    }
    return frames;
}

static json_t *percent_done(const json_t *job) {
    double fraction = number_in(job, "progress/fraction");
    return isnan(fraction) ? json_null() : json_sprintf("%3.0f%%", floor(100 * fraction));
}

void show_job(const json_t *job) {
    show_line("Job", "%s, %s of %s", string_in(job, "id"), string_in(job, "analysis"),
              job_title(job));
    show_line("State", "%s", string_in(job, "state"));
    double fraction = number_in(job, "progress/fraction");
    if (isnan(fraction)) {
        show_line("Progress", "%s", describe_frames(job).text);
    } else {
        show_line("Progress", "%.0f%%, %s", floor(100 * fraction), describe_frames(job).text);
    }
    if (number_in(job, "progress/eta_seconds") > 0) {
        show_line("Time left", "about %.0f s", ceil(number_in(job, "progress/eta_seconds")));
    }
    if (!isnan(number_in(job, "progress/value"))) {
        show_line("Value", "%.6g", number_in(job, "progress/value"));
    }
    static const char *const texts[][2] = {
        {"Created", "created"}, {"Ended", "ended"}, {"Error", "error/detail"}};
    for (size_t t = 0; t < COUNT_OF(texts); t++) {
        if (*string_in(job, texts[t][1])) {
            show_line(texts[t][0], "%s", string_in(job, texts[t][1]));
        }
    }
}

json_t *row_of_job(const json_t *job) {
    return json_pack("{s:s, s:s, s:s, s:o, s:O?, s:o, s:s}", "job", string_in(job, "id"),
                     "analysis", string_in(job, "analysis"), "state", string_in(job, "state"),
                     "done", percent_done(job), "value", value_at(job, "progress/value"), "created",
                     json_sprintf("%.19sZ", string_in(job, "created")), "source", job_title(job));
}
