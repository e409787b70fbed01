#include "core/formats/binary/amber.h"

#include "core/formats/binary/arrays.h"

#include <inttypes.h>
#include <stdio.h>

static const double FILL_VALUE = 0x1.ep122;

static const struct {
    const char *names;
    bool per_atom, is_vector; /* vectors are real, and the others are integers */
} variables[AMBER_VARIABLES] = {
    {"coordinates", true, true},           {"cell_lengths", false, true},
    {"cell_angles", false, true},          {"cell_origin", false, true},
    {"unwrapped_coordinates", true, true}, {"id identifier", true, false},
    {"atom_types type", true, false}};

enum amber_variable amber_variable_named(struct span name) {
    enum amber_variable variable = 0;
    while (variable < AMBER_VARIABLES && !span_is_among(name, variables[variable].names)) {
        variable++;
    }
    return variable;
}

bool amber_declare(struct amber_layout *layout, enum amber_variable variable,
                   const struct amber_declaration *declaration, struct fault *fault) {
    bool per_atom = variables[variable].per_atom, is_vector = variables[variable].is_vector;
    size_t rank = (size_t)per_atom + is_vector, width = declaration->width;
    bool per_frame = declaration->rank == rank + 1;
    const uint64_t *shape = declaration->shape + per_frame;
    bool fits = (per_frame || declaration->rank == rank) && declaration->is_real == is_vector &&
                (width == 4 || width == 8) && (!is_vector || shape[rank - 1] == 3) &&
                (!per_atom || (shape[0] > 0 && (layout->atoms == 0 || shape[0] == layout->atoms)));
    if (!fits && !is_vector) {
        return true; /* the name is a common one, and means something else here */
    }
    if (!fits) {
        return FAIL_MALFORMED(
            fault, 0,
            "the variable %s does not have the type and shape that Amber's convention asks for",
            variables[variable].names);
    }
    if (per_atom && !check_atom_count(shape[0], 0, fault)) {
        return false;
    }
    layout->atoms = per_atom ? (size_t)shape[0] : layout->atoms;
    layout->fields[variable] = (struct amber_field){width, 0, declaration->scale, per_frame};
    return true;
}

bool amber_check_layout(const struct amber_layout *layout, struct fault *fault) {
    return layout->fields[amber_main_positions(layout)].width > 0 ||
           FAIL_MALFORMED(fault, 0,
                          "this NetCDF file has no variable coordinates, so it holds no positions");
}

uint64_t amber_field_bytes(const struct amber_layout *layout, enum amber_variable variable) {
    return (uint64_t)layout->fields[variable].width *
           (variables[variable].per_atom ? layout->atoms : 1) *
           (variables[variable].is_vector ? 3 : 1);
}

bool amber_is_unwritten(const char *record) {
    const struct amber_layout *layout = (const void *)record;
    for (enum amber_variable variable = 0; variable < AMBER_VARIABLES; variable++) {
        const struct amber_field *field = &layout->fields[variable];
        const char *end = record + field->offset + amber_field_bytes(layout, variable);
        if (field->width && variables[variable].is_vector && variable != AMBER_ORIGIN &&
            load_real(end - field->width, field->width, layout->order) == FILL_VALUE) {
            return true;
        }
    }
    return false;
}

/* Leaves the vector as it is where the file has no such variable, or never wrote it. */
static void read_vector(const char *record, enum amber_variable variable, double vector[3]) {
    const struct amber_layout *layout = (const void *)record;
    const struct amber_field *field = &layout->fields[variable];
    for (size_t k = 0; field->width && k < 3; k++) {
        double value =
            load_real(record + field->offset + k * field->width, field->width, layout->order);
        vector[k] = value == FILL_VALUE ? vector[k] : field->scale * value;
    }
}

static int64_t integer_at(const char *record, enum amber_variable variable, size_t atom) {
    const struct amber_layout *layout = (const void *)record;
    const struct amber_field *field = &layout->fields[variable];
    const char *at = record + field->offset + atom * field->width;
    return field->width == 4 ? load_i32(at, layout->order) : (int64_t)load_u64(at, layout->order);
}

static bool read_types(const char *record, struct type_table *types, struct frame *frame,
                       struct fault *fault) {
    enum { REMEMBERED = 128 };
    int64_t numbers[REMEMBERED];
    type_code codes[REMEMBERED];
    bool known[REMEMBERED] = {false};
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        int64_t number = integer_at(record, AMBER_TYPES, atom);
        size_t slot = (uint64_t)number % REMEMBERED;
        if (!known[slot] || numbers[slot] != number) {
            char text[24];
            snprintf(text, sizeof text, "%" PRId64, number);
            if (!type_table_intern(types, span_of(""), span_of(text), &codes[slot], fault)) {
                return false;
            }
            numbers[slot] = number;
            known[slot] = true;
        }
        frame->type[atom] = codes[slot];
    }
    return true;
}

bool amber_decode(const struct record *record, const struct decode_options *options,
                  struct frame *frame, struct fault *fault) {
    const char *bytes = record->bytes.begin;
    const struct amber_layout *layout = (const void *)bytes;
    double lengths[3] = {0}, angles[3] = {90, 90, 90};
    read_vector(bytes, AMBER_LENGTHS, lengths);
    read_vector(bytes, AMBER_ANGLES, angles);
    if (!read_cell_parameters(lengths, angles, 0, &frame->cell, fault)) {
        return false;
    }
    read_vector(bytes, AMBER_ORIGIN, frame->cell.origin);

    frame->unwrapped = layout->fields[AMBER_UNWRAPPED].width &&
                       (options->prefer_unwrapped || !layout->fields[AMBER_POSITIONS].width);
    const struct amber_field *positions =
        &layout->fields[frame->unwrapped ? AMBER_UNWRAPPED : AMBER_POSITIONS];
    unpack_triples(bytes + positions->offset, positions->width, layout->order, positions->scale,
                   frame);
    frame->has_ids = layout->fields[AMBER_IDS].width > 0;
    for (size_t atom = 0; frame->has_ids && atom < frame->atoms; atom++) {
        frame->id[atom] = integer_at(bytes, AMBER_IDS, atom);
    }
    frame->has_types = layout->fields[AMBER_TYPES].width > 0;
    return !frame->has_types || read_types(bytes, options->types, frame, fault);
}
