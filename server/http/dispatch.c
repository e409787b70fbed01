/* libmicrohttpd can answer only before a body or after it, and an answer before it closes the
 * connection. So a request with a body is refused as early as possible, and any other at its
 * end. */
#include "server/http/dispatch.h"

#include "api/problem.h"
#include "core/base/common.h"
#include "server/http/tus.h"
#include "server/log.h"

#include <inttypes.h>
#include <netdb.h>
#include <poll.h>
#include <stdlib.h>

static const double DISCARD_SECONDS = 10;

enum { LINGER_SILENCE_MILLISECONDS = 1000 };

void dispatch_connection(void *shared, struct MHD_Connection *connection, void **socket_context,
                         enum MHD_ConnectionNotificationCode change) {
    struct site *site = shared;
    const struct settings *settings = site->service->settings;
    if (change == MHD_CONNECTION_NOTIFY_CLOSED) {
        site->metrics.connections--;
        if (*socket_context) {
            watchdog_remove(&site->watchdog, *socket_context);
        }
        return;
    }
    int socket = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    struct watched *watched = watchdog_add(&site->watchdog, socket, (double)settings->idle_seconds);
    bool is_one_too_many = ++site->metrics.connections > settings->max_connections;
    if (watched) {
        watched->is_one_too_many = is_one_too_many;
    } else {
        shutdown(socket, SHUT_RDWR);
    }
    *socket_context = watched;
}

void *dispatch_begin(void *shared, const char *uri, struct MHD_Connection *connection) {
    struct site *site = shared;
    struct watched *watched =
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
    struct exchange *exchange = watched ? malloc(sizeof *exchange) : NULL;
    if (exchange) {
        *exchange = (struct exchange){site,
                                      site->service,
                                      connection,
                                      watched,
                                      monotonic_seconds(),
                                      .has_nul = strstr(uri, "%00"),
                                      .query = json_object(),
                                      .body = NO_BODY,
                                      .headers = json_object()};
        exchange_restart_timeout(exchange);
    }
    return exchange;
}

static bool answer_preflight(struct exchange *exchange, struct fault *fault) {
    struct MHD_Response *response =
        MHD_create_response_from_buffer(0, NULL, MHD_RESPMEM_PERSISTENT);
    if (response) {
        MHD_add_response_header(response, "Access-Control-Allow-Methods",
                                "GET, HEAD, POST, PUT, PATCH, DELETE");
        MHD_add_response_header(
            response, "Access-Control-Allow-Headers",
            "Authorization, Content-Type, Idempotency-Key, Prefer, Last-Event-ID, Body-From, "
            "Tus-Resumable, Upload-Length, Upload-Metadata, Upload-Offset, X-HTTP-Method-Override");
        MHD_add_response_header(response, "Access-Control-Max-Age", "600");
    }
    return answer_response(exchange, MHD_HTTP_NO_CONTENT, response, NULL, fault);
}

/* Browsers send no token with a preflight. */
static const struct route preflight = {"OPTIONS", NULL, answer_preflight, true,
                                       .needs_no_token = true};

static bool admit(struct exchange *exchange, const char *path, struct fault *fault) {
    static const struct parameter no_parameters[] = {{0}};
    if (exchange->watched->is_one_too_many) {
        return FAIL(fault, FAULT_QUEUE_FULL,
                    "%" PRId64 " connections are open, which is all that --max-connections allows",
                    exchange->service->settings->max_connections);
    }
    if (!access_check_site(exchange, fault)) {
        return false;
    }
    exchange->route = exchange->origin && exchange_is(exchange, "OPTIONS") ? &preflight : NULL;
    bool found =
        exchange->route ||
        ((!exchange->has_nul || FAIL_INVALID(fault, NULL, "the URL holds %%00")) &&
         (strlen(path) < MAX_PATH_BYTES || FAIL(fault, FAULT_NOT_FOUND, "the path is too long")) &&
         routes_find(exchange, fault));
    const struct route *route = exchange->route;
    if ((!(found && route->needs_no_token) && !access_check_token(exchange, fault)) || !found) {
        return false;
    }
    /* A preflight's query belongs to the request that follows it. */
    return tus_check_version(exchange, fault) &&
           (route == &preflight || exchange_read_query(exchange, fault)) &&
           (route->takes_query || exchange_check_names(exchange, no_parameters, fault)) &&
           body_begin(exchange, route->body, fault) &&
           (!route->check || !body_is_expected(exchange) || route->check(exchange, fault));
}

static enum MHD_Result refuse(struct exchange *exchange) {
    struct fault unused;
    body_close(exchange);
    json_t *problem = problem_from_fault(&exchange->fault);
    if (exchange->refusal_status) {
        json_object_set_new(problem, "status", json_integer(exchange->refusal_status));
        json_object_set_new(problem, "title",
                            json_string(MHD_get_reason_phrase_for(exchange->refusal_status)));
    }
    return answer_problem(exchange, problem, &unused) ? MHD_YES : MHD_NO;
}

static enum MHD_Result take_headers(struct exchange *exchange, const char *method,
                                    const char *path) {
    snprintf(exchange->method, sizeof exchange->method, "%s", *method ? method : "-");
    snprintf(exchange->path, sizeof exchange->path, "%s", path);
    tus_begin(exchange);
    if (admit(exchange, path, &exchange->fault)) {
        return MHD_YES;
    }
    exchange->failed_at = monotonic_seconds();
    exchange->body_is_unread = body_is_expected(exchange);
    return exchange->body_is_unread || exchange->watched->is_one_too_many ? refuse(exchange)
                                                                          : MHD_YES;
}

static enum MHD_Result take_bytes(struct exchange *exchange, const char *bytes, size_t count) {
    if (body_receive(exchange, bytes, count, &exchange->fault)) {
        return MHD_YES;
    }
    exchange->failed_at = monotonic_seconds();
    body_close(exchange);
    answer_abruptly(exchange);
    exchange->body_is_unread = true;
    return MHD_NO;
}

static enum MHD_Result take_end(struct exchange *exchange) {
    if (exchange->failed_at > 0 || !body_finish(exchange, &exchange->fault) ||
        !exchange->route->answer(exchange, &exchange->fault)) {
        exchange->failed_at = monotonic_seconds();
        return refuse(exchange);
    }
    body_close(exchange);
    return MHD_YES;
}

enum MHD_Result dispatch(void *shared, struct MHD_Connection *connection, const char *path,
                         const char *method, const char *version, const char *bytes, size_t *count,
                         void **context) {
    (void)shared;
    (void)connection;
    (void)version;
    struct exchange *exchange = *context;
    if (!exchange) {
        return MHD_NO;
    }
    double idle_seconds = exchange->body.idle_seconds;
    bool is_in_body = *exchange->method && *count > 0;
    watched_pause(exchange->watched);
    enum MHD_Result go_on = !*exchange->method ? take_headers(exchange, method, path)
                            : is_in_body       ? take_bytes(exchange, bytes, *count)
                                               : take_end(exchange);
    /* A form may bring an idle time of its own in the middle of the body. */
    if (is_in_body && exchange->body.idle_seconds == idle_seconds) {
        watched_resume(exchange->watched, *count, body_pace(exchange));
    } else {
        exchange_restart_timeout(exchange);
    }
    *count = 0;
    return go_on;
}

/* Closing with unread bytes resets the connection, and a client that is still sending would lose
 * the answer. */
static void linger(const struct exchange *exchange) {
    struct pollfd watch = {exchange_socket(exchange), POLLIN};
    char unread[1 << 16];
    shutdown(watch.fd, SHUT_WR);
    while (monotonic_seconds() < exchange->failed_at + DISCARD_SECONDS &&
           !exchange->service->stopping && poll(&watch, 1, LINGER_SILENCE_MILLISECONDS) > 0 &&
           recv(watch.fd, unread, sizeof unread, 0) > 0) {
    }
}

/* The query is not logged, since it may hold a callback's secret. */
static void log_exchange(const struct exchange *exchange, double seconds) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS);
    const struct sockaddr *address = info ? info->client_addr : NULL;
    char client[64] = "socket";
    if (address && address->sa_family != AF_UNIX) {
        getnameinfo(address,
                    address->sa_family == AF_INET ? sizeof(struct sockaddr_in)
                                                  : sizeof(struct sockaddr_in6),
                    client, sizeof client, NULL, 0, NI_NUMERICHOST);
    }
    log_line("%s %s %.300s %u %.1f ms %" PRIu64 " B%s%s", client,
             *exchange->method ? exchange->method : "-", *exchange->path ? exchange->path : "-",
             exchange->status, 1e3 * seconds, exchange->body.received,
             *exchange->job.text ? " job " : "", exchange->job.text);
}

void dispatch_end(void *shared, struct MHD_Connection *connection, void **context,
                  enum MHD_RequestTerminationCode why) {
    (void)shared;
    (void)connection;
    (void)why;
    struct exchange *exchange = *context;
    if (!exchange) {
        return;
    }
    double seconds = monotonic_seconds() - exchange->began;
    watched_pause(exchange->watched);
    body_close(exchange);
    metrics_count(&exchange->site->metrics, exchange->status, seconds, exchange->body.received);
    log_exchange(exchange, seconds);
    if (exchange->body_is_unread) {
        linger(exchange);
    }
    exchange_restart_timeout(exchange);
    json_decref(exchange->query);
    json_decref(exchange->headers);
    free(exchange);
    *context = NULL;
}
