/* Which atoms of a frame to keep. */
#pragma once

#include "core/trajectory/frame.h"

/* An atom is kept if it matches every list that is given. */
struct selection {
    struct text_list types;
    struct range_list ids;
};

/* Drops the other atoms. The frame is in order of id, and kept atoms keep their ids. */
void selection_apply(const struct selection *selection, const struct type_table *types,
                     struct frame *frame);
