/* A buffered window on a stream, from which formats cut frames by bytes or by lines. Bytes are
 * appended as they arrive, so a size that a file only claims is never allocated. No call reads
 * further than it must, so none waits on a live stream for bytes that it does not need. */
#pragma once

#include "core/base/memory.h"
#include "core/io/span.h"
#include "core/io/stream.h"

/* The longest line, and the most that can be peeked at. */
enum { MAX_LINE_BYTES = 1 << 20 };

/* No real file has more bytes of blank lines and remarks for one frame. Each line takes time, and a
 * few compressed bytes can expand to billions of them. */
enum { MAX_BLANK_BYTES = 32 << 20 };

struct layer;

struct input {
    struct stream *stream;
    struct layer *layer; /* the stream, if it is a layer; else NULL */
    struct input *outer; /* under a layer, the input that formats read */
    struct buffer window;
    size_t begin;
    bool ended;
    bool after_bulk;       /* the next read is likely for a header alone */
    int64_t line;          /* the number of the next line, from 1 */
    uint64_t offset;       /* of the next byte */
    uint64_t frame_offset; /* where the frame began, for the layer's limit */
    uint64_t blank_bytes;  /* since the last frame; the caller resets it */
    struct {
        bool on, stalled;
        size_t begin, limit;
        int64_t line;
    } trial;
};

/* A layer is a stream that is made from another as it is read, such as by decompression. Its `read`
 * fails only when it has nothing to give, and can then be called again. */
struct layer {
    struct stream stream;
    struct input inner;
    size_t read_bytes;        /* the size of read that suits it */
    uint64_t max_frame_bytes; /* the most that one frame may expand to */
    bool cut_short;           /* the inner stream ended where it should not have */
    uint64_t memory;
    double seconds_per_byte;
};

/* The input owns the stream from here on, and closes it. */
void input_open(struct input *input, struct stream *stream);
void input_close(struct input *input);

/* Moves the input under the layer, and makes it read the layer from then on. */
void input_add_layer(struct input *input, struct layer *layer);

/* These describe the input together with all of its layers. */
double input_stored_offset(const struct input *input);
bool input_is_cut_short(const struct input *input);
bool input_is_followed(const struct input *input);
uint64_t input_memory(const struct input *input);
double input_seconds_per_byte(const struct input *input);

/* Marks the start of a frame. If `trial_bytes` is above 0, reading fails rather than wait or hold
 * more than that many bytes. input_end_frame then rewinds to the mark and returns false. */
void input_begin_frame(struct input *input, size_t trial_bytes);
bool input_end_frame(struct input *input);

/* Returns the bytes that have been read and not yet taken. BUFFER_SLACK zeros follow them. */
struct span input_held(const struct input *input);
void input_consume(struct input *input, size_t held_bytes);

/* Whether it is known that nothing but white space is left. */
static inline bool input_is_empty(const struct input *input) {
    return input->ended && span_is_blank(input_held(input));
}

/* Reads once more, or finds the end. */
bool input_refill(struct input *input, struct fault *fault);

/* Gives the next `count` bytes, or fewer at the end, without taking them. They are valid until the
 * next call. */
bool input_peek(struct input *input, size_t count, struct span *bytes, struct fault *fault);

/* Gives the next line with its newline, which only the stream's last line can lack. The line is
 * empty at the end of the stream. */
bool input_peek_line(struct input *input, struct span *line, struct fault *fault);

/* Appends `count` bytes to `into`, or passes over them if it is NULL. `taken` is less than `count`
 * only at the end of the stream. */
bool input_take(struct input *input, uint64_t count, struct buffer *into, uint64_t *taken,
                struct fault *fault);

/* Counts bytes of blank lines or remarks, and fails once they are over MAX_BLANK_BYTES. */
bool input_count_blank(struct input *input, size_t bytes, struct fault *fault);

/* Consumes the line just peeked at, appending it to `into` unless that is NULL. */
bool input_take_peeked_line(struct input *input, struct span line, struct buffer *into,
                            struct fault *fault);
