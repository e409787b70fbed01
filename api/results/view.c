#include "api/results/view.h"

#include "api/text.h"

#include <stdio.h>

const json_t *value_at(const json_t *tree, const char *path) {
    for (struct span rest = span_of(path); tree && span_size(rest) > 0;) {
        struct span key = span_take_until(&rest, '/');
        tree = json_object_getn(tree, key.begin, span_size(key));
    }
    return tree;
}

const void *view_choose(const void *rows, size_t count, size_t size, const json_t *tree,
                        const char *kind, const char *asked, struct fault *fault) {
    const char *analysis = json_text_of(tree, "analysis");
    const struct view *lacking = NULL;
    char present[200] = "";
    for (size_t r = 0; r < count; r++) {
        const struct view *view = (const void *)((const char *)rows + r * size);
        if (strcmp(view->analysis, analysis) != 0) {
            continue;
        }
        const json_t *value = value_at(tree, view->path);
        bool named = asked && strcmp(asked, view->name) == 0;
        if (!value || json_is_null(value)) {
            lacking = named ? view : lacking;
        } else if (named || !asked) {
            return view;
        } else {
            size_t used = strlen(present);
            snprintf(present + used, sizeof present - used, "%s%s", used ? ", " : "", view->name);
        }
    }
    if (lacking) {
        fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, kind, 0,
                  "the %s %s needs a job with %s; this result has %s", kind, asked, lacking->needs,
                  present);
    } else {
        fault_set(fault, FAULT_INVALID_PARAMETER, kind, 0,
                  "%s has no %s '%.40s'; this result has %s", analysis, kind, asked ? asked : "",
                  present);
    }
    return NULL;
}
