/* Finds the columns of a LAMMPS binary dump whose header does not name them. */
#pragma once

#include "core/formats/binary/dump_header.h"

/* Returns the names of the first five columns if the frame's rows plainly begin with an id, a type
 * and a position, as the style atom writes them. Otherwise it returns NULL. */
const char *dump_guess_names(const struct dump_header *header, const char *rows);
