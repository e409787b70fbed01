#include "core/driver/run_parts.h"

#include "core/driver/run_state.h"

int64_t run_next_frame(const struct run *run) {
    struct slice slice = run->setup.read.slice;
    return run->at.progress.frames_done > 0 ? run->at.last_frame + slice.step : slice.start;
}

int64_t run_frames_left(const struct run *run) {
    int64_t frames = run->frames_before_reader + reader_expected_frames(run->reader);
    return frames - run->at.progress.frames_done;
}

struct seam run_seam(struct run *run) {
    const struct analysis *analysis = run->setup.analysis;
    return analysis->seam ? analysis->seam(run->state) : (struct seam){0};
}

bool run_can_guess(struct run *run) {
    return run->setup.analysis->can_guess && run->setup.analysis->can_guess(run->state);
}

void run_set_guessing(struct run *run, bool guesses) {
    run->context.parts_guess = guesses;
}

bool run_begin_part(struct run *run, int folder, struct stretch stretch, struct fault *fault) {
    struct progress *progress = &run->at.progress;
    bool goes_back =
        progress->finished || (progress->frames_done > 0 && stretch.lead_in <= run->at.last_frame);
    run->is_later_part = true;
    run->context.folder = folder;
    progress->frames_done = 0;
    progress->finished = false;
    return run->setup.analysis->forget(run->state, fault) &&
           (!goes_back || run_open_reader(run, fault));
}

static size_t frames_before(const struct run *run, int64_t index) {
    size_t end = run->used;
    while (end < run->batch.count && run->batch.frames[end].index < index) {
        end++;
    }
    return end - run->used;
}

static bool follow(struct run *run, size_t count, size_t *taken, struct fault *fault) {
    run->has_accumulators = run->setup.analysis->follow(run->state, run->batch.frames + run->used,
                                                        count, taken, fault) &&
                            run_check_not_aborted(run, fault);
    return run->has_accumulators;
}

bool run_enter(struct run *run, struct stretch stretch, struct fault *fault) {
    bool follows = run->is_later_part && run->setup.analysis->follow;
    reader_confine(run->reader, stretch.lead_in, stretch.end);
    while (run_refill(run, fault)) {
        if (run->batch.count == 0) {
            run->at.progress.finished = true;
            run_note_progress(run);
            return true;
        }
        size_t taken = frames_before(run, follows ? stretch.lead_in : stretch.first);
        size_t leading = frames_before(run, stretch.first);
        if (leading == 0) {
            return run_seam(run).carried == 0 || follow(run, 1, &taken, fault);
        }
        if (taken == 0 && !follow(run, leading, &taken, fault)) {
            return false;
        }
        run->used += taken;
    }
    return false;
}

bool run_merge_part(struct run *run, struct stored part, struct fault *fault) {
    struct progress *progress = &run->at.progress;
    struct saved saved;
    struct run_position later;
    bool is_added = true;
    bool ok = run_archive_open(&saved, part, &run->setup, &later, run->context.types, fault);
    if (ok && later.progress.frames_done > 0) {
        ok = !progress->finished ||
             FAIL(fault, FAULT_CONFLICT,
                  "the source ends sooner for one rank than for another; is it still growing?");
        ok = ok && (run->has_accumulators = run_merge_saved(run, &saved, &is_added, fault) &&
                                            run_check_not_aborted(run, fault));
    }
    run_archive_close(&saved);
    if (!ok || !is_added) {
        return ok;
    }
    if (later.progress.frames_done > 0) {
        progress->frames_done += later.progress.frames_done;
        progress->fraction = run->at.pass_fraction = later.pass_fraction;
        run->at.last_frame = later.last_frame;
        ends_extend(&run->at.ends, &later.ends);
    }
    if (later.progress.finished) {
        progress->finished = true;
        run_note_progress(run);
    }
    return true;
}
