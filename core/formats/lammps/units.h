/* LAMMPS's styles of units, which its dumps, data files and logs name. */
#pragma once

#include "core/io/span.h"

struct lammps_units {
    const char *name;
    double electronvolts, picoseconds; /* These are 0 in reduced units. */
    double angstroms;                  /* It is 0 where lengths stay as they are written. */
};

/* Returns the style of units with this name, or NULL. */
const struct lammps_units *lammps_units_named(struct span name);
