#include "api/openapi/openapi.h"

#include "api/radial_profile.h"
#include "api/request.h"
#include "api/results/template.h"
#include "api/text.h"

#include <ctype.h>
#include <stdio.h>

/* The path in the shared document that each analysis gets a copy of. */
static const char ANALYSIS_PATH[] = "/v1/{analysis}";

/* The value at a path of keys and places in lists, with spaces between them. */
static json_t *node_at(json_t *node, const char *path) {
    for (struct span rest = span_of(path), key; span_size(key = span_take_word(&rest)) > 0;) {
        node = json_is_array(node) ? json_array_get(node, (size_t)(*key.begin - '0'))
                                   : json_object_getn(node, key.begin, span_size(key));
    }
    return node;
}

struct schema_name {
    char text[100];
};

/* The analysis's name with a capital, between two words. */
static struct schema_name name_between(const char *before, const struct analysis *analysis,
                                       const char *after) {
    struct schema_name name;
    snprintf(name.text, sizeof name.text, "%s%c%s%s", before, toupper(*analysis->name),
             analysis->name + 1, after);
    return name;
}

static json_t *schema_reference(const char *name) {
    return json_pack("{s:s+}", "$ref", "#/components/schemas/", name);
}

static json_t *parameter_reference(const char *name) {
    return json_pack("{s:s+}", "$ref", "#/components/parameters/", name);
}

static json_t *query_parameter(const char *group, const struct parameter *row) {
    bool is_array = row->kind == PARAMETER_TEXTS || row->kind == PARAMETER_NUMBERS;
    return json_pack("{s:s, s:s, s:{s:s+++}, s:o*}", "name", row->name, "in", "query", "schema",
                     "$ref", "#/components/schemas/", group, "/properties/", row->name, "explode",
                     is_array ? json_false() : NULL);
}

/* Adds the schema `group`, and returns the object that is to hold its properties. */
static json_t *add_group(json_t *document, const char *group) {
    json_t *schema = json_pack("{s:s, s:{}}", "type", "object", "properties");
    json_object_set_new(node_at(document, "components schemas"), group, schema);
    return json_object_get(schema, "properties");
}

static void add_common_parameters(json_t *document, json_t *of_analysis_path) {
    json_t *properties = add_group(document, "CommonParameters");
    for (size_t t = 1, place = 0; t < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(analysis_at(0), t); row->name; row++) {
            json_object_set_new(properties, row->name, parameter_schema(row));
            json_object_set_new(node_at(document, "components parameters"), row->name,
                                query_parameter("CommonParameters", row));
            json_array_insert_new(of_analysis_path, place++, parameter_reference(row->name));
        }
    }
}

/* Returns the shared body of a trajectory, with a field of its form for each parameter's file. */
static json_t *body_with_files(json_t *document, const struct analysis *analysis) {
    json_t *body = json_deep_copy(node_at(document, "components requestBodies Trajectory"));
    json_t *fields = node_at(body, "content multipart/form-data schema properties");
    for (size_t t = 0; t < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            if (row->names_file) {
                json_t *field = json_deep_copy(json_object_get(fields, "file"));
                json_object_set_new(field, "description",
                                    json_string("The file itself, which is kept with the job. With "
                                                "store=false it must come before `file`."));
                json_object_set_new(fields, row->name, field);
            }
        }
    }
    return body;
}

/* Makes a copy of the shared path into that of the analysis. */
static void complete_path(json_t *document, json_t *path, const struct analysis *analysis) {
    struct schema_name group = name_between("", analysis, "Parameters");
    json_t *properties = add_group(document, group.text);
    size_t place = 0;
    for (const struct parameter *row = analysis->parameters; row->name; row++) {
        json_object_set_new(properties, row->name, parameter_schema(row));
        json_array_insert_new(node_at(path, "parameters"), place++,
                              query_parameter(group.text, row));
    }
    if (analysis->alias) {
        json_object_set_new(
            path, "description",
            json_sprintf("%s Also /v1/%s.", json_text_of(path, "description"), analysis->alias));
    }
    for (const char *const *method = (const char *const[]){"post", "put", NULL}; *method;
         method++) {
        json_t *operation = json_object_get(path, *method);
        json_object_set_new(operation, "operationId",
                            json_string(name_between(*method, analysis, "").text));
        json_object_set_new(operation, "requestBody", body_with_files(document, analysis));
        json_object_set_new(operation, "summary", json_string(analysis->views->purpose));
        json_object_set_new(node_at(operation, "responses 200 content application/json"), "schema",
                            schema_reference(name_between("", analysis, "Result").text));
    }
}

static void add_once(json_t *names, const char *name) {
    for (size_t n = 0; n < json_array_size(names); n++) {
        if (strcmp(json_string_value(json_array_get(names, n)), name) == 0) {
            return;
        }
    }
    json_array_append_new(names, json_string(name));
}

/* Puts the analysis in the lists that the shared document leaves empty. */
static void add_to_lists(json_t *document, const struct analysis *analysis) {
    json_t *schemas = node_at(document, "components schemas"), *paths = node_at(document, "paths");
    add_once(node_at(schemas, "Job properties analysis enum"), analysis->name);
    json_array_append_new(node_at(schemas, "JobRequest oneOf"),
                          json_pack("{s:[{s:s, s:[s], s:{s:{s:s, s:[s, s*]}}}, o, o]}", "allOf",
                                    "type", "object", "required", "analysis", "properties",
                                    "analysis", "type", "string", "enum", analysis->name,
                                    analysis->alias,
                                    schema_reference(name_between("", analysis, "Parameters").text),
                                    schema_reference("CommonParameters")));
    json_array_append_new(
        node_at(paths,
                "/v1/jobs/{id}/result get responses 200 content application/json schema anyOf"),
        schema_reference(name_between("", analysis, "Result").text));
    for (const struct table_view *table = analysis->views->tables; table->name; table++) {
        add_once(node_at(paths, "/v1/jobs/{id}/result.csv get parameters 0 schema enum"),
                 table->name);
    }
    for (const struct plot_view *plot = analysis->views->plots; plot->name; plot++) {
        add_once(node_at(paths, "/v1/jobs/{id}/result.svg get parameters 0 schema enum"),
                 plot->name);
    }
}

json_t *openapi_document(const char *shared, size_t size, struct fault *fault) {
    json_t *document = json_loadb(shared, size, 0, NULL);
    if (!document) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    json_t *schemas = node_at(document, "components schemas"), *paths = json_object();
    json_t *shared_path = json_object_get(node_at(document, "paths"), ANALYSIS_PATH);
    json_t *dashboard = node_at(document, "x-dashboard");
    json_object_set_new(node_at(document, "info"), "version", json_string(TRAJD_VERSION));
    json_object_set_new(schemas, "RadialProfileRequest", radial_profile_schema());
    json_object_set_new(dashboard, "angstrom_formats", json_string(ANGSTROM_FORMATS));
    add_common_parameters(document, node_at(shared_path, "parameters"));
    for (size_t k = 0; analysis_at(k); k++) {
        const struct analysis *analysis = analysis_at(k);
        char route[100];
        snprintf(route, sizeof route, "/v1/%s", analysis->name);
        json_object_set_new(paths, route, json_deep_copy(shared_path));
        complete_path(document, json_object_get(paths, route), analysis);
        add_to_lists(document, analysis);
        json_object_set_new(schemas, name_between("", analysis, "Result").text,
                            json_pack("{s:[o, o]}", "allOf", schema_reference("Result"),
                                      openapi_result_schema(analysis)));
        json_object_set_new(node_at(dashboard, "analyses"), analysis->name,
                            openapi_declarations(analysis));
    }
    /* The analyses' paths come first, since they are what a reader looks for. */
    json_object_update(paths, node_at(document, "paths"));
    json_object_del(paths, ANALYSIS_PATH);
    json_object_set_new(document, "paths", paths);
    return document;
}
