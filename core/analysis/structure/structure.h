/* What crystal each atom sits in, how ordered its bonds are, and whether it is solid. cna.h,
 * steinhardt.h and solid.h define the three, and core/driver/cutoff.h the automatic cutoff. */
#pragma once

#include "core/driver/analysis.h"

struct structure_options {
    double cutoff; /* It is AUTOMATIC until the first frame has settled it. */
    bool per_frame, per_atom, per_atom_per_frame;
    int64_t every;
};

/* The numbers are part of the interface. */
enum kind { KIND_OTHER, KIND_FCC, KIND_HCP, KIND_BCC, KIND_ICO, KINDS };

/* What is averaged over a set of atoms. The shares of the kinds come first. */
enum { QUANTITY_SOLID = KINDS, QUANTITY_Q4, QUANTITY_Q6, QUANTITIES };

/* What is kept of each atom. */
enum { ATOM_KIND, ATOM_Q4, ATOM_Q6, ATOM_SOLID, ATOM_VALUES };

/* The first row of each block of structure_outputs. */
enum {
    STRUCTURE_MEAN = 0,
    STRUCTURE_LARGEST = STRUCTURE_MEAN + QUANTITIES,
    STRUCTURE_BY_TYPE,
    STRUCTURE_PER_FRAME = STRUCTURE_BY_TYPE + QUANTITIES,
    STRUCTURE_FRAME_LARGEST = STRUCTURE_PER_FRAME + QUANTITIES,
    STRUCTURE_PER_ATOM,
    STRUCTURE_PER_ATOM_PER_FRAME = STRUCTURE_PER_ATOM + ATOM_VALUES
};

extern const struct parameter structure_parameters[];
extern const struct output structure_outputs[];
extern const struct views structure_views;
extern const struct analysis structure_analysis;
