/* All that a rank must know to take part in a job. The daemon or the command line fills it, and it
 * reaches each rank as JSON. */
#pragma once

#include "api/request.h"
#include "server/sources/files.h"

/* In the job's folder: what the ranks keep while they run. */
#define RANKS_FOLDER "ranks"

/* Paths are absolute. Texts that do not apply are NULL. */
struct order {
    const char *job;
    const char *folder; /* for the spools and the checkpoint */
    const char *stored; /* the folder of the accumulators to go on from; `folder` to resume */
    const char *source_name, *kernel;
    /* Files that the daemon keeps, in place of the request's `path` and `topology`. */
    const char *kept_source, *kept_source_name, *kept_topology, *kept_topology_name;
    struct text_list roots, hidden;
    int64_t most_threads;
    int64_t max_memory; /* of each rank; 0 for its share of the machine */
    int64_t max_output;
};

json_t *order_list_roots(const struct roots *roots);

/* Takes `roots`, which stand for the order's own. The version is this program's. */
json_t *order_to_json(const struct order *order, const struct request *request, json_t *roots);

/* An order, with what it names opened. Zero can be closed. */
struct opened_order {
    struct order order;
    json_t *json;
    struct request request;
    struct roots roots;
    struct files source, topology;
    struct stored stored;
    int folder;
};

/* Takes `json`. Close it also after a failure. */
bool order_open(struct opened_order *opened, json_t *json, struct fault *fault);
void order_close(struct opened_order *opened);

/* The parts of a run's setup that the order decides. */
struct run_setup order_setup(const struct opened_order *opened);

/* Refuses, with the reason, a request that ranks cannot carry out. */
bool order_check_request(const struct request *request, struct fault *fault);
