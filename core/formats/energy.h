/* The potential energy of a frame, in a format that fixes its unit. */
#pragma once

#include "core/trajectory/frame.h"

/* A frame that has this scalar has the same number for SCALAR_ENERGY. */
#define SCALAR_ENERGY_IN_EV "energy_in_electronvolts"

/* NaN sets none. */
static inline void frame_set_energy_in_ev(struct frame *frame, double energy) {
    scalars_set(&frame->scalars, span_of(SCALAR_ENERGY), energy);
    scalars_set(&frame->scalars, span_of(SCALAR_ENERGY_IN_EV), energy);
}
