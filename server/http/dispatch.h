/* libmicrohttpd's calls for each request, in their order. `site` is a struct site. */
#pragma once

#include "server/http/exchange.h"

void dispatch_connection(void *site, struct MHD_Connection *connection, void **socket_context,
                         enum MHD_ConnectionNotificationCode change);
void *dispatch_begin(void *site, const char *uri, struct MHD_Connection *connection);
enum MHD_Result dispatch(void *site, struct MHD_Connection *connection, const char *path,
                         const char *method, const char *version, const char *bytes, size_t *count,
                         void **exchange);
void dispatch_end(void *site, struct MHD_Connection *connection, void **exchange,
                  enum MHD_RequestTerminationCode why);
