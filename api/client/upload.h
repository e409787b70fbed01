/* Sends a large file by the tus protocol. It goes on where it was after a broken connection, a
 * restart of the daemon, or in the next run of trajctl. */
#pragma once

#include "api/client/bookmark.h"
#include "api/client/link.h"

struct upload {
    struct link *link;
    const char *path;
    const json_t *query;
    struct link_piece piece;
    struct bookmark bookmark; /* has the upload's id */
};

/* Says whether this is a file that is worth the extra requests, for a daemon that takes them. */
bool upload_is_resumable(struct link *link, const char *path);

/* `query` has the upload's name and format. Call upload_close even after a failure. */
bool upload_send(struct upload *upload, struct link *link, const char *path, const json_t *query,
                 struct fault *fault);

/* Removes the upload from the server. */
void upload_delete(struct upload *upload);

/* Leaves the upload on the server, and keeps later runs from taking it up. */
void upload_forget(struct upload *upload);

void upload_close(struct upload *upload);
