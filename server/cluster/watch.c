#include "server/cluster/watch.h"

#include "core/base/common.h"

#include <math.h>
#include <mpi.h>
#include <stdlib.h>

static const double LONGEST_INTERVAL_SECONDS = 1, INTERVALS_A_LIMIT = 10;

struct watch {
    MPI_Comm ranks;
    int rank;
    int listener;               /* It hears this rank, or is MPI_PROC_NULL. */
    int first_heard, end_heard; /* This rank listens to that range. */
    double interval, last_tick;
    MPI_Request sign, barrier;
    bool is_winding_up, is_in_barrier;
    double silent_seconds[]; /* of each rank */
};

/* clang-tidy knows of no way to complete a request but MPI_Wait. */
/* NOLINTBEGIN(clang-analyzer-optin.mpi.MPI-Checker) */

struct watch *watch_open(double limit, bool first_is_watched) {
    int rank, count;
    MPI_Comm ranks;
    MPI_Comm_dup(MPI_COMM_WORLD, &ranks);
    MPI_Comm_rank(ranks, &rank);
    MPI_Comm_size(ranks, &count);
    struct watch *watch = calloc(1, sizeof *watch + (size_t)count * sizeof(double));
    if (!watch) {
        return NULL;
    }
    bool second_listens = first_is_watched && count > 1;
    double interval = limit > 0 ? limit / INTERVALS_A_LIMIT : INFINITY;
    *watch = (struct watch){.ranks = ranks,
                            .rank = rank,
                            .listener = rank > 0         ? 0
                                        : second_listens ? 1
                                                         : MPI_PROC_NULL,
                            .first_heard = rank == 0,
                            .end_heard = rank == 0 ? count : rank == 1 && second_listens,
                            .interval = fmin(interval, LONGEST_INTERVAL_SECONDS),
                            .sign = MPI_REQUEST_NULL};
    return watch;
}

static bool is_done(MPI_Request *request) {
    int done;
    MPI_Test(request, &done, MPI_STATUS_IGNORE);
    return done;
}

static void hear_signs(struct watch *watch) {
    for (int found;;) {
        MPI_Status status;
        MPI_Iprobe(MPI_ANY_SOURCE, 0, watch->ranks, &found, &status);
        if (!found) {
            return;
        }
        MPI_Recv(NULL, 0, MPI_BYTE, status.MPI_SOURCE, 0, watch->ranks, MPI_STATUS_IGNORE);
        watch->silent_seconds[status.MPI_SOURCE] = 0;
    }
}

bool watch_tick(struct watch *watch, struct silence *longest) {
    double now = monotonic_seconds(), passed = now - watch->last_tick;
    if (passed < watch->interval) {
        return false;
    }
    watch->last_tick = now;
    /* A synchronous send lasts until it is heard, so signs never pile up. */
    if (is_done(&watch->sign) && !watch->is_winding_up) {
        MPI_Issend(NULL, 0, MPI_BYTE, watch->listener, 0, watch->ranks, &watch->sign);
    }
    /* Time in which this rank did not listen, as when a scheduler suspends the whole job, is not
     * held against the others. */
    for (int rank = watch->first_heard; rank < watch->end_heard; rank++) {
        watch->silent_seconds[rank] += fmin(passed, 2 * watch->interval);
    }
    hear_signs(watch);
    *longest = (struct silence){0};
    for (int rank = watch->first_heard; rank < watch->end_heard; rank++) {
        if (watch->silent_seconds[rank] > longest->seconds) {
            *longest = (struct silence){rank, watch->silent_seconds[rank]};
        }
    }
    return true;
}

bool watch_wind_up(struct watch *watch) {
    watch->is_winding_up = true;
    watch->end_heard = watch->rank == 0 ? watch->end_heard : 0;
    hear_signs(watch);
    if (!watch->is_in_barrier && is_done(&watch->sign)) {
        watch->is_in_barrier = true;
        MPI_Ibarrier(watch->ranks, &watch->barrier);
    }
    return watch->is_in_barrier && is_done(&watch->barrier);
}

/* NOLINTEND(clang-analyzer-optin.mpi.MPI-Checker) */

void watch_close(struct watch *watch) {
    MPI_Comm_free(&watch->ranks);
    free(watch);
}
