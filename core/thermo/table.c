/* A table under a header, with commas, semicolons, tabs or spaces between its fields. CP2K's .ener
 * and the files of LAMMPS's fix ave/time are such tables, with the header in a comment. A GROMACS
 * .xvg names its columns in legends. */
#include "core/base/common.h"
#include "core/io/number.h"
#include "core/thermo/columns.h"
#include "core/thermo/readers.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* These stand beside the characters that can part fields. */
enum { ANY_SPACE = ' ', TWO_SPACES = '2' };

struct thermo_table {
    struct thermo_input *in;
    bool has_header, has_rows; /* The rows are those under the current header. */
    int64_t header_line;
    char separator;
    struct thermo_columns columns;
    struct thermo_columns wide; /* The same header, if its names have single spaces in them. */
    bool has_legends;
    char legend_unit[16];
    double numbers[MAX_THERMO_COLUMNS];
    size_t last_width; /* The length of the last field of the row before. */
    /* These show whether a comma in a number is a decimal mark. */
    bool has_point, has_sure_comma;
    int64_t unsure_comma_line;
};

static bool is_unit(struct span rest) {
    rest = span_trim(rest);
    return span_starts_with(rest, "(") || span_starts_with(rest, "[");
}

static bool ends_field(struct span rest, char separator) {
    if (separator == ANY_SPACE) {
        return is_space(*rest.begin) && !is_unit(rest);
    }
    return separator == TWO_SPACES ? span_starts_with(rest, "  ") : *rest.begin == separator;
}

/* Takes a field off `rest` and gives it without its quotes. After the last, `rest->begin` is NULL.
 */
static struct span take_field(struct span *rest, char separator) {
    if (separator == ANY_SPACE || separator == TWO_SPACES) {
        *rest = span_trim(*rest);
    }
    const char *at = rest->begin;
    for (bool quoted = false; at < rest->end; at++) {
        quoted ^= *at == '"';
        /* A run of spaces is judged at its first. */
        bool is_within_run = separator == ANY_SPACE && at > rest->begin && is_space(at[-1]);
        if (!quoted && !is_within_run && ends_field((struct span){at, rest->end}, separator)) {
            break;
        }
    }
    struct span field = span_trim((struct span){rest->begin, at});
    rest->begin = at < rest->end ? at + 1 : NULL;
    bool is_quoted = span_size(field) >= 2 && *field.begin == '"' && field.end[-1] == '"';
    return span_trim((struct span){field.begin + is_quoted, field.end - is_quoted});
}

static bool is_comment(struct span line) {
    return span_size(line) > 0 && *line.begin && strchr("#%!&", *line.begin);
}

/* Returns false for a line with a number among its names, which is a title or a row. */
static bool read_names(struct span line, char separator, struct thermo_columns *columns) {
    columns_clear(columns);
    for (double number; line.begin;) {
        struct span name = take_field(&line, separator);
        if (parse_decimal(name, &number)) {
            return false;
        }
        columns_add(columns, name, false);
    }
    return columns_are_known(columns);
}

static bool names_values(const struct thermo_columns *columns) {
    return columns->of[QUANTITY_TEMPERATURE].place >= 0 || columns_units(columns).has_energy;
}

/* Returns whether the line is a header. Of several, the last one above the rows holds. */
static bool read_header(struct thermo_table *table, struct span line) {
    if (is_comment(span_trim(line))) {
        line = span_trim((struct span){span_trim(line).begin + 1, line.end});
    }
    char separator = ANY_SPACE;
    for (const char *mark = "|,;\t"; *mark; mark++) {
        if (span_has(span_trim(line), *mark)) {
            separator = *mark;
        }
    }
    struct thermo_columns columns;
    if (!read_names(line, separator, &columns) || !names_values(&columns)) {
        return false;
    }
    table->columns = columns;
    if (separator != ANY_SPACE || !read_names(line, TWO_SPACES, &table->wide)) {
        columns_clear(&table->wide);
    }
    table->separator = separator;
    table->header_line = table->in->number;
    table->has_header = true;
    table->has_rows = false;
    return true;
}

/* Reads lines such as `@ xaxis label "Time (ps)"` and `@ s0 legend "Potential"`. */
static void read_legend(struct thermo_table *table, struct span rest) {
    struct span subject = span_take_word(&rest), property = span_take_word(&rest);
    span_take_until(&rest, '"');
    struct span text = span_take_until(&rest, '"');
    struct thermo_columns *columns = &table->columns;
    int64_t set;
    if (span_is(subject, "xaxis") && span_is(property, "label")) {
        columns_clear(columns);
        columns_add(columns, text, false);
        table->has_header = table->has_rows = false;
    } else if (span_is(subject, "yaxis") && span_is(property, "label")) {
        snprintf(table->legend_unit, sizeof table->legend_unit, "%s",
                 span_after(text, "kJ/mol").begin ? "kJ/mol" : "");
    } else if (span_starts_with(subject, "s") && span_is(property, "legend") &&
               parse_integer((struct span){subject.begin + 1, subject.end}, &set) && set >= 0 &&
               set < MAX_THERMO_COLUMNS) {
        char name[2 * MAX_COLUMN_NAME_BYTES];
        const char *unit = span_is(text, "Temperature") ? "K" : table->legend_unit;
        bool adds_unit = *unit && !span_has(text, '(');
        snprintf(name, sizeof name, adds_unit ? "%.*s [%s]" : "%.*s", SPAN_EXCERPT(text), unit);
        columns->count = (size_t)set + 1;
        columns_add(columns, span_of(name), false);
        columns_clear(&table->wide);
        table->separator = ANY_SPACE;
        table->header_line = table->in->number;
        table->has_header = names_values(columns);
        table->has_legends = true;
    }
}

static size_t count_fields(struct span line, char separator) {
    size_t count = 0;
    for (; line.begin; count++) {
        take_field(&line, separator);
    }
    return count;
}

static bool begin_rows(struct thermo_table *table, struct span line, struct fault *fault) {
    struct thermo *thermo = table->in->thermo;
    struct thermo_columns *columns = &table->columns;
    size_t fields = count_fields(line, table->separator);
    /* A header may have tabs or commas over rows that have spaces. */
    if (fields == 1 && span_count_words(line) == columns->count) {
        table->separator = ANY_SPACE;
    } else if (fields != columns->count && fields == table->wide.count) {
        *columns = table->wide;
    }
    struct thermo_facts facts = columns_units(columns);
    const struct thermo_column *temperature = &columns->of[QUANTITY_TEMPERATURE];
    if (!facts.has_temperature && *temperature->rival) {
        return FAIL_THERMO_LINE(fault, table->header_line,
                                "both %s and %s may be the temperature; name one of them Temp, "
                                "and the other something else",
                                temperature->name, temperature->rival);
    }
    columns_warn(columns, table->in->warnings);
    thermo->steps_are_frames =
        columns_have(columns, QUANTITY_FRAME) && !columns_have(columns, QUANTITY_STEP);
    thermo->format = table->has_legends ? "xvg" : "table";
    table->has_rows = true;
    return thermo_set_units(thermo, facts, columns->of[QUANTITY_TIME].factor > 0,
                            table->header_line, fault);
}

/* 1,200 may be a thousand and two hundred, unless other numbers show a decimal comma. */
static void note_marks(struct thermo_table *table, struct span field) {
    const char *comma = memchr(field.begin, ',', span_size(field));
    table->has_point |= span_has(field, '.');
    if (comma && field.end - comma == 4 && comma - field.begin <= 3 + !is_digit(*field.begin) &&
        *field.begin != '0') {
        table->unsure_comma_line =
            table->unsure_comma_line ? table->unsure_comma_line : table->in->number;
    } else if (comma) {
        table->has_sure_comma = true;
    }
}

/* A last line without a newline is whole if a spreadsheet saved it, but not if a run was killed. A
 * cut that matters leaves a number that is both shorter and of another size than the one above. */
static bool seems_cut(const struct thermo_table *table, struct span field, double above) {
    double number;
    return !thermo_line_is_whole(table->in) && span_size(field) < table->last_width &&
           (!parse_decimal(field, &number) || fabs(number) < fabs(above) / 5 ||
            fabs(number) > fabs(above) * 5);
}

static bool add_row(struct thermo_table *table, struct fault *fault) {
    const struct thermo_columns *columns = &table->columns;
    int64_t line = table->in->number;
    struct thermo_row row = columns_row(columns, table->numbers);
    bool has_step = columns_have(columns, QUANTITY_STEP) || columns_have(columns, QUANTITY_FRAME);
    if (has_step && row.key[BY_STEP] != floor(row.key[BY_STEP])) {
        return FAIL_THERMO_LINE(fault, line,
                                "the step is missing, or is no whole number; if this row holds "
                                "units, put them in the header, as in T (K)");
    }
    if (!has_step && columns_have(columns, QUANTITY_TIME) && isnan(row.key[BY_TIME])) {
        return FAIL_THERMO_LINE(fault, line, "the time is missing");
    }
    return thermo_add_row(table->in->thermo, row, (struct row_place){line}, fault);
}

static bool read_row(struct thermo_table *table, struct span line, struct fault *fault) {
    const struct thermo_columns *columns = &table->columns;
    size_t count = 0, filled = 0;
    for (struct span rest = line; rest.begin; count++) {
        struct span field = take_field(&rest, table->separator);
        filled = span_size(field) > 0 ? count + 1 : filled;
        if (!columns_use(columns, count)) {
            continue;
        }
        if (!rest.begin && seems_cut(table, field, table->numbers[count])) {
            return true;
        }
        if (!parse_number_or_gap(field, &table->numbers[count])) {
            return FAIL_THERMO_LINE(fault, table->in->number,
                                    "expected a number in column %zu, found '%.*s'", count + 1,
                                    SPAN_EXCERPT(field));
        }
        note_marks(table, field);
        table->last_width = rest.begin ? table->last_width : span_size(field);
    }
    if (filled == 0 || (count < columns->count && !thermo_line_is_whole(table->in))) {
        return true;
    }
    if (count < columns->count || filled > columns->count) {
        return FAIL_THERMO_LINE(fault, table->in->number,
                                "this row has %zu fields, but the header in line %" PRId64
                                " names %zu",
                                count, table->header_line, columns->count);
    }
    return add_row(table, fault);
}

static bool begins_with_number(struct span line) {
    line = span_trim(line);
    line.begin += span_size(line) > 1 && (*line.begin == '-' || *line.begin == '"');
    return span_size(line) > 0 && is_digit(*line.begin);
}

static bool read_line(struct thermo_table *table, struct span line, struct fault *fault) {
    struct span trimmed = span_trim(line);
    line.end = trimmed.end < line.end && table->separator == '\t'
                   ? line.end - thermo_line_is_whole(table->in)
                   : trimmed.end;
    if (span_starts_with(trimmed, "@")) {
        read_legend(table, (struct span){trimmed.begin + 1, trimmed.end});
        return true;
    }
    /* Among the rows, a comment is a new header only if it names the step or the time too. */
    if (is_comment(trimmed) && table->has_rows) {
        struct thermo_columns names;
        if (!read_names((struct span){trimmed.begin + 1, trimmed.end}, table->separator, &names) ||
            !(columns_have(&names, QUANTITY_STEP) || columns_have(&names, QUANTITY_TIME))) {
            return true;
        }
    }
    if (span_size(trimmed) == 0 || (!begins_with_number(line) && read_header(table, line)) ||
        is_comment(trimmed) || !table->has_header) {
        return true;
    }
    return (table->has_rows || begin_rows(table, line, fault)) && read_row(table, line, fault);
}

bool thermo_table_read(struct thermo_input *in, struct fault *fault) {
    struct thermo_table *table = calloc(1, sizeof *table);
    if (!table) {
        return FAIL_MEMORY(fault);
    }
    table->in = in;
    columns_clear(&table->columns);
    /* A header comes near the top, so a trajectory given by mistake is not read to its end. */
    enum { MAX_LINES_ABOVE_HEADER = 10000 };
    bool ok = true, has_numbers = false;
    int64_t no_break_line = 0;
    while (ok && (ok = thermo_next_line(in, fault)) && span_size(in->line) > 0 &&
           (table->header_line > 0 || in->number < MAX_LINES_ABOVE_HEADER)) {
        has_numbers |= begins_with_number(in->line);
        if (!no_break_line && !table->has_header && span_after(in->line, "\xc2\xa0").begin) {
            no_break_line = in->number;
        }
        ok = read_line(table, in->line, fault);
    }
    if (ok && !table->has_header && no_break_line) {
        ok = FAIL_THERMO_LINE(fault, no_break_line,
                              "no header names a column of temperature or potential energy; if "
                              "this is one, replace its no-break spaces with plain ones");
    }
    if (ok && !table->has_header && has_numbers) {
        ok = FAIL_THERMO(fault, "this is no LAMMPS log or OSZICAR, and no header or legend names "
                                "a column of temperature or potential energy; a table needs a "
                                "first line such as 'step temp pe', which is fix print's title");
    }
    if (ok && table->unsure_comma_line && (table->has_point || !table->has_sure_comma)) {
        ok = FAIL_THERMO_LINE(fault, table->unsure_comma_line,
                              "a comma in a number may mark its thousands or its decimals; write "
                              "the numbers with a decimal point and no commas");
    }
    free(table);
    return ok;
}
