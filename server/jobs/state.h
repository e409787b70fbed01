/* The state folder; docs/operations.md has its layout. The database is the truth: a file is put in
 * place before its row is written and removed after its row is, and a start sweeps up the rest. */
#pragma once

#include "server/jobs/database.h"

#include <limits.h>

struct id {
    char text[17];
};

struct id id_new(void);
bool id_is_valid(const char *text);

/* The files of a job's folder, beside its spools. */
#define BODY_FILE "body"
#define ARRAYS_FILE "arrays"
#define ACCUMULATORS_FILE "accumulators"

struct state {
    char *path; /* absolute */
    int lock;
    int jobs, uploads, scratch; /* folders */
    struct database *database;
};

/* Close it also after a failure. */
bool state_open(struct state *state, const char *path, struct fault *fault);
void state_close(struct state *state);

/* A descriptor, or -1. */
int state_job_folder(const struct state *state, const char *id, struct fault *fault);

/* The one row that `sql` selects by this id, as a new reference. Otherwise NULL, with not_found if
 * there is no such `thing`. */
json_t *state_row(const struct state *state, const char *sql, const char *id, const char *thing,
                  struct fault *fault);

/* A file that is being written, and is removed unless it is put in place. */
struct draft {
    int fd; /* -1 for none */
    struct id name;
    uint64_t bytes; /* appended */
};

#define NO_DRAFT ((struct draft){.fd = -1})

bool draft_open(struct draft *draft, const struct state *state, struct fault *fault);

/* Growing past `max_bytes` is too_large, blamed on --max-upload. */
bool draft_append(struct draft *draft, const void *bytes, size_t count, uint64_t max_bytes,
                  struct fault *fault);
bool check_upload_size(uint64_t bytes, uint64_t max_bytes, struct fault *fault);

/* Renames it, and if `durable` syncs it before and its folder after. It stays open. */
bool draft_place(struct draft *draft, const struct state *state, int folder, const char *name,
                 bool durable, struct fault *fault);
void draft_close(struct draft *draft, const struct state *state);
