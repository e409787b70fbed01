/* Uploads that arrive in pieces. Each is two files in the state folder's partial/: ID has the bytes
 * so far, and ID.json what was announced. Once it is whole, it becomes
 * the upload with the same id.
 *
 * Several requests may have one open. A piece is taken only at the file's end, so a client that
 * comes back need not wait until its dead connection is noticed. */
#pragma once

#include "server/jobs/service.h"

/* One that is all zeros can be closed. */
struct partial {
    struct service *service; /* NULL unless it is open */
    struct id id;
    int folder, fd;
    json_t *record;
    uint64_t length, offset;
    struct partial *next_locked;
    uint64_t unsynced; /* the bytes that this request added since its last sync */
};

/* The texts may be NULL. `metadata` is only kept for the client. */
struct announcement {
    uint64_t length;
    const char *name, *format, *metadata;
};

/* Call partial_close even after a failure. */
bool partial_create(struct partial *partial, struct service *service, struct announcement announced,
                    struct fault *fault);

/* Call partial_close even after a failure. */
bool partial_open(struct partial *partial, struct service *service, const char *id,
                  struct fault *fault);

/* Fails with too_large if so many more bytes would pass the announced length. */
bool partial_check_fits(const struct partial *partial, uint64_t count, struct fault *fault);
bool partial_append(struct partial *partial, const void *bytes, size_t count, struct fault *fault);

/* Makes the bytes so far survive a power cut, and makes the upload if they are all. A file that is
 * no trajectory is removed. */
bool partial_commit(struct partial *partial, struct fault *fault);

/* Returns NULL if there is none. */
const char *partial_metadata(const struct partial *partial);

/* Returns when it will be removed unless more comes, in seconds since 1970. */
double partial_expiry(const struct partial *partial);

/* Keeps what has come. */
void partial_close(struct partial *partial);

/* Returns false if there is none with this id. */
bool partials_delete(struct service *service, const char *id);

/* Removes those to which nothing has been added for too long. */
void partials_expire(struct service *service);
