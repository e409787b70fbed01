/* The cells and units that i-PI and cpptraj write into a comment or a title. */
#pragma once

#include "core/formats/text/lines.h"

/* The Å in the unit of the positions, and in that of the cell. */
struct length_units {
    double positions, cell;
};

/* Reads i-PI's "positions{atomic_unit} cell{angstrom}". Both factors are 1 if the text names no
 * unit. It fails for an unknown unit, and for a file of something else, such as forces. */
bool read_ipi_units(struct span text, int64_t line, struct length_units *units,
                    struct fault *fault);

/* Sets the cell and the units if the comment is one of these programs', and else leaves them. */
bool read_comment_cell(struct span comment, int64_t line, struct cell *cell,
                       struct length_units *units, struct fault *fault);
