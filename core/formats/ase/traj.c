/* ASE's trajectory, which has an item of a ULM container for each frame. The first item also has a
 * header: the atomic numbers, `pbc`, and any masses and constraints. A later one has a header only
 * if that has changed, and otherwise takes the first one's. */
#include "core/base/common.h"
#include "core/formats/ase/dynamics.h"
#include "core/formats/ase/json_text.h"
#include "core/formats/ase/ulm.h"
#include "core/formats/binary/arrays.h"
#include "core/formats/energy.h"
#include "core/formats/periodic_table.h"
#include "core/formats/temperature.h"
#include "core/io/number.h"

enum traj_key {
    KEY_NUMBERS,
    KEY_MASSES,
    KEY_POSITIONS,
    KEY_MOMENTA,
    TRAJ_ARRAYS,
    KEY_PBC = TRAJ_ARRAYS,
    KEY_CELL,
    KEY_CONSTRAINTS,
    KEY_CALCULATOR,
    KEY_DESCRIPTION,
    KEY_LITTLE_ENDIAN,
    TRAJ_KEYS
};

static const char *const key_names[TRAJ_KEYS] = {
    "numbers.", "masses.",     "positions.",  "momenta.",    "pbc",
    "cell",     "constraints", "calculator.", "description", "_little_endian"};

/* Every record begins with this. The arrays follow, and their offsets count from its end. */
struct traj_frame {
    struct ulm_array arrays[TRAJ_ARRAYS];
    enum byte_order order, header_order;
    int pbc;
    int64_t constrained; /* degrees of freedom; -1 if unknown */
    struct cell cell;
    double energy, time; /* NaN if unknown */
    bool follows_loss;
};

/* The first frame's numbers and masses are in the scan's `kept`. */
struct traj {
    struct ulm ulm;
    struct traj_frame first;
    double interval;
    bool has_lost_frame;
};

static bool find_values(struct span json, struct span values[TRAJ_KEYS], struct fault *fault) {
    for (enum traj_key key = 0; key < TRAJ_KEYS; key++) {
        values[key] = span_of("");
    }
    struct span inside = json_text_inside(json), name, value;
    while (json_text_take_member(&inside, &name, &value)) {
        for (enum traj_key key = 0; key < TRAJ_KEYS; key++) {
            values[key] = span_is(name, key_names[key]) ? value : values[key];
        }
    }
    return span_is_blank(inside) ||
           FAIL_MALFORMED(fault, 0, "the frame's JSON is damaged at '%.*s'", SPAN_EXCERPT(inside));
}

static bool find_arrays(const struct ulm_item *item, const struct span *values,
                        struct traj_frame *frame, struct fault *fault) {
    for (enum traj_key key = 0; key < TRAJ_ARRAYS; key++) {
        struct ulm_array *array = &frame->arrays[key];
        if (span_size(values[key]) == 0 && key != KEY_POSITIONS) {
            continue;
        }
        if (!ulm_find_array(item, values[key], array) || array->is_real != (key != KEY_NUMBERS) ||
            array->columns != (key >= KEY_POSITIONS ? 3 : 1)) {
            return FAIL_MALFORMED(fault, 0,
                                  "the frame's %.*s are missing, or have the wrong type, shape or "
                                  "place",
                                  (int)strlen(key_names[key]) - 1, key_names[key]);
        }
    }
    return true;
}

static bool read_cell(struct span value, struct cell *cell, struct fault *fault) {
    struct span rows = json_text_inside(value), row, number;
    bool ok = true;
    for (int k = 0; ok && k < 3; k++) {
        ok = json_text_take_item(&rows, &row);
        row = ok ? json_text_inside(row) : rows;
        for (int c = 0; ok && c < 3; c++) {
            ok = json_text_take_item(&row, &number) && parse_real(number, &cell->vector[k][c]);
        }
    }
    return ok || FAIL_MALFORMED(fault, 0, "expected 3 by 3 numbers for the cell, found '%.*s'",
                                SPAN_EXCERPT(value));
}

static bool read_header(const struct span *values, struct buffer *bytes, struct traj_frame *frame,
                        struct fault *fault) {
    struct span flags = json_text_inside(values[KEY_PBC]), flag;
    for (int axis = 0; axis < 3; axis++) {
        if (!json_text_take_item(&flags, &flag) || !span_is_among(flag, "true false 1 0")) {
            return FAIL_MALFORMED(fault, 0, "expected 3 flags for pbc, found '%.*s'",
                                  SPAN_EXCERPT(values[KEY_PBC]));
        }
        frame->pbc |= span_is_among(flag, "true 1") << axis;
    }
    struct span constraints = json_text_string(values[KEY_CONSTRAINTS]);
    if (span_size(constraints) > 0) {
        frame->constrained = ase_count_constrained(bytes->data + (constraints.begin - bytes->data),
                                                   span_size(constraints));
    }
    frame->header_order = frame->order;
    return true;
}

/* Bytes before an item's first array are what a run that was killed left of a frame. */
static bool has_stray_bytes(const struct traj_frame *frame) {
    for (enum traj_key key = 0; key < TRAJ_ARRAYS; key++) {
        if (frame->arrays[key].width > 0 && frame->arrays[key].offset < sizeof(double)) {
            return false;
        }
    }
    return true;
}

static bool read_json(struct traj *traj, const struct ulm_item *item, struct buffer *bytes,
                      struct traj_frame *frame, struct fault *fault) {
    struct span values[TRAJ_KEYS];
    if (!find_values(item->json, values, fault) || !find_arrays(item, values, frame, fault) ||
        !read_cell(values[KEY_CELL], &frame->cell, fault)) {
        return false;
    }
    frame->order = span_is(values[KEY_LITTLE_ENDIAN], "false") ? BIG_END : LITTLE_END;
    if (!parse_real(json_text_member(values[KEY_CALCULATOR], "energy"), &frame->energy)) {
        frame->energy = NAN;
    }
    if (traj->ulm.items == 1) {
        traj->interval = ase_frame_interval(values[KEY_DESCRIPTION]);
    }
    frame->follows_loss = traj->has_lost_frame |= has_stray_bytes(frame);
    frame->time = traj->interval > 0 ? traj->interval * (double)(traj->ulm.items - 1) : NAN;
    return frame->arrays[KEY_NUMBERS].width == 0 || read_header(values, bytes, frame, fault);
}

static bool keep_header(struct scan *scan, const struct traj_frame *frame, const char *arrays,
                        struct fault *fault) {
    struct traj_frame *first = &((struct traj *)scan->state)->first;
    *first = *frame;
    scan->kept.size = 0;
    for (enum traj_key key = KEY_NUMBERS; key <= KEY_MASSES; key++) {
        const struct ulm_array *array = &frame->arrays[key];
        first->arrays[key].offset = scan->kept.size;
        if (!buffer_append(&scan->kept, arrays + array->offset, ulm_array_bytes(array), fault)) {
            return false;
        }
    }
    return first->arrays[KEY_NUMBERS].width > 0 ||
           FAIL_MALFORMED(fault, 0, "the first frame has no atomic numbers");
}

/* The kept arrays will lie at `offset`. */
static void inherit_header(const struct traj_frame *first, size_t offset,
                           struct traj_frame *frame) {
    for (enum traj_key key = KEY_NUMBERS; key <= KEY_MASSES; key++) {
        frame->arrays[key] = first->arrays[key];
        frame->arrays[key].offset += offset;
    }
    frame->header_order = first->header_order;
    frame->pbc = first->pbc;
    frame->constrained = first->constrained;
}

static bool check_rows(const struct traj_frame *frame, struct fault *fault) {
    size_t atoms = frame->arrays[KEY_POSITIONS].rows;
    for (enum traj_key key = 0; key < TRAJ_ARRAYS; key++) {
        const struct ulm_array *array = &frame->arrays[key];
        if (array->width > 0 && array->rows != atoms) {
            return FAIL_MALFORMED(fault, 0, "there are %zu positions, but %zu %.*s", atoms,
                                  array->rows, (int)strlen(key_names[key]) - 1, key_names[key]);
        }
    }
    return true;
}

static enum scan_result traj_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                  struct record *record, struct fault *fault) {
    struct traj *traj = scan->state;
    struct traj_frame frame = {0};
    struct ulm_item item;
    size_t start = bytes->size, arrays = start + sizeof frame;
    bool is_first = traj->ulm.items == 0;
    if (!buffer_append(bytes, &frame, sizeof frame, fault)) {
        return SCAN_FAILED;
    }
    enum scan_result result =
        ulm_scan(scan->input, &traj->ulm, wanted || is_first, bytes, &item, fault);
    if (result == SCAN_FILLER && !span_is(span_trim(span_of(traj->ulm.tag)), "ASE-Trajectory")) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0,
                  "the file is in ASE's ULM container, but is tagged '%.*s' and is no trajectory; "
                  "convert it with: ase convert FILE out.extxyz",
                  SPAN_EXCERPT(span_trim(span_of(traj->ulm.tag))));
        return SCAN_FAILED;
    }
    if (result != SCAN_FRAME) {
        return result;
    }
    if (!read_json(traj, &item, bytes, &frame, fault) ||
        (is_first && !keep_header(scan, &frame, bytes->data + arrays, fault))) {
        return SCAN_FAILED;
    }
    bool inherits = frame.arrays[KEY_NUMBERS].width == 0;
    if (inherits) {
        inherit_header(&traj->first, bytes->size - arrays, &frame);
    }
    if (!check_rows(&frame, fault) ||
        (inherits && wanted && !buffer_append(bytes, scan->kept.data, scan->kept.size, fault))) {
        return SCAN_FAILED;
    }
    memcpy(bytes->data + start, &frame, sizeof frame);
    record->atoms = frame.arrays[KEY_POSITIONS].rows;
    return SCAN_FRAME;
}

static inline const char *number_at(const struct traj_frame *header, enum traj_key key,
                                    size_t index) {
    const struct ulm_array *array = &header->arrays[key];
    return (const char *)(header + 1) + array->offset + index * array->width;
}

static inline uint64_t atomic_number(const struct traj_frame *header, size_t atom) {
    return load_unsigned(number_at(header, KEY_NUMBERS, atom), header->arrays[KEY_NUMBERS].width,
                         header->header_order);
}

static bool read_types(const struct traj_frame *header, struct type_table *types,
                       struct frame *frame, struct fault *fault) {
    type_code codes[ATOMIC_NUMBERS];
    bool is_known[ATOMIC_NUMBERS] = {false};
    frame->has_types = true;
    for (size_t atom = 0, atoms = frame->atoms; atom < atoms; atom++) {
        uint64_t number = atomic_number(header, atom);
        if (number >= ATOMIC_NUMBERS) {
            return FAIL_MALFORMED(fault, 0, "atom %zu has the atomic number %lld, of no element",
                                  atom + 1, (long long)number);
        }
        if (!is_known[number] && !type_table_intern(types, span_of(periodic_table[number].symbol),
                                                    span_of(""), &codes[number], fault)) {
            return false;
        }
        is_known[number] = true;
        frame->type[atom] = codes[number];
    }
    return true;
}

/* This counts as ASE does: the centre of mass moves freely unless a constraint fixes it. */
static double find_temperature(const struct traj_frame *header, size_t atoms) {
    size_t width = header->arrays[KEY_MOMENTA].width, mass_width = header->arrays[KEY_MASSES].width;
    if (width == 0 || header->constrained < 0) {
        return NAN;
    }
    double twice_kinetic = 0;
    for (size_t atom = 0; atom < atoms; atom++) {
        double momentum[3];
        for (size_t c = 0; c < 3; c++) {
            momentum[c] =
                load_real(number_at(header, KEY_MOMENTA, 3 * atom + c), width, header->order);
        }
        double mass = mass_width ? load_real(number_at(header, KEY_MASSES, atom), mass_width,
                                             header->header_order)
                                 : periodic_table[atomic_number(header, atom)].mass;
        twice_kinetic += dot3(momentum, momentum) / mass;
    }
    return kinetic_temperature(twice_kinetic / 2, 3 * (double)atoms - (double)header->constrained);
}

static bool traj_decode(const struct record *record, const struct decode_options *options,
                        struct frame *frame, struct fault *fault) {
    const struct traj_frame *header = (const void *)record->bytes.begin;
    if (!read_types(header, options->types, frame, fault)) {
        return false;
    }
    unpack_triples(number_at(header, KEY_POSITIONS, 0), header->arrays[KEY_POSITIONS].width,
                   header->order, 1, frame);
    frame->cell = header->cell;
    frame->cell.periodic = header->pbc & cell_axes(&frame->cell);
    frame_set_time(frame, header->time, 1);
    frame_set_energy_in_ev(frame, header->energy);
    scalars_set(&frame->scalars, span_of(SCALAR_TEMPERATURE),
                find_temperature(header, frame->atoms));
    if (header->follows_loss) {
        warn_of_lost_frame(options->warnings);
    }
    return true;
}

const struct format ase_traj_format = {.name = "ase-traj",
                                       .aliases = "traj",
                                       .state_size = sizeof(struct traj),
                                       .frame_seconds = 3e-6,
                                       .byte_seconds = 0.3e-9,
                                       .probe = ulm_probe,
                                       .scan = traj_scan,
                                       .decode = traj_decode};
