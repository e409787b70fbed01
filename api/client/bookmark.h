/* A bookmark remembers an unfinished upload between runs of trajctl, as a small file in the user's
 * cache folder. Without such a folder nothing is remembered, and nothing fails. */
#pragma once

#include <jansson.h>
#include <limits.h>
#include <stdbool.h>

enum { UPLOAD_ID_BYTES = 17 };

struct bookmark {
    int fd; /* -1 if there is no file, or another trajctl is using it */
    char path[PATH_MAX];
    json_t *facts;
    char id[UPLOAD_ID_BYTES]; /* of an earlier upload of this path to this server, or empty */
    bool is_current;          /* that upload had the same facts */
};

/* Takes over `facts`, which must differ once the file has changed. */
void bookmark_open(struct bookmark *bookmark, const char *server, const char *file, json_t *facts);

/* Sets the id, and returns false if the text is not one. NULL forgets the upload. */
bool bookmark_set(struct bookmark *bookmark, const char *id);

void bookmark_close(struct bookmark *bookmark);
