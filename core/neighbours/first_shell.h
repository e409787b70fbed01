/* Finds the first peak and the first minimum of the pair distances.
 *
 * Their density g(r) is smoothed over 4% of r, which gives a perfect lattice a minimum too, in the
 * middle of a gap. The first peak is the one at the typical distance to the nearest neighbour, and
 * the minimum is the deepest within 1.5 times that peak. So the 8 and the 6 neighbours of bcc count
 * as one shell. Where there is none so near, as in a hot mixture, it is the next up to 1.75 times.
 */
#pragma once

#include <stdbool.h>

enum { DISTANCE_BINS = 300 };

/* The bins are equal in ln r, and reach from 0.6 to 2.7 times the typical distance. Set the first
 * three fields, and leave the rest as zeros. */
struct pair_distances {
    double typical;
    double furthest; /* Nothing is known beyond this distance, which may be infinite. */
    int dimensions;
    double weights[DISTANCE_BINS], squares[DISTANCE_BINS];
};

/* The first call adds one ordered pair, and the second spreads some over a range above 0. */
void pair_distances_add(struct pair_distances *pairs, double distance);
void pair_distances_spread(struct pair_distances *pairs, double low, double high, double count);

struct first_shell {
    double peak, minimum; /* Where they are not clear, they are guesses. */
    bool still_rises;     /* The peak lies further out, so try again from the one given. */
    bool has_peak;        /* The density falls after it by more than chance explains. */
    bool has_minimum;
};

struct first_shell first_shell_find(const struct pair_distances *pairs);
