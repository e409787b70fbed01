/* A job's source, read again to make a trajectory with the result's per-atom values. */
#pragma once

#include "api/results/trajectory.h"
#include "server/jobs/service.h"

/* Takes the job's result, also on failure. */
struct document *replay_document(struct service *service, const char *id,
                                 const struct analysis *analysis, struct result result,
                                 enum trajectory_format format, struct frame_range frames,
                                 struct fault *fault);
