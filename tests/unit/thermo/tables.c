/* The files of CP2K, GROMACS and VASP, and tables as people and spreadsheets write them. */
#include "tests/unit/thermo/matching.h"

#include <stdlib.h>

START_TEST(cp2k_gives_hartrees_by_step_or_by_time) {
    char *log = read_whole(LOGS "thermo.ener", NULL);
    struct match_outcome got = MATCH(log, {{0, 5, 5}});
    ASSERT_VALUES(got.temperature, 300, 315, 330, 345, 360);
    ASSERT_VALUES(got.energy, -272.11386);
    ck_assert(got.facts.in_electronvolts && got.facts.in_kelvin);
    ASSERT_VALUES(MATCH(log, {{0, 0.01, 5}}, WITH_TIMES).temperature, 300, 315, 330, 345, 360);
    free(log);
}
END_TEST

START_TEST(gromacs_names_its_columns_in_legends) {
    char *log = read_whole(LOGS "thermo.xvg", NULL);
    struct match_outcome got = MATCH(log, {{0, 0.01, 5}}, WITH_TIMES);
    ASSERT_VALUES(got.temperature, 300, 315, 330, 345, 360);
    ASSERT_VALUES(got.energy, -10, -10.5, -11);
    ck_assert(got.facts.in_electronvolts && got.facts.in_kelvin);
    ck_assert_str_eq(got.format, "xvg");
    REFUSED("no header or legend", "@ xaxis label \"Time (ps)\"\n@ s0 legend \"Pressure\"\n0 1\n",
            {{0, 1, 1}});
    free(log);
}
END_TEST

START_TEST(vasp_gives_its_free_energy_and_may_write_fewer_frames) {
    char *log = read_whole(LOGS "thermo.oszicar", NULL);
    struct match_outcome got = MATCH(log, {{.count = 3}}, WITH_NEITHER);
    ASSERT_VALUES(got.temperature, 300, 330, 360);
    ASSERT_VALUES(got.energy, -10, -11, -12);
    got = MATCH(JOIN(log, log, log, "    4 T=   3"), {{.count = 3}}, WITH_NEITHER);
    ASSERT_VALUES(got.temperature, (360 + 300) / 2.0, (330 + 360 + 300) / 3.0, (330 + 360) / 2.0);
    ASSERT_CONTAINS(got.warnings, "NBLOCK is taken to be 3");
    REFUSED("3 rows and 2 frames", log, {{.count = 2}}, WITH_NEITHER);
    free(log);
}
END_TEST

/* Each has 300.5 and 310 K, and -5.25 and -6 eV, at the steps 0 and 10. */
static const char *const spellings[] = {
    "step,temp,pe\n0,300.5,-5.25\n10,310,-6",
    "\xef\xbb\xbfStep;Temperature (K);Potential energy "
    "(eV)\r\n0;300,5;-5,25\r\n10;310;-6\r\n;;\r\n",
    "My run of 3 May\n\nPE\tnote\tT\tTimestep\n-5.25\t\t300.5\t0\n-6\tit melts\t310\t10\n",
    "#\"Step\",\"Potential Energy (kJ/mole)\",\"Temperature "
    "(K)\"\n0,-506.548,300.5\n10,-578.912,310\n",
    "step  T [C]  Epot [meV]\n0 27.35 -5250\n# temp rises\n10 36.85 -6000\n",
    "step,T_K,E_tot_eV,E_kin_eV\r0,300.5,-4.25,1\r10,310,-4,2\r",
    "\"label\",\"step\",\"temp\",\"pe\",\n\"a, "
    "b\",\"0\",\"300.5\",\"-5.25\",\n\"c\",\"1e1\",\"310\",\"-6\",\n",
    "step temp pe\n0 300.5 -5.25\npe temp step\n-6 310 10\n20 3",
    "step temp pe\n0 300.5 -5.25\n10 310 -6.000\n20 320 -",
};

START_TEST(a_table_may_be_written_in_many_ways) {
    struct match_outcome got = MATCH(spellings[_i], {{0, 10, 2}});
    ASSERT_VALUES(got.temperature, 300.5, 310);
    ASSERT_VALUES(got.energy, -5.25, -6);
    ck_assert_str_eq(got.warnings, "");
}
END_TEST

START_TEST(ase_may_give_the_energy_of_one_atom) {
    struct match_outcome got = MATCH("Time[ps]      Etot/N[eV]   Epot/N[eV]   Ekin/N[eV]    T[K]\n"
                                     "0.0000 -3.1 -3.2 0.1 300.0\n0.0100 -3.1 -3.3 0.2 310.0\n",
                                     {{.count = 2}}, WITH_NEITHER);
    ASSERT_VALUES(got.energy, -3.2, -3.3);
    ck_assert(got.facts.energy_is_per_atom && got.facts.in_electronvolts);
}
END_TEST

START_TEST(a_last_number_that_is_cut_short_is_left_out) {
    const char *log = "step temp pe\n0 300 -1013.2\n10 310 -1013.5\n20 320 -10";
    ASSERT_VALUES(MATCH(log, {{0, 10, 3}}).energy, -1013.2, -1013.5, NAN);
}
END_TEST

START_TEST(a_crash_may_leave_zeros_at_the_end) {
    static const char logs[][200] = {
        "step temp pe\n0 300 -1013.2\n10 310 -1013.5\n",
        "step temp pe\n0 300 -1013.2\n10 310 -1013.5\n20 320 -10",
        " 1 T= 300. E= -9. F= -1013.2 E0= -9.\n 2 T= 310. E= -9. F= -1013.5 E0= -9.\n 3 T= 3"};
    struct match_outcome got = MATCH(logs[_i], {{.count = 2}}, WITH_NEITHER, .zeros = 50);
    ASSERT_VALUES(got.energy, -1013.2, -1013.5);
}
END_TEST

static const struct {
    const char *table, *mention;
} bad_tables[] = {
    {"step,temp\n0,300\n10,hot\n", "run.log, line 3: expected a number in column 2, found 'hot'"},
    {"step temp pe\n0 300 -5\n10 310\n20 320 -7\n", "line 3: this row has 2 fields"},
    {"step,temp\n0,300,5\n10,310,5\n", "line 2: this row has 3 fields"},
    {"step temp\n0.5 300\n", "line 2: the step"},
    {"step;temp\n0;900\n10;1,200\n", "line 3: a comma in a number"},
    {"# TimeStep c_temp1 c_temp2\n0 300 400\n", "both c_temp1 and c_temp2"},
    {"# Fix print output for fix 3\n0 300 -5\n", "fix print's title"},
    {"step press\n0 1\n", "no header"},
    {"step\xc2\xa0temp\n0 300\n", "line 1: no header names"},
    {"", "is empty"},
    {"ITEM: TIMESTEP\n0\nITEM: ATOMS id x y z c_pe\n1 0 0 0 -3\n", "fields"},
    {"step T pe[eV/atom]\n0 1 2\nstep T pe[eV]\n10 1 2\n", "for one atom"},
};

START_TEST(a_bad_table_is_refused_with_its_line) {
    REFUSED(bad_tables[_i].mention, bad_tables[_i].table, {{0, 10, 2}});
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, cp2k_gives_hartrees_by_step_or_by_time);
    tcase_add_test(tests, gromacs_names_its_columns_in_legends);
    tcase_add_test(tests, vasp_gives_its_free_energy_and_may_write_fewer_frames);
    tcase_add_loop_test(tests, a_table_may_be_written_in_many_ways, 0,
                        sizeof spellings / sizeof *spellings);
    tcase_add_test(tests, ase_may_give_the_energy_of_one_atom);
    tcase_add_test(tests, a_last_number_that_is_cut_short_is_left_out);
    tcase_add_loop_test(tests, a_crash_may_leave_zeros_at_the_end, 0, 3);
    tcase_add_loop_test(tests, a_bad_table_is_refused_with_its_line, 0,
                        sizeof bad_tables / sizeof *bad_tables);
}
