#include "core/base/budget.h"

#include <stddef.h>

struct budget_waiter {
    pthread_cond_t turn;
    bool urgent, granted;
    struct budget_waiter *next;
};

void budget_init(struct budget *budget, int threads) {
    pthread_mutex_init(&budget->lock, NULL);
    budget->queue = NULL;
    budget->pool = NULL;
    atomic_init(&budget->spare, threads);
}

void budget_destroy(struct budget *budget) {
    pthread_mutex_destroy(&budget->lock);
}

void budget_take(struct budget *budget, bool urgent) {
    pthread_mutex_lock(&budget->lock);
    if (budget->spare-- <= 0) {
        struct budget_waiter waiter = {.turn = PTHREAD_COND_INITIALIZER, .urgent = urgent};
        struct budget_waiter **place = &budget->queue;
        while (*place && ((*place)->urgent || !urgent)) {
            place = &(*place)->next;
        }
        waiter.next = *place;
        *place = &waiter;
        while (!waiter.granted) {
            pthread_cond_wait(&waiter.turn, &budget->lock);
        }
        pthread_cond_destroy(&waiter.turn);
    }
    pthread_mutex_unlock(&budget->lock);
}

bool budget_try_take(struct budget *budget) {
    pthread_mutex_lock(&budget->lock);
    bool taken = budget->spare > 0;
    budget->spare -= taken;
    pthread_mutex_unlock(&budget->lock);
    return taken;
}

void budget_give(struct budget *budget) {
    pthread_mutex_lock(&budget->lock);
    budget->spare++;
    struct budget_waiter *first = budget->queue;
    if (first) {
        budget->queue = first->next;
        first->granted = true;
        pthread_cond_signal(&first->turn);
    }
    pthread_mutex_unlock(&budget->lock);
}
