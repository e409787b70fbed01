/* A bond runs from an atom to one of its neighbours. */
#pragma once

#include "core/neighbours/search.h"

struct bond {
    struct neighbour to;
    double step[3]; /* The vector from the atom to that image of the neighbour. */
};
