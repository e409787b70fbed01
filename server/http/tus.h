/* Resumable uploads to /v1/trajectories by tus 1.0.0: its core, and the extensions creation,
 * expiration and termination. */
#pragma once

#include "server/http/routes.h"

/* Says whether the request is meant as one of tus. */
bool tus_is_spoken(const struct exchange *exchange);

/* Prepares the headers of any answer to a tus request, and applies X-HTTP-Method-Override. */
void tus_begin(struct exchange *exchange);

/* Refuses a tus request of another version. */
handler tus_check_version;

/* Answers a POST that announces an upload. The query's `name` and `format` may be NULL, and win
 * over Upload-Metadata. */
bool tus_create(struct exchange *exchange, const char *name, const char *format,
                struct fault *fault);

/* Refuses a body in that POST, or tus headers on a PUT. */
handler tus_check_creation;

handler answer_tus_options, answer_tus_offset, check_tus_piece, answer_tus_piece;
