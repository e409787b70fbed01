/* Who works on one frame: the whole team, or one of its workers alone while the others have frames
 * of their own. */
#pragma once

#include "core/base/team.h"

struct crew {
    struct team *team;
    bool alone;
    int worker; /* who is alone */
};

static inline size_t crew_size(struct crew crew) {
    return crew.alone ? 1 : (size_t)crew.team->threads;
}

/* As team_for. */
static inline void crew_for(struct crew crew, size_t count, team_body *body, void *context) {
    if (!crew.alone && count > 1) {
        team_for(crew.team, count, body, context);
        return;
    }
    for (size_t item = 0; item < count && !team_aborted(crew.team); item++) {
        body(context, item, crew.worker);
    }
}

/* After an abort a loop's results are void, and nothing may be built on them. */
#define CHECK_NOT_STOPPED(team, fault)                                                             \
    (!team_aborted(team) || FAIL(fault, FAULT_CONFLICT, "the job was stopped"))
