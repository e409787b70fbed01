/* Positions in fields of fixed width, as GRO and PDB have them. Neighbouring fields may touch. */
#pragma once

#include "core/io/number.h"

/* Columns `from` up to `to`, counted from 0, as far as the line has them, and trimmed. */
static inline struct span columns_of(struct span line, size_t from, size_t to) {
    size_t size = span_size(line);
    return span_trim((struct span){line.begin + (from < size ? from : size),
                                   line.begin + (to < size ? to : size)});
}

/* Three decimals that each end with their field. A line that is shifted does not pass. The first
 * field ends no earlier than BYTES_BEFORE_WORD_END, and a byte can be read after the line. */
bool read_fixed_position(struct span line, size_t first_column, size_t width, double position[3]);

/* For a line whose alignment is lost: three decimals, from the first word that is one. The line is
 * split into what comes `before` and `after` them. */
bool find_loose_position(struct span line, double position[3], struct span *before,
                         struct span *after);
