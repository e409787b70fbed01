/* Adaptive common neighbour analysis. A. Stukowski, Modelling Simul. Mater. Sci. Eng. 20, 045021
 * (2012), doi:10.1088/0965-0393/20/4/045021.
 *
 * Among an atom's 12 nearest, two are bonded within (1 + sqrt 2) / 2 times their mean distance from
 * it. Each of the 12 then has a signature of three digits: how many of the others it is bonded to,
 * how many bonds there are among those, and how many of these bonds form the longest chain. Twelve
 * 421 are fcc, six 421 and six 422 are hcp, and twelve 555 are icosahedral. Failing that, the same
 * is done with the 14 nearest, the first 8 distances being scaled by 2 / sqrt 3. Eight 666 and six
 * 444 are then bcc. */
#pragma once

#include "core/analysis/structure/structure.h"
#include "core/neighbours/bonds.h"

enum { CLOSE_PACKED_NEAREST = 12, BCC_NEAREST = 14 };

/* The bonds are in order of length, and include the 14 shortest if the atom has so many. */
enum kind cna_classify(const struct bond *bonds, size_t count);
