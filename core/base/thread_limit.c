#include "core/base/thread_limit.h"

#include <pthread.h>
#include <signal.h>
#include <stdlib.h>

static void *pass_gate(void *gate) {
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* The limits count other processes too, and memory for stacks is one of them, so only a trial
 * tells. Its threads must not take the program's signals. */
static int try_threads(int wanted) {
    pthread_t *threads = calloc((size_t)wanted, sizeof *threads);
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &before);
    pthread_mutex_lock(&gate);
    int started = 0;
    while (threads && started < wanted &&
           pthread_create(&threads[started], NULL, pass_gate, &gate) == 0) {
        started++;
    }
    pthread_mutex_unlock(&gate);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    for (int t = 0; t < started; t++) {
        pthread_join(threads[t], NULL);
    }
    pthread_mutex_destroy(&gate);
    free(threads);
    return started;
}

int affordable_threads(int threads) {
    return threads > 1 ? 1 + try_threads(2 * (threads - 1)) / 2 : 1;
}
