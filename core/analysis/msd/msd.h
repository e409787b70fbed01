/* The mean squared displacement at a lag of n frames is
 *
 *     msd(n) = <|x_i(t + n) - x_i(t)|^2>,
 *
 * where <> is the mean over the atoms i and the origins t. Once it grows in a straight line, its
 * slope is 2 d D, for d dimensions and the diffusion coefficient D. A. Einstein, Ann. Phys. 17, 549
 * (1905). history.h has the lags and their origins, and fit.h the slope. */
#pragma once

#include "core/analysis/msd/history.h"
#include "core/analysis/msd/rotation.h"
#include "core/analysis/msd/spacing.h"

enum drift_treatment { DRIFT_REMOVE, DRIFT_KEEP };

struct msd_options {
    enum drift_treatment drift;
    int64_t dimensions;
    double frame_time;      /* It is 0 where it is not given. */
    struct number_list fit; /* It is empty, or has the first and the last lag. */
    bool per_atom, per_frame;
};

struct msd_state {
    const struct analysis_context *context;
    struct lag_history history;
    struct frame_spacing spacing;
    struct rotation_sums rotation;

    /* The backlog has the frames that are not in the history yet, as the tracker writes them. */
    size_t waiting, most_frames;
    double *positions, (*drift)[3], *from_first;

    double *origin; /* With per_frame it has the first frame, less its drift. */
    struct spool per_frame;
};

bool msd_report(struct msd_state *state, struct report *report, struct fault *fault);

extern const struct output msd_outputs[];
extern const struct views msd_views;
extern const struct parameter msd_parameters[];
extern const struct analysis msd_analysis;
