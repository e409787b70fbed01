/* The listening sockets, and the libmicrohttpd server that runs on each. */
#pragma once

#include "server/http/exchange.h"
#include "server/http/sockets.h"

enum { ENDPOINT_PORT, ENDPOINT_UNIX, ENDPOINTS };

struct endpoint {
    struct listening_socket socket; /* its `url` is empty if the endpoint is not in use */
    struct MHD_Daemon *daemon;
};

struct listener {
    struct site site;
    struct endpoint endpoints[ENDPOINTS];
    struct buffer certificate, key;
};

/* Binds the sockets and reads the secrets, so that a mistake there shows before any job is touched.
 * Call listener_close even after a failure. */
bool listener_open(struct listener *listener, const struct settings *settings, struct fault *fault);

bool listener_start(struct listener *listener, struct service *service, struct fault *fault);

/* Waits for the requests that are under way. The service must already be stopping. */
void listener_close(struct listener *listener);
