/* Sends a job's accumulator file. trajd 0.1.0 wrote the secrets of a job's URLs into the section
 * run.about, so they are masked on the way out, and the checksum is made to match. */
#pragma once

#include "api/results/document.h"

/* Takes over the descriptor, and gives the download's size. `may_hold_secrets` has the file checked
 * and masked, which takes one more pass over it. Returns NULL on failure. */
struct document *accumulator_download(int fd, bool may_hold_secrets, uint64_t *size,
                                      struct fault *fault);
