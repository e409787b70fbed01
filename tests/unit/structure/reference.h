/* The structure analysis as its definition states it, sharing no code with the real one: every
 * image of every atom is tried, and the spherical harmonics are complex functions of angles. */
#pragma once

#include "tests/unit/pairs/scenes.h"

/* The kinds come first, at their own numbers. */
enum { OF_SOLID = 5, OF_Q4, OF_Q6, AVERAGED };
extern const char *const AVERAGED_NAMES[AVERAGED];

struct true_structure {
    size_t atoms, largest_solid, solid_clusters;
    int type[MAX_SCENE_ATOMS], kind[MAX_SCENE_ATOMS];
    /* A kind and solid are 0 or 1. q4 and q6 are NaN for an atom with no neighbour. */
    double value[MAX_SCENE_ATOMS][AVERAGED];
};

void find_true_structure(const struct scene *scene, double cutoff, struct true_structure *truth);

/* Fails unless the result has the fields that these frames should give, whichever of the optional
 * ones it was asked for. */
void assert_structure(const json_t *result, const struct true_structure *frames, size_t count);
