#include "core/formats/binary/dump_header.h"

#include "core/formats/lammps/header.h"

enum { MAX_DUMP_COLUMNS = 1 << 16, MAX_NAMES_BYTES = MAX_LINE_BYTES / 2, MAX_UNITS_BYTES = 32 };
enum { REVISION_WITH_NAMES = 2 };
enum box_shape { BOX_ORTHOGONAL, BOX_TILTED, BOX_GENERAL };
enum { BOUNDARY_PERIODIC, BOUNDARY_LAST = 3 };

/* After the first field that is wrong or missing, every later one reads as zero. */
struct dump_cursor {
    struct span rest;
    enum byte_order order;
    enum dump_fit fit;
};

static void require(struct dump_cursor *cursor, bool condition) {
    cursor->fit = cursor->fit == DUMP_FITS && !condition ? DUMP_IS_WRONG : cursor->fit;
}

static struct span take_bytes(struct dump_cursor *cursor, size_t count) {
    if (cursor->fit == DUMP_FITS && span_size(cursor->rest) < count) {
        cursor->fit = DUMP_NEEDS_MORE;
    }
    const char *begin = cursor->rest.begin;
    cursor->rest.begin += cursor->fit == DUMP_FITS ? count : 0;
    return (struct span){begin, cursor->rest.begin};
}

static int64_t take_signed(struct dump_cursor *cursor, size_t width) {
    const char *at = take_bytes(cursor, width).begin;
    return cursor->fit != DUMP_FITS ? 0
           : width == 1             ? *at
           : width == 4             ? load_i32(at, cursor->order)
                                    : (int64_t)load_u64(at, cursor->order);
}

static size_t take_count(struct dump_cursor *cursor, size_t width, int64_t least, int64_t most) {
    int64_t count = take_signed(cursor, width);
    require(cursor, count >= least && count <= most);
    return cursor->fit == DUMP_FITS ? (size_t)count : 0;
}

static double take_real(struct dump_cursor *cursor) {
    const char *at = take_bytes(cursor, sizeof(double)).begin;
    return cursor->fit == DUMP_FITS ? load_real(at, sizeof(double), cursor->order) : 0;
}

static struct span take_text(struct dump_cursor *cursor, int64_t most) {
    return take_bytes(cursor, take_count(cursor, 4, 0, most));
}

/* The string's length comes first, negated so that it cannot be a timestep. */
bool dump_has_magic(struct span head) {
    for (size_t width = 4; width <= 8 && width < span_size(head); width += 4) {
        struct span magic = {head.begin + width, head.end};
        if ((head.begin[0] == '\xff' || magic.begin[-1] == '\xff') &&
            (span_starts_with(magic, "DUMPATOM") || span_starts_with(magic, "DUMPCUSTOM"))) {
            return true;
        }
    }
    return false;
}

/* Returns the revision, or 0 for an old header. */
static size_t take_magic(struct dump_cursor *cursor, size_t width, struct dump_magic *kept) {
    struct dump_cursor ahead = *cursor;
    int64_t length = take_signed(&ahead, width);
    if (length >= 0) {
        return 0;
    }
    *cursor = ahead;
    require(cursor, length >= -(int64_t)strlen("DUMPCUSTOM"));
    struct span magic = take_bytes(cursor, 0 - (size_t)length);
    require(cursor, span_is_among(magic, "DUMPATOM DUMPCUSTOM"));
    if (cursor->fit == DUMP_FITS) {
        kept->size = width + span_size(magic);
        memcpy(kept->bytes, magic.begin - width, kept->size);
    }
    take_count(cursor, 4, 1, 1); /* shows the byte order */
    return take_count(cursor, 4, 1, REVISION_WITH_NAMES);
}

static void take_box(struct dump_cursor *cursor, size_t shape, struct dump_header *header) {
    struct cell *cell = &header->cell;
    if (shape == BOX_GENERAL) {
        for (int k = 0; k < 12; k++) {
            (k < 9 ? cell->vector[k / 3] : cell->origin)[k % 3] = take_real(cursor);
        }
        return;
    }
    for (int k = 0; k < 6; k++) {
        header->bounds[k / 2][k % 2] = take_real(cursor);
    }
    for (int k = 0; shape == BOX_TILTED && k < 3; k++) {
        header->bounds[k][2] = take_real(cursor);
    }
    lammps_cell_from_bounds(cell, header->bounds);
    for (int k = 0; k < 3; k++) {
        require(cursor, isnormal(cell->vector[k][k]) && cell->vector[k][k] > 0);
    }
}

static enum dump_fit read_layout(struct dump_cursor cursor, size_t width, bool has_boundary,
                                 struct dump_header *header) {
    const char *start = cursor.rest.begin;
    *header = (struct dump_header){cursor.order, .has_boundary = has_boundary, .time = NAN,
                                   .names = span_of("")};
    size_t revision = take_magic(&cursor, width, &header->magic);
    require(&cursor, revision == 0 || has_boundary);
    header->timestep = (int64_t)take_count(&cursor, width, 0, INT64_MAX);
    header->atoms = take_count(&cursor, width, 0, (int64_t)1 << 40);
    size_t shape = take_count(&cursor, 4, 0, revision > 0 ? BOX_GENERAL : BOX_TILTED);
    int open = AXES_NONE;
    for (int side = 0; has_boundary && side < 6; side++) {
        open |= (take_count(&cursor, 4, 0, BOUNDARY_LAST) != BOUNDARY_PERIODIC) << side / 2;
    }
    take_box(&cursor, shape, header);
    header->cell.periodic = cell_axes(&header->cell) & ~open;
    header->columns = take_count(&cursor, 4, 1, MAX_DUMP_COLUMNS);
    if (revision == REVISION_WITH_NAMES) {
        header->units = lammps_units_named(take_text(&cursor, MAX_UNITS_BYTES));
        header->time = take_count(&cursor, 1, 0, 1) ? take_real(&cursor) : NAN;
        header->names = take_text(&cursor, MAX_NAMES_BYTES);
    }
    header->chunks = take_count(&cursor, 4, 1, INT32_MAX);
    header->size = (size_t)(cursor.rest.begin - start);
    /* With no magic string, this last agreement is what tells a dump from other bytes. */
    size_t numbers = take_count(&cursor, 4, 0, INT32_MAX), all = header->atoms * header->columns;
    require(&cursor, revision > 0 || (header->chunks == 1 ? numbers == all : numbers <= all));
    return cursor.fit;
}

enum dump_fit dump_header_read(struct span head, bool has_ended, struct dump_header *header) {
    enum { IS_NARROW = 1, LACKS_BOUNDARY = 2, IS_BIG_ENDIAN = 4, LAYOUTS = 8 };
    enum dump_fit best = DUMP_IS_WRONG;
    for (int layout = 0; layout < LAYOUTS; layout++) {
        struct dump_cursor cursor = {head, layout & IS_BIG_ENDIAN ? BIG_END : LITTLE_END};
        enum dump_fit fit =
            read_layout(cursor, layout & IS_NARROW ? 4 : 8, !(layout & LACKS_BOUNDARY), header);
        if (fit == DUMP_FITS || (fit == DUMP_NEEDS_MORE && !has_ended)) {
            return fit;
        }
        best = fit == DUMP_NEEDS_MORE ? fit : best;
    }
    return best;
}
