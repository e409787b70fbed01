/* The packing is a copy of the waiting frames, in the order in which a kernel reads them. For all
 * pairs it has blocks of 16 atoms in single precision. For listed pairs it has each atom's track.
 */
#pragma once

#include "core/analysis/lindemann/backlog.h"
#include "core/analysis/lindemann/segments.h"

/* One that is all zeros can be freed. */
struct packing {
    const struct layout *layout;
    double *origins; /* [frame][axis] */
    char *blocks;    /* [segment][block] */
    double *tracks;  /* [atom][frame][axis] */
};

uint64_t packing_memory(const struct layout *layout);

/* Returns false if memory is short. */
bool packing_init(struct packing *packing, const struct layout *layout);
void packing_free(struct packing *packing);

void packing_fill(struct packing *packing, const struct backlog *backlog,
                  const struct segment_list *list);

/* Returns the block that holds an atom, in the segment at that place of the list. */
struct narrow_block *packing_block(const struct packing *packing, size_t place, size_t atom);

struct wide_frames packing_frames(const struct packing *packing, const struct backlog *backlog,
                                  const struct segment *segment);
