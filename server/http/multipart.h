/* Splits a multipart/form-data body as it arrives. libmicrohttpd's own post processor silently
 * yields nothing for some ordinary Content-Type headers, and reports a truncated body too late. */
#pragma once

#include "core/base/memory.h"

enum { MAX_BOUNDARY_BYTES = 200, MAX_PART_NAME_BYTES = 256 };

struct part {
    char name[MAX_PART_NAME_BYTES], file_name[MAX_PART_NAME_BYTES];
    bool is_file;
};

struct multipart_listener {
    void *context;
    bool (*begin)(void *context, const struct part *part, struct fault *fault);
    bool (*data)(void *context, const char *bytes, size_t count, struct fault *fault);
    bool (*end)(void *context, struct fault *fault);
};

/* One that is all zeros can be closed. */
struct multipart {
    struct multipart_listener listener;
    char delimiter[MAX_BOUNDARY_BYTES + 8];
    size_t delimiter_size;
    enum { BEFORE_PARTS, IN_HEADERS, IN_PART, AFTER_PARTS } stage;
    struct buffer held; /* bytes that cannot be parsed until more arrive */
};

/* Says whether the Content-Type, which may be NULL, is that of a form. */
bool multipart_is(const char *content_type);

bool multipart_open(struct multipart *multipart, const char *content_type,
                    struct multipart_listener listener, struct fault *fault);
bool multipart_feed(struct multipart *multipart, const char *bytes, size_t count,
                    struct fault *fault);

/* Fails unless the closing boundary has come. */
bool multipart_finish(const struct multipart *multipart, struct fault *fault);
void multipart_close(struct multipart *multipart);
