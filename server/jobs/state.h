/* The state folder; docs/operations.md has its layout. The database decides what exists. A file is
 * put in place before its row is written and removed after its row is, and files with no row are
 * removed when the daemon starts. */
#pragma once

#include "server/jobs/database.h"
#include "server/jobs/folder_lock.h"

#include <limits.h>

struct id {
    char text[17];
};

struct id id_new(void);
bool id_is_valid(const char *text);

/* A job's folder holds these files and its spools. */
#define BODY_FILE "body"
#define ARRAYS_FILE "arrays"
#define ACCUMULATORS_FILE "accumulators"

struct state {
    char *path; /* absolute */
    struct folder_lock lock;
    int jobs, uploads, scratch; /* descriptors of folders */
    struct disk *disk;
    struct database *database;
};

/* `max_bytes` is 0 for no limit. Call state_close even after a failure. */
bool state_open(struct state *state, const char *path, uint64_t max_bytes, struct fault *fault);
void state_close(struct state *state);

/* Returns a descriptor of the job's folder, or -1. */
int state_job_folder(const struct state *state, const char *id, struct fault *fault);

/* Returns the row that `sql` selects by this id, as a new reference. Returns NULL on failure, with
 * a not_found fault that names `thing` if there is no such row. */
json_t *state_row(const struct state *state, const char *sql, const char *id, const char *thing,
                  struct fault *fault);

/* A draft is a file that is being written. It is removed unless it is put in place. */
struct draft {
    int fd; /* -1 for none */
    struct id name;
    uint64_t bytes; /* appended so far */
};

#define NO_DRAFT ((struct draft){.fd = -1})

bool draft_open(struct draft *draft, const struct state *state, struct fault *fault);

/* Growing past `max_bytes` is a too_large fault that names --max-upload. */
bool draft_append(struct draft *draft, const void *bytes, size_t count, uint64_t max_bytes,
                  struct fault *fault);
bool check_upload_size(uint64_t bytes, uint64_t max_bytes, struct fault *fault);

/* Appends all of a file. `action` is what a fault says could not be done, as "read the upload". */
bool draft_append_file(struct draft *draft, int folder, const char *name, const char *action,
                       struct fault *fault);

/* Renames the draft, which stays open. If `durable`, it syncs the file before and the folder
 * after. */
bool draft_place(struct draft *draft, const struct state *state, int folder, const char *name,
                 bool durable, struct fault *fault);
void draft_close(struct draft *draft, const struct state *state);
