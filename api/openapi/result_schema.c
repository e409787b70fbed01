#include "api/openapi/openapi.h"

#include "api/results/fields.h"
#include "api/text.h"

static json_t *type_of(const char *name, bool nullable) {
    return nullable ? json_pack("[s, s]", name, "null") : json_string(name);
}

static json_t *field_schema(const struct output *output);

static json_t *list_schema(const struct output *fields) {
    json_t *properties = json_object(), *required = json_array();
    for (; fields->path; fields++) {
        json_object_set_new(properties, fields->path, field_schema(fields));
        json_array_append_new(required, json_string(fields->path));
    }
    return json_pack("{s:s, s:{s:s, s:o, s:o}}", "type", "array", "items", "type", "object",
                     "properties", properties, "required", required);
}

static json_t *value_schema(const struct output *output) {
    if (output->items) {
        return list_schema(output->items);
    }
    if (!output->layout) {
        return json_pack("{s:o}", "type", type_of("object", output->null_without));
    }
    if (strcmp(output->layout, "s") == 0) {
        return json_pack("{s:o, s:o*}", "type", type_of("string", output->null_without), "enum",
                         json_names(output->categories));
    }
    bool is_real = output_is_real(output);
    return json_pack("{s:o}", "type",
                     type_of(is_real ? "number" : "integer", is_real && !output->never_null));
}

static json_t *field_schema(const struct output *output) {
    json_t *schema = value_schema(output);
    size_t depth = output->layout && strlen(output->layout) > 1;
    for (size_t axis = 0; output_array_axis(output, axis) != AXIS_NONE; axis++) {
        depth++;
    }
    while (depth-- > 0) {
        schema = json_pack("{s:o, s:o}", "type",
                           type_of("array", depth == 0 && output->null_without), "items", schema);
    }
    json_object_set_new(schema, "title", json_string(output->label));
    if (output->help) {
        json_object_set_new(schema, "description", json_string(output->help));
    }
    return schema;
}

/* The object's member `key`, which is first set to `made`. Takes `made`. */
static json_t *member(json_t *object, struct span key, json_t *made) {
    if (!json_object_getn(object, key.begin, span_size(key))) {
        json_object_setn(object, key.begin, span_size(key), made);
    }
    json_decref(made);
    return json_object_getn(object, key.begin, span_size(key));
}

/* A field is required in its object unless it needs a parameter that the object does not. */
static bool is_required(const struct analysis *analysis, const struct output *output,
                        struct span object) {
    const char *for_object = span_size(object) > 0 ? output_at_path(analysis, object)->needs : NULL;
    return !output->also_needs &&
           (!output->needs || (for_object && strcmp(for_object, output->needs) == 0));
}

static void add_output(json_t *schema, const struct analysis *analysis,
                       const struct output *output) {
    struct span object = {output->path, output->path};
    for (struct span rest = span_of(output->path); span_size(rest) > 0;) {
        struct span key = span_take_until(&rest, '.');
        json_t *made =
            span_size(rest) ? json_pack("{s:s}", "type", "object") : field_schema(output);
        if (span_is(key, "*")) {
            schema = member(schema, span_of("additionalProperties"), made);
        } else {
            json_t *properties = member(schema, span_of("properties"), json_object());
            if (!json_object_getn(properties, key.begin, span_size(key)) &&
                is_required(analysis, output, object)) {
                json_array_append_new(member(schema, span_of("required"), json_array()),
                                      json_stringn(key.begin, span_size(key)));
            }
            schema = member(properties, key, made);
        }
        object.end = key.end;
    }
}

json_t *openapi_result_schema(const struct analysis *analysis) {
    static const struct output ids = {
        "ids", "Atom ids",  UNIT_NONE,
        "q",   {AXIS_ATOM}, .help = "The atoms that the per-atom arrays describe."};
    static const struct output series_frames = {
        "series_frames", "Frames",
        UNIT_FRAMES,     "q",
        {AXIS_FRAME},    .help = "The frame of each entry of the series, among those used."};
    json_t *schema = json_pack("{s:s, s:[s], s:{s:{s:s}}}", "type", "object", "required",
                               "analysis", "properties", "analysis", "const", analysis->name);
    json_t *properties = json_object_get(schema, "properties");
    for (const struct output *output = analysis->outputs; output->path; output++) {
        if (output_is_per_atom(output)) {
            member(properties, span_of(ids.path), field_schema(&ids));
        }
        if (output_array_axis(output, 0) == AXIS_FRAME &&
            parameter_find(analysis->parameters, "every")) {
            member(properties, span_of(series_frames.path), field_schema(&series_frames));
        }
        add_output(schema, analysis, output);
    }
    return schema;
}
