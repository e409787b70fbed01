#include "api/results/csv.h"

#include "api/results/array.h"
#include "api/results/choice.h"
#include "api/results/tables.h"
#include "api/text.h"

#include <stdio.h>
#include <stdlib.h>

struct column {
    struct array *array; /* NULL for a count or an empty column */
    bool shares_array, counts;
    enum pace pace;
    int first;
    size_t length;
    char text[NUMBER_TEXT_BYTES];
};

struct csv_document {
    struct document document;
    struct result result;
    struct buffer head; /* the names, and the rows too where they come from the tree */
    struct buffer columns;
    uint64_t row, rows, inner; /* `inner` rows come from one row of a nested array */
};

static bool append_text(struct buffer *into, const char *text, struct fault *fault) {
    char first = text[strspn(text, " \n")];
    bool formula = first && strchr("=+-@\t\r", first);
    bool quoted = formula || strpbrk(text, "\",;\t\r\n ");
    if (!buffer_reserve(into, 2 * strlen(text) + 3, fault)) {
        return false;
    }
    char *at = mempcpy(into->data + into->size, "\"'", (size_t)quoted + formula);
    for (; *text; text++) {
        *at = '"';
        at += *text == '"';
        *at++ = *text;
    }
    *at = '"';
    into->size = (size_t)(at + quoted - into->data);
    return true;
}

/* A list of words is one field, with spaces between them. */
static bool append_words(struct buffer *into, const json_t *words, struct fault *fault) {
    char text[200] = "";
    for (size_t w = 0; json_is_string(json_array_get(words, w)); w++) {
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s%s", w ? " " : "",
                 json_string_value(json_array_get(words, w)));
    }
    return !*text || append_text(into, text, fault);
}

bool csv_append_field(struct buffer *into, const json_t *value, char after, struct fault *fault) {
    char text[NUMBER_TEXT_BYTES + 1], *end = text;
    if (json_is_integer(value)) {
        end = write_integer(text, json_integer_value(value));
    } else if (json_is_real(value)) {
        end = write_double(text, json_real_value(value));
    } else if (json_is_boolean(value)) {
        end = stpcpy(text, json_is_true(value) ? "true" : "false");
    }
    *end++ = after;
    return (!json_is_string(value) || append_text(into, json_string_value(value), fault)) &&
           append_words(into, value, fault) &&
           buffer_append(into, text, (size_t)(end - text), fault);
}

static bool append_name(struct buffer *into, const char *name, struct fault *fault) {
    return append_text(into, name, fault) && buffer_append(into, ",", 1, fault);
}

/* In place of the last comma. */
static void end_line(struct buffer *text) {
    if (text->size > 0) {
        text->data[text->size - 1] = '\n';
    }
}

static bool write_from_tree(struct csv_document *csv, const struct analysis *analysis,
                            const struct table_view *table, struct fault *fault) {
    json_t *rows = table_rows(analysis, table, csv->result.tree, fault), *unused;
    json_t *names = json_array_size(rows) > 0 ? json_incref(json_array_get(rows, 0))
                                              : table_blank_row(analysis, table);
    bool ok = rows;
    for (size_t line = 0; ok && line <= json_array_size(rows); line++) {
        const char *name;
        json_object_foreach(names, name, unused) {
            const json_t *value = json_object_get(json_array_get(rows, line - 1), name);
            ok = ok && (line == 0 ? append_name(&csv->head, name, fault)
                                  : csv_append_field(&csv->head, value, ',', fault));
        }
        end_line(&csv->head);
    }
    json_decref(names);
    json_decref(rows);
    return ok;
}

/* `before` is the array of the column before this one, or NULL. */
static bool open_column(struct csv_document *csv, const struct table_column *planned,
                        const json_t *before, struct fault *fault) {
    struct column column = {.shares_array = is_array(before) && planned->node == before,
                            .counts = !planned->node,
                            .pace = planned->pace,
                            .first = planned->first};
    if (!append_name(&csv->head, planned->name, fault) ||
        !buffer_reserve(&csv->columns, sizeof column, fault)) {
        return false;
    }
    if (column.shares_array) {
        column.array = ((struct column *)(csv->columns.data + csv->columns.size))[-1].array;
    } else if (is_array(planned->node) &&
               !(column.array = array_open(&csv->result, planned->node, fault))) {
        return false;
    }
    return buffer_append(&csv->columns, &column, sizeof column, fault);
}

static bool open_columns(struct csv_document *csv, const struct analysis *analysis,
                         const struct table_view *table, struct fault *fault) {
    struct table_layout layout;
    bool ok = table_lay_out(&layout, analysis, table, csv->result.tree, fault);
    for (size_t c = 0; ok && c < layout.count; c++) {
        ok = open_column(csv, &layout.columns[c], c ? layout.columns[c - 1].node : NULL, fault);
    }
    buffer_free(&layout.storage);
    end_line(&csv->head);
    struct array *array = ok ? array_open(&csv->result, layout.longest, fault) : NULL;
    if (!array) {
        return false;
    }
    csv->inner = layout.is_nested ? array->columns : 1;
    csv->rows = array->rows * csv->inner;
    array_close(array);
    return true;
}

static void advance_column(struct column *column, uint64_t row, uint64_t inner) {
    uint64_t place = column->pace == PACE_INNER   ? row % inner
                     : column->pace == PACE_OUTER ? row / inner
                                                  : row;
    if (column->pace == PACE_OUTER && row % inner > 0) {
        return;
    }
    char *end = column->text;
    if (column->array) {
        if (column->pace == PACE_INNER && place == 0) {
            array_seek(column->array, 0);
        }
        end = array_write_next(column->array, end, "");
    } else if (column->counts) {
        end = write_integer(end, column->first + (int64_t)place);
    }
    column->length = (size_t)(end - column->text);
}

static bool csv_next(struct document *document, struct buffer *into, bool *ended,
                     struct fault *fault) {
    struct csv_document *csv = (struct csv_document *)document;
    struct column *columns = (struct column *)csv->columns.data;
    size_t count = csv->columns.size / sizeof *columns;
    if (!buffer_append(into, csv->head.data, csv->head.size, fault) ||
        !buffer_reserve(into, DOCUMENT_PIECE_BYTES + count * (NUMBER_TEXT_BYTES + 1), fault)) {
        return false;
    }
    csv->head.size = 0;
    char *at = into->data + into->size, *full = at + DOCUMENT_PIECE_BYTES;
    for (; csv->row < csv->rows && at < full; csv->row++) {
        for (size_t c = 0; c < count; c++) {
            advance_column(&columns[c], csv->row, csv->inner);
            at = mempcpy(at, columns[c].text, columns[c].length);
            *at++ = c + 1 < count ? ',' : '\n';
        }
    }
    for (size_t c = 0; c < count; c++) {
        if (columns[c].array && !array_check(columns[c].array, fault)) {
            return false;
        }
    }
    into->size = (size_t)(at - into->data);
    *ended = csv->row == csv->rows;
    return true;
}

static void csv_close(struct document *document) {
    struct csv_document *csv = (struct csv_document *)document;
    struct column *columns = (struct column *)csv->columns.data;
    for (size_t c = 0; c < csv->columns.size / sizeof *columns; c++) {
        array_close(columns[c].shares_array ? NULL : columns[c].array);
    }
    buffer_free(&csv->columns);
    buffer_free(&csv->head);
    result_close(&csv->result);
    free(csv);
}

struct document *csv_document(const struct analysis *analysis, struct result result,
                              const char *table, struct fault *fault) {
    struct csv_document *csv = malloc(sizeof *csv);
    if (!csv) {
        result_close(&result);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *csv = (struct csv_document){{"text/csv; charset=utf-8", csv_next, csv_close}, result};
    const struct table_view *chosen = table_choose(analysis, result.tree, table, fault);
    if (!chosen ||
        !(table_has_arrays(analysis, chosen) ? open_columns(csv, analysis, chosen, fault)
                                             : write_from_tree(csv, analysis, chosen, fault))) {
        csv_close(&csv->document);
        return NULL;
    }
    return &csv->document;
}
