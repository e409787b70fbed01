#include "core/driver/frame_state.h"

#include "core/base/common.h"
#include "core/driver/accumulators.h"
#include "core/driver/frame_group.h"
#include "core/driver/settings.h"

#include <math.h>

/* A worker's share of a group is at most so many frames, whose values stay in its cache. Frames
 * with more values than the second limit run one at a time. */
enum { MAX_GROUP_FRAMES = 1024, CACHED_VALUE_BYTES = 256 << 10, MAX_SIDE_BY_SIDE_BYTES = 8 << 20 };

struct frame_state {
    struct accumulators accumulators;
    struct group_runner runner;
    char *workspaces;
};

static const struct frame_method *method_of(const struct frame_state *state) {
    return state->accumulators.context->analysis->frame_method;
}

static void *workspace_of(const struct frame_state *state, int worker) {
    return state->workspaces +
           (size_t)worker * round_up(method_of(state)->workspace_size, CACHE_LINE);
}

void *frame_workspace(const struct frame_task *task, int worker) {
    return workspace_of(task->state, worker);
}

static void *values_of(const struct frame_task *task, const struct accumulator *accumulator) {
    return (char *)accumulator->values.data +
           task->place * accumulator->length * element_size((int)accumulator->shape.element);
}

void *frame_values(const struct frame_task *task, size_t output) {
    const struct accumulator *accumulator = task->state->accumulators.of_output[output];
    return accumulator ? values_of(task, accumulator) : NULL;
}

void *frame_terms(const struct frame_task *task, size_t sum) {
    return values_of(task, &task->state->accumulators.list[sum]);
}

int64_t *frame_histogram(const struct frame_task *task, size_t output, size_t length,
                         struct fault *fault) {
    struct histogram *own =
        &task->state->accumulators.of_output[output]->histograms[task->subteam.worker];
    return histogram_lengthen(own, length, fault) ? own->counts.data : NULL;
}

struct spool *frame_rows(const struct frame_task *task, size_t output) {
    struct accumulator *accumulator = task->state->accumulators.of_output[output];
    return accumulator ? &accumulator->spool : NULL;
}

void frame_keep_in_turn(const struct frame_task *task) {
    task->state->runner.in_turn = true;
}

static bool runs_in_turn(const struct accumulators *accumulators) {
    bool in_turn = accumulators->context->needs.shares_each_frame;
    for (size_t a = 0; a < accumulators->count; a++) {
        in_turn |= accumulators->list[a].reduction == REDUCE_ROWS;
    }
    return in_turn;
}

static size_t most_frames_in_group(const struct accumulators *accumulators) {
    size_t bytes = max_size(1, accumulators_frame_bytes(accumulators));
    size_t threads = (size_t)accumulators->context->team->threads;
    if (bytes > MAX_SIDE_BY_SIDE_BYTES || accumulators->atoms > MAX_SIDE_BY_SIDE_ATOMS) {
        return max_size(1, min_size(MAX_GROUP_FRAMES, CACHED_VALUE_BYTES / bytes));
    }
    return threads * max_size(1, min_size(MAX_GROUP_FRAMES, CACHED_VALUE_BYTES / bytes));
}

uint64_t frame_state_memory(const struct analysis_context *context, size_t atoms, int64_t frames) {
    struct accumulators accumulators;
    accumulators_list(&accumulators, context, atoms);
    size_t group =
        min_size(most_frames_in_group(&accumulators), frames > 0 ? (size_t)frames : SIZE_MAX);
    /* The means of the atoms are worked out one output at a time while they are reported. */
    size_t reported = context->needs.same_atoms ? atoms * sizeof(double) : 0;
    return accumulators_total_bytes(&accumulators) +
           group * accumulators_frame_bytes(&accumulators) + reported;
}

double frame_state_disk(const struct analysis_context *context, size_t atoms) {
    struct accumulators accumulators;
    accumulators_list(&accumulators, context, atoms);
    return (double)accumulators_series_bytes(&accumulators) /
           fmax(1, (double)context->needs.windows.length);
}

static bool analyse_frame(void *context, const struct frame *frame, size_t place,
                          struct subteam subteam, struct fault *fault) {
    struct frame_state *state = context;
    return method_of(state)->analyse(
        &(struct frame_task){frame, state->accumulators.context, subteam, state, place}, fault);
}

static void destroy(void *opaque) {
    struct frame_state *state = opaque;
    for (int worker = 0; state->workspaces && method_of(state)->free_workspace &&
                         worker < state->runner.team->threads;
         worker++) {
        method_of(state)->free_workspace(workspace_of(state, worker));
    }
    array_free(state->workspaces);
    accumulators_free(&state->accumulators);
    array_free(state);
}

static void *begin(const struct analysis_context *context, size_t atoms, const struct saved *saved,
                   struct fault *fault) {
    struct frame_state *state = array_new(1, sizeof *state);
    if (!state) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    accumulators_list(&state->accumulators, context, atoms);
    state->runner =
        (struct group_runner){context->team, analyse_frame, state,
                              runs_in_turn(&state->accumulators), context->peers != NULL};
    state->workspaces = array_new((size_t)context->team->threads,
                                  round_up(method_of(state)->workspace_size, CACHE_LINE));
    if (!(state->workspaces || FAIL_MEMORY(fault)) ||
        !accumulators_open(&state->accumulators, saved, fault)) {
        destroy(state);
        return NULL;
    }
    return state;
}

static void *create(const struct analysis_context *context, const struct frame *first,
                    const struct plan *plan, struct fault *fault) {
    (void)plan;
    return begin(context, first->atoms, NULL, fault);
}

static void *load(const struct analysis_context *context, const struct saved *saved,
                  struct fault *fault) {
    size_t atoms = (size_t)archive_get_integer(saved->archive, "atoms", 0, MAX_ATOMS);
    if (context->needs.same_atoms && atoms != context->atom_list->atoms) {
        (void)FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: it has lost atoms");
        return NULL;
    }
    return settings_load(context, saved->archive, fault) ? begin(context, atoms, saved, fault)
                                                         : NULL;
}

static double *prepare(void *opaque, size_t *count) {
    const struct frame_state *state = opaque;
    *count = group_next_length(&state->runner,
                               min_size(*count, most_frames_in_group(&state->accumulators)));
    return NULL;
}

static bool add(void *opaque, const struct frame *frames, size_t count, struct fault *fault) {
    struct frame_state *state = opaque;
    return accumulators_prepare(&state->accumulators, count, fault) &&
           group_run(&state->runner, frames, count, fault) &&
           accumulators_reduce(&state->accumulators, count, fault);
}

static int64_t frames_added(const void *state) {
    return ((const struct frame_state *)state)->accumulators.frames;
}

static double value(void *opaque) {
    const struct frame_state *state = opaque;
    return frames_added(state) > 0 ? method_of(state)->value(&state->accumulators) : NAN;
}

static bool report_all(void *opaque, bool final, struct report *report, struct fault *fault) {
    (void) final;
    const struct frame_state *state = opaque;
    const struct accumulators *accumulators = &state->accumulators;
    if (accumulators->frames == 0) {
        return FAIL(fault, FAULT_TOO_FEW_FRAMES, "no frame is done yet");
    }
    report_integer(report, "atoms", (int64_t)accumulators->atoms);
    report_integer(report, "frames", accumulators->frames);
    settings_report(accumulators->context, report);
    return (!method_of(state)->finish || method_of(state)->finish(accumulators, report, fault)) &&
           accumulators_report(accumulators, report, fault);
}

static bool save(void *opaque, struct archive *archive, struct fault *fault) {
    const struct accumulators *accumulators = &((const struct frame_state *)opaque)->accumulators;
    settings_save(accumulators->context, archive);
    archive_put_integer(archive, "atoms", (int64_t)accumulators->atoms);
    return accumulators_save(accumulators, archive, fault);
}

static bool merge(void *opaque, void *other, struct fault *fault) {
    struct frame_state *state = opaque, *later = other;
    return settings_check_same(state->accumulators.context, later->accumulators.context, fault) &&
           accumulators_merge(&state->accumulators, &later->accumulators, fault);
}

static bool clear(void *state, struct fault *fault) {
    return accumulators_clear(&((struct frame_state *)state)->accumulators, fault);
}

const struct state_method frame_state_method = {.create = create,
                                                .load = load,
                                                .destroy = destroy,
                                                .prepare = prepare,
                                                .add = add,
                                                .frames = frames_added,
                                                .value = value,
                                                .report = report_all,
                                                .save = save,
                                                .merge = merge,
                                                .clear = clear};
