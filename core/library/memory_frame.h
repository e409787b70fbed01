/* A program's frame, taken as a record of one more format, so that it is checked, sorted by id and
 * selected by the same code as a frame from a file. */
#pragma once

#include "core/trajectory/decoder.h"

#include <trajd/trajd.h>

/* `index` is its number in messages and results. `first` is as for decoder_run. */
bool memory_frame_decode(struct decoder *decoder, const trajd_frame *given, int64_t index,
                         bool first, struct frame *frame, struct fault *fault);
