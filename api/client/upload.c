#include "api/client/upload.h"

#include "api/client/terminal.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define TUS_HEADER "Tus-Resumable: 1.0.0"
#define UPLOAD_ROUTE "/v1/trajectories/%s"

/* A proxy may hold a whole piece before it passes any of it on. */
enum { SMALLEST_FILE_BYTES = 1 << 20, PIECE_BYTES = 64 << 20 };

enum { HEADER_BYTES = 64 << 10, SAMPLE_BYTES = 4096 };

/* The pauses between tries add up to about two minutes. */
enum { MAX_TRIES = 14 };
static const double FIRST_PAUSE_SECONDS = 0.25, LONGEST_PAUSE_SECONDS = 15;

bool upload_is_resumable(struct link *link, const char *path) {
    struct stat status;
    if (strcmp(path, "-") == 0 || stat(path, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size < SMALLEST_FILE_BYTES) {
        return false;
    }
    struct fault unused;
    struct link_reply reply;
    json_decref(link_call(link, (struct link_request){"OPTIONS", .reply = &reply}, &unused,
                          "/v1/trajectories"));
    return reply.speaks_tus;
}

static bool create(struct upload *upload, struct link_reply *reply, struct fault *fault) {
    char length[48];
    snprintf(length, sizeof length, "Upload-Length: %" PRId64, upload->piece.total);
    struct link_request call = {"POST", upload->query, .must_finish = true,
                                .headers = {TUS_HEADER, length}, .reply = reply};
    if (!link_call(upload->link, call, fault, "/v1/trajectories")) {
        return false;
    }
    /* Only the id is taken from Location, so that the token goes nowhere else. */
    const char *slash = strrchr(reply->location, '/');
    reply->offset = 0;
    return bookmark_set(&upload->bookmark, slash ? slash + 1 : NULL) ||
           FAIL(fault, FAULT_INTERNAL, "%s did not say where the upload is", upload->link->shown);
}

static bool ask_offset(struct upload *upload, struct link_reply *reply, struct fault *fault) {
    struct link_request call = {"HEAD", .headers = {TUS_HEADER}, .reply = reply};
    return link_call(upload->link, call, fault, UPLOAD_ROUTE, upload->bookmark.id);
}

static bool send_piece(struct upload *upload, struct link_reply *reply, struct fault *fault) {
    struct link_piece *piece = &upload->piece;
    char offset[48];
    snprintf(offset, sizeof offset, "Upload-Offset: %" PRId64, piece->offset);
    piece->size = min_signed(piece->total - piece->offset, PIECE_BYTES);
    struct link_request call = {
        "PATCH", .subject = upload->path, .piece = piece, .reply = reply,
        .headers = {TUS_HEADER, offset, "Content-Type: application/offset+octet-stream"}};
    return link_call(upload->link, call, fault, UPLOAD_ROUTE, upload->bookmark.id);
}

/* Makes the next request. `knows_offset` is false at first, and after any failure. */
static bool take_step(struct upload *upload, bool knows_offset, struct link_reply *reply,
                      struct fault *fault) {
    int64_t least = knows_offset ? upload->piece.offset + 1 : 0;
    bool ok = knows_offset           ? send_piece(upload, reply, fault)
              : *upload->bookmark.id ? ask_offset(upload, reply, fault)
                                     : create(upload, reply, fault);
    if (ok && (reply->offset < least || reply->offset > upload->piece.total)) {
        return FAIL(fault, FAULT_INTERNAL, "%s gave an impossible Upload-Offset",
                    upload->link->shown);
    }
    upload->piece.offset = ok ? reply->offset : upload->piece.offset;
    return ok;
}

static bool is_gone(const struct link_reply *reply) {
    return reply->status == 404 || reply->status == 422;
}

static bool may_pass(const struct link_reply *reply) {
    return reply->broke || reply->status == 409 || reply->status == 429 ||
           (reply->status >= 502 && reply->status <= 504);
}

static void pause_before_try(int tries) {
    double until =
        monotonic_seconds() + fmin(ldexp(FIRST_PAUSE_SECONDS, tries), LONGEST_PAUSE_SECONDS);
    while (!interrupted() && monotonic_seconds() < until) {
        poll(NULL, 0, 50);
    }
}

static bool send_all(struct upload *upload, struct fault *fault) {
    struct link_piece *piece = &upload->piece;
    int64_t furthest = 0;
    int tries = 0;
    for (bool knows_offset = false; !knows_offset || piece->offset < piece->total;) {
        struct link_reply reply;
        bool is_asking = !knows_offset && *upload->bookmark.id;
        knows_offset = take_step(upload, knows_offset, &reply, fault);
        if (knows_offset) {
            if (is_asking && piece->offset > 0) {
                complain("%s: going on after %s of %s", upload->path,
                         describe_size((double)piece->offset).text,
                         describe_size((double)piece->total).text);
            }
            tries = piece->offset > furthest ? 0 : tries;
            furthest = piece->offset > furthest ? piece->offset : furthest;
            continue;
        }
        if (is_gone(&reply)) {
            upload_forget(upload);
        }
        /* The answer to a HEAD has no words, so an upload that is gone is simply begun anew. */
        bool begins_anew = is_asking && is_gone(&reply);
        if (interrupted() || !(begins_anew || may_pass(&reply)) || ++tries == MAX_TRIES) {
            return false;
        }
        if (!begins_anew) {
            complain("%s: %s; trying again", upload->path, fault->detail);
            pause_before_try(tries - 1);
        }
    }
    return true;
}

static json_t *facts_of(const struct stat *status, const json_t *query) {
    return json_pack("{s:I, s:I, s:[I, I, I, I], s:o}", "inode", (json_int_t)status->st_ino,
                     "bytes", (json_int_t)status->st_size, "times",
                     (json_int_t)status->st_mtim.tv_sec, (json_int_t)status->st_mtim.tv_nsec,
                     (json_int_t)status->st_ctim.tv_sec, (json_int_t)status->st_ctim.tv_nsec,
                     "query", json_deep_copy(query));
}

/* These tell a file that has only grown from one that was written anew. The header is left out,
 * since writers keep a frame count up to date there. */
struct file_ends {
    char first[SAMPLE_BYTES], last[SAMPLE_BYTES];
};

static bool sample_ends(const struct upload *upload, struct file_ends *ends, struct fault *fault) {
    const struct link_piece *file = &upload->piece;
    return (file->total >= HEADER_BYTES + SAMPLE_BYTES &&
            file_read_at(file->fd, ends->first, SAMPLE_BYTES, HEADER_BYTES, fault) &&
            file_read_at(file->fd, ends->last, SAMPLE_BYTES, (uint64_t)file->total - SAMPLE_BYTES,
                         fault)) ||
           FAIL(fault, FAULT_CONFLICT, "it shrank while it was sent");
}

bool upload_send(struct upload *upload, struct link *link, const char *path, const json_t *query,
                 struct fault *fault) {
    *upload = (struct upload){link, path, query, {open(path, O_RDONLY | O_CLOEXEC)}, {.fd = -1}};
    struct stat status;
    if (upload->piece.fd < 0 || fstat(upload->piece.fd, &status) != 0) {
        return FAIL(fault, FAULT_NOT_FOUND, "cannot read it: %s", strerror(errno));
    }
    upload->piece.total = status.st_size;
    bookmark_open(&upload->bookmark, link->shown, path, facts_of(&status, query));
    if (!upload->bookmark.is_current) {
        upload_delete(upload);
    }
    struct file_ends before = {0}, after = {0};
    bool ok = sample_ends(upload, &before, fault) && send_all(upload, fault) &&
              sample_ends(upload, &after, fault);
    if (ok && memcmp(&before, &after, sizeof before) != 0) {
        upload_delete(upload);
        return FAIL(fault, FAULT_CONFLICT, "it was written anew while it was sent");
    }
    if (!ok && *upload->bookmark.id && upload->bookmark.fd >= 0) {
        complain("%s: the same command will go on with this upload", path);
    }
    return ok;
}

void upload_delete(struct upload *upload) {
    struct fault unused;
    struct link_request call = {"DELETE", .must_finish = true, .headers = {TUS_HEADER}};
    if (*upload->bookmark.id) {
        link_call(upload->link, call, &unused, UPLOAD_ROUTE, upload->bookmark.id);
    }
    upload_forget(upload);
}

void upload_forget(struct upload *upload) {
    bookmark_set(&upload->bookmark, NULL);
}

void upload_close(struct upload *upload) {
    file_close_if_open(&upload->piece.fd);
    bookmark_close(&upload->bookmark);
}
