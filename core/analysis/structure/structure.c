#include "core/analysis/structure/order.h"
#include "core/analysis/structure/plan.h"
#include "core/analysis/structure/values.h"
#include "core/driver/accumulators.h"

#include <inttypes.h>

static void free_workspace(void *workspace) {
    order_workspace_free(workspace);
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

static bool analyse(const struct frame_task *task, struct fault *fault) {
    const struct structure_options *options = task->context->options;
    struct order_workspace *workspaces = frame_workspace(task, 0);
    struct atom_orders atoms;
    if (task->frame->atoms == 0) {
        warn_of_frame(task->context->warnings, "empty_frame", task->frame->index,
                      "frame %" PRId64 " has no atoms, and adds nothing to the means",
                      task->frame->index);
    }
    return order_measure(task,
                         (struct order_request){options->cutoff, .with_kinds_and_clusters = true},
                         workspaces, &atoms, fault) &&
           structure_write_values(task, &atoms, &workspaces[task->subteam.worker].sums, fault);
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
                                           .workspace_size = sizeof(struct order_workspace),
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
