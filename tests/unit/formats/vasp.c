/* VASP's OUTCAR and vasprun.xml. */
#include "tests/unit/formats/streaming.h"

#include <stdio.h>
#include <stdlib.h>

static const char *const samples[] = {"cu3au.outcar", "cu3au.vasprun", "cu3au-learned.outcar",
                                      "cu3au-learned.vasprun"};
enum { OUTCAR, VASPRUN, LEARNED_OUTCAR, LEARNED_VASPRUN };

static struct reading *read_plainly(struct span bytes) {
    return read_bytes(bytes, (struct how){0});
}

static struct reading *read_edited(int which, const char *from, const char *to) {
    return read_plainly(replaced(sample(samples[which]), from, to));
}

static struct reading *expected(void) {
    return read_plainly(sample("cu3au.extxyz"));
}

/* ASE's temperature counts 12 degrees of freedom, and VASP's 9. */
START_TEST(has_the_values_that_were_written) {
    struct reading *reading = read_plainly(sample(samples[_i]));
    assert_close(reading, expected(), _i % 2 == OUTCAR ? 6e-6 : 1e-7);
    assert_scalar(reading, expected(), SCALAR_ENERGY, 1, 1e-8);
    assert_scalar(reading, expected(), SCALAR_TEMPERATURE, 12.0 / 9, 0.006);
    assert_interval(reading, 0.002);
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

/* Between two steps of an OUTCAR, nothing shows that the next one was begun. */
START_TEST(it_streams) {
    assert_streams(sample(samples[_i]), _i % 2 == OUTCAR ? "outcar" : "vasprun",
                   _i % 2 == OUTCAR ? 340 : 0);
}
END_TEST

START_TEST(runs_may_be_joined) {
    struct span second = replaced(sample(samples[_i + 2]), "Au", "Ag");
    struct reading *reading = read_plainly(joined(sample(samples[_i]), second));
    assert_whole(reading, 8);
    ck_assert_str_eq(type_of(reading, 3, 3), "Au");
    ck_assert_str_eq(type_of(reading, 4, 3), "Ag");
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

START_TEST(outblock_spaces_the_steps_since_6_4_3) {
    struct span text =
        _i ? replaced(sample(samples[LEARNED_VASPRUN]), "</incar>",
                      "<i name=\"ML_ISTART\">2</i><i name=\"ML_OUTBLOCK\">10</i></incar>")
           : replaced(sample(samples[LEARNED_OUTCAR]), "train", "run; ML_OUTBLOCK = 10 ! few");
    assert_interval(read_plainly(text), 0.02);
    assert_interval(read_plainly(replaced(text, "6.4.3", "6.4.2")), 0.002);
}
END_TEST

START_TEST(a_relaxation_has_no_time) {
    struct span text = filtered(sample(samples[_i]), "sed -E '/kinetic|EKIN/d; /IBRION/s/ 0/ 2/'");
    struct reading *reading = read_plainly(text);
    assert_close(reading, expected(), 6e-6);
    assert_scalar(reading, expected(), SCALAR_ENERGY, 1, 1e-8);
    ck_assert_int_eq(reading->frames[1].time_unit, TIME_NONE);
    ck_assert(isnan(frame_scalar(&reading->frames[1], SCALAR_TEMPERATURE)));
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

#define OUTCAR_START " vasp.5.4.4\n POTCAR: PAW_PBE H1.25 07Sep2000\n POTCAR: US Si\n"
#define OUTCAR_CELL " direct lattice vectors\n 5 0 0\n 0 5 0\n 0 0 5\n"
#define OUTCAR_STEP                                                                                \
    " POSITION TOTAL-FORCE\n --\n 1 2 3\n -4.0-5.0 6\n --\n free  energy TOTEN = -1\n"

START_TEST(outcar_keeps_its_own_cell_and_not_that_of_a_wavecar) {
    struct reading *reading = read_text(
        OUTCAR_START " ions per type = 1 1\n direct lattice vectors\n"
                     "    10.000000000-10.000000000  0.000000000     0.1 0.0 0.0\n 0 5 0\n"
                     "     0.000000000  0.500000000108.808388788     0.0 0.0 0.1\n"
                     " old parameters found on file WAVECAR:\n" OUTCAR_CELL OUTCAR_STEP);
    assert_whole(reading, 1);
    assert_cell(reading->frames, (double[]){10, -10, 0, 0, 5, 0, 0, 0.5, 108.808388788}, 7);
    assert_position(reading->frames, 1, -4, -5, 6);
    ck_assert_str_eq(type_of(reading, 0, 0), "H");
    ck_assert_str_eq(type_of(reading, 0, 1), "Si");
}
END_TEST

START_TEST(outcar_counts_may_touch_or_overflow) {
    static const struct {
        int atoms;
        const char *counts;
    } cases[] = {{1026, "   21024"}, {10002, "   2****"}, {5, "   2\n   3"}};
    char *text;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    fprintf(out, OUTCAR_START " NIONS = %d\n ions per type = %s\n" OUTCAR_CELL, cases[_i].atoms,
            cases[_i].counts);
    fputs(" POSITION TOTAL-FORCE\n --\n", out);
    for (int atom = 0; atom < cases[_i].atoms; atom++) {
        fputs("1 2 3\n", out);
    }
    fputs(" --\n free  energy TOTEN = -1\n", out);
    fclose(out);
    struct reading *reading = read_text(text);
    free(text);
    assert_whole(reading, 1);
    ck_assert_uint_eq(reading->frames[0].atoms, (size_t)cases[_i].atoms);
    ck_assert_str_eq(type_of(reading, 0, 1), "H");
    ck_assert_str_eq(type_of(reading, 0, 2), "Si");
}
END_TEST

START_TEST(outcar_steps_without_positions_still_take_time) {
    struct reading *reading = read_text(
        OUTCAR_START " ions per type = 1 1\n IBRION = 0\n POTIM = 3\n" OUTCAR_CELL
                     " free  energy TOTEN = -7\n kin. lattice (temperature 1.00 K)\n" OUTCAR_STEP
                     " kinetic Energy EKIN = 1.0 (temperature12000.50 K)\n");
    assert_whole(reading, 1);
    ck_assert_double_eq(reading->frames[0].time, 0.003);
    ck_assert_double_eq(frame_scalar(reading->frames, SCALAR_TEMPERATURE), 12000.5);
    ck_assert_double_eq(frame_scalar(reading->frames, SCALAR_ENERGY), -1);
    ck_assert(has_warning(reading, "frames_without_positions"));
}
END_TEST

START_TEST(outcar_may_have_a_hole_of_zeros) {
    struct span text = sample(samples[OUTCAR]);
    assert_same(read_plainly(filtered(text, "head -n 22 unfiltered; head -c 2000000 /dev/zero; "
                                            "tail -n +22 unfiltered")),
                read_plainly(text));
}
END_TEST

START_TEST(a_whole_file_needs_no_final_newline) {
    struct span text = sample(samples[_i]);
    struct reading *reading = read_plainly((struct span){text.begin, text.end - 1});
    assert_same(reading, read_plainly(text));
    ck_assert_uint_eq(reading->warnings.count, 0);
}
END_TEST

START_TEST(a_scalar_that_overflows_is_left_out) {
    struct reading *reading = read_edited(_i, _i == OUTCAR ? "  731.11" : "0.28350950", "********");
    assert_whole(reading, 4);
    ck_assert(isnan(frame_scalar(reading->frames, SCALAR_TEMPERATURE)));
    ck_assert(frame_scalar(&reading->frames[1], SCALAR_TEMPERATURE) > 0);
}
END_TEST

START_TEST(vasprun_counts_the_degrees_of_freedom) {
    assert_scalar(read_edited(VASPRUN, "MDALGO\">     2", "MDALGO\">     3"), expected(),
                  SCALAR_TEMPERATURE, 1, 1e-3);
    assert_scalar(read_edited(VASPRUN, "\"initialpos\" >",
                              "\"initialpos\" ><varray name=\"selective\"><v>F F F</v><v>T T F</v>"
                              "<v>T T T</v><v>T T T</v></varray>"),
                  expected(), SCALAR_TEMPERATURE, 12.0 / 8, 1e-3);
}
END_TEST

/* 10 kbar in 54.834 Å³ is 0.342247 eV. */
START_TEST(vasprun_takes_the_pressure_out_of_the_energy) {
    const char *from = "PSTRESS\">      0", *to = "PSTRESS\">     10";
    ck_assert_double_eq_tol(frame_scalar(read_edited(VASPRUN, from, to)->frames, SCALAR_ENERGY),
                            0.217385 - 0.342247, 2e-6);
    struct reading *learned = read_edited(LEARNED_VASPRUN, from, to);
    ck_assert(isnan(frame_scalar(&learned->frames[0], SCALAR_ENERGY)));
    ck_assert(frame_scalar(&learned->frames[1], SCALAR_ENERGY) < 0);
}
END_TEST

static const char *const harmless[][2] = {{"An alloy", "Cu & Au <\xe5\x01"},
                                          {"<c>Au</c>", "<c>u </c>"},
                                          {"\n", "\r\n"},
                                          {"\n ", ""},
                                          {"</scstep>", "</scstep><!-- <structure> -->"},
                                          {"      -0.00000000", "-0.00000000"},
                                          {"<crystal>", "<crystal><!-- </structure> -->"}};

START_TEST(vasprun_may_be_untidy) {
    assert_same(read_edited(VASPRUN, harmless[_i][0], harmless[_i][1]),
                read_plainly(sample(samples[VASPRUN])));
}
END_TEST

static const struct {
    int sample;
    const char *from, *to;
    int64_t frame, line;
    const char *detail;
} damages[] = {
    {OUTCAR, "      1.75000", "*************", 0, 34, "too wide"},
    {OUTCAR, "  3.800000000", "*************", 0, 28, "for a cell vector"},
    {OUTCAR, "NIONS =      4", "NIONS =      6", 0, 31, "counts 4 of the 6 atoms"},
    {OUTCAR, "ions per type", "ions", 0, 31, "no line 'ions per type'"},
    {OUTCAR, "direct lattice", "lattice", 0, 31, "no 'direct lattice vectors'"},
    {OUTCAR, "\n      1.75000", "\n 1 1 1\n      1.75000", 0, 37, "dashes after all of the atoms"},
    {VASPRUN, "3.79546232", "**********", 1, 122, "for a cell vector"},
    {VASPRUN, "       0.50000000       0.00000000", "*****************", 0, 93, "too wide"},
    {VASPRUN, "3.79546232       0.00000000 </v>", "3.7 0 </w>", 1, 122, "mismatched tag"},
    {VASPRUN, "3.79546232", "&secret;", 1, 122, "undefined entity"},
    {VASPRUN, "<rc><c>Au</c><c>   2</c></rc>", "", 0, 82, "4 positions, not 3 and 3"},
    {VASPRUN, "atominfo", "atomdata", 0, 82, "no <atominfo>"},
    {VASPRUN, "<modeling>", "<!DOCTYPE modeling [<!ENTITY secret SYSTEM \"x\">]><modeling>", 0, 2,
     "expands no entities"}};

START_TEST(damage_is_named) {
    assert_fault(read_edited(damages[_i].sample, damages[_i].from, damages[_i].to),
                 FAULT_MALFORMED_TRAJECTORY, damages[_i].frame, damages[_i].line,
                 damages[_i].detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, has_the_values_that_were_written, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, it_streams, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, runs_may_be_joined, 0, 2);
    tcase_add_loop_test(tests, outblock_spaces_the_steps_since_6_4_3, 0, 2);
    tcase_add_loop_test(tests, a_relaxation_has_no_time, 0, COUNT_OF(samples));
    tcase_add_test(tests, outcar_keeps_its_own_cell_and_not_that_of_a_wavecar);
    tcase_add_loop_test(tests, outcar_counts_may_touch_or_overflow, 0, 3);
    tcase_add_test(tests, outcar_steps_without_positions_still_take_time);
    tcase_add_test(tests, outcar_may_have_a_hole_of_zeros);
    tcase_add_loop_test(tests, a_whole_file_needs_no_final_newline, 0, 2);
    tcase_add_loop_test(tests, a_scalar_that_overflows_is_left_out, 0, 2);
    tcase_add_test(tests, vasprun_counts_the_degrees_of_freedom);
    tcase_add_test(tests, vasprun_takes_the_pressure_out_of_the_energy);
    tcase_add_loop_test(tests, vasprun_may_be_untidy, 0, COUNT_OF(harmless));
    tcase_add_loop_test(tests, damage_is_named, 0, COUNT_OF(damages));
}
