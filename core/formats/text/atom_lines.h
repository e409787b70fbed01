/* Reads the table of a text frame, which has a line for each atom and columns separated by spaces
 * or tabs. */
#pragma once

#include "core/formats/text/lines.h"

enum column_role {
    COLUMN_X,
    COLUMN_Y,
    COLUMN_Z,
    COLUMN_IMAGE_A, /* the image counts move the position by whole vectors of the frame's cell */
    COLUMN_IMAGE_B,
    COLUMN_IMAGE_C,
    COLUMN_ID,
    COLUMN_NAME,
    COLUMN_TYPE,
    COLUMN_ROLES
};

struct columns {
    int place[COLUMN_ROLES]; /* from 1; 0 for a role that no column has */
    /* A line with fewer columns is damaged, even if it has all that are read. */
    int required;
    int scaled; /* the axes whose positions are fractions of the frame's cell, from its origin */
    bool may_be_quoted; /* a column in quotes may hold spaces */
    bool renamed;       /* the positions were found under names other than the format's own */
};

/* Whether positions must go through frame_place_atom. */
static inline bool columns_need_cell(const struct columns *columns) {
    return columns->scaled || columns->place[COLUMN_IMAGE_A] || columns->place[COLUMN_IMAGE_B] ||
           columns->place[COLUMN_IMAGE_C];
}

/* Reads the next frame->atoms lines that are not blank. Each ends in a newline. */
bool read_atom_lines(struct lines lines, const struct columns *columns, struct type_table *types,
                     struct frame *frame, struct fault *fault);
