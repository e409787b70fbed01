/* A run of bytes that someone else owns, and the words in it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

struct span {
    const char *begin, *end;
};

static inline struct span span_of(const char *text) {
    return (struct span){text, text + strlen(text)};
}

static inline size_t span_size(struct span span) {
    return (size_t)(span.end - span.begin);
}

static inline bool is_space(char c) {
    return c == ' ' || c == '\t' || c == '\r';
}

static inline bool ends_word(char c) {
    return (unsigned char)c <= ' ' && (is_space(c) || c == '\n');
}

static inline bool span_starts_with(struct span span, const char *prefix) {
    size_t size = strlen(prefix);
    return span_size(span) >= size && memcmp(span.begin, prefix, size) == 0;
}

static inline bool span_is(struct span span, const char *text) {
    return span_size(span) == strlen(text) && span_starts_with(span, text);
}

static inline struct span span_trim(struct span span) {
    while (span.begin < span.end && ends_word(*span.begin)) {
        span.begin++;
    }
    while (span.begin < span.end && ends_word(span.end[-1])) {
        span.end--;
    }
    return span;
}

/* Takes the first word off `rest`; it is empty when there is none. */
static inline struct span span_take_word(struct span *rest) {
    while (rest->begin < rest->end && ends_word(*rest->begin)) {
        rest->begin++;
    }
    const char *begin = rest->begin;
    while (rest->begin < rest->end && !ends_word(*rest->begin)) {
        rest->begin++;
    }
    return (struct span){begin, rest->begin};
}

/* Takes everything up to `separator` off `rest`, and the separator too. */
static inline struct span span_take_until(struct span *rest, char separator) {
    const char *found = memchr(rest->begin, separator, span_size(*rest));
    struct span piece = {rest->begin, found ? found : rest->end};
    rest->begin = found ? found + 1 : rest->end;
    return piece;
}

/* The arguments of a "%.*s" that quotes the start of a span in a message. */
#define SPAN_EXCERPT(span) (int)(span_size(span) < 60 ? span_size(span) : 60), (span).begin
