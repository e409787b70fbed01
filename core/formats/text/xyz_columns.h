/* The columns of an XYZ frame: as extended XYZ's Properties lists them, or as its rows show. */
#pragma once

#include "core/formats/text/atom_lines.h"

/* The list repeats name:kind:columns. Returns false unless it is whole and has positions. */
bool xyz_read_properties(struct span list, struct columns *columns);

/* Whether a line is one or more labels, such as an element or an id, and then a position. */
bool xyz_is_atom(struct span row);

/* Finds the columns of a frame with no Properties. They are a type and a position, unless every
 * row has more labels before its position, as in "id type x y z". That gives a warning. */
struct columns xyz_find_columns(struct lines rows, size_t atoms, struct warnings *warnings);
