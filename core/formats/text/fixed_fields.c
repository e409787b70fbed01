#include "core/formats/text/fixed_fields.h"

#include "core/formats/text/lines.h"
#include "core/io/short_decimal.h"

static bool has_decimal_mark(struct span word) {
    return span_has(word, '.') || span_has(word, ',');
}

static inline bool read_field(const char *begin, const char *end, double *value) {
    struct span word = without_leading_spaces((struct span){begin, end});
    return read_short_decimal(word, '.', value) ||
           (has_decimal_mark(word) && parse_decimal(word, value));
}

bool read_fixed_position(struct span line, size_t first_column, size_t width, double position[3]) {
    if (span_size(line) < first_column + 3 * width) {
        return false;
    }
    const char *at = line.begin + first_column;
    return read_field(at, at + width, &position[0]) &&
           read_field(at + width, at + 2 * width, &position[1]) &&
           read_field(at + 2 * width, at + 3 * width, &position[2]);
}

bool find_loose_position(struct span line, double position[3], struct span *before,
                         struct span *after) {
    struct span word, rest = line;
    do {
        word = span_take_word(&rest);
    } while (span_size(word) > 0 && !has_decimal_mark(word));
    *before = (struct span){line.begin, word.begin};
    *after = (struct span){word.begin, line.end};
    for (int axis = 0; axis < 3; axis++) {
        const char *begin = after->begin;
        if (take_numbers(after, &position[axis], 1) == 0 ||
            !has_decimal_mark((struct span){begin, after->begin})) {
            return false;
        }
    }
    return true;
}
