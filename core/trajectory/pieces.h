/* LAMMPS can write one file for each rank, and each then holds a piece of every frame. The scanner
 * reads the first piece as it reads any file, and this adds the others to its record. */
#pragma once

#include "core/formats/format.h"

/* The pieces after the first. One that is all zeros has none. */
struct pieces {
    const struct source *source;
    const struct format *format;
    size_t first_file, count;
    struct rank_piece *items;
};

/* Opens the other pieces of a part, if it has any. Close them even if this fails. */
bool pieces_open(struct pieces *pieces, const struct source *source, size_t part,
                 const struct format *format, uint64_t max_memory, struct fault *fault);
void pieces_close(struct pieces *pieces);

uint64_t pieces_memory(const struct pieces *pieces);

/* Completes a scan of the first piece that gave `result`, and whose bytes begin at `offset`. A
 * frame that some piece lacks counts as truncated. */
enum scan_result pieces_scan(struct pieces *pieces, enum scan_result result, bool wanted,
                             struct buffer *bytes, size_t offset, struct record *record,
                             struct fault *fault);

/* Decodes a record, whether it is of one piece or of several. */
bool record_decode(const struct format *format, const struct record *record,
                   const struct decode_options *options, struct frame *frame, struct fault *fault);
