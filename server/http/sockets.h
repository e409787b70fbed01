/* Opens the sockets that the daemon listens on: a TCP port, and a Unix socket that only its owner
 * may use. */
#pragma once

#include "server/settings.h"

#include <netdb.h>
#include <sys/stat.h>

/* Finds the address of --host and --port. The caller frees it with freeaddrinfo. */
struct addrinfo *port_resolve(const struct settings *settings, struct fault *fault);
bool address_is_loopback(const struct sockaddr *address);

struct listening_socket {
    int fd; /* -1 for none */
    char url[320];
    const char *path; /* set once a Unix socket's file is made */
    struct stat file;
};

/* Call socket_close even after a failure. */
bool socket_open_port(struct listening_socket *opened, const struct settings *settings,
                      const struct addrinfo *address, struct fault *fault);

/* Replaces a socket that a killed daemon left at this path, but nothing else. */
bool socket_open_unix(struct listening_socket *opened, const char *path, struct fault *fault);

void socket_close(struct listening_socket *opened);
