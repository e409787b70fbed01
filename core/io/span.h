/* A span is a run of bytes that someone else owns. These functions find the words in it. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <string.h>
#include <strings.h>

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

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return (c | 0x20) >= 'a' && (c | 0x20) <= 'z';
}

static inline bool is_quote(char c) {
    return c == '"' || c == '\'';
}

static inline bool is_decimal_mark(char c) {
    return c == '.' || c == ',';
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

static inline bool span_is_in_any_case(struct span span, const char *text) {
    return span_size(span) == strlen(text) && strncasecmp(span.begin, text, strlen(text)) == 0;
}

/* Whether the span is one of the words in `list`. */
static inline bool span_is_among(struct span span, const char *list) {
    for (size_t size; *list; list += size + (list[size] == ' ')) {
        size = strcspn(list, " ");
        if (size == span_size(span) && memcmp(list, span.begin, size) == 0) {
            return true;
        }
    }
    return false;
}

static inline bool span_has(struct span span, char c) {
    return memchr(span.begin, c, span_size(span)) != NULL;
}

/* Returns what follows the first `text` in the span. Its `begin` is NULL if there is no such
 * text. */
static inline struct span span_after(struct span span, const char *text) {
    const char *found = memmem(span.begin, span_size(span), text, strlen(text));
    return found ? (struct span){found + strlen(text), span.end} : (struct span){0};
}

static inline bool span_is_blank(struct span span) {
    while (span.begin < span.end && ends_word(*span.begin)) {
        span.begin++;
    }
    return span.begin == span.end;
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

static inline bool span_equals(struct span a, struct span b) {
    return span_size(a) == span_size(b) && memcmp(a.begin, b.begin, span_size(a)) == 0;
}

/* Takes the words of `text` off `rest`, however they are spaced. Returns false if `rest` begins
 * with other words. */
static inline bool span_take_words(struct span *rest, const char *text) {
    for (struct span words = span_of(text); span_size(words) > 0;) {
        if (!span_equals(span_take_word(&words), span_take_word(rest))) {
            return false;
        }
    }
    return true;
}

static inline size_t span_count_words(struct span text) {
    size_t count = 0;
    while (span_size(span_take_word(&text)) > 0) {
        count++;
    }
    return count;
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
