/* The OpenMP threads that help teams. A team's leader offers work, and an idle helper joins in if
 * the team has a free seat and the budget a spare token. No leader depends on help, so a pool of
 * any size is correct, even an empty one.
 *
 * A process with many jobs starts one pool for all of them. Otherwise each team_run brings its own,
 * which leaves no thread in this code once it returns. Either way, ask affordable_threads first. */
#pragma once

#include "core/base/budget.h"
#include "core/base/fault.h"

#include <stdint.h>

enum { MAX_THREADS = 4096 };

/* The seats of one team. A helper's seat is its worker number, from 1 to `count`. */
struct seats {
    int count;
    atomic_int taken;
    uint64_t is_taken[MAX_THREADS / 64];
};

/* Runs on a helper, which holds a token. It returns true if it leaves work undone. */
typedef bool offer_work(void *context, int seat);

struct offer {
    offer_work *work;
    void *context;
    struct seats *seats;
    atomic_int wanted; /* So many more helpers could be of use. */

    /* The rest is the pool's own. */
    atomic_int inside;
    pthread_cond_t *emptied; /* It is set while the leader sleeps until the helpers have left. */
    struct offer *next;
};

struct pool;

/* Gives the budget a lasting pool, so that `threads` can compute with one leader among them. */
bool pool_start(struct budget *budget, int threads, struct fault *fault);

/* No team may be running. It does nothing to a budget that has no pool. */
void pool_stop(struct budget *budget);

/* Runs `lead` on the calling thread, with a pool of the other `threads` for as long. */
typedef void pool_leader(struct pool *pool, void *context);
void pool_run(struct budget *budget, int threads, pool_leader *lead, void *context);

void pool_offer(struct pool *pool, struct offer *offer);

/* Calls more helpers if tokens have become spare. It costs next to nothing otherwise. */
void pool_renew(struct pool *pool, struct offer *offer);

/* Returns once no helper works on the offer. */
void pool_withdraw(struct pool *pool, struct offer *offer);
