/* DL_POLY's HISTORY. */
#include "tests/unit/formats/streaming.h"

#include <stdio.h>

static const char *const samples[] = {"cu3au.history", "cu3au-classic.history"};

static struct reading *read_plainly(struct span bytes) {
    return read_bytes(bytes, (struct how){0});
}

START_TEST(has_the_values_that_were_written) {
    struct reading *reading = read_plainly(sample(samples[_i]));
    assert_close(reading, read_plainly(sample("cu3au.extxyz")), _i ? 5e-5 : 1e-8);
    assert_interval(reading, 0.002);
    ck_assert(reading->frames[3].has_timestep && reading->frames[3].timestep == 3);
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

START_TEST(it_streams) {
    assert_streams(sample(samples[_i]), "dlpoly", 16);
}
END_TEST

START_TEST(a_restart_may_have_its_own_header_and_level) {
    struct span second = _i ? replaced(sample(samples[1]), "An alloy", "") : sample(samples[1]);
    struct reading *reading = read_plainly(joined(sample(samples[0]), second));
    assert_whole(reading, 8);
    assert_position(&reading->frames[4], 1, 1.75, 0.2, 1.95);
    ck_assert(has_warning(reading, "timestep_goes_back"));
}
END_TEST

static struct reading *read_cell(int imcon, const char *vectors) {
    char text[300];
    snprintf(text, sizeof text, "title\n1 %d 1\ntimestep 5 1 1 %d 0.001\n%sO2- 1\n1 2 3\n4 5 6\n",
             imcon, imcon, vectors);
    return read_text(text);
}

static const struct {
    int imcon, periodic;
    const char *written;
    double vectors[9];
} cells[] = {{0, 0, ""},
             {0, 0, "9 0 0\n0 9 0\n0 0 9\n"},
             {1, 7, "8 0 0\n0 8 0\n0 0 8\n", {8, 0, 0, 0, 8, 0, 0, 0, 8}},
             {2, 7, "7 0 0\n0 8 0\n0 0 9\n", {7, 0, 0, 0, 8, 0, 0, 0, 9}},
             {3, 7, "7 0 0\n-1.0-8.0 0\n1 2 9\n", {7, 0, 0, -1, -8, 0, 1, 2, 9}},
             {4, 7, "8 0 0\n0 8 0\n0 0 8\n", {8, 0, 0, 0, 8, 0, 4, 4, 4}},
             {5, 7, "10 0 0\n0 10 0\n0 0 14.14\n", {10, 0, 0, 0, 10, 0, 5, 5, 7.07}},
             {6, 3, "7 0 0\n1 8 0\n0 0 9\n", {7, 0, 0, 1, 8, 0, 0, 0, 9}},
             {7, 7, "17.32 0 0\n0 10 0\n0 0 6\n", {8.66, 5, 0, 0, 10, 0, 0, 0, 6}}};

START_TEST(each_imcon_gives_its_lattice) {
    struct reading *reading = read_cell(cells[_i].imcon, cells[_i].written);
    assert_whole(reading, 1);
    assert_cell(reading->frames, cells[_i].vectors, cells[_i].periodic);
    assert_position(reading->frames, 0, 1, 2, 3);
    ck_assert_str_eq(type_of(reading, 0, 0), "O2-");
    ck_assert_double_eq_tol(reading->frames[0].cell.origin[2], -cells[_i].vectors[8] / 2, 1e-9);
}
END_TEST

START_TEST(a_cell_must_fit_its_imcon) {
    assert_fault(read_cell(5, "8 0 0\n0 8 0\n0 0 8\n"), FAULT_MALFORMED_TRAJECTORY, 0, 4,
                 "imcon 5 is a rhombic dodecahedron");
    assert_fault(read_cell(1, ""), FAULT_MALFORMED_TRAJECTORY, 0, 4, "for a cell vector");
}
END_TEST

START_TEST(atoms_are_put_in_order_of_id) {
    struct reading *reading =
        read_text("timestep1000000000 2 0 0 0.5\nB 9 1.0 0.0\n1 1 1\nA 4 1.0 0.0\n2 2 2\n");
    assert_whole(reading, 1);
    assert_position(reading->frames, 0, 2, 2, 2);
    ck_assert_int_eq(frame_id(reading->frames, 1), 9);
    ck_assert_int_eq(reading->frames[0].timestep, 1000000000);
}
END_TEST

START_TEST(the_compressed_level_is_read_with_a_warning) {
    struct reading *reading = read_text("title\n 3 1         2         1         8\n"
                                        "timestep****** 0.00100  1000.00000\n9 0 0\n0 9 0\n0 0 9\n"
                                        "Na+       1.5   -2.0    3.1    0.2\n"
                                        "Cl-       0.5-1000.0    0.1    0.2\n");
    assert_whole(reading, 1);
    assert_position(reading->frames, 1, 0.5, -1000, 0.1);
    ck_assert(!reading->frames[0].has_timestep && reading->frames[0].time == 1000);
    ck_assert(has_warning(reading, "coarse_positions"));
}
END_TEST

START_TEST(the_atoms_decide_between_two_levels) {
    static const char *const texts[] = {
        "title\n0 0 2\ntimestep 1 2 1 0 0.1\nA 1\n1 1 1\nB 2\n2 2 2\n",
        "title\n0 0 2\ntimestep 1 2 1 0 0.1\nA 1\n1 1 1\n7 7 7\nB 2\n2 2 2\n7 7 7\n"};
    struct reading *reading = read_text(texts[_i]);
    assert_whole(reading, 1);
    assert_position(reading->frames, 1, 2, 2, 2);
}
END_TEST

static const struct {
    const char *from, *to;
    int64_t frame, line;
    const char *detail;
} damages[] = {
    {"  1.7500E+00", "************", 0, 10, "too wide"},
    {"  5.0000E-02  2.1000E+00  1.9500E+00\n", "", 0, 8, "3 coordinates, found 'Cu"},
    {"0         4         0", "0         5         0", 0, 15, "name and id, found 'timestep"},
    {"0         4         0", "0         3         0", 1, 13, "expected 'timestep'"},
    {"0         4         0", "0 999999999         0", 0, 3, "over the limit"}};

START_TEST(damage_is_named) {
    assert_fault(read_plainly(replaced(sample(samples[1]), damages[_i].from, damages[_i].to)),
                 FAULT_MALFORMED_TRAJECTORY, damages[_i].frame, damages[_i].line,
                 damages[_i].detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, has_the_values_that_were_written, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, it_streams, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, a_restart_may_have_its_own_header_and_level, 0, 2);
    tcase_add_loop_test(tests, each_imcon_gives_its_lattice, 0, COUNT_OF(cells));
    tcase_add_test(tests, a_cell_must_fit_its_imcon);
    tcase_add_test(tests, atoms_are_put_in_order_of_id);
    tcase_add_test(tests, the_compressed_level_is_read_with_a_warning);
    tcase_add_loop_test(tests, the_atoms_decide_between_two_levels, 0, 2);
    tcase_add_loop_test(tests, damage_is_named, 0, COUNT_OF(damages));
}
