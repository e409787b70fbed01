/* The temperature of a frame whose file gives only momenta or a kinetic energy. */
#pragma once

#include <math.h>

/* Returns kelvin for an energy in eV, or NaN if nothing can move. */
static inline double kinetic_temperature(double kinetic_energy, double degrees_of_freedom) {
    const double boltzmann = 8.617333262e-5;
    return degrees_of_freedom > 0 ? 2 * kinetic_energy / (degrees_of_freedom * boltzmann) : NAN;
}
