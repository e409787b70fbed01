#include "core/trajectory/scanner.h"

#include "core/base/common.h"
#include "core/formats/detect.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>

/* A batch ends once this much is passed over, so that the job can be stopped and others get their
 * turn. Each call of the format counts for some bytes too. */
enum { MAX_PASSED_BYTES = 16 << 20, CALL_BYTES = 256 };
/* A frame of a live source joins a batch only within this share of the memory limit. */
enum { TRIAL_SHARE = 16 };

const char *scanner_part_name(const struct scanner *scanner, size_t part) {
    return scanner->source->parts > 1 ? scanner->source->name(scanner->source, part) : NULL;
}

static void close_part(struct scanner *scanner) {
    scan_close(scanner->format, &scanner->scan);
    scanner->scan = (struct scan){.frames = -1, .carried = scanner->scan.carried};
    input_close(&scanner->input);
    pieces_close(&scanner->pieces);
}

void scanner_close(struct scanner *scanner) {
    close_part(scanner);
    overlap_free(&scanner->overlap);
}

static void note_omission(const struct scanner *scanner, struct omission *omission, int64_t line) {
    if (omission->count++ == 0) {
        *omission = (struct omission){1, scanner->part, line, scanner->next_index};
    }
}

/* Returns the number of frames in the open file, or -1 if it is unknown. */
static int64_t frames_in_part(const struct scanner *scanner) {
    return scanner->scan.state && scanner->overlap_rule == OVERLAP_KEEP ? scanner->scan.frames : -1;
}

static bool choose_format(struct scanner *scanner, struct fault *fault) {
    const struct source *source = scanner->source;
    struct format_hints hints = {scanner->forced_format, scanner->format,
                                 source->name(source, scanner->part), scanner->max_memory};
    const struct format *format = format_detect(&scanner->input, &hints, fault);
    if (source->parts > 1 && input_is_empty(&scanner->input) &&
        (format || fault->code == FAULT_UNKNOWN_FORMAT)) {
        fault->code = FAULT_NONE;
        return true;
    }
    if (format && scanner->format && format != scanner->format) {
        return FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                    "this file is %s, but those before it are %s; narrow the pattern", format->name,
                    scanner->format->name);
    }
    scanner->format = format ? format : scanner->format;
    return format != NULL;
}

static bool open_part(struct scanner *scanner, struct fault *fault) {
    struct stream *stream = scanner->source->open(scanner->source, scanner->part, fault);
    if (!stream) {
        return false;
    }
    scanner->part_bytes = stream->size;
    scanner->frames_before_part = scanner->next_index;
    input_open(&scanner->input, stream);
    if (!choose_format(scanner, fault)) {
        return false;
    }
    if (input_is_empty(&scanner->input)) {
        return true;
    }
    const struct format *format = scanner->format;
    scanner->scan = (struct scan){.input = &scanner->input,
                                  .max_memory = scanner->max_memory,
                                  .frames = -1,
                                  .state = calloc(1, max_size(format->state_size, 1)),
                                  .carried = scanner->scan.carried};
    return (scanner->scan.state || FAIL_MEMORY(fault)) &&
           (!format->open || format->open(&scanner->scan, fault)) &&
           pieces_open(&scanner->pieces, scanner->source, scanner->part, format,
                       scanner->max_memory, fault);
}

/* Returns how many stored bytes have been scanned, not counting those that are only read ahead. */
static double bytes_scanned(const struct scanner *scanner) {
    double in_part = input_stored_offset(&scanner->input);
    if (frames_in_part(scanner) > 0 && scanner->part_bytes >= 0) {
        double frames = (double)(scanner->next_index - scanner->frames_before_part);
        in_part = (double)scanner->part_bytes * frames / (double)scanner->scan.frames;
    }
    return scanner->bytes_before_part + in_part;
}

static int64_t frames_in_slice(struct slice slice, int64_t frames) {
    int64_t stop = slice.stop >= 0 && slice.stop < frames ? slice.stop : frames;
    return stop > slice.start ? (stop - slice.start - 1) / slice.step + 1 : 0;
}

/* Assumes that the remaining frames have the same mean size as those so far. */
static double estimate_frames(const struct scanner *scanner) {
    double scanned = (double)scanner->next_index, bytes = bytes_scanned(scanner);
    double all = bytes > 0 ? scanned * (double)scanner->source->bytes / bytes : 0;
    return fmin(fmax(all, scanned), 1e18);
}

static void note_progress(const struct scanner *scanner, struct scanned_batch *batch) {
    const struct source *source = scanner->source;
    struct slice slice = scanner->slice;
    bool finished = batch->last && batch->fault.code == FAULT_NONE;
    int64_t counted = finished             ? scanner->next_index
                      : source->parts == 1 ? frames_in_part(scanner)
                                           : -1;
    double frames = counted >= 0 ? (double)counted : estimate_frames(scanner);
    batch->frames_total = counted >= 0 ? frames_in_slice(slice, counted) : -1;
    batch->frames_expected = source->live ? -1 : frames_in_slice(slice, llround(frames));

    double end = slice.stop >= 0 ? fmin(frames, (double)slice.stop) : frames;
    double fraction = (double)(scanner->next_index - slice.start) / (end - (double)slice.start);
    batch->fraction = finished ? 1 : source->bytes == 0 ? -1 : fraction > 0 ? fmin(fraction, 1) : 0;
}

static void leave_part(struct scanner *scanner, struct scanned_batch *batch) {
    if (scanner->part + 1 == scanner->source->parts) {
        batch->last = true;
        return;
    }
    scanner->bytes_before_part += scanner->part_bytes >= 0 ? (double)scanner->part_bytes
                                                           : input_stored_offset(&scanner->input);
    close_part(scanner);
    scanner->part++;
}

/* A killed run may leave a last file with nothing in it, not even a header. Any other empty file of
 * a set is passed over. */
static enum scan_result start_part(struct scanner *scanner, struct fault *fault) {
    if (!open_part(scanner, fault)) {
        return SCAN_FAILED;
    }
    if (scanner->scan.state) {
        return SCAN_FILLER;
    }
    if (scanner->part + 1 == scanner->source->parts) {
        return SCAN_TRUNCATED;
    }
    note_omission(scanner, &scanner->omissions.empty_files, 0);
    return SCAN_END;
}

static void add_record(struct scanner *scanner, struct scanned_batch *batch, struct record record,
                       size_t offset, bool is_sample) {
    batch->frames[batch->count++] =
        (struct scanned_frame){record,
                               offset,
                               batch->bytes.size - offset,
                               scanner->part,
                               scanner->next_index,
                               scanner->next_index == scanner->frames_before_part,
                               is_sample};
    if (batch->count == 1) {
        const struct scan *scan = &scanner->scan;
        scanner->memory = input_memory(&scanner->input) + scan->memory + scan->kept.size +
                          pieces_memory(&scanner->pieces);
        scanner->seconds_per_byte = input_seconds_per_byte(&scanner->input);
    }
}

static bool is_wanted(const struct scanner *scanner) {
    int64_t since_start = scanner->next_index - scanner->slice.start;
    return since_start >= 0 && scanner->next_index >= scanner->skip_to &&
           since_start % scanner->slice.step == 0;
}

/* Notes the frames that get no number, and turns one that overlaps into filler. */
static enum scan_result sift(struct scanner *scanner, enum scan_result result, struct buffer *bytes,
                             size_t offset, struct record record, struct fault *fault) {
    struct omissions *omissions = &scanner->omissions;
    bool overlaps = false;
    if (result == SCAN_FRAME && scanner->overlap_rule == OVERLAP_DROP) {
        record.bytes = (struct span){bytes->data + offset, bytes->data + bytes->size};
        memset(bytes->data + bytes->size, 0, BUFFER_SLACK);
        if (!overlap_judge(&scanner->overlap, scanner->format, &record, &overlaps, fault)) {
            return SCAN_FAILED;
        }
    }
    struct omission *omission = overlaps                      ? &omissions->overlapping
                                : result == SCAN_BROKEN_OFF   ? &omissions->broken_off
                                : result == SCAN_NO_POSITIONS ? &omissions->without_positions
                                                              : NULL;
    if (omission) {
        note_omission(scanner, omission, record.line);
    }
    scanner->input.blank_bytes = result == SCAN_FRAME ? 0 : scanner->input.blank_bytes;
    return omission ? SCAN_FILLER : result;
}

/* Calls the format once. Returns false if the batch ends here. */
static bool scan_once(struct scanner *scanner, struct scanned_batch *batch, uint64_t *passed) {
    static const char padding[RECORD_MARGIN];
    struct input *input = &scanner->input;
    struct buffer *bytes = &batch->bytes;
    struct fault *fault = &batch->fault;
    size_t before = bytes->size,
           offset = round_up(max_size(before, RECORD_MARGIN), alignof(max_align_t));
    bool wanted = is_wanted(scanner);
    bool is_sample = !wanted && scanner->wants_sample && scanner->next_index == 0;
    bool is_copied = wanted || is_sample || scanner->overlap_rule == OVERLAP_DROP;
    bool must_not_wait = scanner->source->live && batch->count > 0;
    struct record record = {0};
    enum scan_result result = SCAN_FAILED;

    if (!input->stream) {
        if (must_not_wait) {
            return false;
        }
        result = start_part(scanner, fault);
    } else if (buffer_append(bytes, padding, offset - before, fault)) {
        input_begin_frame(input, must_not_wait ? 1 + scanner->max_memory / TRIAL_SHARE : 0);
        result = scanner->format->scan(&scanner->scan, is_copied, bytes, &record, fault);
        if (!input_end_frame(input)) {
            fault->code = FAULT_NONE;
            bytes->size = before;
            return false;
        }
        result = pieces_scan(&scanner->pieces, result, is_copied, bytes, offset, &record, fault);
        result = sift(scanner, result, bytes, offset, record, fault);
    }
    record.truncated = result == SCAN_TRUNCATED ||
                       (result == SCAN_END && input_is_cut_short(input) && scanner->scan.state);
    if (record.truncated || (result == SCAN_FRAME && (wanted || is_sample))) {
        add_record(scanner, batch, record, min_size(offset, bytes->size),
                   is_sample && !record.truncated);
    } else {
        bytes->size = before;
        *passed += (input->offset - input->frame_offset + CALL_BYTES) * (1 + scanner->pieces.count);
    }
    scanner->next_index += result == SCAN_FRAME;
    if (result == SCAN_END || result == SCAN_TRUNCATED) {
        leave_part(scanner, batch);
    }
    return result != SCAN_FAILED && !record.truncated && !batch->last;
}

static bool is_full(const struct scanned_batch *batch, const struct batch_limits *limits) {
    return batch->count >= limits->max_frames ||
           (batch->count >= limits->min_frames && batch->bytes.size >= limits->enough_bytes);
}

void scanner_fill(struct scanner *scanner, struct scanned_batch *batch,
                  const struct batch_limits *limits) {
    batch->bytes.size = batch->count = 0;
    batch->last = false;
    batch->fault.code = FAULT_NONE;
    for (uint64_t passed = 0; passed < MAX_PASSED_BYTES;) {
        batch->last = scanner->slice.stop >= 0 && scanner->next_index >= scanner->slice.stop;
        bool pauses = batch->count > 0 && scanner->next_index == scanner->pause_at;
        if (batch->last || pauses || is_full(batch, limits) ||
            !scan_once(scanner, batch, &passed)) {
            break;
        }
    }
    if (batch->fault.code != FAULT_NONE) {
        batch->last = true;
        if (batch->fault.code != FAULT_UNKNOWN_FORMAT && scanner->input.stream) {
            fault_locate(&batch->fault, scanner_part_name(scanner, scanner->part),
                         scanner->next_index);
        }
    }
    for (size_t f = 0; batch->bytes.data && f < batch->count; f++) {
        struct scanned_frame *frame = &batch->frames[f];
        const char *begin = batch->bytes.data + frame->offset;
        frame->record.bytes = (struct span){begin, begin + frame->size};
    }
    if (batch->bytes.data) {
        memset(batch->bytes.data + batch->bytes.size, 0, BUFFER_SLACK);
    }
    batch->format = scanner->format;
    batch->omissions = scanner->omissions;
    note_progress(scanner, batch);
}

int64_t scanner_count_frames(const struct source *source, const struct format *format,
                             enum overlap_rule overlap_rule, uint64_t max_memory, double most_bytes,
                             const atomic_bool *aborted, bool *is_exact) {
    struct scanner scanner = {
        source, format, {0, -1, 1}, max_memory, overlap_rule, .skip_to = INT64_MAX, .pause_at = -1};
    struct scanned_frame cut_short;
    struct scanned_batch batch = {.bytes.limit = max_memory / 2, .frames = &cut_short};
    double passed = 0;
    do {
        scanner_fill(&scanner, &batch, &(struct batch_limits){1, 1, 0});
        passed += batch.count ? 0 : MAX_PASSED_BYTES;
    } while (!batch.last && batch.frames_total < 0 && passed < most_bytes && !*aborted);
    scanner_close(&scanner);
    buffer_free(&batch.bytes);
    *is_exact = batch.frames_total >= 0;
    return batch.frames_expected;
}
