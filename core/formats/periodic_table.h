/* The chemical elements, by atomic number. Number 0 is ASE's dummy atom. */
#pragma once

#include "core/io/span.h"

enum { ATOMIC_NUMBERS = 119 };

struct chemical_element {
    char symbol[3];
    double mass; /* in daltons */
};

extern const struct chemical_element periodic_table[ATOMIC_NUMBERS];

bool is_chemical_symbol(struct span word);
