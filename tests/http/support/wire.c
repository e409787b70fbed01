#include "tests/http/support/wire.h"

#include <arpa/inet.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

enum { MAX_MESSAGE_BYTES = 4 << 20, PATIENCE_MILLISECONDS = 120000 };

static struct sockaddr_in loopback(int port) {
    return (struct sockaddr_in){AF_INET, htons((uint16_t)port), {htonl(INADDR_LOOPBACK)}};
}

static void await_input(int socket) {
    ck_assert_msg(poll(&(struct pollfd){socket, POLLIN}, 1, PATIENCE_MILLISECONDS) == 1,
                  "nothing came");
}

bool wire_send(int socket, const char *text) {
    return send(socket, text, strlen(text), MSG_NOSIGNAL) == (ssize_t)strlen(text);
}

int wire_open(const char *text) {
    struct sockaddr_in address = loopback(trajd.port);
    int client = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    ck_assert_int_eq(connect(client, (struct sockaddr *)&address, sizeof address), 0);
    wire_send(client, text);
    return client;
}

int wire_open_chunked(const char *route) {
    return wire_open(
        text_of("PUT %s HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n", route));
}

void wire_send_chunk(int socket, const char *text) {
    ck_assert(wire_send(socket, text_of("%zx\r\n%s\r\n", strlen(text), text)));
}

typedef bool is_complete(const char *so_far, const char *text);

static const char *read_while_incomplete(int socket, is_complete *complete, const char *text) {
    char *so_far = calloc(MAX_MESSAGE_BYTES + 1, 1);
    size_t size = 0;
    for (ssize_t got = 1; got > 0 && !complete(so_far, text); size += got > 0 ? (size_t)got : 0) {
        await_input(socket);
        got = recv(socket, so_far + size, MAX_MESSAGE_BYTES - size, 0);
    }
    const char *kept = text_of("%s", so_far);
    free(so_far);
    return kept;
}

static bool has_text(const char *so_far, const char *text) {
    return text && strstr(so_far, text);
}

const char *wire_read_until(int socket, const char *text) {
    const char *all = read_while_incomplete(socket, has_text, text);
    ASSERT_CONTAINS(all, text ? text : "");
    return all;
}

static bool has_whole_body(const char *so_far, const char *length_header) {
    const char *body = strstr(so_far, "\r\n\r\n"), *length = strcasestr(so_far, length_header);
    return body &&
           strlen(body + 4) >= (length ? strtoul(length + strlen(length_header), NULL, 10) : 0);
}

const char *wire_read_message(int socket) {
    return read_while_incomplete(socket, has_whole_body, "Content-Length:");
}

struct reply wire_reply(int socket) {
    const char *all = wire_read_message(socket), *body = strstr(all, "\r\n\r\n");
    close(socket);
    ck_assert_msg(body, "no answer: %.300s", all);
    return (struct reply){strtol(all + strlen("HTTP/1.1"), NULL, 10), all, body + 4,
                          strlen(body + 4), json_keep(json_loads(body + 4, 0, NULL))};
}

int wire_listen(int *port) {
    struct sockaddr_in address = loopback(0);
    socklen_t size = sizeof address;
    int listener = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0);
    ck_assert(bind(listener, (struct sockaddr *)&address, size) == 0 && listen(listener, 8) == 0 &&
              getsockname(listener, (struct sockaddr *)&address, &size) == 0);
    *port = ntohs(address.sin_port);
    return listener;
}

const char *wire_serve(int listener, const char *answer) {
    await_input(listener);
    int caller = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
    const char *request = wire_read_message(caller);
    wire_send(caller, answer);
    close(caller);
    return request;
}

bool wire_has_caller(int listener) {
    return poll(&(struct pollfd){listener, POLLIN}, 1, 0) == 1;
}
