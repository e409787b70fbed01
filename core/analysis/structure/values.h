/* Turns what is known of a frame's atoms into the values of the outputs. */
#pragma once

#include "core/analysis/structure/surroundings.h"
#include "core/driver/frame_method.h"

/* `scratch` is kept from frame to frame. */
bool structure_write_values(const struct frame_task *task, const struct atom_orders *atoms,
                            struct storage *scratch, struct fault *fault);
