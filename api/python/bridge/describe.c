/* The declarations from which Python makes its keywords, docstrings, type stubs and arrays. */
#include "api/python/bridge/calls.h"
#include "api/text.h"

/* Says whether a job without a daemon has a use for the parameter. */
static bool is_local(size_t table, const struct parameter *row) {
    return (table != TABLE_SOURCE && table != TABLE_JOB) ||
           span_is_among(span_of(row->name), "path name threads label follow idle_seconds");
}

static json_t *describe_parameters(const struct analysis *analysis) {
    static const char *const kinds[] = {
        [PARAMETER_FLAG] = "flag",       [PARAMETER_INTEGER] = "integer",
        [PARAMETER_NUMBER] = "number",   [PARAMETER_CHOICE] = "choice",
        [PARAMETER_TEXT] = "text",       [PARAMETER_TEXTS] = "texts",
        [PARAMETER_NUMBERS] = "numbers", [PARAMETER_RANGES] = "ranges"};
    json_t *list = json_array();
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            json_array_append_new(
                list, json_pack("{s:s, s:s?, s:s, s:s, s:s?, s:o?, s:b, s:b, s:b}", "name",
                                row->name, "alias", row->alias, "kind", kinds[row->kind], "help",
                                row->help, "default", row->fallback, "choices",
                                json_names(row->choices), "accepts_auto", row->accepts_auto,
                                "names_file", row->names_file, "is_local", is_local(t, row)));
        }
    }
    return list;
}

static json_t *describe_outputs(const struct output *table) {
    json_t *list = json_array();
    for (const struct output *output = table; output && output->path; output++) {
        if (output->layout) {
            json_array_append_new(
                list, json_pack("{s:s, s:s, s:s, s:s?, s:s?, s:o}", "path", output->path, "label",
                                output->label, "layout", output->layout, "help", output->help,
                                "needs", output->needs, "items", describe_outputs(output->items)));
        }
    }
    return list;
}

char *bridge_describe(void) {
    json_t *analyses = json_array(), *forms = json_object();
    for (size_t a = 0; analysis_at(a); a++) {
        const struct analysis *analysis = analysis_at(a);
        json_array_append_new(analyses, json_pack("{s:s, s:s?, s:s, s:o, s:o}", "name",
                                                  analysis->name, "alias", analysis->alias,
                                                  "purpose", analysis->views->purpose, "parameters",
                                                  describe_parameters(analysis), "outputs",
                                                  describe_outputs(analysis->outputs)));
    }
    for (const struct export_form *form = export_forms; form->ending; form++) {
        json_object_set_new(forms, form->ending,
                            json_pack("{s:s, s:s?}", "route", form->route, "choice", form->choice));
    }
    json_t *all = json_pack("{s:s, s:o, s:o}", "version", TRAJD_VERSION, "analyses", analyses,
                            "forms", forms);
    char *text = call_text_of(all);
    json_decref(all);
    return text;
}
