/* Prints the parameter tables as JSON Schemas, and the routes, for openapi.json to be held against.
 */
#include "api/radial_profile.h"
#include "server/http/routes.h"

static json_t *schemas_of(const struct analysis *analysis, size_t first, size_t end) {
    json_t *schemas = json_object();
    for (size_t t = first; t < end; t++) {
        for (const struct parameter *row = request_table(analysis, t); row->name; row++) {
            json_object_set_new(schemas, row->name, parameter_schema(row));
        }
    }
    return schemas;
}

int main(void) {
    json_t *analyses = json_object(), *routes = json_array();
    for (size_t k = 0; analysis_at(k); k++) {
        json_object_set_new(analyses, analysis_at(k)->name, schemas_of(analysis_at(k), 0, 1));
    }
    for (size_t k = 0; route_at(k); k++) {
        json_array_append_new(routes,
                              json_pack("[s, s]", route_at(k)->method, route_at(k)->pattern));
    }
    json_t *tables = json_pack("{s:s, s:o, s:o, s:o, s:o}", "version", TRAJD_VERSION, "common",
                               schemas_of(analysis_at(0), 1, REQUEST_TABLES), "analyses", analyses,
                               "radial_profile", radial_profile_schema(), "routes", routes);
    int failed = json_dumpf(tables, stdout, JSON_REAL_PRECISION(15));
    json_decref(tables);
    return failed != 0;
}
