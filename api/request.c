#include "api/request.h"

#include "api/text.h"
#include "api/url_secrets.h"
#include "core/driver/split.h"
#include "core/parameters/reading.h"

#include <math.h>
#include <stdlib.h>

#define FIELD(member) offsetof(struct request, member)

static const struct parameter source_parameters[] = {
    {"path", PARAMETER_TEXT, FIELD(path),
     "A file under a data root: absolute, or relative to a root. A * joins files in natural number "
     "order."},
    {"trajectory", PARAMETER_TEXT, FIELD(trajectory), "The id of an upload."},
    {"url", PARAMETER_TEXT, FIELD(url), "An http or https URL on a host that --allow-url lists."},
    {"name", PARAMETER_TEXT, FIELD(name), "The file name of a body, for messages and detection."},
    {0}};

static const struct parameter job_parameters[] = {
    {"threads", PARAMETER_INTEGER, FIELD(threads),
     "The most threads to use. The default, and the limit, is the daemon's --threads.", .min = 1,
     .max = MAX_THREADS},
    {"ranks", PARAMETER_INTEGER, FIELD(ranks),
     "MPI ranks, up to the daemon's --max-ranks. Above 1 it needs a daemon with --launcher.", "1",
     .min = 1, .max = 1e6},
    {"split", PARAMETER_CHOICE, FIELD(split),
     "What each of several ranks takes: some of the frames, or some of every frame's pairs.",
     "auto", .choices = split_names},
    {"callback", PARAMETER_TEXT, FIELD(callback),
     "A URL on a host that --allow-url lists, to which the ended job is posted."},
    {"label", PARAMETER_TEXT, FIELD(label), "Your own name for the job."},
    {"store", PARAMETER_FLAG, FIELD(store),
     "With false, a body or URL is analysed as it arrives and none of it is kept.", "true"},
    {"follow", PARAMETER_FLAG, FIELD(follow), "Keeps reading a path that grows."},
    {"idle_seconds", PARAMETER_NUMBER, FIELD(idle_seconds),
     "How long follow and store=false wait for more data.", "600", .max = 1e7, .above_min = true},
    {"continue_from", PARAMETER_TEXT, FIELD(continue_from),
     "Starts from this job's accumulators and settings."},
    {"merge", PARAMETER_TEXTS, FIELD(merge),
     "Combines these jobs' accumulators, in this order, and reads no source."},
    {0}};

const struct parameter *request_table(const struct analysis *analysis, size_t index) {
    const struct parameter *tables[REQUEST_TABLES] = {[TABLE_ANALYSIS] = analysis->parameters,
                                                      [TABLE_ATOMS] = atom_parameters,
                                                      [TABLE_SOURCE] = source_parameters,
                                                      [TABLE_FRAMES] = frame_parameters,
                                                      [TABLE_JOB] = job_parameters};
    return tables[index];
}

/* Returns the struct that a table fills. */
static void *options_of(struct request *request, size_t table) {
    if (table == TABLE_ATOMS || table == TABLE_FRAMES) {
        return &request->read;
    }
    return table == TABLE_ANALYSIS ? request->options : request;
}

const struct parameter *request_find(const struct analysis *analysis, const char *name) {
    const struct parameter *found = NULL;
    for (size_t t = 0; !found && t < REQUEST_TABLES; t++) {
        found = parameter_find(request_table(analysis, t), name);
    }
    return found;
}

const struct analysis *request_take_analysis(json_t *job, struct fault *fault) {
    const char *name = json_text_of(job, "analysis");
    const struct analysis *analysis = name ? analysis_named(name) : NULL;
    if (!analysis) {
        (void)FAIL_INVALID(fault, "analysis", "analysis must be one of %s%s%.40s%s",
                           analysis_list_names().text, name ? ", not '" : "", name ? name : "",
                           name ? "'" : "");
    }
    json_object_del(job, "analysis");
    return analysis;
}

bool request_check_each(const struct analysis *analysis, json_t *given, struct fault *fault) {
    const struct parameter *tables[REQUEST_TABLES];
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        tables[t] = request_table(analysis, t);
    }
    const char *name;
    json_t *value;
    json_object_foreach(given, name, value) {
        const struct parameter *parameter =
            parameter_find_or_suggest(tables, REQUEST_TABLES, analysis->name, name, fault);
        json_t *canonical = parameter ? parameter_canonical(parameter, value, fault) : NULL;
        if (!canonical) {
            return false;
        }
        json_decref(canonical);
    }
    return true;
}

bool request_check_no_daemon(const json_t *given, struct fault *fault) {
    static const char *const names[] = {"trajectory", "url", "callback", "continue_from", "merge"};
    for (size_t n = 0; n < sizeof names / sizeof *names; n++) {
        const json_t *value = json_object_get(given, names[n]);
        if (value && !json_is_null(value)) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, names[n], "%s needs the daemon",
                                  names[n]);
        }
    }
    return true;
}

static bool check_source(const struct request *request, bool has_body, struct fault *fault) {
    const char *names[] = {"a body", "path", "trajectory", "url", "merge"};
    bool given[] = {has_body, request->path, request->trajectory, request->url,
                    request->merge.count > 0};
    const char *found = NULL;
    for (size_t s = 0; s < sizeof given / sizeof *given; s++) {
        if (given[s] && found) {
            return FAIL_INVALID(fault, names[s], "a job has one source, but this has %s and %s",
                                found, names[s]);
        }
        found = given[s] ? names[s] : found;
    }
    if (!found) {
        return FAIL_INVALID(fault, "path",
                            "there is no source: give path, trajectory or url, or send the file as "
                            "the body of /v1/%s with curl -T",
                            request->analysis->name);
    }
    if (request->follow && (!request->path || strchr(request->path, '*'))) {
        return FAIL_INVALID(fault, "follow", "follow needs the path of one file");
    }
    return request->store || has_body || request->url ||
           FAIL_INVALID(fault, "store", "store=false is for a body or a url");
}

static bool check_merge(const struct request *request, struct fault *fault) {
    struct text_list merge = request->merge;
    struct slice slice = request->read.slice;
    if (merge.count == 0) {
        return true;
    }
    if (merge.count > MAX_MERGED_JOBS) {
        return FAIL_INVALID(fault, "merge", "merge takes at most %d jobs at once", MAX_MERGED_JOBS);
    }
    if (request->continue_from || slice.start != 0 || slice.stop >= 0 || slice.step != 1) {
        return FAIL_INVALID(
            fault, "merge",
            "merge reads no frames, so it takes no continue_from, start, stop or step");
    }
    for (size_t a = 0; a < merge.count; a++) {
        for (size_t b = 0; b < a; b++) {
            if (strcmp(merge.items[a], merge.items[b]) == 0) {
                return FAIL_INVALID(fault, "merge", "merge lists the job %.40s twice",
                                    merge.items[a]);
            }
        }
    }
    return true;
}

static bool read_tables(struct request *request, const json_t *given, struct fault *fault) {
    bool ok = true;
    for (size_t t = 0; ok && t < REQUEST_TABLES; t++) {
        ok = parameters_from_json(request_table(request->analysis, t), given,
                                  options_of(request, t), request->parameters, fault);
    }
    return ok;
}

bool request_open(struct request *request, const struct analysis *analysis, json_t *given,
                  bool has_body, struct fault *fault) {
    *request = (struct request){.analysis = analysis,
                                .parameters = json_object(),
                                .options = calloc(1, analysis->options_size)};
    bool ok = (request->options || FAIL_MEMORY(fault)) &&
              request_check_each(analysis, given, fault) && read_tables(request, given, fault) &&
              read_options_complete(&request->read, fault) &&
              (!analysis->check || analysis->check(request->options, fault)) &&
              check_source(request, has_body, fault) && check_merge(request, fault);
    parameters_mask(request->parameters);
    if (!ok) {
        request_close(request);
    }
    return ok;
}

void request_close(struct request *request) {
    for (size_t t = 0; request->analysis && t < REQUEST_TABLES; t++) {
        parameters_free(request_table(request->analysis, t), options_of(request, t));
    }
    free(request->options);
    json_decref(request->parameters);
    *request = (struct request){0};
}

static bool fail_differs(const char *name, const json_t *here, const char *other_id,
                         const json_t *there, struct fault *fault) {
    const size_t flags = JSON_ENCODE_ANY | JSON_COMPACT | JSON_REAL_PRECISION(15);
    char *shown_here = json_dumps(here, flags), *shown_there = json_dumps(there, flags);
    fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, name, 0,
              "the parts must have the same settings, but %s is %.80s here and %.80s in job %s",
              name, shown_here ? shown_here : "null", shown_there ? shown_there : "null", other_id);
    free(shown_here);
    free(shown_there);
    return false;
}

static bool inherit_row(const struct parameter *row, json_t *given, const char *other_id,
                        const json_t *asked, const json_t *used, struct fault *fault) {
    json_t *own = parameter_given(row, given);
    if (own && row->may_differ) {
        return true;
    }
    /* A job that was stored before this parameter existed has its default. */
    json_t *theirs = parameter_canonical(row, json_object_get(asked, row->name), fault);
    json_t *ours = theirs ? parameter_canonical(row, own, fault) : NULL;
    bool ok = ours;
    /* The other job has already made the choice that `auto` leaves open. */
    if (ok && (!own || (row->accepts_auto && json_is_string(ours) && !json_is_null(theirs)))) {
        const char *key = own && !json_object_get(given, row->name) ? row->alias : row->name;
        ok = json_object_set(given, key, theirs) == 0 || FAIL_MEMORY(fault);
    } else if (ok) {
        ok = json_equal(ours, theirs) || json_equal(ours, json_object_get(used, row->name)) ||
             fail_differs(row->name, ours, other_id, theirs, fault);
    }
    json_decref(ours);
    json_decref(theirs);
    return ok;
}

bool request_inherit(const struct analysis *analysis, json_t *given, const char *other_id,
                     const json_t *asked, const json_t *used, struct fault *fault) {
    for (size_t t = TABLE_ANALYSIS; t <= TABLE_ATOMS; t++) {
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            if (!inherit_row(row, given, other_id, asked, used, fault)) {
                return false;
            }
        }
    }
    return true;
}

struct parameter_files request_files(const struct request *request) {
    return files_named(request->analysis->parameters, request->options, &request->read);
}

struct run_setup request_setup(const struct request *request) {
    return (struct run_setup){.analyses = {1, {{request->analysis, request->options}}},
                              .read = request->read,
                              .split = request->split,
                              .origin = request->merge.count     ? RUN_MERGE
                                        : request->continue_from ? RUN_CONTINUE
                                                                 : RUN_FRESH};
}
