#include "core/driver/run.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "core/driver/run_state.h"
#include "core/driver/split.h"
#include "core/parameters/reading.h"
#include "core/trajectory/survivors.h"

#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

bool run_check_not_aborted(const struct run *run, struct fault *fault) {
    return !team_aborted(run->setup.team) || FAIL(fault, FAULT_CONFLICT, "the job was stopped");
}

void run_note_progress(struct run *run) {
    struct progress *progress = &run->at.progress;
    const struct batch *batch = &run->batch;
    if (progress->finished) {
        progress->fraction = 1;
        progress->frames_total = progress->frames_done;
        return;
    }
    double share = batch->count ? (double)run->used / (double)batch->count : 1;
    double read =
        run->fraction_before_batch + share * (batch->fraction - run->fraction_before_batch);
    run->at.pass_fraction = run->fraction_before_reader + (1 - run->fraction_before_reader) * read;
    double passes = (double)progress->pass + run->at.pass_fraction;
    progress->fraction = batch->fraction < 0 ? NAN : passes / (double)run->at.plan.passes;
    if (batch->frames_total >= 0) {
        progress->frames_total = run->frames_before_reader + batch->frames_total;
    }
}

static struct read_options options_to_read(const struct run *run) {
    const struct run_setup *setup = &run->setup;
    struct read_options read = setup->read;
    read_options_take_files(&read, &setup->files);
    survivors_select(&run->survivors, &read);
    read.prefer_unwrapped = analysis_list_prefers_unwrapped(&setup->analyses, &setup->read);
    return read;
}

static struct reader_context context_to_read(const struct run *run) {
    const struct run_setup *setup = &run->setup;
    return (struct reader_context){setup->team, run->context.types, setup->warnings,
                                   setup->max_memory};
}

/* A run that is only planned is spared the pass, and counts all atoms of its first frame. */
static bool find_survivors(struct run *run, struct fault *fault) {
    const struct source *source = run->setup.source;
    struct read_options read = options_to_read(run);
    struct reader_context context = context_to_read(run);
    return run->setup.folder == -1
               ? survivors_check_source(source, &read, fault)
               : survivors_find(source, &read, &context, &run->survivors, fault);
}

bool run_open_reader(struct run *run, struct fault *fault) {
    const struct run_setup *setup = &run->setup;
    struct read_options read = options_to_read(run);
    bool resumed = run->at.progress.frames_done > 0;
    read.slice.start = resumed ? run->at.last_frame : read.slice.start;
    read.slice.stop = run->at.stop >= 0 ? run->at.stop : read.slice.stop;
    run->used = resumed;
    run->frames_before_reader = run->at.progress.frames_done - resumed;
    run->fraction_before_reader = resumed ? fmax(0, run->at.pass_fraction) : 0;
    run->fraction_before_batch = 0;

    reader_close(run->reader);
    struct reader_context context = context_to_read(run);
    run->reader = reader_open(setup->source, &read, &context, fault);
    return run->reader && reader_next(run->reader, &run->batch, fault);
}

static bool open_stored(struct run *run, struct fault *fault) {
    const struct run_setup *setup = &run->setup;
    for (size_t s = 0; s < setup->stored_count; s++) {
        struct run_position part;
        if (!run_archive_open(&run->saved[s], setup->stored[s], setup, &part, run->context.types,
                              fault)) {
            return false;
        }
        if (setup->origin == RUN_RESUME) {
            run->at = part;
            run->at.progress.frames_total = -1;
            continue;
        }
        if (part.plan.passes > 1) {
            return FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                        "that job took several passes, so it never held all its accumulators");
        }
        if (!ends_check_join(&run->at.ends, &part.ends, "merge", setup->warnings, fault)) {
            return false;
        }
        ends_extend(&run->at.ends, &part.ends);
        if (s == 0) {
            run->at.estimate = part.estimate;
            run->at.plan = part.plan;
        }
        if (setup->origin == RUN_MERGE) {
            /* The sum so far and one more part are held at once. */
            run->at.plan.memory = max_size(run->at.plan.memory, 2 * part.plan.memory);
            run->at.progress.frames_done += part.progress.frames_done;
        }
    }
    return true;
}

static bool fail_memory(const struct run *run, uint64_t needed, struct fault *fault) {
    return FAIL_LIMIT(
        fault, LIMIT_MEMORY, NULL, "this job needs %s of memory, and the memory limit is %s",
        describe_size((double)needed).text, describe_size((double)run->setup.max_memory).text);
}

static bool plan_with_source(struct run *run, struct fault *fault) {
    const struct run_setup *setup = &run->setup;
    struct estimate *estimate = &run->at.estimate;
    if (!find_survivors(run, fault) || !run_open_reader(run, fault)) {
        return false;
    }
    struct ends next = ends_of(run->batch.frames, 1, setup->read.slice.step);
    if (setup->origin == RUN_CONTINUE &&
        !ends_check_join(&run->at.ends, &next, "continue_from", setup->warnings, fault)) {
        return false;
    }
    estimate->memory = reader_memory(run->reader);
    if (estimate->memory >= setup->max_memory) {
        return fail_memory(run, estimate->memory, fault);
    }
    run->context.max_memory -= estimate->memory;
    snprintf(estimate->format, sizeof estimate->format, "%s", reader_format(run->reader)->name);
    estimate->frames = reader_expected_frames(run->reader);
    if (setup->origin == RUN_FRESH) {
        estimate->atoms = run->batch.frames[0].atoms;
        if (!driver_plan(run->driver, &run->context, run->batch.frames, estimate->frames,
                         &run->at.plan, fault)) {
            return false;
        }
    }
    const struct plan *plan = &run->at.plan;
    estimate->disk = plan->disk_per_frame * fmax(0, (double)estimate->frames);
    estimate->disk_is_rough = plan->disk_is_rough;
    estimate->read_seconds = reader_seconds_per_frame(run->reader);
    double readings = (double)plan->passes + (setup->read.lost == LOST_DROP);
    double per_frame = plan->seconds_per_frame + readings * estimate->read_seconds;
    double seconds = plan->seconds_once + per_frame * (double)estimate->frames;
    estimate->seconds = estimate->frames < 0 ? NAN : seconds / setup->team->threads;
    return true;
}

static bool plan_run(struct run *run, struct fault *fault) {
    if (!split_check(&run->setup, fault) || !open_stored(run, fault)) {
        return false;
    }
    struct estimate *estimate = &run->at.estimate;
    if (run->setup.origin == RUN_MERGE || run->at.progress.finished) {
        enum { LOADED_BYTES_A_SECOND = 500 << 20 };
        estimate->frames = run->at.progress.frames_done;
        estimate->seconds =
            (double)(run->at.plan.memory * run->setup.stored_count) / LOADED_BYTES_A_SECOND;
    } else if (!plan_with_source(run, fault)) {
        return false;
    }
    estimate->memory += run->at.plan.memory;
    estimate->passes = run->at.plan.passes;
    estimate->saved_bytes = run->at.plan.divisible;
    estimate->peers = peers_count(run->setup.peers);
    if (run->setup.peers) {
        split_choose(&run->setup, &run->at.plan, estimate);
        run->context.peers = estimate->split == SPLIT_FRAMES ? NULL : run->setup.peers;
    }
    run_note_progress(run);
    return estimate->memory <= run->setup.max_memory || fail_memory(run, estimate->memory, fault);
}

struct run *run_open(const struct run_setup *setup, struct fault *fault) {
    struct run *run = malloc(sizeof *run);
    if (run) {
        *run = (struct run){.setup = *setup,
                            .context = {.team = setup->team,
                                        .instructions = setup->instructions,
                                        .types = type_table_new(),
                                        .warnings = setup->warnings,
                                        .folder = setup->folder,
                                        .max_memory = setup->max_memory,
                                        .memory_setting = setup->max_memory,
                                        .max_output = setup->max_output,
                                        .can_reread = setup->source && !setup->source->live,
                                        .source = setup->source,
                                        .files = setup->files,
                                        .peers = setup->peers,
                                        .read = &run->setup.read},
                            .at = {.progress.frames_total = -1, .stop = -1},
                            .saved = calloc(setup->stored_count + 1, sizeof *run->saved)};
    }
    if (!((run && run->context.types && run->saved) || FAIL_MEMORY(fault)) ||
        !(run->driver = driver_new(&setup->analyses, fault)) || !plan_run(run, fault)) {
        run_close(run);
        return NULL;
    }
    return run;
}

void run_close(struct run *run) {
    if (!run) {
        return;
    }
    reader_close(run->reader);
    buffer_free(&run->survivors);
    driver_free(run->driver);
    for (size_t s = 0; run->saved && s < run->setup.stored_count; s++) {
        run_archive_close(&run->saved[s]);
    }
    free(run->saved);
    type_table_free(run->context.types);
    free(run);
}

const struct estimate *run_estimate(const struct run *run) {
    return &run->at.estimate;
}

const struct progress *run_progress(const struct run *run) {
    return &run->at.progress;
}

static bool load_part(struct driver *driver, struct saved *saved,
                      const struct analysis_context *context, struct fault *fault) {
    bool ok = driver_load(driver, context, saved, fault);
    run_archive_close(saved);
    return ok;
}

/* A later part's spools have the same names as the sum's, so they are copied to a folder aside. */
bool run_merge_saved(struct run *run, struct saved *saved, bool *is_added, struct fault *fault) {
    static const char aside[] = "merging";
    struct analysis_context context = run->context;
    mkdirat(run->context.folder, aside, 0700);
    context.folder = openat(run->context.folder, aside, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct driver *later = NULL;
    bool ok = (context.folder >= 0 || FAIL_ERRNO(fault, "make a folder for merging")) &&
              (later = driver_new(&run->setup.analyses, fault)) &&
              load_part(later, saved, &context, fault);
    *is_added = ok && (!run->parts_guess || driver_guessed_right(run->driver, later));
    ok = ok &&
         (!*is_added || driver_merge(run->driver, later, run->setup.origin != RUN_MERGE, fault));
    driver_free(later);
    file_close_if_open(&context.folder);
    folder_remove(run->context.folder, aside);
    return ok;
}

static bool merge_parts(struct run *run, struct fault *fault) {
    bool ok = true, is_added;
    for (size_t part = 1; ok && part < run->setup.stored_count; part++) {
        ok = run_merge_saved(run, &run->saved[part], &is_added, fault);
    }
    run->at.plan.memory /= 2;
    run->at.progress.finished = true;
    run_note_progress(run);
    return ok;
}

bool run_start(struct run *run, struct fault *fault) {
    enum run_origin origin = run->setup.origin;
    run->has_accumulators =
        (origin == RUN_FRESH
             ? driver_start(run->driver, &run->context, run->batch.frames, &run->at.plan, fault)
             : load_part(run->driver, run->saved, &run->context, fault)) &&
        (origin != RUN_MERGE || merge_parts(run, fault)) && run_check_not_aborted(run, fault);
    return run->has_accumulators;
}

static bool end_pass(struct run *run, struct fault *fault) {
    struct progress *progress = &run->at.progress;
    if (progress->pass > 0 && run->at.last_frame + 1 != run->at.stop) {
        return FAIL(fault, FAULT_CONFLICT, "the source lost frames between two passes");
    }
    if (progress->pass + 1 == run->at.plan.passes) {
        progress->finished = true;
        return true;
    }
    run->at.stop = run->at.last_frame + 1;
    run->has_accumulators =
        driver_next_pass(run->driver, fault) && run_check_not_aborted(run, fault);
    progress->frames_total = progress->frames_done;
    progress->frames_done = 0;
    progress->pass++;
    return run->has_accumulators && run_open_reader(run, fault);
}

static bool add_frames(struct run *run, size_t most, struct fault *fault) {
    const struct frame *frames = run->batch.frames + run->used;
    size_t count = min_size(most, run->batch.count - run->used), taken = count;
    run->has_accumulators =
        driver_add(run->driver, frames, count, &taken, fault) && run_check_not_aborted(run, fault);
    if (run->has_accumulators) {
        run->used += taken;
        run->at.progress.frames_done += (int64_t)taken;
        run->at.last_frame = frames[taken - 1].index;
        struct ends added = ends_of(frames, taken, run->setup.read.slice.step);
        ends_extend(&run->at.ends, &added);
    }
    return run->has_accumulators;
}

bool run_refill(struct run *run, struct fault *fault) {
    if (run->used == run->batch.count) {
        struct batch next;
        if (!reader_next(run->reader, &next, fault)) {
            return false;
        }
        run->fraction_before_batch = run->batch.fraction;
        run->batch = next;
        run->used = 0;
    }
    return true;
}

bool run_step_within(struct run *run, size_t most, struct fault *fault) {
    if (run->at.progress.finished) {
        return true;
    }
    if (!run_refill(run, fault) ||
        !(run->batch.count > 0 ? add_frames(run, most, fault) : end_pass(run, fault))) {
        return false;
    }
    run_note_progress(run);
    return true;
}

bool run_step(struct run *run, struct fault *fault) {
    return run_step_within(run, SIZE_MAX, fault);
}

bool run_has_accumulators(const struct run *run) {
    return run->has_accumulators && !team_aborted(run->setup.team);
}

static bool covers_all_pairs(const struct run *run) {
    return run->at.plan.passes == 1 || run->at.progress.finished;
}

double run_value(struct run *run) {
    return covers_all_pairs(run) ? driver_value(run->driver) : NAN;
}

void report_reading(struct report *report, int periodic, const char *format) {
    report_begin(report, "parameters");
    report_text(report, "periodic", axes_names[periodic]);
    report_end(report);
    report_begin(report, "source");
    report_text(report, "format", format);
    report_end(report);
}

bool run_report(struct run *run, struct report *report, struct fault *fault) {
    if (!covers_all_pairs(run)) {
        return FAIL(fault, FAULT_CONFLICT,
                    "this job takes %" PRId64
                    " passes, and has no result before the last has ended",
                    run->at.plan.passes);
    }
    report_reading(report, (int)run->at.ends.periodic, run->at.estimate.format);
    return driver_report(run->driver, run->at.progress.finished, report, fault) &&
           run_check_not_aborted(run, fault);
}

static bool write_archive(struct run *run, int fd, const char *about, uint64_t *bytes,
                          struct fault *fault) {
    struct archive *archive = archive_create(fd, fault);
    if (!archive) {
        return false;
    }
    archive_put(archive, "run.about", ELEMENT_BYTE, about, strlen(about));
    run_archive_save(archive, &run->setup, &run->at, run->context.types);
    bool ok = driver_save(run->driver, archive, fault) && archive_finish(archive, fault) &&
              run_check_not_aborted(run, fault);
    *bytes = archive_bytes_written(archive);
    archive_free(archive);
    return ok;
}

bool run_save(struct run *run, int fd, const char *about, struct fault *fault) {
    return write_archive(run, fd, about, &(uint64_t){0}, fault);
}

bool run_measure_saved(struct run *run, uint64_t *bytes, struct fault *fault) {
    return write_archive(run, NO_ARCHIVE_FILE, "", bytes, fault);
}
