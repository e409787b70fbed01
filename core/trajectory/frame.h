/* One frame: positions in double precision, with the cell, ids and types. */
#pragma once

#include "core/geometry/cell.h"
#include "core/trajectory/scalars.h"
#include "core/trajectory/types.h"

#include <math.h>

enum { MAX_ATOMS = 500000000 };

/* Beyond this a simulation has blown up, and squared distances leave the range of a float. */
#define MAX_COORDINATE 1e12

/* The bytes that frame_reserve allocates for each atom. */
enum { FRAME_BYTES_PER_ATOM = 3 * sizeof(double) + sizeof(int64_t) + sizeof(type_code) };

/* The bytes that frame_sort_by_id and atom_list_init allocate for each atom. */
enum {
    SORT_BYTES_PER_ATOM = sizeof(uint32_t) + sizeof(double),
    ATOM_LIST_BYTES_PER_ATOM = sizeof(int64_t) + sizeof(type_code)
};

enum time_unit {
    TIME_NONE,  /* The file gives no time. */
    TIME_IN_PS, /* The format fixes the unit or the file states it, and it has been converted. */
    TIME_IN_OWN_UNIT /* The time is as written, in a unit that is unknown or reduced. */
};

/* A zeroed struct is an empty frame. Its arrays are kept from one use to the next. Lengths are in
 * the file's own unit, except that those in nm or bohr are converted to Å. */
struct frame {
    int64_t index; /* in the source, from 0 */
    size_t file;   /* which file of a `*` set it came from, from 0 */
    size_t atoms, capacity;
    size_t unselected;   /* so many more are in the file, and the selection dropped them */
    double *position[3]; /* x, y and z, each on a 64-byte boundary */
    int64_t *id;         /* read through frame_id */
    type_code *type;     /* read through frame_type */
    bool has_ids, has_types;
    bool unwrapped;       /* the file says that these positions are never wrapped into the cell */
    bool order_is_unsure; /* the writer may list the atoms in another order in each frame */
    bool was_unsorted;    /* frame_sort_by_id had to reorder the atoms */
    bool ids_are_places;  /* the file has no ids, and a selection has numbered the atoms */
    /* The file cannot mark an axis as open, so its cell may be none (false_cells.h). */
    bool axes_are_assumed;
    bool cell_is_elsewhere; /* the writer keeps the cell in another file, as CP2K does */
    bool has_timestep;
    int64_t timestep;
    /* The simulated time is what the writer claims. It may begin anywhere, go back after a restart,
     * or have only the 7 digits of a float. Converters that know no time write 0 or count the
     * frames. The unit may differ between frames, so check both before you rely on intervals. */
    enum time_unit time_unit;
    double time;
    int64_t first_atom_line; /* 0 in binary formats */
    struct cell cell;
    struct scalars scalars; /* These come last, so that emptying a frame can skip their items. */
};

/* Returns the scalar with this name, such as SCALAR_ENERGY, or NaN if the frame has none. */
static inline double frame_scalar(const struct frame *frame, const char *name) {
    return scalars_find(&frame->scalars, name);
}

/* `unit_in_ps` is 0 if the file's unit is unknown. A time that is not finite counts as none. */
static inline void frame_set_time(struct frame *frame, double time, double unit_in_ps) {
    time *= unit_in_ps > 0 ? unit_in_ps : 1;
    frame->time_unit = !isfinite(time) ? TIME_NONE : unit_in_ps > 0 ? TIME_IN_PS : TIME_IN_OWN_UNIT;
    frame->time = isfinite(time) ? time : 0;
}

static inline int64_t frame_id(const struct frame *frame, size_t atom) {
    return frame->has_ids ? frame->id[atom] : (int64_t)atom + 1;
}

static inline type_code frame_type(const struct frame *frame, size_t atom) {
    return frame->has_types ? frame->type[atom] : DEFAULT_TYPE;
}

/* Empties the frame and gives it `atoms` atoms, whose values are undefined. */
bool frame_reserve(struct frame *frame, size_t atoms, struct fault *fault);
void frame_free(struct frame *frame);

/* Returns component `c` of the sum of these multiples of the cell's vectors. */
static inline double cell_component(const struct cell *cell, const double steps[3], int c) {
    return steps[0] * cell->vector[0][c] + steps[1] * cell->vector[1][c] +
           steps[2] * cell->vector[2][c];
}

static inline void frame_shift_atom(struct frame *frame, size_t atom, const double steps[3]) {
    for (int c = 0; c < 3; c++) {
        frame->position[c][atom] += cell_component(&frame->cell, steps, c);
    }
}

/* Turns fractions of the cell on the `scaled` axes into lengths, and adds whole cell vectors. */
static inline void frame_place_atom(struct frame *frame, size_t atom, int scaled,
                                    const int64_t image[3]) {
    double steps[3];
    for (int k = 0; k < 3; k++) {
        bool is_scaled = (scaled >> k) & 1;
        steps[k] = (double)image[k] + (is_scaled ? frame->position[k][atom] : 0);
        frame->position[k][atom] = is_scaled ? frame->cell.origin[k] : frame->position[k][atom];
    }
    frame_shift_atom(frame, atom, steps);
}

/* Fails, naming the atom, where a position is not finite or beyond MAX_COORDINATE. */
bool frame_check_positions(const struct frame *frame, struct fault *fault);

/* Puts the atoms in order of id. Fails where an id comes twice. */
bool frame_sort_by_id(struct frame *frame, struct fault *fault);

/* The atoms that an analysis follows from frame to frame. */
struct atom_list {
    size_t atoms;
    int64_t first_frame;
    int64_t *id;
    type_code *type;
    bool numbered_from_one; /* the ids are 1 to `atoms` */
};

bool atom_list_init(struct atom_list *atom_list, const struct frame *first, struct fault *fault);
void atom_list_free(struct atom_list *atom_list);

/* Fails with atoms_changed unless the frame has the same ids. `why` ends the message. */
bool atom_list_check(const struct atom_list *atom_list, const struct frame *frame, const char *why,
                     struct fault *fault);

/* Whether a frame with the same atoms gives them the same types. */
bool atom_list_has_same_types(const struct atom_list *atom_list, const struct frame *frame);
