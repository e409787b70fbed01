#include "core/trajectory/scanner.h"

#include "core/base/common.h"

#include <math.h>
#include <stdalign.h>
#include <stdlib.h>

const char *scanner_part_name(const struct scanner *scanner, size_t part) {
    return scanner->source->parts > 1 ? scanner->source->name(scanner->source, part) : NULL;
}

void scanner_close(struct scanner *scanner) {
    if (scanner->scan.state && scanner->format->close) {
        scanner->format->close(&scanner->scan);
    }
    free(scanner->scan.state);
    scanner->scan.state = NULL;
    input_close(&scanner->input);
}

static bool open_part(struct scanner *scanner, struct fault *fault) {
    const struct source *source = scanner->source;
    struct stream *stream = source->open(source, scanner->part, fault);
    if (!stream || !input_open(&scanner->input, stream, fault)) {
        return false;
    }
    const struct format *format = format_choose(&scanner->input, scanner->forced_format,
                                                source->name(source, scanner->part), fault);
    if (!format) {
        return false;
    }
    scanner->format = format;
    scanner->scan = (struct scan){.input = &scanner->input,
                                  .warnings = scanner->warnings,
                                  .frames = -1,
                                  .state = calloc(1, max_size(format->state_size, 1))};
    if (!scanner->scan.state) {
        return FAIL_MEMORY(fault);
    }
    return !format->open || format->open(&scanner->scan, fault);
}

/* Bytes as stored, less what is read ahead. */
static double bytes_scanned(const struct scanner *scanner) {
    const struct input *input = &scanner->input;
    double in_part = 0;
    if (input->offset > 0) {
        double produced = (double)(input->offset + input->end - input->begin);
        in_part = (double)input->stream->position * (double)input->offset / produced;
    }
    return (double)scanner->bytes_before_part + in_part;
}

static int64_t frames_in_slice(struct slice slice, int64_t frames) {
    int64_t stop = slice.stop >= 0 && slice.stop < frames ? slice.stop : frames;
    return stop > slice.start ? (stop - slice.start - 1) / slice.step + 1 : 0;
}

static void note_progress(const struct scanner *scanner, struct scanned_batch *batch) {
    struct slice slice = scanner->slice;
    bool counted = scanner->source->parts == 1 && scanner->scan.frames >= 0;
    batch->frames_total = counted ? frames_in_slice(slice, scanner->scan.frames) : -1;

    /* The frames so far stand for the rest. */
    double scanned = (double)scanner->next_index;
    double frames = counted ? (double)scanner->scan.frames
                            : scanned * (double)scanner->source->bytes / bytes_scanned(scanner);
    double end = slice.stop >= 0 ? fmin(frames, (double)slice.stop) : frames;
    double fraction = (scanned - (double)slice.start) / (end - (double)slice.start);
    batch->fraction = batch->last ? 1 : fraction > 0 ? fmin(fraction, 1) : 0;
}

static bool scan_frame(struct scanner *scanner, struct scanned_batch *batch, struct fault *fault) {
    if (!scanner->input.stream && !open_part(scanner, fault)) {
        return false;
    }
    struct buffer *bytes = &batch->bytes;
    static const char padding[alignof(max_align_t)];
    size_t offset = round_up(bytes->size, sizeof padding);
    if (!buffer_append(bytes, padding, offset - bytes->size, fault)) {
        return false;
    }
    int64_t index = scanner->next_index, since_start = index - scanner->slice.start;
    bool wanted = since_start >= 0 && since_start % scanner->slice.step == 0;
    struct record record = {0};
    enum scan_result result = scanner->format->scan(&scanner->scan, wanted, bytes, &record, fault);
    if (result == SCAN_FAILED) {
        return false;
    }
    record.truncated = result == SCAN_TRUNCATED;
    if (record.truncated || (result == SCAN_FRAME && wanted)) {
        batch->frames[batch->count++] = (struct scanned_frame){
            record, offset, bytes->size - offset, scanner->part, index, scanner->format};
    } else {
        bytes->size = offset;
    }
    if (result == SCAN_FRAME) {
        scanner->next_index++;
    } else if (record.truncated || scanner->part + 1 == scanner->source->parts) {
        batch->last = true;
    } else {
        scanner->bytes_before_part += scanner->input.stream->position;
        scanner_close(scanner);
        scanner->part++;
    }
    return true;
}

void scanner_fill(struct scanner *scanner, struct scanned_batch *batch, size_t min_frames,
                  size_t max_frames, size_t enough_bytes) {
    batch->bytes.size = batch->count = 0;
    batch->last = false;
    batch->fault.code = FAULT_NONE;
    while (!batch->last && batch->count < max_frames &&
           (batch->count < min_frames || batch->bytes.size < enough_bytes)) {
        if (scanner->slice.stop >= 0 && scanner->next_index >= scanner->slice.stop) {
            batch->last = true;
        } else if (!scan_frame(scanner, batch, &batch->fault)) {
            batch->last = true;
            if (batch->fault.code != FAULT_UNKNOWN_FORMAT && scanner->input.stream) {
                fault_locate(&batch->fault, scanner_part_name(scanner, scanner->part),
                             scanner->next_index);
            }
        }
    }
    for (size_t f = 0; f < batch->count; f++) {
        struct scanned_frame *frame = &batch->frames[f];
        const char *begin = batch->bytes.data + frame->offset;
        frame->record.bytes = (struct span){begin, begin + frame->size};
    }
    if (batch->bytes.data) {
        memset(batch->bytes.data + batch->bytes.size, 0, BUFFER_SLACK);
    }
    note_progress(scanner, batch);
}
