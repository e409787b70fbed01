/* Text, looked at 64 bytes at a time, with a bit for each byte. */
#pragma once

#include "core/base/memory.h"
#include "core/io/span.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

enum { TEXT_BLOCK = 64 };
_Static_assert((int)TEXT_BLOCK <= (int)BUFFER_SLACK, "the last block reaches into the slack");

struct text_block {
    uint64_t newlines, in_words;
};

static inline struct text_block classify_text(const char *text) {
    uint64_t newlines = 0, gaps = 0;
#ifdef __SSE2__
#pragma GCC unroll 4
    for (int at = 0; at < TEXT_BLOCK; at += 16) {
        __m128i bytes = _mm_loadu_si128((const __m128i *)(text + at));
        __m128i spaces = _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8(' ')),
                                      _mm_or_si128(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\t')),
                                                   _mm_cmpeq_epi8(bytes, _mm_set1_epi8('\r'))));
        newlines |=
            (uint64_t)(unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(bytes, _mm_set1_epi8('\n'))) << at;
        gaps |= (uint64_t)(unsigned)_mm_movemask_epi8(spaces) << at;
    }
#else
    for (int at = 0; at < TEXT_BLOCK; at++) {
        newlines |= (uint64_t)(text[at] == '\n') << at;
        gaps |= (uint64_t)is_space(text[at]) << at;
    }
#endif
    return (struct text_block){newlines, ~(gaps | newlines)};
}

/* Finds the words of a line, up to `most`, and returns how many. Word k runs from edges[2k] to
 * edges[2k + 1]. The line has a newline, and `next` is set to what follows that. Since no word's
 * place waits for the word before to be read, the processor reads them side by side. */
static inline size_t split_line(const char *line, size_t most, uint32_t *edges, const char **next) {
    size_t count = 0;
    uint64_t carry = 0;
    for (uint32_t at = 0;; at += TEXT_BLOCK) {
        struct text_block block = classify_text(line + at);
        uint64_t in_words = block.in_words & (block.newlines ^ (block.newlines - 1));
        for (uint64_t bits = in_words ^ (in_words << 1 | carry); bits && count < 2 * most;
             bits &= bits - 1) {
            edges[count++] = at + (uint32_t)__builtin_ctzll(bits);
        }
        if (block.newlines) {
            *next = line + at + __builtin_ctzll(block.newlines) + 1;
            return count / 2;
        }
        carry = in_words >> 63;
    }
}

static inline struct span word_between(const char *line, const uint32_t *edges, size_t word) {
    return (struct span){line + edges[2 * word], line + edges[2 * word + 1]};
}
