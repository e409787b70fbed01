/* The state method with which the driver runs every frame method. */
#pragma once

#include "core/driver/analysis.h"

extern const struct state_method frame_state_method;

/* Returns the bytes that the accumulators take. `frames` is the number expected, or -1. */
uint64_t frame_state_memory(const struct analysis_context *context, size_t atoms, int64_t frames);

/* Returns the bytes that a frame adds to the series on disk, on average. */
double frame_state_disk(const struct analysis_context *context, size_t atoms);
