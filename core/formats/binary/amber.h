/* The "AMBER NetCDF Trajectory/Restart Convention", version 1.0, in either container. This defines
 * the variables that are read, their shapes, and the record that one frame of them makes. */
#pragma once

#include "core/formats/format.h"
#include "core/io/binary.h"

/* The origin, unwrapped and scaled positions, ids and types are additions of LAMMPS and ASE. */
enum amber_variable {
    AMBER_POSITIONS,
    AMBER_LENGTHS,
    AMBER_ANGLES,
    AMBER_ORIGIN,
    AMBER_UNWRAPPED,
    AMBER_SCALED,
    AMBER_IDS,
    AMBER_TYPES,
    AMBER_TIME,
    AMBER_TARGET_TEMPERATURE,
    AMBER_VARIABLES
};

/* A zeroed struct is a variable that the file lacks. */
struct amber_field {
    size_t width;  /* of a number */
    size_t offset; /* in the record */
    double scale;
    bool per_frame; /* its first dimension counts the frames */
};

/* Every record begins with a copy of this. */
struct amber_layout {
    struct amber_field fields[AMBER_VARIABLES];
    enum byte_order order;
    size_t atoms;
    double time_unit_in_ps;           /* 0 if it is unknown */
    double position_unit, cell_unit;  /* in Å; 0 if it is not stated */
    uint64_t frames[AMBER_VARIABLES]; /* the length of the first dimension, if that counts frames */
};

/* What a container says of a variable. */
enum { AMBER_MAX_RANK = 3 };
struct amber_declaration {
    size_t rank;
    uint64_t shape[AMBER_MAX_RANK];
    size_t width;
    bool is_real;
    double scale; /* the attribute scale_factor, else 1 */
    /* These are 0 unless the attribute units names a unit of their kind. */
    double unit_in_ps, unit_in_angstroms;
};

/* Takes the text of the attribute units. */
void amber_set_unit(struct amber_declaration *declaration, struct span unit);

/* Returns AMBER_VARIABLES for a variable that is not read. */
enum amber_variable amber_variable_named(struct span name);

/* Adds a variable to the layout. If its type or shape is not the convention's, that is an error for
 * positions and cells, and any other variable is ignored. */
bool amber_declare(struct amber_layout *layout, enum amber_variable variable,
                   const struct amber_declaration *declaration, struct fault *fault);

/* Call this once all variables are declared. It fails if there are no positions, and drops a time
 * or temperature that does not have one value for each frame. */
bool amber_finish_layout(struct amber_layout *layout, struct fault *fault);

/* Returns the variable's size in one frame. */
uint64_t amber_field_bytes(const struct amber_layout *layout, enum amber_variable variable);

static inline bool amber_is_scalar(enum amber_variable variable) {
    return variable >= AMBER_TIME;
}

/* Returns the variable that gives the positions when unwrapped ones are not asked for. */
static inline enum amber_variable amber_main_positions(const struct amber_layout *layout) {
    return layout->fields[AMBER_POSITIONS].width   ? AMBER_POSITIONS
           : layout->fields[AMBER_UNWRAPPED].width ? AMBER_UNWRAPPED
                                                   : AMBER_SCALED;
}

/* Whether a record still holds the value that NetCDF fills a new frame with. */
bool amber_is_unwritten(const char *record);

bool amber_decode(const struct record *record, const struct decode_options *options,
                  struct frame *frame, struct fault *fault);
