/* Reads a job's source again, to make a trajectory with the result's per-atom values. */
#pragma once

#include "api/results/trajectory.h"
#include "server/jobs/service.h"

/* Takes over the job's result, even on failure. */
struct document *replay_document(struct service *service, const char *id,
                                 const struct analysis *analysis, struct result result,
                                 enum trajectory_format format, struct frame_range frames,
                                 struct fault *fault);
