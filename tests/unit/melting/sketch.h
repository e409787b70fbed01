/* Constructed curves for the detector. Point k is frame 10 k. */
#pragma once

#include "core/analysis/melting/transitions.h"
#include "tests/support/suite.h"

#include <math.h>

extern struct melting_curves curves;

/* Begins the curves as a steady crystal with no noise, no temperatures and no energies. */
void sketch_crystal(size_t count, double atoms);

/* Sets the points from `first` up to `end`, or to the end of the curves if that comes first. */
void fill(double *values, size_t first, size_t end, double value);

/* Goes linearly from `from` at the first point to `to` at the last before `end`. */
void slope(double *values, size_t first, size_t end, double from, double to);

/* Makes this share of a point liquid, in its order, its motion and its energy. */
void set_molten(size_t point, double share);
void melt(size_t first, size_t end);

/* Returns the logistic step of joined_lines.h. */
double step_at(size_t point, double centre, double width);

static const double LATENT_HEAT = 0.1, HEAT_CAPACITY = 3e-4;

/* Gives the points the energy of their temperature and their molten share. */
void add_energy(void);

/* Scatters the curves as much as those of a real run with so many atoms. */
void add_noise(uint64_t seed);

/* What it returns lasts until the next call. */
struct transitions *detect(void);
