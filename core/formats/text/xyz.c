/* XYZ and extended XYZ. A frame is the number of atoms, a comment, and a line for each atom. In
 * the extended form the comment's Lattice, pbc and Properties give the cell and the columns. */
#include "core/formats/text/atom_lines.h"
#include "core/io/number.h"

#include <strings.h>

enum { MAX_PROPERTY_COLUMNS = 100000 };

static bool xyz_probe(struct span head) {
    head = span_trim(head);
    int64_t atoms;
    return parse_integer(span_trim(span_take_until(&head, '\n')), &atoms) && atoms >= 0;
}

static size_t count_words(struct span text, struct span *last) {
    size_t count = 0;
    for (struct span word; span_size(word = span_take_word(&text)) > 0; count++) {
        *last = word;
    }
    return count;
}

static size_t count_decimals(struct span word) {
    span_take_until(&word, '.');
    return span_size(word);
}

/* Editors drop a file's final newline, and a killed run stops anywhere. The last line is whole if
 * it has as many columns as those before, and as many decimals where they agree on a number. */
static bool last_line_is_whole(struct span before, struct span line) {
    struct span last = {0}, word = {0};
    size_t words = count_words(line, &last), fewest_words = SIZE_MAX, decimals = SIZE_MAX;
    bool fixed = true;
    while (span_size(before) > 0) {
        size_t count = count_words(span_take_until(&before, '\n'), &word);
        fewest_words = count < fewest_words ? count : fewest_words;
        fixed &= count > 0 && (decimals == SIZE_MAX || decimals == count_decimals(word));
        decimals = count > 0 ? count_decimals(word) : decimals;
    }
    if (decimals == SIZE_MAX || words == 0) {
        return words >= 4;
    }
    return words >= fewest_words && (!fixed || count_decimals(last) >= decimals);
}

static enum scan_result xyz_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    (void)wanted;
    struct input *input = scan->input;
    struct span line;
    size_t atoms, lines;
    if (!skip_blank_lines(input, &line, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(line) == 0) {
        return SCAN_END;
    }
    record->line = input->line;
    if (!read_atom_count(line, input->line, &atoms, fault) ||
        !input_take_lines(input, 2, bytes, &lines, fault)) {
        return SCAN_FAILED;
    }
    if (lines < 2) {
        return SCAN_TRUNCATED;
    }
    size_t table = bytes->size;
    if (!input_take_lines(input, atoms, bytes, &record->atoms, fault) ||
        (record->atoms + 1 == atoms && !input_peek_line(input, &line, fault))) {
        return SCAN_FAILED;
    }
    struct span before = {bytes->data + table, bytes->data + bytes->size};
    if (record->atoms + 1 == atoms && last_line_is_whole(before, line)) {
        if (!input_take_peeked_line(input, line, bytes, fault) ||
            !buffer_append(bytes, "\n", 1, fault)) {
            return SCAN_FAILED;
        }
        record->atoms++;
    }
    return record->atoms == atoms ? SCAN_FRAME : SCAN_TRUNCATED;
}

static bool is_word(struct span word, const char *text) {
    return span_size(word) == strlen(text) && strncasecmp(word.begin, text, strlen(text)) == 0;
}

/* Takes a word that ends at a space or at `stop`, or a quoted or bracketed value whole. */
static struct span take_value(struct span *rest, char stop) {
    *rest = span_trim(*rest);
    const char *at = rest->begin, *end = rest->end;
    if (at < end && (*at == '"' || *at == '[' || *at == '{')) {
        char open = *at, close = (char)(open == '"' ? '"' : open + 2);
        int depth = 1;
        while (depth > 0 && ++at < end) {
            depth += *at == close ? -1 : *at == open;
            at += *at == '\\' && at + 1 < end;
        }
        struct span value = {rest->begin + 1, at};
        rest->begin = at + (at < end);
        return value;
    }
    while (at < end && !ends_word(*at) && *at != stop) {
        at++;
    }
    struct span value = {rest->begin, at};
    rest->begin = at;
    return value;
}

/* The next item of "1 2 3" or "[1, 2], [3, 4]". */
static struct span take_item(struct span *list) {
    static const char separators[] = " \t,[]";
    while (list->begin < list->end && strchr(separators, *list->begin)) {
        list->begin++;
    }
    const char *begin = list->begin;
    while (list->begin < list->end && !strchr(separators, *list->begin)) {
        list->begin++;
    }
    return (struct span){begin, list->begin};
}

static bool read_numbers(struct span list, double *numbers, size_t count) {
    for (size_t k = 0; k < count; k++) {
        if (!parse_real(take_item(&list), &numbers[k])) {
            return false;
        }
    }
    return span_size(take_item(&list)) == 0;
}

static bool read_pbc(struct span list, int *periodic) {
    int count = 0;
    *periodic = AXES_NONE;
    for (struct span item; count < 4 && span_size(item = take_item(&list)) > 0; count++) {
        bool yes = is_word(item, "T") || is_word(item, "true") || is_word(item, "1");
        if (!yes && !is_word(item, "F") && !is_word(item, "false") && !is_word(item, "0")) {
            return false;
        }
        *periodic |= yes << count;
    }
    *periodic = count == 1 && *periodic ? AXES_ALL : *periodic;
    return count == 1 || count == 3;
}

/* name:kind:columns, repeated. */
static bool read_properties(struct span list, struct columns *columns) {
    *columns = (struct columns){0};
    while (span_size(list) > 0) {
        struct span name = span_take_until(&list, ':');
        span_take_until(&list, ':');
        int64_t width;
        if (!parse_integer(span_take_until(&list, ':'), &width) || width < 1 ||
            width > MAX_PROPERTY_COLUMNS - columns->required) {
            return false;
        }
        int place = columns->required + 1;
        columns->required += (int)width;
        if (width == 3 && (is_word(name, "pos") || is_word(name, "positions"))) {
            for (int k = 0; k < 3; k++) {
                columns->place[COLUMN_X + k] = place + k;
            }
        } else if (width == 1 && (is_word(name, "species") || is_word(name, "element"))) {
            columns->place[COLUMN_NAME] = place;
        } else if (width == 1 && (is_word(name, "type") || span_is(name, "Z"))) {
            columns->place[COLUMN_TYPE] = place;
        } else if (width == 1 && is_word(name, "id")) {
            columns->place[COLUMN_ID] = place;
        }
    }
    return columns->place[COLUMN_X] > 0;
}

/* Any other text in the comment is free, so a key counts only with a value of its own shape. */
static bool read_comment(struct span comment, int64_t line, struct columns *columns,
                         struct frame *frame, struct fault *fault) {
    int periodic = AXES_ALL;
    while (span_size(comment = span_trim(comment)) > 0) {
        struct span key = take_value(&comment, '=');
        comment = span_trim(comment);
        if (!span_starts_with(comment, "=")) {
            continue;
        }
        comment.begin++;
        struct span value = take_value(&comment, ' '), words = value;
        const char *expected = NULL;
        take_item(&words);
        if (is_word(key, "Lattice") && span_size(take_item(&words)) > 0) {
            double numbers[9];
            bool ok =
                read_numbers(value, numbers, 9) && cell_from_numbers(&frame->cell, numbers, 9);
            expected = ok ? NULL : "9 numbers for Lattice";
        } else if (is_word(key, "pbc")) {
            expected = read_pbc(value, &periodic) ? NULL : "three of T or F for pbc";
        } else if (is_word(key, "Properties") && memchr(value.begin, ':', span_size(value))) {
            expected = read_properties(value, columns) ? NULL : "Properties that include pos:R:3";
        }
        if (expected) {
            return FAIL_MALFORMED(fault, line, "expected %s, found '%.*s'", expected,
                                  SPAN_EXCERPT(value));
        }
    }
    frame->cell.periodic &= periodic;
    return true;
}

static bool xyz_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    struct columns columns = {
        .place = {[COLUMN_NAME] = 1, [COLUMN_X] = 2, [COLUMN_Y] = 3, [COLUMN_Z] = 4}};
    struct span text = record->bytes;
    span_take_until(&text, '\n');
    struct span comment = span_take_until(&text, '\n');
    return read_comment(comment, record->line + 1, &columns, frame, fault) &&
           read_atom_lines(text, record->line + 2, &columns, options->types, frame, fault);
}

const struct format xyz_format = {.name = "xyz",
                                  .aliases = "extxyz exyz",
                                  .probe = xyz_probe,
                                  .scan = xyz_scan,
                                  .decode = xyz_decode};
