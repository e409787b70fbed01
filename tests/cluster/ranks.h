/* MPI ranks on this machine, and how their results are held against those of one process. */
#pragma once

#include "tests/http/support/crystal.h"

#define MPIRUN "--launcher=mpirun -n {ranks}"

/* As use_daemon. mpirun then takes any user and any number of ranks, and uses no network. */
void use_ranks(TCase *tests);

/* As assert_same_result, but reals may differ by this share, and a fifth of it on top. */
void assert_close_result(const json_t *expected, const json_t *found, double tolerance);

void assert_ran_on(const json_t *result, int ranks, const char *split);

/* Atoms of two types that wander through the walls of a skewed cell that breathes, as a LAMMPS dump
 * with wrapped coordinates. They cross so often that no two parts unwrapped apart would agree. */
void write_liquid(const char *path, int atoms, int frames);

/* The cell leans further by `shear` in each frame, and is flipped as LAMMPS flips it. */
void write_sheared_liquid(const char *path, int atoms, int frames, double shear);
