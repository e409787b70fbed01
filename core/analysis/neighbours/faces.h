/* Neighbours as the atoms across the faces of a Voronoi cell (core/neighbours/voronoi.h). */
#pragma once

#include "core/analysis/neighbours/workspace.h"

/* Adds each slot's count to the grid's spare array, and writes the frame's volumes and its counts
 * by species. */
bool faces_count(struct neighbours_frame *frame, struct fault *fault);

/* Lists a pair where either of its atoms counts the other. It needs the frame's faces_count. */
pair_finder faces_find_pairs;
