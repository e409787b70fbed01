/* HOOMD-blue's GSD, as "HOOMD Schema" in the gsd package's documentation defines it. A frame leaves
 * out the chunks that equal those of frame 0 or the schema's default. A chunk with a row for each
 * particle falls back on frame 0 only if the number of particles is the same. */
#include "core/formats/binary/arrays.h"
#include "core/formats/binary/gsd_file.h"
#include "core/formats/format.h"

#include <inttypes.h>
#include <stdio.h>

struct gsd {
    struct gsd_file file;
    struct gsd_chunk first[GSD_NAMES];
    uint64_t first_atoms, entry;
    int64_t frame;
    bool images_are_updated;
};

/* Every record begins with this. The chunks' bytes follow, and each location is an offset in the
 * record. */
struct gsd_frame {
    struct gsd_chunk chunks[GSD_NAMES];
    bool images_are_updated;
};

static bool gsd_probe(struct span head) {
    return span_starts_with(head, GSD_MAGIC);
}

static uint64_t load_integer(const char *at, size_t width) {
    return width == 1   ? (uint8_t)*at
           : width == 2 ? load_u16(at, LITTLE_END)
                        : load_unsigned(at, width, LITTLE_END);
}

static bool is_per_particle(enum gsd_name name) {
    return name >= GSD_TYPE_IDS;
}

static bool check_shape(enum gsd_name name, const struct gsd_chunk *chunk, uint64_t atoms,
                        struct fault *fault) {
    uint64_t numbers = chunk->rows * chunk->columns;
    bool fits = name == GSD_TYPE_NAMES ? chunk->width == 1 && chunk->rows <= MAX_TYPES
                : name == GSD_BOX      ? numbers == 6
                : name == GSD_TYPE_IDS ? numbers == atoms && chunk->width == 4
                : is_per_particle(name)
                    ? chunk->rows == atoms && chunk->columns == 3 && chunk->width >= 4
                    : numbers == 1;
    return (fits &&
            chunk->is_real == (name < GSD_STEP || name == GSD_BOX || name == GSD_POSITIONS)) ||
           FAIL_MALFORMED(fault, 0,
                          "%s has the wrong type or shape: %" PRIu64 " by %" PRIu64 " for %" PRIu64
                          " particles",
                          gsd_name_text(name), chunk->rows, chunk->columns, atoms);
}

/* HOOMD-blue writes images after frame 0 only if asked to; otherwise those of frame 0 go stale. */
static bool find_later_images(struct gsd *gsd, struct fault *fault) {
    struct gsd_file *file = &gsd->file;
    uint64_t entry = 0;
    for (int64_t frame = 0; file->ids[GSD_IMAGES] >= 0 && frame < file->frames; frame++) {
        struct gsd_chunk chunks[GSD_NAMES];
        if (!gsd_file_frame(file, frame, &entry, chunks, fault)) {
            return false;
        }
        if (chunks[GSD_IMAGES].location && (frame > 0 || file->frames == 1)) {
            gsd->images_are_updated = true;
            break;
        }
    }
    return true;
}

static bool gsd_open(struct scan *scan, struct fault *fault) {
    struct gsd *gsd = scan->state;
    if (!gsd_file_open(&gsd->file, scan->input, scan->max_memory, fault)) {
        return false;
    }
    scan->frames = gsd->file.frames;
    scan->memory = gsd->file.whole.copy.size;
    return find_later_images(gsd, fault);
}

static void gsd_close(struct scan *scan) {
    gsd_file_close(&((struct gsd *)scan->state)->file);
}

static bool count_atoms(struct scan *scan, const struct gsd_chunk *chunk, uint64_t *atoms,
                        struct fault *fault) {
    struct gsd *gsd = scan->state;
    *atoms = gsd->first_atoms;
    if (!chunk->location) {
        return true;
    }
    scan->kept.size = 0;
    if (!check_shape(GSD_ATOMS, chunk, 0, fault) ||
        !whole_file_append(&gsd->file.whole, chunk->location, chunk->width, &scan->kept, fault)) {
        return false;
    }
    *atoms = load_integer(scan->kept.data, chunk->width);
    return check_atom_count(*atoms, 0, fault);
}

static bool append_chunks(struct gsd *gsd, struct gsd_frame *frame, uint64_t atoms,
                          struct buffer *bytes, struct fault *fault) {
    size_t offset = bytes->size;
    if (!buffer_append(bytes, frame, sizeof *frame, fault)) {
        return false;
    }
    for (enum gsd_name name = 0; name < GSD_NAMES; name++) {
        struct gsd_chunk *chunk = &frame->chunks[name];
        uint64_t location = chunk->location;
        if (location && name != GSD_ATOMS) {
            chunk->location = bytes->size - offset;
            if (!check_shape(name, chunk, atoms, fault) ||
                !whole_file_append(&gsd->file.whole, location, gsd_chunk_bytes(chunk), bytes,
                                   fault)) {
                return false;
            }
        }
    }
    memcpy(bytes->data + offset, frame, sizeof *frame);
    return true;
}

/* Chunks lie in the order of their frames, so in a file that is cut short the last frame is gone
 * too. */
static enum scan_result classify_missing_chunk(struct gsd *gsd, enum gsd_name missing,
                                               struct fault *fault) {
    for (int64_t later = gsd->frame + 1; later < gsd->file.frames; later++) {
        struct gsd_chunk chunks[GSD_NAMES];
        if (!gsd_file_frame(&gsd->file, later, &gsd->entry, chunks, fault)) {
            return SCAN_FAILED;
        }
        const struct gsd_chunk *positions = &chunks[GSD_POSITIONS];
        if (positions->location &&
            whole_file_holds(&gsd->file.whole, positions->location, gsd_chunk_bytes(positions))) {
            return SCAN_MALFORMED(fault, 0, "the GSD index puts %s past the file's end",
                                  gsd_name_text(missing));
        }
    }
    return SCAN_TRUNCATED;
}

static enum scan_result gsd_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                 struct record *record, struct fault *fault) {
    struct gsd *gsd = scan->state;
    struct gsd_frame frame = {.images_are_updated = gsd->images_are_updated};
    struct gsd_chunk *chunks = frame.chunks;
    if (gsd->frame == gsd->file.frames) {
        return SCAN_END;
    }
    if (!gsd_file_frame(&gsd->file, gsd->frame, &gsd->entry, chunks, fault)) {
        return SCAN_FAILED;
    }
    for (enum gsd_name name = 0; name < GSD_NAMES; name++) {
        if (!whole_file_holds(&gsd->file.whole, chunks[name].location,
                              gsd_chunk_bytes(&chunks[name]))) {
            if (name >= GSD_STEP) {
                return classify_missing_chunk(gsd, name, fault);
            }
            chunks[name] = (struct gsd_chunk){0};
        }
    }
    uint64_t atoms;
    if (!count_atoms(scan, &chunks[GSD_ATOMS], &atoms, fault)) {
        return SCAN_FAILED;
    }
    if (gsd->frame++ == 0) {
        memcpy(gsd->first, chunks, sizeof gsd->first);
        gsd->first_atoms = atoms;
    }
    for (enum gsd_name name = GSD_DIMENSIONS; name < GSD_NAMES; name++) {
        if (!chunks[name].location && (!is_per_particle(name) || atoms == gsd->first_atoms)) {
            chunks[name] = gsd->first[name];
        }
    }
    if (!chunks[GSD_POSITIONS].location) {
        return SCAN_NO_POSITIONS;
    }
    record->atoms = (size_t)atoms;
    return !wanted || append_chunks(gsd, &frame, atoms, bytes, fault) ? SCAN_FRAME : SCAN_FAILED;
}

/* The box is three lengths and the tilts xy, xz and yz, and is centred on the origin. */
static void read_box(const char *bytes, size_t width, bool flat, struct cell *cell) {
    double box[6];
    for (size_t k = 0; k < 6; k++) {
        box[k] = load_real(bytes + k * width, width, LITTLE_END);
    }
    cell_from_numbers(cell,
                      (double[]){box[0], 0, 0, box[3] * box[1], box[1], 0, box[4] * box[2],
                                 box[5] * box[2], box[2]},
                      9);
    for (int c = 0; c < 3; c++) {
        cell->origin[c] = -(cell->vector[0][c] + cell->vector[1][c] + cell->vector[2][c]) / 2;
    }
    cell->periodic &= flat ? AXES_ALL >> 1 : AXES_ALL;
}

static bool read_types(const char *bytes, const struct gsd_chunk *chunks, struct type_table *types,
                       struct frame *frame, struct fault *fault) {
    const struct gsd_chunk *names = &chunks[GSD_TYPE_NAMES], *ids = &chunks[GSD_TYPE_IDS];
    type_code codes[MAX_TYPES];
    size_t count = names->location ? (size_t)names->rows : 1;
    for (size_t id = 0; id < count; id++) {
        const char *text = names->location ? bytes + names->location + id * names->columns : "A";
        struct span name = {text, text + strnlen(text, names->location ? names->columns : 1)};
        /* Where the names are numbers, the ids would clash with them. */
        char number[24] = "";
        if (span_size(name) == 0 || !is_digit(*text)) {
            snprintf(number, sizeof number, "%zu", id);
        }
        if (!type_table_intern(types, name, span_of(number), &codes[id], fault)) {
            return false;
        }
    }
    frame->has_types = true;
    const char *stored = ids->location ? bytes + ids->location : NULL;
    for (size_t atom = 0, atoms = frame->atoms; atom < atoms; atom++) {
        uint32_t id = stored ? load_u32(stored + sizeof id * atom, LITTLE_END) : 0;
        if (id >= count) {
            return FAIL_MALFORMED(
                fault, 0, "particle %zu has the type id %" PRIu32 ", but particles/types names %zu",
                atom + 1, id, count);
        }
        frame->type[atom] = codes[id];
    }
    return true;
}

static void add_images(const char *images, size_t width, struct frame *frame) {
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double steps[3];
        for (size_t k = 0; k < 3; k++) {
            steps[k] = load_i32(images + (3 * atom + k) * width, LITTLE_END);
        }
        frame_shift_atom(frame, atom, steps);
    }
}

/* A frame that logs nothing gets nothing, since the values of frame 0 would be stale. */
static void read_log(const char *bytes, const struct gsd_chunk *chunks, struct frame *frame) {
    static const char *const names[GSD_STEP] = {
        [GSD_TEMPERATURE] = SCALAR_TEMPERATURE, [GSD_ENERGY] = SCALAR_ENERGY};
    for (enum gsd_name name = 0; name < GSD_STEP; name++) {
        if (chunks[name].location) {
            scalars_set(&frame->scalars, span_of(names[name]),
                        load_real(bytes + chunks[name].location, chunks[name].width, LITTLE_END));
        }
    }
}

static bool gsd_decode(const struct record *record, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    const char *bytes = record->bytes.begin;
    const struct gsd_frame *header = (const void *)bytes;
    const struct gsd_chunk *chunks = header->chunks, *step = &chunks[GSD_STEP],
                           *box = &chunks[GSD_BOX];
    const struct gsd_chunk *dimensions = &chunks[GSD_DIMENSIONS], *images = &chunks[GSD_IMAGES];
    frame->has_timestep = step->location != 0;
    frame->timestep =
        step->location ? (int64_t)load_integer(bytes + step->location, step->width) : 0;
    read_log(bytes, chunks, frame);
    if (box->location) {
        bool flat = dimensions->location &&
                    load_integer(bytes + dimensions->location, dimensions->width) == 2;
        read_box(bytes + box->location, box->width, flat, &frame->cell);
    }
    unpack_triples(bytes + chunks[GSD_POSITIONS].location, chunks[GSD_POSITIONS].width, LITTLE_END,
                   1, frame);
    if (options->prefer_unwrapped && images->location) {
        add_images(bytes + images->location, images->width, frame);
    }
    frame->unwrapped = options->prefer_unwrapped && header->images_are_updated;
    return read_types(bytes, chunks, options->types, frame, fault);
}

const struct format gsd_format = {.name = "gsd",
                                  .aliases = "",
                                  .state_size = sizeof(struct gsd),
                                  .has_no_open_axes = true,
                                  .frame_seconds = 2e-6,
                                  .byte_seconds = 0.4e-9,
                                  .probe = gsd_probe,
                                  .open = gsd_open,
                                  .scan = gsd_scan,
                                  .decode = gsd_decode,
                                  .close = gsd_close};
