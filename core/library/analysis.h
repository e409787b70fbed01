/* What the Python package needs of an analysis beyond the public header. libtrajd does not export
 * these. */
#pragma once

#include "core/driver/report.h"
#include "core/library/memory_frame.h"
#include "core/library/options.h"

/* They may be changed until the first frame. */
struct library_options *library_options(trajd_analysis *analysis);

/* It is valid from the first frame on. */
const struct analysis_context *library_context(const trajd_analysis *analysis);

/* These do what trajd_add_frame and trajd_report do. The report has no warnings; the context has
 * them. */
bool library_add_frame(trajd_analysis *analysis, const struct memory_frame *frame,
                       struct fault *fault);
bool library_report(trajd_analysis *analysis, struct report *report, struct fault *fault);
