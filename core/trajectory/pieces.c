#include "core/trajectory/pieces.h"

#include "core/base/common.h"
#include "core/formats/detect.h"

#include <inttypes.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>

/* A record of several pieces ends with one of these for each. */
struct piece_entry {
    size_t offset, size, atoms;
    int64_t line;
    const char *name; /* It is NULL for the first piece, which the reader names. */
};

struct rank_piece {
    struct input input;
    struct scan scan; /* It has no state if the file is empty. */
    struct piece_entry entry;
};

static void name_piece(const char *name, struct fault *fault) {
    char detail[sizeof fault->detail];
    memcpy(detail, fault->detail, sizeof detail);
    if (name) {
        snprintf(fault->detail, sizeof fault->detail, "in the piece %.200s: %s", name, detail);
    }
}

static bool open_piece(struct pieces *pieces, size_t index, uint64_t max_memory,
                       struct fault *fault) {
    const struct format *format = pieces->format;
    const struct source *source = pieces->source;
    struct rank_piece *piece = &pieces->items[index];
    piece->entry.name = source->name(source, pieces->first_file + index);
    struct stream *stream = source->open(source, pieces->first_file + index, fault);
    if (!stream) {
        return false;
    }
    input_open(&piece->input, stream);
    struct format_hints hints = {format, format, piece->entry.name, max_memory};
    if (!format_detect(&piece->input, &hints, fault)) {
        return false;
    }
    if (input_is_empty(&piece->input)) {
        return true;
    }
    piece->scan = (struct scan){.input = &piece->input,
                                .max_memory = max_memory,
                                .frames = -1,
                                .state = calloc(1, max_size(format->state_size, 1))};
    return (piece->scan.state || FAIL_MEMORY(fault)) &&
           (!format->open || format->open(&piece->scan, fault));
}

bool pieces_open(struct pieces *pieces, const struct source *source, size_t part,
                 const struct format *format, uint64_t max_memory, struct fault *fault) {
    size_t count = source_pieces(source, part) - 1;
    if (count == 0) {
        return true;
    }
    *pieces = (struct pieces){source, format, source->more_pieces[part], 0,
                              calloc(count, sizeof *pieces->items)};
    if (!pieces->items) {
        return FAIL_MEMORY(fault);
    }
    while (pieces->count < count) {
        if (!open_piece(pieces, pieces->count++, max_memory, fault)) {
            name_piece(pieces->items[pieces->count - 1].entry.name, fault);
            return false;
        }
    }
    return true;
}

void pieces_close(struct pieces *pieces) {
    for (size_t p = 0; p < pieces->count; p++) {
        scan_close(pieces->format, &pieces->items[p].scan);
        input_close(&pieces->items[p].input);
    }
    free(pieces->items);
    *pieces = (struct pieces){0};
}

uint64_t pieces_memory(const struct pieces *pieces) {
    uint64_t memory = 0;
    for (size_t p = 0; p < pieces->count; p++) {
        memory += input_memory(&pieces->items[p].input) + pieces->items[p].scan.memory;
    }
    return memory;
}

static bool align_end(struct buffer *bytes, struct fault *fault) {
    static const char padding[alignof(max_align_t)];
    return buffer_append(bytes, padding, round_up(bytes->size, sizeof padding) - bytes->size,
                         fault);
}

static enum scan_result scan_piece(const struct format *format, struct rank_piece *piece,
                                   bool wanted, struct buffer *bytes, struct record *record,
                                   struct fault *fault) {
    if (!align_end(bytes, fault)) {
        return SCAN_FAILED;
    }
    enum scan_result result = piece->scan.state ? SCAN_FILLER : SCAN_END;
    piece->entry.offset = bytes->size;
    piece->input.blank_bytes = 0;
    input_begin_frame(&piece->input, 0);
    while (result == SCAN_FILLER || result == SCAN_NO_POSITIONS || result == SCAN_BROKEN_OFF) {
        bytes->size = piece->entry.offset;
        *record = (struct record){0};
        result = format->scan(&piece->scan, wanted, bytes, record, fault);
    }
    piece->entry = (struct piece_entry){piece->entry.offset, bytes->size - piece->entry.offset,
                                        record->atoms, record->line, piece->entry.name};
    if (result == SCAN_FAILED) {
        name_piece(piece->entry.name, fault);
    }
    return result;
}

static bool append_entries(const struct pieces *pieces, struct piece_entry first, size_t offset,
                           struct buffer *bytes, struct fault *fault) {
    bool ok = align_end(bytes, fault) && buffer_append(bytes, &first, sizeof first, fault);
    for (size_t p = 0; ok && p < pieces->count; p++) {
        struct piece_entry entry = pieces->items[p].entry;
        entry.offset -= offset;
        ok = buffer_append(bytes, &entry, sizeof entry, fault);
    }
    return ok;
}

enum scan_result pieces_scan(struct pieces *pieces, enum scan_result result, bool wanted,
                             struct buffer *bytes, size_t offset, struct record *record,
                             struct fault *fault) {
    if (pieces->count == 0 || (result != SCAN_FRAME && result != SCAN_END)) {
        return result;
    }
    struct piece_entry first = {0, bytes->size - offset, record->atoms, record->line};
    for (size_t p = 0; p < pieces->count; p++) {
        struct record own = {0};
        enum scan_result found =
            scan_piece(pieces->format, &pieces->items[p], wanted, bytes, &own, fault);
        if (found != result) {
            record->atoms = 0;
            return found == SCAN_FAILED ? SCAN_FAILED : SCAN_TRUNCATED;
        }
        record->atoms += own.atoms;
        record->end_is_unsure |= own.end_is_unsure;
    }
    record->pieces = result == SCAN_FRAME ? 1 + pieces->count : 0;
    return check_atom_count(record->atoms, 0, fault) &&
                   append_entries(pieces, first, offset, bytes, fault)
               ? result
               : SCAN_FAILED;
}

/* Returns an empty frame whose arrays are those of `whole`, from the atom `first` on. */
static struct frame view_from(const struct frame *whole, size_t first, size_t atoms) {
    return (struct frame){.index = whole->index,
                          .file = whole->file,
                          .atoms = atoms,
                          .capacity = whole->capacity,
                          .position = {whole->position[0] + first, whole->position[1] + first,
                                       whole->position[2] + first},
                          .id = whole->id + first,
                          .type = whole->type + first};
}

static bool check_same_frame(const struct frame *first, const struct frame *piece,
                             struct fault *fault) {
    if (piece->has_timestep != first->has_timestep || piece->timestep != first->timestep) {
        return FAIL_MALFORMED(fault, 0,
                              "its timestep is %" PRId64 " where the first piece has %" PRId64
                              ", so they are not of the same frames",
                              piece->timestep, first->timestep);
    }
    return (piece->has_ids == first->has_ids && piece->has_types == first->has_types &&
            piece->unwrapped == first->unwrapped) ||
           FAIL_MALFORMED(fault, 0, "it has other columns than the first piece");
}

bool record_decode(const struct format *format, const struct record *record,
                   const struct decode_options *options, struct frame *frame, struct fault *fault) {
    if (record->pieces == 0) {
        return format->decode(record, options, frame, fault);
    }
    const struct piece_entry *entries =
        (const struct piece_entry *)record->bytes.end - record->pieces;
    for (size_t p = 0, done = 0; p < record->pieces; done += entries[p++].atoms) {
        const char *begin = record->bytes.begin + entries[p].offset;
        struct record own = {{begin, begin + entries[p].size}, entries[p].atoms, entries[p].line};
        struct frame view = view_from(frame, done, own.atoms);
        if (!format->decode(&own, options, &view, fault) ||
            (p > 0 && !check_same_frame(frame, &view, fault))) {
            name_piece(entries[p].name, fault);
            return false;
        }
        if (p == 0) {
            *frame = view;
        }
    }
    frame->atoms = record->atoms;
    frame->first_atom_line = 0;
    frame->order_is_unsure |= !frame->has_ids;
    return true;
}
