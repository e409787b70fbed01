/* The header of a frame in a LAMMPS binary dump, as tools/binary2txt.cpp of each release reads it.
 * Since 2020 it begins with a magic string, and names the columns. An older one has nothing to say
 * how wide its integers are or whether it has the boundary, so each layout is tried in turn. */
#pragma once

#include "core/formats/lammps/units.h"
#include "core/geometry/cell.h"
#include "core/io/binary.h"

/* The bytes that every header of a file begins with. An old header has none. */
struct dump_magic {
    char bytes[sizeof(int64_t) + sizeof "DUMPCUSTOM"];
    size_t size;
};

struct dump_header {
    enum byte_order order;
    int64_t timestep;
    size_t atoms, columns, chunks;
    bool has_boundary;
    struct cell cell;
    double bounds[3][4];              /* as lammps_cell_from_bounds takes them */
    double time;                      /* NaN if there is none */
    const struct lammps_units *units; /* only a run's first frame has them */
    struct span names;                /* empty in an old header */
    size_t size;                      /* in bytes */
    struct dump_magic magic;
};

enum dump_fit { DUMP_FITS, DUMP_NEEDS_MORE, DUMP_IS_WRONG };

bool dump_has_magic(struct span head);

/* Reads the header at the start of `head`, which must go on to the first chunk's count. Unless the
 * file `has_ended`, a layout that needs more bytes is not passed over. */
enum dump_fit dump_header_read(struct span head, bool has_ended, struct dump_header *header);
