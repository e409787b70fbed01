/* A line that begins with an atom's three coordinates, as Fortran programs write it. */
#pragma once

#include "core/formats/text/lines.h"
#include "core/io/short_decimal.h"
#include "core/io/text_block.h"

/* Fills the fault for a line that holds no position, and returns false. */
static inline bool fail_position(int64_t number, struct span line, struct fault *fault) {
    return FAIL_MALFORMED(fault, number, "expected an atom's 3 coordinates, found '%.*s'%s",
                          SPAN_EXCERPT(span_trim(line)),
                          span_after(line, "**").begin
                              ? "; Fortran writes * for a number too wide for its field"
                              : "");
}

/* Takes the next line that is not blank. It must lie in a record, and end in a newline. */
static inline bool read_position_row(struct lines *lines, double position[3], struct fault *fault) {
    uint32_t edges[6];
    const char *row = lines->rest.begin, *next;
    bool ok = split_line(row, 3, edges, &next) == 3;
    for (size_t axis = 0; ok && axis < 3; axis++) {
        ok = read_real_word(word_between(row, edges, axis), '.', &position[axis]);
    }
    if (ok) {
        lines->rest.begin = next;
        lines->number++;
        return true;
    }
    struct span text = next_filled_line(lines), rest = text;
    return take_numbers(&rest, position, 3) == 3 || fail_position(lines->number, text, fault);
}
