/* The routes that give a result as a table, a plot, a trajectory or abridged JSON. */
#include "api/results/csv.h"
#include "api/results/json.h"
#include "api/results/svg.h"
#include "api/text.h"
#include "server/http/routes.h"
#include "server/jobs/control.h"
#include "server/jobs/replay.h"

#include <math.h>

struct choices {
    const struct analysis *analysis;
    const char *view;
    struct frame_range frames;
    struct text_list with; /* The ids of the jobs that share a plot with this one. */
};

struct export {
    const char *extension;
    const struct parameter *parameters;
    struct document *(*open)(struct exchange * exchange, struct result result,
                             struct choices choices, struct fault * fault);
    bool is_shown; /* a browser shows it instead of saving it */
};

static bool answer_chosen(struct exchange *exchange, const struct export *export,
                          struct choices choices, struct fault *fault) {
    struct result result;
    json_t *problem = NULL;
    if (!jobs_result(exchange->service, exchange->id, &result, &problem, fault)) {
        return problem && answer_problem(exchange, problem, fault);
    }
    choices.analysis = analysis_named(json_text_of(result.tree, "analysis"));
    if (!choices.analysis) {
        result_close(&result);
        return FAIL(fault, FAULT_CONFLICT,
                    "this trajd lacks the job's analysis, so it has the result only as JSON");
    }
    /* The name is sent only for a view that the result has, so it is plain ASCII. */
    char name[120];
    snprintf(name, sizeof name, "%s-%.16s%s%.40s%s.%s", choices.analysis->name, exchange->id,
             choices.view ? "-" : "", choices.view ? choices.view : "",
             json_is_true(json_object_get(result.tree, "partial")) ? "-partial" : "",
             export->extension);
    return answer_document(exchange, export->open(exchange, result, choices, fault),
                           export->is_shown ? NULL : name, fault);
}

static bool answer_export(struct exchange *exchange, const struct export *export,
                          struct fault *fault) {
    struct choices choices = {0};
    bool ok = exchange_options(exchange, export->parameters, &choices, fault) &&
              answer_chosen(exchange, export, choices, fault);
    parameters_free(export->parameters, &choices);
    return ok;
}

static struct document *open_csv(struct exchange *exchange, struct result result,
                                 struct choices choices, struct fault *fault) {
    (void)exchange;
    return csv_document(choices.analysis, result, choices.view, fault);
}

static bool open_other(struct exchange *exchange, const char *id, const struct analysis *analysis,
                       struct result *result, struct fault *fault) {
    json_t *problem = NULL;
    struct fault cause;
    if (!jobs_result(exchange->service, id, result, &problem, &cause)) {
        fault_set(fault, problem ? FAULT_CONFLICT : cause.code, "with", 0,
                  "with names '%.40s', which has no result: %.300s", id,
                  problem ? "the job failed" : cause.detail);
        json_decref(problem);
        return false;
    }
    if (analysis_named(json_text_of(result->tree, "analysis")) != analysis) {
        result_close(result);
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "with",
                              "with names '%.40s', which is not a job of %s", id, analysis->name);
    }
    return true;
}

static struct document *open_svg(struct exchange *exchange, struct result result,
                                 struct choices choices, struct fault *fault) {
    struct result results[MAX_SERIES] = {result};
    size_t count = 1;
    bool ok = choices.with.count < MAX_SERIES ||
              FAIL_INVALID(fault, "with", "a plot has room for %d jobs, and this has %zu",
                           MAX_SERIES, choices.with.count + 1);
    while (ok && count <= choices.with.count) {
        ok = open_other(exchange, choices.with.items[count - 1], choices.analysis, &results[count],
                        fault);
        count += ok;
    }
    while (!ok && count > 0) {
        result_close(&results[--count]);
    }
    return ok ? svg_document(choices.analysis, results, count, choices.view, fault) : NULL;
}

static struct document *open_lammpstrj(struct exchange *exchange, struct result result,
                                       struct choices choices, struct fault *fault) {
    return replay_document(exchange->service, exchange->id, choices.analysis, result,
                           TRAJECTORY_LAMMPSTRJ, choices.frames, fault);
}

static struct document *open_extxyz(struct exchange *exchange, struct result result,
                                    struct choices choices, struct fault *fault) {
    return replay_document(exchange->service, exchange->id, choices.analysis, result,
                           TRAJECTORY_EXTXYZ, choices.frames, fault);
}

#define FIELD(member) offsetof(struct choices, member)

static const struct parameter csv_parameters[] = {{"table", PARAMETER_TEXT, FIELD(view), ""}, {0}};
static const struct parameter svg_parameters[] = {
    {"plot", PARAMETER_TEXT, FIELD(view), ""}, {"with", PARAMETER_TEXTS, FIELD(with), ""}, {0}};
static const struct parameter trajectory_parameters[] = {
    {"frames", PARAMETER_CHOICE, FIELD(frames.choice), "", .absent = FRAMES_DEFAULT,
     .choices = frame_choice_names},
    {"start", PARAMETER_INTEGER, FIELD(frames.slice.start), "", .absent = -1, .max = INFINITY},
    {"stop", PARAMETER_INTEGER, FIELD(frames.slice.stop), "", .absent = -1, .max = INFINITY},
    {"step", PARAMETER_INTEGER, FIELD(frames.slice.step), "", .absent = -1, .min = 1,
     .max = INFINITY},
    {0}};

bool answer_csv(struct exchange *exchange, struct fault *fault) {
    static const struct export export = {"csv", csv_parameters, open_csv};
    return answer_export(exchange, &export, fault);
}

bool answer_svg(struct exchange *exchange, struct fault *fault) {
    static const struct export export = {"svg", svg_parameters, open_svg, true};
    return answer_export(exchange, &export, fault);
}

bool answer_lammpstrj(struct exchange *exchange, struct fault *fault) {
    static const struct export export = {"lammpstrj", trajectory_parameters, open_lammpstrj};
    return answer_export(exchange, &export, fault);
}

bool answer_extxyz(struct exchange *exchange, struct fault *fault) {
    static const struct export export = {"extxyz", trajectory_parameters, open_extxyz};
    return answer_export(exchange, &export, fault);
}

static bool answer_without(struct exchange *exchange, struct text_list omit, struct fault *fault) {
    struct result result;
    json_t *problem;
    if (!jobs_result(exchange->service, exchange->id, &result, &problem, fault)) {
        return problem && answer_problem(exchange, problem, fault);
    }
    for (size_t k = 0; k < omit.count; k++) {
        result_leave_out(&result, omit.items[k]);
    }
    return answer_document(exchange, json_document(result, fault), NULL, fault);
}

const struct parameter omit_parameters[] = {{"omit", PARAMETER_TEXTS, 0, ""}, {0}};

bool answer_abridged(struct exchange *exchange, struct fault *fault) {
    struct text_list omit = {0};
    bool ok = exchange_options(exchange, omit_parameters, &omit, fault) &&
              (omit.count ? answer_without(exchange, omit, fault) : answer_result(exchange, fault));
    parameters_free(omit_parameters, &omit);
    return ok;
}
