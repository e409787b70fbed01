/* Requests to the test's daemon, through libcurl. What they return lasts as long as the test. */
#pragma once

#include "tests/http/support/daemon.h"

struct call {
    const char *method, *route;
    const char *json; /* the body, with ' for " */
    const char *file; /* or this file */
    const char *headers[4];
};

struct reply {
    long status;
    const char *headers, *body;
    size_t size;
    json_t *json; /* NULL unless the body is JSON */
};

/* CALL("PUT", "/v1/lindemann", .file = SAMPLE) */
#define CALL(...) call_daemon((struct call){__VA_ARGS__})
struct reply call_daemon(struct call call);

/* The JSON of a reply that must have this status. */
json_t *expect(long status, struct reply reply);

/* The reply must be a problem with this status and code, whose detail contains `mention`. */
json_t *expect_problem(long status, const char *code, const char *mention, struct reply reply);

json_t *get(const char *route);
json_t *parse(const char *text);

/* Posts a job, with ' for ", and returns its id. */
const char *submit(const char *json);

/* Uploads a file and returns its id. */
const char *upload(const char *file);

const char *job_route(const char *id, const char *rest);
bool job_is(const char *id, const char *state);
int64_t frames_done(const char *id);

/* The job, once it has ended. */
json_t *await_end(const char *id);

/* The result, once the job has ended; it must succeed. */
json_t *await_result(const char *id);

/* The value of the line of /metrics that begins with this name. */
double metric(const char *name);
