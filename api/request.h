/* What a job is asked to do: an analysis with its parameters, and those that all analyses share. */
#pragma once

#include "api/parameter.h"
#include "core/analysis/analyses.h"
#include "core/driver/run.h"

enum { MAX_MERGED_JOBS = 256 };

struct request {
    const struct analysis *analysis;
    json_t *parameters; /* canonical, with the defaults; the texts below point into it */
    void *options;      /* the analysis's own */
    struct read_options read;

    const char *path, *trajectory, *url, *name, *format, *topology;
    const char *callback, *label, *continue_from;
    struct text_list merge;
    int64_t threads, ranks;
    enum split split;
    bool store, follow;
    double idle_seconds;
};

/* Takes `analysis` out of a job's JSON. */
const struct analysis *request_take_analysis(json_t *job, struct fault *fault);

/* The tables that an analysis's requests draw on. */
enum { REQUEST_TABLES = 3 };
const struct parameter *request_table(const struct analysis *analysis, size_t index);

/* Checks each of the given parameters on its own. */
bool request_check_each(const struct analysis *analysis, json_t *given, struct fault *fault);

/* Checks all and completes them. `has_body` says that the source is the request's body. On failure
 * there is nothing to close. */
bool request_open(struct request *request, const struct analysis *analysis, json_t *given,
                  bool has_body, struct fault *fault);
void request_close(struct request *request);

/* For a job that builds on another: gives `given` the other's settings where it has none, and fails
 * where it has different ones. `asked` and `used` are the other's parameters in its job and in its
 * result. */
bool request_inherit(const struct analysis *analysis, json_t *given, const char *other_id,
                     const json_t *asked, const json_t *used, struct fault *fault);

/* The parts of a run's setup that the request decides. */
struct run_setup request_setup(const struct request *request);
