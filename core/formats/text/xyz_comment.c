#include "core/formats/text/xyz_comment.h"

#include "core/formats/text/xyz_columns.h"
#include "core/formats/times.h"
#include "core/io/number.h"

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

/* Takes the next item of a list such as "1 2 3" or "[1, 2], [3, 4]". */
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

/* Returns how many numbers the list begins with, and puts the first nine in `numbers`. */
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

/* Whether a list of properties stops short of a number of columns. */
static bool is_unfinished(struct span list) {
    size_t colons = 0;
    for (const char *at = list.begin; at < list.end; at++) {
        colons += *at == ':';
    }
    return colons % 3 != 2 || span_trim(list).end[-1] == ':';
}

/* Some writers put spaces into the list without quoting all of it. This takes the words that belong
 * to it off `rest`. */
static struct span complete_properties(struct span list, struct span *rest) {
    for (;;) {
        struct span after = *rest, word = span_take_word(&after);
        if (span_size(word) == 0 || span_has(word, '=') ||
            !(*word.begin == ':' || is_unfinished(list))) {
            return list;
        }
        list.end = word.end;
        *rest = after;
    }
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

/* Whether the key is a name by itself, and not the end of "kinetic energy" or "dE/dt". In extended
 * XYZ a free word before it is a flag of its own. */
static bool stands_alone(struct span key, const char *free_text, bool is_extended) {
    struct span before = span_trim((struct span){free_text, key.begin});
    if (span_size(before) == 0) {
        return true;
    }
    char last = before.end[-1];
    return last == ',' || last == ';' ||
           (before.end < key.begin && (is_extended || is_digit(last) || last == '#'));
}

/* Reads a value that is one number. A unit after a time is taken off the `rest` of the comment. */
static void read_scalar(struct span key, struct span value, struct span *rest,
                        struct frame *frame) {
    double number;
    bool has_comma = span_size(value) > 0 && value.end[-1] == ',';
    value.end -= has_comma;
    if (!parse_real(value, &number)) {
        return;
    }
    if (span_is_in_any_case(key, "time")) {
        struct span after = *rest, unit = has_comma ? span_of("") : span_take_word(&after);
        unit = span_take_until(&unit, ',');
        bool is_stated = span_size(unit) > 0 && !span_starts_with(span_trim(after), "=");
        double ps = is_stated ? time_unit_in_ps(unit) : 0;
        *rest = ps > 0 ? after : *rest;
        frame_set_time(frame, number, ps);
    } else if (span_is_in_any_case(key, SCALAR_ENERGY)) {
        scalars_set(&frame->scalars, span_of(SCALAR_ENERGY), number);
    } else {
        bool is_temperature = span_is_in_any_case(key, SCALAR_TEMPERATURE);
        scalars_set(&frame->scalars, is_temperature ? span_of(SCALAR_TEMPERATURE) : key, number);
    }
}

/* Takes "<label> value," off `rest`. The value is empty if the label is not next. */
static inline struct span take_field(struct span *rest, const char *label) {
    *rest = span_trim(*rest);
    if (!span_starts_with(*rest, label)) {
        return (struct span){rest->begin, rest->begin};
    }
    rest->begin += strlen(label);
    return span_trim(span_take_until(rest, ','));
}

/* CP2K writes "i = 10, time = 5.000, E = -17.1" in fs and hartree, and an optimisation has no time.
 * Returns false for any other comment. */
static bool read_cp2k_comment(struct span rest, struct frame *frame) {
    int64_t step;
    double time, energy;
    if (!parse_integer(take_field(&rest, "i ="), &step)) {
        return false;
    }
    bool has_time = parse_real(take_field(&rest, "time ="), &time);
    if (!parse_real(take_field(&rest, "E ="), &energy) || !span_is_blank(rest)) {
        return false;
    }
    frame->has_timestep = true;
    frame->timestep = step;
    frame_set_time(frame, has_time ? time : NAN, PS_PER_FS);
    scalars_set(&frame->scalars, span_of(SCALAR_ENERGY), energy);
    return true;
}

/* LAMMPS writes "Atoms. Timestep: 5 Time: 0.1", and i-PI "# CELL(abcABC): ... Step: 5 Bead: 0". */
static void read_labelled_numbers(struct span comment, struct frame *frame) {
    struct span rest = span_starts_with(comment, "# CELL")
                           ? span_after(comment, " Step:")
                           : span_after(comment, "Atoms. Timestep:");
    frame->has_timestep = rest.begin && parse_integer(span_take_word(&rest), &frame->timestep);
    double time;
    if (frame->has_timestep && span_is(span_take_word(&rest), "Time:") &&
        parse_decimal(span_take_word(&rest), &time)) {
        frame_set_time(frame, time, 0);
    }
}

/* Any other text is free, so a key counts only with a value of its own shape. */
bool read_xyz_comment(struct span comment, int64_t line, struct columns *columns,
                      struct length_units *units, struct frame *frame, struct fault *fault) {
    bool from_cp2k = span_starts_with(span_trim(comment), "i =");
    frame->cell_is_elsewhere = from_cp2k;
    if (from_cp2k && read_cp2k_comment(comment, frame)) {
        return true;
    }
    struct span pbc = {0};
    read_labelled_numbers(comment, frame);
    if (span_has(comment, ':') && !span_after(comment, "Lattice=").begin &&
        !read_comment_cell(comment, line, &frame->cell, units, fault)) {
        return false;
    }
    frame->axes_are_assumed = frame->cell.periodic != AXES_NONE;
    double numbers[9], origin[9] = {0};
    const char *free_text = comment.begin;
    for (struct span key, value; take_pair(&comment, &key, &value); free_text = comment.begin) {
        if (span_is_in_any_case(key, "Lattice")) {
            size_t count = read_numbers(value, numbers);
            if (count > 1 && (count != 9 || !cell_from_numbers(&frame->cell, numbers, 9))) {
                return fail_value("9 numbers for Lattice", value, line, fault);
            }
        } else if (span_is_in_any_case(key, "Origin") && read_numbers(value, numbers) == 3) {
            memcpy(origin, numbers, sizeof frame->cell.origin);
        } else if (span_is_in_any_case(key, "pbc")) {
            pbc = value;
        } else if (span_is(key, "unwrapped") && span_is(value, "T")) {
            frame->unwrapped = true;
        } else if (span_is_in_any_case(key, "Properties") &&
                   (span_has(value, ':') || span_starts_with(span_trim(comment), ":"))) {
            value = complete_properties(value, &comment);
            if (!xyz_read_properties(value, columns)) {
                return fail_value("Properties that include pos:R:3", value, line, fault);
            }
        } else if (span_is_in_any_case(key, from_cp2k ? "i" : "timestep") ||
                   span_is_in_any_case(key, "step")) {
            frame->has_timestep |= parse_integer(take_item(&value), &frame->timestep);
        } else if (stands_alone(key, free_text, columns->required > 0)) {
            read_scalar(key, value, &comment, frame);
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
