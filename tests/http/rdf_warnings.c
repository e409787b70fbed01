/* A g that does not mean what it seems to has a warning, and no other has. The runs are LAMMPS's.
 */
#include "tests/http/support/exported.h"

static const struct {
    const char *region;
    double density, temperature;
    bool has_vacuum, is_crystal;
} runs[] = {{"block INF INF INF INF INF INF", 1.05, 0.3, false, true},
            {"block INF INF INF INF INF INF", 0.85, 2.0, false, false},
            {"block INF INF INF INF INF INF", 0.1, 3.0, false, false},
            {"sphere 4 4 4 2.5", 1.05, 0.3, true, true},
            {"block INF INF INF INF 2 4.6", 1.05, 0.3, true, true}};

START_TEST(vacuum_and_bragg_peaks_are_told) {
    write_text("in", text_of("lattice fcc %g\nregion box block 0 8 0 8 0 8\ncreate_box 1 box\n"
                             "region filled %s\ncreate_atoms 1 region filled\nmass 1 1\n"
                             "pair_style lj/cut 2.5\npair_coeff * * 1 1\n"
                             "velocity all create %g 7\nfix 1 all nve\nrun 600\n"
                             "write_dump all custom data/run id x y z\n",
                             runs[_i].density, runs[_i].region, 2 * runs[_i].temperature));
    shell(NULL, "lmp -in in -log none -screen none");
    START(NULL);
    json_t *direct = run("rdf?path=run"), *hybrid = run("rdf?path=run&method=hybrid&cutoff=2.5");
    ck_assert_int_eq(has_warning(direct, "mostly_vacuum"), runs[_i].has_vacuum);
    ck_assert_int_eq(has_warning(hybrid, "mostly_vacuum"), runs[_i].has_vacuum);
    ck_assert_int_eq(has_warning(hybrid, "hybrid_crystal"), runs[_i].is_crystal);
    ck_assert(!has_warning(direct, "hybrid_crystal"));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, vacuum_and_bragg_peaks_are_told, 0, sizeof runs / sizeof *runs);
}
