#include "server/sources/reply_head.h"

#include "core/io/span.h"

#include <curl/curl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

static void keep_if_named(struct span line, const char *name, char *into, size_t capacity) {
    size_t length = strlen(name);
    if (span_size(line) > length && strncasecmp(line.begin, name, length) == 0) {
        line.begin += length;
        struct span value = span_trim(span_take_until(&line, '\n'));
        snprintf(into, capacity, "%.*s", span_size(value) < capacity ? (int)span_size(value) : 0,
                 value.begin);
    }
}

size_t reply_head_take(char *line, size_t size, size_t count, void *head) {
    struct reply_head *kept = head;
    struct span text = {line, line + size * count};
    /* An interim answer, such as 103, may have come before. */
    if (span_starts_with(text, "HTTP/")) {
        memset(kept, 0, sizeof *kept);
    }
    keep_if_named(text, "Location:", kept->location, sizeof kept->location);
    keep_if_named(text, "ETag:", kept->etag, sizeof kept->etag);
    keep_if_named(text, "Last-Modified:", kept->modified, sizeof kept->modified);
    keep_if_named(text, "Date:", kept->date, sizeof kept->date);
    keep_if_named(text, "Content-Range:", kept->range, sizeof kept->range);
    return count;
}

const char *reply_head_validator(const struct reply_head *head) {
    if (*head->etag) {
        return *head->etag == '"' ? head->etag : "";
    }
    /* A file that was changed in the second of the answer may change again and keep its time. */
    time_t modified = curl_getdate(head->modified, NULL);
    return modified >= 0 && modified < curl_getdate(head->date, NULL) ? head->modified : "";
}

bool reply_head_continues(const struct reply_head *head, const char *validator, uint64_t first,
                          int64_t *total) {
    char start[48], *end = NULL;
    snprintf(start, sizeof start, "bytes %" PRIu64 "-", first);
    const char *slash = strchr(head->range, '/');
    int64_t stated = slash ? strtoll(slash + 1, &end, 10) : 0;
    /* The validator is compared here too, since some servers heed Range but not If-Range. */
    bool continues = *validator &&
                     strcmp(validator, *validator == '"' ? head->etag : head->modified) == 0 &&
                     span_starts_with(span_of(head->range), start) && stated > (int64_t)first &&
                     !*end && (*total < 0 || stated == *total);
    *total = continues ? stated : *total;
    return continues;
}
