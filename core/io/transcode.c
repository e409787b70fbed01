#include "core/io/transcode.h"

#include "core/io/binary.h"
#include "core/io/decompress.h"

#include <stdlib.h>

enum { BYTE_ORDER_MARK = 0xfeff, MAX_UTF8_BYTES = 3 };

struct transcoder {
    struct layer layer;
    size_t unit; /* bytes a character; with 1, only line ends are converted */
    enum byte_order order;
    bool after_return;
};

/* Characters beyond the basic plane can only be in comments, and become question marks. */
static char *put_utf8(char *out, uint32_t code) {
    if (code < 0x80) {
        *out++ = (char)code;
    } else if (code < 0x800) {
        *out++ = (char)(0xc0 | code >> 6);
        *out++ = (char)(0x80 | (code & 0x3f));
    } else if (code > 0xffff || (code >= 0xd800 && code < 0xe000)) {
        *out++ = '?';
    } else if (code != BYTE_ORDER_MARK) {
        *out++ = (char)(0xe0 | code >> 12);
        *out++ = (char)(0x80 | (code >> 6 & 0x3f));
        *out++ = (char)(0x80 | (code & 0x3f));
    }
    return out;
}

static size_t convert_held(struct transcoder *transcoder, char *into, size_t capacity) {
    struct span held = input_held(&transcoder->layer.inner);
    const char *at = held.begin;
    char *out = into, *last = into + capacity - MAX_UTF8_BYTES;
    size_t unit = transcoder->unit;
    enum byte_order order = transcoder->order;
    for (; (size_t)(held.end - at) >= unit && out <= last; at += unit) {
        if (unit > 1) {
            out = put_utf8(out, unit == 2 ? load_u16(at, order) : load_u32(at, order));
            continue;
        }
        if (*at != '\n' || !transcoder->after_return) {
            *out++ = (char)(*at == '\r' ? '\n' : *at);
        }
        transcoder->after_return = *at == '\r';
    }
    input_consume(&transcoder->layer.inner, (size_t)(at - held.begin));
    return (size_t)(out - into);
}

static bool transcoder_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                            struct fault *fault) {
    struct transcoder *transcoder = (struct transcoder *)stream;
    struct input *inner = &transcoder->layer.inner;
    while ((*count = convert_held(transcoder, into, capacity)) == 0) {
        if (inner->ended) {
            transcoder->layer.cut_short = span_size(input_held(inner)) > 0;
            break;
        }
        if (!input_refill(inner, fault)) {
            return false;
        }
    }
    return true;
}

static void transcoder_close(struct stream *stream) {
    free(stream);
}

static bool add_transcoder(struct input *input, size_t unit, enum byte_order order,
                           struct fault *fault) {
    struct transcoder *transcoder = malloc(sizeof *transcoder);
    if (!transcoder) {
        return FAIL_MEMORY(fault);
    }
    *transcoder = (struct transcoder){
        .layer = {.stream = {.read = transcoder_read, .close = transcoder_close},
                  .read_bytes = 64 << 10,
                  .max_frame_bytes = MAX_EXPANDED_FRAME_BYTES,
                  .seconds_per_byte = 1e-9},
        .unit = unit,
        .order = order};
    input_add_layer(input, &transcoder->layer);
    return true;
}

static bool is_plain_text(uint16_t code) {
    return code < 0x7f && (code >= ' ' || ends_word((char)code));
}

bool input_decode_unicode(struct input *input, struct fault *fault) {
    struct span head;
    if (!input_peek(input, 4, &head, fault)) {
        return false;
    }
    if (span_starts_with(head, UTF8_BYTE_ORDER_MARK)) {
        input_consume(input, strlen(UTF8_BYTE_ORDER_MARK));
        return true;
    }
    for (enum byte_order order = LITTLE_END; span_size(head) == 4 && order <= BIG_END; order++) {
        uint16_t first = load_u16(head.begin, order), second = load_u16(head.begin + 2, order);
        if (load_u32(head.begin, order) == BYTE_ORDER_MARK) {
            return add_transcoder(input, 4, order, fault);
        }
        if (first == BYTE_ORDER_MARK || (is_plain_text(first) && is_plain_text(second))) {
            return add_transcoder(input, 2, order, fault);
        }
    }
    return true;
}

bool ends_lines_with_returns(struct span head) {
    struct span line = span_take_until(&head, '\n');
    /* One stray return in a title is not enough, where a newline follows. */
    int returns = 0;
    for (const char *at = line.begin; at + 1 < line.end; at++) {
        returns += at[0] == '\r' && at[1] != '\r';
    }
    return returns >= 2 || (returns == 1 && span_size(span_after(line, "\r\r")) > 1);
}

bool input_convert_returns(struct input *input, struct fault *fault) {
    return add_transcoder(input, 1, LITTLE_END, fault);
}

bool input_make_plain_text(struct input *input, uint64_t max_memory, struct fault *fault) {
    struct span head;
    return input_decompress(input, max_memory, fault) && input_decode_unicode(input, fault) &&
           input_peek(input, MAX_LINE_BYTES, &head, fault) &&
           (!ends_lines_with_returns(head) || input_convert_returns(input, fault));
}
