/* One of a result's plots as SVG. */
#pragma once

#include "api/results/document.h"
#include "api/results/result.h"

/* Takes the result, also on failure. With no `plot`, it is the first that the result has. */
struct document *svg_document(const struct analysis *analysis, struct result result,
                              const char *plot, struct fault *fault);
