#include "api/results/svg.h"

#include "api/results/choice.h"
#include "api/results/plots.h"

#include <stdlib.h>

struct svg_document {
    struct document document;
    struct buffer text;
};

static bool draw(const struct analysis *analysis, const struct plot_view *plot,
                 const struct result *results, size_t count, struct buffer *into,
                 struct fault *fault) {
    struct chart *chart = array_new(1, sizeof *chart);
    bool ok = (chart || FAIL_MEMORY(fault)) &&
              plot_fill_chart(chart, analysis, plot, results, count, fault) &&
              chart_draw(chart, into, fault);
    array_free(chart);
    return ok;
}

static bool svg_next(struct document *document, struct buffer *into, bool *ended,
                     struct fault *fault) {
    const struct buffer *text = &((struct svg_document *)document)->text;
    *ended = true;
    return buffer_append(into, text->data, text->size, fault);
}

static void svg_close(struct document *document) {
    buffer_free(&((struct svg_document *)document)->text);
    free(document);
}

struct document *svg_document(const struct analysis *analysis, struct result *results, size_t count,
                              const char *plot, struct fault *fault) {
    const struct plot_view *chosen = plot_choose(analysis, results->tree, plot, fault);
    for (size_t r = 1; chosen && r < count; r++) {
        chosen = plot_choose(analysis, results[r].tree, chosen->name, fault);
    }
    struct svg_document *svg = chosen ? malloc(sizeof *svg) : NULL;
    if (svg) {
        *svg = (struct svg_document){{"image/svg+xml", svg_next, svg_close}};
        if (!draw(analysis, chosen, results, count, &svg->text, fault)) {
            svg_close(&svg->document);
            svg = NULL;
        }
    } else if (chosen) {
        (void)FAIL_MEMORY(fault);
    }
    for (size_t r = 0; r < count; r++) {
        result_close(&results[r]);
    }
    return svg ? &svg->document : NULL;
}
