#include "api/results/trajectory.h"

#include "api/results/array.h"
#include "api/text.h"
#include "core/base/common.h"

#include <inttypes.h>

/* For an atom with no value. Readers differ on NaN, and no value is negative. */
static const char NO_VALUE[] = "-1";

struct trajectory_document {
    struct document document;
    struct result result;
    struct replay replay;
    struct array *ids, *values;
    struct array *series_frames; /* NULL unless `values` has a row for each of these */

    /* The rows of the series, or with none the frames used, that are still to write. */
    uint64_t row, last_row, row_step;
    size_t atom;

    struct team team;
    struct warnings warnings; /* the job has given them already */
    struct type_table *types;
    struct read_options read;
    struct reader *reader;
    struct batch batch;
    size_t used; /* of the batch */
    int64_t wanted;
    struct fault fault;
    struct frame_writer writer;
};

bool trajectory_check(const struct result *result, struct fault *fault) {
    const char *analysis = json_text_of(result->tree, "analysis");
    const char *advice =
        strcmp(analysis, "lindemann") == 0
            ? "run the job with per_atom=true, or with per_atom_per_frame=true for every frame"
            : "run a neighbours job with cutoff and per_atom=true for each atom's coordination";
    return json_object_get(result->tree, "ids") ||
           FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                "this %s result has no value for each atom to put in a trajectory; %s", analysis,
                advice);
}

/* The place, among the frames used, of the frame in this row. */
static int64_t frame_of_row(struct trajectory_document *copy, uint64_t row) {
    if (!copy->series_frames) {
        return (int64_t)row;
    }
    array_seek(copy->series_frames, row);
    return (int64_t)array_next(copy->series_frames);
}

static int64_t source_frame_of_row(struct trajectory_document *copy, uint64_t row) {
    struct slice slice = copy->replay.read.slice;
    return slice.start + (frame_of_row(copy, row) - copy->replay.earlier_frames) * slice.step;
}

static bool fail_changed(int64_t frame, struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT,
                "frame %" PRId64 " of the source is not the one that was analysed; run the job "
                "again",
                frame);
}

/* From the wanted frame on, at the pace of the rows. Frames between them are not decoded. */
static bool open_reader(struct trajectory_document *copy) {
    bool is_last = copy->row == copy->last_row;
    reader_close(copy->reader);
    copy->read = copy->replay.read;
    copy->read.slice = (struct slice){
        copy->wanted, source_frame_of_row(copy, copy->last_row) + 1,
        is_last ? 1 : source_frame_of_row(copy, copy->row + copy->row_step) - copy->wanted};
    struct reader_context context = {&copy->team, copy->types, &copy->warnings,
                                     copy->replay.max_memory};
    copy->reader = reader_open(copy->replay.source, &copy->read, &context, &copy->fault);
    copy->batch.count = copy->used = 0;
    return copy->reader;
}

/* Makes the wanted frame the batch's next. The last frame of a thinned series is out of step with
 * the others, and takes a reader of its own. */
static void read_wanted(void *context) {
    struct trajectory_document *copy = context;
    struct slice slice = copy->read.slice;
    bool in_step = copy->reader && (copy->wanted - slice.start) % slice.step == 0;
    if (!in_step && !open_reader(copy)) {
        return;
    }
    if (copy->used == copy->batch.count) {
        copy->used = 0;
        if (reader_next(copy->reader, &copy->batch, &copy->fault) && copy->batch.count == 0) {
            fail_changed(copy->wanted, &copy->fault);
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
    bool same = frame->index == copy->wanted && has_same_atoms(copy->ids, frame);
    array_seek(copy->values, copy->series_frames ? copy->row : 0);
    return array_check(copy->ids, fault) && (same || fail_changed(copy->wanted, fault));
}

/* Writes the frame that was found, until it ends or the text reaches `full`. */
static bool write_frame(struct trajectory_document *copy, struct buffer *into, size_t full,
                        struct fault *fault) {
    const struct frame *frame = &copy->batch.frames[copy->used];
    if (copy->atom == 0 && !frame_writer_begin(&copy->writer, frame, &(struct pen){into, fault})) {
        return false;
    }
    do {
        if (!buffer_reserve(into, ATOM_LINE_BYTES + NUMBER_TEXT_BYTES, fault)) {
            return false;
        }
        char *at = frame_writer_atom(&copy->writer, copy->atom++, into->data + into->size);
        at = array_write_next(copy->values, at, NO_VALUE);
        *at++ = '\n';
        into->size = (size_t)(at - into->data);
    } while (copy->atom < frame->atoms && into->size < full);
    return array_check(copy->values, fault);
}

static bool trajectory_next(struct document *document, struct buffer *into, bool *ended,
                            struct fault *fault) {
    struct trajectory_document *copy = (struct trajectory_document *)document;
    for (size_t full = into->size + DOCUMENT_PIECE_BYTES; into->size < full;) {
        if (!write_frame(copy, into, full, fault)) {
            return false;
        }
        if (copy->atom < copy->ids->rows) {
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
    type_table_free(copy->types);
    warnings_destroy(&copy->warnings);
    array_close(copy->ids);
    array_close(copy->values);
    array_close(copy->series_frames);
    result_close(&copy->result);
    array_free(copy);
}

static bool open_array(struct trajectory_document *copy, struct array **array, const char *key,
                       struct fault *fault) {
    *array = array_open(&copy->result, json_object_get(copy->result.tree, key), fault);
    return *array;
}

static bool narrow_rows(struct trajectory_document *copy, struct fault *fault) {
    struct slice slice = copy->replay.frames.slice;
    bool sliced = slice.start >= 0 || slice.stop >= 0 || slice.step >= 0;
    enum frame_choice choice = copy->replay.frames.choice;
    if (choice == FRAMES_DEFAULT) {
        choice = sliced || copy->series_frames ? FRAMES_ALL : FRAMES_LAST;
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
    const json_t *tree = copy->result.tree;
    bool series = json_object_get(tree, "per_atom_per_frame");
    if (!open_array(copy, &copy->ids, "ids", fault) ||
        !open_array(copy, &copy->values, series ? "per_atom_per_frame" : "per_atom", fault) ||
        (series && !open_array(copy, &copy->series_frames, "series_frames", fault))) {
        return false;
    }
    uint64_t rows =
        series ? copy->values->rows : (uint64_t)json_integer_value(json_object_get(tree, "frames"));
    while (copy->row < rows && frame_of_row(copy, copy->row) < copy->replay.earlier_frames) {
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
    copy->writer.column = json_text_of(result.tree, "analysis");
    copy->writer.table = copy->types = type_table_new();
    if (!(copy->types || FAIL_MEMORY(fault)) || !trajectory_check(&result, fault) ||
        !choose_rows(copy, fault) || !find_frame(copy, fault)) {
        trajectory_close(&copy->document);
        return NULL;
    }
    *memory = reader_memory(copy->reader);
    return &copy->document;
}
