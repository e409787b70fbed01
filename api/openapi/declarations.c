#include "api/openapi/openapi.h"

#include "api/request.h"
#include "api/results/choice.h"
#include "api/results/template.h"
#include "api/text.h"

static json_t *axes_json(const enum output_axis axes[2]) {
    static const char *const names[] = {[AXIS_FRAME] = "frame",        [AXIS_WINDOW] = "window",
                                        [AXIS_ATOM] = "atom",          [AXIS_BIN] = "bin",
                                        [AXIS_TYPE] = "type",          [AXIS_PAIR] = "pair",
                                        [AXIS_TYPE_PAIR] = "type_pair"};
    return json_pack("[s*, s*]", names[axes[0]], names[axes[1]]);
}

/* Only the categories end with NULL, so they give the number of colours. */
static json_t *colours_json(const struct output *output) {
    json_t *colours = output->colours ? json_array() : NULL;
    for (size_t c = 0; colours && output->categories[c]; c++) {
        json_array_append_new(colours, json_string(output->colours[c]));
    }
    return colours;
}

static json_t *output_json(const struct output *output) {
    static const char *const units[] = {
        [UNIT_LENGTH] = "length", [UNIT_TEMPERATURE] = "temperature",
        [UNIT_ENERGY] = "energy", [UNIT_HEAT_CAPACITY] = "heat_capacity",
        [UNIT_FRAMES] = "frames", [UNIT_SOURCE_FRAMES] = "source_frames",
        [UNIT_ATOMS] = "atoms",   [UNIT_SHARE] = "share",
        [UNIT_AREA] = "area",     [UNIT_VOLUME] = "volume",
        [UNIT_TIME] = "time",     [UNIT_DIFFUSION] = "diffusion"};
    static const char *const placements[] = {
        [X_UPPER_EDGE] = "upper_edge", [X_WINDOW_MIDDLE] = "window_middle"};
    struct span column = output_column(output);
    return json_pack(
        "{s:s, s:s, s:s*, s:o, s:s*, s:o*, s:o*, s:b, s:s*, s:s*, s:i, s:s%, s:s*, s:b, s:s*}",
        "path", output->path, "label", output->label, "unit", units[output->unit], "axes",
        axes_json(output->axes), "needs", output->needs, "categories",
        json_names(output->categories), "colours", colours_json(output), "symmetric",
        output->symmetric, "x", output->x, "placement", placements[output->placement], "first",
        output->first, "column", column.begin, span_size(column), "no_value", output->no_value,
        "is_list", output->items != NULL, "unit_text", unit_template(output->unit));
}

static json_t *mark_json(const struct plot_mark *mark) {
    return json_pack("{s:s*, s:s*, s:s*, s:s*, s:s*, s:s*}", "text", mark->text, "x", mark->x,
                     "width", mark->width, "span", mark->span, "each", mark->each, "colour",
                     mark->colour);
}

static json_t *plot_json(const struct plot_view *plot) {
    static const char *const styles[] = {[PLOT_LINES] = "lines",
                                         [PLOT_DOTS] = "dots",
                                         [PLOT_COUNTS] = "counts",
                                         [PLOT_SPREAD] = "spread",
                                         [PLOT_BARS] = "bars"};
    json_t *curves = json_array(), *notes = json_array();
    for (size_t c = 0; c < MAX_PLOT_CURVES && plot->curves[c].path; c++) {
        const struct plot_curve *curve = &plot->curves[c];
        json_array_append_new(curves, json_pack("{s:s, s:s*, s:s*, s:b}", "path", curve->path,
                                                "label", curve->label, "colour", curve->colour,
                                                "faint", curve->faint));
    }
    for (size_t n = 0; n < MAX_PLOT_NOTES && plot->notes[n]; n++) {
        json_array_append_new(notes, json_string(plot->notes[n]));
    }
    return json_pack("{s:s, s:s, s:s, s:o, s:s*, s:s*, s:b, s:s*, s:o, s:s*, s:o, s:[s*, s*], s:o, "
                     "s:s, s:b, s:s*, s:s*, s:s*, s:b}",
                     "name", plot->name, "title", plot->title, "style", styles[plot->style],
                     "curves", curves, "x_label", plot->x_label, "y_label", plot->y_label, "fits_y",
                     plot->fits_y, "level", plot->level, "mark", mark_json(&plot->mark), "better_x",
                     plot->better_x, "better_mark", mark_json(&plot->better_mark), "ends",
                     plot->ends[0], plot->ends[1], "notes", notes, "tables",
                     plot->tables ? plot->tables : plot->name, "parts_cooling", plot->parts_cooling,
                     "column_values", plot->column_values, "empty_without", plot->empty_without,
                     "below", plot->below, "logarithmic", plot->logarithmic);
}

static json_t *form_json(const struct parameter *table) {
    json_t *fields = json_object();
    for (const struct parameter *row = table; row->name; row++) {
        const struct form_field *form = &row->form;
        if (form->label) {
            json_object_set_new(fields, row->name,
                                json_pack("{s:s, s:s*, s:s*, s:b, s:s*, s:s*}", "label",
                                          form->label, "example", form->example, "hint", form->hint,
                                          "ticked", form->ticked, "excludes", form->excludes,
                                          "preset", form->preset));
        }
    }
    return fields;
}

/* The names of the parameters that name files, with the analysis's own first. */
static json_t *file_fields_json(const struct analysis *analysis) {
    json_t *names = json_array();
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        const struct parameter *table = request_table(analysis, t);
        for (const struct parameter *row = table; row->name; row++) {
            if (row->names_file) {
                json_array_insert_new(names,
                                      table == analysis->parameters ? 0 : json_array_size(names),
                                      json_string(row->name));
            }
        }
    }
    return names;
}

static json_t *warnings_json(const struct warning_view *warning) {
    json_t *by_code = json_object();
    for (; warning && warning->code; warning++) {
        json_object_set_new(
            by_code, warning->code,
            json_pack("{s:s, s:b}", "title", warning->title, "is_late", warning->is_late));
    }
    return by_code;
}

json_t *openapi_declarations(const struct analysis *analysis) {
    const struct views *views = analysis->views;
    json_t *outputs = json_array(), *tables = json_array(), *plots = json_array();
    json_t *headline = json_array();
    const char *added = views->comparison_added ? views->comparison_added : "";
    for (const struct output *output = analysis->outputs; output->path; output++) {
        if (output->layout) {
            json_array_append_new(outputs, output_json(output));
        }
    }
    for (const struct table_view *table = views->tables; table->name; table++) {
        json_array_append_new(
            tables, json_pack("{s:s, s:s}", "name", table->name, "path", table_path(table)));
    }
    for (const struct plot_view *plot = views->plots; plot->name; plot++) {
        json_array_append_new(plots, plot_json(plot));
    }
    for (const struct headline_fact *fact = views->headline; fact->name; fact++) {
        json_array_append_new(headline, json_pack("{s:s, s:s, s:s*}", "name", fact->name, "text",
                                                  fact->text, "each", fact->each));
    }
    return json_pack("{s:s, s:s, s:s, s:s, s:o, s:o, s:o, s:o, s:o, s:s*, s:s*, s:o, s:s*, s:o, "
                     "s:s*, s:s*, s:o}",
                     "title", views->title, "brief", views->brief, "purpose", views->purpose,
                     "value_name", views->value_name, "form", form_json(analysis->parameters),
                     "outputs", outputs, "tables", tables, "plots", plots, "headline", headline,
                     "key_frame", views->key_frame, "ramp", views->ramp, "warnings",
                     warnings_json(views->warnings), "sample", views->sample, "comparison",
                     json_sprintf("%s%s%s", views->comparison, *added ? " " : "", added), "answer",
                     views->answer, "answer_each", views->answer_each, "file_fields",
                     file_fields_json(analysis));
}
