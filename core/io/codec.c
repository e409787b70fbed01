#include "core/io/codec.h"

#include "core/base/common.h"

#define ZLIB_CONST
#include <bzlib.h>
#include <lzma.h>
#include <stdlib.h>
#include <zlib.h>
#include <zstd.h>
#include <zstd_errors.h>

static void note_left(struct codec_step *step, size_t in_left, size_t out_left) {
    step->in.begin = step->in.end - in_left;
    step->out = step->out_end - out_left;
}

static size_t room(const struct codec_step *step) {
    return (size_t)(step->out_end - step->out);
}

static void *kept_if(bool started, void *decoder) {
    if (!started) {
        free(decoder);
    }
    return started ? decoder : NULL;
}

static bool gzip_recognises(const unsigned char *magic) {
    return magic[0] == 0x1f && magic[1] == 0x8b;
}

static void *gzip_begin(uint64_t max_memory) {
    (void)max_memory;
    enum { GZIP_WRAPPER = 16 };
    z_stream *zip = calloc(1, sizeof *zip);
    return kept_if(zip && inflateInit2(zip, GZIP_WRAPPER + MAX_WBITS) == Z_OK, zip);
}

static enum codec_result gzip_step(void *decoder, struct codec_step *step) {
    z_stream *zip = decoder;
    zip->next_in = (const Bytef *)step->in.begin;
    zip->avail_in = (uInt)span_size(step->in);
    zip->next_out = (Bytef *)step->out;
    zip->avail_out = (uInt)room(step);
    int status = inflate(zip, Z_NO_FLUSH);
    note_left(step, zip->avail_in, zip->avail_out);
    step->memory = 40 << 10;
    return status == Z_OK || status == Z_BUF_ERROR ? CODEC_GOES_ON
           : status == Z_STREAM_END                ? CODEC_MEMBER_ENDS
           : status == Z_MEM_ERROR                 ? CODEC_NEEDS_MEMORY
                                                   : CODEC_DAMAGED;
}

static void gzip_end(void *decoder) {
    inflateEnd(decoder);
    free(decoder);
}

static bool bzip2_recognises(const unsigned char *magic) {
    return memcmp(magic, "BZh", 3) == 0 && magic[3] >= '1' && magic[3] <= '9';
}

static void *bzip2_begin(uint64_t max_memory) {
    (void)max_memory;
    bz_stream *zip = calloc(1, sizeof *zip);
    return kept_if(zip && BZ2_bzDecompressInit(zip, 0, 0) == BZ_OK, zip);
}

static enum codec_result bzip2_step(void *decoder, struct codec_step *step) {
    bz_stream *zip = decoder;
    zip->next_in = (char *)step->in.begin;
    zip->avail_in = (unsigned)span_size(step->in);
    zip->next_out = step->out;
    zip->avail_out = (unsigned)room(step);
    int status = BZ2_bzDecompress(zip);
    note_left(step, zip->avail_in, zip->avail_out);
    step->memory = 3700 << 10;
    return status == BZ_OK           ? CODEC_GOES_ON
           : status == BZ_STREAM_END ? CODEC_MEMBER_ENDS
           : status == BZ_MEM_ERROR  ? CODEC_NEEDS_MEMORY
                                     : CODEC_DAMAGED;
}

static void bzip2_end(void *decoder) {
    BZ2_bzDecompressEnd(decoder);
    free(decoder);
}

static bool xz_recognises(const unsigned char *magic) {
    return magic[0] == 0xfd && memcmp(magic + 1, "7zX", 3) == 0;
}

static void *xz_begin(uint64_t max_memory) {
    lzma_stream *zip = calloc(1, sizeof *zip);
    return kept_if(zip && lzma_stream_decoder(zip, max_memory, 0) == LZMA_OK, zip);
}

static enum codec_result xz_step(void *decoder, struct codec_step *step) {
    lzma_stream *zip = decoder;
    zip->next_in = (const uint8_t *)step->in.begin;
    zip->avail_in = span_size(step->in);
    zip->next_out = (uint8_t *)step->out;
    zip->avail_out = room(step);
    lzma_ret status = lzma_code(zip, LZMA_RUN);
    note_left(step, zip->avail_in, zip->avail_out);
    step->memory = lzma_memusage(zip);
    return status == LZMA_OK || status == LZMA_BUF_ERROR               ? CODEC_GOES_ON
           : status == LZMA_STREAM_END                                 ? CODEC_MEMBER_ENDS
           : status == LZMA_MEM_ERROR || status == LZMA_MEMLIMIT_ERROR ? CODEC_NEEDS_MEMORY
                                                                       : CODEC_DAMAGED;
}

static void xz_end(void *decoder) {
    lzma_end(decoder);
    free(decoder);
}

/* pzstd begins with a frame that is to be skipped. */
static bool zstd_recognises(const unsigned char *magic) {
    return memcmp(magic, "\x28\xb5\x2f\xfd", 4) == 0 ||
           (magic[0] >> 4 == 5 && memcmp(magic + 1, "\x2a\x4d\x18", 3) == 0);
}

static void *zstd_begin(uint64_t max_memory) {
    ZSTD_DCtx *zip = ZSTD_createDCtx();
    ZSTD_bounds bounds = ZSTD_dParam_getBounds(ZSTD_d_windowLogMax);
    int bits = bounds.lowerBound;
    while (bits < bounds.upperBound && max_memory >> (bits + 1)) {
        bits++;
    }
    if (zip) {
        ZSTD_DCtx_setParameter(zip, ZSTD_d_windowLogMax, bits);
    }
    return zip;
}

static enum codec_result zstd_step(void *decoder, struct codec_step *step) {
    ZSTD_inBuffer in = {step->in.begin, span_size(step->in), 0};
    ZSTD_outBuffer out = {step->out, room(step), 0};
    size_t status = ZSTD_decompressStream(decoder, &out, &in);
    note_left(step, in.size - in.pos, out.size - out.pos);
    step->memory = ZSTD_sizeof_DCtx(decoder);
    switch (ZSTD_getErrorCode(status)) {
    case ZSTD_error_no_error:
        return status == 0 ? CODEC_MEMBER_ENDS : CODEC_GOES_ON;
    case ZSTD_error_frameParameter_windowTooLarge:
    case ZSTD_error_memory_allocation:
        return CODEC_NEEDS_MEMORY;
    default:
        return CODEC_DAMAGED;
    }
}

static void zstd_end(void *decoder) {
    ZSTD_freeDCtx(decoder);
}

static const struct codec codecs[] = {
    {"gzip", 128 << 10, 3e-9, gzip_recognises, gzip_begin, gzip_step, gzip_end},
    {"bzip2", 900000, 25e-9, bzip2_recognises, bzip2_begin, bzip2_step, bzip2_end},
    {"xz", 128 << 10, 15e-9, xz_recognises, xz_begin, xz_step, xz_end},
    {"zstd", 128 << 10, 1e-9, zstd_recognises, zstd_begin, zstd_step, zstd_end}};

const struct codec *codec_at(size_t index) {
    return index < COUNT_OF(codecs) ? &codecs[index] : NULL;
}
