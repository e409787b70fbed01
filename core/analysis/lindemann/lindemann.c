#include "core/analysis/lindemann/lindemann.h"

#include "core/analysis/lindemann/plan.h"
#include "core/analysis/lindemann/result.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct lindemann {
    const struct analysis_context *context;
    struct layout layout;

    struct pair_set pairs;
    struct backlog backlog;
    struct moments moments;
    struct averages averages;
    struct segment_list segments;
    bool ramp_had_ended; /* The run that was loaded ended with the same `temperature`. */
    struct fault fault;  /* The first fault is kept, since rows that were not written are lost. */
};

static bool check(const void *given, struct fault *fault) {
    const struct lindemann_options *options = given;
    if (options->every > 1 && !options->per_frame && !options->per_atom_per_frame) {
        return FAIL_INVALID(fault, "every",
                            "every thins per_frame and per_atom_per_frame, and neither is asked "
                            "for; to use fewer frames, give step");
    }
    if (options->per_atom_per_window && options->window == 0) {
        return FAIL_INVALID(fault, "per_atom_per_window",
                            "per_atom_per_window gives a row for each window, so it needs window");
    }
    if (options->temperature.count == 0) {
        return true;
    }
    if (options->temperature.count != 2) {
        return FAIL_INVALID(fault, "temperature",
                            "temperature must be two numbers, for the first and the last frame "
                            "used, such as 300,1200");
    }
    return options->window > 0 ||
           FAIL_INVALID(fault, "temperature", "temperature labels windows, so it needs window");
}

static struct needs needs(const void *given) {
    const struct lindemann_options *options = given;
    bool has_series = options->per_frame || options->per_atom_per_frame;
    return (struct needs){
        .same_atoms = "the Lindemann index follows the same atoms through all frames, so keep "
                      "those that stay with ids, or end earlier with stop",
        .tracks = true,
        /* A particle has a centroid, and so shells, only when it is in one piece. */
        .boundary = {options->boundary,
                     options->cutoff != 0 ? BOUNDARY_MINIMUM_IMAGE : BOUNDARY_UNWRAP,
                     options->shells > 0},
        .windows = {options->window, "window"},
        .frames_in_order =
            has_series ? "each entry of per_frame and per_atom_per_frame covers all earlier frames"
                       : NULL};
}

static void destroy(void *opaque) {
    struct lindemann *state = opaque;
    averages_free(&state->averages);
    moments_free(&state->moments);
    backlog_free(&state->backlog);
    pair_set_free(&state->pairs);
    free(state);
}

static struct lindemann *allocate(const struct analysis_context *context, struct fault *fault) {
    struct lindemann *state = calloc(1, sizeof *state);
    if (state || FAIL_MEMORY(fault)) {
        state->context = context;
    }
    return state;
}

static void *keep_if(bool ok, struct lindemann *state) {
    if (state && !ok) {
        destroy(state);
    }
    return ok ? state : NULL;
}

/* Lists the pairs that are near in the first frame, by the distances that the boundary gives. */
static bool list_near_pairs(struct lindemann *state, const struct frame *first,
                            struct fault *fault) {
    struct layout *layout = &state->layout;
    const struct analysis_context *context = state->context;
    struct frame seen = *first;
    seen.cell.periodic = layout->nearest_image ? first->cell.periodic : AXES_NONE;
    if (!pair_set_find(&state->pairs, &seen, layout->options->cutoff, context, fault)) {
        return false;
    }
    layout->listed = state->pairs.count;
    layout_complete(layout, context);
    return lindemann_check_fits(layout, context, fault);
}

static bool allocate_parts(struct lindemann *state, const struct saved *saved,
                           struct fault *fault) {
    return backlog_init(&state->backlog, &state->layout, state->context, fault) &&
           moments_init(&state->moments, &state->layout, &state->pairs, state->context, fault) &&
           averages_init(&state->averages, &state->layout, &state->pairs, state->context, saved,
                         fault);
}

static void *create(const struct analysis_context *context, const struct frame *first,
                    const struct plan *plan, struct fault *fault) {
    struct lindemann *state = allocate(context, fault);
    if (!state) {
        return NULL;
    }
    state->layout = (struct layout){.atoms = first->atoms, .passes = plan->passes};
    layout_complete(&state->layout, context);
    return keep_if((state->layout.options->cutoff == 0 || list_near_pairs(state, first, fault)) &&
                       allocate_parts(state, NULL, fault),
                   state);
}

static int64_t frames_added(const void *opaque) {
    const struct lindemann *state = opaque;
    return state->moments.frames + (int64_t)state->backlog.count;
}

static bool fold_segments(struct lindemann *state, struct fault *fault) {
    const struct segment_list *list = &state->segments;
    if (list->count > 0 && state->fault.code == FAULT_NONE) {
        moments_run(&state->moments, &state->backlog, list);
        if (team_aborted(state->context->team)) {
            fault_set(&state->fault, FAULT_CONFLICT, NULL, 0, "the job was stopped");
        } else {
            averages_enter(&state->averages, &state->moments, &state->backlog, list, &state->fault);
        }
        if (!list->is_preview) {
            backlog_drop(&state->backlog, list->frames);
        }
    }
    if (state->fault.code != FAULT_NONE) {
        *fault = state->fault;
    }
    return state->fault.code == FAULT_NONE;
}

static bool fold_whole_segments(struct lindemann *state, struct fault *fault) {
    segments_whole(&state->segments, &state->layout, state->moments.frames, state->backlog.count);
    return fold_segments(state, fault);
}

static bool fold_all(struct lindemann *state, bool is_preview, struct fault *fault) {
    if (!fold_whole_segments(state, fault)) {
        return false;
    }
    segments_rest(&state->segments, &state->layout, state->moments.frames, state->backlog.count,
                  is_preview);
    return fold_segments(state, fault);
}

static void warn_if_ramp_grows(const struct lindemann *state) {
    if (state->ramp_had_ended) {
        warn(state->context->warnings, "ramp_stretched",
             "temperature is that of an earlier job, but now spans the frames of all parts; if it "
             "was for that job's frames alone, give the ends of the whole ramp");
    }
}

/* Returns how many frames the backlog holds when it is full of whole segments. */
static size_t full_backlog(struct lindemann *state) {
    segments_whole(&state->segments, &state->layout, state->moments.frames,
                   state->layout.backlog_frames);
    return state->segments.frames;
}

static double *prepare(void *opaque, size_t *count) {
    struct lindemann *state = opaque;
    *count = min_size(*count, full_backlog(state) - state->backlog.count);
    return backlog_end(&state->backlog);
}

static bool add(void *opaque, const struct frame *frames, size_t count, struct fault *fault) {
    struct lindemann *state = opaque;
    warn_if_ramp_grows(state);
    for (const struct frame *frame = frames; frame < frames + count; frame++) {
        if (!atom_list_has_same_types(state->context->atom_list, frame)) {
            warn(state->context->warnings, "types_changed",
                 "atoms have other types in frame %" PRId64
                 "; by_type uses those of the first frame. If types should not change, the atoms "
                 "are listed in another order and the index is wrong",
                 frame->index);
        }
    }
    backlog_add(&state->backlog, frames, count);
    return state->backlog.count < full_backlog(state) || fold_whole_segments(state, fault);
}

static bool check_frames(const struct lindemann *state, bool final, struct fault *fault) {
    int64_t frames = frames_added(state), window = state->layout.options->window;
    if (frames < 2) {
        return FAIL(fault, FAULT_TOO_FEW_FRAMES,
                    "the Lindemann index measures how distances vary, so it needs at least 2 "
                    "frames, and there is %s",
                    frames ? "only one" : "none");
    }
    if (final && window > frames) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "window",
                              "window is %" PRId64 ", which is longer than the run of %" PRId64
                              " frames used; 20 or more windows show a transition well",
                              window, frames);
    }
    return true;
}

static bool next_pass(void *opaque, struct fault *fault) {
    struct lindemann *state = opaque;
    if (!check_frames(state, true, fault) || !fold_all(state, true, fault)) {
        return false;
    }
    state->backlog.count = 0;
    moments_start_pass(&state->moments, ++state->averages.pass);
    return true;
}

static bool summarise(struct lindemann *state, struct fault *fault) {
    return (state->fault.code == FAULT_NONE &&
            state->averages.summary.frames == frames_added(state)) ||
           fold_all(state, true, fault);
}

static double value(void *opaque) {
    struct lindemann *state = opaque;
    struct fault fault;
    return frames_added(state) >= 2 && summarise(state, &fault) ? state->averages.summary.index
                                                                : NAN;
}

static bool report(void *opaque, bool final, struct report *into, struct fault *fault) {
    struct lindemann *state = opaque;
    return check_frames(state, final, fault) && summarise(state, fault) &&
           lindemann_report(&state->averages, state->context, final, into, fault);
}

static bool save(void *opaque, struct archive *archive, struct fault *fault) {
    struct lindemann *state = opaque;
    if (!fold_whole_segments(state, fault)) {
        return false;
    }
    archive_put_integer(archive, "passes", state->layout.passes);
    struct number_list ramp = state->layout.options->temperature;
    archive_put(archive, "temperature", ELEMENT_DOUBLE, ramp.items, ramp.count);
    archive_put_number(archive, "cutoff", state->layout.options->cutoff);
    pair_set_save(&state->pairs, archive);
    moments_save(&state->moments, archive);
    backlog_save(&state->backlog, archive);
    return averages_save(&state->averages, archive, fault);
}

static bool has_same_ramp(const struct lindemann_options *options, struct archive *archive) {
    double ends[2];
    if (options->temperature.count != 2 || archive_count(archive, "temperature") != 2) {
        return false;
    }
    archive_get(archive, "temperature", ELEMENT_DOUBLE, ends, 2);
    return ends[0] == options->temperature.items[0] && ends[1] == options->temperature.items[1];
}

/* Only files from before `auto` lack the cutoff, and their jobs give it as a number. */
static bool load_cutoff(struct lindemann_options *options, struct archive *archive,
                        struct fault *fault) {
    if (options->cutoff != AUTOMATIC) {
        return true;
    }
    options->cutoff = archive_count(archive, "cutoff") ? archive_get_number(archive, "cutoff") : 0;
    return options->cutoff > 0 ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                          "cutoff is auto, but the earlier part has no cutoff to take over");
}

static void *load(const struct analysis_context *context, const struct saved *saved,
                  struct fault *fault) {
    const struct lindemann_options *options = context->options;
    struct archive *archive = saved->archive;
    struct lindemann *state =
        load_cutoff(context->options, archive, fault) ? allocate(context, fault) : NULL;
    if (!state) {
        return NULL;
    }
    struct layout *layout = &state->layout;
    *layout = (struct layout){.atoms = context->atom_list->atoms,
                              .listed = archive_count(archive, "pairs.atoms") / 2,
                              .passes = archive_get_integer(archive, "passes", 1, INT32_MAX)};
    layout_complete(layout, context);
    if (!archive_check(archive, fault) || !pair_set_load(&state->pairs, layout, archive, fault) ||
        !allocate_parts(state, saved, fault)) {
        return keep_if(false, state);
    }
    moments_start_pass(&state->moments, state->averages.pass);
    moments_load(&state->moments, archive);
    state->ramp_had_ended = saved->finished && has_same_ramp(options, archive);
    if (!has_same_ramp(options, archive)) {
        warnings_withdraw(context->warnings, "ramp_stretched");
    }
    size_t most_waiting = layout_segment_after(layout, state->moments.frames) - 1;
    return keep_if(backlog_load(&state->backlog, most_waiting, archive, fault), state);
}

static bool merge(void *opaque, void *other, struct fault *fault) {
    struct lindemann *state = opaque, *later = other;
    if (!pair_set_check_same(&state->pairs, &later->pairs, fault) ||
        !fold_all(state, false, fault)) {
        return false;
    }
    if (memcmp(state->context->atom_list->type, later->context->atom_list->type,
               state->layout.atoms * sizeof(type_code)) != 0) {
        warn(state->context->warnings, "types_changed",
             "the parts give the atoms different types; by_type uses those of the first");
    }
    warn_if_ramp_grows(state);
    backlog_take(&state->backlog, &later->backlog);
    moments_merge(&state->moments, &later->moments);
    return averages_merge(&state->averages, &later->averages, fault);
}

static bool clear(void *opaque, struct fault *fault) {
    struct lindemann *state = opaque;
    state->backlog.count = 0;
    moments_start_pass(&state->moments, 0);
    return averages_clear(&state->averages, state->context->folder, fault);
}

static const struct state_method method = {.create = create,
                                           .load = load,
                                           .destroy = destroy,
                                           .prepare = prepare,
                                           .add = add,
                                           .next_pass = next_pass,
                                           .frames = frames_added,
                                           .value = value,
                                           .report = report,
                                           .save = save,
                                           .merge = merge,
                                           .clear = clear};

const struct analysis lindemann_analysis = {.name = "lindemann",
                                            .outputs = lindemann_outputs,
                                            .views = &lindemann_views,
                                            .parameters = lindemann_parameters,
                                            .options_size = sizeof(struct lindemann_options),
                                            .check = check,
                                            .needs = needs,
                                            .plan = lindemann_plan,
                                            .state_method = &method};
