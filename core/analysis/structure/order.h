/* Measures the order around every atom of one frame. */
#pragma once

#include "core/analysis/structure/surroundings.h"
#include "core/driver/frame_method.h"

/* One worker's arrays. One that is all zeros is ready. */
struct order_workspace {
    _Alignas(CACHE_LINE) struct bond_finder finder;
    struct storage atoms, sums;
    double reach;
    /* The cell and the atoms for which the reach was measured, and the frames it may yet serve. */
    struct cell cell;
    size_t atom_count, frames_left;
};

void order_workspace_free(struct order_workspace *workspace);

struct order_request {
    double cutoff;
    bool with_kinds_and_clusters; /* Without them it takes half the time. */
};

/* Of the task, the frame, the context and the subteam are used. There is a workspace for each of
 * the team's workers, and `atoms` points into one of them until its next use. */
bool order_measure(const struct frame_task *task, struct order_request request,
                   struct order_workspace *workspaces, struct atom_orders *atoms,
                   struct fault *fault);
