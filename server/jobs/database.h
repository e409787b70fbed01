/* Wraps SQLite, with values as JSON. Reads have their own connection, so they never wait for a
 * write, except on a network file system. A write that finds the disk full draws on the reserve,
 * and one that begins with DELETE may use all of it. */
#pragma once

#include "server/jobs/disk.h"

#include <jansson.h>

struct database;

struct database_setup {
    const char *path;
    /* `migrations[v]` is the SQL that takes version v to v + 1; the list ends with NULL. */
    const char *const *migrations;
    struct disk *disk;
    bool on_network, has_file_locks;
};

struct database *database_open(const struct database_setup *setup, struct fault *fault);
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
