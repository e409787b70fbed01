/* What a job is asked to do: an analysis with its parameters, and those that all analyses share. */
#pragma once

#include "api/parameter.h"
#include "core/analysis/analyses.h"
#include "core/driver/run.h"

enum { MAX_MERGED_JOBS = 256 };

struct request {
    const struct analysis *analysis;
    json_t *parameters; /* canonical, with the defaults, and with the URLs' secrets masked */
    void *options;      /* the analysis's own */
    struct read_options read;

    const char *path, *trajectory, *url, *name;
    const char *callback, *label, *continue_from;
    struct text_list merge;
    int64_t threads, ranks;
    enum split split;
    bool store, follow;
    double idle_seconds;
};

/* Removes the key `analysis` from a job's JSON and returns that analysis, or NULL on failure. */
const struct analysis *request_take_analysis(json_t *job, struct fault *fault);

/* The tables of a request's parameters, in the order in which answers list them. */
enum { TABLE_ANALYSIS, TABLE_ATOMS, TABLE_SOURCE, TABLE_FRAMES, TABLE_JOB, REQUEST_TABLES };
const struct parameter *request_table(const struct analysis *analysis, size_t index);

/* Returns the row with this name or alias in any of those tables, or NULL. */
const struct parameter *request_find(const struct analysis *analysis, const char *name);

/* Checks each of the given parameters on its own. */
bool request_check_each(const struct analysis *analysis, json_t *given, struct fault *fault);

/* Refuses the parameters that only a daemon can carry out. */
bool request_check_no_daemon(const json_t *given, struct fault *fault);

/* Checks the parameters together and adds the defaults. `has_body` says that the source is the
 * request's body. The request keeps no pointer into `given`. On failure there is nothing to close.
 */
bool request_open(struct request *request, const struct analysis *analysis, json_t *given,
                  bool has_body, struct fault *fault);
void request_close(struct request *request);

/* Prepares a job that builds on another. `given` gets the other's settings where it has none or has
 * `auto`, and any that differs is a fault. `asked` and `used` are the other's parameters in its job
 * and in its result; a setting may match either. */
bool request_inherit(const struct analysis *analysis, json_t *given, const char *other_id,
                     const json_t *asked, const json_t *used, struct fault *fault);

/* Returns the files that the request's parameters name, without their sources. */
struct parameter_files request_files(const struct request *request);

/* Returns a run's setup with the parts that the request decides. It borrows from the request. */
struct run_setup request_setup(const struct request *request);
