#include "api/results/choice.h"

#include <stdio.h>

bool result_has(const json_t *tree, const char *path) {
    const json_t *value = value_at_span(tree, (struct span){path, strchrnul(path, '*')});
    return value && !json_is_null(value);
}

static void add_need(struct needs_text *needs, const char *before, const char *text,
                     const char *after) {
    size_t used = strlen(needs->text);
    snprintf(needs->text + used, sizeof needs->text - used, "%s%s%s", used ? before : "", text,
             after);
}

static void add_parameters(struct needs_text *needs, const struct analysis *analysis,
                           const char *names) {
    const char *before = " and ";
    for (const struct parameter *row = analysis->parameters; names && row->name; row++) {
        if (span_is_among(span_of(row->name), names)) {
            add_need(needs, before, row->name, row->kind == PARAMETER_FLAG ? "=true" : "");
            before = " or ";
        }
    }
}

struct needs_text describe_needs(const struct analysis *analysis, const struct output *output) {
    struct needs_text needs = {""};
    struct span path = span_of(output->path);
    const char *for_object = output_at_path(analysis, span_take_until(&path, '.'))->needs;
    add_parameters(&needs, analysis, for_object);
    if (output->needs && !(for_object && strcmp(for_object, output->needs) == 0)) {
        add_parameters(&needs, analysis, output->needs);
    }
    add_parameters(&needs, analysis, output->also_needs);
    if (output->null_without) {
        add_need(&needs, " and ", output->null_without, "");
    }
    return needs;
}

struct view_choice {
    const struct analysis *analysis;
    const json_t *tree;
    const char *kind; /* The parameter that names a view. */
    const char *asked;
    const struct output *lacking;
    char present[200];
};

static bool is_chosen(struct view_choice *choice, const char *name, const char *path) {
    bool named = choice->asked && strcmp(choice->asked, name) == 0;
    if (!result_has(choice->tree, path)) {
        choice->lacking = named ? output_at_path(choice->analysis, span_of(path)) : choice->lacking;
        return false;
    }
    size_t used = strlen(choice->present);
    snprintf(choice->present + used, sizeof choice->present - used, "%s%s", used ? ", " : "", name);
    return named || !choice->asked;
}

static void refuse(const struct view_choice *choice, struct fault *fault) {
    if (choice->lacking) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, choice->kind, 0,
                  "the %s %s needs a job with %s; this result has %s", choice->kind, choice->asked,
                  describe_needs(choice->analysis, choice->lacking).text, choice->present);
    } else {
        fault_set(fault, FAULT_INVALID_PARAMETER, choice->kind, 0,
                  "%s has no %s '%.40s'; this result has %s", choice->analysis->name, choice->kind,
                  choice->asked ? choice->asked : "", choice->present);
    }
}

const struct table_view *table_choose(const struct analysis *analysis, const json_t *tree,
                                      const char *asked, struct fault *fault) {
    struct view_choice choice = {analysis, tree, "table", asked};
    for (const struct table_view *table = analysis->views->tables; table->name; table++) {
        if (is_chosen(&choice, table->name, table_path(table))) {
            return table;
        }
    }
    refuse(&choice, fault);
    return NULL;
}

const struct plot_view *plot_choose(const struct analysis *analysis, const json_t *tree,
                                    const char *asked, struct fault *fault) {
    struct view_choice choice = {analysis, tree, "plot", asked};
    for (const struct plot_view *plot = analysis->views->plots; plot->name; plot++) {
        if (is_chosen(&choice, plot->name, plot->curves[0].path)) {
            return plot;
        }
    }
    refuse(&choice, fault);
    return NULL;
}
