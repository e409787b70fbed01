/* The sections of an accumulator file that every analysis shares. */
#pragma once

#include "core/driver/ends.h"
#include "core/driver/run.h"

/* It says where a run stands, apart from its analyses. */
struct run_position {
    struct estimate estimate;
    struct plan plan;
    struct progress progress;
    struct ends ends; /* They include the frames that it continues or merges. */
    double pass_fraction;
    int64_t last_frame; /* It is the source's index of the last frame added in this pass. */
    int64_t stop;       /* The first pass ended here. It is -1 until then. */
};

void run_archive_save(struct archive *archive, const struct run_setup *setup,
                      const struct run_position *position, const struct type_table *types);

/* Opens the file, and adds its types to `types` and its warnings to the setup's. */
bool run_archive_open(struct saved *saved, struct stored stored, const struct run_setup *setup,
                      struct run_position *position, struct type_table *types, struct fault *fault);
void run_archive_close(struct saved *saved);
