/* Parsers of decimal numbers, which round correctly and are many times as fast as strtod. */
#pragma once

#include "core/io/span.h"

#include <stdint.h>

/* These return false unless the whole word is a finite number. A leading + is accepted, and in a
 * real number a D exponent. */
bool parse_real(struct span word, double *value);
bool parse_integer(struct span word, int64_t *value);

/* This is parse_real for a word of a file, which may have a decimal comma or a typographic
 * minus. */
bool parse_decimal(struct span word, double *value);

/* Parses an integer, even if a script wrote it as 7.0 or 7e+00. */
bool parse_whole_number(struct span word, int64_t *value);

/* Returns the value of the up to 8 digits at `text`, without a branch. It always loads 8 bytes. */
static inline uint64_t leading_digits(const char *text, int *count) {
    uint64_t bytes;
    memcpy(&bytes, text, sizeof bytes);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bytes = __builtin_bswap64(bytes);
#endif
    bytes ^= 0x3030303030303030U;
    uint64_t others = (bytes | (bytes + 0x7676767676767676U)) & 0x8080808080808080U;
    *count = others ? __builtin_ctzll(others) / 8 : 8;
    int half_shift = 4 * (8 - *count); /* twice, since a shift by 64 is undefined */
    bytes = bytes << half_shift << half_shift;
    bytes = (bytes * (1 + (10U << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    bytes = (bytes * (1 + (100U << 16)) >> 16) & 0x0000ffff0000ffffU;
    return bytes * (1 + (10000ULL << 32)) >> 32;
}

/* The scan_ functions read the word at `text` and return its end, or NULL if it is no number. The
 * text must go on to a newline, with BUFFER_SLACK readable bytes after it. `point` is the
 * decimal mark. */
const char *scan_real(const char *text, char point, double *value);
const char *scan_any_integer(const char *text, int64_t *value);

static inline const char *scan_integer(const char *text, int64_t *value) {
    bool negative = *text == '-';
    int count;
    int64_t digits = (int64_t)leading_digits(text + negative, &count);
    const char *end = text + negative + count;
    if (count > 0 && ends_word(*end)) {
        *value = negative ? -digits : digits;
        return end;
    }
    return scan_any_integer(text, value);
}
