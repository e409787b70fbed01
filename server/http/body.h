/* Receives a request's body. JSON goes into memory, and a trajectory to disk or straight to its
 * job. */
#pragma once

#include "server/http/multipart.h"
#include "server/http/watchdog.h"
#include "server/jobs/attachments.h"
#include "server/jobs/job.h"
#include "server/jobs/partials.h"

struct exchange;

enum { MAX_JSON_BYTES = 1 << 20, MAX_ARRAY_JSON_BYTES = 64 << 20, MAX_JSON_DEPTH = 32 };

enum body_kind { BODY_NONE, BODY_JSON, BODY_ARRAY_JSON, BODY_TRAJECTORY, BODY_PIECE };

struct body {
    enum body_kind kind;
    uint64_t received;
    struct buffer text;   /* JSON, or a form's field */
    uint64_t memory_held; /* the bytes of --max-memory that large JSON holds */

    bool is_form;
    struct multipart form;
    struct part part;
    struct attachments attachments;
    struct draft *attachment; /* takes the current part, or is NULL */

    bool has_file;
    struct draft draft;
    uint32_t digest; /* the files' checksum, if there is an Idempotency-Key */

    struct partial partial; /* takes a piece of a resumable upload */

    /* The rest is used with store=false. */
    bool is_streamed;
    struct job *job;
    int pipe;            /* -1 once the job reads no more */
    double idle_seconds; /* the job's, or 0 */
};

#define NO_BODY ((struct body){.draft = NO_DRAFT, .pipe = -1})

/* Returns 0 if the length is not known. */
uint64_t body_announced_length(const struct exchange *exchange);

/* Says whether the headers announce a body. */
bool body_is_expected(const struct exchange *exchange);

/* Returns how fast the client must send the body. */
struct sending_pace body_pace(const struct exchange *exchange);

/* Prepares to receive the body, or refuses it on its headers alone. */
bool body_begin(struct exchange *exchange, enum body_kind kind, struct fault *fault);
bool body_receive(struct exchange *exchange, const char *bytes, size_t count, struct fault *fault);
bool body_finish(struct exchange *exchange, struct fault *fault);

/* Frees the body, and removes what was stored of an unfinished one. */
void body_close(struct exchange *exchange);

/* Returns the body's JSON object as a new reference, or NULL on failure. */
json_t *body_object(struct exchange *exchange, struct fault *fault);
