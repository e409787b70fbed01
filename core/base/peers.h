/* The processes that share one job's pairs. Each reads every frame and makes the same calls in the
 * same order, and the first gives the result. Calls are made by the team's leader. One that fails
 * aborts the team, which voids what it gave. */
#pragma once

#include "core/store/element.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct peers {
    int rank, count;
    /* Fails unless all peers give the same value. */
    void (*agree)(struct peers *peers, int64_t value);
    /* Leaves the sums over all peers in each. The numbers must add up exactly. */
    void (*sum)(struct peers *peers, enum element element, void *values, size_t count);
    void (*send)(struct peers *peers, int to, const void *bytes, size_t count);
    void (*receive)(struct peers *peers, int from, void *bytes, size_t count);
    /* Asks the first peer for some of `pieces` pieces of work, until this is false. */
    bool (*deal)(struct peers *peers, size_t pieces, size_t *first, size_t *end);
};

/* With NULL, a process has the job to itself. */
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
