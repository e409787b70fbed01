#include "api/python/bridge/calls.h"

#include "api/problem.h"
#include "api/results/json.h"
#include "api/text.h"

/* Python must be told of a failure even if there is no memory for its text. */
static char no_memory[] = "{\"code\":\"too_large\",\"detail\":\"the machine ran out of memory\"}";

locale_t call_begin(void) {
    return uselocale(newlocale(LC_ALL_MASK, "C", (locale_t)0));
}

char *call_text_of(json_t *tree) {
    struct buffer line = {0};
    char *text = tree && json_append_line(&line, tree, &(struct fault){0})
                     ? strndup(line.data, line.size)
                     : NULL;
    buffer_free(&line);
    return text;
}

problem_text call_end(locale_t callers, bool ok, struct fault *fault) {
    locale_t plain = uselocale(callers);
    if (plain != callers) {
        freelocale(plain);
    }
    if (ok) {
        return NULL;
    }
    fault_name_limit(fault, "max_memory", "max_output");
    json_t *problem = problem_from_fault(fault);
    char *text = call_text_of(problem);
    json_decref(problem);
    return text ? text : no_memory;
}

void bridge_free(char *text) {
    if (text != no_memory) {
        free(text);
    }
}

static bool read_job(struct bridge_request *request, const char *json, struct fault *fault) {
    json_error_t error;
    *request = (struct bridge_request){.given = json_loads(json, 0, &error)};
    return (request->given ||
            FAIL_INVALID(fault, NULL, "cannot read the parameters: %s", error.text)) &&
           (request->analysis = request_take_analysis(request->given, fault));
}

bool bridge_request_read(struct bridge_request *request, const char *json, struct fault *fault) {
    if (!read_job(request, json, fault)) {
        return false;
    }
    struct limit_texts texts = {json_text_of(request->given, "max_memory"),
                                json_text_of(request->given, "max_output"), "max_memory",
                                "max_output"};
    bool ok = local_limits_read(&request->limits, texts, fault);
    json_object_del(request->given, "max_memory");
    json_object_del(request->given, "max_output");
    return ok;
}

problem_text bridge_check(const char *json) {
    locale_t callers = call_begin();
    struct fault fault;
    struct bridge_request request;
    bool ok = read_job(&request, json, &fault) &&
              request_check_each(request.analysis, request.given, &fault);
    json_decref(request.given);
    return call_end(callers, ok, &fault);
}

bool bridge_cell(const double *numbers, size_t count, double *vectors) {
    struct cell cell = {0};
    bool ok = cell_from_numbers(&cell, numbers, count);
    memcpy(vectors, cell.vector, sizeof cell.vector);
    return ok;
}

struct held_arrays *bridge_arrays_new(void) {
    return calloc(1, sizeof(struct held_arrays));
}

const char *bridge_arrays_at(const struct held_arrays *held, size_t place) {
    return held_at(held, place);
}

void bridge_arrays_free(struct held_arrays *held) {
    if (held) {
        held_free(held);
        free(held);
    }
}
