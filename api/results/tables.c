#include "api/results/tables.h"

#include "api/results/choice.h"
#include "api/results/template.h"

#include <stdio.h>

/* Each has columns of its own, and each column a window on its array. */
enum { MAX_TYPES_ACROSS = 400 };

static const char ABOUT_THE_JOB[] = "job parameters.label source=source.name partial atoms frames";

static const struct output *main_output(const struct analysis *analysis,
                                        const struct table_view *table) {
    return output_at_path(analysis, span_of(table_path(table)));
}

static struct span columns_of(const struct table_view *table) {
    return span_of(table->columns ? table->columns : table_path(table));
}

static struct span name_or_last_key(struct span name, struct span path) {
    const char *dot = memrchr(path.begin, '.', span_size(path));
    return span_size(name) > 0 ? name : (struct span){dot ? dot + 1 : path.begin, path.end};
}

bool table_has_arrays(const struct analysis *analysis, const struct table_view *table) {
    const struct output *main = main_output(analysis, table);
    return main && output_array_axis(main, 0) != AXIS_NONE;
}

static void set_cell(json_t *row, struct span name, const json_t *value) {
    json_object_setn(row, name.begin, span_size(name), value ? (json_t *)value : json_null());
}

static void set_single_values(json_t *row, const json_t *tree, struct span list) {
    for (struct span name, path; list_take_column(&list, &name, &path);) {
        set_cell(row, name_or_last_key(name, path), reference_value(tree, path));
    }
}

/* Finds the row of the field's types in `by_types`, or begins it. */
static json_t *row_of_types(json_t *rows, json_t *by_types, const struct field *field,
                            struct span keys) {
    char both[8 * MAX_TYPE_NAME];
    snprintf(both, sizeof both, "%s\n%s", field->types[0], field->types[1] ? field->types[1] : "");
    if (!json_object_get(by_types, both)) {
        json_t *row = json_object();
        struct span name, star;
        for (size_t k = 0; k < 2 && list_take_column(&keys, &name, &star); k++) {
            json_object_setn_new(row, name.begin, span_size(name), json_string(field->types[k]));
        }
        json_object_set(by_types, both, row);
        json_array_append_new(rows, row);
    }
    return json_object_get(by_types, both);
}

static bool add_rows_of_types(json_t *rows, const struct analysis *analysis,
                              const struct table_view *table, const json_t *tree,
                              struct fault *fault) {
    json_t *by_types = json_object();
    struct span list = columns_of(table), keys = span_of(table->keys ? table->keys : "type=*");
    bool ok = true;
    for (struct span name, path; ok && list_take_column(&list, &name, &path);) {
        struct fields fields;
        ok = fields_find(&fields, analysis, tree, path, fault);
        for (const struct field *field = fields.items; field < fields.items + fields.count;
             field++) {
            if (output_array_axis(field->output, 0) == AXIS_NONE) {
                set_cell(row_of_types(rows, by_types, field, keys),
                         span_size(name) > 0 ? name : output_column(field->output), field->node);
            }
        }
        fields_free(&fields);
    }
    json_decref(by_types);
    return ok;
}

static json_t *row_of_object(const struct table_view *table, const char *type,
                             const json_t *object) {
    json_t *row = json_pack("{s:s*}", "type", type);
    set_single_values(row, object, columns_of(table));
    return row;
}

json_t *table_blank_row(const struct analysis *analysis, const struct table_view *table) {
    return row_of_object(table, main_output(analysis, table)->axes[0] == AXIS_TYPE ? "" : NULL,
                         NULL);
}

static bool add_rows_of_objects(json_t *rows, const struct analysis *analysis,
                                const struct table_view *table, const json_t *tree,
                                struct fault *fault) {
    struct fields lists;
    bool ok = fields_find(&lists, analysis, tree, span_of(table_path(table)), fault);
    for (const struct field *list = lists.items; list < lists.items + lists.count; list++) {
        for (size_t k = 0; k < json_array_size(list->node); k++) {
            json_array_append_new(
                rows, row_of_object(table, list->types[0], json_array_get(list->node, k)));
        }
    }
    fields_free(&lists);
    return ok;
}

json_t *table_rows(const struct analysis *analysis, const struct table_view *table,
                   const json_t *tree, struct fault *fault) {
    const struct output *main = main_output(analysis, table);
    json_t *rows = json_array();
    bool ok = rows || FAIL_MEMORY(fault);
    if (ok && main && main->items) {
        ok = add_rows_of_objects(rows, analysis, table, tree, fault);
    } else if (ok && main && main->axes[0] != AXIS_NONE) {
        ok = add_rows_of_types(rows, analysis, table, tree, fault);
    } else if (ok) {
        json_t *row = json_object();
        set_single_values(row, tree, span_of(ABOUT_THE_JOB));
        set_single_values(row, tree, columns_of(table));
        ok = json_array_append_new(rows, row) == 0 || FAIL_MEMORY(fault);
    }
    if (!ok) {
        json_decref(rows);
    }
    return ok ? rows : NULL;
}

struct table_work {
    struct table_layout *layout;
    const struct analysis *analysis;
    const struct output *main;
    const json_t *tree;
    struct fault *fault;
};

static bool add_column(const struct table_work *work, struct span name, const char *type,
                       const json_t *node, enum pace pace) {
    struct table_column column = {"", node, work->main->first,
                                  work->layout->is_nested ? pace : PACE_EACH};
    snprintf(column.name, sizeof column.name, "%.*s%s%s", (int)span_size(name), name.begin,
             type ? "_" : "", type ? type : "");
    return buffer_append(&work->layout->storage, &column, sizeof column, work->fault);
}

static enum pace pace_of(const struct table_work *work, const struct output *output) {
    return output_array_axis(output, 1) != AXIS_NONE                          ? PACE_EACH
           : output_array_axis(output, 0) == output_array_axis(work->main, 0) ? PACE_OUTER
                                                                              : PACE_INNER;
}

static bool add_field(const struct table_work *work, struct span name, const struct field *field) {
    const struct output *output = field->output;
    if (field->siblings > MAX_TYPES_ACROSS) {
        return FAIL_PARAMETER(work->fault, FAULT_IMPOSSIBLE_REQUEST, "table",
                              "a table has room for %d types or pairs of types, and this result "
                              "has %zu; ask for another table, or take them from the JSON result",
                              MAX_TYPES_ACROSS, field->siblings);
    }
    bool is_nested = output_array_axis(output, 1) != AXIS_NONE;
    if (is_nested == work->layout->is_nested && !json_is_null(field->node)) {
        work->layout->longest = field->node;
    }
    struct span names = span_size(name) > 0 ? name : output_column(output);
    bool ok = true;
    while (ok && span_size(name = span_take_word(&names)) > 0) {
        ok = add_column(work, name, field->types[0], field->node, pace_of(work, output));
    }
    return ok;
}

/* An object may also hold outputs that do not run along the table, which are passed over. */
static bool runs_along(const struct table_work *work, const struct output *output) {
    enum output_axis outer = output_array_axis(work->main, 0),
                     inner = output_array_axis(work->main, 1);
    enum output_axis first = output_array_axis(output, 0), second = output_array_axis(output, 1);
    return second == AXIS_NONE ? first != AXIS_NONE && (first == outer || first == inner)
                               : first == outer && second == inner;
}

static bool add_listed(const struct table_work *work, struct span list) {
    bool ok = true;
    for (struct span name, path; ok && list_take_column(&list, &name, &path);) {
        struct fields fields = {0};
        ok = span_is(path, "#")
                 ? add_column(work, name, NULL, NULL, PACE_INNER)
                 : fields_find(&fields, work->analysis, work->tree, path, work->fault);
        for (size_t f = 0; ok && f < fields.count; f++) {
            ok = !runs_along(work, fields.items[f].output) ||
                 add_field(work, name, &fields.items[f]);
        }
        fields_free(&fields);
    }
    return ok;
}

static bool add_default_keys(const struct table_work *work) {
    const struct output *main = work->main;
    const char *x = output_x(main, work->tree);
    bool ok = true;
    if (main->x) {
        ok = add_listed(work, span_of(main->x));
    } else if (output_array_axis(main, 0) == AXIS_FRAME) {
        ok = add_column(work, span_of("frame"), NULL, x ? value_at(work->tree, x) : NULL,
                        PACE_OUTER);
    }
    return ok && (!output_is_per_atom(main) ||
                  add_column(work, span_of("id"), NULL, value_at(work->tree, "ids"), PACE_INNER));
}

bool table_lay_out(struct table_layout *layout, const struct analysis *analysis,
                   const struct table_view *table, const json_t *tree, struct fault *fault) {
    struct table_work work = {layout, analysis, main_output(analysis, table), tree, fault};
    *layout = (struct table_layout){.is_nested = output_array_axis(work.main, 1) != AXIS_NONE};
    bool ok = (table->keys ? add_listed(&work, span_of(table->keys)) : add_default_keys(&work)) &&
              add_listed(&work, columns_of(table));
    layout->columns = (struct table_column *)layout->storage.data;
    layout->count = layout->storage.size / sizeof *layout->columns;
    return ok && (layout->longest ||
                  FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "table",
                                 "this result has no values for the table %s", table->name));
}
