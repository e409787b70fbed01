/* The fields of a Lindemann result. */
#pragma once

#include "core/analysis/lindemann/averages.h"

/* The averages's summary is up to date. */
bool lindemann_report(const struct averages *averages, const struct analysis_context *context,
                      bool final, struct report *report, struct fault *fault);
