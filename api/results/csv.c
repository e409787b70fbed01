#include "api/results/csv.h"

#include "api/results/array.h"
#include "api/results/tables.h"
#include "api/text.h"

#include <stdlib.h>

/* Each has two columns, and each column a window on its array. */
enum { MAX_PARTIALS = 400 };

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

/* `outer` is the key that `object` has in the one around it, or NULL. */
static bool append_keyed_rows(struct buffer *into, const char *outer, const json_t *object,
                              struct fault *fault) {
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)object, key, value) {
        bool ok = json_is_object(value) ? append_keyed_rows(into, key, value, fault)
                                        : (!outer || append_name(into, outer, fault)) &&
                                              append_name(into, key, fault) &&
                                              csv_append_field(into, value, '\n', fault);
        if (!ok) {
            return false;
        }
    }
    return true;
}

static bool write_from_tree(struct csv_document *csv, const struct table_plan *plan,
                            struct fault *fault) {
    const json_t *tree = csv->result.tree;
    for (const struct column_plan *column = plan->columns; column->name; column++) {
        if (!append_name(&csv->head, column->name, fault)) {
            return false;
        }
    }
    end_line(&csv->head);
    if (plan->shape == TABLE_KEYS) {
        return append_keyed_rows(&csv->head, NULL, value_at(tree, plan->view.path), fault);
    }
    bool ok = true;
    for (const struct column_plan *column = plan->columns; ok && column->name; column++) {
        ok = csv_append_field(&csv->head, value_at(tree, column->path), column[1].name ? ',' : '\n',
                              fault);
    }
    return ok;
}

static struct column *columns_end(const struct csv_document *csv) {
    return (struct column *)(csv->columns.data + csv->columns.size);
}

static bool add_column(struct csv_document *csv, const char *name, const json_t *node,
                       struct column column, struct fault *fault) {
    if (!append_name(&csv->head, name, fault) ||
        !buffer_reserve(&csv->columns, sizeof column, fault)) {
        return false;
    }
    if (column.shares_array) {
        column.array = columns_end(csv)[-1].array;
    } else if (is_array(node) && !(column.array = array_open(&csv->result, node, fault))) {
        return false;
    }
    return buffer_append(&csv->columns, &column, sizeof column, fault);
}

static bool add_partials(struct csv_document *csv, const json_t *partials, struct fault *fault) {
    if (json_object_size(partials) > MAX_PARTIALS) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "table",
                              "a table has room for %d partials, and this result has %zu; ask for "
                              "table=total, or take them from the JSON result",
                              MAX_PARTIALS, json_object_size(partials));
    }
    const char *pair, *curve;
    json_t *partial, *node;
    json_object_foreach((json_t *)partials, pair, partial) {
        json_object_foreach(partial, curve, node) {
            char name[8 * MAX_TYPE_NAME];
            snprintf(name, sizeof name, "%s_%s", curve, pair);
            if (!add_column(csv, name, node, (struct column){0}, fault)) {
                return false;
            }
        }
    }
    return true;
}

static bool open_columns(struct csv_document *csv, const struct table_plan *plan,
                         struct fault *fault) {
    const json_t *tree = csv->result.tree, *before = NULL;
    for (const struct column_plan *column = plan->columns; column->name; column++) {
        const json_t *node = column->path ? value_at(tree, column->path) : NULL;
        struct column made = {.shares_array = is_array(node) && node == before,
                              .counts = !column->path,
                              .pace = column->pace,
                              .first = column->first};
        if ((node || made.counts) && !add_column(csv, column->name, node, made, fault)) {
            return false;
        }
        before = node;
    }
    const json_t *main = value_at(tree, plan->view.path);
    if (plan->shape == TABLE_PARTIALS) {
        if (!add_partials(csv, main, fault)) {
            return false;
        }
        main = value_at(tree, plan->columns[0].path);
    }
    end_line(&csv->head);
    struct array *array = array_open(&csv->result, main, fault);
    if (!array) {
        return false;
    }
    csv->inner = plan->shape == TABLE_NESTED ? array->columns : 1;
    csv->rows = array->rows * csv->inner;
    array_close(array);
    return true;
}

static void advance_column(struct column *column, uint64_t row, uint64_t inner) {
    uint64_t place = column->pace == PACE_INNER ? row % inner : row;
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

struct document *csv_document(struct result result, const char *table, struct fault *fault) {
    struct csv_document *csv = malloc(sizeof *csv);
    if (!csv) {
        result_close(&result);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *csv = (struct csv_document){{"text/csv; charset=utf-8", csv_next, csv_close}, result};
    const struct table_plan *plan = table_choose(result.tree, table, fault);
    bool in_tree = plan && (plan->shape == TABLE_KEYS || plan->shape == TABLE_SUMMARY);
    if (!plan || !(in_tree ? write_from_tree(csv, plan, fault) : open_columns(csv, plan, fault))) {
        csv_close(&csv->document);
        return NULL;
    }
    return &csv->document;
}
