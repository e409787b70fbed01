/* The lines of a text record, and the numbers on them. */
#pragma once

#include "core/formats/format.h"

struct lines {
    struct span rest;
    int64_t number; /* of the line last taken */
};

/* Takes the next line, and returns it without its newline. It is empty at the end. */
static inline struct span next_line(struct lines *lines) {
    lines->number++;
    return span_take_until(&lines->rest, '\n');
}

static inline struct span next_filled_line(struct lines *lines) {
    struct span line = next_line(lines);
    while (span_is_blank(line) && span_size(lines->rest) > 0) {
        line = next_line(lines);
    }
    return line;
}

static inline bool line_is_whole(struct span line) {
    return span_size(line) > 0 && line.end[-1] == '\n';
}

/* Takes lines off a file's head up to the first that is neither blank nor a # comment. */
struct span take_first_content(struct span *head);

/* Takes up to `most` numbers off `rest`, and returns how many. A minus sign may stand in the place
 * of a space, as where Fortran's fields touch. */
size_t take_numbers(struct span *rest, double *numbers, size_t most);

/* Parses a line that holds the number of atoms, and perhaps a remark after it. */
bool parse_atom_count(struct span text, int64_t *count);
/* This does the same, but fills the fault if there is no count or it is over MAX_ATOMS. */
bool read_atom_count(struct span text, int64_t line, size_t *atoms, struct fault *fault);
