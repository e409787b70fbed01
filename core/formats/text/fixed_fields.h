/* Positions in fields of fixed width, as GRO and PDB have them. Neighbouring fields may touch. */
#pragma once

#include "core/io/number.h"

/* Returns the trimmed text of columns `from` up to `to`, counted from 0, as far as the line has
 * them. */
static inline struct span columns_of(struct span line, size_t from, size_t to) {
    size_t size = span_size(line);
    return span_trim((struct span){line.begin + (from < size ? from : size),
                                   line.begin + (to < size ? to : size)});
}

/* Reads three decimals that each end where their field does, so a shifted line is refused. The
 * first field must end no earlier than BYTES_BEFORE_WORD_END, and one byte after the line must be
 * readable. */
bool read_fixed_position(struct span line, size_t first_column, size_t width, double position[3]);

/* Reads the position from a line whose alignment is lost: three decimals, starting at the first
 * word that is one. The rest of the line is split into what comes `before` and `after` them. */
bool find_loose_position(struct span line, double position[3], struct span *before,
                         struct span *after);
