/* A cell that is none is dropped, and a true one is kept. */
#include "core/trajectory/false_cells.h"
#include "tests/unit/formats/reading.h"

#include <math.h>
#include <stdio.h>

static const struct {
    const char *name, *dump;
} shrunk[] = {{"shrunk-particle.dcd", "shrunk-particle.lammpstrj"},
              {"shrunk-particle.xtc", "shrunk-particle.lammpstrj"},
              {"shrunk-slab.dcd", "shrunk-slab.lammpstrj"},
              {"shrunk-slab.xtc", "shrunk-slab.lammpstrj"}};

/* The dump of the same run says which axes are periodic. */
START_TEST(lammps_shrunk_box_is_open) {
    struct reading *dump = read_bytes(sample(shrunk[_i].dump), (struct how){0});
    for (size_t start = 0; start < dump->count; start++) {
        struct reading *reading =
            read_bytes(sample(shrunk[_i].name), (struct how){.slice = {(int64_t)start, -1, 1}});
        assert_whole(reading, dump->count - start);
        ck_assert(has_warning(reading, "cell_ignored"));
        for (size_t f = 0; f < reading->count; f++) {
            ck_assert_int_eq(reading->frames[f].cell.periodic, dump->frames->cell.periodic);
        }
    }
}
END_TEST

static const struct cubic_basis {
    int count;
    double sites[8][3];
} lattices[] = {{2, {{0, 0, 0}, {.5, .5, .5}}},
                {4, {{0, 0, 0}, {.5, .5, 0}, {.5, 0, .5}, {0, .5, .5}}},
                {8,
                 {{0, 0, 0},
                  {.5, .5, 0},
                  {.5, 0, .5},
                  {0, .5, .5},
                  {.25, .25, .25},
                  {.75, .75, .25},
                  {.75, .25, .75},
                  {.25, .75, .75}}}};

struct solid {
    const struct cubic_basis *lattice;
    int edge, open; /* It is rounded across the open axes, if there are several. */
    double shaking; /* in lattice constants */
};

static void add_atom(struct frame *frame, const struct solid *solid, const double site[3],
                     struct random *random) {
    double squared = 0;
    for (int c = 0; c < 3; c++) {
        double along = site[c] + solid->shaking * random_normal(random);
        bool is_open = solid->open >> c & 1;
        squared += is_open ? pow(site[c] - solid->edge / 2.0, 2) : 0;
        frame->position[c][frame->atoms] =
            4 * (is_open ? along : fmod(along + solid->edge, solid->edge));
    }
    frame->atoms += squared <= pow(solid->edge / 2.0, 2);
}

/* The cell's faces lie `margin` beyond the outermost atoms along the open axes. */
static int find_in(const struct solid *solid, double margin, struct random *random) {
    struct frame frame = {0};
    struct fault fault;
    int edge = solid->edge, count = solid->lattice->count, found;
    int sites = edge * edge * edge * count;
    ck_assert(frame_reserve(&frame, (size_t)sites, &fault));
    frame.atoms = 0;
    for (int k = 0; k < sites; k++) {
        const double *site = solid->lattice->sites[k % count];
        int cell = k / count, corner[3] = {cell % edge, cell / edge % edge, cell / edge / edge};
        add_atom(&frame, solid,
                 (double[]){corner[0] + site[0], corner[1] + site[1], corner[2] + site[2]}, random);
    }
    double lengths[3];
    for (int c = 0; c < 3; c++) {
        double low = INFINITY, high = -INFINITY;
        for (size_t atom = 0; atom < frame.atoms; atom++) {
            low = fmin(low, frame.position[c][atom]);
            high = fmax(high, frame.position[c][atom]);
        }
        lengths[c] = solid->open >> c & 1 ? high - low + 2 * margin : 4 * edge;
    }
    ck_assert(cell_from_numbers(&frame.cell, lengths, 3) && cell_prepare(&frame.cell));
    ck_assert(find_hugging_axes(&frame, &found, &fault));
    frame_free(&frame);
    return found;
}

START_TEST(a_full_cell_stays_periodic) {
    struct random random = {(uint64_t)_i};
    for (int edge = 2; edge <= 9; edge++) {
        for (int heat = 0; heat <= 4; heat++) {
            struct solid solid = {&lattices[_i], edge, AXES_NONE, 0.008 * heat};
            ck_assert_msg(find_in(&solid, 0, &random) == AXES_NONE, "edge %d, heat %d", edge, heat);
        }
    }
}
END_TEST

/* The box is reset only when neighbour lists are built, so it may lag behind the atoms. */
START_TEST(a_particle_a_wire_and_a_slab_are_open_where_they_end) {
    static const int opens[] = {7, 3, 6, 4, 1};
    struct random random = {(uint64_t)_i};
    for (size_t k = 0; k < 2 * COUNT_OF(opens); k++) {
        for (int edge = 4; edge <= 12; edge += 4) {
            struct solid solid = {&lattices[_i], edge, opens[k / 2], k % 2 ? 0.01 : 0};
            int found = find_in(&solid, k % 2 ? -0.2 : 0.002, &random);
            ck_assert_msg(found == solid.open, "case %zu, edge %d: %d", k, edge, found);
        }
    }
}
END_TEST

START_TEST(a_cell_with_vacuum_stays_periodic) {
    struct random random = {(uint64_t)_i};
    ck_assert_int_eq(find_in(&(struct solid){&lattices[_i], 6, 7, 0.02}, 5, &random), AXES_NONE);
    ck_assert_int_eq(find_in(&(struct solid){&lattices[_i], 6, 4, 0.02}, 5, &random), AXES_NONE);
}
END_TEST

#define TWO_ATOMS "Ar 0 0 0\nAr 3.1 0.5 2.2\n"

START_TEST(a_cell_of_one_angstrom_is_none_unless_the_atoms_fit) {
    static const struct {
        const char *text;
        int periodic;
    } files[] = {{"2\nLattice=\"1 0 0 0 1 0 0 0 1\"\n" TWO_ATOMS, AXES_NONE},
                 {"2\nLattice=\"1 0 0 0 1 0 0 0 1\"\nAr 0 0 0\nAr 0.5 0.5 0.5\n", AXES_ALL},
                 {"2\nLattice=\"1 0 0 0 9 0 0 0 9\"\n" TWO_ATOMS, AXES_ALL},
                 {"t\n2\n    1AR      AR    1   0.000   0.000   0.000\n"
                  "    2AR      AR    2   0.310   0.050   0.220\n0.1 0.1 0.1\n",
                  AXES_NONE}};
    for (size_t f = 0; f < COUNT_OF(files); f++) {
        struct reading *reading = read_text(files[f].text);
        assert_whole(reading, 1);
        ck_assert_msg(reading->frames->cell.periodic == files[f].periodic, "%s", files[f].text);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, lammps_shrunk_box_is_open, 0, COUNT_OF(shrunk));
    tcase_add_loop_test(tests, a_full_cell_stays_periodic, 0, COUNT_OF(lattices));
    tcase_add_loop_test(tests, a_particle_a_wire_and_a_slab_are_open_where_they_end, 0,
                        COUNT_OF(lattices));
    tcase_add_loop_test(tests, a_cell_with_vacuum_stays_periodic, 0, COUNT_OF(lattices));
    tcase_add_test(tests, a_cell_of_one_angstrom_is_none_unless_the_atoms_fit);
}
