#include "server/http/tus.h"

#include "core/io/span.h"
#include "server/jobs/uploads.h"

#include <gnutls/gnutls.h>
#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#define TUS_VERSION "1.0.0"
#define PIECE_TYPE "application/offset+octet-stream"

enum { MAX_METADATA_BYTES = 8192 };

bool tus_is_spoken(const struct exchange *exchange) {
    return span_starts_with(span_of(exchange->path), "/v1/trajectories") &&
           (exchange_header(exchange, "Tus-Resumable") ||
            exchange_header(exchange, "Upload-Length") ||
            exchange_header(exchange, "Upload-Offset") || exchange_is(exchange, "PATCH"));
}

void tus_begin(struct exchange *exchange) {
    const char *method = exchange_header(exchange, "X-HTTP-Method-Override");
    if (tus_is_spoken(exchange)) {
        exchange_add_header(exchange, "Tus-Resumable", TUS_VERSION);
        if (method && *method && exchange_is(exchange, "POST")) {
            snprintf(exchange->method, sizeof exchange->method, "%s", method);
        }
    }
}

bool tus_check_version(struct exchange *exchange, struct fault *fault) {
    const char *version = exchange_header(exchange, "Tus-Resumable");
    if (!tus_is_spoken(exchange) || exchange_is(exchange, "OPTIONS") ||
        (version && strcmp(version, TUS_VERSION) == 0)) {
        return true;
    }
    exchange_add_header(exchange, "Tus-Version", TUS_VERSION);
    exchange->refusal_status = MHD_HTTP_PRECONDITION_FAILED;
    return FAIL_INVALID(fault, "Tus-Resumable",
                        "a resumable upload needs the header 'Tus-Resumable: " TUS_VERSION "'");
}

bool answer_tus_options(struct exchange *exchange, struct fault *fault) {
    exchange_add_header(exchange, "Tus-Resumable", TUS_VERSION);
    exchange_add_header(exchange, "Tus-Version", TUS_VERSION);
    exchange_add_header(exchange, "Tus-Extension", "creation,expiration,termination");
    exchange_add_header(exchange, "Tus-Max-Size", "%" PRIu64,
                        exchange->service->settings->max_upload);
    return answer_empty(exchange, MHD_HTTP_NO_CONTENT, fault);
}

/* A number beyond 64 bits comes back as the largest. */
static bool read_count(const struct exchange *exchange, const char *name, uint64_t *count,
                       struct fault *fault) {
    const char *text = exchange_header(exchange, name);
    if (!text || !*text || text[strspn(text, "0123456789")]) {
        return FAIL_INVALID(fault, name, "the header %s must be given, as a number of bytes", name);
    }
    *count = strtoull(text, NULL, 10);
    return true;
}

static bool decode_value(struct span key, struct span encoded, char **value, struct fault *fault) {
    gnutls_datum_t given = {(unsigned char *)encoded.begin, (unsigned)span_size(encoded)};
    gnutls_datum_t plain = {0};
    bool ok = gnutls_base64_decode2(&given, &plain) == 0 && plain.size > 0 &&
              !memchr(plain.data, '\0', plain.size);
    *value = ok ? strndup((const char *)plain.data, plain.size) : NULL;
    gnutls_free(plain.data);
    return *value || FAIL_INVALID(fault, "Upload-Metadata",
                                  "%.*s in Upload-Metadata must be a text in Base64",
                                  (int)span_size(key), key.begin);
}

/* Gives the first value under one of the `keys`, which the caller frees, or leaves NULL. */
static bool read_metadata(const char *metadata, const char *keys, char **value,
                          struct fault *fault) {
    for (struct span rest = span_of(metadata ? metadata : ""); span_size(rest) > 0;) {
        struct span pair = span_take_until(&rest, ','), key = span_take_word(&pair);
        if (span_size(key) > 0 && span_is_among(key, keys) && !span_is_blank(pair)) {
            return decode_value(key, span_trim(pair), value, fault);
        }
    }
    return true;
}

/* Metadata is sent back in a header, so it must be plain. */
static bool check_metadata(const char *metadata, struct fault *fault) {
    size_t length = 0;
    while (metadata && metadata[length] >= ' ' && metadata[length] <= '~') {
        length++;
    }
    return !metadata || (!metadata[length] && length <= MAX_METADATA_BYTES) ||
           FAIL_INVALID(fault, "Upload-Metadata",
                        "Upload-Metadata must be ASCII, and have at most %d bytes",
                        MAX_METADATA_BYTES);
}

static void tell_expiry(struct exchange *exchange, const struct partial *partial) {
    char text[40];
    time_t when = (time_t)partial_expiry(partial);
    struct tm parts = {0};
    gmtime_r(&when, &parts);
    strftime(text, sizeof text, "%a, %d %b %Y %H:%M:%S GMT", &parts);
    if (partial->offset < partial->length) {
        exchange_add_header(exchange, "Upload-Expires", "%s", text);
    }
}

bool tus_check_creation(struct exchange *exchange, struct fault *fault) {
    return (exchange_is(exchange, "POST") && body_announced_length(exchange) == 0 &&
            exchange->body.received == 0) ||
           FAIL_INVALID(fault, NULL,
                        "a resumable upload begins with a POST that has no body, and its bytes "
                        "follow with PATCH");
}

bool tus_create(struct exchange *exchange, const char *name, const char *format,
                struct fault *fault) {
    struct service *service = exchange->service;
    struct partial *partial = &exchange->body.partial;
    const char *metadata = exchange_header(exchange, "Upload-Metadata");
    char *own_name = NULL, *own_format = NULL;
    const struct format *unused;
    uint64_t length = 0;
    bool ok = tus_check_creation(exchange, fault) &&
              read_count(exchange, "Upload-Length", &length, fault) &&
              check_upload_size(length, service->settings->max_upload, fault) &&
              check_metadata(metadata, fault) &&
              read_metadata(metadata, "filename name", &own_name, fault) &&
              read_metadata(metadata, "format", &own_format, fault);
    struct announcement announced = {length, name ? name : own_name, format ? format : own_format,
                                     metadata};
    ok = ok && format_choose(announced.format, &unused, fault) &&
         partial_create(partial, service, announced, fault) && partial_commit(partial, fault);
    free(own_name);
    free(own_format);
    if (ok) {
        snprintf(exchange->location, sizeof exchange->location, "/v1/trajectories/%s",
                 partial->id.text);
        tell_expiry(exchange, partial);
    }
    return ok && answer_empty(exchange, MHD_HTTP_CREATED, fault);
}

/* A finished upload stands as a partial one that is not open, and has all its bytes. */
static bool find_finished(struct exchange *exchange) {
    struct fault unused;
    json_t *upload = uploads_get(exchange->service, exchange->id, &unused);
    if (!upload) {
        return false;
    }
    struct partial *partial = &exchange->body.partial;
    partial_close(partial);
    partial->offset = partial->length =
        (uint64_t)json_integer_value(json_object_get(upload, "bytes"));
    json_decref(upload);
    return true;
}

/* Another request may finish the upload at any moment, so it is looked for again after a miss. */
static bool is_finished_by_now(struct exchange *exchange, const struct fault *fault) {
    return fault->code == FAULT_NOT_FOUND && find_finished(exchange);
}

static bool find(struct exchange *exchange, struct fault *fault) {
    return find_finished(exchange) ||
           partial_open(&exchange->body.partial, exchange->service, exchange->id, fault) ||
           is_finished_by_now(exchange, fault);
}

/* HEAD commits too: a client that sees all bytes there sends no more, though a crash or a cut may
 * have come between the last byte and the making of the upload. */
static bool answer_offset(struct exchange *exchange, unsigned status, struct fault *fault) {
    struct partial *partial = &exchange->body.partial;
    if (partial->service && !partial_commit(partial, fault) &&
        !is_finished_by_now(exchange, fault)) {
        return false;
    }
    if (partial->service) {
        tell_expiry(exchange, partial);
    }
    exchange_add_header(exchange, "Upload-Offset", "%" PRIu64, partial->offset);
    exchange_add_header(exchange, "Upload-Length", "%" PRIu64, partial->length);
    return answer_empty(exchange, status, fault);
}

bool answer_tus_offset(struct exchange *exchange, struct fault *fault) {
    if (!find(exchange, fault)) {
        return false;
    }
    const char *metadata = partial_metadata(&exchange->body.partial);
    if (metadata && *metadata) {
        exchange_add_header(exchange, "Upload-Metadata", "%s", metadata);
    }
    return answer_offset(exchange, MHD_HTTP_OK, fault);
}

bool check_tus_piece(struct exchange *exchange, struct fault *fault) {
    const char *type = exchange_header(exchange, "Content-Type");
    const struct partial *partial = &exchange->body.partial;
    uint64_t offset = 0;
    if (!type || strcasecmp(type, PIECE_TYPE) != 0) {
        exchange->refusal_status = MHD_HTTP_UNSUPPORTED_MEDIA_TYPE;
        return FAIL_INVALID(fault, "Content-Type", "a piece's Content-Type must be " PIECE_TYPE);
    }
    return read_count(exchange, "Upload-Offset", &offset, fault) && find(exchange, fault) &&
           (offset == partial->offset ||
            FAIL_PARAMETER(fault, FAULT_CONFLICT, "Upload-Offset",
                           "the upload has %" PRIu64 " bytes, so Upload-Offset cannot be %" PRIu64,
                           partial->offset, offset)) &&
           partial_check_fits(partial, body_announced_length(exchange), fault);
}

bool answer_tus_piece(struct exchange *exchange, struct fault *fault) {
    /* A request with no body has not been checked yet. */
    return (body_is_expected(exchange) || check_tus_piece(exchange, fault)) &&
           answer_offset(exchange, MHD_HTTP_NO_CONTENT, fault);
}
