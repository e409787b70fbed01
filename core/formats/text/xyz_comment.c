#include "core/formats/text/xyz_comment.h"

#include "core/io/number.h"

enum { MAX_PROPERTY_COLUMNS = 100000 };

/* Takes a word, or a quoted or bracketed value whole. */
static struct span take_value(struct span *rest) {
    *rest = span_trim(*rest);
    const char *at = rest->begin, *end = rest->end;
    if (at < end && (*at == '"' || *at == '\'' || *at == '[' || *at == '{')) {
        char open = *at, close = (char)(open == '[' || open == '{' ? open + 2 : open);
        int depth = 1;
        while (depth > 0 && ++at < end) {
            depth += *at == close ? -1 : *at == open;
            at += *at == '\\' && at + 1 < end;
        }
        struct span value = {rest->begin + 1, at};
        rest->begin = at + (at < end);
        return value;
    }
    while (at < end && !ends_word(*at)) {
        at++;
    }
    struct span value = {rest->begin, at};
    rest->begin = at;
    return value;
}

/* The next item of "1 2 3" or "[1, 2], [3, 4]". */
static struct span take_item(struct span *list) {
    static const char separators[] = " \t,;[]";
    while (list->begin < list->end && strchr(separators, *list->begin)) {
        list->begin++;
    }
    const char *begin = list->begin;
    while (list->begin < list->end && !strchr(separators, *list->begin)) {
        list->begin++;
    }
    return (struct span){begin, list->begin};
}

/* How many numbers the list begins with; `numbers` gets the first nine. */
static size_t read_numbers(struct span list, double numbers[9]) {
    /* Nine words are nine numbers, so a comma inside one is a decimal comma. */
    struct span words = list;
    size_t count = 0;
    double number;
    while (count < 9 && parse_decimal(span_take_word(&words), &numbers[count])) {
        count++;
    }
    if (count == 9 && span_is_blank(words)) {
        return count;
    }
    for (count = 0; parse_real(take_item(&list), &number); count++) {
        numbers[count < 9 ? count : 8] = number;
    }
    return count;
}

static bool read_pbc(struct span list, int *periodic) {
    int count = 0;
    *periodic = AXES_NONE;
    for (struct span item; count < 4 && span_size(item = take_item(&list)) > 0; count++) {
        bool yes = span_is_in_any_case(item, "T") || span_is_in_any_case(item, "true") ||
                   span_is_in_any_case(item, "1");
        if (!yes && !span_is_in_any_case(item, "F") && !span_is_in_any_case(item, "false") &&
            !span_is_in_any_case(item, "0")) {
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
        if (width == 3 &&
            (span_is_in_any_case(name, "pos") || span_is_in_any_case(name, "positions"))) {
            for (int k = 0; k < 3; k++) {
                columns->place[COLUMN_X + k] = place + k;
            }
        } else if (width == 1 &&
                   (span_is_in_any_case(name, "species") || span_is_in_any_case(name, "element"))) {
            columns->place[COLUMN_NAME] = place;
        } else if (width == 1 && (span_is_in_any_case(name, "type") || span_is(name, "Z"))) {
            columns->place[COLUMN_TYPE] = place;
        } else if (width == 1 && span_is_in_any_case(name, "id")) {
            columns->place[COLUMN_ID] = place;
        }
    }
    return columns->place[COLUMN_X] > 0;
}

static bool fail_value(const char *expected, struct span value, int64_t line, struct fault *fault) {
    return FAIL_MALFORMED(fault, line, "expected %s, found '%.*s'", expected, SPAN_EXCERPT(value));
}

static bool is_in_key(char c) {
    return is_letter(c) || is_digit(c) || c == '_' || c == '-' || c == '.';
}

/* Takes the next key=value off the comment, passing over free words. A quote that opens no value
 * is taken for an apostrophe or an inch sign. */
static bool take_pair(struct span *comment, struct span *key, struct span *value) {
    struct span before = span_take_until(comment, '=');
    if (before.end == comment->begin) {
        return false;
    }
    before = span_trim(before);
    before.end -= span_size(before) > 0 && before.end[-1] == '"';
    *key = (struct span){before.end, before.end};
    while (key->begin > before.begin && is_in_key(key->begin[-1])) {
        key->begin--;
    }
    *value = take_value(comment);
    return true;
}

/* Any other text is free, so a key counts only with a value of its own shape. */
bool read_xyz_comment(struct span comment, int64_t line, struct columns *columns,
                      struct frame *frame, struct fault *fault) {
    struct span lammps_step = span_after(comment, "Atoms. Timestep:"), pbc = {0};
    frame->has_timestep =
        lammps_step.begin && parse_integer(span_take_word(&lammps_step), &frame->timestep);
    bool from_cp2k = span_starts_with(span_trim(comment), "i =");
    double numbers[9], origin[9] = {0};
    for (struct span key, value; take_pair(&comment, &key, &value);) {
        if (span_is_in_any_case(key, "Lattice")) {
            size_t count = read_numbers(value, numbers);
            if (count > 1 && (count != 9 || !cell_from_numbers(&frame->cell, numbers, 9))) {
                return fail_value("9 numbers for Lattice", value, line, fault);
            }
        } else if (span_is_in_any_case(key, "Origin") && read_numbers(value, numbers) == 3) {
            memcpy(origin, numbers, sizeof frame->cell.origin);
        } else if (span_is_in_any_case(key, "pbc")) {
            pbc = value;
        } else if (span_is_in_any_case(key, "Properties") && span_has(value, ':')) {
            if (!read_properties(value, columns)) {
                return fail_value("Properties that include pos:R:3", value, line, fault);
            }
        } else if (span_is_in_any_case(key, from_cp2k ? "i" : "timestep") ||
                   span_is_in_any_case(key, "step")) {
            frame->has_timestep |= parse_integer(take_item(&value), &frame->timestep);
        }
    }
    int periodic = AXES_ALL;
    if (pbc.begin && frame->cell.periodic != AXES_NONE && !read_pbc(pbc, &periodic)) {
        return fail_value("three of T or F for pbc", pbc, line, fault);
    }
    frame->cell.periodic &= periodic;
    memcpy(frame->cell.origin, origin, sizeof frame->cell.origin);
    return true;
}
