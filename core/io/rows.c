#include "core/io/rows.h"

#include "core/io/text_block.h"

struct extent {
    size_t bytes, lines, rows;
};

/* Baseline x86-64 has no instruction to count bits, so the builtin would be a call. */
static inline size_t count_bits(uint64_t bits) {
    bits -= bits >> 1 & 0x5555555555555555U;
    bits = (bits & 0x3333333333333333U) + (bits >> 2 & 0x3333333333333333U);
    return (size_t)(((bits + (bits >> 4)) & 0x0f0f0f0f0f0f0f0fU) * 0x0101010101010101U >> 56);
}

static struct extent measure(struct span text, size_t wanted) {
    struct extent extent = {0};
    bool carry = false;
    for (size_t at = 0; at < span_size(text) && extent.rows < wanted; at += TEXT_BLOCK) {
        struct text_block block = classify_text(text.begin + at);
        /* Each line is a run of ones, so adding any bit to it carries into its newline. */
        uint64_t sum;
        bool overflow = __builtin_add_overflow(~block.newlines, block.in_words, &sum);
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
            extent.bytes = at + TEXT_BLOCK - (size_t)__builtin_clzll(block.newlines);
        }
    }
    return extent;
}

/* Moves on to the breaker, if it is in the text, which the input holds. */
static bool break_off(struct input *input, struct span text, const char *breaker) {
    size_t size = strlen(breaker);
    const char *found = span_has(text, breaker[size - 1])
                            ? memmem(text.begin, span_size(text), breaker, size)
                            : NULL;
    for (const char *at = text.begin; found && at < found; at++) {
        input->line += *at == '\n';
    }
    input_consume(input, found ? (size_t)(found - text.begin) : 0);
    return found;
}

bool input_take_rows_before(struct input *input, const char *breaker, size_t count,
                            struct buffer *into, size_t *taken, struct fault *fault) {
    for (*taken = 0; *taken < count;) {
        struct span line;
        if (!input_peek_line(input, &line, fault)) {
            return false;
        }
        struct extent extent = measure(input_held(input), count - *taken);
        if (extent.bytes == 0 ||
            (breaker &&
             break_off(input, (struct span){line.begin, line.begin + extent.bytes}, breaker))) {
            break;
        }
        /* A file may have a few blank lines after each row, however many rows there are. */
        if (extent.lines > 4 * extent.rows && !input_count_blank(input, extent.bytes, fault)) {
            return false;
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

bool input_take_rows(struct input *input, size_t count, struct buffer *into, size_t *taken,
                     struct fault *fault) {
    return input_take_rows_before(input, NULL, count, into, taken, fault);
}
