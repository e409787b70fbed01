#include "api/results/fields.h"

#include <stdio.h>

const json_t *value_at_span(const json_t *tree, struct span path) {
    while (tree && span_size(path) > 0) {
        struct span key = span_take_until(&path, '.');
        tree = json_object_getn(tree, key.begin, span_size(key));
    }
    return tree;
}

const json_t *value_at(const json_t *tree, const char *path) {
    return value_at_span(tree, span_of(path));
}

bool path_is_within(struct span path, struct span outer) {
    size_t size = span_size(outer);
    return size == 0 || (span_size(path) >= size && memcmp(path.begin, outer.begin, size) == 0 &&
                         (span_size(path) == size || path.begin[size] == '.'));
}

const struct output *output_at_path(const struct analysis *analysis, struct span path) {
    const struct output *output = analysis->outputs;
    while (output->path && !(output->layout && path_is_within(span_of(output->path), path))) {
        output++;
    }
    return output->path ? output : NULL;
}

enum output_axis output_array_axis(const struct output *output, size_t depth) {
    for (const char *at = output->path; *at; at++) {
        depth += *at == '*';
    }
    return depth < 2 ? output->axes[depth] : AXIS_NONE;
}

bool output_is_per_atom(const struct output *output) {
    return output->axes[0] == AXIS_ATOM || output->axes[1] == AXIS_ATOM;
}

const char *output_x(const struct output *output, const json_t *tree) {
    enum output_axis axis = output_array_axis(output, 0);
    const char *path = output->x            ? output->x
                       : axis == AXIS_ATOM  ? "ids"
                       : axis == AXIS_FRAME ? "series_frames"
                                            : NULL;
    return path && value_at(tree, path) ? path : NULL;
}

struct span output_column(const struct output *output) {
    struct span name = {0};
    for (struct span rest = span_of(output->path); span_size(rest) > 0;) {
        struct span key = span_take_until(&rest, '.');
        name = span_is(key, "*") ? name : key;
    }
    return output->column ? span_of(output->column) : name;
}

struct field_search {
    const struct analysis *analysis;
    struct span wanted;
    struct buffer *found;
    struct fault *fault;
};

/* `outer` is the declared path of the object `field.node`, with a dot after it unless empty. */
static bool search_object(const struct field_search *search, const char *outer,
                          struct field field) {
    char path[200];
    snprintf(path, sizeof path, "%s*", outer);
    bool by_type = output_at_path(search->analysis, span_of(path));
    size_t place = 0;
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)field.node, key, value) {
        snprintf(path, sizeof path, "%s%.80s.", outer, by_type ? "*" : key);
        struct span here = {path, path + strlen(path) - 1};
        struct field inner = field;
        inner.output = output_at_path(search->analysis, here);
        inner.node = value;
        if (by_type && field.types[0]) {
            inner.types[1] = key;
        } else if (by_type) {
            inner =
                (struct field){inner.output, value, {key}, place++, json_object_size(field.node)};
        }
        bool wanted = path_is_within(here, search->wanted), ok = true;
        if (inner.output && span_is(here, inner.output->path)) {
            ok = !wanted || buffer_append(search->found, &inner, sizeof inner, search->fault);
        } else if (inner.output && (wanted || path_is_within(search->wanted, here))) {
            ok = search_object(search, path, inner);
        }
        if (!ok) {
            return false;
        }
    }
    return true;
}

bool fields_find(struct fields *fields, const struct analysis *analysis, const json_t *tree,
                 struct span path, struct fault *fault) {
    *fields = (struct fields){0};
    struct field_search search = {analysis, path, &fields->storage, fault};
    bool ok = search_object(&search, "", (struct field){.node = tree});
    fields->items = (struct field *)fields->storage.data;
    fields->count = fields->storage.size / sizeof *fields->items;
    return ok;
}

void fields_free(struct fields *fields) {
    buffer_free(&fields->storage);
}
