/* Reports the fields and the warnings of a Lindemann result. */
#pragma once

#include "core/analysis/lindemann/averages.h"

/* The summary in `averages` must be up to date. Temperatures are null unless `final` is set. */
bool lindemann_report(const struct averages *averages, const struct analysis_context *context,
                      bool final, struct report *report, struct fault *fault);
