#include "core/io/decompress.h"

#include "core/io/codec.h"

#include <stdlib.h>

/* A file that was compressed twice by mistake is read, but one that contains itself is refused. */
enum { MAX_NESTING = 2 };

struct expansion {
    struct layer layer;
    const struct codec *codec;
    void *decoder; /* NULL between members */
    uint64_t max_memory;
};

/* Zeros may pad a member. */
static bool begin_member(struct expansion *expansion, struct fault *fault) {
    struct input *inner = &expansion->layer.inner;
    struct span held = input_held(inner), rest = held;
    while (rest.begin < rest.end && *rest.begin == 0) {
        rest.begin++;
    }
    input_consume(inner, span_size(held) - span_size(rest));
    if (span_size(rest) > 0) {
        expansion->decoder = expansion->codec->begin(expansion->max_memory);
        return expansion->decoder || FAIL_MEMORY(fault);
    }
    return true;
}

static bool run_decoder(struct expansion *expansion, struct codec_step *step, struct fault *fault) {
    const struct codec *codec = expansion->codec;
    struct layer *layer = &expansion->layer;
    size_t held = span_size(step->in = input_held(&layer->inner));
    enum codec_result result = codec->step(expansion->decoder, step);
    input_consume(&layer->inner, held - span_size(step->in));
    layer->memory = step->memory > layer->memory ? step->memory : layer->memory;
    if (result == CODEC_DAMAGED) {
        return FAIL_MALFORMED(fault, 0,
                              "the %s data is damaged or fails its checksum; copy the file again",
                              codec->name);
    }
    if (result == CODEC_NEEDS_MEMORY) {
        return FAIL_LIMIT(
            fault, LIMIT_MEMORY, NULL,
            "expanding this %s data needs over %s; raise the memory limit, or decompress it",
            codec->name, describe_size((double)expansion->max_memory).text);
    }
    if (result == CODEC_MEMBER_ENDS) {
        codec->end(expansion->decoder);
        expansion->decoder = NULL;
    }
    return true;
}

/* The inner stream is read only once the decoder has nothing more to give. */
static bool expansion_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                           struct fault *fault) {
    struct expansion *expansion = (struct expansion *)stream;
    struct input *inner = &expansion->layer.inner;
    struct codec_step step = {.out = into, .out_end = (char *)into + capacity};
    for (;;) {
        if ((!expansion->decoder && !begin_member(expansion, fault)) ||
            (expansion->decoder && !run_decoder(expansion, &step, fault))) {
            return false;
        }
        *count = (size_t)(step.out - (char *)into);
        if (*count > 0) {
            return true;
        }
        if (span_size(input_held(inner)) > 0) {
            continue;
        }
        if (inner->ended) {
            expansion->layer.cut_short = expansion->decoder != NULL;
            return true;
        }
        if (!input_refill(inner, fault)) {
            return false;
        }
    }
}

static void expansion_close(struct stream *stream) {
    struct expansion *expansion = (struct expansion *)stream;
    if (expansion->decoder) {
        expansion->codec->end(expansion->decoder);
    }
    free(expansion);
}

static const struct codec *codec_of(struct span magic) {
    for (size_t c = 0; span_size(magic) == CODEC_MAGIC_BYTES && codec_at(c); c++) {
        if (codec_at(c)->recognises((const unsigned char *)magic.begin)) {
            return codec_at(c);
        }
    }
    return NULL;
}

bool input_decompress(struct input *input, uint64_t max_memory, struct fault *fault) {
    for (int depth = 0; depth < MAX_NESTING; depth++) {
        struct span magic;
        if (!input_peek(input, CODEC_MAGIC_BYTES, &magic, fault)) {
            return false;
        }
        const struct codec *codec = codec_of(magic);
        if (!codec) {
            break;
        }
        struct expansion *expansion = malloc(sizeof *expansion);
        if (!expansion) {
            return FAIL_MEMORY(fault);
        }
        *expansion = (struct expansion){
            .layer = {.stream = {.read = expansion_read, .close = expansion_close},
                      .read_bytes = codec->block_bytes,
                      .max_frame_bytes = MAX_EXPANDED_FRAME_BYTES,
                      .seconds_per_byte = codec->seconds_per_byte},
            .codec = codec,
            .max_memory = max_memory};
        input_add_layer(input, &expansion->layer);
    }
    return true;
}
