/* All that a rank must know to take part in a job. The daemon or the command line fills it, and it
 * reaches each rank as JSON. */
#pragma once

#include "api/request.h"
#include "api/sources/side_files.h"

/* The ranks keep their working files here, inside the job's folder. */
#define RANKS_FOLDER "ranks"

/* Paths are absolute. Texts that do not apply are NULL. */
struct order {
    const char *job;
    const char *folder; /* It holds the spools and the checkpoint. */
    const char *stored; /* It holds the accumulators to go on from, and is `folder` to resume. */
    const char *source_name, *kernel;
    /* The daemon keeps these files, which replace `path` and each of the request_files. */
    const char *kept_source, *kept_source_name;
    struct text_list kept_files, kept_file_names;
    struct text_list roots, hidden;
    int64_t most_threads;
    int64_t max_memory; /* It is for each rank. With 0, a rank gets its share of the machine. */
    int64_t max_output;
};

json_t *order_list_roots(const struct roots *roots);

/* It takes over `roots`, which replace the order's own, and adds this program's version. */
json_t *order_to_json(const struct order *order, const struct request *request, json_t *roots);

/* This is an order whose files are open. One that is all zeros can be closed. */
struct opened_order {
    struct order order;
    json_t *json;
    struct request request;
    struct roots roots;
    struct files source;
    struct side_files side;
    struct stored stored;
    int folder;
};

/* It takes over `json`. The order must be closed after a failure too. */
bool order_open(struct opened_order *opened, json_t *json, struct fault *fault);
void order_close(struct opened_order *opened);

/* Returns a run's setup with the parts that the order decides. */
struct run_setup order_setup(const struct opened_order *opened);

/* Refuses, with the reason, a request that ranks cannot carry out. */
bool order_check_request(const struct request *request, struct fault *fault);
