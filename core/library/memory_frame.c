#include "core/library/memory_frame.h"

#include "core/formats/energy.h"

#include <stdio.h>

/* The last type met with each hash. Names are told apart by their addresses. */
enum { REMEMBERED_TYPES = 61 };
struct remembered_type {
    bool filled;
    int number;
    const char *name;
    type_code code;
};

static bool copy_types(const trajd_frame *given, struct type_table *types, struct frame *frame,
                       struct fault *fault) {
    struct remembered_type remembered[REMEMBERED_TYPES] = {0};
    for (size_t atom = 0; atom < given->atoms; atom++) {
        int number = given->types ? given->types[atom] : 0;
        const char *name = given->names ? given->names[atom] : "";
        if (!name) {
            return FAIL_INVALID(fault, NULL, "names[%zu] is NULL", atom);
        }
        struct remembered_type *type =
            &remembered[((uintptr_t)name + (uintptr_t)number) % REMEMBERED_TYPES];
        if (!type->filled || type->number != number || type->name != name) {
            char digits[16] = "";
            if (given->types) {
                snprintf(digits, sizeof digits, "%d", number);
            }
            *type = (struct remembered_type){true, number, name};
            if (!type_table_intern(types, span_of(name), span_of(digits), &type->code, fault)) {
                return false;
            }
        }
        frame->type[atom] = type->code;
    }
    return true;
}

static void set_readings(const struct memory_frame *memory, struct frame *frame) {
    const struct frame_readings *readings = memory->readings;
    frame->has_timestep = fabs(readings->timestep) <= 0x1p53;
    frame->timestep = frame->has_timestep ? (int64_t)readings->timestep : 0;
    frame_set_time(frame, readings->time, 1);
    scalars_set(&frame->scalars, span_of(SCALAR_TEMPERATURE), readings->temperature);
    scalars_set(&frame->scalars, span_of(SCALAR_ENERGY), readings->energy);
    if (memory->energy_is_in_ev) {
        frame_set_energy_in_ev(frame, readings->energy);
    }
}

bool memory_frame_fill(const struct memory_frame *memory, const struct decode_options *options,
                       struct frame *frame, struct fault *fault) {
    const trajd_frame *given = memory->given;
    for (size_t atom = 0; atom < given->atoms; atom++) {
        for (size_t axis = 0; axis < 3; axis++) {
            frame->position[axis][atom] = given->positions[3 * atom + axis];
        }
    }
    if (given->cell) {
        cell_from_numbers(&frame->cell, given->cell, 9);
    }
    if (given->ids) {
        memcpy(frame->id, given->ids, given->atoms * sizeof *frame->id);
    }
    if (memory->readings) {
        set_readings(memory, frame);
    }
    frame->axes_are_assumed = memory->axes_are_assumed;
    frame->has_ids = given->ids;
    frame->has_types = given->types || given->names;
    frame->unwrapped = given->flags & TRAJD_UNWRAPPED;
    return !frame->has_types || copy_types(given, options->types, frame, fault);
}

static bool decode(const struct record *record, const struct decode_options *options,
                   struct frame *frame, struct fault *fault) {
    return memory_frame_fill((const struct memory_frame *)record->bytes.begin, options, frame,
                             fault);
}

static const struct format memory_format = {.name = MEMORY_FORMAT_NAME, .decode = decode};

/* A program that was built with a later header is served as long as it leaves the new fields zero.
 */
static bool check_layout(const trajd_frame *given, struct fault *fault) {
    enum { LARGEST_SIZE = 1024 };
    if (!given || given->size < sizeof *given || given->size > LARGEST_SIZE) {
        return FAIL_INVALID(fault, NULL, "give a frame whose size is sizeof(trajd_frame)");
    }
    bool known = (given->flags & ~(size_t)TRAJD_UNWRAPPED) == 0;
    for (size_t at = sizeof *given; at < given->size; at++) {
        known = known && ((const char *)given)[at] == 0;
    }
    if (!known) {
        return FAIL_INVALID(fault, NULL,
                            "libtrajd " TRAJD_VERSION " does not know all of this "
                            "frame's fields or flags; start from all zeros");
    }
    return given->positions || given->atoms == 0 || FAIL_INVALID(fault, NULL, "positions is NULL");
}

bool memory_frame_decode(struct decoder *decoder, const struct memory_frame *memory, int64_t index,
                         bool first, struct frame *frame, struct fault *fault) {
    const trajd_frame *given = memory->given;
    if (check_layout(given, fault) && check_atom_count(given->atoms, 0, fault)) {
        struct span bytes = {(const char *)memory, (const char *)(memory + 1)};
        struct scanned_frame scanned = {.record = {bytes, given->atoms}, .index = index};
        if (decoder_run(decoder, &memory_format, &scanned, first, frame, fault)) {
            return true;
        }
    }
    fault_locate(fault, NULL, index);
    return false;
}
