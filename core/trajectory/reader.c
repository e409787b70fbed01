#include "core/trajectory/reader.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <stdlib.h>

/* A batch of this many bytes stays in the cache from scanning to analysis. */
enum { BATCH_BYTES = 2 << 20 };
/* Batches of larger frames hold one for each thread, within this share of the memory limit. */
enum { MEMORY_SHARE = 8 };
/* What is decoded as one item, so that tiny frames do not each pay for being handed out. */
enum { ITEM_BYTES = 32 << 10 };

struct decode_failure {
    size_t frame; /* in the batch; SIZE_MAX for none */
    struct fault fault;
};

struct reader {
    struct read_options options;
    struct reader_context context;
    struct scanner scanner;
    struct scanned_batch *current, *ahead;
    bool scanning_ahead, started;
    size_t min_frames, max_frames, frames_per_item;
    struct frame *frames;
    struct decode_failure *failures; /* one for each worker */
    struct cell given_cell;

    const struct format *format;
    uint64_t memory;
    bool has_timestep;
    int64_t timestep;
};

struct reader *reader_open(const struct source *source, const struct read_options *options,
                           const struct reader_context *context, struct fault *fault) {
    struct reader *reader = malloc(sizeof *reader);
    if (reader) {
        *reader = (struct reader){
            .options = *options,
            .context = *context,
            .scanner = {source, options->format, options->slice, context->warnings},
            .current = array_new(1, sizeof *reader->current),
            .ahead = array_new(1, sizeof *reader->ahead),
            .min_frames = 1,
            .max_frames = 1,
            .frames = array_new(MAX_BATCH_FRAMES, sizeof *reader->frames),
            .failures = calloc((size_t)context->team->threads, sizeof *reader->failures)};
    }
    bool ok = (reader && reader->current && reader->ahead && reader->frames && reader->failures) ||
              FAIL_MEMORY(fault);
    if (ok && options->cell.count > 0 &&
        !cell_from_numbers(&reader->given_cell, options->cell.items, options->cell.count)) {
        ok = FAIL_INVALID(fault, "cell", "these numbers form no cell");
    }
    if (!ok) {
        reader_close(reader);
        return NULL;
    }
    reader->current->bytes.limit = reader->ahead->bytes.limit = context->max_memory / 2;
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
    for (size_t f = 0; reader->frames && f < reader->max_frames; f++) {
        frame_free(&reader->frames[f]);
    }
    struct scanned_batch *batches[] = {reader->current, reader->ahead};
    for (size_t b = 0; b < COUNT_OF(batches); b++) {
        if (batches[b]) {
            buffer_free(&batches[b]->bytes);
            array_free(batches[b]);
        }
    }
    array_free(reader->frames);
    free(reader->failures);
    free(reader);
}

const struct format *reader_format(const struct reader *reader) {
    return reader->format;
}

uint64_t reader_memory(const struct reader *reader) {
    return reader->memory;
}

static bool settle_cell(const struct reader *reader, struct cell *cell, struct fault *fault) {
    bool given = reader->options.cell.count > 0;
    if (given) {
        *cell = reader->given_cell;
    }
    if (reader->options.periodic != AXES_FROM_FILE) {
        cell->periodic = reader->options.periodic;
        if (cell->periodic & ~cell_axes(cell)) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "periodic",
                                  "periodic names an axis that has no cell vector; give one with "
                                  "cell, or leave that axis out");
        }
    }
    if (cell_prepare(cell)) {
        return true;
    }
    return given ? FAIL_INVALID(fault, "cell", "the vectors of cell span no volume")
                 : FAIL_MALFORMED(fault, 0,
                                  "the periodic cell vectors are zero, parallel or not finite; "
                                  "give cell, or periodic=none");
}

/* Types and ids that match nothing are usually slips. */
static bool select_first(struct reader *reader, struct frame *frame, struct fault *fault) {
    const struct selection *selection = &reader->options.selection;
    const struct type_table *types = reader->context.types;
    size_t type_count = type_table_count(types), atoms = frame->atoms;
    bool present[MAX_TYPES] = {false};
    for (size_t atom = 0; atom < atoms; atom++) {
        present[frame_type(frame, atom)] = true;
    }
    char names[200];
    type_table_describe(types, present, type_count, names, sizeof names);
    for (size_t t = 0; t < selection->types.count; t++) {
        bool found = false;
        for (size_t code = 0; code < type_count && !found; code++) {
            struct text_list one = {selection->types.items + t, 1};
            found = present[code] && type_matches(types, (type_code)code, one);
        }
        if (!found) {
            warn(reader->context.warnings, "unknown_type",
                 "no atom of frame %" PRId64 " has the type '%.40s'; its types are %s",
                 frame->index, selection->types.items[t], names);
        }
    }
    int64_t lowest = atoms ? frame_id(frame, 0) : 0,
            highest = atoms ? frame_id(frame, atoms - 1) : 0;
    selection_apply(selection, types, frame);
    if (atoms > 0 && frame->atoms == 0) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_ATOMS, selection->types.count ? "types" : "ids",
                              "the selection keeps none of the %zu atoms; their types are %s and "
                              "their ids run from %" PRId64 " to %" PRId64,
                              atoms, names, lowest, highest);
    }
    return true;
}

static bool decode_frame(struct reader *reader, const struct scanned_frame *scanned,
                         struct frame *frame, struct fault *fault) {
    const struct record *record = &scanned->record;
    double bytes = (double)record->atoms * FRAME_BYTES_PER_ATOM + (double)scanned->size;
    if (bytes > (double)reader->context.max_memory) {
        return FAIL(fault, FAULT_TOO_LARGE, "reading %zu atoms needs %s, and --max-memory is %s",
                    record->atoms, describe_size(bytes).text,
                    describe_size((double)reader->context.max_memory).text);
    }
    struct decode_options options = {reader->context.types, reader->options.prefer_unwrapped};
    frame->index = scanned->index;
    if (!frame_reserve(frame, record->atoms, fault)) {
        return false;
    }
    if (record->truncated) {
        return record->atoms == 0 || scanned->format->decode(record, &options, frame, fault);
    }
    if (!scanned->format->decode(record, &options, frame, fault) ||
        !frame_check_positions(frame, fault) || !frame_sort_by_id(frame, fault) ||
        !settle_cell(reader, &frame->cell, fault)) {
        return false;
    }
    if (!reader->started) {
        return select_first(reader, frame, fault);
    }
    selection_apply(&reader->options.selection, reader->context.types, frame);
    return true;
}

static void decode_item(void *context, size_t item, int worker) {
    struct reader *reader = context;
    struct decode_failure *failure = &reader->failures[worker];
    size_t first = item * reader->frames_per_item;
    size_t end = min_size(first + reader->frames_per_item, reader->current->count);
    for (size_t f = first; f < end && f < failure->frame; f++) {
        if (!decode_frame(reader, &reader->current->frames[f], &reader->frames[f],
                          &failure->fault)) {
            failure->frame = f;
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
    if (batch->fault.code != FAULT_NONE) {
        *fault = batch->fault;
        return false;
    }
    return true;
}

/* A truncated frame is dropped where it ends the source and follows a whole one. */
static bool drop_truncated(struct reader *reader, size_t *count, struct fault *fault) {
    const struct scanned_frame *last = *count ? &reader->current->frames[*count - 1] : NULL;
    if (!last || !last->record.truncated) {
        return true;
    }
    bool more_files = last->part + 1 < reader->scanner.source->parts;
    if (more_files || last->index == 0) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, last->record.line,
                  "the file ends inside this frame, %s",
                  more_files ? "and more files follow it" : "so it has no whole one");
        fault_locate(fault, scanner_part_name(&reader->scanner, last->part), last->index);
        return false;
    }
    warn(reader->context.warnings, "truncated_frame",
         "the file ends inside frame %" PRId64
         ", as a killed run leaves it; that frame is left out",
         last->index);
    --*count;
    return true;
}

static void watch_timesteps(struct reader *reader, size_t count) {
    for (const struct frame *frame = reader->frames; frame < reader->frames + count; frame++) {
        if (frame->has_timestep && reader->has_timestep && frame->timestep == reader->timestep) {
            warn(reader->context.warnings, "repeated_timestep",
                 "frame %" PRId64 " repeats timestep %" PRId64
                 ", as after a restart; both are used",
                 frame->index, frame->timestep);
        }
        if (frame->has_timestep && reader->has_timestep && frame->timestep < reader->timestep) {
            warn(reader->context.warnings, "timestep_goes_back",
                 "frame %" PRId64 " goes back from timestep %" PRId64 " to %" PRId64
                 "; all frames are used in the file's order, so runs that overlap count twice",
                 frame->index, reader->timestep, frame->timestep);
        }
        reader->has_timestep = frame->has_timestep;
        reader->timestep = frame->timestep;
    }
}

/* Sizes the batches from the first frame. */
static void plan_batches(struct reader *reader) {
    const struct scanned_frame *first = &reader->current->frames[0];
    size_t decoded = sizeof(struct frame) + (first->record.atoms + 8) * FRAME_BYTES_PER_ATOM;
    size_t per_frame = 2 * first->size + decoded;
    size_t affordable = max_size(1, reader->context.max_memory / MEMORY_SHARE / per_frame);
    reader->min_frames = min_size((size_t)reader->context.team->threads, affordable);
    size_t fitting = min_size(affordable, BATCH_BYTES / max_size(first->size, decoded / 2));
    reader->max_frames = min_size(MAX_BATCH_FRAMES, max_size(reader->min_frames, fitting));
    reader->memory = MAX_LINE_BYTES + reader->max_frames * per_frame;
    reader->format = first->format;
}

static void scan_ahead(void *context) {
    struct reader *reader = context;
    scanner_fill(&reader->scanner, reader->ahead, reader->min_frames, reader->max_frames,
                 2 * BATCH_BYTES);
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

bool reader_next(struct reader *reader, struct batch *batch, struct fault *fault) {
    struct team *team = reader->context.team;
    if (reader->current->last) {
        *batch = (struct batch){.fraction = 1, .frames_total = reader->current->frames_total};
        return true;
    }
    if (reader->scanning_ahead) {
        team_finish_side_task(team);
    } else {
        scan_ahead(reader);
    }
    struct scanned_batch *scanned = reader->ahead;
    reader->ahead = reader->current;
    reader->current = scanned;

    /* Nothing is read ahead of the first frame, since the job may not be let in. */
    reader->scanning_ahead = reader->started && !scanned->last;
    if (reader->scanning_ahead) {
        team_begin_side_task(team, scan_ahead, reader);
    }
    size_t count = scanned->count;
    if (!decode_batch(reader, fault) || !drop_truncated(reader, &count, fault)) {
        return false;
    }
    if (!reader->started) {
        if (count == 0) {
            return fail_without_frames(reader, fault);
        }
        plan_batches(reader);
        reader->started = true;
    }
    watch_timesteps(reader, count);
    *batch = (struct batch){reader->frames, count, scanned->fraction, scanned->frames_total};
    return true;
}
