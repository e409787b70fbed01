#include "core/io/input.h"

#include "core/base/common.h"

#include <stdlib.h>

/* A read of this size is still in the cache when it is scanned and copied. */
enum { READ_BYTES = 128 << 10, WINDOW_BYTES = MAX_LINE_BYTES + READ_BYTES };

bool input_open(struct input *input, struct stream *stream, struct fault *fault) {
    *input = (struct input){.stream = stream, .line = 1};
    input->window = malloc(WINDOW_BYTES + BUFFER_SLACK);
    if (!input->window) {
        input_close(input);
        return FAIL_MEMORY(fault);
    }
    return true;
}

void input_close(struct input *input) {
    if (input->stream) {
        input->stream->close(input->stream);
    }
    free(input->window);
    *input = (struct input){0};
}

static struct span held(const struct input *input) {
    return (struct span){input->window + input->begin, input->window + input->end};
}

static void consume(struct input *input, size_t count) {
    input->begin += count;
    input->offset += count;
}

/* Callers hold at most MAX_LINE_BYTES. */
static bool refill(struct input *input, struct fault *fault) {
    size_t kept = input->end - input->begin;
    memmove(input->window, input->window + input->begin, kept);
    size_t count = 0;
    bool ok = input->stream->read(input->stream, input->window + kept, READ_BYTES, &count, fault);
    input->begin = 0;
    input->end = kept + count;
    input->ended = count == 0;
    memset(input->window + input->end, 0, BUFFER_SLACK);
    return ok;
}

bool input_peek(struct input *input, size_t count, struct span *bytes, struct fault *fault) {
    count = min_size(count, MAX_LINE_BYTES);
    while (span_size(held(input)) < count && !input->ended) {
        if (!refill(input, fault)) {
            return false;
        }
    }
    *bytes = held(input);
    bytes->end = bytes->begin + min_size(count, span_size(*bytes));
    return true;
}

bool input_peek_line(struct input *input, struct span *line, struct fault *fault) {
    for (;;) {
        *line = held(input);
        const char *newline = memchr(line->begin, '\n', span_size(*line));
        if (newline) {
            line->end = newline + 1;
        }
        if (span_size(*line) > MAX_LINE_BYTES) {
            return FAIL_MALFORMED(fault, input->line, "the line is longer than the limit of %s",
                                  describe_size(MAX_LINE_BYTES).text);
        }
        if (newline || input->ended) {
            return true;
        }
        if (!refill(input, fault)) {
            return false;
        }
    }
}

static bool take_held(struct input *input, size_t count, struct buffer *into, struct fault *fault) {
    if (into && !buffer_append(into, held(input).begin, count, fault)) {
        return false;
    }
    consume(input, count);
    return true;
}

bool input_take(struct input *input, uint64_t count, struct buffer *into, uint64_t *taken,
                struct fault *fault) {
    struct stream *stream = input->stream;
    for (*taken = 0;;) {
        size_t here = span_size(held(input));
        here = count - *taken < here ? (size_t)(count - *taken) : here;
        if (!take_held(input, here, into, fault)) {
            return false;
        }
        *taken += here;
        if (!into && stream->skip && *taken < count) {
            uint64_t skipped = stream->skip(stream, count - *taken);
            input->offset += skipped;
            *taken += skipped;
        }
        if (*taken == count || input->ended) {
            return true;
        }
        if (!refill(input, fault)) {
            return false;
        }
    }
}

bool input_take_peeked_line(struct input *input, struct span line, struct buffer *into,
                            struct fault *fault) {
    input->line++;
    return take_held(input, span_size(line), into, fault);
}

/* The bytes of the first `*lines` whole lines of `text`; lowers `*lines` if it has fewer. */
static size_t measure_lines(struct span text, size_t *lines) {
    enum { BLOCK = 128 }; /* its count fits a byte, which the compiler vectorises well */
    size_t found = 0;
    const char *at = text.begin;
    for (; text.end - at >= BLOCK; at += BLOCK) {
        unsigned char here = 0;
        for (int k = 0; k < BLOCK; k++) {
            here = (unsigned char)(here + (at[k] == '\n'));
        }
        if (found + here >= *lines) {
            break;
        }
        found += here;
    }
    for (const char *newline; found < *lines; found++, at = newline + 1) {
        newline = memchr(at, '\n', (size_t)(text.end - at));
        if (!newline) {
            break;
        }
    }
    *lines = found;
    while (at > text.begin && at[-1] != '\n') {
        at--;
    }
    return (size_t)(at - text.begin);
}

bool input_take_lines(struct input *input, size_t count, struct buffer *into, size_t *taken,
                      struct fault *fault) {
    for (*taken = 0; *taken < count;) {
        struct span line;
        if (!input_peek_line(input, &line, fault)) {
            return false;
        }
        size_t lines = count - *taken;
        size_t bytes = measure_lines(held(input), &lines);
        if (lines == 0) {
            break;
        }
        if (!take_held(input, bytes, into, fault)) {
            return false;
        }
        input->line += (int64_t)lines;
        *taken += lines;
    }
    return true;
}
