#include "server/jobs/state.h"

#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <sys/stat.h>
#include <unistd.h>

/* Released steps never change; a new layout is a new step. */
static const char *const migrations[] = {
    "CREATE TABLE jobs ("
    " number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, state TEXT NOT NULL,"
    " idempotency_key TEXT UNIQUE, ended REAL, callback_due REAL,"
    " callback_tries INTEGER NOT NULL DEFAULT 0,"
    " job JSON_TEXT NOT NULL, notes JSON_TEXT NOT NULL, result JSON_TEXT);"
    "CREATE INDEX jobs_by_state ON jobs (state, number);"
    "CREATE INDEX jobs_by_end ON jobs (ended);"
    "CREATE INDEX jobs_by_callback ON jobs (callback_due) WHERE callback_due IS NOT NULL;"
    "CREATE TABLE uploads ("
    " number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL UNIQUE, used REAL NOT NULL,"
    " upload JSON_TEXT NOT NULL)",
    NULL};

struct id id_new(void) {
    uint64_t bits;
    while (getrandom(&bits, sizeof bits, 0) != sizeof bits) {
    }
    struct id id;
    snprintf(id.text, sizeof id.text, "%016" PRIx64, bits);
    return id;
}

bool id_is_valid(const char *text) {
    size_t digits = strspn(text, "0123456789abcdef");
    return digits == sizeof(struct id) - 1 && text[digits] == '\0';
}

static void make_folders(const char *path) {
    char parent[PATH_MAX];
    for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
        snprintf(parent, sizeof parent, "%.*s", (int)(slash - path), path);
        mkdir(parent, 0777);
    }
    mkdir(path, 0700);
}

static bool open_folder(const struct state *state, const char *name, int *fd, struct fault *fault) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", state->path, name);
    mkdir(path, 0700);
    *fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    return *fd >= 0 || FAIL_ERRNO(fault, "make the state folder");
}

static bool take_lock(struct state *state, const char *given, struct fault *fault) {
    return folder_lock_take(&state->lock, given, fault) &&
           ((state->path = realpath(given, NULL)) ||
            FAIL_INVALID(fault, NULL, "cannot use --state-dir %s: %s", given, strerror(errno)));
}

struct leftover_search {
    const struct state *state;
    int folder;
    const char *sql; /* selects the row that owns an entry; NULL where none does */
};

static bool remove_if_unowned(void *context, const char *name) {
    const struct leftover_search *sweep = context;
    struct fault fault = {FAULT_NOT_FOUND};
    /* The daemon removes only entries that are named like an id. */
    if (id_is_valid(name)) {
        json_t *row = sweep->sql ? state_row(sweep->state, sweep->sql, name, "", &fault) : NULL;
        if (!row && fault.code == FAULT_NOT_FOUND) {
            folder_remove(sweep->folder, name);
        }
        json_decref(row);
    }
    return true;
}

static void sweep(const struct state *state, int folder, const char *sql) {
    folder_each(folder, remove_if_unowned, &(struct leftover_search){state, folder, sql});
}

static bool refuse_entry(void *context, const char *name) {
    (void)context;
    return !id_is_valid(name);
}

static bool open_database(struct state *state, struct fault *fault) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/trajd.db", state->path);
    struct stat status;
    bool is_new = stat(path, &status) != 0 || status.st_size == 0;
    if (is_new && !(folder_each(state->jobs, refuse_entry, NULL) &&
                    folder_each(state->uploads, refuse_entry, NULL))) {
        return FAIL(
            fault, FAULT_CONFLICT,
            "%s is missing, but jobs or uploads are beside it; restore it, or move them away",
            path);
    }
    state->database = database_open(&(struct database_setup){path, migrations, state->disk,
                                                             state->lock.network != NULL,
                                                             state->lock.has_file_lock},
                                    fault);
    return state->database;
}

bool state_open(struct state *state, const char *path, uint64_t max_bytes, struct fault *fault) {
    *state = (struct state){.jobs = -1, .uploads = -1, .scratch = -1};
    make_folders(path);
    if (!take_lock(state, path, fault) || !open_folder(state, "jobs", &state->jobs, fault) ||
        !open_folder(state, "uploads", &state->uploads, fault) ||
        !open_folder(state, "drafts", &state->scratch, fault)) {
        return false;
    }
    /* The drafts go first, since the database may need their space. */
    sweep(state, state->scratch, NULL);
    if (!(state->disk = disk_open(state->path, max_bytes, fault)) || !open_database(state, fault)) {
        return false;
    }
    sweep(state, state->jobs, "SELECT id FROM jobs WHERE id = ?");
    sweep(state, state->uploads, "SELECT id FROM uploads WHERE id = ?");
    return true;
}

void state_close(struct state *state) {
    database_close(state->database);
    file_close_if_open(&state->jobs);
    file_close_if_open(&state->uploads);
    file_close_if_open(&state->scratch);
    disk_close(state->disk);
    folder_lock_release(&state->lock);
    free(state->path);
}

int state_job_folder(const struct state *state, const char *id, struct fault *fault) {
    int folder = openat(state->jobs, id, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        fault_from_errno(fault, "open the job's folder");
    }
    return folder;
}

json_t *state_row(const struct state *state, const char *sql, const char *id, const char *thing,
                  struct fault *fault) {
    json_t *rows = id_is_valid(id)
                       ? database_read(state->database, sql, json_pack("[s]", id), fault)
                       : json_array();
    json_t *row = json_incref(json_array_get(rows, 0));
    if (rows && !row) {
        fault_set(fault, FAULT_NOT_FOUND, NULL, 0, "there is no %s with the id '%.60s'", thing, id);
    }
    json_decref(rows);
    return row;
}

bool draft_open(struct draft *draft, const struct state *state, struct fault *fault) {
    *draft = (struct draft){.name = id_new()};
    draft->fd =
        openat(state->scratch, draft->name.text, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    return draft->fd >= 0 || FAIL_ERRNO(fault, "make a file in the state folder");
}

bool check_upload_size(uint64_t bytes, uint64_t max_bytes, struct fault *fault) {
    return bytes <= max_bytes ||
           FAIL(fault, FAULT_TOO_LARGE,
                "the trajectory is larger than --max-upload, which is %s; read it by path, or "
                "stream it with store=false",
                describe_size((double)max_bytes).text);
}

bool draft_append(struct draft *draft, const void *bytes, size_t count, uint64_t max_bytes,
                  struct fault *fault) {
    bool ok = check_upload_size(draft->bytes + count, max_bytes, fault) &&
              file_write_at(draft->fd, bytes, count, draft->bytes, fault);
    draft->bytes += count;
    return ok;
}

bool draft_append_file(struct draft *draft, int folder, const char *name, const char *action,
                       struct fault *fault) {
    char piece[1 << 16];
    int fd = openat(folder, name, O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 || FAIL_ERRNO(fault, action);
    for (ssize_t count; ok && (count = read(fd, piece, sizeof piece)) != 0;) {
        ok = (count > 0 || FAIL_ERRNO(fault, action)) &&
             draft_append(draft, piece, (size_t)count, UINT64_MAX, fault);
    }
    file_close_if_open(&fd);
    return ok;
}

bool draft_place(struct draft *draft, const struct state *state, int folder, const char *name,
                 bool durable, struct fault *fault) {
    return ((!durable || fdatasync(draft->fd) == 0) &&
            renameat(state->scratch, draft->name.text, folder, name) == 0 &&
            (!durable || fsync(folder) == 0)) ||
           FAIL_ERRNO(fault, "write to the state folder");
}

void draft_close(struct draft *draft, const struct state *state) {
    if (draft->fd >= 0) {
        disk_remove(state->disk, state->scratch, draft->name.text);
        file_close_if_open(&draft->fd);
    }
}
