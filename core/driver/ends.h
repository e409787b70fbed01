/* What a run remembers of its frames, so that another part can be checked where it joins them. */
#pragma once

#include "core/base/warnings.h"
#include "core/store/archive.h"
#include "core/trajectory/frame.h"

#define NO_TIMESTEP INT64_MIN

/* One that is all zeros stands for no frames. */
struct ends {
    int64_t first_timestep, last_timestep;
    int64_t fewest_atoms, most_atoms;
    int64_t periodic; /* These are the periodic axes of the first frame. */
    int64_t step;     /* It is the step of the last part. */
};

/* There must be at least one frame. */
struct ends ends_of(const struct frame *frames, size_t count, int64_t step);

void ends_extend(struct ends *ends, const struct ends *later);

/* Refuses a part that is of another system, and warns of one that overlaps or is spaced otherwise.
 * Faults are blamed on `parameter`. */
bool ends_check_join(const struct ends *earlier, const struct ends *later, const char *parameter,
                     struct warnings *warnings, struct fault *fault);

void ends_save(const struct ends *ends, struct archive *archive);
void ends_load(struct ends *ends, struct archive *archive);
