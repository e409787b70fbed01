#include "server/http/answer.h"

#include "api/problem.h"
#include "api/results/json.h"
#include "core/base/common.h"
#include "server/log.h"

#include <gnutls/gnutls.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>

enum { WHOLE_DOCUMENT_BYTES = 1 << 20, ABRUPT_WAIT_MILLISECONDS = 5000 };

static const char PROBLEM_TYPE[] = "application/problem+json";

/* This policy also covers a plot that is opened on its own. */
static const char CONTENT_POLICY[] =
    "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

typedef void header_sink(void *context, const char *name, const char *value);

static void list_headers(const struct exchange *exchange, unsigned status, header_sink *add,
                         void *context) {
    add(context, "X-Content-Type-Options", "nosniff");
    add(context, "Cache-Control", "no-store");
    add(context, "Content-Security-Policy", CONTENT_POLICY);
    if (exchange->origin) {
        add(context, "Access-Control-Allow-Origin", exchange->origin);
        add(context, "Access-Control-Expose-Headers",
            "Location, Retry-After, Content-Disposition, Tus-Resumable, Tus-Version, "
            "Upload-Expires, Upload-Length, Upload-Metadata, Upload-Offset");
        add(context, "Vary", "Origin");
    }
    if (*exchange->location) {
        add(context, "Location", exchange->location);
    }
    const char *name;
    json_t *value;
    json_object_foreach(exchange->headers, name, value) {
        add(context, name, json_string_value(value));
    }
    if (*exchange->allow) {
        add(context, "Allow", exchange->allow);
    }
    if (status == MHD_HTTP_UNAUTHORIZED) {
        add(context, "WWW-Authenticate", "Bearer");
    }
    if (status == MHD_HTTP_TOO_MANY_REQUESTS) {
        add(context, "Retry-After", "5");
    }
}

static void add_to_response(void *response, const char *name, const char *value) {
    MHD_add_response_header(response, name, value);
}

bool answer_response(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                     const char *media_type, struct fault *fault) {
    if (!response) {
        return FAIL_MEMORY(fault);
    }
    if (media_type) {
        MHD_add_response_header(response, "Content-Type", media_type);
    }
    list_headers(exchange, status, add_to_response, response);
    bool ok = MHD_queue_response(exchange->connection, status, response) == MHD_YES;
    MHD_destroy_response(response);
    exchange->status = ok ? status : 0;
    return ok || FAIL(fault, FAULT_INTERNAL, "the answer could not be sent");
}

static struct MHD_Response *copy_of(const struct buffer *bytes) {
    return MHD_create_response_from_buffer(bytes->size, bytes->data, MHD_RESPMEM_MUST_COPY);
}

bool answer_empty(struct exchange *exchange, unsigned status, struct fault *fault) {
    return answer_response(exchange, status, copy_of(&(struct buffer){0}), NULL, fault);
}

/* A document, and the piece of it that is being sent. */
struct sending {
    const struct exchange *exchange;
    struct document *document;
    struct buffer piece;
    size_t sent;
    bool ended;
};

static void close_sending(void *context) {
    struct sending *sending = context;
    sending->document->close(sending->document);
    buffer_free(&sending->piece);
    free(sending);
}

static ssize_t send_more(void *context, uint64_t position, char *into, size_t capacity) {
    (void)position;
    struct sending *sending = context;
    watched_pause(sending->exchange->watched);
    while (sending->sent == sending->piece.size) {
        struct fault fault;
        if (sending->ended) {
            exchange_restart_timeout(sending->exchange);
            return MHD_CONTENT_READER_END_OF_STREAM;
        }
        sending->sent = sending->piece.size = 0;
        if (!sending->document->next(sending->document, &sending->piece, &sending->ended, &fault)) {
            log_line("the answer to %s was cut short: %s", sending->exchange->path, fault.detail);
            return MHD_CONTENT_READER_END_WITH_ERROR;
        }
    }
    exchange_restart_timeout(sending->exchange);
    size_t count = min_size(capacity, sending->piece.size - sending->sent);
    memcpy(into, sending->piece.data + sending->sent, count);
    sending->sent += count;
    return (ssize_t)count;
}

/* Takes over the document, and writes up to `ahead` bytes of it now. `size` may be
 * MHD_SIZE_UNKNOWN. Returns NULL on failure. */
static struct MHD_Response *response_of(const struct exchange *exchange, struct document *document,
                                        size_t ahead, uint64_t size, struct fault *fault) {
    struct sending *sending = malloc(sizeof *sending);
    if (!sending) {
        document->close(document);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *sending = (struct sending){exchange, document};
    bool ok = true;
    while (ok && !sending->ended && sending->piece.size < ahead) {
        ok = document->next(document, &sending->piece, &sending->ended, fault);
    }
    struct MHD_Response *response = NULL;
    /* Anything longer goes through send_more, which sees that the client is still reading. */
    bool is_short = sending->ended && sending->piece.size <= DOCUMENT_PIECE_BYTES;
    size = sending->ended ? sending->piece.size : size;
    if (ok) {
        response = is_short ? copy_of(&sending->piece)
                            : MHD_create_response_from_callback(size, DOCUMENT_PIECE_BYTES,
                                                                send_more, sending, close_sending);
        (void)(response || FAIL_MEMORY(fault));
    }
    if (!response || is_short) {
        close_sending(sending);
    }
    return response;
}

static bool answer_tree(struct exchange *exchange, unsigned status, json_t *tree,
                        const char *media_type, struct fault *fault) {
    struct document *document = tree ? json_document((struct result){tree, -1, -1}, fault) : NULL;
    struct MHD_Response *response =
        document ? response_of(exchange, document, SIZE_MAX, MHD_SIZE_UNKNOWN, fault) : NULL;
    return response && answer_response(exchange, status, response, media_type, fault);
}

bool answer_json(struct exchange *exchange, unsigned status, json_t *tree, struct fault *fault) {
    return answer_tree(exchange, status, tree, "application/json", fault);
}

bool answer_problem(struct exchange *exchange, json_t *problem, struct fault *fault) {
    unsigned status = (unsigned)json_integer_value(json_object_get(problem, "status"));
    return answer_tree(exchange, status, problem, PROBLEM_TYPE, fault);
}

static void name_download(struct MHD_Response *response, const char *file_name) {
    if (response && file_name) {
        char disposition[160];
        snprintf(disposition, sizeof disposition, "attachment; filename=\"%.120s\"", file_name);
        MHD_add_response_header(response, "Content-Disposition", disposition);
    }
}

static bool answer_pieces(struct exchange *exchange, struct document *document, size_t ahead,
                          uint64_t size, const char *file_name, struct fault *fault) {
    const char *media_type = document ? document->media_type : NULL;
    struct MHD_Response *response =
        document ? response_of(exchange, document, ahead, size, fault) : NULL;
    name_download(response, file_name);
    return response && answer_response(exchange, MHD_HTTP_OK, response, media_type, fault);
}

bool answer_document(struct exchange *exchange, struct document *document, const char *file_name,
                     struct fault *fault) {
    return answer_pieces(exchange, document, WHOLE_DOCUMENT_BYTES, MHD_SIZE_UNKNOWN, file_name,
                         fault);
}

bool answer_stream(struct exchange *exchange, struct document *document, struct fault *fault) {
    /* Without this, nginx holds the pieces back until its buffer is full. */
    exchange_add_header(exchange, "X-Accel-Buffering", "no");
    return answer_pieces(exchange, document, 0, MHD_SIZE_UNKNOWN, NULL, fault);
}

bool answer_sized(struct exchange *exchange, struct document *document, uint64_t size,
                  const char *file_name, struct fault *fault) {
    return answer_pieces(exchange, document, 0, size, file_name, fault);
}

static void add_to_file(void *file, const char *name, const char *value) {
    fprintf(file, "%s: %s\r\n", name, value);
}

/* This is the connection's own thread, so libmicrohttpd is not using the TLS session. */
static void send_directly(const struct exchange *exchange, const char *text, size_t size) {
    const union MHD_ConnectionInfo *info =
        MHD_get_connection_info(exchange->connection, MHD_CONNECTION_INFO_GNUTLS_SESSION);
    gnutls_session_t tls = info ? info->tls_session : NULL;
    struct pollfd watch = {exchange_socket(exchange), POLLOUT};
    while (size > 0 && poll(&watch, 1, ABRUPT_WAIT_MILLISECONDS) > 0) {
        ssize_t sent =
            tls ? gnutls_record_send(tls, text, size) : send(watch.fd, text, size, MSG_NOSIGNAL);
        if (sent <= 0) {
            return;
        }
        text += sent;
        size -= (size_t)sent;
    }
}

void answer_abruptly(struct exchange *exchange) {
    unsigned status = (unsigned)problem_status(exchange->fault.code);
    json_t *problem = problem_from_fault(&exchange->fault);
    char *body = json_dumps(problem, JSON_INDENT(2)), *text = NULL;
    size_t size = 0;
    FILE *file = body ? open_memstream(&text, &size) : NULL;
    if (file) {
        fprintf(file, "HTTP/1.1 %u %s\r\n", status, MHD_get_reason_phrase_for(status));
        list_headers(exchange, status, add_to_file, file);
        fprintf(file, "Connection: close\r\nContent-Type: %s\r\nContent-Length: %zu\r\n\r\n%s\n",
                PROBLEM_TYPE, strlen(body) + 1, body);
        fclose(file);
        send_directly(exchange, text, size);
    }
    exchange->status = status;
    free(text);
    free(body);
    json_decref(problem);
}
