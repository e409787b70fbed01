#include "server/http/sockets.h"

#include "core/base/file.h"

#include <arpa/inet.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/un.h>
#include <unistd.h>

enum { SOCKET_TYPE = SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK };

struct addrinfo *port_resolve(const struct settings *settings, struct fault *fault) {
    char port[16];
    snprintf(port, sizeof port, "%d", (int)settings->port);
    struct addrinfo *found = NULL;
    int error =
        getaddrinfo(settings->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error) {
        fault_set(fault, error == EAI_AGAIN ? FAULT_INTERNAL : FAULT_INVALID_PARAMETER, NULL, 0,
                  "--host %s: %s", settings->host, gai_strerror(error));
    }
    return error ? NULL : found;
}

bool address_is_loopback(const struct sockaddr *address) {
    return address->sa_family == AF_INET
               ? ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 ==
                     IN_LOOPBACKNET
               : IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

/* An address that is in use may be free at the next start, so that is no mistake in the
 * settings. */
static enum fault_code code_of_errno(void) {
    return errno == EADDRINUSE ? FAULT_CONFLICT : FAULT_INVALID_PARAMETER;
}

bool socket_open_port(struct listening_socket *opened, const struct settings *settings,
                      const struct addrinfo *address, struct fault *fault) {
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[16];
    opened->fd = socket(address->ai_family, SOCKET_TYPE, 0);
    if (opened->fd < 0 ||
        setsockopt(opened->fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(opened->fd, address->ai_addr, address->ai_addrlen) != 0 ||
        listen(opened->fd, SOMAXCONN) != 0 ||
        getsockname(opened->fd, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV) !=
            0) {
        return FAIL(fault, code_of_errno(), "cannot listen on --host %s --port %d: %s",
                    settings->host, (int)settings->port, strerror(errno));
    }
    bool bracketed = strchr(settings->host, ':');
    snprintf(opened->url, sizeof opened->url, "%s://%s%s%s:%s",
             settings->tls_cert ? "https" : "http", bracketed ? "[" : "", settings->host,
             bracketed ? "]" : "", port);
    return true;
}

static bool remove_if_abandoned(const struct sockaddr_un *address, struct fault *fault) {
    struct stat status;
    if (lstat(address->sun_path, &status) != 0) {
        return true;
    }
    if (!S_ISSOCK(status.st_mode)) {
        return FAIL_INVALID(fault, NULL, "--socket %s exists, and is not a socket",
                            address->sun_path);
    }
    int probe = socket(AF_UNIX, SOCKET_TYPE, 0);
    if (connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
        errno == ECONNREFUSED) {
        unlink(address->sun_path);
    }
    file_close_if_open(&probe);
    return true;
}

bool socket_open_unix(struct listening_socket *opened, const char *path, struct fault *fault) {
    struct sockaddr_un address = {AF_UNIX};
    if (strlen(path) >= sizeof address.sun_path) {
        return FAIL_INVALID(fault, NULL, "the path of --socket has %zu bytes, and may have %zu",
                            strlen(path), sizeof address.sun_path - 1);
    }
    memcpy(address.sun_path, path, strlen(path));
    if (!remove_if_abandoned(&address, fault)) {
        return false;
    }
    opened->fd = socket(AF_UNIX, SOCKET_TYPE, 0);
    /* No one can connect before `listen`, so the socket is never open to others. */
    bool is_bound = opened->fd >= 0 &&
                    bind(opened->fd, (const struct sockaddr *)&address, sizeof address) == 0 &&
                    lstat(path, &opened->file) == 0;
    opened->path = is_bound ? path : NULL;
    snprintf(opened->url, sizeof opened->url, "unix:%s", path);
    return (is_bound && chmod(path, 0600) == 0 && listen(opened->fd, SOMAXCONN) == 0) ||
           FAIL(fault, code_of_errno(), "cannot listen on --socket %s: %s", path, strerror(errno));
}

void socket_close(struct listening_socket *opened) {
    struct stat now;
    /* Another daemon may have taken the path over. */
    if (opened->path && lstat(opened->path, &now) == 0 && now.st_dev == opened->file.st_dev &&
        now.st_ino == opened->file.st_ino) {
        unlink(opened->path);
    }
    file_close_if_open(&opened->fd);
}
