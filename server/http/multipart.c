#include "server/http/multipart.h"

#include "core/base/common.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_HEADER_BYTES = 8192 };

static const char FORM_TYPE[] = "multipart/form-data", DISPOSITION[] = "\r\nContent-Disposition:";

bool multipart_is(const char *content_type) {
    return content_type && strncasecmp(content_type, FORM_TYPE, strlen(FORM_TYPE)) == 0;
}

/* Finds `; name=value` or `; name="value"` on the header's line. A long value is cut. */
static bool find_attribute(const char *header, const char *name, char *value, size_t capacity) {
    const char *at = header + strcspn(header, ";\r");
    while (*at == ';') {
        at += 1 + strspn(at + 1, " \t");
        size_t length = strcspn(at, "=;\r");
        bool wanted = length == strlen(name) && strncasecmp(at, name, length) == 0;
        at += length + (at[length] == '=');
        bool quoted = *at == '"';
        at += quoted;
        length = strcspn(at, quoted ? "\"\r" : "; \t\r");
        if (wanted) {
            snprintf(value, capacity, "%.*s", (int)length, at);
            return true;
        }
        at += length + strcspn(at + length, ";\r");
    }
    return false;
}

bool multipart_open(struct multipart *multipart, const char *content_type,
                    struct multipart_listener listener, struct fault *fault) {
    *multipart = (struct multipart){listener};
    char boundary[MAX_BOUNDARY_BYTES + 2];
    if (!find_attribute(content_type, "boundary", boundary, sizeof boundary) || !*boundary ||
        strlen(boundary) > MAX_BOUNDARY_BYTES) {
        return FAIL_INVALID(fault, NULL,
                            "the Content-Type is %s but gives no usable boundary; let the client "
                            "set this header itself",
                            FORM_TYPE);
    }
    multipart->delimiter_size =
        (size_t)snprintf(multipart->delimiter, sizeof multipart->delimiter, "\r\n--%s", boundary);
    /* The first boundary has no line end before it. */
    return buffer_append(&multipart->held, "\r\n", 2, fault);
}

/* The next two functions set `used` to the number of bytes that they have consumed. */

static bool read_headers(struct multipart *multipart, const char *bytes, size_t count, size_t *used,
                         struct fault *fault) {
    if (count >= 2 && memcmp(bytes, "--", 2) == 0) {
        multipart->stage = AFTER_PARTS;
        return true;
    }
    const char *end = memmem(bytes, min_size(count, MAX_HEADER_BYTES), "\r\n\r\n", 4);
    if (!end) {
        return count < MAX_HEADER_BYTES ||
               FAIL_INVALID(fault, NULL, "a part of the form has over %d bytes of headers",
                            MAX_HEADER_BYTES);
    }
    char headers[MAX_HEADER_BYTES];
    snprintf(headers, sizeof headers, "%.*s", (int)(end - bytes), bytes);
    const char *found = strcasestr(headers, DISPOSITION);
    const char *disposition = found ? found + strlen(DISPOSITION) : "";
    struct part part = {0};
    find_attribute(disposition, "name", part.name, sizeof part.name);
    part.is_file = find_attribute(disposition, "filename", part.file_name, sizeof part.file_name);
    *used = (size_t)(end - bytes) + 4;
    multipart->stage = IN_PART;
    return multipart->listener.begin(multipart->listener.context, &part, fault);
}

/* Returns how many bytes at the end could be the start of a delimiter. */
static size_t doubtful_tail(const struct multipart *multipart, const char *bytes, size_t count) {
    size_t tail = min_size(count, multipart->delimiter_size - 1);
    while (tail > 0 && memcmp(bytes + count - tail, multipart->delimiter, tail) != 0) {
        tail--;
    }
    return tail;
}

static bool read_content(struct multipart *multipart, const char *bytes, size_t count, size_t *used,
                         struct fault *fault) {
    const struct multipart_listener *listener = &multipart->listener;
    const char *end = memmem(bytes, count, multipart->delimiter, multipart->delimiter_size);
    size_t content = end ? (size_t)(end - bytes) : count - doubtful_tail(multipart, bytes, count);
    bool in_part = multipart->stage == IN_PART;
    *used = content + (end ? multipart->delimiter_size : 0);
    multipart->stage = end ? IN_HEADERS : multipart->stage;
    return !in_part ||
           ((content == 0 || listener->data(listener->context, bytes, content, fault)) &&
            (!end || listener->end(listener->context, fault)));
}

bool multipart_feed(struct multipart *multipart, const char *bytes, size_t count,
                    struct fault *fault) {
    struct buffer *held = &multipart->held;
    if (held->size > 0) {
        if (!buffer_append(held, bytes, count, fault)) {
            return false;
        }
        bytes = held->data;
        count = held->size;
    }
    for (size_t used = 1; used > 0 && multipart->stage != AFTER_PARTS; count -= used) {
        used = 0;
        if (!(multipart->stage == IN_HEADERS ? read_headers : read_content)(multipart, bytes, count,
                                                                            &used, fault)) {
            return false;
        }
        bytes += used;
    }
    count = multipart->stage == AFTER_PARTS ? 0 : count;
    if (held->size == 0) {
        return buffer_append(held, bytes, count, fault);
    }
    memmove(held->data, bytes, count);
    held->size = count;
    return true;
}

bool multipart_finish(const struct multipart *multipart, struct fault *fault) {
    return multipart->stage == AFTER_PARTS ||
           FAIL_INVALID(fault, NULL, "the form ends before its closing boundary; send it again");
}

void multipart_close(struct multipart *multipart) {
    buffer_free(&multipart->held);
}
