#include "core/io/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 19, MAX_WORD = 400, MAX_EXPONENT = 99999 };

static bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static bool take_sign(struct span *word) {
    bool negative = span_starts_with(*word, "-");
    word->begin += negative || span_starts_with(*word, "+");
    return negative;
}

bool parse_integer(struct span word, int64_t *value) {
    bool negative = take_sign(&word);
    int64_t sum = 0;
    for (const char *at = word.begin; at < word.end; at++) {
        if (!is_digit(*at) || __builtin_mul_overflow(sum, 10, &sum) ||
            __builtin_add_overflow(sum, *at - '0', &sum)) {
            return false;
        }
    }
    *value = negative ? -sum : sum;
    return span_size(word) > 0;
}

/* digits * 10^exponent, where one wide operation is sure to round as strtod would. */
static bool scale_exactly(uint64_t digits, int exponent, double *value) {
    static const double powers[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                    1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                    1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    if (abs(exponent) > 22) {
        return false;
    }
    double power = powers[abs(exponent)];
    if (digits <= 1ULL << DBL_MANT_DIG) {
        *value = exponent < 0 ? (double)digits / power : (double)digits * power;
        return true;
    }
    long double wide = exponent < 0 ? (long double)digits / power : (long double)digits * power;
    *value = (double)(wide * (1 + LDBL_EPSILON));
    return LDBL_MANT_DIG >= 64 && *value == (double)(wide * (1 - LDBL_EPSILON));
}

/* Written without its point, the number means the same in every locale. */
static double scale_slowly(struct span mantissa, int exponent) {
    char text[MAX_WORD + 16];
    size_t size = 0;
    for (const char *at = mantissa.begin; at < mantissa.end; at++) {
        if (is_digit(*at)) {
            text[size++] = *at;
        }
    }
    snprintf(text + size, sizeof text - size, "e%d", exponent);
    return strtod(text, NULL);
}

bool parse_real(struct span word, double *value) {
    bool negative = take_sign(&word);
    if (span_size(word) > MAX_WORD) {
        return false;
    }
    uint64_t digits = 0;
    int count = 0, significant = 0, exponent = 0;
    bool past_point = false;
    const char *at = word.begin;
    for (; at < word.end && (is_digit(*at) || (*at == '.' && !past_point)); at++) {
        if (*at == '.') {
            past_point = true;
            continue;
        }
        digits = digits * 10 + (uint64_t)(*at - '0');
        significant += significant > 0 || *at != '0';
        exponent -= past_point;
        count++;
    }
    if (at < word.end) {
        int64_t written;
        bool marked = *at == 'e' || *at == 'E' || *at == 'd' || *at == 'D';
        if (!marked || !parse_integer((struct span){at + 1, word.end}, &written) ||
            llabs(written) > MAX_EXPONENT) {
            return false;
        }
        exponent += (int)written;
    }
    if (significant > EXACT_DIGITS || !scale_exactly(digits, exponent, value)) {
        *value = scale_slowly((struct span){word.begin, at}, exponent);
    }
    *value = negative ? -*value : *value;
    return count > 0 && isfinite(*value);
}

static struct span word_at(const char *text) {
    const char *end = text;
    while (!ends_word(*end)) {
        end++;
    }
    return (struct span){text, end};
}

const char *scan_any_real(const char *text, double *value) {
    struct span word = word_at(text);
    return parse_real(word, value) ? word.end : NULL;
}

const char *scan_any_integer(const char *text, int64_t *value) {
    struct span word = word_at(text);
    return parse_integer(word, value) ? word.end : NULL;
}
