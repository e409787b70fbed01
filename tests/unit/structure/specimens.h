/* Crystals, particles and liquids whose nearest neighbours are about 1 apart. Each function that
 * makes one replaces all of the scene, and gives every atom the first type. */
#pragma once

#include "tests/unit/pairs/scenes.h"

enum crystal_lattice { FCC, HCP, BCC, SIMPLE_CUBIC, DIAMOND, LATTICES };

/* Repeats the primitive cell, which is skewed for all but the simple cubic lattice. */
void make_crystal(struct scene *scene, enum crystal_lattice lattice, int a, int b, int c);

/* Stacks close-packed planes of side * side atoms along z, as the letters A, B and C say. */
void make_stack(struct scene *scene, const char *planes, int side);

/* Makes a Mackay icosahedron with open axes. One, two and three shells hold 13, 55 and 147 atoms,
 * and the first atom is the centre. */
void make_icosahedron(struct scene *scene, int shells);

/* Makes a periodic liquid of hard spheres, which fill 45% of its volume. */
void make_liquid(struct scene *scene, struct random *random, size_t atoms);

void add_atom(struct scene *scene, double x, double y, double z);

/* Adds the atoms of `part`, moved along x. */
void add_part(struct scene *scene, const struct scene *part, double x);

/* Moves each coordinate by a normal deviate of this width. */
void shake(struct scene *scene, struct random *random, double width);

/* These two change the atoms and the cell together. */
void turn(struct scene *scene, struct random *random);
void enlarge(struct scene *scene, double factor);

void mix_types(struct scene *scene, struct random *random);
