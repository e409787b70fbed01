/* The cells of a CP2K .cell file. Each row is a step, a time, three vectors and a volume. */
#pragma once

#include "core/base/memory.h"
#include "core/base/warnings.h"
#include "core/io/stream.h"
#include "core/trajectory/frame.h"

/* One that is all zeros can be freed. */
struct cell_table {
    struct buffer rows; /* in order of step */
    bool is_constant;
};

bool cell_table_read(struct cell_table *table, const struct source *source, uint64_t max_memory,
                     struct fault *fault);
void cell_table_free(struct cell_table *table);

/* Gives the frame the cell of its step. A cell that never changes serves every frame. */
bool cell_table_apply(const struct cell_table *table, struct warnings *warnings,
                      struct frame *frame, struct fault *fault);
