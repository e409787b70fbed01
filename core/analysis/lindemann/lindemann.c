#include "core/analysis/lindemann/lindemann.h"

#include "core/analysis/lindemann/plan.h"
#include "core/analysis/lindemann/result.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

struct lindemann {
    const struct analysis_context *context;
    struct layout layout;
    struct atom_list atom_list;
    struct pair_set pairs;
    struct backlog backlog;
    struct moments moments;
    struct averages averages;
    struct segment_list schedule;
    bool ramp_had_ended; /* the run that was loaded ended with the same `temperature` */
    struct fault fault;  /* rows that could not be written are lost, even if only `value` saw it */
};

static bool check(const void *given, struct fault *fault) {
    const struct lindemann_options *options = given;
    if (options->every > 1 && !options->per_frame && !options->per_atom_per_frame) {
        return FAIL_INVALID(fault, "every",
                            "every thins per_frame and per_atom_per_frame, and neither is asked "
                            "for; to use fewer frames, give step");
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

static bool wants_unwrapped(const void *given, const struct read_options *read) {
    const struct lindemann_options *options = given;
    /* Shells need the atoms in one piece, even where distances go by the nearest image. */
    bool whole =
        options->shells > 0 || (options->boundary == BOUNDARY_DEFAULT && options->cutoff == 0);
    return options->boundary == BOUNDARY_UNWRAP ||
           (whole && options->boundary != BOUNDARY_NONE && read->periodic != AXES_NONE);
}

static void destroy(void *opaque) {
    struct lindemann *state = opaque;
    averages_free(&state->averages);
    moments_free(&state->moments);
    backlog_free(&state->backlog);
    pair_set_free(&state->pairs);
    atom_list_free(&state->atom_list);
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

/* Leaves the frame in the backlog's first place, and the unwrapper at it, but adds nothing. */
static bool place_first(struct lindemann *state, const struct frame *first, struct fault *fault) {
    bool ok = backlog_add(&state->backlog, first, 1, fault);
    backlog_rewind(&state->backlog);
    return ok;
}

/* The pairs that are near in the first frame, by the distances that the boundary gives. */
static bool list_near_pairs(struct lindemann *state, const struct frame *first,
                            struct fault *fault) {
    struct layout *layout = &state->layout;
    const struct analysis_context *context = state->context;
    struct frame placed = *first;
    if (!layout->nearest_image) {
        if (!place_first(state, first, fault)) {
            return false;
        }
        for (size_t axis = 0; axis < 3; axis++) {
            placed.position[axis] = state->backlog.positions + axis * layout->stride;
        }
        placed.cell.periodic = AXES_NONE;
    }
    if (!pair_set_find(&state->pairs, &placed, layout->options->cutoff, context, fault)) {
        return false;
    }
    layout->listed = state->pairs.count;
    layout_complete(layout, layout->options, context->team->threads);
    return lindemann_check_fits(layout, context, fault);
}

static void warn_of_first_frame(const struct lindemann *state, const struct frame *first) {
    const struct layout *layout = &state->layout;
    struct warnings *warnings = state->context->warnings;
    if (layout->boundary != BOUNDARY_NONE && layout->periodic == AXES_NONE &&
        !(layout->boundary == BOUNDARY_UNWRAP && first->unwrapped)) {
        warn(warnings, "no_periodic_axis",
             "boundary=%s has no effect, since no axis is periodic; give cell if one should be",
             boundary_names[layout->boundary]);
    }
    if (first->order_is_unsure) {
        warn(warnings, "no_atom_ids",
             "the file has no id column, and its writer may list the atoms in another order in "
             "each frame, which inflates the index; dump the ids too");
    }
}

static void *create(const void *options, const struct frame *first, const struct plan *plan,
                    const struct analysis_context *context, struct fault *fault) {
    struct lindemann *state = allocate(context, fault);
    if (!state || !layout_settle(&state->layout, options, first, fault)) {
        return keep_if(false, state);
    }
    struct layout *layout = &state->layout;
    layout->passes = plan->passes;
    layout_complete(layout, options, context->team->threads);
    warn_of_first_frame(state, first);
    return keep_if(atom_list_init(&state->atom_list, first, fault) &&
                       backlog_init(&state->backlog, layout, context, fault) &&
                       (!context->parts_adjoin || place_first(state, first, fault)) &&
                       (layout->options->cutoff == 0 || list_near_pairs(state, first, fault)) &&
                       moments_init(&state->moments, layout, &state->pairs, context, fault) &&
                       averages_init(&state->averages, layout, &state->pairs, context, NULL, fault),
                   state);
}

static int64_t frames_added(const struct lindemann *state) {
    return state->moments.frames + (int64_t)state->backlog.count;
}

static bool run_schedule(struct lindemann *state, struct fault *fault) {
    const struct segment_list *schedule = &state->schedule;
    if (schedule->count > 0 && state->fault.code == FAULT_NONE) {
        moments_run(&state->moments, &state->backlog, schedule);
        if (team_aborted(state->context->team)) {
            fault_set(&state->fault, FAULT_CONFLICT, NULL, 0, "the job was stopped");
        } else {
            averages_enter(&state->averages, &state->moments, &state->backlog, schedule,
                           &state->fault);
        }
        if (!schedule->is_preview) {
            backlog_drop(&state->backlog, schedule->frames);
        }
    }
    if (state->fault.code != FAULT_NONE) {
        *fault = state->fault;
    }
    return state->fault.code == FAULT_NONE;
}

static bool fold_whole_segments(struct lindemann *state, struct fault *fault) {
    segments_whole(&state->schedule, &state->layout, state->moments.frames, state->backlog.count);
    return run_schedule(state, fault);
}

static bool fold_all(struct lindemann *state, bool is_preview, struct fault *fault) {
    if (!fold_whole_segments(state, fault)) {
        return false;
    }
    segments_rest(&state->schedule, &state->layout, state->moments.frames, state->backlog.count,
                  is_preview);
    return run_schedule(state, fault);
}

static void warn_if_ramp_grows(const struct lindemann *state) {
    if (state->ramp_had_ended) {
        warn(state->context->warnings, "ramp_stretched",
             "temperature is that of an earlier job, but now spans the frames of all parts; if it "
             "was for that job's frames alone, give the ends of the whole ramp");
    }
}

/* Takes the frames that the backlog has room for, and leaves the schedule of a full backlog. */
static bool place_frames(struct lindemann *state, const struct frame *frames, size_t count,
                         size_t *taken, struct fault *fault) {
    segments_whole(&state->schedule, &state->layout, state->moments.frames,
                   state->layout.backlog_frames);
    *taken = min_size(count, state->schedule.frames - state->backlog.count);
    for (const struct frame *frame = frames; frame < frames + *taken; frame++) {
        if (!atom_list_check(&state->atom_list, frame,
                             "the Lindemann index follows the same atoms through all frames, so "
                             "keep those that stay with ids, or end earlier with stop",
                             fault)) {
            return false;
        }
        if (!atom_list_has_same_types(&state->atom_list, frame)) {
            warn(state->context->warnings, "types_changed",
                 "atoms have other types in frame %" PRId64
                 "; by_type uses those of the first frame. If types should not change, the atoms "
                 "are listed in another order and the index is wrong",
                 frame->index);
        }
    }
    return backlog_add(&state->backlog, frames, *taken, fault);
}

static bool add(void *opaque, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault) {
    struct lindemann *state = opaque;
    warn_if_ramp_grows(state);
    return place_frames(state, frames, count, taken, fault) &&
           (state->backlog.count < state->schedule.frames || fold_whole_segments(state, fault));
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
    backlog_rewind(&state->backlog);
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
           lindemann_report(&state->averages, &state->atom_list, state->context, final, into,
                            fault);
}

static bool save(void *opaque, struct archive *archive, struct fault *fault) {
    struct lindemann *state = opaque;
    if (!fold_whole_segments(state, fault)) {
        return false;
    }
    atom_list_save(&state->atom_list, archive);
    layout_save(&state->layout, archive);
    struct number_list ramp = state->layout.options->temperature;
    archive_put(archive, "temperature", ELEMENT_DOUBLE, ramp.items, ramp.count);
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

static void *load(const void *options, const struct saved *saved,
                  const struct analysis_context *context, struct fault *fault) {
    struct lindemann *state = allocate(context, fault);
    if (!state || !atom_list_load(&state->atom_list, saved, fault)) {
        return keep_if(false, state);
    }
    struct layout *layout = &state->layout;
    struct archive *archive = saved->archive;
    layout_load(layout, state->atom_list.atoms, archive);
    if (!archive_check(archive, fault)) {
        return keep_if(false, state);
    }
    layout_complete(layout, options, context->team->threads);
    if (!pair_set_load(&state->pairs, layout, archive, fault) ||
        !backlog_init(&state->backlog, layout, context, fault) ||
        !moments_init(&state->moments, layout, &state->pairs, context, fault) ||
        !averages_init(&state->averages, layout, &state->pairs, context, saved, fault)) {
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

static bool check_mergeable(const struct lindemann *state, const struct lindemann *later,
                            struct fault *fault) {
    int64_t window = state->layout.options->window;
    if (state->layout.has_series) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                              "each entry of per_frame and per_atom_per_frame covers all earlier "
                              "frames, so parts with them cannot be merged; use continue_from");
    }
    if (window > 0 && frames_added(state) % window != 0) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                              "a part ends after %" PRId64 " frames, inside a window of %" PRId64
                              "; cut the parts at whole windows, or use continue_from",
                              frames_added(state), window);
    }
    return atom_list_check_same(&state->atom_list, &later->atom_list, fault) &&
           layout_check_same(&state->layout, &later->layout, fault) &&
           pair_set_check_same(&state->pairs, &later->pairs, fault);
}

static bool merge(void *opaque, void *other, struct fault *fault) {
    struct lindemann *state = opaque, *later = other;
    if (frames_added(state) == 0 || frames_added(later) == 0) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "merge", "a part has no frames");
    }
    if (!check_mergeable(state, later, fault) || !fold_all(state, false, fault) ||
        !backlog_join(&state->backlog, &later->backlog, &state->atom_list, fault)) {
        return false;
    }
    if (memcmp(state->atom_list.type, later->atom_list.type,
               state->atom_list.atoms * sizeof(type_code)) != 0) {
        warn(state->context->warnings, "types_changed",
             "the parts give the atoms different types; by_type uses those of the first");
    }
    warn_if_ramp_grows(state);
    moments_merge(&state->moments, &later->moments);
    return averages_merge(&state->averages, &later->averages, fault);
}

static struct split_needs split_needs(const void *given) {
    const struct lindemann_options *options = given;
    bool has_series = options->per_frame || options->per_atom_per_frame;
    return (struct split_needs){
        has_series ? "each entry of per_frame and per_atom_per_frame covers all earlier frames"
                   : NULL,
        options->window};
}

static bool forget(void *opaque, struct fault *fault) {
    struct lindemann *state = opaque;
    backlog_rewind(&state->backlog);
    state->backlog.counts_from_zero = !state->context->parts_guess;
    moments_start_pass(&state->moments, 0);
    return averages_forget(&state->averages, state->context->folder, fault);
}

static bool follow(void *opaque, const struct frame *frames, size_t count, size_t *taken,
                   struct fault *fault) {
    struct lindemann *state = opaque;
    size_t waiting = state->backlog.count;
    bool ok = place_frames(state, frames, count, taken, fault);
    state->backlog.count = waiting;
    return ok;
}

static struct seam seam(void *opaque) {
    struct lindemann *state = opaque;
    int64_t window = state->layout.options->window;
    return (struct seam){window > 0 ? (window - frames_added(state) % window) % window : 0,
                         state->backlog.unwrapper.images, 3 * state->backlog.unwrapper.atoms};
}

static bool can_guess(void *opaque) {
    return unwrapper_is_one_piece(&((struct lindemann *)opaque)->backlog.unwrapper);
}

static bool guessed_right(void *opaque, void *other) {
    struct lindemann *state = opaque, *later = other;
    return backlog_find_astray(&state->backlog, &later->backlog) == 0;
}

const struct analysis lindemann_analysis = {.name = "lindemann",
                                            .outputs = lindemann_outputs,
                                            .views = &lindemann_views,
                                            .parameters = lindemann_parameters,
                                            .options_size = sizeof(struct lindemann_options),
                                            .check = check,
                                            .wants_unwrapped = wants_unwrapped,
                                            .plan = lindemann_plan,
                                            .create = create,
                                            .destroy = destroy,
                                            .add = add,
                                            .next_pass = next_pass,
                                            .value = value,
                                            .report = report,
                                            .save = save,
                                            .load = load,
                                            .merge = merge,
                                            .split_needs = split_needs,
                                            .forget = forget,
                                            .follow = follow,
                                            .seam = seam,
                                            .can_guess = can_guess,
                                            .guessed_right = guessed_right};
