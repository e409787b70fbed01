/* A window on a stream, from which formats cut frames by bytes or by lines. What is taken is
 * appended as it arrives, so a size that a file only claims is never allocated. No call reads
 * further than it must to answer, so none waits on a live stream for bytes that it does not need.
 */
#pragma once

#include "core/base/memory.h"
#include "core/io/span.h"
#include "core/io/stream.h"

/* The longest line, and the most that can be peeked at. */
enum { MAX_LINE_BYTES = 1 << 20 };

struct layer;

struct input {
    struct stream *stream;
    struct layer *layer; /* the stream, where it is one */
    struct input *outer; /* for the input under a layer: the one that formats read */
    struct buffer window;
    size_t begin;
    bool ended;
    bool after_bulk;       /* the next read is likely for a header alone */
    int64_t line;          /* the number of the next line, from 1 */
    uint64_t offset;       /* of the next byte */
    uint64_t frame_offset; /* where the frame began, for the layer's limit */
    struct {
        bool on, stalled;
        size_t begin, limit;
        int64_t line;
    } trial;
};

/* A stream that is made from another as it is read. Its `read` fails only with nothing to give, and
 * can then be called again. */
struct layer {
    struct stream stream;
    struct input inner;
    size_t read_bytes;        /* the size of read that suits it */
    uint64_t max_frame_bytes; /* that one frame may expand to */
    bool cut_short;           /* the inner stream ended where it should not have */
    uint64_t memory;
    double seconds_per_byte;
};

/* Takes the stream. */
void input_open(struct input *input, struct stream *stream);
void input_close(struct input *input);

/* Moves the input under the layer, and makes it read the layer from then on. */
void input_add_layer(struct input *input, struct layer *layer);

/* These take the layers into account. */
double input_stored_offset(const struct input *input);
bool input_is_cut_short(const struct input *input);
uint64_t input_memory(const struct input *input);
double input_seconds_per_byte(const struct input *input);

/* Marks the start of a frame. With a `trial_bytes` above 0, reading fails where it would have to
 * wait or to hold more than that; input_end_frame then goes back to the mark and is false. */
void input_begin_frame(struct input *input, size_t trial_bytes);
bool input_end_frame(struct input *input);

/* What has been read and not yet taken, with BUFFER_SLACK zeros after it. */
struct span input_held(const struct input *input);
void input_consume(struct input *input, size_t held_bytes);

/* Reads once more, or finds the end. */
bool input_refill(struct input *input, struct fault *fault);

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
