/* The processes that share one job's pairs. Each reads every frame and makes the same calls in the
 * same order, and the first gives the result. Only the team's leader makes these calls. A call that
 * fails aborts the team, and what it returned must not be used. */
#pragma once

#include "core/store/element.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct peers {
    int rank, count;
    /* Fails unless all peers give the same value. */
    void (*agree)(struct peers *peers, int64_t value);
    /* Replaces each peer's values by their sums over all peers. The sums must be exact, so that
     * their order cannot matter. */
    void (*sum)(struct peers *peers, enum element element, void *values, size_t count);
    void (*send)(struct peers *peers, int to, const void *bytes, size_t count);
    void (*receive)(struct peers *peers, int from, void *bytes, size_t count);
    /* Asks the first peer for the next range of the `pieces` pieces of work. Returns false when
     * none is left. */
    bool (*deal)(struct peers *peers, size_t pieces, size_t *first, size_t *end);
};

/* `peers` is NULL for a process that has the job to itself. */
static inline size_t peers_count(const struct peers *peers) {
    return peers ? (size_t)peers->count : 1;
}

static inline size_t peers_rank(const struct peers *peers) {
    return peers ? (size_t)peers->rank : 0;
}

static inline void peers_agree(struct peers *peers, int64_t value) {
    if (peers) {
        peers->agree(peers, value);
    }
}

static inline void peers_sum(struct peers *peers, enum element element, void *values,
                             size_t count) {
    if (peers && count > 0) {
        peers->sum(peers, element, values, count);
    }
}
