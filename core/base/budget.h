/* Limits how many threads compute at once. A thread needs a token to compute, and all teams share
 * the tokens. A freed token goes to the thread that has waited longest, urgent ones first. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

struct budget_waiter;
struct pool;

struct budget {
    pthread_mutex_t lock;
    struct budget_waiter *queue;
    atomic_int spare;  /* free tokens, or minus the number of waiters */
    struct pool *pool; /* the helpers that all teams share, if pool_start has made them */
};

void budget_init(struct budget *budget, int threads);
void budget_destroy(struct budget *budget);
void budget_take(struct budget *budget, bool urgent);
bool budget_try_take(struct budget *budget);
void budget_give(struct budget *budget);

static inline int budget_spare(struct budget *budget) {
    return atomic_load_explicit(&budget->spare, memory_order_relaxed);
}
