#include "api/request.h"

#include "api/text.h"
#include "core/driver/split.h"

#include <math.h>
#include <stdlib.h>

#define FIELD(member) offsetof(struct request, member)

/* What each job of a series has of its own. */
static const struct parameter job_parameters[] = {
    {"path", PARAMETER_TEXT, FIELD(path),
     "A file under a data root: absolute, or relative to a root. A * joins files in natural number "
     "order."},
    {"trajectory", PARAMETER_TEXT, FIELD(trajectory), "The id of an upload."},
    {"url", PARAMETER_TEXT, FIELD(url), "An http or https URL on a host that --allow-url lists."},
    {"name", PARAMETER_TEXT, FIELD(name), "The file name of a body, for messages and detection."},
    {"format", PARAMETER_TEXT, FIELD(format),
     "Overrides detection, which goes by content first and name second."},
    {"start", PARAMETER_INTEGER, FIELD(read.slice.start), "The first frame used, from 0.", "0",
     .max = INFINITY},
    {"stop", PARAMETER_INTEGER, FIELD(read.slice.stop), "The frame before which to stop.",
     .absent = -1, .max = INFINITY},
    {"step", PARAMETER_INTEGER, FIELD(read.slice.step), "Uses one frame in this many.", "1",
     .min = 1, .max = INFINITY},
    {"threads", PARAMETER_INTEGER, FIELD(threads),
     "The most threads to use. The default, and the limit, is the daemon's --threads.", .min = 1,
     .max = 4096},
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

static const struct parameter atom_parameters[] = {
    {"topology", PARAMETER_TEXT, FIELD(topology),
     "A path or an upload's id: a file that gives the atoms' types.", .may_differ = true},
    {"types", PARAMETER_TEXTS, FIELD(read.selection.types),
     "Keeps only atoms with one of these names or type numbers."},
    {"ids", PARAMETER_RANGES, FIELD(read.selection.ids),
     "Keeps only atoms with these ids, such as 1-100,205."},
    {"cell", PARAMETER_NUMBERS, FIELD(read.cell),
     "3 lengths, 3 lengths and 3 angles, or 3 vectors; overrides the file's cell.",
     .may_differ = true},
    {"periodic", PARAMETER_CHOICE, FIELD(read.periodic),
     "The periodic axes. The default is what the file says.", .absent = AXES_FROM_FILE,
     .choices = axes_names},
    {0}};

const struct parameter *request_table(const struct analysis *analysis, size_t index) {
    return index == 0 ? analysis->parameters : index == 1 ? atom_parameters : job_parameters;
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
    const struct parameter *tables[] = {analysis->parameters, atom_parameters, job_parameters};
    const char *name;
    json_t *value;
    json_object_foreach(given, name, value) {
        const struct parameter *parameter =
            parameter_find_or_suggest(tables, REQUEST_TABLES, analysis->name, name, fault);
        json_t *settled = parameter ? parameter_settle(parameter, value, fault) : NULL;
        if (!settled) {
            return false;
        }
        json_decref(settled);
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

static bool check_reading(struct request *request, struct fault *fault) {
    struct number_list numbers = request->read.cell;
    struct cell cell;
    if (numbers.count > 0 && !cell_from_numbers(&cell, numbers.items, numbers.count)) {
        return FAIL_INVALID(fault, "cell",
                            "cell must be 3 lengths, 3 lengths and 3 angles in degrees, or 9 "
                            "components; these %zu numbers form no cell",
                            numbers.count);
    }
    return format_choose(request->format, &request->read.format, fault);
}

static bool settle_all(struct request *request, json_t *given, struct fault *fault) {
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        const struct parameter *table = request_table(request->analysis, t);
        for (const struct parameter *row = table; row->name; row++) {
            json_t *value = parameter_settle(row, json_object_get(given, row->name), fault);
            if (!value || (json_object_set_new(request->parameters, row->name, value) != 0 &&
                           !FAIL_MEMORY(fault))) {
                return false;
            }
        }
        if (!parameters_fill(table, request->parameters, t == 0 ? request->options : request,
                             fault)) {
            return false;
        }
    }
    return true;
}

bool request_open(struct request *request, const struct analysis *analysis, json_t *given,
                  bool has_body, struct fault *fault) {
    *request = (struct request){.analysis = analysis,
                                .parameters = json_object(),
                                .options = calloc(1, analysis->options_size)};
    bool ok = (request->options || FAIL_MEMORY(fault)) &&
              request_check_each(analysis, given, fault) && settle_all(request, given, fault) &&
              check_reading(request, fault) &&
              (!analysis->check || analysis->check(request->options, fault)) &&
              check_source(request, has_body, fault) && check_merge(request, fault);
    if (!ok) {
        request_close(request);
    }
    return ok;
}

void request_close(struct request *request) {
    for (size_t t = 0; request->analysis && t < REQUEST_TABLES; t++) {
        parameters_free(request_table(request->analysis, t), t == 0 ? request->options : request);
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

bool request_inherit(const struct analysis *analysis, json_t *given, const char *other_id,
                     const json_t *asked, const json_t *used, struct fault *fault) {
    for (size_t t = 0; t + 1 < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            json_t *own = json_object_get(given, row->name);
            json_t *theirs = json_object_get(asked, row->name);
            if (own && row->may_differ) {
                continue;
            }
            json_t *settled = parameter_settle(row, own ? own : theirs, fault);
            bool same = settled && (!own || json_equal(settled, theirs) ||
                                    json_equal(settled, json_object_get(used, row->name)) ||
                                    fail_differs(row->name, settled, other_id, theirs, fault));
            json_decref(settled);
            if (!same) {
                return false;
            }
            if (!own) {
                json_object_set(given, row->name, theirs);
            }
        }
    }
    return true;
}

struct run_setup request_setup(const struct request *request) {
    return (struct run_setup){.analysis = request->analysis,
                              .options = request->options,
                              .read = request->read,
                              .split = request->split,
                              .origin = request->merge.count     ? RUN_MERGE
                                        : request->continue_from ? RUN_CONTINUE
                                                                 : RUN_FRESH};
}
