#include "core/analysis/structure/order.h"

#include "core/analysis/structure/plan.h"
#include "core/analysis/structure/solid.h"
#include "core/driver/cutoff.h"
#include "core/driver/frame_search.h"
#include "core/neighbours/cost.h"

#include <inttypes.h>

/* The reach changes slowly and affects only the speed, so it is measured this seldom. */
enum { FRAMES_PER_REACH = 64 };

void order_workspace_free(struct order_workspace *workspace) {
    bond_finder_free(&workspace->finder);
    storage_free(&workspace->atoms);
    storage_free(&workspace->sums);
}

struct order_frame {
    const struct frame_task *task;
    struct order_workspace *workspaces, *workspace;
    double cutoff;
    size_t nearest;
    struct search_task search;
    struct atom_orders atoms;
};

static bool lay_out_atoms(struct order_frame *frame, struct fault *fault) {
    size_t count = frame->task->frame->atoms;
    struct atom_orders *atoms = &frame->atoms;
    if (!storage_reserve(&frame->workspace->atoms, count * ORDER_BYTES_PER_ATOM, fault)) {
        return false;
    }
    atoms->orientation = frame->workspace->atoms.data;
    atoms->order = (struct bond_order *)(atoms->orientation + count);
    atoms->likeness = (float *)(atoms->order + count);
    atoms->parent = (uint32_t *)(atoms->likeness + count);
    atoms->kind = (uint8_t *)(atoms->parent + count);
    atoms->solid = (bool *)(atoms->kind + count);
    return true;
}

/* A reach from a much thinner frame would be slow, and could span too many copies of the cell. */
static bool reach_still_suits(const struct order_workspace *workspace, const struct frame *frame) {
    const double change = 0.1, atoms = (double)frame->atoms;
    bool suits = workspace->frames_left > 0 && frame->cell.periodic == workspace->cell.periodic &&
                 fabs(atoms - (double)workspace->atom_count) <= change * atoms;
    for (int axis = 0; suits && axis < 3; axis++) {
        suits =
            !cell_is_periodic(&frame->cell, axis) ||
            fabs(cell_width(&frame->cell, axis) / cell_width(&workspace->cell, axis) - 1) <= change;
    }
    return suits;
}

static bool begin_search(struct order_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    struct order_workspace *workspace = frame->workspace;
    struct grid_request request = {.cutoff_name = "cutoff"};
    size_t nearest = frame->nearest;
    if (nearest > 0 && !reach_still_suits(workspace, task->frame)) {
        if (!frame_search_begin(task, task->frame, request, nearest, &frame->search, fault)) {
            return false;
        }
        workspace->reach =
            cutoff_reaching_nearest(&frame->search, nearest, &workspace->finder.found);
        workspace->cell = task->frame->cell;
        workspace->atom_count = task->frame->atoms;
        workspace->frames_left = FRAMES_PER_REACH;
    }
    workspace->frames_left -= nearest > 0;
    request.cutoff = nearest > 0 ? fmax(frame->cutoff, workspace->reach) : frame->cutoff;
    return frame_search_begin(task, task->frame, request, 0, &frame->search, fault) &&
           structure_check_neighbours(neighbours_if_even(&frame->search.grid->space, frame->cutoff),
                                      fault);
}

static void describe_range(void *context, size_t first, size_t end, int64_t *counts, int worker) {
    const struct order_frame *frame = context;

    surroundings_describe(&frame->search, frame->cutoff, frame->nearest, first, end,
                          &frame->workspaces[worker].finder, &frame->atoms, counts);
}

static bool describe_atoms(struct order_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    int64_t counts[SURROUNDING_COUNTS] = {0};
    if (!lay_out_atoms(frame, fault) || !begin_search(frame, fault) ||
        !frame_search_count(task, &frame->search, SCHEDULE_AUTO, describe_range, frame, counts,
                            SURROUNDING_COUNTS, fault) ||
        (counts[COUNT_OUT_OF_MEMORY] > 0 && !FAIL_MEMORY(fault))) {
        return false;
    }
    if (counts[COUNT_COINCIDENT] > 0) {
        warn_of_frame(task->context->warnings, "coincident_atoms", task->frame->index,
                      "%" PRId64 " atoms of frame %" PRId64
                      " lie at the same place as another; such a bond has no direction, and is "
                      "left out of q4 and q6",
                      counts[COUNT_COINCIDENT], task->frame->index);
    }
    return true;
}

bool order_measure(const struct frame_task *task, struct order_request request,
                   struct order_workspace *workspaces, struct atom_orders *atoms,
                   struct fault *fault) {
    struct order_frame frame = {task, workspaces, &workspaces[task->subteam.worker], request.cutoff,
                                request.with_kinds_and_clusters ? surroundings_nearest(task->frame)
                                                                : 0};
    if (task->frame->atoms > 0) {
        if (!describe_atoms(&frame, fault)) {
            return false;
        }
        frame.search.cutoff = request.cutoff;
        solid_find(&frame.search, &frame.atoms, task->subteam);
        if (request.with_kinds_and_clusters) {
            frame.atoms.largest_solid =
                solid_largest_cluster(&frame.search, &frame.atoms, task->subteam);
        }
    }
    *atoms = frame.atoms;
    return CHECK_NOT_STOPPED(task->context->team, fault);
}
