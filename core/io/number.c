#include "core/io/number.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXACT_DIGITS = 19, MAX_WORD = 400, MAX_EXPONENT = 99999 };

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

/* Computes digits * 10^exponent, or returns false if one operation might not round as strtod
 * does. */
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

static bool marks_exponent(char c) {
    return c == 'e' || c == 'E' || c == 'd' || c == 'D';
}

static bool parse_unsigned(struct span word, char point, double *value) {
    if (span_size(word) > MAX_WORD) {
        return false;
    }
    uint64_t digits = 0;
    int count = 0, significant = 0, exponent = 0;
    bool past_point = false;
    const char *at = word.begin;
    for (; at < word.end && (is_digit(*at) || (*at == point && !past_point)); at++) {
        if (*at == point) {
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
        if (!marks_exponent(*at) || !parse_integer((struct span){at + 1, word.end}, &written) ||
            llabs(written) > MAX_EXPONENT) {
            return false;
        }
        exponent += (int)written;
    }
    if (significant > EXACT_DIGITS || !scale_exactly(digits, exponent, value)) {
        *value = scale_slowly((struct span){word.begin, at}, exponent);
    }
    /* A comma with no digit after it separates two values. */
    return count > 0 && isfinite(*value) && at[-1] != ',';
}

static bool parse_signed(struct span word, char point, bool negative, double *value) {
    if (!parse_unsigned(word, point, value)) {
        return false;
    }
    *value = negative ? -*value : *value;
    return true;
}

bool parse_real(struct span word, double *value) {
    bool negative = take_sign(&word);
    return parse_signed(word, '.', negative, value);
}

static bool parse_with_point(struct span word, char point, double *value) {
    static const char minus[] = "\xe2\x88\x92";
    bool typographic = span_starts_with(word, minus);
    word.begin += typographic ? strlen(minus) : 0;
    bool negative = typographic || take_sign(&word);
    return parse_signed(word, point, negative, value);
}

bool parse_decimal(struct span word, double *value) {
    return parse_with_point(word, '.', value) || parse_with_point(word, ',', value);
}

bool parse_whole_number(struct span word, int64_t *value) {
    if (parse_integer(word, value)) {
        return true;
    }
    /* 1.000 and 1,000 may as well be a thousand. */
    bool grouped = span_size(word) > 4 && is_decimal_mark(word.end[-4]);
    double real;
    if (grouped || !parse_decimal(word, &real) || fabs(real) > 1e15 || real != rint(real)) {
        return false;
    }
    *value = (int64_t)real;
    return true;
}

static struct span word_at(const char *text) {
    const char *end = text;
    while (!ends_word(*end)) {
        end++;
    }
    return (struct span){text, end};
}

static uint64_t power_of_ten(int up_to_8) {
    static const uint32_t powers[9] = {1,      10,      100,      1000,     10000,
                                       100000, 1000000, 10000000, 100000000};
    return powers[up_to_8];
}

/* Appends up to 16 digits to `digits`, and returns how many. */
static inline int append_digits(const char **at, uint64_t *digits) {
    int first, second = 0;
    uint64_t value = leading_digits(*at, &first);
    *digits = *digits * power_of_ten(first) + value;
    if (first == 8) {
        value = leading_digits(*at + 8, &second);
        *digits = *digits * power_of_ten(second) + value;
    }
    *at += first + second;
    return first + second;
}

/* Reads what printf writes with up to 19 digits, eight at a time. Returns NULL for anything
 * else. */
static const char *scan_printed(const char *at, char point, double *value) {
    bool negative = *at == '-';
    at += negative || *at == '+';
    uint64_t digits = 0;
    int whole = append_digits(&at, &digits), decimals = 0, exponent = 0;
    if (*at == point && is_digit(at[1])) {
        at++;
        decimals = append_digits(&at, &digits);
        for (; is_digit(*at) && decimals < EXACT_DIGITS; at++, decimals++) {
            digits = digits * 10 + (uint64_t)(*at - '0');
        }
    }
    if (marks_exponent(*at) && (at[1] == '-' || at[1] == '+') && is_digit(at[2]) &&
        is_digit(at[3])) {
        exponent = (10 * (at[2] - '0') + at[3] - '0') * (at[1] == '-' ? -1 : 1);
        at += 4;
    }
    if (whole == 0 || whole + decimals > EXACT_DIGITS || !ends_word(*at) ||
        !scale_exactly(digits, exponent - decimals, value)) {
        return NULL;
    }
    *value = copysign(*value, 0.5 - negative);
    return at;
}

const char *scan_real(const char *text, char point, double *value) {
    const char *end = scan_printed(text, point, value);
    if (end) {
        return end;
    }
    struct span word = word_at(text);
    return parse_with_point(word, point, value) ? word.end : NULL;
}

const char *scan_any_integer(const char *text, int64_t *value) {
    struct span word = word_at(text);
    return parse_whole_number(word, value) ? word.end : NULL;
}
