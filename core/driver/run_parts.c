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

struct join run_join(struct run *run) {
    return driver_join(run->driver);
}

bool run_can_guess(struct run *run) {
    return driver_can_guess(run->driver);
}

void run_set_guessing(struct run *run, bool guesses) {
    run->parts_guess = guesses;
}

bool run_begin_part(struct run *run, int folder, struct stretch stretch, struct fault *fault) {
    struct progress *progress = &run->at.progress;
    bool goes_back =
        progress->finished || (progress->frames_done > 0 && stretch.lead_in <= run->at.last_frame);
    run->is_later_part = true;
    run->context.folder = folder;
    progress->frames_done = 0;
    progress->finished = false;
    return driver_clear(run->driver, folder, run->parts_guess, fault) &&
           (!goes_back || run_open_reader(run, fault));
}

static size_t frames_before(const struct run *run, int64_t index) {
    size_t end = run->used;
    while (end < run->batch.count && run->batch.frames[end].index < index) {
        end++;
    }
    return end - run->used;
}

static bool lead_in(struct run *run, size_t count, size_t *taken, struct fault *fault) {
    run->has_accumulators =
        driver_lead_in(run->driver, run->batch.frames + run->used, count, taken, fault) &&
        run_check_not_aborted(run, fault);
    return run->has_accumulators;
}

bool run_enter(struct run *run, struct stretch stretch, struct fault *fault) {

    reader_confine(run->reader, stretch.lead_in, stretch.end);
    while (run_refill(run, fault)) {
        if (run->batch.count == 0) {
            run->at.progress.finished = true;
            run_note_progress(run);
            return true;
        }
        size_t taken = frames_before(run, run->is_later_part ? stretch.lead_in : stretch.first);
        size_t leading = frames_before(run, stretch.first);
        if (leading == 0) {
            return run_join(run).image_count == 0 || lead_in(run, 1, &taken, fault);
        }
        if (taken == 0 && !lead_in(run, leading, &taken, fault)) {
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
