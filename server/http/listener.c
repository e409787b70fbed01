#include "server/http/listener.h"

#include "server/http/dispatch.h"

#include <errno.h>
#include <gnutls/gnutls.h>

enum {
    CONNECTION_BYTES = 256 << 10, /* Uploads run 1.6 times as fast as with the default. */
    CONNECTION_STACK_BYTES = 8 << 20,
    CONNECTIONS_TO_REFUSE = 64, /* This many beyond the limit get an error; any more are closed. */
    MAX_PEM_BYTES = 1 << 20
};

static bool read_pem(struct buffer *text, const char *flag, const char *path, struct fault *fault) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return FAIL_INVALID(fault, NULL, "cannot read %s %s: %s", flag, path, strerror(errno));
    }
    bool ok = buffer_reserve(text, MAX_PEM_BYTES, fault);
    if (ok) {
        text->size = fread(text->data, 1, MAX_PEM_BYTES - 1, file);
        text->data[text->size] = '\0';
    }
    fclose(file);
    return ok;
}

static gnutls_datum_t datum_of(const struct buffer *text) {
    return (gnutls_datum_t){(unsigned char *)text->data, (unsigned)text->size};
}

static bool read_tls_pair(struct listener *listener, const struct settings *settings,
                          struct fault *fault) {
    gnutls_certificate_credentials_t pair;
    if (!read_pem(&listener->certificate, "--tls-cert", settings->tls_cert, fault) ||
        !read_pem(&listener->key, "--tls-key", settings->tls_key, fault) ||
        !(gnutls_certificate_allocate_credentials(&pair) == 0 || FAIL_MEMORY(fault))) {
        return false;
    }
    gnutls_datum_t certificate = datum_of(&listener->certificate), key = datum_of(&listener->key);
    int error = gnutls_certificate_set_x509_key_mem(pair, &certificate, &key, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(pair);
    return error >= 0 ||
           FAIL_INVALID(fault, NULL, "--tls-cert and --tls-key must be a matching pair in PEM: %s",
                        gnutls_strerror(error));
}

static bool open_port(struct listener *listener, const struct settings *settings,
                      struct fault *fault) {
    struct addrinfo *address = port_resolve(settings, fault);
    if (!address) {
        return false;
    }
    bool on_loopback = address_is_loopback(address->ai_addr);
    bool ok =
        access_open(&listener->site.access, settings, on_loopback, fault) &&
        (!settings->tls_cert || read_tls_pair(listener, settings, fault)) &&
        socket_open_port(&listener->endpoints[ENDPOINT_PORT].socket, settings, address, fault);
    freeaddrinfo(address);
    return ok;
}

bool listener_open(struct listener *listener, const struct settings *settings,
                   struct fault *fault) {
    *listener = (struct listener){.site.watchdog.lock = PTHREAD_MUTEX_INITIALIZER,
                                  .endpoints = {{.socket.fd = -1}, {.socket.fd = -1}}};
    /* A browser reaches a Unix socket through a tunnel, and so as it reaches loopback. */
    return (settings->port == NO_PORT ? access_open(&listener->site.access, settings, true, fault)
                                      : open_port(listener, settings, fault)) &&
           (!settings->socket ||
            socket_open_unix(&listener->endpoints[ENDPOINT_UNIX].socket, settings->socket, fault));
}

static bool start_endpoint(struct listener *listener, struct endpoint *endpoint, bool with_tls,
                           struct fault *fault) {
    struct site *site = &listener->site;
    struct MHD_OptionItem tls[] = {
        {with_tls ? MHD_OPTION_HTTPS_MEM_CERT : MHD_OPTION_END, 0, listener->certificate.data},
        {MHD_OPTION_HTTPS_MEM_KEY, 0, listener->key.data},
        {MHD_OPTION_HTTPS_PRIORITIES, 0, "NORMAL:-VERS-TLS1.0:-VERS-TLS1.1"},
        {MHD_OPTION_END}};
    unsigned flags = MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
                     (with_tls ? MHD_USE_TLS : 0);
    endpoint->daemon = MHD_start_daemon(
        flags, 0, NULL, NULL, dispatch, site, MHD_OPTION_LISTEN_SOCKET, endpoint->socket.fd,
        MHD_OPTION_NOTIFY_CONNECTION, dispatch_connection, site, MHD_OPTION_URI_LOG_CALLBACK,
        dispatch_begin, site, MHD_OPTION_NOTIFY_COMPLETED, dispatch_end, site,
        MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)CONNECTION_BYTES, MHD_OPTION_THREAD_STACK_SIZE,
        (size_t)CONNECTION_STACK_BYTES, MHD_OPTION_CONNECTION_LIMIT,
        (unsigned)site->service->settings->max_connections + CONNECTIONS_TO_REFUSE,
        MHD_OPTION_ARRAY, tls, MHD_OPTION_END);
    endpoint->socket.fd = -1; /* libmicrohttpd owns it now. */
    return endpoint->daemon ||
           FAIL(fault, FAULT_INTERNAL, "cannot start the HTTP server on %s", endpoint->socket.url);
}

bool listener_start(struct listener *listener, struct service *service, struct fault *fault) {
    listener->site.service = service;
    for (size_t e = 0; e < ENDPOINTS; e++) {
        struct endpoint *endpoint = &listener->endpoints[e];
        bool with_tls = e == ENDPOINT_PORT && service->settings->tls_cert;
        if (endpoint->socket.fd >= 0 && !start_endpoint(listener, endpoint, with_tls, fault)) {
            return false;
        }
    }
    return true;
}

void listener_close(struct listener *listener) {
    for (size_t e = 0; e < ENDPOINTS; e++) {
        /* The file goes first, while the open socket still keeps its inode from being reused. */
        socket_close(&listener->endpoints[e].socket);
        if (listener->endpoints[e].daemon) {
            MHD_stop_daemon(listener->endpoints[e].daemon);
        }
    }
    buffer_free(&listener->certificate);
    buffer_free(&listener->key);
}
