/* Reads an analysis's options by the names of their parameters. A frame method's `settings` are the
 * numbers and integers among them that are saved beside its accumulators. */
#pragma once

#include "core/driver/analysis.h"

/* Whether the options have all that an output needs. */
bool output_is_asked_for(const struct analysis_context *context, const struct output *output);

void settings_save(const struct analysis_context *context, struct archive *archive);

/* Gives each setting that is left to its default the saved value. Fails where another differs. */
bool settings_load(const struct analysis_context *context, struct archive *archive,
                   struct fault *fault);

bool settings_check_same(const struct analysis_context *context,
                         const struct analysis_context *other, struct fault *fault);

/* Reports, under `parameters`, the numbers that were used. */
void settings_report(const struct analysis_context *context, struct report *report);
