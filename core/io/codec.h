/* The compression libraries behind one interface. Each verifies its own checksums. */
#pragma once

#include "core/io/span.h"

#include <stdint.h>

enum codec_result { CODEC_GOES_ON, CODEC_MEMBER_ENDS, CODEC_DAMAGED, CODEC_NEEDS_MEMORY };

/* The buffers of one step of decompression, which advances `in.begin` and `out`. */
struct codec_step {
    struct span in;
    char *out, *out_end;
    uint64_t memory; /* the bytes that the decoder holds */
};

enum { CODEC_MAGIC_BYTES = 4 };

struct codec {
    const char *name;
    size_t block_bytes;      /* how much output it makes at once */
    double seconds_per_byte; /* of output, on one core */
    bool (*recognises)(const unsigned char magic[CODEC_MAGIC_BYTES]);
    void *(*begin)(uint64_t max_memory); /* a decoder for one member, or NULL */
    enum codec_result (*step)(void *decoder, struct codec_step *step);
    void (*end)(void *decoder);
};

/* Returns the codec at this index, or NULL past the last. */
const struct codec *codec_at(size_t index);
