#include "api/results/trajectory.h"

#include "api/results/array.h"
#include "api/results/choice.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/trajectory/survivors.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

const char *const frame_choice_names[] = {"all", "first", "last", NULL};

struct trajectory_document {
    struct document document;
    struct result result;
    struct replay replay;
    struct fields columns;
    struct array *ids;
    struct array **values;       /* One for each column. */
    const struct array *series;  /* One of those that have a row for each frame, or NULL. */
    struct array *series_frames; /* The frames of its rows, or NULL where that is all of them. */
    bool counts_in_source; /* Those frames are the source's, and not counted among those used. */

    /* The rows of the series, or with none the frames used, that are still to write. */
    uint64_t row, last_row, row_step;
    size_t atom;
    uint64_t ids_read; /* So many of `ids` have been read for this frame. */
    double last_id;
    bool has_unused_id; /* The values of `last_id` have not been read yet. */

    struct team team;
    struct warnings warnings; /* the job has given them already */
    struct type_table *types;
    struct buffer survivors; /* With lost=drop, these are the ids of the result. */
    struct read_options read;
    struct reader *reader;
    struct batch batch;
    size_t used; /* of the batch */
    int64_t wanted;
    struct fault fault;
    struct frame_writer writer;
};

bool trajectory_check(const struct analysis *analysis, const struct result *result,
                      struct fault *fault) {
    char advice[300] = "";
    for (const struct output *output = analysis->outputs; output->path; output++) {
        if (!output_is_per_atom(output)) {
            continue;
        }
        if (result_has(result->tree, output->path)) {
            return true;
        }
        struct needs_text needs = describe_needs(analysis, output);
        size_t used = strlen(advice);
        if (!strstr(advice, needs.text)) {
            snprintf(advice + used, sizeof advice - used, "%s %s",
                     used ? ", or with" : "run the job with", needs.text);
        }
    }
    return FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                "this %s result has no value for each atom to put in a trajectory; %s",
                analysis->name, *advice ? advice : "run another analysis with per_atom=true");
}

static bool is_series(const struct field *field) {
    return field->output->axes[1] == AXIS_ATOM;
}

/* The frame that stands for a row. That of an earlier job lies before the slice's start. */
static int64_t source_frame_of_row(struct trajectory_document *copy, uint64_t row) {
    struct slice slice = copy->replay.read.slice;
    double frame = (double)row;
    if (copy->series_frames) {
        array_seek(copy->series_frames, row);
        frame = array_next(copy->series_frames);
    }
    /* The middle of a window may lie between two of the frames used. */
    double offset = json_number_value(value_at(copy->result.tree, "frame_offset"));
    int64_t used = copy->counts_in_source
                       ? (int64_t)floor((frame - offset - (double)slice.start) / (double)slice.step)
                       : (int64_t)frame - copy->replay.earlier_frames;
    return slice.start + used * slice.step;
}

static bool fail_changed(int64_t frame, struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT,
                "frame %" PRId64 " of the source is not the one that was analysed; run the job "
                "again",
                frame);
}

/* The longest step that meets the frames of all rows from this one on. The last row is often out of
 * step with the others, and is left to a reader of its own. */
static int64_t common_step(struct trajectory_document *copy) {
    int64_t step = 0;
    for (uint64_t row = copy->row + copy->row_step;
         row <= copy->last_row && step != 1 && (step == 0 || row < copy->last_row);
         row += copy->row_step) {
        for (int64_t rest = source_frame_of_row(copy, row) - copy->wanted; rest > 0;) {
            int64_t smaller = step % rest;
            step = rest;
            rest = smaller;
        }
    }
    return step ? step : 1;
}

/* Reads from the wanted frame on. Frames that no row can have are not decoded. */
static bool open_reader(struct trajectory_document *copy) {
    reader_close(copy->reader);
    copy->read = copy->replay.read;
    survivors_select(&copy->survivors, &copy->read);
    copy->read.slice = (struct slice){copy->wanted, source_frame_of_row(copy, copy->last_row) + 1,
                                      common_step(copy)};
    struct reader_context context = {&copy->team, copy->types, &copy->warnings,
                                     copy->replay.max_memory};
    copy->reader = reader_open(copy->replay.source, &copy->read, &context, &copy->fault);
    copy->batch.count = copy->used = 0;
    return copy->reader;
}

/* Makes the wanted frame the batch's next. */
static void read_wanted(void *context) {
    struct trajectory_document *copy = context;
    struct slice slice = copy->read.slice;
    bool in_step = copy->reader && (copy->wanted - slice.start) % slice.step == 0;
    if (!in_step && !open_reader(copy)) {
        return;
    }
    for (;; copy->used++) {
        if (copy->used == copy->batch.count) {
            copy->used = 0;
            if (!reader_next(copy->reader, &copy->batch, &copy->fault) ||
                (copy->batch.count == 0 && !fail_changed(copy->wanted, &copy->fault))) {
                return;
            }
        }
        if (copy->batch.frames[copy->used].index >= copy->wanted) {
            return;
        }
    }
}

static bool has_same_atoms(struct array *ids, const struct frame *frame) {
    bool same = frame->atoms == ids->rows;
    array_seek(ids, 0);
    for (size_t atom = 0; same && atom < frame->atoms; atom++) {
        same = array_next(ids) == (double)frame_id(frame, atom);
    }
    return same;
}

static bool find_frame(struct trajectory_document *copy, struct fault *fault) {
    copy->wanted = source_frame_of_row(copy, copy->row);
    if (copy->series_frames && !array_check(copy->series_frames, fault)) {
        return false;
    }
    copy->fault.code = FAULT_NONE;
    team_run(&copy->team, read_wanted, copy);
    if (copy->fault.code != FAULT_NONE) {
        *fault = copy->fault;
        return false;
    }
    const struct frame *frame = &copy->batch.frames[copy->used];
    bool same = frame->index == copy->wanted && (copy->replay.analysis->views->atoms_may_change ||
                                                 has_same_atoms(copy->ids, frame));
    array_seek(copy->ids, 0);
    copy->ids_read = 0;
    copy->has_unused_id = false;
    for (size_t c = 0; c < copy->columns.count; c++) {
        array_seek(copy->values[c], is_series(&copy->columns.items[c]) ? copy->row : 0);
    }
    return array_check(copy->ids, fault) && (same || fail_changed(copy->wanted, fault));
}

/* Moves the columns on to this atom's values, past those of lost atoms. Returns false for an atom
 * that the result lacks. Both it and the frame have their atoms in order of id. */
static bool find_atom(struct trajectory_document *copy, double id) {
    while (copy->has_unused_id ? copy->last_id < id : copy->ids_read < copy->ids->rows) {
        for (size_t c = 0; copy->has_unused_id && c < copy->columns.count; c++) {
            array_next(copy->values[c]);
        }
        copy->has_unused_id = copy->ids_read < copy->ids->rows;
        if (copy->has_unused_id) {
            copy->last_id = array_next(copy->ids);
            copy->ids_read++;
        }
    }
    bool is_found = copy->has_unused_id && copy->last_id == id;
    copy->has_unused_id &= !is_found;
    return is_found;
}

/* Writes the frame that was found, until it ends or the text reaches `full`. */
static bool write_frame(struct trajectory_document *copy, struct buffer *into, size_t full,
                        struct fault *fault) {
    const struct frame *frame = &copy->batch.frames[copy->used];
    if (copy->atom == 0 && !frame_writer_begin(&copy->writer, frame, &(struct pen){into, fault})) {
        return false;
    }
    size_t columns = copy->columns.count;
    while (copy->atom < frame->atoms) {
        if (!buffer_reserve(into, ATOM_LINE_BYTES + columns * (NUMBER_TEXT_BYTES + 1), fault)) {
            return false;
        }
        bool is_known = find_atom(copy, (double)frame_id(frame, copy->atom));
        char *at = frame_writer_atom(&copy->writer, copy->atom++, into->data + into->size);
        for (size_t c = 0; c < columns; c++) {
            const char *no_value = copy->columns.items[c].output->no_value;
            no_value = no_value ? no_value : "nan";
            at = is_known ? array_write_next(copy->values[c], at, no_value) : stpcpy(at, no_value);
            *at++ = c + 1 < columns ? ' ' : '\n';
        }
        into->size = (size_t)(at - into->data);
        if (into->size >= full) {
            break;
        }
    }
    bool ok = array_check(copy->ids, fault);
    for (size_t c = 0; ok && c < columns; c++) {
        ok = array_check(copy->values[c], fault);
    }
    return ok;
}

static bool trajectory_next(struct document *document, struct buffer *into, bool *ended,
                            struct fault *fault) {
    struct trajectory_document *copy = (struct trajectory_document *)document;
    for (size_t full = into->size + DOCUMENT_PIECE_BYTES; into->size < full;) {
        if (!write_frame(copy, into, full, fault)) {
            return false;
        }
        if (copy->atom < copy->batch.frames[copy->used].atoms) {
            break;
        }
        copy->atom = 0;
        copy->used++;
        *ended = copy->row == copy->last_row;
        copy->row += copy->row_step;
        if (*ended) {
            break;
        }
        if (!find_frame(copy, fault)) {
            return false;
        }
    }
    return true;
}

static void trajectory_close(struct document *document) {
    struct trajectory_document *copy = (struct trajectory_document *)document;
    reader_close(copy->reader);
    buffer_free(&copy->survivors);
    type_table_free(copy->types);
    warnings_destroy(&copy->warnings);
    array_close(copy->ids);
    for (size_t c = 0; copy->values && c < copy->columns.count; c++) {
        array_close(copy->values[c]);
    }
    array_free(copy->values);
    fields_free(&copy->columns);
    array_close(copy->series_frames);
    result_close(&copy->result);
    array_free(copy);
}

/* Series by frame and by window have different rows, so only those like the first are written. */
static enum output_axis series_axis(const struct analysis *analysis, const json_t *tree) {
    for (const struct output *output = analysis->outputs; output->path; output++) {
        if (output->axes[1] == AXIS_ATOM && result_has(tree, output->path)) {
            return output->axes[0];
        }
    }
    return AXIS_NONE;
}

/* Whether the result also has this output for each frame. */
static bool has_series_of(const struct analysis *analysis, const json_t *tree,
                          const struct output *overall) {
    for (const struct output *output = analysis->outputs; output->path; output++) {
        if (output->axes[1] == AXIS_ATOM && result_has(tree, output->path) &&
            span_equals(output_column(output), output_column(overall))) {
            return true;
        }
    }
    return false;
}

static bool choose_columns(struct trajectory_document *copy, struct fault *fault) {
    const struct analysis *analysis = copy->replay.analysis;
    struct fields *columns = &copy->columns;
    if (!fields_find(columns, analysis, copy->result.tree, span_of(""), fault)) {
        return false;
    }
    size_t kept = 0;
    for (const struct field *field = columns->items; field < columns->items + columns->count;
         field++) {
        if (output_is_per_atom(field->output) && is_array(field->node) &&
            (is_series(field) ? field->output->axes[0] == series_axis(analysis, copy->result.tree)
                              : !has_series_of(analysis, copy->result.tree, field->output))) {
            columns->items[kept++] = *field;
        }
    }
    copy->writer.columns = columns->items;
    copy->writer.column_count = columns->count = kept;
    return true;
}

static bool open_arrays(struct trajectory_document *copy, struct fault *fault) {
    const struct result *result = &copy->result;
    const char *frames = NULL;
    copy->values = array_new(copy->columns.count, sizeof(struct array *));
    if (!copy->values) {
        return FAIL_MEMORY(fault);
    }
    for (size_t c = 0; c < copy->columns.count; c++) {
        const struct field *field = &copy->columns.items[c];
        if (!(copy->values[c] = array_open(result, field->node, fault))) {
            return false;
        }
        if (is_series(field)) {
            copy->series = copy->values[c];
            frames = output_x(field->output, result->tree);
        }
    }
    const struct output *x = frames ? output_at_path(copy->replay.analysis, span_of(frames)) : NULL;
    copy->counts_in_source = x && x->unit == UNIT_SOURCE_FRAMES;
    return (copy->ids = array_open(result, value_at(result->tree, "ids"), fault)) &&
           (!frames ||
            (copy->series_frames = array_open(result, value_at(result->tree, frames), fault)));
}

static bool list_survivors(struct trajectory_document *copy, struct fault *fault) {
    bool ok = true;
    array_seek(copy->ids, 0);
    for (uint64_t row = 0; ok && copy->replay.read.lost == LOST_DROP && row < copy->ids->rows;
         row++) {
        ok = survivors_add(&copy->survivors, (int64_t)array_next(copy->ids), fault);
    }
    return ok;
}

static bool narrow_rows(struct trajectory_document *copy, struct fault *fault) {
    struct slice slice = copy->replay.frames.slice;
    bool sliced = slice.start >= 0 || slice.stop >= 0 || slice.step >= 0;
    enum frame_choice choice = copy->replay.frames.choice;
    if (choice == FRAMES_DEFAULT) {
        choice = sliced || copy->series ? FRAMES_ALL : FRAMES_LAST;
    }
    uint64_t all = copy->last_row + 1 - copy->row;
    uint64_t start = slice.start < 0 ? 0 : (uint64_t)slice.start;
    uint64_t stop = slice.stop < 0 ? all : min_size(all, (uint64_t)slice.stop);
    if (start >= stop) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "start",
                              "start and stop leave none of the trajectory's %" PRIu64 " frames",
                              all);
    }
    copy->row_step = slice.step < 0 ? 1 : (uint64_t)slice.step;
    copy->row += start;
    copy->last_row = copy->row + (stop - 1 - start) / copy->row_step * copy->row_step;
    if (choice == FRAMES_FIRST) {
        copy->last_row = copy->row;
    } else if (choice == FRAMES_LAST) {
        copy->row = copy->last_row;
    }
    return true;
}

static bool choose_rows(struct trajectory_document *copy, struct fault *fault) {
    uint64_t rows = copy->series
                        ? copy->series->rows
                        : (uint64_t)json_integer_value(value_at(copy->result.tree, "frames"));
    while (copy->row < rows &&
           source_frame_of_row(copy, copy->row) < copy->replay.read.slice.start) {
        copy->row++;
    }
    if (copy->row == rows) {
        return FAIL(fault, FAULT_CONFLICT, "the job has used no frame of its own source");
    }
    copy->last_row = rows - 1;
    return narrow_rows(copy, fault);
}

struct document *trajectory_document(struct result result, const struct replay *replay,
                                     uint64_t *memory, struct fault *fault) {
    struct trajectory_document *copy = array_new(1, sizeof *copy);
    if (!copy) {
        result_close(&result);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    copy->document =
        (struct document){"text/plain; charset=utf-8", trajectory_next, trajectory_close};
    copy->result = result;
    copy->replay = *replay;
    team_init(&copy->team, replay->budget, 1);
    warnings_init(&copy->warnings);
    copy->writer.format = replay->format;
    copy->writer.table = copy->types = type_table_new();
    if (!(copy->types || FAIL_MEMORY(fault)) ||
        !trajectory_check(replay->analysis, &result, fault) || !choose_columns(copy, fault) ||
        !open_arrays(copy, fault) || !list_survivors(copy, fault) || !choose_rows(copy, fault) ||
        !find_frame(copy, fault)) {
        trajectory_close(&copy->document);
        return NULL;
    }
    *memory = reader_memory(copy->reader);
    return &copy->document;
}
