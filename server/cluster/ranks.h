/* All that trajd-mpi asks of MPI.
 *
 * No wait blocks. A rank that fails sends its fault to the first, which looks out for one whenever
 * it waits. From then on the ranks are broken: every call is false at once, and ranks_close aborts
 * them all. A rank that hangs breaks them too. */
#pragma once

#include "core/base/fault.h"
#include "core/base/peers.h"
#include "core/base/team.h"

#include <jansson.h>

struct ranks {
    struct peers peers;
    struct team *team;                   /* A failed call of `peers` aborts it. */
    struct fault fault;                  /* It is the fault that broke them. */
    int on_this_machine, on_these_cores; /* These count this rank too. */
    bool is_first_on_machine;
    bool is_attended; /* The daemon has started them. */
    int64_t launched; /* It is what tasks_launched said. */
    struct watch *watch;
    double hang_seconds;
    /* These follow the work that the first rank is dealing out. */
    size_t next_piece, ranks_dismissed;
};

void ranks_open(struct ranks *ranks, double hang_seconds, bool is_attended);

/* Shows that this rank is alive, and listens to others. Every wait here does so; work that takes
 * long must do so too. It is a team_task for the ranks. */
void ranks_pulse(void *context);

/* Unless the others are `idle`, they are aborted, and this does not return. */
void ranks_close(struct ranks *ranks, bool idle);

static inline bool ranks_is_first(const struct ranks *ranks) {
    return ranks->peers.rank == 0;
}

/* Returns false once they are broken. */
bool ranks_are_well(struct ranks *ranks);

/* Breaks them, unless they are broken already. Only on the first rank does it return. */
void ranks_fail(struct ranks *ranks, const struct fault *fault);

/* Every rank makes the calls of this group together. */

bool ranks_broadcast(struct ranks *ranks, void *bytes, size_t count);

/* Gives the others a copy of the first's object, or of its NULL. */
bool ranks_broadcast_json(struct ranks *ranks, json_t **object);

/* Replaces each value with the least that any rank has. */
bool ranks_find_least(struct ranks *ranks, int64_t *values, size_t count);

/* Tells whether all have the same value. */
bool ranks_agree(struct ranks *ranks, int64_t value);

/* Does the same, but takes a difference to mean that the ranks have lost step, and breaks them. */
bool ranks_keep_step(struct ranks *ranks, int64_t value);

/* Tells whether all are `ok`. If not, all get the fault of the first that is not. */
bool ranks_all_ok(struct ranks *ranks, bool ok, struct fault *fault);

/* Adds the values of all earlier ranks to this one's. */
bool ranks_add_earlier(struct ranks *ranks, double *values, size_t count);

bool ranks_send(struct ranks *ranks, int to, const void *bytes, size_t count);
bool ranks_receive(struct ranks *ranks, int from, void *bytes, size_t count);

/* Tells whether something has come from that rank by the monotonic `deadline`. */
bool ranks_await(struct ranks *ranks, int from, double deadline);
