/* libmicrohttpd calls these for each request, in this order. `shared` is a struct site. */
#pragma once

#include "server/http/exchange.h"

void dispatch_connection(void *shared, struct MHD_Connection *connection, void **socket_context,
                         enum MHD_ConnectionNotificationCode change);
void *dispatch_begin(void *shared, const char *uri, struct MHD_Connection *connection);
enum MHD_Result dispatch(void *shared, struct MHD_Connection *connection, const char *path,
                         const char *method, const char *version, const char *bytes, size_t *count,
                         void **context);
void dispatch_end(void *shared, struct MHD_Connection *connection, void **context,
                  enum MHD_RequestTerminationCode why);
