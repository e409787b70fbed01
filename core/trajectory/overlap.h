/* A run that is restarted from an earlier step writes some steps twice. With overlap=drop the
 * scanner passes over the frames whose timestep is not above all earlier ones, so they get no
 * number, and slices, checkpoints and ranks see a clean file. */
#pragma once

#include "core/formats/format.h"

enum overlap_rule { OVERLAP_KEEP, OVERLAP_DROP };

/* One that is all zeros has seen no frame. */
struct overlap {
    bool has_begun;
    int64_t highest;
    /* These serve a format whose timestep is known only from a whole decoded frame. */
    struct frame frame;
    struct type_table *types;
};

/* Takes note of a whole record, and says whether it is to be dropped. */
bool overlap_judge(struct overlap *overlap, const struct format *format,
                   const struct record *record, bool *is_dropped, struct fault *fault);
void overlap_free(struct overlap *overlap);
