#include "core/trajectory/reader.h"

#include "core/base/common.h"
#include "core/trajectory/decoder.h"
#include "core/trajectory/scan_warnings.h"
#include "core/trajectory/stray_pieces.h"

#include <inttypes.h>
#include <stdlib.h>

/* A batch of this many bytes stays in the cache from scanning to analysis. */
enum { BATCH_BYTES = 2 << 20, MAX_BATCH_FRAMES = 2048 };
/* Batches of larger frames hold one for each thread, within this share of the memory limit. */
enum { MEMORY_SHARE = 8 };
/* Frames are decoded in work items of about this size, so that tiny frames share the cost of
 * scheduling. */
enum { ITEM_BYTES = 32 << 10 };

static const double SECONDS_PER_SKIPPED_TEXT_BYTE = 0.15e-9;

struct decode_failure {
    size_t frame; /* in the batch; SIZE_MAX for none */
    struct fault fault;
};

struct reader {
    struct read_options options;
    struct reader_context context;
    struct scanner scanner; /* the side task's while `scanning_ahead` */
    struct decoder decoder;
    struct scanned_batch batches[2], *current, *ahead;
    bool scanning_ahead, started;
    struct batch_limits limits;
    size_t frames_per_item, first_atoms;
    struct frame *frames;
    size_t frames_in_use;            /* the most that a batch has had */
    struct decode_failure *failures; /* one for each worker */

    uint64_t memory;
    double seconds_per_frame;
    bool has_timestep;
    int64_t timestep;
};

/* Gives an array that has `had` items room for `count`, of which the new ones are zero. */
static bool grow(void *array_pointer, size_t had, size_t count, size_t size) {
    void *old, *grown = calloc(count, size);
    memcpy(&old, array_pointer, sizeof old);
    if (grown) {
        memcpy(array_pointer, &grown, sizeof grown);
        if (had > 0) {
            memcpy(grown, old, had * size);
        }
        free(old);
    }
    return grown != NULL;
}

static bool make_room_for_frames(struct reader *reader, size_t had, struct fault *fault) {
    size_t count = reader->limits.max_frames;
    return (grow(&reader->frames, had, count, sizeof *reader->frames) &&
            grow(&reader->current->frames, had, count, sizeof *reader->current->frames) &&
            grow(&reader->ahead->frames, had, count, sizeof *reader->ahead->frames)) ||
           FAIL_MEMORY(fault);
}

struct reader *reader_open(const struct source *source, const struct read_options *options,
                           const struct reader_context *context, struct fault *fault) {
    struct reader *reader = malloc(sizeof *reader);
    if (reader) {
        struct scanned_batch empty = {.bytes.limit = context->max_memory / 2};
        *reader = (struct reader){
            .options = *options,
            .context = *context,
            .scanner = {source, options->format, options->slice, context->max_memory,
                        options->overlap, decoder_judges_cell(options)},
            .batches = {empty, empty},
            .current = &reader->batches[0],
            .ahead = &reader->batches[1],
            .limits = {1, 1, 2 * BATCH_BYTES},
            .failures = calloc((size_t)context->team->threads, sizeof *reader->failures)};
    }
    if (!((reader && reader->failures) || FAIL_MEMORY(fault)) ||
        !make_room_for_frames(reader, 0, fault) ||
        !check_no_stray_pieces(source, options->format, context, fault) ||
        !decoder_open(&reader->decoder, &reader->options, &reader->context, fault)) {
        reader_close(reader);
        return NULL;
    }
    return reader;
}

void reader_close(struct reader *reader) {
    if (!reader) {
        return;
    }
    if (reader->scanning_ahead) {
        team_finish_side_task(reader->context.team);
    }
    scanner_close(&reader->scanner);
    decoder_close(&reader->decoder);
    for (size_t f = 0; f < reader->frames_in_use; f++) {
        frame_free(&reader->frames[f]);
    }
    for (size_t b = 0; b < COUNT_OF(reader->batches); b++) {
        buffer_free(&reader->batches[b].bytes);
        free(reader->batches[b].frames);
    }
    free(reader->frames);
    free(reader->failures);
    free(reader);
}

void reader_confine(struct reader *reader, int64_t first, int64_t end) {
    if (reader->scanning_ahead) {
        team_finish_side_task(reader->context.team);
    }
    int64_t skipped = first - reader->scanner.next_index;
    reader->has_timestep = reader->has_timestep && skipped < reader->options.slice.step;
    reader->scanner.skip_to = first;
    reader->scanner.pause_at = end;
}

const struct format *reader_format(const struct reader *reader) {
    return reader->current->format;
}

uint64_t reader_memory(const struct reader *reader) {
    return reader->memory;
}

double reader_seconds_per_frame(const struct reader *reader) {
    return reader->seconds_per_frame;
}

int64_t reader_expected_frames(const struct reader *reader) {
    return reader->current->frames_expected;
}

static void decode_item(void *context, size_t item, int worker) {
    struct reader *reader = context;
    const struct scanned_batch *batch = reader->current;
    struct decode_failure *failure = &reader->failures[worker];
    size_t first = item * reader->frames_per_item;
    size_t end = min_size(first + reader->frames_per_item, batch->count);
    for (size_t f = first; f < end && f < failure->frame; f++) {
        if (!decoder_run(&reader->decoder, batch->format, &batch->frames[f], !reader->started,
                         &reader->frames[f], &failure->fault)) {
            failure->frame = f;
        }
    }
}

/* Where frames grow along a file, batches get shorter and leave large arrays idle. */
static void free_idle_frames(struct reader *reader) {
    reader->frames_in_use = max_size(reader->frames_in_use, reader->current->count);
    for (size_t f = reader->current->count; f < reader->frames_in_use; f++) {
        if (reader->frames[f].capacity > 2 * reader->first_atoms + 8) {
            frame_free(&reader->frames[f]);
        }
    }
}

/* Reports the earliest fault, whichever worker met it. */
static bool decode_batch(struct reader *reader, struct fault *fault) {
    struct team *team = reader->context.team;
    const struct scanned_batch *batch = reader->current;
    for (int worker = 0; worker < team->threads; worker++) {
        reader->failures[worker].frame = SIZE_MAX;
    }
    free_idle_frames(reader);
    reader->frames_per_item = 1 + ITEM_BYTES * batch->count / (batch->bytes.size + 1);
    team_for(team, divide_up(batch->count, reader->frames_per_item), decode_item, reader);
    if (team_aborted(team)) {
        return FAIL(fault, FAULT_CONFLICT, "the job was stopped");
    }
    const struct decode_failure *earliest = &reader->failures[0];
    for (int worker = 1; worker < team->threads; worker++) {
        if (reader->failures[worker].frame < earliest->frame) {
            earliest = &reader->failures[worker];
        }
    }
    if (earliest->frame != SIZE_MAX) {
        const struct scanned_frame *frame = &batch->frames[earliest->frame];
        *fault = earliest->fault;
        fault_locate(fault, scanner_part_name(&reader->scanner, frame->part), frame->index);
        return false;
    }
    return true;
}

/* Drops a last frame that a killed run cut short. It is an error if that is its file's first frame,
 * unless the file is the last of several. */
static bool drop_truncated(struct reader *reader, size_t *count, struct fault *fault) {
    const struct scanned_frame *last = *count ? &reader->current->frames[*count - 1] : NULL;
    if (!last || !last->record.truncated) {
        return true;
    }
    const char *name = scanner_part_name(&reader->scanner, last->part);
    bool more_files = last->part + 1 < reader->scanner.source->parts;
    if (last->first_in_part && (more_files || last->index == 0)) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, last->record.line,
                  "the file ends inside this frame, so it has no whole one%s",
                  more_files ? ", and more files follow it" : "");
        fault_locate(fault, name, last->index);
        return false;
    }
    warn(reader->context.warnings, "truncated_frame",
         "%.200s ends inside frame %" PRId64 ", as a killed run leaves it; that frame is left out",
         name ? name : "the file", last->index);
    --*count;
    return true;
}

static void watch_timesteps(struct reader *reader, size_t count) {
    for (const struct frame *frame = reader->frames; frame < reader->frames + count; frame++) {
        if (frame->has_timestep && reader->has_timestep && frame->timestep == reader->timestep) {
            warn(reader->context.warnings, "repeated_timestep",
                 "frame %" PRId64 " repeats timestep %" PRId64
                 ", as after a restart; both are used, unless overlap=drop",
                 frame->index, frame->timestep);
        }
        if (frame->has_timestep && reader->has_timestep && frame->timestep < reader->timestep) {
            warn(reader->context.warnings, "timestep_goes_back",
                 "frame %" PRId64 " goes back from timestep %" PRId64 " to %" PRId64
                 "; all frames are used in the file's order, so runs that overlap count twice, "
                 "unless overlap=drop",
                 frame->index, reader->timestep, frame->timestep);
        }
        reader->has_timestep = frame->has_timestep;
        reader->timestep = frame->timestep;
    }
}

/* Sizes the batches from the first frame. */
static void plan_batches(struct reader *reader) {
    const struct scanned_frame *first = &reader->current->frames[0];
    struct batch_limits *limits = &reader->limits;
    size_t threads = (size_t)reader->context.team->threads;
    size_t atoms = reader->first_atoms = first->record.atoms;
    size_t decoded = sizeof(struct frame) + (atoms + 8) * FRAME_BYTES_PER_ATOM;
    /* The records of a live source wait in the input's window and not in a second batch. */
    size_t record = first->size + sizeof *first, per_frame = 2 * record + decoded;
    size_t affordable = max_size(1, reader->context.max_memory / MEMORY_SHARE / per_frame);
    limits->min_frames = min_size(threads, affordable);
    size_t fitting = min_size(affordable, BATCH_BYTES / max_size(first->size, decoded / 2));
    /* Every thread gets the same number of frames. */
    fitting -= fitting % limits->min_frames;
    int64_t expected = reader->current->frames_expected;
    size_t useful =
        expected < 0 ? MAX_BATCH_FRAMES : min_size(MAX_BATCH_FRAMES, 2 * (size_t)expected);
    limits->max_frames = max_size(limits->min_frames, min_size(useful, fitting));

    /* The first frame is a batch of its own, and two batches of records are held at once. */
    size_t all = expected < 0 ? SIZE_MAX : max_size(1, (size_t)expected);
    size_t held = min_size(limits->max_frames, max_size(1, all - 1));
    size_t records = min_size(2 * limits->max_frames, all);
    size_t sorting = reader->frames[0].was_unsorted ? min_size(threads, held) : 0;
    reader->memory = reader->scanner.memory + held * decoded + records * record +
                     (sorting * SORT_BYTES_PER_ATOM +
                      (reader->options.topology ? ATOM_LIST_BYTES_PER_ATOM : 0)) *
                         atoms;
}

static void estimate_time(struct reader *reader) {
    const struct format *format = reader->current->format;
    double bytes = (double)reader->current->frames[0].size;
    double expanding = reader->scanner.seconds_per_byte;
    double skipping = expanding + (format->is_text ? SECONDS_PER_SKIPPED_TEXT_BYTE : 0);
    double skipped = (double)reader->options.slice.step - 1;
    reader->seconds_per_frame = format->frame_seconds * (1 + skipped / 4) +
                                bytes * (format->byte_seconds + expanding + skipped * skipping);
}

static void scan_ahead(void *context) {
    struct reader *reader = context;
    scanner_fill(&reader->scanner, reader->ahead, &reader->limits);
}

static bool fail_without_frames(const struct reader *reader, struct fault *fault) {
    struct slice slice = reader->options.slice;
    if (slice.stop >= 0 && slice.stop <= slice.start) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "stop",
                              "stop is not above start, which leaves no frame");
    }
    if (slice.start > 0) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "start",
                              "start is %" PRId64 ", but the source has only %" PRId64 " frames",
                              slice.start, reader->scanner.next_index);
    }
    return FAIL(fault, FAULT_TOO_FEW_FRAMES, "the source has no frame with positions");
}

/* Makes the next batch current, and decodes it. */
static bool advance(struct reader *reader, size_t *count, struct fault *fault) {
    struct team *team = reader->context.team;
    if (reader->scanning_ahead) {
        team_finish_side_task(team);
    } else {
        scan_ahead(reader);
    }
    struct scanned_batch *scanned = reader->ahead;
    reader->ahead = reader->current;
    reader->current = scanned;

    /* Nothing is read beyond the first frame at the start, since the job may not be admitted. */
    reader->scanning_ahead = reader->started && !scanned->last && !reader->scanner.source->live &&
                             reader->scanner.next_index != reader->scanner.pause_at;
    if (reader->scanning_ahead) {
        team_begin_side_task(team, scan_ahead, reader);
    }
    *count = scanned->count;
    if (*count > 0 && scanned->frames->is_sample) {
        /* It is alone in its batch, as every frame is until the first is used. */
        *count = 0;
        decoder_judge_sample(&reader->decoder, scanned->format, scanned->frames);
        return true;
    }
    if (!decode_batch(reader, fault) || !drop_truncated(reader, count, fault)) {
        return false;
    }
    watch_timesteps(reader, *count);
    warn_of_scanning(&reader->scanner, scanned, *count, reader->context.warnings);
    return true;
}

bool reader_next(struct reader *reader, struct batch *batch, struct fault *fault) {
    size_t count = 0;
    while (count == 0 && !reader->current->last) {
        if (!advance(reader, &count, fault)) {
            return false;
        }
        if (count == 0 && !reader->current->last) {
            team_pause(reader->context.team);
            team_resume(reader->context.team);
        }
    }
    const struct scanned_batch *scanned = reader->current;
    if (count == 0 && scanned->fault.code != FAULT_NONE) {
        *fault = scanned->fault;
        return false;
    }
    if (!reader->started) {
        if (count == 0) {
            return fail_without_frames(reader, fault);
        }
        plan_batches(reader);
        estimate_time(reader);
        if (!make_room_for_frames(reader, 1, fault)) {
            return false;
        }
        reader->started = true;
    }
    *batch = (struct batch){reader->frames, count, scanned->fraction, scanned->frames_total};
    return true;
}
