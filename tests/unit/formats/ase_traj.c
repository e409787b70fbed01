/* ASE's trajectories, against the extended XYZ that ASE wrote of the same frames. */
#include "tests/unit/formats/streaming.h"

static struct reading *read_plainly(struct span bytes) {
    return read_bytes(bytes, (struct how){0});
}

static size_t offset_of(struct span bytes, const char *text, int skipped) {
    struct span rest = bytes;
    for (int k = 0; k <= skipped; k++) {
        rest = span_after(rest, text);
        ck_assert_ptr_nonnull(rest.begin);
    }
    return (size_t)(rest.begin - bytes.begin) - strlen(text);
}

/* The new text must be as long as the old, since the file holds offsets. */
static struct span edited(const char *name, const char *from, const char *to) {
    ck_assert_uint_eq(strlen(from), strlen(to));
    return patched(sample(name), offset_of(sample(name), from, 0), to, strlen(to));
}

START_TEST(a_run_has_its_energy_temperature_and_time) {
    struct reading *reading = read_plainly(sample("cu3au.traj")),
                   *expected = read_plainly(sample("cu3au.extxyz"));
    assert_close(reading, expected, 1e-8);
    assert_scalar(reading, expected, SCALAR_ENERGY, 1, 1e-12);
    assert_scalar(reading, expected, SCALAR_TEMPERATURE, 1, 1e-3);
    assert_interval(reading, 0.002);
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

/* The last frame was appended, and has the header of the first. */
START_TEST(atoms_masses_and_constraints_may_change) {
    struct reading *reading = read_plainly(sample("ase-changes.traj")),
                   *expected = read_plainly(sample("ase-changes.extxyz"));
    assert_close(reading, expected, 1e-8);
    assert_scalar(reading, expected, SCALAR_TEMPERATURE, 1, 1e-3);
    ck_assert(isnan(frame_scalar(&reading->frames[4], SCALAR_ENERGY)));
    ck_assert_int_eq(reading->frames[4].time_unit, TIME_NONE);
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

START_TEST(each_new_index_is_passed_over) {
    struct reading *reading = read_plainly(sample("ase-long.traj"));
    assert_whole(reading, 45);
    for (size_t f = 0; f < 45; f++) {
        assert_position(&reading->frames[f], 0, (double)f, 0, 0);
    }
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

START_TEST(it_streams) {
    assert_streams(sample(_i ? "ase-changes.traj" : "cu3au.traj"), "ase-traj", 0);
}
END_TEST

START_TEST(files_may_be_joined) {
    struct reading *reading =
        read_plainly(joined(sample("ase-changes.traj"), sample("cu3au.traj")));
    assert_whole(reading, 9);
    ck_assert_str_eq(type_of(reading, 8, 3), "Au");
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

/* With no JSON, a frame's arrays are just what a run leaves that is killed as it writes them. */
START_TEST(part_of_a_frame_before_a_whole_one_is_warned_of) {
    struct span bytes = sample("cu3au.traj");
    struct reading *whole = read_plainly(bytes),
                   *reading = read_plainly(patched(bytes, offset_of(bytes, "{\"pos", 1), "#", 1));
    assert_whole(reading, 3);
    ck_assert(reading->frames[2].position[0][0] == whole->frames[3].position[0][0]);
    ASSERT_CONTAINS(reading->warnings.list[0].message, "appended to");
}
END_TEST

START_TEST(big_endian_arrays_are_swapped) {
    static const char json[] =
        "{\"_little_endian\": false, \"pbc\": [true, true, true], \"numbers.\": {\"ndarray\": "
        "[[1], "
        "\"int32\", 56]}, \"positions.\": {\"ndarray\": [[1, 3], \"float32\", 64]}, \"cell\": [[2, "
        "0, 0], [0, 3, 0], [0, 0, 0]]}";
    static const char arrays[] = "\0\0\0\x1d####\x3f\x80\0\0\x40\0\0\0\xc0\x40\0\0";
    char bytes[512] = "AFFormatASE-Trajectory  ";
    memcpy(bytes + 56, arrays, sizeof arrays);
    bytes[76] = (char)strlen(json);
    char *end = stpcpy(bytes + 84, json);
    struct reading *reading = read_plainly((struct span){bytes, end});
    assert_whole(reading, 1);
    assert_position(reading->frames, 0, 1, 2, -3);
    assert_cell(reading->frames, (double[]){2, 0, 0, 0, 3, 0, 0, 0, 0}, 3);
    ck_assert_str_eq(type_of(reading, 0, 0), "Cu");
}
END_TEST

static const struct {
    const char *from, *to, *detail;
} damages[] = {{"[[4, 3], \"float64\"", "[[9, 3], \"float64\"", "4 numbers"},
               {"[[4, 3], \"float64\"", "[[4, 2], \"float64\"", "positions are missing, or"},
               {"\"int64\", 56", "\"int64\", 48", "numbers are missing, or"},
               {"\"positions.\"", "\"positionz.\"", "positions are missing"},
               {"\"numbers.\"", "\"numberz.\"", "no atomic numbers"},
               {"[[3.7,", "[[NaN,", "3 by 3 numbers for the cell"},
               {"[true,", "[null,", "3 flags for pbc"},
               {"\"cell\": [", "\"cell\": ]", "JSON is damaged"},
               {"\x1d", "\x7f", "atom 1 has the atomic number 127"}};

START_TEST(damage_is_named) {
    assert_fault(read_plainly(edited("cu3au.traj", damages[_i].from, damages[_i].to)),
                 FAULT_MALFORMED_TRAJECTORY, 0, 0, damages[_i].detail);
}
END_TEST

START_TEST(a_length_that_is_too_high_is_no_killed_run) {
    struct span bytes = sample("cu3au.traj");
    assert_fault(read_plainly(patched(bytes, offset_of(bytes, "{\"pos", 0) - 5, "\x7f", 1)),
                 FAULT_MALFORMED_TRAJECTORY, 1, 0, "does not end where its length says");
}
END_TEST

START_TEST(other_files_are_refused) {
    assert_fault(read_plainly(edited("cu3au.traj", "ASE-Trajectory", "GPAW          ")),
                 FAULT_UNKNOWN_FORMAT, -1, 0, "tagged 'GPAW'");
    assert_fault(read_bytes(span_of("a title\nand more\n"), (struct how){.name = "md.traj"}),
                 FAULT_MALFORMED_TRAJECTORY, 0, 0, "does not begin with '- of Ulm'");
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, a_run_has_its_energy_temperature_and_time);
    tcase_add_test(tests, atoms_masses_and_constraints_may_change);
    tcase_add_test(tests, each_new_index_is_passed_over);
    tcase_add_loop_test(tests, it_streams, 0, 2);
    tcase_add_test(tests, files_may_be_joined);
    tcase_add_test(tests, part_of_a_frame_before_a_whole_one_is_warned_of);
    tcase_add_test(tests, big_endian_arrays_are_swapped);
    tcase_add_loop_test(tests, damage_is_named, 0, COUNT_OF(damages));
    tcase_add_test(tests, a_length_that_is_too_high_is_no_killed_run);
    tcase_add_test(tests, other_files_are_refused);
}
