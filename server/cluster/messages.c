#include "server/cluster/messages.h"

#include "api/problem.h"
#include "api/text.h"

#include <math.h>

json_t *answer_to_json(const struct answer *answer) {
    const struct progress *progress = &answer->progress;
    const struct fault *fault = &answer->fault;
    return json_pack("[[o, I, I, I, b], b, o, o?, [i, I, I, o, o]]",
                     json_number_or_null(progress->fraction), (json_int_t)progress->frames_done,
                     (json_int_t)progress->frames_total, (json_int_t)progress->pass,
                     progress->finished, answer->has_accumulators,
                     json_number_or_null(answer->value), answer->result, (int)fault->code,
                     (json_int_t)fault->frame, (json_int_t)fault->line, json_text(fault->parameter),
                     json_text(problem_with_flag(fault).detail));
}

static double number_or_nan(const json_t *json) {
    return json_is_number(json) ? json_number_value(json) : NAN;
}

bool answer_from_json(struct answer *answer, json_t *json) {
    json_t *fraction, *value, *result;
    json_int_t done, total, pass, frame, line;
    int finished, has_accumulators, code;
    const char *parameter, *detail;
    if (json_unpack(json, "[[o, I, I, I, b], b, o, o, [i, I, I, s, s]]", &fraction, &done, &total,
                    &pass, &finished, &has_accumulators, &value, &result, &code, &frame, &line,
                    &parameter, &detail) != 0 ||
        code < 0 || code >= FAULT_CODES) {
        return false;
    }
    *answer = (struct answer){{number_or_nan(fraction), done, total, pass, finished},
                              has_accumulators,
                              number_or_nan(value),
                              json_is_object(result) ? json_incref(result) : NULL};
    fault_set(&answer->fault, (enum fault_code)code, parameter, line, "%s", detail);
    answer->fault.frame = frame;
    return true;
}

void warnings_add_json(struct warnings *warnings, const json_t *list) {
    for (size_t w = 0; w < json_array_size(list); w++) {
        const char *code = json_text_of(json_array_get(list, w), "code");
        const char *message = json_text_of(json_array_get(list, w), "message");
        if (code && message) {
            warn(warnings, code, "%s", message);
        }
    }
}
