#include "core/formats/binary/amber.h"

#include "core/formats/binary/arrays.h"
#include "core/formats/binary/type_numbers.h"
#include "core/formats/times.h"

#include <inttypes.h>
#include <stdio.h>

static const double FILL_VALUE = 0x1.ep122;

static const struct {
    const char *names;
    bool per_atom, is_vector; /* Ids and types are integers, and all the others are real. */
} variables[AMBER_VARIABLES] = {{"coordinates", true, true},
                                {"cell_lengths", false, true},
                                {"cell_angles", false, true},
                                {"cell_origin", false, true},
                                {"unwrapped_coordinates", true, true},
                                {"scaled_coordinates", true, true},
                                {"id identifier", true, false},
                                {"atom_types type", true, false},
                                {"time", false, false},
                                {"temp0", false, false}};

void amber_set_unit(struct amber_declaration *declaration, struct span unit) {
    declaration->unit_in_ps = time_unit_in_ps(unit);
    declaration->unit_in_angstroms = length_unit_in_angstroms(unit);
}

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
    bool fits = (per_frame || declaration->rank == rank) &&
                declaration->is_real == (is_vector || !per_atom) && (width == 4 || width == 8) &&
                (!is_vector || shape[rank - 1] == 3) &&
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
    layout->frames[variable] = per_frame ? declaration->shape[0] : 0;
    if (variable == AMBER_TIME) {
        layout->time_unit_in_ps = declaration->unit_in_ps;
    }
    if (variable == AMBER_LENGTHS) {
        layout->cell_unit = declaration->unit_in_angstroms;
    }
    if ((variable == AMBER_POSITIONS || variable == AMBER_UNWRAPPED) &&
        declaration->unit_in_angstroms > 0) {
        layout->position_unit = declaration->unit_in_angstroms;
    }
    return true;
}

bool amber_finish_layout(struct amber_layout *layout, struct fault *fault) {
    enum amber_variable positions = amber_main_positions(layout);
    for (enum amber_variable scalar = AMBER_TIME; scalar < AMBER_VARIABLES; scalar++) {
        if (layout->fields[scalar].per_frame != layout->fields[positions].per_frame ||
            layout->frames[scalar] != layout->frames[positions]) {
            layout->fields[scalar] = (struct amber_field){0};
        }
    }
    if (positions != AMBER_SCALED) {
        layout->fields[AMBER_SCALED] = (struct amber_field){0};
    }
    /* A unit that is stated once holds for all lengths. */
    double stated = layout->position_unit > 0 ? layout->position_unit : layout->cell_unit;
    layout->position_unit = stated > 0 ? stated : 1;
    layout->cell_unit = layout->cell_unit > 0 ? layout->cell_unit : layout->position_unit;
    return layout->fields[positions].width > 0 ||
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

/* Leaves the values as they are where the file has no such variable, or never wrote it. */
static void read_reals(const char *record, enum amber_variable variable, double *values,
                       size_t count) {
    const struct amber_layout *layout = (const void *)record;
    const struct amber_field *field = &layout->fields[variable];
    for (size_t k = 0; field->width && k < count; k++) {
        double value =
            load_real(record + field->offset + k * field->width, field->width, layout->order);
        values[k] = value == FILL_VALUE ? values[k] : field->scale * value;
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
    struct type_numbers known = {types};
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        if (!type_numbers_find(&known, integer_at(record, AMBER_TYPES, atom), &frame->type[atom],
                               fault)) {
            return false;
        }
    }
    return true;
}

static bool read_positions(const char *record, bool prefer_unwrapped, struct frame *frame,
                           struct fault *fault) {
    const struct amber_layout *layout = (const void *)record;
    enum amber_variable variable = prefer_unwrapped && layout->fields[AMBER_UNWRAPPED].width
                                       ? AMBER_UNWRAPPED
                                       : amber_main_positions(layout);
    const struct amber_field *field = &layout->fields[variable];
    frame->unwrapped = variable == AMBER_UNWRAPPED;
    unpack_triples(record + field->offset, field->width, layout->order, field->scale, frame);
    if (variable == AMBER_SCALED && cell_axes(&frame->cell) != AXES_ALL) {
        return FAIL_MALFORMED(fault, 0,
                              "the coordinates are fractions of a cell that has no length along an "
                              "open axis, so they give no positions; dump x y z");
    }
    for (size_t atom = 0; variable == AMBER_SCALED && atom < frame->atoms; atom++) {
        frame_place_atom(frame, atom, AXES_ALL, (int64_t[3]){0});
    }
    frame_scale_lengths(frame, layout->position_unit, layout->cell_unit);
    return true;
}

bool amber_decode(const struct record *record, const struct decode_options *options,
                  struct frame *frame, struct fault *fault) {
    const char *bytes = record->bytes.begin;
    const struct amber_layout *layout = (const void *)bytes;
    double lengths[3] = {0}, angles[3] = {90, 90, 90};
    read_reals(bytes, AMBER_LENGTHS, lengths, 3);
    read_reals(bytes, AMBER_ANGLES, angles, 3);
    if (!read_cell_parameters(lengths, angles, 0, &frame->cell, fault)) {
        return false;
    }
    read_reals(bytes, AMBER_ORIGIN, frame->cell.origin, 3);

    double time = NAN, temperature = NAN;
    read_reals(bytes, AMBER_TIME, &time, 1);
    read_reals(bytes, AMBER_TARGET_TEMPERATURE, &temperature, 1);
    frame_set_time(frame, time, layout->time_unit_in_ps);
    if (temperature > 0) {
        scalars_set(&frame->scalars, span_of(SCALAR_TARGET_TEMPERATURE), temperature);
    }

    if (!read_positions(bytes, options->prefer_unwrapped, frame, fault)) {
        return false;
    }
    frame->has_ids = layout->fields[AMBER_IDS].width > 0;
    for (size_t atom = 0; frame->has_ids && atom < frame->atoms; atom++) {
        frame->id[atom] = integer_at(bytes, AMBER_IDS, atom);
    }
    frame->has_types = layout->fields[AMBER_TYPES].width > 0;
    return !frame->has_types || read_types(bytes, options->types, frame, fault);
}
