/* Who works on one frame: the whole team, or one of its workers alone while the others have frames
 * of their own. */
#pragma once

#include "core/base/team.h"

struct subteam {
    struct team *team;
    bool alone;
    int worker; /* who is alone */
};

static inline size_t subteam_size(struct subteam subteam) {
    return subteam.alone ? 1 : (size_t)subteam.team->threads;
}

/* As team_for. */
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

/* After an abort a loop's results are void, and nothing may be built on them. */
#define CHECK_NOT_STOPPED(team, fault)                                                             \
    (!team_aborted(team) || FAIL(fault, FAULT_CONFLICT, "the job was stopped"))
