/* Bare sockets on loopback, for clients that stall or vanish and for the servers that the daemon
 * calls. Texts last as long as the test. */
#pragma once

#include "tests/http/support/call.h"

/* Connects to the daemon and sends this. */
int wire_open(const char *text);

/* Begins a PUT whose body comes in chunks. An empty chunk ends it. */
int wire_open_chunked(const char *route);
void wire_send_chunk(int socket, const char *text);

/* False if the other side has gone. */
bool wire_send(int socket, const char *text);

/* Reads until this text has come, or with NULL until the other side closes. */
const char *wire_read_until(int socket, const char *text);

/* Reads a whole request or answer that has a Content-Length or no body. */
const char *wire_read_message(int socket);

/* Reads the daemon's answer and closes the socket. */
struct reply wire_reply(int socket);

/* A listening socket on a free port. */
int wire_listen(int *port);

/* Takes one request, answers it, hangs up, and returns the request. */
const char *wire_serve(int listener, const char *answer);

bool wire_has_caller(int listener);
