/* LAMMPS binary dumps of the styles atom and custom. A frame is a header and a chunk from each
 * rank. A chunk is its count of numbers, and then a row of doubles for each of its atoms. */
#include "core/formats/binary/dump_guess.h"
#include "core/formats/binary/type_numbers.h"
#include "core/formats/lammps/header.h"

#include <inttypes.h>

struct binary_dump {
    const struct lammps_units *units;
    const char *guessed; /* the names that the first frame with no names was given */
    size_t guessed_columns;
    bool has_lost_frame;
};

/* Every record begins with this. The columns' names follow, and then the rows of all chunks. */
struct binary_frame {
    struct dump_header header;
    struct binary_dump file;
    size_t names_size;
};

static bool binary_probe(struct span head) {
    struct dump_header header;
    return dump_has_magic(head) || dump_header_read(head, false, &header) == DUMP_FITS;
}

/* Takes the header, and appends its names. */
static enum scan_result scan_header(struct input *input, struct binary_frame *frame,
                                    struct buffer *bytes, struct fault *fault) {
    struct dump_header *header = &frame->header;
    enum dump_fit fit;
    while ((fit = dump_header_read(input_held(input), input->ended, header)) == DUMP_NEEDS_MORE) {
        if (input->ended) {
            return span_size(input_held(input)) > 0 ? SCAN_TRUNCATED : SCAN_END;
        }
        if (!input_refill(input, fault)) {
            return SCAN_FAILED;
        }
    }
    if (fit == DUMP_IS_WRONG) {
        return SCAN_MALFORMED(
            fault, 0, "byte %" PRIu64 " begins no header of a LAMMPS binary dump%s", input->offset,
            input->offset > 0 ? "; if a killed run was appended to, use stop to "
                                "leave out the frame before this one"
                              : "; one written with 'dump_modify header no' cannot be read");
    }
    frame->names_size = span_size(header->names);
    if (frame->names_size > 0 && span_count_words(header->names) != header->columns) {
        return SCAN_MALFORMED(fault, 0, "the names '%.*s' do not fit the %zu columns",
                              SPAN_EXCERPT(header->names), header->columns);
    }
    if (!check_atom_count(header->atoms, 0, fault) ||
        !buffer_append(bytes, header->names.begin, frame->names_size, fault)) {
        return SCAN_FAILED;
    }
    input_consume(input, header->size);
    return SCAN_FRAME;
}

/* Returns the first place in `bytes` that holds the whole magic, or NULL. */
static const char *find_magic(struct span bytes, const struct dump_magic *magic) {
    for (const char *at = bytes.begin; (at = memchr(at, magic->bytes[0], (size_t)(bytes.end - at)));
         at++) {
        if ((size_t)(bytes.end - at) >= magic->size && memcmp(at, magic->bytes, magic->size) == 0) {
            return at;
        }
    }
    return NULL;
}

/* Takes a chunk's rows. Where a killed run was appended to, a header lies among them, and this
 * stops before it with SCAN_FILLER. */
static enum scan_result scan_rows(struct input *input, uint64_t size,
                                  const struct dump_magic *magic, struct buffer *into,
                                  struct fault *fault) {
    enum { PIECE_BYTES = 64 << 10 };
    for (uint64_t taken; size > 0; size -= taken) {
        struct span piece;
        size_t count = size < PIECE_BYTES ? (size_t)size : PIECE_BYTES;
        if (!input_peek(input, count, &piece, fault)) {
            return SCAN_FAILED;
        }
        const char *header = magic->size > 0 ? find_magic(piece, magic) : NULL;
        if (header || span_size(piece) < count) {
            input_consume(input, (size_t)((header ? header : piece.end) - piece.begin));
            return header ? SCAN_FILLER : SCAN_TRUNCATED;
        }
        /* Pieces overlap, since the magic may lie across two. */
        if (!input_take(input, count < size ? count - magic->size : count, into, &taken, fault)) {
            return SCAN_FAILED;
        }
    }
    return SCAN_FRAME;
}

static enum scan_result scan_chunks(struct input *input, const struct dump_header *header,
                                    struct buffer *into, struct fault *fault) {
    uint64_t left = (uint64_t)header->atoms * header->columns;
    for (size_t chunk = 0; chunk < header->chunks; chunk++) {
        struct span count;
        if (!input_peek(input, 4, &count, fault)) {
            return SCAN_FAILED;
        }
        if (span_size(count) < 4) {
            return SCAN_TRUNCATED;
        }
        uint64_t numbers = load_u32(count.begin, header->order);
        if (numbers % header->columns != 0 || numbers > left ||
            (chunk + 1 == header->chunks && numbers < left)) {
            return SCAN_MALFORMED(fault, 0,
                                  "chunk %zu of %zu has %" PRIu64
                                  " numbers, which do not fit %zu atoms with %zu columns",
                                  chunk + 1, header->chunks, numbers, header->atoms,
                                  header->columns);
        }
        input_consume(input, 4);
        enum scan_result result =
            scan_rows(input, numbers * sizeof(double), &header->magic, into, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
        left -= numbers;
    }
    return SCAN_FRAME;
}

static bool guess_names(struct binary_dump *file, const struct dump_header *header,
                        const char *rows, struct fault *fault) {
    file->guessed = dump_guess_names(header, rows);
    file->guessed_columns = header->columns;
    return file->guessed ||
           FAIL_MALFORMED(fault, 0,
                          "this old binary dump does not name its %zu columns, and they do not "
                          "plainly begin with id, type and a position; turn it into text with "
                          "LAMMPS's binary2txt, and put the names after each 'ITEM: ATOMS'",
                          header->columns);
}

static enum scan_result binary_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                    struct record *record, struct fault *fault) {
    struct binary_dump *file = scan->state;
    struct binary_frame frame = {0};
    const struct dump_header *header = &frame.header;
    size_t start = bytes->size;
    if (!buffer_append(bytes, &frame, sizeof frame, fault)) {
        return SCAN_FAILED;
    }
    enum scan_result result = scan_header(scan->input, &frame, bytes, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    /* One guess serves all frames, so that they are read alike whichever of them are wanted. */
    bool must_guess =
        frame.names_size == 0 && header->atoms > 0 && header->columns != file->guessed_columns;
    result = scan_chunks(scan->input, header, wanted || must_guess ? bytes : NULL, fault);
    if (result == SCAN_FRAME || result == SCAN_FILLER) {
        file->units = header->units ? header->units : file->units;
        file->has_lost_frame |= result == SCAN_FILLER;
    }
    if (result != SCAN_FRAME) {
        return result;
    }
    if (must_guess && !guess_names(file, header, bytes->data + start + sizeof frame, fault)) {
        return SCAN_FAILED;
    }
    frame.file = *file;
    memcpy(bytes->data + start, &frame, sizeof frame);
    record->atoms = header->atoms;
    return SCAN_FRAME;
}

struct binary_row {
    const char *begin;
    enum byte_order order;
    size_t number; /* from 1 */
};

/* `place` counts from 1. A place of 0 gives 0. */
static inline double real_in(struct binary_row row, int place) {
    return place ? load_real(row.begin + (size_t)(place - 1) * sizeof(double), sizeof(double),
                             row.order)
                 : 0;
}

static inline bool read_whole_number(struct binary_row row, int place, const char *what,
                                     int64_t *number, struct fault *fault) {
    double value = real_in(row, place);
    *number = fabs(value) < 0x1p62 ? (int64_t)value : 0;
    return (double)*number == value ||
           FAIL_MALFORMED(fault, 0, "row %zu has %.17g for its %s", row.number, value, what);
}

static inline bool read_position(struct binary_row row, const struct columns *columns,
                                 struct frame *frame, struct fault *fault) {
    for (int axis = 0; axis < 3; axis++) {
        frame->position[axis][row.number - 1] = real_in(row, columns->place[COLUMN_X + axis]);
    }
    if (!columns_need_cell(columns)) {
        return true;
    }
    int64_t image[3];
    for (int k = 0; k < 3; k++) {
        if (!read_whole_number(row, columns->place[COLUMN_IMAGE_A + k], "image count", &image[k],
                               fault)) {
            return false;
        }
    }
    frame_place_atom(frame, row.number - 1, columns->scaled, image);
    return true;
}

/* In binary, the columns element and typelabel hold the type's number too. */
static bool read_rows(const struct dump_header *header, const char *rows, struct columns columns,
                      struct type_table *types, struct frame *frame, struct fault *fault) {
    const int *place = columns.place;
    int type_place = place[COLUMN_TYPE] ? place[COLUMN_TYPE] : place[COLUMN_NAME];
    struct type_numbers known = {types};
    struct binary_row row = {rows, header->order};
    frame->has_ids = place[COLUMN_ID];
    frame->has_types = type_place;
    for (size_t atom = 0, atoms = frame->atoms; atom < atoms; atom++) {
        int64_t type;
        row.number++;
        if (!read_whole_number(row, place[COLUMN_ID], "id", &frame->id[atom], fault) ||
            !read_whole_number(row, type_place, "type", &type, fault) ||
            !type_numbers_find(&known, type_place ? type : 1, &frame->type[atom], fault) ||
            !read_position(row, &columns, frame, fault)) {
            return false;
        }
        row.begin += header->columns * sizeof(double);
    }
    return true;
}

static bool binary_decode(const struct record *record, const struct decode_options *options,
                          struct frame *frame, struct fault *fault) {
    const struct binary_frame *stored = (const void *)record->bytes.begin;
    const struct dump_header *header = &stored->header;
    const struct binary_dump *file = &stored->file;
    struct span names = {record->bytes.begin + sizeof *stored};
    const char *rows = names.end = names.begin + stored->names_size;
    frame->cell = header->cell;
    frame->axes_are_assumed = !header->has_boundary;
    frame->has_timestep = true;
    frame->timestep = header->timestep;
    frame_set_time(frame, header->time, file->units ? file->units->picoseconds : 0);
    if (stored->names_size == 0) {
        names = span_of(file->guessed ? file->guessed : "id type x y z");
    }
    if (stored->names_size == 0 && file->guessed) {
        warn(options->warnings, "columns_guessed",
             "this old binary dump does not name its columns; from their values, they are taken "
             "to begin with %s",
             file->guessed);
    }
    if (file->has_lost_frame) {
        warn_of_lost_frame(options->warnings);
    }
    struct columns columns = {0};
    if (!lammps_choose_columns(names, 0, options, &columns, frame, fault) ||
        !read_rows(header, rows, columns, options->types, frame, fault)) {
        return false;
    }
    lammps_convert_lengths(file->units, &columns, options, frame);
    return true;
}

static bool binary_timestep(const struct record *record, int64_t *timestep) {
    *timestep = ((const struct binary_frame *)(const void *)record->bytes.begin)->header.timestep;
    return true;
}

const struct format lammps_binary_format = {.name = "lammps-binary",
                                            .aliases = "bin lammpsbin",
                                            .state_size = sizeof(struct binary_dump),
                                            .frame_seconds = 2e-6,
                                            .byte_seconds = 0.6e-9,
                                            .probe = binary_probe,
                                            .scan = binary_scan,
                                            .decode = binary_decode,
                                            .timestep = binary_timestep};
