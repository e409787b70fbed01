#include "core/analysis/structure/cutoff.h"
#include "core/analysis/structure/plan.h"
#include "core/analysis/structure/solid.h"
#include "core/analysis/structure/values.h"
#include "core/driver/accumulators.h"
#include "core/driver/frame_search.h"
#include "core/neighbours/cost.h"

#include <inttypes.h>

/* The reach changes slowly and affects only the speed, so it is measured this seldom. */
enum { FRAMES_PER_REACH = 64 };

struct structure_workspace {
    struct bond_finder finder;
    struct storage atoms, sums;
    double reach;
    size_t frames;
};

static void free_workspace(void *opaque) {
    struct structure_workspace *workspace = opaque;
    bond_finder_free(&workspace->finder);
    storage_free(&workspace->atoms);
    storage_free(&workspace->sums);
}

static struct needs needs(const void *given) {
    const struct structure_options *options = given;
    bool follows_atoms = options->per_atom || options->per_atom_per_frame;
    return (struct needs){
        .same_atoms =
            follows_atoms ? "values for each atom need the same atoms in every frame" : NULL,
        .species = true,
        .windows = {options->every, "every"},
        .whole_frames = "a solid cluster may reach through the whole frame"};
}

struct structure_frame {
    const struct frame_task *task;
    struct structure_workspace *workspace;
    double cutoff;
    struct search_task search;
    struct atom_orders atoms;
};

static bool lay_out_atoms(struct structure_frame *frame, struct fault *fault) {
    size_t count = frame->task->frame->atoms;
    struct atom_orders *atoms = &frame->atoms;
    if (!storage_reserve(&frame->workspace->atoms, count * ORDER_BYTES_PER_ATOM, fault)) {
        return false;
    }
    atoms->orientation = frame->workspace->atoms.data;
    atoms->order = (struct bond_order *)(atoms->orientation + count);
    atoms->parent = (uint32_t *)(atoms->order + count);
    atoms->kind = (uint8_t *)(atoms->parent + count);
    atoms->solid = (bool *)(atoms->kind + count);
    return true;
}

static bool begin_search(struct structure_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    struct structure_workspace *workspace = frame->workspace;
    struct grid_request request = {.cutoff_name = "cutoff"};
    size_t nearest = surroundings_nearest(task->frame);
    if (nearest > 0 && workspace->frames++ % FRAMES_PER_REACH == 0) {
        if (!frame_search_begin(task, task->frame, request, nearest, &frame->search, fault)) {
            return false;
        }
        workspace->reach =
            cutoff_reaching_nearest(&frame->search, nearest, &workspace->finder.found);
    }
    request.cutoff = fmax(frame->cutoff, workspace->reach);
    return frame_search_begin(task, task->frame, request, 0, &frame->search, fault) &&
           structure_check_neighbours(neighbours_if_even(&frame->search.grid->space, frame->cutoff),
                                      fault);
}

static void describe_range(void *context, size_t first, size_t end, int64_t *counts, int worker) {
    const struct structure_frame *frame = context;
    struct structure_workspace *own = frame_workspace(frame->task, worker);
    surroundings_describe(&frame->search, frame->cutoff, first, end, &own->finder, &frame->atoms,
                          counts);
}

static bool analyse_atoms(struct structure_frame *frame, size_t *largest_solid,
                          struct fault *fault) {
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
    frame->search.cutoff = frame->cutoff;
    *largest_solid = solid_find(&frame->search, &frame->atoms, task->subteam);
    return CHECK_NOT_STOPPED(task->context->team, fault);
}

static bool analyse(const struct frame_task *task, struct fault *fault) {
    const struct structure_options *options = task->context->options;
    struct structure_frame frame = {task, frame_workspace(task, task->subteam.worker),
                                    options->cutoff};
    size_t largest_solid = 0;
    if (task->frame->atoms == 0) {
        warn_of_frame(task->context->warnings, "empty_frame", task->frame->index,
                      "frame %" PRId64 " has no atoms, and adds nothing to the means",
                      task->frame->index);
    } else if (!analyse_atoms(&frame, &largest_solid, fault)) {
        return false;
    }
    return structure_write_values(task, &frame.atoms, largest_solid, &frame.workspace->sums, fault);
}

static double mean_of(const struct accumulators *accumulators, size_t quantity) {
    return accumulator_mean(accumulators, accumulators->of_output[STRUCTURE_MEAN + quantity], 0);
}

static double solid_share(const struct accumulators *accumulators) {
    return mean_of(accumulators, QUANTITY_SOLID);
}

static bool finish(const struct accumulators *accumulators, struct report *report,
                   struct fault *fault) {
    (void)report;
    const struct analysis_context *context = accumulators->context;
    if (isnan(solid_share(accumulators))) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS, "no frame has an atom");
    }
    warnings_withdraw(context->warnings, "no_neighbours");
    if (isnan(mean_of(accumulators, QUANTITY_Q6))) {
        warn(context->warnings, "no_neighbours",
             "no atom has a neighbour within the cutoff of %g, so q4 and q6 are null and nothing "
             "is solid; check the cutoff against the file's unit of length",
             ((const struct structure_options *)context->options)->cutoff);
    }
    return true;
}

static const struct frame_method method = {.settings = (const char *const[]){"cutoff", NULL},
                                           .workspace_size = sizeof(struct structure_workspace),
                                           .free_workspace = free_workspace,
                                           .analyse = analyse,
                                           .value = solid_share,
                                           .finish = finish};

const struct analysis structure_analysis = {.name = "structure",
                                            .parameters = structure_parameters,
                                            .options_size = sizeof(struct structure_options),
                                            .outputs = structure_outputs,
                                            .views = &structure_views,
                                            .check = structure_check,
                                            .needs = needs,
                                            .plan = structure_plan,
                                            .frame_method = &method};
