#include "server/jobs/database.h"

#include "core/base/common.h"

#include <errno.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>

struct connection {
    pthread_mutex_t lock;
    sqlite3 *sqlite;
};

struct database {
    struct connection reader, writer;
    struct disk *disk;
    bool on_network; /* there is then no reader, and every write is durable */
    bool durable;    /* the writing connection's current mode */
};

static bool fail_sqlite(sqlite3 *sqlite, struct fault *fault) {
    int cause = sqlite3_system_errno(sqlite), code = sqlite3_extended_errcode(sqlite);
    bool is_from_system = (code & 0xff) == SQLITE_IOERR || (code & 0xff) == SQLITE_CANTOPEN;
    bool full = code == SQLITE_FULL || code == SQLITE_IOERR_SHMSIZE ||
                (code == SQLITE_IOERR_WRITE && (cause == EFBIG || cause == 0)) ||
                (is_from_system && (cause == ENOSPC || cause == EDQUOT));
    return FAIL(fault, full ? FAULT_NO_SPACE : FAULT_INTERNAL, "the job database failed: %s",
                full ? "there is no space left for it" : sqlite3_errmsg(sqlite));
}

static bool execute(sqlite3 *sqlite, const char *sql, struct fault *fault) {
    return sqlite3_exec(sqlite, sql, NULL, NULL, NULL) == SQLITE_OK || fail_sqlite(sqlite, fault);
}

static int bind_value(sqlite3_stmt *statement, int place, const json_t *value) {
    switch (json_typeof(value)) {
    case JSON_NULL:
        return sqlite3_bind_null(statement, place);
    case JSON_INTEGER:
        return sqlite3_bind_int64(statement, place, json_integer_value(value));
    case JSON_REAL:
        return sqlite3_bind_double(statement, place, json_real_value(value));
    case JSON_STRING:
        return sqlite3_bind_text(statement, place, json_string_value(value), -1, SQLITE_STATIC);
    default: {
        char *text = json_dumps(value, JSON_COMPACT);
        return text ? sqlite3_bind_text(statement, place, text, -1, free) : SQLITE_NOMEM;
    }
    }
}

static json_t *column_value(sqlite3_stmt *statement, int column) {
    const char *declared = sqlite3_column_decltype(statement, column);
    switch (sqlite3_column_type(statement, column)) {
    case SQLITE_NULL:
        return json_null();
    case SQLITE_INTEGER:
        return json_integer(sqlite3_column_int64(statement, column));
    case SQLITE_FLOAT:
        return json_real(sqlite3_column_double(statement, column));
    default: {
        const char *text = (const char *)sqlite3_column_text(statement, column);
        bool is_json = declared && strcmp(declared, "JSON_TEXT") == 0;
        return is_json ? json_loads(text, 0, NULL) : json_string(text);
    }
    }
}

static bool add_row(json_t *rows, sqlite3_stmt *statement) {
    json_t *row = json_object();
    bool ok = json_array_append_new(rows, row) == 0;
    for (int column = 0; ok && column < sqlite3_column_count(statement); column++) {
        ok = json_object_set_new(row, sqlite3_column_name(statement, column),
                                 column_value(statement, column)) == 0;
    }
    return ok;
}

static json_t *run(sqlite3 *sqlite, const char *sql, const json_t *values, struct fault *fault) {
    sqlite3_stmt *statement = NULL;
    int code = values ? sqlite3_prepare_v2(sqlite, sql, -1, &statement, NULL) : SQLITE_NOMEM;
    for (size_t v = 0; code == SQLITE_OK && v < json_array_size(values); v++) {
        code = bind_value(statement, (int)v + 1, json_array_get(values, v));
    }
    json_t *rows = json_array();
    while (code == SQLITE_OK && (code = sqlite3_step(statement)) == SQLITE_ROW) {
        code = add_row(rows, statement) ? SQLITE_OK : SQLITE_CORRUPT;
    }
    if (code != SQLITE_DONE) {
        (void)(code == sqlite3_errcode(sqlite)
                   ? fail_sqlite(sqlite, fault)
                   : FAIL(fault, FAULT_INTERNAL, "the job database failed: %s",
                          sqlite3_errstr(code)));
        json_decref(rows);
        rows = NULL;
    }
    sqlite3_finalize(statement);
    return rows;
}

json_t *database_read(struct database *database, const char *sql, json_t *values,
                      struct fault *fault) {
    struct connection *connection = database->on_network ? &database->writer : &database->reader;
    pthread_mutex_lock(&connection->lock);
    json_t *rows = run(connection->sqlite, sql, values, fault);
    pthread_mutex_unlock(&connection->lock);
    json_decref(values);
    return rows;
}

bool database_write(struct database *database, bool durable, const char *sql, json_t *values,
                    struct fault *fault) {
    sqlite3 *sqlite = database->writer.sqlite;
    pthread_mutex_lock(&database->writer.lock);
    if (durable != database->durable && !database->on_network &&
        execute(sqlite, durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL",
                fault)) {
        database->durable = durable;
    }
    json_t *rows = run(sqlite, sql, values, fault);
    /* Folding the log into the database lets the log's space be used again. */
    if (!rows && fault->code == FAULT_NO_SPACE &&
        sqlite3_wal_checkpoint_v2(sqlite, NULL, SQLITE_CHECKPOINT_RESTART, NULL, NULL) ==
            SQLITE_OK) {
        rows = run(sqlite, sql, values, fault);
    }
    bool deletes = strncmp(sql, "DELETE", strlen("DELETE")) == 0;
    while (!rows && fault->code == FAULT_NO_SPACE && disk_spend_reserve(database->disk, deletes)) {
        rows = run(sqlite, sql, values, fault);
    }
    pthread_mutex_unlock(&database->writer.lock);
    bool ok = rows != NULL;
    json_decref(rows);
    json_decref(values);
    return ok;
}

static bool connect_to(struct connection *connection, const struct database_setup *setup,
                       struct fault *fault) {
    const int flags = SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX;
    if (sqlite3_open_v2(setup->path, &connection->sqlite, flags,
                        setup->has_file_locks ? NULL : "unix-none") != SQLITE_OK) {
        return fail_sqlite(connection->sqlite, fault);
    }
    sqlite3_busy_timeout(connection->sqlite, 5000);
    return true;
}

/* The write-ahead log's index is shared memory, which a network file system does not keep the same
 * between machines. With an exclusive lock SQLite needs none, even to fold in a log that it finds.
 */
static bool choose_journal(sqlite3 *sqlite, const struct database_setup *setup,
                           struct fault *fault) {
    /* The log must stay within the room that is kept free for it. */
    enum { PAGE_BYTES = 4096, MAX_LOG_PAGES = 1000 };
    sqlite3_wal_autocheckpoint(
        sqlite, (int)min_size(MAX_LOG_PAGES, disk_margin(setup->disk) / 2 / PAGE_BYTES));
    return execute(sqlite,
                   setup->on_network ? "PRAGMA journal_mode = PERSIST"
                                     : "PRAGMA journal_mode = WAL",
                   fault) &&
           execute(sqlite, "PRAGMA synchronous = FULL", fault);
}

static bool migrate(sqlite3 *sqlite, const struct database_setup *setup, struct fault *fault) {
    const char *const *migrations = setup->migrations;
    json_t *none = json_array(), *rows = run(sqlite, "PRAGMA user_version", none, fault);
    json_int_t version =
        json_integer_value(json_object_get(json_array_get(rows, 0), "user_version"));
    bool ok = rows != NULL;
    json_decref(rows);
    json_decref(none);
    json_int_t newest = 0;
    while (migrations[newest]) {
        newest++;
    }
    if (version < 0 || version > newest) {
        return FAIL(fault, FAULT_CONFLICT,
                    "the state folder has version %lld, and this trajd knows only up to %lld; use "
                    "a newer trajd",
                    version, newest);
    }
    ok = ok && choose_journal(sqlite, setup, fault);
    for (; ok && version < newest; version++) {
        char *sql = sqlite3_mprintf("BEGIN; %s; PRAGMA user_version = %lld; COMMIT",
                                    migrations[version], version + 1);
        ok = (sql || FAIL_MEMORY(fault)) && execute(sqlite, sql, fault);
        sqlite3_free(sql);
    }
    return ok;
}

/* The reader reads once, so that it needs no space later to set itself up. */
static struct database *try_to_open(const struct database_setup *setup, struct fault *fault) {
    struct database *database = malloc(sizeof *database);
    if (!database) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *database = (struct database){{PTHREAD_MUTEX_INITIALIZER},
                                  {PTHREAD_MUTEX_INITIALIZER},
                                  setup->disk,
                                  setup->on_network,
                                  true};
    if (connect_to(&database->writer, setup, fault) &&
        (!setup->on_network ||
         execute(database->writer.sqlite, "PRAGMA locking_mode = EXCLUSIVE", fault)) &&
        migrate(database->writer.sqlite, setup, fault) &&
        (setup->on_network || (connect_to(&database->reader, setup, fault) &&
                               execute(database->reader.sqlite, "PRAGMA user_version", fault)))) {
        return database;
    }
    database_close(database);
    return NULL;
}

struct database *database_open(const struct database_setup *setup, struct fault *fault) {
    struct database *database = try_to_open(setup, fault);
    while (!database && fault->code == FAULT_NO_SPACE && disk_spend_reserve(setup->disk, true)) {
        database = try_to_open(setup, fault);
    }
    return database;
}

void database_close(struct database *database) {
    if (database) {
        sqlite3_close(database->reader.sqlite);
        sqlite3_close(database->writer.sqlite);
        free(database);
    }
}
