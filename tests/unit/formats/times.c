/* What a frame says of itself: its time, its file and its scalars. */
#include "tests/unit/formats/reading.h"

#define NO_TIME TIME_NONE, 0

static void assert_time(const struct frame *frame, enum time_unit unit, double time) {
    ck_assert_int_eq(frame->time_unit, unit);
    ck_assert_double_le(fabs(frame->time - time), 1e-6 * fabs(time));
}

static void assert_scalar(const struct frame *frame, const char *name, double value) {
    double found = frame_scalar(frame, name);
    ck_assert_msg(isnan(value) ? isnan(found) : found == value, "%s is %g", name, found);
}

static const struct frame *read_frames(struct span bytes, size_t count) {
    struct reading *reading = read_bytes(bytes, (struct how){0});
    assert_whole(reading, count);
    return reading->frames;
}

static const struct frame *read_filled(const char *pattern, const char *filling) {
    return read_frames(replaced(span_of(pattern), "@", filling), 1);
}

/* The time of the last of 4 frames. */
static const struct {
    const char *name;
    enum time_unit unit;
    double time;
} samples[] = {{"alloy-scaled.lammpstrj", TIME_IN_OWN_UNIT, 2},
               {"alloy-columns.lammpstrj", NO_TIME},
               {"alloy.gro", TIME_IN_PS, 3},
               {"alloy-gromacs.pdb", TIME_IN_PS, 3},
               {"alloy-one-cell.pdb", NO_TIME},
               {"alloy.xtc", TIME_IN_PS, 3},
               {"alloy.trr", TIME_IN_PS, 3},
               {"alloy-double.trr", TIME_IN_PS, 3},
               {"alloy-gaps.trr", TIME_IN_PS, 6},
               {"alloy.nc", TIME_IN_PS, 3},
               {"alloy-scaled.nc", TIME_IN_PS, 6},
               {"alloy-fixed.nc", TIME_IN_PS, 3},
               {"alloy-hdf5.nc", TIME_IN_PS, 3},
               {"alloy-ase.nc", NO_TIME},
               {"alloy.dcd", NO_TIME},
               {"alloy.gsd", NO_TIME},
               {"alloy.extxyz", NO_TIME},
               {"alloy.xdatcar", NO_TIME}};

START_TEST(samples_have_their_times) {
    struct reading *last = read_bytes(sample(samples[_i].name), (struct how){.slice = {3, -1, 1}});
    assert_whole(last, 1);
    assert_time(last->frames, samples[_i].unit, samples[_i].time);
    assert_scalar(last->frames, SCALAR_TEMPERATURE, NAN);
}
END_TEST

static const struct {
    const char *text;
    enum time_unit unit;
    double time, energy, temperature;
} comments[] = {
    {" i =       10, time =        5.000, E =       -17.1234", TIME_IN_PS, 0.005, -17.1234, NAN},
    {" i =        3, E =       -17.5", NO_TIME, -17.5, NAN},
    {"Properties=species:S:1:pos:R:3 relaxed ENERGY=-2.5 Time=40 Temperature=\"300\"",
     TIME_IN_OWN_UNIT, 40, -2.5, 300},
    {"frame 7 time=250 fs energy=1e2", TIME_IN_PS, 0.25, 100, NAN},
    {"time = 2 ns, temperature = 80", TIME_IN_PS, 2000, NAN, 80},
    {"time=2 s = 4", TIME_IN_OWN_UNIT, 2, NAN, NAN},
    {"Atoms. Timestep: 100 Time: 0.25", TIME_IN_OWN_UNIT, 0.25, NAN, NAN},
    {"Atoms. Timestep: 100", NO_TIME, NAN, NAN},
    {"kinetic energy = 3, CPU time = 4, d/energy=5, E=6", NO_TIME, NAN, NAN},
    {"time=12:30 energy=nan temperature=\"300 400\"", NO_TIME, NAN, NAN},
    {"time=1e308 s energy=1,5 temperature=", NO_TIME, NAN, NAN}};

START_TEST(xyz_comments) {
    const struct frame *frame = read_filled("1\n@\nAr 0 0 0\n", comments[_i].text);
    assert_time(frame, comments[_i].unit, comments[_i].time);
    assert_scalar(frame, SCALAR_ENERGY, comments[_i].energy);
    assert_scalar(frame, SCALAR_TEMPERATURE, comments[_i].temperature);
}
END_TEST

START_TEST(ipi_gives_a_step_and_no_time) {
    const struct frame *frame = read_filled(
        "1\n@\nAr 0 0 0\n", "# CELL(abcABC): 7 7 7 90 90 90  Step:     40  Bead:   0 x{angstrom}");
    ck_assert(frame->has_timestep && frame->timestep == 40);
    assert_time(frame, NO_TIME);
}
END_TEST

START_TEST(a_full_set_of_scalars_makes_room_for_the_standard_ones) {
    const struct frame *frame =
        read_filled("1\n@\nAr 0 0 0\n", "a_name_of_just_24_bytes_=1 a=0 a=1 b=2 c=3 d=4 e=5 f=6 "
                                        "g=7 energy=8 h=9 temperature=10");
    ck_assert_uint_eq(frame->scalars.count, MAX_SCALARS);
    const char *names[] = {"a", "f", "g", "h", "A", "energy", "temperature"};
    double values[] = {1, 6, NAN, NAN, NAN, 8, 10};
    for (size_t n = 0; n < COUNT_OF(names); n++) {
        assert_scalar(frame, names[n], values[n]);
    }
}
END_TEST

/* The first frame is a batch of its own, so the second is read into the same memory. */
START_TEST(a_frame_keeps_nothing_of_the_one_before) {
    const struct frame *frames =
        read_frames(span_of("1\ntime=1 energy=2\nAr 0 0 0\n1\n\nAr 0 0 0\n"), 2);
    assert_scalar(&frames[0], SCALAR_ENERGY, 2);
    assert_scalar(&frames[1], SCALAR_ENERGY, NAN);
    assert_time(&frames[1], NO_TIME);
}
END_TEST

static const struct {
    const char *text;
    enum time_unit unit;
    double time;
} titles[] = {{"Water t=  12.50000 step= 6250", TIME_IN_PS, 12.5},
              {"t=3", TIME_IN_PS, 3},
              {"Water t= 1.0 step= 5 t= 2.0 step= 10", TIME_IN_PS, 2},
              {"Water, t= 2 ns", TIME_IN_PS, 2000},
              {"Water at t= 300 K", NO_TIME},
              {"Water dt= 0.002", NO_TIME},
              {"Water t=", NO_TIME}};

START_TEST(gro_and_pdb_titles) {
    static const char *const patterns[] = {
        "@\n1\n    1SOL     OW    1   0.100   0.200   0.300\n1.0 1.0 1.0\n",
        "TITLE     @\nATOM      1  OW  SOL     1       1.000   2.000   3.000\nEND\n"};
    for (size_t p = 0; p < COUNT_OF(patterns); p++) {
        assert_time(read_filled(patterns[p], titles[_i].text), titles[_i].unit, titles[_i].time);
    }
}
END_TEST

static const struct {
    const char *style;
    enum time_unit unit;
    double time;
} unit_styles[] = {{"metal", TIME_IN_PS, 2},       {"real", TIME_IN_PS, 2e-3},
                   {"electron", TIME_IN_PS, 2e-3}, {"nano", TIME_IN_PS, 2e3},
                   {"micro", TIME_IN_PS, 2e6},     {"si", TIME_IN_PS, 2e12},
                   {"cgs", TIME_IN_PS, 2e12},      {"new", TIME_IN_OWN_UNIT, 2}};

START_TEST(a_dump_names_its_units_once_in_each_file) {
    struct span dump = sample("alloy-scaled.lammpstrj");
    struct span parts[] = {replaced(dump, "lj", unit_styles[_i].style),
                           replaced(dump, "ITEM: UNITS\nlj\n", "")};
    struct reading *reading = read_parts(parts, 2, (struct how){.slice = {3, -1, 4}});
    assert_whole(reading, 2);
    assert_time(&reading->frames[0], unit_styles[_i].unit, unit_styles[_i].time);
    assert_time(&reading->frames[1], TIME_IN_OWN_UNIT, 2);
}
END_TEST

START_TEST(frames_know_their_files) {
    struct span dcd = sample("alloy.dcd");
    struct reading *reading = read_parts((struct span[]){dcd, dcd, dcd}, 3,
                                         (struct how){.threads = 2, .slice = {1, -1, 3}});
    assert_whole(reading, 4);
    for (size_t f = 0; f < reading->count; f++) {
        ck_assert_uint_eq(reading->frames[f].file, (1 + 3 * f) / 4);
    }
}
END_TEST

/* Frames are 20 steps of 0.5 apart. A step of -1 stands for none. */
static const struct {
    char title[22];
    int32_t version, first_step;
    enum time_unit unit;
    double time;
    int64_t step;
} dcd_writers[] = {{"* A CHARMM RUN", 46, 30, TIME_IN_PS, 45 * 0.04888821, 90},
                   {"CREATED BY NAMD", 24, 30, TIME_IN_PS, 45 * 0.04888821, 90},
                   {"Created by OpenMM", 24, 20, TIME_IN_PS, 40 * 0.04888821, -1},
                   {"Written by LAMMPS", 24, 40, TIME_IN_OWN_UNIT, 50, 100},
                   {"Written by LAMMPS", 24, 30, NO_TIME, -1},
                   {"CREATED BY NAMD", 24, -5, NO_TIME, -1},
                   {"Created by DCD plugin", 24, 40, NO_TIME, -1}};

static void put_little_endian(struct span bytes, size_t offset, int32_t word) {
    for (size_t k = 0; k < 4; k++) {
        ((char *)bytes.begin)[offset + k] = (char)((uint32_t)word >> 8 * k);
    }
}

START_TEST(dcd_clocks_are_believed_of_simulation_programs) {
    enum { FIRST_STEP = 12, INTERVAL = 16, STEP_LENGTH = 44, VERSION = 84, TITLE = 100 };
    enum { A_HALF = 0x3f000000 };
    struct span dcd = sample("alloy.dcd");
    put_little_endian(dcd, FIRST_STEP, dcd_writers[_i].first_step);
    put_little_endian(dcd, INTERVAL, 20);
    put_little_endian(dcd, STEP_LENGTH, A_HALF);
    put_little_endian(dcd, VERSION, dcd_writers[_i].version);
    memcpy((char *)dcd.begin + TITLE, dcd_writers[_i].title, sizeof dcd_writers[_i].title);
    struct reading *last = read_bytes(dcd, (struct how){.slice = {3, -1, 1}});
    assert_whole(last, 1);
    assert_time(last->frames, dcd_writers[_i].unit, dcd_writers[_i].time);
    ck_assert_int_eq(last->frames->has_timestep ? last->frames->timestep : -1,
                     dcd_writers[_i].step);
}
END_TEST

START_TEST(trr_has_lambda) {
    enum { LAMBDA = 80 };
    struct span trr = sample("alloy.trr");
    memcpy((char *)trr.begin + LAMBDA, (char[]){0x3f, 0x40, 0, 0}, 4);
    assert_scalar(read_frames(trr, 4), SCALAR_LAMBDA, 0.75);
}
END_TEST

START_TEST(netcdf_has_a_scaled_time_and_a_target_temperature) {
    struct span file = sample("logged.nc");
    const struct frame *last = read_frames(file, 3) + 2;
    assert_time(last, TIME_IN_PS, 0.4);
    assert_scalar(last, SCALAR_TARGET_TEMPERATURE, 320);
    assert_time(read_frames(replaced(file, "femtosecond", "tau        "), 3) + 2, TIME_IN_OWN_UNIT,
                400);
}
END_TEST

START_TEST(netcdf_ignores_a_time_that_is_not_one_for_each_frame) {
    /* The name is followed by the rank and then the dimension, which here becomes the atoms'. */
    struct span file = sample("alloy-fixed.nc");
    ((char *)file.begin)[span_size(file) - span_size(span_after(file, "\4time")) + 7] = 2;
    assert_time(read_frames(file, 4), NO_TIME);
}
END_TEST

START_TEST(gsd_has_what_each_frame_logged) {
    const struct frame *frames = read_frames(sample("logged.gsd"), 3);
    const double temperatures[] = {1.5, NAN, NAN}, energies[] = {-7.25, NAN, -6.5};
    for (size_t f = 0; f < 3; f++) {
        assert_scalar(&frames[f], SCALAR_TEMPERATURE, temperatures[f]);
        assert_scalar(&frames[f], SCALAR_ENERGY, energies[f]);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, samples_have_their_times, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, xyz_comments, 0, COUNT_OF(comments));
    tcase_add_test(tests, ipi_gives_a_step_and_no_time);
    tcase_add_test(tests, a_full_set_of_scalars_makes_room_for_the_standard_ones);
    tcase_add_test(tests, a_frame_keeps_nothing_of_the_one_before);
    tcase_add_loop_test(tests, gro_and_pdb_titles, 0, COUNT_OF(titles));
    tcase_add_loop_test(tests, a_dump_names_its_units_once_in_each_file, 0, COUNT_OF(unit_styles));
    tcase_add_test(tests, frames_know_their_files);
    tcase_add_loop_test(tests, dcd_clocks_are_believed_of_simulation_programs, 0,
                        COUNT_OF(dcd_writers));
    tcase_add_test(tests, trr_has_lambda);
    tcase_add_test(tests, netcdf_has_a_scaled_time_and_a_target_temperature);
    tcase_add_test(tests, netcdf_ignores_a_time_that_is_not_one_for_each_frame);
    tcase_add_test(tests, gsd_has_what_each_frame_logged);
}
