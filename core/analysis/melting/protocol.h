/* The temperatures that the user states: `temperature`, `ramp` and `file_temperatures`. */
#pragma once

#include "core/analysis/melting/melting.h"

/* Refuses more than one source of temperatures, and lists that cannot be read. */
bool protocol_check(const void *options, struct fault *fault);

/* Gives the ramp's temperature at each of `count` rising frames. It warns where one lies outside
 * it. */
void protocol_ramp(struct text_list ramp, const double *frames, size_t count, double *temperatures,
                   struct warnings *warnings);

/* Returns a temperature for each of the source's files, for array_free, or NULL on failure. */
double *protocol_file_temperatures(struct text_list given, const struct source *source,
                                   struct fault *fault);
