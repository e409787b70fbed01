/* The fields of a Lindemann result. */
#pragma once

#include "core/analysis/lindemann/ledger.h"

/* The ledger's summary is up to date. */
bool lindemann_report(const struct ledger *ledger, const struct roster *roster,
                      const struct analysis_context *context, bool final, struct report *report,
                      struct fault *fault);
