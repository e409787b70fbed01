/* A % in a path stands for the number of a LAMMPS rank. Files that differ only there are pieces of
 * the same frames. */
#pragma once

#include "api/sources/pattern.h"

/* Adds the files that an absolute pattern with one % matches, as paths_matching does. Those of rank
 * 0 come first, and are the source's parts. The others follow part by part, as `more_pieces` in
 * core/io/stream.h says; the caller frees that array. A rank that is missing is an error. */
bool rank_files_matching(struct names *paths, size_t **more_pieces, const struct roots *roots,
                         const char *pattern, size_t literal_bytes, struct fault *fault);
