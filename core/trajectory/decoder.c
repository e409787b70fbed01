#include "core/trajectory/decoder.h"

#include "core/trajectory/false_cells.h"
#include "core/trajectory/topology.h"

#include <inttypes.h>

bool decoder_open(struct decoder *decoder, const struct read_options *options,
                  const struct reader_context *context, struct fault *fault) {
    *decoder = (struct decoder){options, context};
    if (options->cell.count > 0 &&
        !cell_from_numbers(&decoder->given_cell, options->cell.items, options->cell.count)) {
        return FAIL_INVALID(fault, "cell", "these numbers form no cell");
    }
    return (!options->topology ||
            topology_read(options->topology, context, &decoder->topology, fault)) &&
           (!options->cells ||
            cell_table_read(&decoder->cells, options->cells, context->max_memory, fault));
}

void decoder_close(struct decoder *decoder) {
    atom_list_free(&decoder->topology);
    cell_table_free(&decoder->cells);
}

/* Opens the axes along which the file's cell is none, and warns where it lacks one. */
static bool judge_cell(struct decoder *decoder, struct frame *frame, struct fault *fault) {
    struct warnings *warnings = decoder->context->warnings;
    if (frame->cell_is_elsewhere && frame->cell.periodic == AXES_NONE) {
        warn(warnings, "no_cell",
             "CP2K writes no cell into its trajectory, so no axis is periodic; give cell, or its "
             ".cell file as cells, or periodic=none for a cluster");
    }
    if (!frame->axes_are_assumed) {
        return true;
    }
    if (frame->index == 0 && cell_prepare(&frame->cell) &&
        !find_hugging_axes(frame, &decoder->hugging_axes, fault)) {
        return false;
    }
    frame->cell.periodic &= ~decoder->hugging_axes;
    if (frame->index == 0 && decoder->hugging_axes != AXES_NONE) {
        warn(warnings, "cell_ignored",
             "the cell only hugs the atoms along %s, as LAMMPS's boundary s writes it, so it is "
             "taken as open there; give periodic to overrule that, or to say so yourself",
             axes_names[decoder->hugging_axes]);
    }
    return true;
}

static bool settle_cell(struct decoder *decoder, struct frame *frame, struct fault *fault) {
    struct cell *cell = &frame->cell;
    bool given = decoder->options->cell.count > 0;
    if (given) {
        *cell = decoder->given_cell;
    }
    if ((decoder->options->cells &&
         !cell_table_apply(&decoder->cells, decoder->context->warnings, frame, fault)) ||
        (decoder_judges_cell(decoder->options) && !judge_cell(decoder, frame, fault))) {
        return false;
    }
    if (decoder->options->periodic != AXES_FROM_FILE) {
        cell->periodic = decoder->options->periodic;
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

/* A type or id that matches nothing is usually a mistake, so the user is told. */
static bool select_first(const struct decoder *decoder, struct frame *frame, struct fault *fault) {
    const struct selection *selection = &decoder->options->selection;
    const struct type_table *types = decoder->context->types;
    if (selection->types.count == 0 && selection->ids.count == 0) {
        return true;
    }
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
            warn(decoder->context->warnings, "unknown_type",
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
                              "their ids run from %" PRId64 " to %" PRId64 "%s",
                              atoms, names, lowest, highest,
                              frame->has_types ? "" : "; give topology for a file with no types");
    }
    return true;
}

/* Decodes a record as the file has it. */
static bool decode(const struct decoder *decoder, const struct format *format,
                   const struct scanned_frame *scanned, const struct decode_options *options,
                   struct frame *frame, struct fault *fault) {
    const struct record *record = &scanned->record;
    double bytes = (double)record->atoms * FRAME_BYTES_PER_ATOM + (double)scanned->size;
    double limit = (double)decoder->context->max_memory;
    if (bytes > limit) {
        return FAIL_LIMIT(fault, LIMIT_MEMORY, NULL,
                          "reading %zu atoms needs %s, and the memory limit is %s", record->atoms,
                          describe_size(bytes).text, describe_size(limit).text);
    }
    frame->index = scanned->index;
    if (!frame_reserve(frame, record->atoms, fault)) {
        return false;
    }
    frame->file = scanned->part;
    if (record->truncated) {
        return record->atoms == 0 || format->decode(record, options, frame, fault);
    }
    if (!record_decode(format, record, options, frame, fault) ||
        !frame_check_positions(frame, fault)) {
        return false;
    }
    frame->axes_are_assumed |= format->has_no_open_axes;
    if (frame->axes_are_assumed) {
        frame_drop_placeholder_cell(frame);
    }
    return frame_sort_by_id(frame, fault);
}

void decoder_judge_sample(struct decoder *decoder, const struct format *format,
                          const struct scanned_frame *scanned) {
    struct warnings ignored;
    warnings_init(&ignored);
    struct decode_options options = {type_table_new(), &ignored,
                                     decoder->options->prefer_unwrapped};
    struct frame frame = {0};
    struct fault unused;
    if (options.types && decode(decoder, format, scanned, &options, &frame, &unused)) {
        judge_cell(decoder, &frame, &unused);
    }
    frame_free(&frame);
    type_table_free(options.types);
    warnings_destroy(&ignored);
}

bool decoder_run(struct decoder *decoder, const struct format *format,
                 const struct scanned_frame *scanned, bool first, struct frame *frame,
                 struct fault *fault) {
    const struct reader_context *context = decoder->context;
    struct decode_options options = {context->types, context->warnings,
                                     decoder->options->prefer_unwrapped};
    if (!decode(decoder, format, scanned, &options, frame, fault)) {
        return false;
    }
    if (scanned->record.truncated) {
        return true;
    }
    if (!settle_cell(decoder, frame, fault) ||
        (decoder->options->topology && !topology_apply(&decoder->topology, frame, fault))) {
        return false;
    }
    if (first) {
        return select_first(decoder, frame, fault);
    }
    selection_apply(&decoder->options->selection, context->types, frame);
    return true;
}
