#include "server/http/listener.h"

#include "core/base/file.h"
#include "server/http/dispatch.h"

#include <arpa/inet.h>
#include <errno.h>
#include <netdb.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    CONNECTION_BYTES = 256 << 10, /* Uploads run 1.6 times as fast as with the default. */
    CONNECTION_STACK_BYTES = 8 << 20,
    CONNECTIONS_TO_REFUSE = 64, /* This many beyond the limit get an error; any more are closed. */
    MAX_PEM_BYTES = 1 << 20
};

static bool is_loopback(const struct sockaddr *address) {
    return address->sa_family == AF_INET
               ? ntohl(((const struct sockaddr_in *)address)->sin_addr.s_addr) >> 24 ==
                     IN_LOOPBACKNET
               : IN6_IS_ADDR_LOOPBACK(&((const struct sockaddr_in6 *)address)->sin6_addr);
}

static bool bind_to(struct listener *listener, const struct settings *settings,
                    const struct addrinfo *address, struct fault *fault) {
    struct sockaddr_storage bound;
    socklen_t size = sizeof bound;
    char port[16];
    listener->socket = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (listener->socket < 0 ||
        setsockopt(listener->socket, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        bind(listener->socket, address->ai_addr, address->ai_addrlen) != 0 ||
        listen(listener->socket, SOMAXCONN) != 0 ||
        getsockname(listener->socket, (struct sockaddr *)&bound, &size) != 0 ||
        getnameinfo((struct sockaddr *)&bound, size, NULL, 0, port, sizeof port, NI_NUMERICSERV) !=
            0) {
        return FAIL_INVALID(fault, NULL, "cannot listen on --host %s --port %d: %s", settings->host,
                            (int)settings->port, strerror(errno));
    }
    bool bracketed = strchr(settings->host, ':');
    snprintf(listener->url, sizeof listener->url, "%s://%s%s%s:%s",
             settings->tls_cert ? "https" : "http", bracketed ? "[" : "", settings->host,
             bracketed ? "]" : "", port);
    return true;
}

static bool read_pem(struct buffer *text, const char *flag, const char *path, struct fault *fault) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return FAIL_INVALID(fault, NULL, "cannot read %s %s: %s", flag, path, strerror(errno));
    }
    bool ok = buffer_reserve(text, MAX_PEM_BYTES, fault);
    if (ok) {
        text->data[fread(text->data, 1, MAX_PEM_BYTES - 1, file)] = '\0';
    }
    fclose(file);
    return ok;
}

bool listener_open(struct listener *listener, const struct settings *settings,
                   struct fault *fault) {
    *listener = (struct listener){.socket = -1};
    char port[16];
    snprintf(port, sizeof port, "%d", (int)settings->port);
    struct addrinfo *found;
    int error =
        getaddrinfo(settings->host, port, &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (error) {
        return FAIL_INVALID(fault, NULL, "--host %s: %s", settings->host, gai_strerror(error));
    }
    bool ok = access_open(&listener->site.access, settings, is_loopback(found->ai_addr), fault) &&
              (!settings->tls_cert ||
               (read_pem(&listener->certificate, "--tls-cert", settings->tls_cert, fault) &&
                read_pem(&listener->key, "--tls-key", settings->tls_key, fault))) &&
              bind_to(listener, settings, found, fault);
    freeaddrinfo(found);
    return ok;
}

bool listener_start(struct listener *listener, struct service *service, struct fault *fault) {
    const struct settings *settings = service->settings;
    struct site *site = &listener->site;
    site->service = service;
    struct MHD_OptionItem tls[] = {
        {settings->tls_cert ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0,
         listener->certificate.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, listener->key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END}};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (settings->tls_cert ? MHD_USE_TLS : 0);
    listener->daemon = MHD_start_daemon(
        flags, 0, NULL, NULL, dispatch, site, MHD_OPTION_LISTEN_SOCKET, listener->socket,
        MHD_OPTION_NOTIFY_CONNECTION, dispatch_connection, site, MHD_OPTION_URI_LOG_CALLBACK,
        dispatch_begin, site, MHD_OPTION_NOTIFY_COMPLETED, dispatch_end, site,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES, MHD_OPTION_THREAD_STACK_SIZE,
        (size_t)CONNECTION_STACK_BYTES, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)settings->max_connections + CONNECTIONS_TO_REFUSE, MHD_OPTION_CONNECTION_TIMEOUT,
        (unsigned)settings->idle_seconds, MHD_OPTION_ARRAY, tls, MHD_OPTION_END);
    listener->socket = -1; /* libmicrohttpd owns it now. */
    return listener->daemon ||
           FAIL(fault, FAULT_INTERNAL, "cannot start the HTTP server%s",
                settings->tls_cert ? "; --tls-cert and --tls-key must be a matching pair in PEM"
                                   : "");
}

void listener_close(struct listener *listener) {
    if (listener->daemon) {
        MHD_stop_daemon(listener->daemon);
    }
    file_close_if_open(&listener->socket);
    buffer_free(&listener->certificate);
    buffer_free(&listener->key);
}
