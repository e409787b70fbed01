#include "api/results/frame_writer.h"

#include "api/text.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static const char ELEMENTS[] =
    "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn Ga Ge As Se "
    "Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La Ce Pr Nd Pm Sm Eu Gd Tb Dy "
    "Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po At Rn Fr Ra Ac Th Pa U Np Pu Am Cm Bk Cf "
    "Es Fm Md No Lr Rf Db Sg Bh Hs Mt Ds Rg Cn Nh Fl Mc Lv Ts Og";

/* -1 unless the text is a number that a reader can hold in an int. */
static int64_t small_number(const char *text) {
    size_t digits = strspn(text, "0123456789");
    return digits > 0 && digits < 10 && !text[digits] ? strtoll(text, NULL, 10) : -1;
}

/* A name must stay one field, also for readers that know of comments and quotes. */
static bool learn_type(struct frame_writer *writer, type_code code, struct fault *fault) {
    struct written_type *type = &writer->types[code];
    const char *number = type_number(writer->table, code);
    json_t *name = json_text(type_name(writer->table, code));
    if (!name) {
        return FAIL_MEMORY(fault);
    }
    snprintf(type->word, sizeof type->word, "%s", json_string_value(name));
    json_decref(name);
    for (char *at = type->word; *at; at++) {
        if ((unsigned char)*at <= ' ' || *at == '#' || *at == '"') {
            *at = '_';
        }
    }
    type->is_number = small_number(type->word) >= 0;
    type->is_element = span_is_among(span_of(type->word), ELEMENTS);
    type->number = small_number(*number ? number : type->word);
    if (type->number > writer->highest_number) {
        writer->highest_number = type->number;
    }
    return true;
}

/* Types that the source gives no number get the next ones, in the order of their names. */
static void number_types(struct frame_writer *writer) {
    type_code sorted[MAX_TYPES];
    size_t count = type_table_count(writer->table);
    type_table_sorted(writer->table, count, sorted);
    for (size_t k = 0; k < count; k++) {
        struct written_type *type = &writer->types[sorted[k]];
        type->number = type->number < 0 ? ++writer->highest_number : type->number;
    }
}

static void write_dump_header(const struct frame_writer *writer, struct pen *pen) {
    const struct frame *frame = writer->frame;
    const struct cell *cell = &writer->box.cell;
    double xy = cell->vector[1][0], xz = cell->vector[2][0], yz = cell->vector[2][1];
    bool tilted = xy != 0 || xz != 0 || yz != 0;
    pen_print(pen, "ITEM: TIMESTEP\n%" PRId64 "\nITEM: NUMBER OF ATOMS\n%zu\nITEM: BOX BOUNDS%s",
              frame->has_timestep ? frame->timestep : frame->index, frame->atoms,
              tilted ? " xy xz yz" : "");
    for (int k = 0; k < 3; k++) {
        pen_print(pen, cell_is_periodic(cell, k) ? " pp" : " ff");
    }
    /* The bounds are those of the rectangular box around the cell. */
    const double below[] = {fmin(0, xy) + fmin(0, xz), fmin(0, yz), 0};
    const double above[] = {fmax(0, xy) + fmax(0, xz), fmax(0, yz), 0}, tilts[] = {xy, xz, yz};
    for (int k = 0; k < 3; k++) {
        pen_number(pen, "\n", cell->origin[k] + below[k]);
        pen_number(pen, " ", cell->origin[k] + cell->vector[k][k] + above[k]);
        if (tilted) {
            pen_number(pen, " ", tilts[k]);
        }
    }
    pen_print(pen, "\nITEM: ATOMS id type%s %s", writer->named ? " element" : "",
              frame->unwrapped ? "xu yu zu" : "x y z");
    /* ASE keeps only those extra columns that are named as LAMMPS would. */
    for (size_t c = 0; c < writer->column_count; c++) {
        pen_print(pen, " v_%.*s", SPAN_EXCERPT(output_column(writer->columns[c].output)));
    }
    pen_print(pen, "\n");
}

static void write_numbers(struct pen *pen, const char *key, const double *numbers, size_t count) {
    pen_print(pen, "%s=\"", key);
    for (size_t k = 0; k < count; k++) {
        pen_number(pen, k ? " " : "", numbers[k]);
    }
    pen_print(pen, "\" ");
}

static void write_xyz_header(const struct frame_writer *writer, bool elements, struct pen *pen) {
    const struct frame *frame = writer->frame;
    const struct cell *cell = &frame->cell;
    pen_print(pen, "%zu\n", frame->atoms);
    if (cell_axes(cell) != AXES_NONE) {
        double lattice[9];
        write_numbers(pen, "Lattice", memcpy(lattice, cell->vector, sizeof lattice), 9);
        if (dot3(cell->origin, cell->origin) > 0) {
            write_numbers(pen, "Origin", cell->origin, 3);
        }
    }
    /* ASE refuses a species that is no element. */
    pen_print(pen, "Properties=%s:1:pos:R:3:id:I:1",
              elements        ? "species:S"
              : writer->named ? "type:S"
                              : "type:I");
    for (size_t c = 0; c < writer->column_count; c++) {
        const struct output *output = writer->columns[c].output;
        pen_print(pen, ":%.*s:%c:1", SPAN_EXCERPT(output_column(output)),
                  output_is_real(output) ? 'R' : 'I');
    }
    pen_print(pen, " pbc=\"%c %c %c\" frame=%" PRId64, cell_is_periodic(cell, 0) ? 'T' : 'F',
              cell_is_periodic(cell, 1) ? 'T' : 'F', cell_is_periodic(cell, 2) ? 'T' : 'F',
              frame->index);
    if (frame->has_timestep) {
        pen_print(pen, " timestep=%" PRId64, frame->timestep);
    }
    pen_print(pen, "\n");
}

bool frame_writer_begin(struct frame_writer *writer, const struct frame *frame, struct pen *pen) {
    bool elements = true, learned = false;
    writer->frame = frame;
    writer->named = false;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        const struct written_type *type = &writer->types[frame_type(frame, atom)];
        learned |= !type->word[0];
        if (!type->word[0] && !learn_type(writer, frame_type(frame, atom), pen->fault)) {
            return false;
        }
        elements &= type->is_element;
        writer->named |= !type->is_number;
    }
    if (learned) {
        number_types(writer);
    }
    if (writer->format == TRAJECTORY_LAMMPSTRJ) {
        writer->box = box_of_frame(frame);
        write_dump_header(writer, pen);
    } else {
        write_xyz_header(writer, elements, pen);
    }
    return !pen->failed;
}

static char *then_space(char *end) {
    *end = ' ';
    return end + 1;
}

/* What the source held in single precision needs only those digits. */
static char *write_position(char *at, const double position[3]) {
    for (int c = 0; c < 3; c++) {
        float narrow = (float)position[c];
        at = then_space(narrow == position[c] ? write_float(at, narrow)
                                              : write_double(at, position[c]));
    }
    return at;
}

char *frame_writer_atom(const struct frame_writer *writer, size_t atom, char *at) {
    const struct frame *frame = writer->frame;
    const struct written_type *type = &writer->types[frame_type(frame, atom)];
    const double position[] = {frame->position[0][atom], frame->position[1][atom],
                               frame->position[2][atom]};
    if (writer->format == TRAJECTORY_EXTXYZ) {
        at = write_position(then_space(stpcpy(at, type->word)), position);
        return then_space(write_integer(at, frame_id(frame, atom)));
    }
    at = then_space(write_integer(at, frame_id(frame, atom)));
    at = then_space(write_integer(at, type->number));
    at = writer->named ? then_space(stpcpy(at, type->word)) : at;
    const double(*turn)[3] = writer->box.turn;
    return write_position(
        at, (double[]){dot3(turn[0], position), dot3(turn[1], position), dot3(turn[2], position)});
}
