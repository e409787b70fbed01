/* The threads that work on one frame. They are either the whole team, or a single worker while the
 * other workers have frames of their own. */
#pragma once

#include "core/base/team.h"

struct subteam {
    struct team *team;
    bool alone;
    int worker; /* the worker's number, if it works alone */
};

static inline size_t subteam_size(struct subteam subteam) {
    return subteam.alone ? 1 : (size_t)subteam.team->threads;
}

/* Runs the loop with team_for, or on the calling thread if the worker is alone. */
static inline void subteam_for(struct subteam subteam, size_t count, team_body *body,
                               void *context) {
    if (!subteam.alone && count > 1) {
        team_for(subteam.team, count, body, context);
        return;
    }
    for (size_t item = 0; item < count && !team_aborted(subteam.team); item++) {
        body(context, item, subteam.worker);
    }
}

/* An aborted loop leaves its results incomplete, so check this before using them. */
#define CHECK_NOT_STOPPED(team, fault)                                                             \
    (!team_aborted(team) || FAIL(fault, FAULT_CONFLICT, "the job was stopped"))
