/* An exchange is one request, from its first line to the end of its answer. Each connection has its
 * own thread, so a route may wait. */
#pragma once

#include "server/http/access.h"
#include "server/http/body.h"
#include "server/http/metrics.h"
#include "server/http/watchdog.h"
#include "server/jobs/service.h"

#include <microhttpd.h>

/* The state that all exchanges share. */
struct site {
    struct service *service;
    struct access access;
    struct metrics metrics;
    struct watchdog watchdog;
};

enum { MAX_PATH_BYTES = 1024 };

struct exchange {
    struct site *site;
    struct service *service;
    struct MHD_Connection *connection;
    struct watched *watched;
    double began;
    char method[16], path[MAX_PATH_BYTES];
    bool has_nul; /* the URL holds %00, at which libmicrohttpd would cut a text short */

    const struct route *route;
    char id[MAX_PATH_BYTES]; /* the path's {id} or {name}; else empty */
    const struct analysis *analysis;
    json_t *query; /* maps each name to its text */
    struct body body;

    struct id job;           /* the job that this request made */
    char location[48];       /* the Location header, or empty */
    char allow[64];          /* the Allow header of a 405, or empty */
    json_t *headers;         /* any other headers of the answer */
    const char *origin;      /* the origin that may read the answer, or NULL */
    struct fault fault;      /* the failure that will be the answer */
    unsigned refusal_status; /* set where a protocol wants another status than the fault's */
    double failed_at;
    unsigned status;     /* 0 until the request is answered */
    bool body_is_unread; /* the answer came before the end of the body */
};

/* Returns the header's value, or NULL. */
const char *exchange_header(const struct exchange *exchange, const char *name);

/* Adds a header to the answer, even if that turns out to be a problem. */
PRINTF_LIKE(3, 4)
void exchange_add_header(struct exchange *exchange, const char *name, const char *format, ...);

static inline bool exchange_is(const struct exchange *exchange, const char *method) {
    return strcmp(exchange->method, method) == 0;
}

bool exchange_read_query(struct exchange *exchange, struct fault *fault);

/* Adds a parameter as if it stood in the query. Only a list may be repeated; its values are joined
 * with commas. */
bool exchange_add_parameter(struct exchange *exchange, const char *name, const char *value,
                            struct fault *fault);

/* Fails if the query holds a name that is not in the table. */
bool exchange_check_names(const struct exchange *exchange, const struct parameter *table,
                          struct fault *fault);

/* Fills `options` from the query, which may hold nothing but the table's rows. If the table has
 * texts or lists, `options` starts as zeros and the caller calls parameters_free, even on failure.
 */
bool exchange_options(struct exchange *exchange, const struct parameter *table, void *options,
                      struct fault *fault);

int exchange_socket(const struct exchange *exchange);

/* Says whether the client has hung up or the daemon is stopping. */
bool exchange_is_cut_off(const struct exchange *exchange);

/* Gives the client its whole idle time anew. */
void exchange_restart_timeout(const struct exchange *exchange);

/* Waits until the job has ended, the time is over or the exchange is cut off. Returns true if the
 * job has ended or is not in the queue. */
bool exchange_await(const struct exchange *exchange, const char *id, double seconds);
