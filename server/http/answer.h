/* These functions send an answer. Each takes ownership of its response, JSON or document, even on
 * failure. Given NULL, it fails and leaves `fault` as it is. */
#pragma once

#include "api/results/document.h"
#include "server/http/exchange.h"

/* Adds the headers that every answer has. */
bool answer_response(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                     const char *media_type, struct fault *fault);

bool answer_empty(struct exchange *exchange, unsigned status, struct fault *fault);
bool answer_json(struct exchange *exchange, unsigned status, json_t *tree, struct fault *fault);

/* Answers with the status that the problem holds. */
bool answer_problem(struct exchange *exchange, json_t *problem, struct fault *fault);

/* A short document is sent with its length, or as a problem if writing it fails. A long one is sent
 * in chunks. If there is a `file_name`, which must be plain ASCII, browsers save the answer. */
bool answer_document(struct exchange *exchange, struct document *document, const char *file_name,
                     struct fault *fault);

/* Sends each piece as soon as it is written. */
bool answer_stream(struct exchange *exchange, struct document *document, struct fault *fault);

/* Sends a document that is known to have this many bytes, for browsers to save. */
bool answer_sized(struct exchange *exchange, struct document *document, uint64_t size,
                  const char *file_name, struct fault *fault);

/* Writes the exchange's fault straight to the socket, since libmicrohttpd cannot answer in the
 * middle of a body. The connection must then be closed. */
void answer_abruptly(struct exchange *exchange);
