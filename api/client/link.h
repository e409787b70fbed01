/* The connection to the daemon. A refusal becomes a fault that holds the server's `detail`. */
#pragma once

#include "api/client/options.h"

#include <curl/curl.h>
#include <stdio.h>

/* Zero can be closed. */
struct link {
    CURL *curl;
    char *base, *token;
    const char *shown; /* the server, for messages */
    const char *ca_file;
    const char *socket; /* the path of a Unix socket, or NULL */
    bool is_local;
};

bool link_open(struct link *link, const struct client_options *options, struct fault *fault);
void link_close(struct link *link);

/* Whether a trajd answers there. It waits a few seconds at most. */
bool link_finds_daemon(struct link *link);

/* A part of an open file of `total` bytes. */
struct link_piece {
    int fd;
    int64_t offset, size, total;
};

/* What a resumable upload needs to know of an answer, even of one that is a failure. */
struct link_reply {
    long status; /* 0 for none */
    bool broke;  /* the connection failed, in a way that may pass */
    bool speaks_tus;
    int64_t offset; /* Upload-Offset, or -1 */
    char location[256];
};

struct link_request {
    const char *method;  /* NULL for GET, or for PUT with an upload */
    const json_t *query; /* names to texts; may be NULL */
    const char *upload;  /* the file to send, or "-" for standard input */
    FILE *download;      /* takes the answer, which is otherwise read as JSON */
    const char *subject; /* of the progress line; NULL for none */
    /* It changes something, so once it is sent Ctrl-C must not lose its answer. */
    bool must_finish;
    const char *headers[3];         /* whole lines */
    const struct link_piece *piece; /* is sent in place of `upload` */
    long seconds;                   /* The call may take so long. 0 is no limit. */
    struct link_reply *reply;       /* is filled, unless it is NULL */
};

/* The answer as a new reference, which is JSON null after a download or with no body. Where the
 * server cannot be talked to, the fault is FAULT_INTERNAL; 401 and 429 have their own codes. */
PRINTF_LIKE(4, 5)
json_t *link_call(struct link *link, struct link_request call, struct fault *fault,
                  const char *path, ...);
