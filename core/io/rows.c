#include "core/io/rows.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { BLOCK = 64 };
_Static_assert((int)BLOCK <= (int)BUFFER_SLACK, "the last block reaches into the slack");

/* A bit for each byte of a block. */
struct block {
    uint64_t newlines, visible;
};

struct extent {
    size_t bytes, lines, rows;
};

static inline struct block classify(const char *text) {
    struct block block = {0};
#ifdef __SSE2__
    for (int at = 0; at < BLOCK; at += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(text + at));
        int newlines = _mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n')));
        int visible = _mm_movemask_epi8(_mm_cmpgt_epi8(bytes, _mm_set1_epi8(' ')));
        block.newlines |= (uint64_t)newlines << at;
        block.visible |= (uint64_t)visible << at;
    }
#else
    for (int at = 0; at < BLOCK; at++) {
        block.newlines |= (uint64_t)(text[at] == '\n') << at;
        block.visible |= (uint64_t)((signed char)text[at] > ' ') << at;
    }
#endif
    return block;
}

/* Baseline x86-64 has no instruction for it, and the builtin would be a call. */
static inline size_t count_bits(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
    return (size_t)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

static struct extent measure(struct span text, size_t wanted) {
    struct extent extent = {0};
    bool carry = false;
    for (size_t at = 0; at < span_size(text) && extent.rows < wanted; at += BLOCK) {
        struct block block = classify(text.begin + at);
        /* Each line is a run of ones, so adding any bit to it carries into its newline. */
        uint64_t sum;
        bool overflow = __builtin_add_overflow(~block.newlines, block.visible, &sum);
        carry = __builtin_add_overflow(sum, carry, &sum) || overflow;
        uint64_t row_ends = sum & block.newlines;
        size_t rows = count_bits(row_ends);
        if (rows >= wanted - extent.rows) {
            rows = wanted - extent.rows;
            uint64_t from_last = row_ends;
            for (size_t row = 1; row < rows; row++) {
                from_last &= from_last - 1;
            }
            block.newlines &= from_last ^ (from_last - 1);
        }
        extent.rows += rows;
        extent.lines += row_ends == block.newlines ? rows : count_bits(block.newlines);
        if (block.newlines) {
            extent.bytes = at + BLOCK - (size_t)__builtin_clzll(block.newlines);
        }
    }
    return extent;
}

bool input_take_rows(struct input *input, size_t count, struct buffer *into, size_t *taken,
                     struct fault *fault) {
    for (*taken = 0; *taken < count;) {
        struct span line;
        if (!input_peek_line(input, &line, fault)) {
            return false;
        }
        struct extent extent = measure(input_held(input), count - *taken);
        if (extent.bytes == 0) {
            break;
        }
        if (into && !buffer_append(into, line.begin, extent.bytes, fault)) {
            return false;
        }
        input_consume(input, extent.bytes);
        input->line += (int64_t)extent.lines;
        *taken += extent.rows;
    }
    return true;
}
