#include "core/trajectory/scan_warnings.h"

#include <inttypes.h>

static const char *name_of(const struct scanner *scanner, size_t part) {
    const char *name = scanner_part_name(scanner, part);
    return name ? name : "the file";
}

static void warn_of_omissions(const struct scanner *scanner, const struct scanned_batch *batch,
                              struct warnings *warnings) {
    const struct omissions *omitted = &batch->omissions;
    if (omitted->broken_off.count > 0) {
        warn(warnings, "truncated_frame",
             "the frame at line %" PRId64 " of %.200s is cut short and followed by a new one, as "
             "when a killed run is continued; it and any others like it are left out, and get no "
             "number",
             omitted->broken_off.line, name_of(scanner, omitted->broken_off.part));
    }
    if (omitted->overlapping.count > 0) {
        warn(warnings, "overlap_dropped",
             "frames whose timestep is not above all earlier ones are left out, and get no number; "
             "the first comes after frame %" PRId64,
             omitted->overlapping.next_index - 1);
    }
    if (omitted->empty_files.count > 0) {
        warn(warnings, "empty_file", "%.200s is empty; it and any others like it are passed over",
             name_of(scanner, omitted->empty_files.part));
    }
    if (batch->last && omitted->without_positions.count > 0) {
        warn(warnings, "frames_without_positions",
             "%" PRId64 " frames hold no positions, and are left out of the frames' numbering",
             omitted->without_positions.count);
    }
}

void warn_of_scanning(const struct scanner *scanner, const struct scanned_batch *batch,
                      size_t count, struct warnings *warnings) {
    for (size_t f = 0; f < count; f++) {
        const struct scanned_frame *frame = &batch->frames[f];
        size_t pieces = source_pieces(scanner->source, frame->part);
        if (frame->record.end_is_unsure) {
            warn(warnings, "no_final_newline",
                 "frame %" PRId64 " has no newline after its last number; it is used, but if the "
                 "run was killed that number may lack digits",
                 frame->index);
        }
        if (pieces != source_pieces(scanner->source, 0)) {
            warn(warnings, "pieces_differ",
                 "frame %" PRId64 " has %zu pieces, and the first frame %zu; unless the run went "
                 "on with another number of ranks, a file is missing, and with it some atoms",
                 frame->index, pieces, source_pieces(scanner->source, 0));
        }
    }
    warn_of_omissions(scanner, batch, warnings);
}
