/* Compressed files, expanded as they are read. */
#pragma once

#include "core/io/input.h"

/* The most that one frame may expand to. A frame that is used must also fit in memory. */
#define MAX_EXPANDED_FRAME_BYTES (16ULL << 30)

/* Adds a layer for each compression that the input's first bytes show. */
bool input_decompress(struct input *input, uint64_t max_memory, struct fault *fault);
