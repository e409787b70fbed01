/* Constructed trajectories, whose atoms shake about fixed sites, afresh in each frame. */
#pragma once

#include "tests/support/analyse.h"
#include "tests/unit/structure/specimens.h"

#include <math.h>

/* With neighbours 1 apart, the first width of shaking keeps all order and the second leaves none.
 */
static const double SOLID_SHAKE = 0.04, LIQUID_SHAKE = 0.3;

struct melting_movie {
    struct scene sites, last; /* `last` is the frame that was last written, lost atoms and all. */
    double shake[MAX_SCENE_ATOMS];
    bool is_lost[MAX_SCENE_ATOMS];
    const char *path;
    int frames;
    struct random random;
};

extern struct melting_movie movie;

/* Begins a.xyz as a periodic fcc solid, with so many close-packed planes of side * side atoms
 * along z. The atoms are in the order of their planes. */
void movie_begin(int planes, int side, int seed);

/* Begins it as a solid ball of 429 atoms with open axes, centred on the origin. */
void movie_begin_ball(void);

void set_shake(size_t first, size_t end, double width);

/* Appends frames of extended XYZ, in which an atom's id is its place plus 1 and the timestep is 100
 * times the frame. `comment` may have further keys. */
void film_with(const char *comment);
void film(int frames);

/* Films the whole crystal as a solid, or as a liquid. */
void film_solid(int frames);
void film_liquid(int frames);

/* Runs melting on a.xyz, which must succeed. */
__attribute__((format(printf, 1, 2))) json_t *melting(const char *query, ...);

/* It is NaN for null. The path is that of json.h, as a format. */
__attribute__((format(printf, 2, 3))) double value_at(const json_t *result, const char *path, ...);
