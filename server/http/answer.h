/* The ways to answer. Each takes what it is given, also on failure, and passes a NULL on as the
 * failure that `fault` already describes. */
#pragma once

#include "api/results/document.h"
#include "server/http/exchange.h"

/* Adds the headers that every answer has. */
bool answer_response(struct exchange *exchange, unsigned status, struct MHD_Response *response,
                     const char *media_type, struct fault *fault);

bool answer_empty(struct exchange *exchange, unsigned status, struct fault *fault);
bool answer_json(struct exchange *exchange, unsigned status, json_t *tree, struct fault *fault);

/* With the problem's own status. */
bool answer_problem(struct exchange *exchange, json_t *problem, struct fault *fault);

/* A short document gets a length, and its failure a problem; a long one is sent in chunks. With a
 * `file_name`, which must be plain ASCII, browsers save it. */
bool answer_document(struct exchange *exchange, struct document *document, const char *file_name,
                     struct fault *fault);

/* Sends each piece at once. */
bool answer_stream(struct exchange *exchange, struct document *document, struct fault *fault);

bool answer_file(struct exchange *exchange, int fd, const char *file_name, struct fault *fault);

/* Writes the exchange's fault straight to the socket, since libmicrohttpd cannot answer in the
 * middle of a body. The connection must then be closed. False where TLS forbids this. */
bool answer_abruptly(struct exchange *exchange);
