/* The table of a text frame: one line an atom, in columns apart by spaces or tabs. */
#pragma once

#include "core/formats/format.h"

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
    int required;            /* a line with fewer columns is damaged, even if none is missed */
    bool scaled;             /* positions are fractions of the frame's cell, from its origin */
};

/* Reads frame->atoms lines from `text`, whose first line has this number. */
bool read_atom_lines(struct span text, int64_t line, const struct columns *columns,
                     struct type_table *types, struct frame *frame, struct fault *fault);

/* A line that holds the number of atoms and nothing else. */
bool read_atom_count(struct span text, int64_t line, size_t *atoms, struct fault *fault);

/* Passes over blank lines, and peeks at the one after them. */
bool skip_blank_lines(struct input *input, struct span *line, struct fault *fault);

static inline bool line_is_whole(struct span line) {
    return span_size(line) > 0 && line.end[-1] == '\n';
}
