#include "core/base/pool.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <omp.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

/* Loops follow each other within microseconds, so a thread spins before it sleeps. Where threads
 * outnumber the cores, a spinning one would only keep a working one waiting. */
static const double SPIN_SECONDS = 1e-3, CROWDED_SPIN_SECONDS = 2e-6;
enum { SPINS_A_CLOCK_READING = 32 };

/* Each helper that joins wakes this many more, which spares the leader most system calls. */
enum { WAKES_AT_ONCE = 2 };

struct sleeper {
    pthread_cond_t wake;
    bool woken;
    struct sleeper *next;
};

struct pool {
    pthread_mutex_t lock;
    struct offer *offers;
    struct sleeper *sleepers; /* The last to fall asleep is first, since its cache is warmest. */
    int looking;              /* These helpers are awake and have no work. */
    atomic_int idle;          /* These are looking or asleep. */

    /* Only a lasting pool has these. */
    pthread_t host;
    int helpers;
    sem_t begun;

    /* Spinning helpers read only this cache line. */
    _Alignas(CACHE_LINE) struct budget *budget;
    double spin_seconds;
    atomic_int calls; /* So many of them may take the lock and look for work. */
    atomic_bool closing;
};

/* Asking takes a system call, which a pool that lasts for one small frame cannot afford. */
static int count_cores(void) {
    static atomic_int cores;
    if (cores == 0) {
        cores = omp_get_num_procs();
    }
    return cores;
}

static void pool_init(struct pool *pool, struct budget *budget, int threads) {
    *pool =
        (struct pool){.budget = budget,
                      .spin_seconds = threads > count_cores() ? CROWDED_SPIN_SECONDS : SPIN_SECONDS,
                      .lock = PTHREAD_ADAPTIVE_MUTEX_INITIALIZER_NP,
                      .helpers = threads - 1};
}

struct spin {
    unsigned turns;
    double deadline;
};

/* Returns false once it is time to sleep instead. */
static bool spin_once(const struct pool *pool, struct spin *spin) {
#if defined(__x86_64__)
    __builtin_ia32_pause();
#endif
    if (++spin->turns % SPINS_A_CLOCK_READING != 0) {
        return true;
    }
    double now = monotonic_seconds();
    if (spin->turns == SPINS_A_CLOCK_READING) {
        spin->deadline = now + pool->spin_seconds;
    }
    return now < spin->deadline;
}

/* Returns how many helpers could join the offer at this moment. */
static int vacancies(const struct pool *pool, const struct offer *offer) {
    return (int)min_signed(min_signed(offer->wanted, offer->seats->count - offer->seats->taken),
                           budget_spare(pool->budget));
}

static void wake_one(struct pool *pool) {
    struct sleeper *sleeper = pool->sleepers;
    pool->sleepers = sleeper->next;
    pool->looking++;
    sleeper->woken = true;
    pthread_cond_signal(&sleeper->wake);
}

static void wake_for(struct pool *pool, const struct offer *offer) {
    int lacking = (int)min_signed(vacancies(pool, offer) - pool->looking, WAKES_AT_ONCE);
    for (; lacking > 0 && pool->sleepers; lacking--) {
        wake_one(pool);
    }
}

static void call_for(struct pool *pool, const struct offer *offer) {
    int wanted = vacancies(pool, offer);
    if (wanted > 0) {
        pool->calls = (int)min_signed(pool->calls + wanted, pool->looking);
        wake_for(pool, offer);
    }
}

/* A helper keeps its seat from loop to loop where it can, and so the seat's memory in its cache. */
static int take_seat(struct seats *seats, int helper) {
    int index = helper % seats->count;
    while (seats->is_taken[index / 64] >> index % 64 & 1) {
        index = (index + 1) % seats->count;
    }
    seats->is_taken[index / 64] |= UINT64_C(1) << index % 64;
    seats->taken++;
    return index + 1;
}

static void leave_seat(struct seats *seats, int seat) {
    seats->is_taken[(seat - 1) / 64] &= ~(UINT64_C(1) << (seat - 1) % 64);
    seats->taken--;
}

/* Returns the oldest offer that a helper can join, with a token taken for it. */
static struct offer *choose_offer(struct pool *pool) {
    struct offer *offer = pool->offers;
    while (offer && vacancies(pool, offer) <= 0) {
        offer = offer->next;
    }
    return offer && budget_try_take(pool->budget) ? offer : NULL;
}

/* It is entered and left with the lock held. */
static void work_on(struct pool *pool, struct offer *offer, int helper) {
    int seat = take_seat(offer->seats, helper);
    offer->wanted--;
    offer->inside++;
    pool->looking--;
    pool->idle--;
    wake_for(pool, offer);
    pthread_mutex_unlock(&pool->lock);

    bool is_unfinished = offer->work(offer->context, seat);
    budget_give(pool->budget);

    pthread_mutex_lock(&pool->lock);
    pool->looking++;
    pool->idle++;
    leave_seat(offer->seats, seat);
    offer->wanted = is_unfinished ? offer->wanted + 1 : 0;
    /* A leader that does not sleep may free the offer as soon as the count is 0. */
    pthread_cond_t *emptied = offer->emptied;
    if (--offer->inside == 0 && emptied) {
        pthread_cond_signal(emptied);
    }
}

static bool answer_call(struct pool *pool) {
    int calls = atomic_load_explicit(&pool->calls, memory_order_relaxed);
    return calls > 0 && atomic_compare_exchange_weak(&pool->calls, &calls, calls - 1);
}

/* With no token spare, all cores have work, and spinning would take time from it. */
static bool spin_until_called(struct pool *pool, struct spin *spin) {
    while (!answer_call(pool)) {
        if (pool->closing || budget_spare(pool->budget) <= 0 || !spin_once(pool, spin)) {
            return false;
        }
    }
    return true;
}

static void sleep_until_woken(struct pool *pool) {
    struct sleeper sleeper = {PTHREAD_COND_INITIALIZER, .next = pool->sleepers};
    pool->sleepers = &sleeper;
    pool->looking--;
    while (!sleeper.woken) {
        pthread_cond_wait(&sleeper.wake, &pool->lock);
    }
    pthread_cond_destroy(&sleeper.wake);
}

static void help_until_closed(struct pool *pool, int helper) {
    for (struct spin spin = {0};;) {
        bool may_sleep = !spin_until_called(pool, &spin);
        if (pool->closing) {
            return;
        }
        pthread_mutex_lock(&pool->lock);
        for (struct offer *offer; (offer = choose_offer(pool)) || (may_sleep && !pool->closing);) {
            if (offer) {
                work_on(pool, offer, helper);
            } else {
                sleep_until_woken(pool);
            }
            may_sleep = false;
            spin = (struct spin){0};
        }
        pthread_mutex_unlock(&pool->lock);
    }
}

/* The runtime may give a region fewer threads than it asks for, as inside another region. */
static void count_helpers(struct pool *pool, int helpers) {
    pthread_mutex_lock(&pool->lock);
    pool->looking += helpers;
    pool->idle += helpers;
    pthread_mutex_unlock(&pool->lock);
}

static void close_pool(struct pool *pool) {
    pool->closing = true;
    pthread_mutex_lock(&pool->lock);
    while (pool->sleepers) {
        wake_one(pool);
    }
    pthread_mutex_unlock(&pool->lock);
}

void pool_offer(struct pool *pool, struct offer *offer) {
    pthread_mutex_lock(&pool->lock);
    struct offer **end = &pool->offers;
    while (*end) {
        end = &(*end)->next;
    }
    *end = offer;
    call_for(pool, offer);
    pthread_mutex_unlock(&pool->lock);
}

void pool_renew(struct pool *pool, struct offer *offer) {
    if (pool->idle > 0 && vacancies(pool, offer) > 0) {
        pthread_mutex_lock(&pool->lock);
        call_for(pool, offer);
        pthread_mutex_unlock(&pool->lock);
    }
}

void pool_withdraw(struct pool *pool, struct offer *offer) {
    pthread_mutex_lock(&pool->lock);
    struct offer **place = &pool->offers;
    while (*place != offer) {
        place = &(*place)->next;
    }
    *place = offer->next;
    pthread_mutex_unlock(&pool->lock);

    for (struct spin spin = {0}; offer->inside > 0 && spin_once(pool, &spin);) {
    }
    if (offer->inside > 0) {
        pthread_cond_t emptied = PTHREAD_COND_INITIALIZER;
        pthread_mutex_lock(&pool->lock);
        offer->emptied = &emptied;
        while (offer->inside > 0) {
            pthread_cond_wait(&emptied, &pool->lock);
        }
        offer->emptied = NULL;
        pthread_mutex_unlock(&pool->lock);
        pthread_cond_destroy(&emptied);
    }
}

void pool_run(struct budget *budget, int threads, pool_leader *lead, void *context) {
    struct pool pool;
    pool_init(&pool, budget, threads);
#pragma omp parallel num_threads(threads)
    if (omp_get_thread_num() == 0) {
        count_helpers(&pool, omp_get_num_threads() - 1);
        lead(&pool, context);
        close_pool(&pool);
    } else {
        help_until_closed(&pool, omp_get_thread_num() - 1);
    }
    pthread_mutex_destroy(&pool.lock);
}

/* The region lasts as long as the pool, so the runtime never asks for another thread. */
static void *host_helpers(void *context) {
    struct pool *pool = context;
#pragma omp parallel num_threads(pool->helpers)
    {
        if (omp_get_thread_num() == 0) {
            count_helpers(pool, omp_get_num_threads());
            sem_post(&pool->begun);
        }
        help_until_closed(pool, omp_get_thread_num());
    }
    return NULL;
}

bool pool_start(struct budget *budget, int threads, struct fault *fault) {
    if (threads == 1) {
        return true;
    }
    struct pool *pool = aligned_alloc(CACHE_LINE, sizeof *pool);
    if (!pool) {
        return FAIL_MEMORY(fault);
    }
    pool_init(pool, budget, threads);
    sem_init(&pool->begun, 0, 0);
    int error = pthread_create(&pool->host, NULL, host_helpers, pool);
    if (error) {
        free(pool);
        return FAIL(fault, FAULT_INTERNAL, "cannot start the compute threads: %s", strerror(error));
    }
    /* Nothing else may use up the system's threads until the runtime has all of its own. */
    while (sem_wait(&pool->begun) != 0) {
    }
    budget->pool = pool;
    return true;
}

void pool_stop(struct budget *budget) {
    struct pool *pool = budget->pool;
    if (pool) {
        close_pool(pool);
        pthread_join(pool->host, NULL);
        sem_destroy(&pool->begun);
        pthread_mutex_destroy(&pool->lock);
        free(pool);
        budget->pool = NULL;
    }
}
