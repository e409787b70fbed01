#include "core/analysis/lindemann/backlog.h"

#include "core/base/memory.h"

uint64_t backlog_memory(const struct layout *layout) {
    size_t cell = layout->nearest_image ? sizeof(struct lattice) + sizeof(double[3][3]) : 0;
    return layout->backlog_frames * (3 * layout->stride * sizeof(double) + cell);
}

bool backlog_init(struct backlog *backlog, const struct layout *layout,
                  const struct analysis_context *context, struct fault *fault) {
    size_t frame_bytes = 3 * layout->stride * sizeof(double), frames = layout->backlog_frames;
    *backlog = (struct backlog){layout, context, .positions = array_new(frames, frame_bytes)};
    bool ok = backlog->positions;
    if (layout->nearest_image) {
        backlog->cell_vectors = array_new(frames, sizeof *backlog->cell_vectors);
        backlog->lattices = array_new(frames, sizeof *backlog->lattices);
        ok = ok && backlog->cell_vectors && backlog->lattices;
    }
    return ok || FAIL_MEMORY(fault);
}

void backlog_free(struct backlog *backlog) {
    array_free(backlog->positions);
    array_free(backlog->cell_vectors);
    array_free(backlog->lattices);
    *backlog = (struct backlog){0};
}

static void set_lattice(struct backlog *backlog, size_t frame, const struct cell *cell) {
    const double *vectors = memcpy(backlog->cell_vectors[frame], cell->vector, sizeof cell->vector);
    bool same = frame > 0;
    for (int k = 0; same && k < 9; k++) {
        same = vectors[k] == vectors[k - 9];
    }
    if (same) {
        backlog->lattices[frame] = backlog->lattices[frame - 1];
    } else {
        lattice_from_cell(&backlog->lattices[frame], cell);
    }
}

void backlog_add(struct backlog *backlog, const struct frame *frames, size_t count) {
    for (size_t f = 0; backlog->lattices && f < count; f++) {
        set_lattice(backlog, backlog->count + f, &frames[f].cell);
    }
    backlog->count += count;
}

void backlog_drop(struct backlog *backlog, size_t count) {
    backlog->count -= count;
    memmove(backlog->positions, backlog_frames(backlog, count, 0).positions,
            backlog->count * 3 * backlog->layout->stride * sizeof(double));
    if (backlog->lattices) {
        memmove(backlog->lattices, backlog->lattices + count,
                backlog->count * sizeof *backlog->lattices);
        memmove(backlog->cell_vectors, backlog->cell_vectors + count,
                backlog->count * sizeof *backlog->cell_vectors);
    }
}

/* The names of the sections are fixed by the format of the accumulator file. */
static void transfer_frames(const struct backlog *backlog, struct archive *archive) {
    archive_transfer(archive, "stage.positions", ELEMENT_DOUBLE, backlog->positions,
                     backlog->count * 3 * backlog->layout->stride);
    if (backlog->cell_vectors) {
        archive_transfer(archive, "stage.cells", ELEMENT_DOUBLE, backlog->cell_vectors,
                         backlog->count * 9);
    }
}

void backlog_save(const struct backlog *backlog, struct archive *archive) {
    archive_put_integer(archive, "stage.frames", (int64_t)backlog->count);
    transfer_frames(backlog, archive);
}

bool backlog_load(struct backlog *backlog, size_t most_frames, struct archive *archive,
                  struct fault *fault) {
    backlog->count = (size_t)archive_get_integer(archive, "stage.frames", 0, (int64_t)most_frames);
    transfer_frames(backlog, archive);
    if (!archive_check(archive, fault)) {
        return false;
    }
    for (size_t frame = 0; backlog->cell_vectors && frame < backlog->count; frame++) {
        struct cell cell = {.periodic = backlog->context->boundary->periodic};
        memcpy(cell.vector, backlog->cell_vectors[frame], sizeof cell.vector);
        if (!cell_prepare(&cell)) {
            return FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a cell is flat");
        }
        set_lattice(backlog, frame, &cell);
    }
    return true;
}

void backlog_take(struct backlog *backlog, struct backlog *later) {
    struct backlog empty = *backlog;
    *backlog = *later;
    backlog->layout = empty.layout;
    backlog->context = empty.context;
    *later = empty;
}
