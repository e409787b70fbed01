/* The routes that hand out a result as a table, a plot or a trajectory. */
#include "api/results/csv.h"
#include "api/results/svg.h"
#include "api/text.h"
#include "server/http/routes.h"
#include "server/jobs/control.h"
#include "server/jobs/replay.h"

struct choices {
    const char *view;
    enum frame_choice frames;
};

struct export {
    const char *extension;
    struct parameter parameters[2];
    struct document *(*open)(struct exchange * exchange, struct result result,
                             struct choices choices, struct fault * fault);
    bool is_shown; /* by a browser, and not saved */
};

static bool answer_export(struct exchange *exchange, const struct export *export,
                          struct fault *fault) {
    struct choices choices = {0};
    struct result result;
    json_t *problem = NULL;
    if (!exchange_options(exchange, export->parameters, &choices, fault) ||
        !jobs_result(exchange->service, exchange->id, &result, &problem, fault)) {
        return problem && answer_problem(exchange, problem, fault);
    }
    /* It is sent only if the view is one of the result's, whose names are plain. */
    char name[120];
    snprintf(name, sizeof name, "%s-%.16s%s%.40s%s.%s", json_text_of(result.tree, "analysis"),
             exchange->id, choices.view ? "-" : "", choices.view ? choices.view : "",
             json_is_true(json_object_get(result.tree, "partial")) ? "-partial" : "",
             export->extension);
    return answer_document(exchange, export->open(exchange, result, choices, fault),
                           export->is_shown ? NULL : name, fault);
}

static struct document *open_csv(struct exchange *exchange, struct result result,
                                 struct choices choices, struct fault *fault) {
    (void)exchange;
    return csv_document(result, choices.view, fault);
}

static struct document *open_svg(struct exchange *exchange, struct result result,
                                 struct choices choices, struct fault *fault) {
    (void)exchange;
    return svg_document(result, choices.view, fault);
}

static struct document *open_lammpstrj(struct exchange *exchange, struct result result,
                                       struct choices choices, struct fault *fault) {
    return replay_document(exchange->service, exchange->id, result, TRAJECTORY_LAMMPSTRJ,
                           choices.frames, fault);
}

static struct document *open_extxyz(struct exchange *exchange, struct result result,
                                    struct choices choices, struct fault *fault) {
    return replay_document(exchange->service, exchange->id, result, TRAJECTORY_EXTXYZ,
                           choices.frames, fault);
}

static const char *const frame_choices[] = {"all", "first", "last", NULL};

#define VIEW(name) name, PARAMETER_TEXT, offsetof(struct choices, view), ""
#define FRAMES                                                                                     \
    "frames", PARAMETER_CHOICE, offsetof(struct choices, frames), "", .absent = FRAMES_DEFAULT,    \
                                                                      .choices = frame_choices

bool answer_csv(struct exchange *exchange, struct fault *fault) {
    return answer_export(exchange, &(struct export){"csv", {{VIEW("table")}}, open_csv}, fault);
}

bool answer_svg(struct exchange *exchange, struct fault *fault) {
    return answer_export(exchange, &(struct export){"svg", {{VIEW("plot")}}, open_svg, true},
                         fault);
}

bool answer_lammpstrj(struct exchange *exchange, struct fault *fault) {
    return answer_export(exchange, &(struct export){"lammpstrj", {{FRAMES}}, open_lammpstrj},
                         fault);
}

bool answer_extxyz(struct exchange *exchange, struct fault *fault) {
    return answer_export(exchange, &(struct export){"extxyz", {{FRAMES}}, open_extxyz}, fault);
}
