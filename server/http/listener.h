/* The listening socket, and the libmicrohttpd server that runs on it. */
#pragma once

#include "server/http/exchange.h"

struct listener {
    struct site site;
    struct MHD_Daemon *daemon;
    int socket;
    char url[320];
    struct buffer certificate, key;
};

/* Binds the port and reads the secrets, so that a mistake there shows before any job is touched.
 * Call listener_close even after a failure. */
bool listener_open(struct listener *listener, const struct settings *settings, struct fault *fault);

bool listener_start(struct listener *listener, struct service *service, struct fault *fault);

/* Waits for the requests that are under way. The service must already be stopping. */
void listener_close(struct listener *listener);
