#include "api/text.h"

#include "core/base/common.h"

#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Returns the length of the UTF-8 sequence at `text`, or 0 if it is not valid. */
static size_t sequence_length(const unsigned char *text) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    if (text[0] < 0x80) {
        return 1;
    }
    size_t length = text[0] >= 0xf8 ? 0 : (size_t)(text[0] >= 0xe0) + (text[0] >= 0xf0) + 2;
    uint32_t point = text[0] & (0x7fU >> length);
    for (size_t k = 1; k < length; k++) {
        if ((text[k] & 0xc0) != 0x80) {
            return 0;
        }
        point = point << 6 | (text[k] & 0x3f);
    }
    bool surrogate = point >= 0xd800 && point < 0xe000;
    return text[0] >= 0xc0 && point >= least[length] && point <= 0x10ffff && !surrogate ? length
                                                                                        : 0;
}

json_t *json_text(const char *text) {
    if (!text) {
        return json_null();
    }
    json_t *string = json_string(text);
    unsigned char *clean = string ? NULL : malloc(2 * strlen(text) + 1), *end = clean;
    if (!clean) {
        return string;
    }
    for (const unsigned char *at = (const unsigned char *)text; *at;) {
        size_t length = sequence_length(at);
        if (length == 0) {
            *end++ = (unsigned char)(0xc0 | *at >> 6);
            *end++ = (unsigned char)(0x80 | (*at++ & 0x3f));
        }
        end = mempcpy(end, at, length);
        at += length;
    }
    string = json_stringn((const char *)clean, (size_t)(end - clean));
    free(clean);
    return string;
}

json_t *json_texts(struct text_list texts) {
    json_t *list = json_array();
    for (size_t k = 0; k < texts.count; k++) {
        json_array_append_new(list, json_text(texts.items[k]));
    }
    return list;
}

json_t *json_names(const char *const *names) {
    json_t *list = names ? json_array() : NULL;
    for (; names && *names; names++) {
        json_array_append_new(list, json_string(*names));
    }
    return list;
}

json_t *json_number_or_null(double number) {
    return isfinite(number) ? json_real(number) : json_null();
}

json_t *json_count_or_null(int64_t count) {
    return count < 0 ? json_null() : json_integer(count);
}

/* Writes at least `width` digits. */
static char *write_digits(char *at, uint64_t value, int width) {
    char digits[NUMBER_TEXT_BYTES];
    char *first = digits + sizeof digits;
    for (; value > 0 || width > 0; value /= 10, width--) {
        *--first = (char)('0' + value % 10);
    }
    return mempcpy(at, first, (size_t)(digits + sizeof digits - first));
}

char *write_integer(char *at, int64_t value) {
    *at = '-';
    return write_digits(at + (value < 0), value < 0 ? -(uint64_t)value : (uint64_t)value, 1);
}

static char *write_scaled(char *at, bool negative, uint64_t digits, int decimals) {
    for (; decimals > 1 && digits % 10 == 0; decimals--) {
        digits /= 10;
    }
    *at = '-';
    char *end = write_digits(at + negative, digits, decimals + 1);
    memmove(end - decimals + 1, end - decimals, (size_t)decimals);
    end[-decimals] = '.';
    return end + 1;
}

/* A double holds each of these exactly. */
static const double POWERS[] = {1,    1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10,
                                1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21};

/* Between these, numbers are written without an exponent, and without printf, which is too slow for
 * millions of them. */
static const double LEAST_PLAIN = 1e-5, MOST_PLAIN = 1e6;

/* Returns how many decimals give a number of this size one significant digit. */
static int leading_decimals(double size) {
    int decimals = -5;
    while (size * POWERS[decimals + 5] < 1e5) {
        decimals++;
    }
    return decimals;
}

static char *write_slowly(char *at, double value, bool is_float) {
    char text[NUMBER_TEXT_BYTES];
    for (int digits = is_float ? FLT_DIG : DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if ((is_float ? strtof(text, NULL) : strtod(text, NULL)) == value) {
            break;
        }
    }
    at = mempcpy(at, text, strlen(text));
    return strpbrk(text, ".e") ? at : mempcpy(at, ".0", 2);
}

char *write_double(char *at, double value) {
    double size = fabs(value);
    if (size == 0) {
        return write_scaled(at, false, 0, 1);
    }
    if (size <= LEAST_PLAIN || size >= MOST_PLAIN || LDBL_MANT_DIG < 64) {
        return write_slowly(at, value, false);
    }
    int decimals = leading_decimals(size) + DBL_DIG - 1;
    for (int tried = 0;; tried++, decimals++) {
        uint64_t digits = (uint64_t)((long double)size * POWERS[decimals] + 0.5L);
        /* Below 2^53, this division gives what a parser would read. 17 digits always read back. */
        if (tried == 2 || (digits < 1ULL << 53 && (double)digits / POWERS[decimals] == size)) {
            return write_scaled(at, value < 0, digits, decimals);
        }
    }
}

char *write_float(char *at, float value) {
    double size = fabsf(value);
    if (size == 0) {
        return write_scaled(at, false, 0, 1);
    }
    if (size <= LEAST_PLAIN || size >= MOST_PLAIN) {
        return write_slowly(at, value, true);
    }
    for (int decimals = leading_decimals(size) + FLT_DIG;; decimals++) {
        double digits = (double)(int64_t)(size * POWERS[decimals] + 0.5);
        if ((float)(digits / POWERS[decimals]) == size) {
            return write_scaled(at, value < 0, (uint64_t)digits, decimals);
        }
    }
}
