/* Formats that are only named. */
#include "tests/unit/formats/streaming.h"

#define BYTES(text) text, sizeof(text) - 1

static const struct {
    const char *head;
    size_t size;
    const char *detail;
} files[] = {
    {BYTES("PK\3\4\0\0run.pdb\nATOM      1  C   ALA A   1       1.000   2.000   3.000\n"), "unzip"},
    {BYTES("7z\xbc\xaf\x27\x1c\0\4"), "is a 7z archive"},
    {BYTES("LammpS RestartT\0\1\0\0\0"), "lmp -restart2data"},
    {BYTES("\0\0\0\x0f\0\0\0\x0eVERSION 2022.5"), "gmx editconf"},
    {BYTES("Number of particles = 4\nA = 1 Angstrom\nH0(1,1) = 6.1 A\n"), "cfg_to_dump.py"},
    {BYTES("data_1ABC\n#\nloop_\n_atom_site.group_PDB\nATOM   1 C CA . ALA A 1 1 ? 1.0 2.0 3.0\n"),
     "is an mmCIF file"},
    {BYTES("# made by hand\ndata_Cu\n_cell_length_a 3.6\n"), "is a CIF file"},
    {BYTES("\n     Program PWSCF v.7.2 starts\n\n     open-source Quantum ESPRESSO suite\n"),
     "espresso-out"}};

/* The name would otherwise send each of them to a reader. */
START_TEST(the_error_says_what_it_is) {
    struct span head = {files[_i].head, files[_i].head + files[_i].size};
    assert_fault(read_bytes(head, (struct how){.name = "run.dump"}), FAULT_UNKNOWN_FORMAT, -1, 0,
                 files[_i].detail);
}
END_TEST

START_TEST(an_archive_is_seen_through_its_compression) {
    assert_fault(read_bytes(filtered(sample("alloy.gro"), "tar -cz unfiltered"), (struct how){0}),
                 FAULT_UNKNOWN_FORMAT, -1, 0, "is a tar archive");
}
END_TEST

START_TEST(a_title_is_not_taken_for_a_signature) {
    assert_whole(read_text("1\nmy GMX VERSION 2022\nAr 0 0 0\n"), 1);
    assert_whole(read_text("data_1\n1\n5 0 0\n0 5 0\n0 0 5\nCu\n1\nDirect\n0 0 0\n"), 1);
}
END_TEST

START_TEST(the_advice_for_a_yaml_dump_works) {
    struct span yaml = sample("general-turned.yaml");
    assert_fault(read_bytes(yaml, (struct how){0}), FAULT_UNKNOWN_FORMAT, -1, 0, "yaml_to_dump.py");
    struct reading *reading =
        read_bytes(filtered(yaml, SOURCE_ROOT "/examples/yaml_to_dump.py"), (struct how){0});
    assert_close(reading, read_bytes(sample("general-turned.lammpstrj"), (struct how){0}), 1e-12);
    assert_interval(reading, 0.001);
}
END_TEST

/* LAMMPS writes unwrapped positions at a tenth of their size, which ASE does not undo. */
START_TEST(the_advice_for_a_cfg_file_works) {
    struct span cfg = sample(_i ? "general-unwrapped.1.cfg" : "general-wrapped.1.cfg");
    assert_fault(read_bytes(cfg, (struct how){0}), FAULT_UNKNOWN_FORMAT, -1, 0, "cfg_to_dump.py");
    struct span dump = filtered(cfg, SOURCE_ROOT "/examples/cfg_to_dump.py unfiltered");
    struct reading *expected = read_bytes(sample("general-named.lammpstrj"), (struct how){0});
    /* A CFG file has no origin. */
    for (size_t k = 0; k < 3 * expected->frames->atoms; k++) {
        expected->frames->position[k % 3][k / 3] -= expected->frames->cell.origin[k % 3];
    }
    assert_close(read_bytes(dump, (struct how){0}), expected, 1e-4);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, the_error_says_what_it_is, 0, COUNT_OF(files));
    tcase_add_test(tests, an_archive_is_seen_through_its_compression);
    tcase_add_test(tests, a_title_is_not_taken_for_a_signature);
    tcase_add_test(tests, the_advice_for_a_yaml_dump_works);
    tcase_add_loop_test(tests, the_advice_for_a_cfg_file_works, 0, 2);
}
