/* The readers of each kind of file. Each adds the rows of the whole input to `thermo`. A fault has
 * the line where it has one, and the caller adds the file's name. */
#pragma once

#include "core/io/input.h"
#include "core/thermo/rows.h"

struct thermo_input {
    struct input input;
    struct thermo *thermo;
    struct warnings *warnings;
    struct span line; /* The current line, with its line end. It is empty at the end. */
    int64_t number;   /* The number of that line, from 1. */
};

/* Moves on to the next line. */
bool thermo_next_line(struct thermo_input *in, struct fault *fault);

/* Only the last line of a file can be without a newline, and then it may be cut short. */
static inline bool thermo_line_is_whole(const struct thermo_input *in) {
    return span_size(in->line) > 0 && in->line.end[-1] == '\n';
}

/* `head` is the start of the file, up to MAX_LINE_BYTES. */
bool lammps_log_resembles(struct span head);
bool lammps_log_read(struct thermo_input *in, struct fault *fault);

bool oszicar_resembles(struct span head);
bool oszicar_read(struct thermo_input *in, struct fault *fault);

/* Reads a table under a header or under the legends of an .xvg file. */
bool thermo_table_read(struct thermo_input *in, struct fault *fault);
