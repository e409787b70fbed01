#include "core/analysis/msd/msd.h"

#include "core/base/subteam.h"
#include "core/driver/tracker.h"

#include <inttypes.h>

/* Frames wait in a backlog, since going through the history takes as long as adding many. */
enum { BACKLOG_BYTES = 16 << 20, MIN_BACKLOG = 8, MAX_BACKLOG = 256, ITEM_ATOMS = 16 << 10 };
/* A stream is planned for so many frames, and takes more memory once it passes them. */
enum { STREAM_FRAMES = 1024 };
/* A result needs two frames and two places for each atom, and the history has a row. */
enum { REPORT_BYTES_PER_ATOM = 8 * sizeof(double) };
/* The centroid of fewer atoms takes over 2% of their own diffusion with it. */
enum { FEWEST_FOR_A_CENTROID = 50 };

/* These are nanoseconds of one core, for an atom in a frame and for a byte of the history. */
static const double ATOM_COST[INSTRUCTION_SETS] = {16, 11, 9}, BYTE_COST = 3;

static const struct msd_options *options_of(const struct msd_state *state) {
    return state->context->options;
}

static bool check(const void *given, struct fault *fault) {
    struct number_list fit = ((const struct msd_options *)given)->fit;
    return fit.count == 0 || (fit.count == 2 && fit.items[0] < fit.items[1]) ||
           FAIL_INVALID(fault, "fit", "fit must be two lags, the smaller first, such as 20,100");
}

static struct needs needs(const void *options) {
    (void)options;
    return (struct needs){
        .same_atoms = "a displacement follows the same atom through all frames, so give lost=drop, "
                      "or end earlier with stop",
        .tracks = true,
        .boundary = {BOUNDARY_DEFAULT, BOUNDARY_UNWRAP, .is_fixed = true},
        .frames_in_order = "a lag reaches from any frame back to earlier ones"};
}

static size_t frame_numbers(size_t atoms) {
    return 3 * tracker_stride(atoms);
}

static size_t backlog_frames(size_t atoms) {
    return min_size(MAX_BACKLOG,
                    max_size(MIN_BACKLOG, BACKLOG_BYTES / sizeof(double) / frame_numbers(atoms)));
}

static bool plan_job(const struct analysis_context *context, const struct frame *first,
                     int64_t frames, struct plan *plan, struct fault *fault) {
    const struct msd_options *options = context->options;
    size_t atoms = first->atoms;
    if (atoms < (options->drift == DRIFT_REMOVE ? 2U : 1U)) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS, "%s",
                    atoms ? "a single atom is its own centroid, so nothing is left of its motion; "
                            "give drift=keep"
                          : "the first frame has no atoms");
    }
    if (options->drift == DRIFT_REMOVE && first->unselected > 0 && atoms < FEWEST_FOR_A_CENTROID) {
        warn(context->warnings, "few_atoms_for_drift",
             "the drift is the centroid of only the %zu atoms kept, which lowers the msd of "
             "independent ones by %.0f%%; give drift=keep, or keep all atoms and read by_type",
             atoms, 100 / (double)atoms);
    }
    uint64_t history = history_memory(atoms, frames < 0 ? STREAM_FRAMES : frames);
    size_t held = backlog_frames(atoms) + options->per_frame;
    *plan = (struct plan){history + held * frame_numbers(atoms) * sizeof(double) +
                              atoms * REPORT_BYTES_PER_ATOM,
                          1,
                          1e-9 * ATOM_COST[context->instructions] * (double)tracker_stride(atoms),
                          1e-9 * BYTE_COST * (double)history,
                          history,
                          options->per_frame ? sizeof(double) : 0};
    return true;
}

static void destroy(void *opaque) {
    struct msd_state *state = opaque;
    history_free(&state->history);
    spool_close(&state->per_frame);
    array_free(state->positions);
    array_free(state->drift);
    array_free(state->from_first);
    array_free(state->origin);
    array_free(state);
}

static void transfer(struct msd_state *state, struct archive *archive) {
    spacing_transfer(&state->spacing, archive);
    rotation_transfer(&state->rotation, state->history.frames, archive);
    if (state->origin) {
        archive_transfer(archive, "origin", ELEMENT_DOUBLE, state->origin,
                         frame_numbers(state->history.atoms));
    }
}

static bool open_state(struct msd_state *state, const struct saved *saved, struct fault *fault) {
    size_t atoms = state->context->atom_list->atoms;
    bool has_series = options_of(state)->per_frame;
    if (atoms == 0) {
        return FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: it has no atoms");
    }
    state->most_frames = backlog_frames(atoms);
    state->positions = array_new(state->most_frames, frame_numbers(atoms) * sizeof(double));
    state->drift = array_new(state->most_frames, sizeof *state->drift);
    state->from_first = array_new(state->most_frames, sizeof(double));
    state->origin = has_series ? array_new(frame_numbers(atoms), sizeof(double)) : NULL;
    state->per_frame = (struct spool){"per_frame", "d", 1};
    if (!state->positions || !state->drift || !state->from_first ||
        (has_series && !state->origin)) {
        return FAIL_MEMORY(fault);
    }
    if (!history_open(&state->history, state->context, saved, fault)) {
        return false;
    }
    if (saved) {
        transfer(state, saved->archive);
    }
    return !has_series || spool_begin(&state->per_frame, state->context, saved, fault);
}

static void *load(const struct analysis_context *context, const struct saved *saved,
                  struct fault *fault) {
    struct msd_state *state = array_new(1, sizeof *state);
    if (!state) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    state->context = context;
    if (!open_state(state, saved, fault)) {
        destroy(state);
        return NULL;
    }
    return state;
}

static void *create(const struct analysis_context *context, const struct frame *first,
                    const struct plan *plan, struct fault *fault) {
    (void)first;
    (void)plan;
    return load(context, NULL, fault);
}

static size_t backlog_room(const struct msd_state *state) {
    return min_size(state->most_frames, history_room(&state->history)) - state->waiting;
}

static double *prepare(void *opaque, size_t *count) {
    const struct msd_state *state = opaque;
    *count = min_size(*count, backlog_room(state));
    return state->positions + state->waiting * frame_numbers(state->history.atoms);
}

static void empty_backlog(struct msd_state *state) {
    if (state->waiting > 0) {
        history_add(&state->history, state->positions, (const double(*)[3])state->drift,
                    state->waiting);
    }
    state->waiting = 0;
}

/* The padding is zeros. Several sums side by side are faster than one, and keep a fixed order. */
static double mean_of(const double *values, size_t atoms) {
    double sums[TRACKER_PADDING] = {0}, sum = 0;
    for (size_t first = 0; first < atoms; first += TRACKER_PADDING) {
        for (size_t k = 0; k < TRACKER_PADDING; k++) {
            sums[k] += values[first + k];
        }
    }
    for (size_t k = 0; k < TRACKER_PADDING; k++) {
        sum += sums[k];
    }
    return sum / (double)atoms;
}

static void survey_frame(const struct msd_state *state, size_t frame) {
    const struct msd_options *options = options_of(state);
    size_t atoms = state->history.atoms, stride = tracker_stride(atoms);
    double *positions = state->positions + frame * frame_numbers(atoms), squares = 0;
    if (options->dimensions == 2) {
        memset(positions + 2 * stride, 0, stride * sizeof *positions);
    }
    for (size_t c = 0; c < 3; c++) {
        double drift = options->drift == DRIFT_REMOVE ? mean_of(positions + c * stride, atoms) : 0;
        state->drift[frame][c] = drift;
        for (size_t k = c * stride; state->origin && k < c * stride + atoms; k++) {
            if (state->history.frames == 0 && frame == 0) {
                state->origin[k] = positions[k] - drift;
            }
            double step = positions[k] - drift - state->origin[k];
            squares += step * step;
        }
    }
    state->from_first[frame] = squares / (double)atoms;
}

struct frame_survey {
    const struct msd_state *state;
    size_t first, end, per_item;
};

static void survey_frames(void *context, size_t item, int worker) {
    (void)worker;
    const struct frame_survey *survey = context;
    size_t first = survey->first + item * survey->per_item;
    for (size_t frame = first; frame < min_size(survey->end, first + survey->per_item); frame++) {
        survey_frame(survey->state, frame);
    }
}

static bool add(void *opaque, const struct frame *frames, size_t count, struct fault *fault) {
    struct msd_state *state = opaque;
    const struct analysis_context *context = state->context;
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        spacing_add(&state->spacing, frame);
        if (!atom_list_has_same_types(context->atom_list, frame)) {
            warn(context->warnings, "types_changed",
                 "atoms have other types in frame %" PRId64 "; by_type uses those of the first "
                 "frame. If they are listed in another order, the displacements are wrong",
                 frame->index);
        }
    }
    size_t first = state->waiting;
    struct frame_survey survey = {state, first, first + count,
                                  divide_up(ITEM_ATOMS, state->history.atoms)};
    /* The run's first frame sets the origin, which the others need. */
    if (state->history.frames == 0 && first == 0) {
        survey_frame(state, survey.first++);
    }
    team_for(context->team, divide_up(survey.end - survey.first, survey.per_item), survey_frames,
             &survey);
    for (size_t atoms = state->history.atoms; state->waiting < survey.end; state->waiting++) {
        rotation_add(&state->rotation, state->history.frames + (int64_t)state->waiting,
                     state->positions + state->waiting * frame_numbers(atoms), atoms);
    }
    if (!history_make_room(&state->history, fault)) {
        return false;
    }
    if (backlog_room(state) == 0) {
        empty_backlog(state);
    }
    return CHECK_NOT_STOPPED(context->team, fault) &&
           (!state->origin ||
            spool_append(&state->per_frame, state->from_first + first, count, fault));
}

static int64_t frames_added(const void *opaque) {
    const struct msd_state *state = opaque;
    return state->history.frames + (int64_t)state->waiting;
}

static double value(void *opaque) {
    empty_backlog(opaque);
    struct lag_history *history = &((struct msd_state *)opaque)->history;
    int64_t lags[MAX_LAGS];
    size_t count = history_lags(history, lags);
    if (count == 0) {
        return NAN;
    }
    const double *of_atom = history_means(history, lags[count - 1]);
    double sum = 0;
    for (size_t atom = 0; atom < history->atoms; atom++) {
        sum += of_atom[atom];
    }
    return sum / (double)history->atoms;
}

static bool report(void *state, bool final, struct report *into, struct fault *fault) {
    (void) final;
    empty_backlog(state);
    return msd_report(state, into, fault);
}

static bool save(void *opaque, struct archive *archive, struct fault *fault) {
    struct msd_state *state = opaque;
    empty_backlog(state);
    history_save(&state->history, archive);
    transfer(state, archive);
    return !state->origin || spool_save(&state->per_frame, archive, fault);
}

static const struct state_method method = {.create = create,
                                           .load = load,
                                           .destroy = destroy,
                                           .prepare = prepare,
                                           .add = add,
                                           .frames = frames_added,
                                           .value = value,
                                           .report = report,
                                           .save = save};

const struct analysis msd_analysis = {.name = "msd",
                                      .parameters = msd_parameters,
                                      .options_size = sizeof(struct msd_options),
                                      .outputs = msd_outputs,
                                      .views = &msd_views,
                                      .check = check,
                                      .needs = needs,
                                      .plan = plan_job,
                                      .state_method = &method};
