#include "server/http/exchange.h"

#include "api/text.h"
#include "core/base/common.h"
#include "server/http/routes.h"

#include <math.h>
#include <poll.h>
#include <stdarg.h>

enum { MAX_PARAMETERS = 128, MAX_JOINED_BYTES = 1 << 16 };

static const double CUT_OFF_CHECK_SECONDS = 0.25;

const char *exchange_header(const struct exchange *exchange, const char *name) {
    return MHD_lookup_connection_value(exchange->connection, MHD_HEADER_KIND, name);
}

void exchange_add_header(struct exchange *exchange, const char *name, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_object_set_new(exchange->headers, name, json_vsprintf(format, arguments));
    va_end(arguments);
}

static bool is_list(const struct exchange *exchange, const char *name) {
    const struct parameter *lists = exchange->route->lists;
    const struct parameter *row = exchange->analysis ? request_find(exchange->analysis, name)
                                  : lists            ? parameter_find(lists, name)
                                                     : NULL;
    return row && parameter_is_list(row);
}

static bool add_to_list(struct exchange *exchange, const char *name, const char *value,
                        struct fault *fault) {
    const char *earlier = json_text_of(exchange->query, name);
    if (!is_list(exchange, name)) {
        return FAIL_INVALID(fault, name, "%.80s is given twice, and is not a list", name);
    }
    if (strlen(earlier) + strlen(value) >= MAX_JOINED_BYTES) {
        return FAIL_INVALID(fault, name, "the values of %.80s have over %d bytes together", name,
                            MAX_JOINED_BYTES);
    }
    return json_object_set_new(exchange->query, name, json_sprintf("%s,%s", earlier, value)) == 0 ||
           FAIL_MEMORY(fault);
}

static bool add_new(struct exchange *exchange, const char *name, json_t *text,
                    struct fault *fault) {
    return (json_object_size(exchange->query) < MAX_PARAMETERS ||
            FAIL_INVALID(fault, name, "there are over %d parameters", MAX_PARAMETERS)) &&
           (json_object_set(exchange->query, name, text) == 0 || FAIL_MEMORY(fault));
}

bool exchange_add_parameter(struct exchange *exchange, const char *name, const char *value,
                            struct fault *fault) {
    json_t *key = json_text(name), *text = json_string(value);
    name = key ? json_string_value(key) : "";
    bool ok = (text || FAIL_INVALID(fault, name, "the value of %.80s is not UTF-8", name)) &&
              (json_object_get(exchange->query, name) ? add_to_list(exchange, name, value, fault)
                                                      : add_new(exchange, name, text, fault));
    json_decref(text);
    json_decref(key);
    return ok;
}

struct query_reading {
    struct exchange *exchange;
    struct fault *fault;
    bool ok;
};

static enum MHD_Result read_pair(void *context, enum MHD_ValueKind kind, const char *name,
                                 const char *value) {
    (void)kind;
    struct query_reading *reading = context;
    reading->ok = (!*name && !value) || exchange_add_parameter(reading->exchange, name,
                                                               value ? value : "", reading->fault);
    return reading->ok ? MHD_YES : MHD_NO;
}

bool exchange_read_query(struct exchange *exchange, struct fault *fault) {
    struct query_reading reading = {exchange, fault, true};
    MHD_get_connection_values(exchange->connection, MHD_GET_ARGUMENT_KIND, read_pair, &reading);
    return reading.ok;
}

bool exchange_check_names(const struct exchange *exchange, const struct parameter *table,
                          struct fault *fault) {
    const char *name;
    json_t *value;
    json_object_foreach(exchange->query, name, value) {
        if (!parameter_find_or_suggest(&table, 1, "this route", name, fault)) {
            return false;
        }
    }
    return true;
}

bool exchange_options(struct exchange *exchange, const struct parameter *table, void *options,
                      struct fault *fault) {
    return exchange_check_names(exchange, table, fault) &&
           parameters_from_json(table, exchange->query, options, NULL, fault);
}

int exchange_socket(const struct exchange *exchange) {
    return MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CONNECTION_FD)
        ->connect_fd;
}

bool exchange_is_cut_off(const struct exchange *exchange) {
    struct pollfd watch = {exchange_socket(exchange), POLLRDHUP};
    return exchange->service->stopping || poll(&watch, 1, 0) > 0;
}

void exchange_restart_timeout(const struct exchange *exchange) {
    watched_allow(exchange->watched, body_pace(exchange).seconds);
}

bool exchange_await(const struct exchange *exchange, const char *id, double seconds) {
    struct queue *queue = &exchange->service->queue;
    struct job *job = queue_find(queue, id);
    double deadline = monotonic_seconds() + seconds;
    bool ended = !job;
    while (!ended) {
        double left = fmax(0, deadline - monotonic_seconds());
        ended = queue_await(queue, job, fmin(left, CUT_OFF_CHECK_SECONDS));
        if (left <= CUT_OFF_CHECK_SECONDS || exchange_is_cut_off(exchange)) {
            break;
        }
    }
    job_release(job);
    return ended;
}
