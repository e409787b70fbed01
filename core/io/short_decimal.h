/* The numbers that fill trajectories, such as -12.3456, read without a branch on their digits. */
#pragma once

#include "core/io/number.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

/* These calls may load this many bytes before a word's end. */
enum { BYTES_BEFORE_WORD_END = 17 };

#ifdef __SSE2__
static inline __m128i load_up_to(const char *end) {
    return _mm_loadu_si128((const __m128i *)(end - 16));
}

static inline __m128i last_bytes(size_t count) {
    static const int32_t window[8] = {0, 0, 0, 0, -1, -1, -1, -1};
    return _mm_loadu_si128((const __m128i *)((const char *)window + count));
}

static inline unsigned find_in_last(const char *end, size_t count, char c) {
    return (unsigned)_mm_movemask_epi8(_mm_cmpeq_epi8(load_up_to(end), _mm_set1_epi8(c))) >>
           (16 - count);
}

/* Returns false unless the word is an optional minus and up to 15 digits, some of them after a
 * `point`. */
static inline bool read_short_decimal(struct span word, char point, double *value) {
    static const double divisors[2][16] = {
        {1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15},
        {-1, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1e8, -1e9, -1e10, -1e11, -1e12, -1e13,
         -1e14, -1e15}};
    bool negative = *word.begin == '-';
    size_t digits = span_size(word) - negative - 1;
    unsigned points = digits < 16 ? find_in_last(word.end - 1, digits, point) : 0;
    if (points == 0) {
        return false;
    }
    /* The digits before the point move up to close its gap. */
    size_t decimals = digits - (size_t)__builtin_ctz(points);
    __m128i fraction = last_bytes(decimals);
    __m128i text = _mm_or_si128(_mm_and_si128(fraction, load_up_to(word.end)),
                                _mm_andnot_si128(fraction, load_up_to(word.end - 1)));
    __m128i ones = _mm_and_si128(_mm_sub_epi8(text, _mm_set1_epi8('0')), last_bytes(digits));
    __m128i twos = _mm_srli_epi16(_mm_mullo_epi16(ones, _mm_set1_epi16(1 + (10 << 8))), 8);
    __m128i fours = _mm_madd_epi16(twos, _mm_set1_epi32(100 + (1 << 16)));
    __m128i eights =
        _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(10000 + (1 << 16)));
    uint32_t halves[2];
    memcpy(halves, &eights, sizeof halves);
    /* 15 digits are exact in a double, so the division rounds correctly. */
    *value = (double)((int64_t)halves[0] * 100000000 + halves[1]) / divisors[negative][decimals];
    return _mm_movemask_epi8(_mm_adds_epu8(ones, _mm_set1_epi8(127 - 9))) == 0;
}
#else
static inline bool read_short_decimal(struct span word, char point, double *value) {
    (void)word, (void)point, (void)value;
    return false;
}
#endif

/* Reads any number with this decimal mark. The word must lie in a line, as scan_real requires. */
static inline bool read_real_word(struct span word, char point, double *value) {
    return read_short_decimal(word, point, value) ||
           scan_real(word.begin, point, value) == word.end;
}

static inline struct span without_leading_spaces(struct span field) {
#ifdef __SSE2__
    if (span_size(field) <= 16) {
        field.begin += __builtin_ctz(~find_in_last(field.end, span_size(field), ' '));
        return field;
    }
#endif
    while (field.begin < field.end && *field.begin == ' ') {
        field.begin++;
    }
    return field;
}
