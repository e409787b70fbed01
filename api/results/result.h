/* A result as it is kept: a small JSON tree, whose arrays stay in files as numbers. A million reals
 * would cost jansson 40 MB and half a second, and a pair list has no bound. */
#pragma once

#include "api/request.h"
#include "api/results/held.h"

struct result {
    json_t *tree;
    int arrays;               /* the file of all arrays but the spools */
    int folder;               /* that holds the spools; may be -1 where there are none */
    struct held_arrays *held; /* If it is set, all arrays are in there instead. It is borrowed. */
};

enum { MAX_REPORT_DEPTH = 8 };

/* Takes any report. Errors stick until result_sink_close. */
struct result_sink {
    struct report report;
    struct result *result;
    json_t *open[MAX_REPORT_DEPTH];
    size_t depth;
    uint64_t offset;
    struct fault fault;
};

/* The result has an object for its tree, and an empty file for its arrays. */
void result_sink_open(struct result_sink *sink, struct result *result);
bool result_sink_close(struct result_sink *sink, struct fault *fault);

/* What a job's result says beside the analysis's own report. */
struct result_facts {
    const char *job;
    const struct request *request;
    const char *source_name; /* may be NULL */
    struct warnings *warnings;
    enum instruction_set instructions;
    int threads;
    double seconds;
};

/* Sets the tree of a result that has its descriptors. */
bool result_from_run(struct result *result, struct run *run, const struct result_facts *facts,
                     struct fault *fault);

/* These are the two halves of that, for a report that does not come from a run. */
void result_begin(struct result *result, const struct result_facts *facts, bool is_partial);
bool result_end(struct result *result, const struct result_facts *facts,
                const struct estimate *estimate, struct fault *fault);

/* Removes an array or an object, and lists it under `left_out`. `name` is a key, or two with a dot
 * between them. A single number is always kept. */
void result_leave_out(struct result *result, const char *name);

/* As a result lists them. */
json_t *result_list_warnings(struct warnings *shared);

/* A copy with descriptors of its own. */
bool result_copy(struct result *copy, const struct result *result, struct fault *fault);

/* Frees the tree and closes the descriptors. */
void result_close(struct result *result);

#define NO_RESULT ((struct result){NULL, -1, -1})

/* The key of an object in the tree that stands for an array; no report's key has a newline. */
#define ARRAY_KEY "\narray"
