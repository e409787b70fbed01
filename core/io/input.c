#include "core/io/input.h"

#include "core/base/common.h"

/* A read of this size is still in the cache when it is scanned and copied. */
enum { READ_BYTES = 120 << 10, HEADER_READ_BYTES = 512 };
/* Reads of BULK_BYTES or more bypass the window. With no skip before them the limit is
 * BULK_TAKE_BYTES, since copying a shorter run costs less than a system call. */
enum { BULK_BYTES = 4 << 10, BULK_TAKE_BYTES = 48 << 10 };

void input_open(struct input *input, struct stream *stream) {
    *input = (struct input){.stream = stream, .line = 1};
}

void input_close(struct input *input) {
    if (input->layer) {
        input_close(&input->layer->inner);
    }
    if (input->stream) {
        input->stream->close(input->stream);
    }
    buffer_free(&input->window);
    *input = (struct input){0};
}

void input_add_layer(struct input *input, struct layer *layer) {
    layer->inner = *input;
    layer->inner.outer = input;
    layer->stream.size = -1;
    input_open(input, &layer->stream);
    input->layer = layer;
}

double input_stored_offset(const struct input *input) {
    if (input->offset == 0) {
        return 0;
    }
    double stored =
        input->layer ? input_stored_offset(&input->layer->inner) : (double)input->stream->position;
    double produced = (double)(input->offset + span_size(input_held(input)));
    return stored * (double)input->offset / produced;
}

bool input_is_cut_short(const struct input *input) {
    const struct layer *layer = input->layer;
    return layer && (layer->cut_short || input_is_cut_short(&layer->inner));
}

bool input_is_followed(const struct input *input) {
    return input->layer ? input_is_followed(&input->layer->inner) : input->stream->is_followed;
}

uint64_t input_memory(const struct input *input) {
    const struct layer *layer = input->layer;
    return layer ? layer->read_bytes + layer->memory + input_memory(&layer->inner) : READ_BYTES;
}

double input_seconds_per_byte(const struct input *input) {
    const struct layer *layer = input->layer;
    return layer ? layer->seconds_per_byte + input_seconds_per_byte(&layer->inner) : 0;
}

void input_begin_frame(struct input *input, size_t trial_bytes) {
    input->frame_offset = input->offset;
    input->trial.on = trial_bytes > 0;
    input->trial.stalled = false;
    input->trial.begin = input->begin;
    input->trial.limit = trial_bytes;
    input->trial.line = input->line;
}

bool input_end_frame(struct input *input) {
    input->trial.on = false;
    if (input->trial.stalled) {
        input->begin = input->trial.begin;
        input->line = input->trial.line;
        input->offset = input->frame_offset;
    }
    return !input->trial.stalled;
}

struct span input_held(const struct input *input) {
    static const char nothing[BUFFER_SLACK];
    const char *data = input->window.data ? input->window.data : nothing;
    return (struct span){data + input->begin, data + input->window.size};
}

void input_consume(struct input *input, size_t held_bytes) {
    input->begin += held_bytes;
    input->offset += held_bytes;
}

static bool stall(struct input *input, struct fault *fault) {
    input->trial.stalled = true;
    return FAIL(fault, FAULT_INTERNAL, "the frame has not arrived yet");
}

/* Appends one read to `into`. */
static bool pull(struct input *input, size_t capacity, struct buffer *into, struct fault *fault) {
    struct stream *stream = input->stream;
    struct input *outer = input->outer ? input->outer : input;
    if (stream->ready) {
        uint64_t ready = stream->ready(stream);
        if (ready == 0 && outer->trial.on) {
            return stall(outer, fault);
        }
        capacity = ready > 0 && ready < capacity ? (size_t)ready : capacity;
    }
    if (input->layer && !input->outer &&
        input->offset - input->frame_offset > input->layer->max_frame_bytes) {
        return FAIL(fault, FAULT_TOO_LARGE, "the frame expands to more than the limit of %s",
                    describe_size((double)input->layer->max_frame_bytes).text);
    }
    if (!buffer_reserve(into, capacity, fault)) {
        return false;
    }
    size_t count = 0;
    bool ok = stream->read(stream, into->data + into->size, capacity, &count, fault);
    into->size += ok ? count : 0;
    input->ended = ok && count == 0;
    memset(into->data + into->size, 0, BUFFER_SLACK);
    return ok;
}

bool input_refill(struct input *input, struct fault *fault) {
    struct buffer *window = &input->window;
    size_t done = input->trial.on ? input->trial.begin : input->begin;
    if (input->trial.on && window->size - done > input->trial.limit) {
        return stall(input, fault);
    }
    if (done > 0) {
        memmove(window->data, window->data + done, window->size - done + BUFFER_SLACK);
        window->size -= done;
        input->begin -= done;
        input->trial.begin = 0;
    }
    size_t capacity = input->layer        ? input->layer->read_bytes
                      : input->after_bulk ? HEADER_READ_BYTES
                                          : READ_BYTES;
    input->after_bulk = false;
    if (input->stream->size >= 0 && (uint64_t)input->stream->size < capacity) {
        capacity = (size_t)input->stream->size + 1;
    }
    size_t room = window->capacity - window->size;
    bool room_will_do = !input->layer && room < capacity && room >= capacity / 2 + 1;
    return pull(input, room_will_do ? room : capacity, window, fault);
}

bool input_peek(struct input *input, size_t count, struct span *bytes, struct fault *fault) {
    count = min_size(count, MAX_LINE_BYTES);
    while (span_size(input_held(input)) < count && !input->ended) {
        if (!input_refill(input, fault)) {
            return false;
        }
    }
    *bytes = input_held(input);
    bytes->end = bytes->begin + min_size(count, span_size(*bytes));
    return true;
}

bool input_peek_line(struct input *input, struct span *line, struct fault *fault) {
    for (size_t searched = 0;;) {
        *line = input_held(input);
        const char *newline = memchr(line->begin + searched, '\n', span_size(*line) - searched);
        if (newline) {
            line->end = newline + 1;
        }
        searched = span_size(*line);
        if (searched > MAX_LINE_BYTES) {
            return FAIL_MALFORMED(fault, input->line, "the line is longer than the limit of %s",
                                  describe_size(MAX_LINE_BYTES).text);
        }
        if (newline || input->ended) {
            return true;
        }
        if (!input_refill(input, fault)) {
            return false;
        }
    }
}

static bool take_held(struct input *input, size_t count, struct buffer *into, struct fault *fault) {
    if (into && !buffer_append(into, input_held(input).begin, count, fault)) {
        return false;
    }
    input_consume(input, count);
    return true;
}

/* Moves on by up to `left` bytes, or fills the window, which is empty. */
static bool advance(struct input *input, uint64_t left, struct buffer *into, struct fault *fault) {
    struct stream *stream = input->stream;
    uint64_t bulk = into && !input->after_bulk ? BULK_TAKE_BYTES : BULK_BYTES;
    if (left < bulk || input->trial.on || input->layer) {
        return input_refill(input, fault);
    }
    input->after_bulk = true;
    if (into) {
        size_t before = into->size;
        /* The buffer grows with what is there, and not with what a header claims. */
        size_t step = max_size(READ_BYTES, into->capacity / 2);
        bool ok = pull(input, left < step ? (size_t)left : step, into, fault);
        input->offset += into->size - before;
        return ok;
    }
    uint64_t skipped = stream->skip ? stream->skip(stream, left) : 0;
    input->offset += skipped;
    input->after_bulk = skipped > 0;
    return skipped > 0 || input_refill(input, fault);
}

bool input_take(struct input *input, uint64_t count, struct buffer *into, uint64_t *taken,
                struct fault *fault) {
    for (uint64_t start = input->offset;;) {
        uint64_t left = count - (input->offset - start);
        size_t held = span_size(input_held(input));
        if (!take_held(input, left < held ? (size_t)left : held, into, fault)) {
            return false;
        }
        *taken = input->offset - start;
        if (*taken == count || input->ended) {
            return true;
        }
        if (!advance(input, count - *taken, into, fault)) {
            return false;
        }
    }
}

bool input_count_blank(struct input *input, size_t bytes, struct fault *fault) {
    input->blank_bytes += bytes;
    if (input->blank_bytes > MAX_BLANK_BYTES) {
        fault_set(fault, FAULT_TOO_LARGE, NULL, input->line,
                  "the blank lines and remarks of one frame are over the limit of %s",
                  describe_size(MAX_BLANK_BYTES).text);
    }
    return input->blank_bytes <= MAX_BLANK_BYTES;
}

bool input_take_peeked_line(struct input *input, struct span line, struct buffer *into,
                            struct fault *fault) {
    input->line++;
    return (!span_is_blank(line) || input_count_blank(input, span_size(line), fault)) &&
           take_held(input, span_size(line), into, fault);
}
