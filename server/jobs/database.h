/* Wraps SQLite, with values as JSON. Reads have their own connection, so they never wait for a
 * write. */
#pragma once

#include "core/base/fault.h"

#include <jansson.h>

struct database;

/* `migrations[v]` is the SQL that takes version v to v + 1; the list ends with NULL. */
struct database *database_open(const char *path, const char *const *migrations,
                               struct fault *fault);
void database_close(struct database *database);

/* The two calls below take over the reference to `values`, an array with one item for each ? in the
 * statement. Objects are stored as text, and come back as objects from columns declared
 * JSON_TEXT. */

/* Returns an array with one object for each row, or NULL on failure. */
json_t *database_read(struct database *database, const char *sql, json_t *values,
                      struct fault *fault);

/* Every write survives a crash of the process. A `durable` one also survives a power cut. */
bool database_write(struct database *database, bool durable, const char *sql, json_t *values,
                    struct fault *fault);
