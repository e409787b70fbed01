#include "core/formats/text/table.h"

#include "core/base/common.h"
#include "core/io/number.h"
#include "core/io/rows.h"
#include "core/io/transcode.h"

/* A last row with no newline is compared with up to SAMPLE_ROWS before it, and CONVINCING_ROWS are
 * enough to show a pattern. */
enum { SAMPLE_ROWS = 32, CONVINCING_ROWS = 8 };

enum scan_result peek_frame_start(struct input *input, bool remarks, struct span *line,
                                  struct fault *fault) {
    static const char dos_end_of_file[] = "\x1a";
    if (!input_peek_line(input, line, fault)) {
        return SCAN_FAILED;
    }
    /* Files that were joined with cat may have a byte-order mark in the middle. */
    if (span_starts_with(*line, UTF8_BYTE_ORDER_MARK)) {
        input_consume(input, strlen(UTF8_BYTE_ORDER_MARK));
        line->begin += strlen(UTF8_BYTE_ORDER_MARK);
    }
    if (span_size(*line) == 0) {
        return SCAN_END;
    }
    /* After a crash, a file system may give zeros for what was never written. */
    if (*line->begin == '\0' && line->end[-1] == '\0') {
        return SCAN_TRUNCATED;
    }
    bool is_remark = span_is(*line, dos_end_of_file) || (remarks && *line->begin == '#');
    if (is_remark || span_is_blank(*line)) {
        return input_count_blank(input, is_remark ? span_size(*line) : 0, fault) &&
                       input_take_peeked_line(input, *line, NULL, fault)
                   ? SCAN_FILLER
                   : SCAN_FAILED;
    }
    return SCAN_FRAME;
}

enum scan_result take_whole_line(struct input *input, struct buffer *bytes, struct fault *fault) {
    struct span line;
    if (!input_peek_line(input, &line, fault) ||
        !input_take_peeked_line(input, line, bytes, fault)) {
        return SCAN_FAILED;
    }
    return line_is_whole(line) ? SCAN_FRAME : SCAN_TRUNCATED;
}

enum scan_result peek_filled_line(struct input *input, struct buffer *bytes, struct span *line,
                                  struct fault *fault) {
    enum { MAX_BLANK_LINES = 1000 };
    for (int blank = 0; blank < MAX_BLANK_LINES; blank++) {
        if (!input_peek_line(input, line, fault)) {
            return SCAN_FAILED;
        }
        if (!line_is_whole(*line) || !span_is_blank(*line)) {
            return line_is_whole(*line) ? SCAN_FRAME : SCAN_TRUNCATED;
        }
        if (!input_take_peeked_line(input, *line, bytes, fault)) {
            return SCAN_FAILED;
        }
    }
    return SCAN_MALFORMED(fault, input->line, "the frame breaks off in blank lines");
}

bool take_unterminated_line(struct input *input, struct span line, struct buffer *bytes,
                            struct fault *fault) {
    return input_take_peeked_line(input, line, bytes, fault) &&
           (!bytes || buffer_append(bytes, "\n", 1, fault));
}

size_t count_decimals(struct span word) {
    while (word.begin < word.end && !is_decimal_mark(*word.begin++)) {
    }
    return span_size(word);
}

struct row_shape {
    size_t words, decimals, decimals_before; /* of the last word, and of the one before it */
    size_t digits;                           /* of the last word, without its leading zeros */
    bool ends_in_number;
};

static size_t count_digits(struct span word) {
    size_t digits = 0;
    for (const char *at = word.begin; at < word.end; at++) {
        digits += is_digit(*at) && (digits > 0 || *at != '0');
    }
    return digits;
}

static struct row_shape shape_of(struct span row) {
    struct row_shape shape = {0};
    double unused;
    for (struct span word; span_size(word = span_take_word(&row)) > 0;) {
        shape = (struct row_shape){shape.words + 1, count_decimals(word), shape.decimals,
                                   count_digits(word), parse_decimal(word, &unused)};
    }
    return shape;
}

enum verdict { ROW_CUT, ROW_UNSURE, ROW_WHOLE };

/* Editors drop a file's final newline, and a killed run stops anywhere. The last row is whole if it
 * has as many columns as those before, and as many decimals where they agree on a number. */
static enum verdict classify_unterminated_row(const struct table *table, struct span before,
                                              struct span row) {
    struct row_shape last = shape_of(row), usual = last;
    size_t rows = 0;
    bool same_down = true, same_across = true;
    for (struct lines lines = {before}; span_size(lines.rest) > 0; rows++) {
        struct row_shape shape = shape_of(next_filled_line(&lines));
        if (shape.words == 0) {
            break;
        }
        usual = rows == 0 ? shape : usual;
        usual.words = min_size(usual.words, shape.words);
        usual.digits = min_size(usual.digits, shape.digits);
        usual.ends_in_number &= shape.ends_in_number;
        same_down &= shape.decimals == usual.decimals;
        same_across &= shape.decimals == shape.decimals_before;
    }
    if (last.words < max_size(1, max_size(usual.words, table->columns))) {
        return ROW_CUT;
    }
    if (ends_word(row.end[-1])) {
        return ROW_WHOLE;
    }
    if (!last.ends_in_number && (rows > 0 ? usual.ends_in_number : last.words == table->columns)) {
        return ROW_CUT;
    }
    if (!last.ends_in_number) {
        return ROW_WHOLE;
    }
    if (rows > 0 && same_down && usual.decimals > 0 && (same_across || rows >= CONVINCING_ROWS)) {
        return last.decimals < usual.decimals ? ROW_CUT : ROW_WHOLE;
    }
    bool is_shortest = rows >= CONVINCING_ROWS && last.digits < usual.digits;
    return table->is_never_edited && is_shortest ? ROW_CUT : ROW_UNSURE;
}

/* A program writes whole blocks until it closes its file, so a killed one leaves a round size. */
static bool is_surely_cut(const struct input *input, const struct table *table, struct span row) {
    enum { WRITTEN_BLOCK_BYTES = 4096 };
    bool is_round = (input->offset + span_size(row)) % WRITTEN_BLOCK_BYTES == 0;
    return input_is_cut_short(input) || span_has(row, '\0') ||
           (table->is_never_edited && !ends_word(row.end[-1]) &&
            (is_round || input_is_followed(input)));
}

static bool take_unterminated_row(struct input *input, const struct table *table,
                                  size_t sample_offset, struct buffer *bytes, struct record *record,
                                  struct fault *fault) {
    struct span row;
    if (!input_peek_line(input, &row, fault) || !buffer_reserve(bytes, 0, fault)) {
        return false;
    }
    struct span before = {bytes->data + sample_offset, bytes->data + bytes->size};
    enum verdict verdict = span_size(row) == 0 || is_surely_cut(input, table, row)
                               ? ROW_CUT
                               : classify_unterminated_row(table, before, row);
    if (verdict == ROW_CUT) {
        return true;
    }
    record->end_is_unsure =
        verdict == ROW_UNSURE || (table->is_never_edited && !ends_word(row.end[-1]));
    record->atoms++;
    return take_unterminated_line(input, row, bytes, fault);
}

enum scan_result scan_table(struct input *input, const struct table *table, struct buffer *bytes,
                            struct record *record, struct fault *fault) {
    /* A count that is too high swallows later frames, and may look like a killed run. So where the
     * count changes, even a skipped frame is kept, to be decoded if the file ends in it. */
    bool keep = table->wanted || !table->previous_rows || *table->previous_rows != table->rows;
    size_t sample_rows = min_size(table->rows, SAMPLE_ROWS), bulk, sample;
    if (!input_take_rows_before(input, table->breaker, table->rows - sample_rows,
                                keep ? bytes : NULL, &bulk, fault)) {
        return SCAN_FAILED;
    }
    size_t sample_offset = bytes->size;
    if (!input_take_rows_before(input, table->breaker, sample_rows, bytes, &sample, fault)) {
        return SCAN_FAILED;
    }
    if (bulk + sample < table->rows && table->breaker &&
        span_starts_with(input_held(input), table->breaker)) {
        return SCAN_BROKEN_OFF;
    }
    record->atoms = bulk + sample;
    if (record->atoms + 1 == table->rows && !table->has_trailer &&
        !take_unterminated_row(input, table, sample_offset, bytes, record, fault)) {
        return SCAN_FAILED;
    }
    if (record->atoms < table->rows) {
        record->atoms = keep ? record->atoms : 0;
        return SCAN_TRUNCATED;
    }
    if (table->previous_rows) {
        *table->previous_rows = table->rows;
    }
    return SCAN_FRAME;
}
