#include "core/formats/text/xyz_columns.h"

#include "core/base/common.h"
#include "core/io/number.h"

#include <stdio.h>

enum { MAX_PROPERTY_COLUMNS = 100000, MAX_LABELS = 4 };
/* Ids are told from types by so many rows. */
enum { SAMPLE_ROWS = 64 };

static struct span take_field(struct span *list) {
    struct span field = span_trim(span_take_until(list, ':'));
    while (span_size(field) > 0 && (is_quote(*field.begin) || *field.begin == '\\')) {
        field.begin++;
    }
    while (span_size(field) > 0 && (is_quote(field.end[-1]) || field.end[-1] == '\\')) {
        field.end--;
    }
    return span_trim(field);
}

bool xyz_read_properties(struct span list, struct columns *columns) {
    *columns = (struct columns){.may_be_quoted = true};
    while (!span_is_blank(list)) {
        struct span name = take_field(&list);
        take_field(&list);
        int64_t width;
        if (!parse_integer(take_field(&list), &width) || width < 1 ||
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

bool xyz_is_atom(struct span row) {
    struct span first = span_take_word(&row);
    for (int labels = 1; labels <= MAX_LABELS && !span_has(first, '='); labels++) {
        double numbers[3];
        if (take_numbers(&(struct span){row.begin, row.end}, numbers, 3) == 3) {
            return true;
        }
        /* Free text has words too, so only a row that begins with a number may have more. */
        if (span_size(first) == 0 || !is_digit(*first.begin) ||
            span_has(span_take_word(&row), '=')) {
            return false;
        }
    }
    return false;
}

/* What one column holds in every row so far. */
struct label_column {
    bool is_name, is_count; /* A count is an integer that is not negative. */
    bool is_zero;
    int64_t sample[SAMPLE_ROWS];
};

/* Returns how many columns are labels in every row, and still have three columns after them. */
static int survey_labels(struct lines rows, size_t atoms, struct label_column labels[MAX_LABELS]) {
    int count = MAX_LABELS;
    for (size_t atom = 0; atom < atoms && count > 1; atom++) {
        struct span row = next_filled_line(&rows);
        int words = 0;
        for (struct span word; words < count + 3 && span_size(word = span_take_word(&row)) > 0;
             words++) {
            int64_t number = 0;
            if (words < count) {
                struct label_column *label = &labels[words];
                label->is_name = (atom == 0 || label->is_name) && is_letter(*word.begin);
                label->is_count = (atom == 0 || label->is_count) && is_digit(*word.begin) &&
                                  parse_integer(word, &number);
                label->is_zero = (atom == 0 || label->is_zero) && label->is_count && number == 0;
                label->sample[min_size(atom, SAMPLE_ROWS - 1)] = number;
                count = label->is_name || label->is_count ? count : words;
            }
        }
        count = words - 3 < count ? words - 3 : count;
    }
    return atoms > 0 ? count : 0;
}

static bool holds_ids(const struct label_column *label, size_t atoms) {
    size_t rows = min_size(atoms, SAMPLE_ROWS);
    bool differ = label->is_count && atoms > 1;
    for (size_t a = 0; differ && a < rows; a++) {
        for (size_t b = 0; differ && b < a; b++) {
            differ = label->sample[a] != label->sample[b];
        }
    }
    return differ;
}

static bool has_decimals(struct lines rows, size_t atoms, int place) {
    for (size_t atom = 0; atom < atoms; atom++) {
        struct span row = next_filled_line(&rows), word = span_take_word(&row);
        for (int taken = 1; taken < place; taken++) {
            word = span_take_word(&row);
        }
        if (span_has(word, '.') || span_has(word, ',')) {
            return true;
        }
    }
    return false;
}

/* Whole numbers may also be coordinates, as on a lattice. They are taken for labels only up to a
 * column with decimals, or where one of the first two columns numbers the atoms. */
static int count_labels(struct lines rows, size_t atoms, struct label_column labels[MAX_LABELS]) {
    enum { CONVINCING_ROWS = 4 };
    int count = survey_labels(rows, atoms, labels);
    if (count < 2) {
        return 1;
    }
    bool is_numbered = holds_ids(&labels[0], atoms) || holds_ids(&labels[1], atoms);
    if (!has_decimals(rows, atoms, count + 1)) {
        return labels[1].is_name || (is_numbered && atoms >= CONVINCING_ROWS) ? 2 : 1;
    }
    while (count > 1 && labels[count - 1].is_zero && !(count == 2 && is_numbered)) {
        count--;
    }
    return count;
}

static void warn_of_columns(const struct columns *columns, struct warnings *warnings) {
    char names[64] = "";
    for (int place = 1, used = 0; place < columns->place[COLUMN_X]; place++) {
        used += snprintf(names + used, sizeof names - (size_t)used, "%s ",
                         place == columns->place[COLUMN_ID]     ? "id"
                         : place == columns->place[COLUMN_NAME] ? "element"
                         : place == columns->place[COLUMN_TYPE] ? "type"
                                                                : "(unused)");
    }
    warn(warnings, "columns_guessed",
         "the rows of this XYZ file are read as '%sx y z'; if that is wrong, name the columns in "
         "each comment line, as in Properties=species:S:1:pos:R:3:charge:R:1",
         names);
}

struct columns xyz_find_columns(struct lines rows, size_t atoms, struct warnings *warnings) {
    struct label_column labels[MAX_LABELS];
    int count = count_labels(rows, atoms, labels);
    struct columns columns = {.place = {[COLUMN_NAME] = count == 1,
                                        [COLUMN_X] = count + 1,
                                        [COLUMN_Y] = count + 2,
                                        [COLUMN_Z] = count + 3}};
    if (count == 1) {
        return columns;
    }
    for (int place = 1; place <= count; place++) {
        const struct label_column *label = &labels[place - 1];
        bool is_id = !columns.place[COLUMN_ID] && holds_ids(label, atoms);
        int role = label->is_name ? COLUMN_NAME : is_id ? COLUMN_ID : COLUMN_TYPE;
        /* In "id molecule type x y z" the last number is the type. */
        columns.place[role] =
            role == COLUMN_NAME && columns.place[role] ? columns.place[role] : place;
    }
    warn_of_columns(&columns, warnings);
    return columns;
}
