/* Decimal numbers, correctly rounded and many times as fast as strtod. */
#pragma once

#include "core/io/span.h"

#include <stdint.h>

/* The whole word as a finite number. A D exponent and a leading + are accepted. */
bool parse_real(struct span word, double *value);
bool parse_integer(struct span word, int64_t *value);

/* The same for a word of a file, which may have a decimal comma or a typographic minus. */
bool parse_decimal(struct span word, double *value);

/* An integer, also where a script wrote it as 7.0 or 7e+00. */
bool parse_whole_number(struct span word, int64_t *value);

/* The value of the digits at `text`, up to `most` <= 8, found without a branch. Loads 8 bytes. */
static inline uint64_t digits_within(const char *text, int most, int *count) {
    uint64_t bytes;
    memcpy(&bytes, text, sizeof bytes);
#if __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__
    bytes = __builtin_bswap64(bytes);
#endif
    bytes ^= 0x3030303030303030U;
    uint64_t others = (bytes | (bytes + 0x7676767676767676U)) & 0x8080808080808080U;
    *count = others ? __builtin_ctzll(others) / 8 : 8;
    *count = *count < most ? *count : most;
    int half_shift = 4 * (8 - *count); /* twice, since a shift by 64 is undefined */
    bytes = bytes << half_shift << half_shift;
    bytes = (bytes * (1 + (10U << 8)) >> 8) & 0x00ff00ff00ff00ffU;
    bytes = (bytes * (1 + (100U << 16)) >> 16) & 0x0000ffff0000ffffU;
    return bytes * (1 + (10000ULL << 32)) >> 32;
}

static inline uint64_t leading_digits(const char *text, int *count) {
    return digits_within(text, 8, count);
}

static inline uint64_t power_of_ten(int up_to_8) {
    static const uint32_t powers[9] = {1,      10,      100,      1000,     10000,
                                       100000, 1000000, 10000000, 100000000};
    return powers[up_to_8];
}

/* Up to 7 and 8 digits: 15 are exact in a double, so the division rounds correctly. */
static inline double join_digits(bool negative, uint64_t whole, uint64_t fraction, int decimals) {
    static const double divisors[2][9] = {{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8},
                                          {-1, -1e1, -1e2, -1e3, -1e4, -1e5, -1e6, -1e7, -1e8}};
    return (double)(int64_t)(whole * power_of_ten(decimals) + fraction) /
           divisors[negative][decimals];
}

/* The scan_ functions read the word at `text` and return its end, or NULL if it is no number. The
 * text must go on to a newline, with BUFFER_SLACK readable bytes after it. `point` is the
 * decimal mark. */
const char *scan_any_real(const char *text, char point, double *value);
const char *scan_any_integer(const char *text, int64_t *value);

static inline const char *scan_real(const char *text, char point, double *value) {
    bool negative = *text == '-';
    const char *at = text + negative;
    int whole_digits, decimals;
    uint64_t whole = leading_digits(at, &whole_digits);
    at += whole_digits;
    if (*at == point && whole_digits > 0 && whole_digits < 8) {
        uint64_t fraction = leading_digits(at + 1, &decimals);
        at += 1 + decimals;
        if (ends_word(*at)) {
            *value = join_digits(negative, whole, fraction, decimals);
            return at;
        }
    }
    return scan_any_real(text, point, value);
}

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
