/* Saves a result's exports, and reads them back with Python's csv, an XML parser and ASE. */
#pragma once

#include "tests/http/support/call.h"

/* The result of a call such as "rdf?path=a.xyz", which must succeed. */
json_t *run(const char *call);

/* `rest` follows /result in the route of the result's job. */
struct reply ask(const json_t *result, const char *rest);

/* The file's extension chooses the export. */
void save(const json_t *result, const char *file, const char *query);

/* What read_exports.py finds in the files, by name. */
json_t *read_back(const char *files);

/* The column holds every digit of the result's values, each `repeat` times, and then again. */
void assert_column(const json_t *files, const char *column, const json_t *result, const char *path,
                   size_t repeat, size_t rows);
void assert_plain_column(const json_t *files, const char *column, const json_t *result,
                         const char *path);
