/* Awkward frames, and their pairs by the definition: in doubles, with the images enumerated. */
#pragma once

#include "core/kernels/instructions.h"
#include "core/trajectory/frame.h"
#include "tests/support/suite.h"

#include <jansson.h>

enum { MAX_SCENE_ATOMS = 700, SCENE_TYPES = 3 };

struct scene {
    size_t atoms;
    double position[3][MAX_SCENE_ATOMS];
    int type[MAX_SCENE_ATOMS]; /* 0, 1 and 2 are written as Ar, Cu and Zn */
    struct cell cell;
    double cutoff; /* that suits it */
};

extern const char *const SCENE_TYPE_NAMES[SCENE_TYPES];

/* Skewed and sheared cells, any periodic axes, atoms far outside, droplets, strays, and lattices
 * with pairs exactly at the cutoff. */
void scene_random(struct scene *scene, struct random *random);

/* Atoms of all types spread evenly in a periodic cell with these vectors. */
void scene_gas(struct scene *scene, struct random *random, size_t atoms, const double vectors[9]);

/* Borrows the scene's positions. */
struct frame scene_frame(struct scene *scene);

/* As a frame of extended XYZ, with every bit. */
void scene_append(const struct scene *scene, const char *path);
void scene_write(const struct scene *scene, const char *path);

struct true_pair {
    int32_t from, to, shift[3];
    double distance;
};

/* Each pair from both ends, in the order of from, to and shift. The caller frees them. */
struct true_pair *scene_pairs(const struct scene *scene, double cutoff, size_t *count);
int compare_true_pairs(const void *a, const void *b);

/* Whether a row of `pairs` is this pair, in frame 0. */
bool is_row_of(const json_t *row, const struct true_pair *pair);

/* One of the instruction sets that this machine has. */
enum instruction_set some_instructions(int turn);

/* Quicker than number_at, for long lists. */
static inline double item_of(const json_t *list, size_t place) {
    return json_number_value(json_array_get(list, place));
}
