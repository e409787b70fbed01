/* A run that is heated in steps brackets its melting point: the sample survived one hold and not
 * the next, and when it gave way within that one says nothing more. */
#pragma once

#include "core/analysis/melting/curves.h"

/* Finds the temperatures of the holds before and after a transition at `place`. Returns false where
 * the run is not in steps there. */
bool holds_around(const struct melting_curves *curves, double place, bool is_melting,
                  double temperatures[2]);
