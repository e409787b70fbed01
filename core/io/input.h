/* A window on a stream, from which formats cut frames by bytes or by lines. What is taken is
 * appended as it arrives, so a size that a file only claims is never allocated. */
#pragma once

#include "core/base/memory.h"
#include "core/io/span.h"
#include "core/io/stream.h"

/* The longest line, and the most that can be peeked at. */
enum { MAX_LINE_BYTES = 1 << 20 };

struct input {
    struct stream *stream;
    char *window;
    size_t begin, end;
    bool ended;
    int64_t line;    /* the number of the next line, from 1 */
    uint64_t offset; /* of the next byte */
};

/* Takes the stream, also on failure. */
bool input_open(struct input *input, struct stream *stream, struct fault *fault);
void input_close(struct input *input);

/* The next `count` bytes, or fewer at the end. Valid until the next call. */
bool input_peek(struct input *input, size_t count, struct span *bytes, struct fault *fault);

/* The next line with its newline, which only the stream's last line can lack. Empty at the end. */
bool input_peek_line(struct input *input, struct span *line, struct fault *fault);

/* Appends `count` bytes to `into`, or passes over them if it is NULL. Fewer at the end. */
bool input_take(struct input *input, uint64_t count, struct buffer *into, uint64_t *taken,
                struct fault *fault);

/* Consumes the line just peeked at, appending it to `into` unless that is NULL. */
bool input_take_peeked_line(struct input *input, struct span line, struct buffer *into,
                            struct fault *fault);

/* Appends `count` lines that end in a newline. Fewer at the end, where a last line without one is
 * left in the input. */
bool input_take_lines(struct input *input, size_t count, struct buffer *into, size_t *taken,
                      struct fault *fault);
