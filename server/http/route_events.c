/* Sends a job as server-sent events: `progress` whenever it has changed, then `end`. */
#include "api/results/json.h"
#include "api/text.h"
#include "core/base/common.h"
#include "server/http/routes.h"
#include "server/jobs/control.h"

#include <stdlib.h>

static const double LOOK_SECONDS = 0.25, HEARTBEAT_SECONDS = 5;

struct events {
    struct document document;
    const struct exchange *exchange;
    json_t *shown;
};

static bool append_text(struct buffer *into, const char *text, struct fault *fault) {
    return buffer_append(into, text, strlen(text), fault);
}

static bool next_event(struct document *document, struct buffer *into, bool *ended,
                       struct fault *fault) {
    struct events *events = (struct events *)document;
    const struct exchange *exchange = events->exchange;
    for (double due = monotonic_seconds() + HEARTBEAT_SECONDS; monotonic_seconds() < due;) {
        exchange_await(exchange, exchange->id, events->shown ? LOOK_SECONDS : 0);
        json_t *job = jobs_get(exchange->service, exchange->id, fault);
        bool is_new = job && !json_equal(job, events->shown), is_over = json_text_of(job, "ended");
        json_decref(events->shown);
        events->shown = job;
        *ended = !job || is_over || exchange_is_cut_off(exchange);
        if (is_new) {
            return append_text(into,
                               is_over ? "event: end\ndata: " : "event: progress\ndata: ", fault) &&
                   json_append_line(into, job, fault) && append_text(into, "\n\n", fault);
        }
        if (*ended) {
            return true;
        }
    }
    return append_text(into, ": heartbeat\n\n", fault);
}

static void close_events(struct document *document) {
    json_decref(((struct events *)document)->shown);
    free(document);
}

bool answer_events(struct exchange *exchange, struct fault *fault) {
    json_t *job = jobs_get(exchange->service, exchange->id, fault);
    if (!job) {
        return false;
    }
    json_decref(job);
    struct events *events = malloc(sizeof *events);
    if (!events) {
        return FAIL_MEMORY(fault);
    }
    *events = (struct events){{"text/event-stream", next_event, close_events}, exchange};
    return answer_stream(exchange, &events->document, fault);
}
