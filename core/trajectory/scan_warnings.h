/* Tells the user what the scanner has passed over, or is unsure of. */
#pragma once

#include "core/trajectory/scanner.h"

/* The first `count` frames of the batch are used. Only the scanner's source is looked at, since the
 * scanner may be at work on the next batch. */
void warn_of_scanning(const struct scanner *scanner, const struct scanned_batch *batch,
                      size_t count, struct warnings *warnings);
