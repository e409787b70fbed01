/* The headers of a web server's answer that a download needs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { VALIDATOR_BYTES = 256, LOCATION_BYTES = 16 << 10 };

/* A text is empty if its header is missing or too long. */
struct reply_head {
    char location[LOCATION_BYTES];
    char etag[VALIDATOR_BYTES], modified[VALIDATOR_BYTES], date[VALIDATOR_BYTES];
    char range[VALIDATOR_BYTES];
};

/* This is libcurl's header callback. */
size_t reply_head_take(char *line, size_t size, size_t count, void *head);

/* Returns a value for If-Range that changes whenever the file does, or "" if there is none. */
const char *reply_head_validator(const struct reply_head *head);

/* Says whether a 206 goes on at `first`, in the version of the file that has this validator and
 * `*total` bytes. If `*total` is -1, it is set. */
bool reply_head_continues(const struct reply_head *head, const char *validator, uint64_t first,
                          int64_t *total);
