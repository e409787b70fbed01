/* Says where a transition lies, how sure that is, and which curves show it. */
#pragma once

#include "core/analysis/melting/changes.h"
#include "core/analysis/melting/transitions.h"

/* `fit` is the step in the curve that found the change. The transition has its direction and that
 * curve's signal, and gets the rest. */
void transition_place(const struct melting_curves *curves, struct change change,
                      struct joined_lines fit, struct transition *transition);
