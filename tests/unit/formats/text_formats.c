/* The quirks of each text format. */
#include "tests/unit/formats/reading.h"

#include <stdio.h>

#define DUMP_HEAD(count) "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n" count "\n"
#define DUMP_BOX "ITEM: BOX BOUNDS pp pp pp\n0 10\n0 10\n0 10\n"
#define DUMP(count, columns) DUMP_HEAD(count) DUMP_BOX "ITEM: ATOMS " columns "\n"
#define VASP_CELL "2 0 0\n0 2 0\n0 0 2\n"
#define PDB_ATOM "ATOM      1  CA  ALA A   1       1.000   2.000   3.000  1.00  0.00           C\n"
#define DATA_HEAD "title\n\n2 atoms\n2 atom types\n0 9 xlo xhi\n0 9 ylo yhi\n0 9 zlo zhi\n\n"

static const struct frame *only_frame(const char *text) {
    struct reading *reading = read_text(text);
    assert_whole(reading, 1);
    return reading->frames;
}

START_TEST(dump_boxes) {
    const struct frame *frame = only_frame(
        DUMP_HEAD("1") "ITEM: BOX BOUNDS abc origin pp fs pp\n2 1 0 -1\n0 3 1 -2\n1 0 4 -3\n"
                       "ITEM: ATOMS xs ys zs\n0.5 1 0.25\n");
    assert_cell(frame, (double[]){2, 1, 0, 0, 3, 1, 1, 0, 4}, 5);
    assert_position(frame, 0, 0.25, 1.5, -1);
    ck_assert(frame->order_is_unsure);
    frame = only_frame(
        DUMP_HEAD("1") "ITEM: BOX BOUNDS\n0 4\n0 5\n-0.5 0.5\nITEM: ATOMS id x y\n7 1 2\n");
    assert_cell(frame, (double[]){4, 0, 0, 0, 5, 0, 0, 0, 1}, 7);
    assert_position(frame, 0, 1, 2, 0);
}
END_TEST

START_TEST(dump_ids_with_gaps_are_sorted) {
    struct reading *reading = read_text(
        DUMP("3", "id type x y z") "9000000000 1 3 3 3\n5 2 1 1 1\n70 1 2 2 2 extra\n" DUMP(
            "0", "id type x y z"));
    assert_whole(reading, 2);
    ck_assert_int_eq(frame_id(reading->frames, 2), 9000000000);
    assert_position(reading->frames, 1, 2, 2, 2);
    ck_assert_str_eq(type_of(reading, 0, 0), "2");
    ck_assert_uint_eq(reading->frames[1].atoms, 0);
    ck_assert(has_warning(reading, "repeated_timestep"));
}
END_TEST

START_TEST(xyz_comments_are_free) {
    static const char *const comments[] = {"",
                                           "17",
                                           "Gr\366\337e in \305, it's \"300 K",
                                           "Lattice=fcc pbc=yes",
                                           "Lattice = \"3.6 A\"",
                                           "Properties=good",
                                           "a=\"Lattice=1\" ===",
                                           "ITEM: TIMESTEP",
                                           "ATOM      1  CA  ALA A   1       1.000   2.000   3.000",
                                           "# 1 atoms"};
    for (size_t c = 0; c < COUNT_OF(comments); c++) {
        char text[200];
        snprintf(text, sizeof text, "1\n%s\nAr 1.5D0 2 3 extra\n", comments[c]);
        const struct frame *frame = only_frame(text);
        assert_position(frame, 0, 1.5, 2, 3);
        ck_assert_int_eq(frame->cell.periodic, AXES_NONE);
    }
}
END_TEST

START_TEST(extended_xyz_keys) {
    const struct frame *frame =
        only_frame("2\nit's 5\" wide Properties=pos:R:3:id:I:1:species:S:1 pbc=[T, F, T] lattice = "
                   "[[2, 0, 0], [1, 3, 0], [0, 0, 4]]\n1 1 1 2 O\n0 0 0 1 H\n");
    assert_cell(frame, (double[]){2, 0, 0, 1, 3, 0, 0, 0, 4}, 5);
    assert_position(frame, 1, 1, 1, 1);
}
END_TEST

START_TEST(an_open_last_line_is_judged_by_the_others) {
#define FIRST                                                                                      \
    "2\n\nH 0.000 0.000 0.000\nH 0.000 0.000 0.741\n2\n\nH 0.000 0.000 0.000\nH 0.000 0.000 "
    assert_whole(read_text(FIRST "0.741"), 2);
    assert_whole(read_text(FIRST "0.74"), 1);
    assert_whole(read_text(FIRST "-"), 1);
    struct reading *unsure = read_text("2\n\nH 0 0 0.74\nH 0 0 0");
    assert_whole(unsure, 1);
    ck_assert(has_warning(unsure, "no_final_newline"));
}
END_TEST

START_TEST(gro_fields_touch_and_titles_are_free) {
#define GRO_REST "1\n99999SOL  HW12310000-100.123-200.4561000.789\n1000.000001000.000001000.00000\n"
    struct reading *reading =
        read_text("\n" GRO_REST "7\n" GRO_REST "\n\n" GRO_REST "\ntitle\n" GRO_REST);
    assert_whole(reading, 4);
    for (size_t f = 0; f < 4; f++) {
        assert_position(&reading->frames[f], 0, -1001.23, -2004.56, 10007.89);
        assert_cell(&reading->frames[f], (double[]){1e4, 0, 0, 0, 1e4, 0, 0, 0, 1e4}, 7);
        ck_assert_str_eq(type_of(reading, f, 0), "HW123");
    }
}
END_TEST

START_TEST(pdb_frames_cells_and_types) {
    assert_whole(read_text(PDB_ATOM "END\n" PDB_ATOM "END\nCONECT    1\nEND"), 2);
    assert_whole(read_text("MODEL 1\n" PDB_ATOM "MODEL 2\n" PDB_ATOM "ENDMDL\n"), 2);
    ck_assert_int_eq(
        only_frame("CRYST1    1.000    1.000    1.000  90.00  90.00  90.00 P 1\n" PDB_ATOM)
            ->cell.periodic,
        0);
    ck_assert_int_eq(
        only_frame("CRYST1    0.000    0.000    0.000   0.00   0.00   0.00 P 1\n" PDB_ATOM)
            ->cell.periodic,
        0);
    const char *text =
        PDB_ATOM "HETATM99999 CA  B CA A   2    -100.000-200.000-300.000  1.00  0.00          CA\n"
                 "ATOM  100000  OW  SOL A   3       4.000   5.000   6.000\n";
    struct reading *reading = read_text(text);
    assert_whole(reading, 1);
    assert_position(reading->frames, 1, -100, -200, -300);
    assert_position(reading->frames, 2, 4, 5, 6);
    ck_assert_str_eq(type_of(reading, 0, 0), "C");
    ck_assert_str_eq(type_of(reading, 0, 1), "Ca");
    ck_assert_str_eq(type_of(reading, 0, 2), "OW");
    ck_assert(has_warning(reading, "alternate_locations"));
    struct how by_name = {.selection.types = {(const char *[]){"CA"}, 1}};
    ck_assert_uint_eq(read_bytes(span_of(text), by_name)->frames->atoms, 2);
}
END_TEST

START_TEST(vasp_scales_and_touching_numbers) {
    struct reading *reading = read_text(
        "\n-64\n" VASP_CELL "Cu_pv/1a2b O\n1 1\nDirect configuration= 1\n0.5-0.25-1.0\n0 0 0\n"
        "Direct\n1.5\n" VASP_CELL "1 1\nDirect configuration= 2\n1 1 1\n0 0 0\n");
    assert_whole(reading, 2);
    assert_position(reading->frames, 0, 2, -1, -4);
    assert_position(reading->frames + 1, 0, 3, 3, 3);
    ck_assert_str_eq(type_of(reading, 0, 0), "Cu");
    ck_assert_str_eq(type_of(reading, 1, 1), "2");
    const struct frame *frame =
        only_frame("1\n1 2 3\n" VASP_CELL
                   "Cu\n1\nSelective dynamics\nCartesian\n1 1 1 T T F\n\n0.1 0.2 0.3\n");
    assert_cell(frame, (double[]){2, 0, 0, 0, 4, 0, 0, 0, 6}, 7);
    assert_position(frame, 0, 1, 2, 3);
}
END_TEST

START_TEST(data_styles_and_names) {
    static const char *const tables[] = {"Atoms\n\n2 1 4 5 6\n1 2 1 2 3\n",
                                         "Atoms\n\n2 1 0.5 4 5 6\n1 2 -0.5 1 2 3\n",
                                         "Atoms\n\n2 7 1 4 5 6 0 0 0\n1 7 2 1 2 3 0 0 0\n",
                                         "Atoms # molecular\n\n2 2 1 4 5 6\n1 1 2 1 2 3\n",
                                         "Atoms\n\n2 1 1 0.5 4 5 6 # Cu\n1 1 2 0.5 1 2 3 # Zn\n",
                                         "Atoms # sphere\n\n2 1 1 1 4 5 6\n1 2 1 1 1 2 3\n"};
    for (size_t t = 0; t < COUNT_OF(tables); t++) {
        const char *head = t % 2 ? DATA_HEAD "Masses\n\n1 63.5 # Cu\n2 65.4 # Zn\n\n"
                                 : DATA_HEAD "Atom Type Labels\n\n1 Cu\n2 Zn\n\n";
        struct reading *reading =
            read_bytes(joined(span_of(head), span_of(tables[t])), (struct how){0});
        assert_whole(reading, 1);
        assert_position(reading->frames, 0, 1, 2, 3);
        ck_assert_str_eq(type_of(reading, 0, 0), "Zn");
        ck_assert_str_eq(type_of(reading, 0, 1), "Cu");
    }
}
END_TEST

static const struct {
    const char *text;
    int64_t frame, line;
    const char *detail;
} damaged[] = {
    {DUMP("2000000000", "x y z") "0 0 0\n", 0, 4, "limit"},
    {DUMP("400000000", "x y z") "0 0 0\n", 0, 1, "ends inside"},
    {DUMP("1", "x y z") "0 0 0\n1 1 1\n", 1, 11, "ITEM: TIMESTEP"},
    {DUMP("2", "id x y z") "1 0 0 0\n1 1 1 1\n", 0, 11, "two atoms have the id 1"},
    {DUMP("1", "id x y z vx") "1 0 0 0\n", 0, 10, "5 columns"},
    {DUMP("1", "id x y") "1 0 0\n", 0, 9, "no positions"},
    {DUMP("1", "x y z") "0 1e20 0\n", 0, 10, "blew up"},
    {DUMP_HEAD("1") "ITEM: BOX BOUNDS pp pp pp\n0 1\n1 0\n0 1\nITEM: ATOMS x y z\n0 0 0\n", 0, 7,
     "ends before"},
    {DUMP_HEAD("1") "ITEM: BOX\xa0"
                    "BOUNDS\n0 1\n0 1\n0 1\nITEM: ATOMS x y z\n0 0 0\n",
     0, 5, "BOX BOUNDS"},
    {"REMARK\n " PDB_ATOM PDB_ATOM, 0, 2, "column 1"},
    {"2\n\nH 0.5 0 0\nH 1,234 0 0\n", 0, 4, "mixes decimal"},
    {"2\n\nH 0 0 0\n\nH 0 ******** 0\n", 0, 5, "Fortran"},
    {"1\n\nH,0.5,0,0\n", 0, 3, "with spaces or tabs"},
    {"1\n\nH\302\2400 0 0\n", 0, 3, "no-break"},
    {"2\n\nH 0 x 0\nH 0 0 0\n", 0, 3, "a number for y"},
    {"1,000\n\nH 0 0 0\n", 0, 1, "number of atoms"},
    {"t\n2000000000\n    1SOL     OW    1   0.126   1.624   1.679\n", 0, 2, "limit"},
    {"1\n\nH 0 0 0\nH 1 1 1\n", 1, 4, "number of atoms"},
    {"1\nLattice=\"1 2 3\"\nH 0 0 0\n", 0, 2, "9 numbers"},
    {"1\nLattice=\"1 0 0 2 0 0 0 0 1\"\nH 0 0 0\n", 0, 0, "parallel"},
    {"t\n1\n    1SOL     OW    1   0.126   1.624   1.679\n1 2\n", 0, 4, "3 or 9"},
    {PDB_ATOM " " PDB_ATOM, 0, 2, "column 1"},
    {"CRYST1   10.000   10.000   10.000  10.00  10.00  90.00\n" PDB_ATOM, 0, 1, "no cell"},
    {"t\n1\n" VASP_CELL "Cu O\n1\nDirect\n0 0 0\n", 0, 7, "each species"},
    {"t\n1\n" VASP_CELL "Cu\n1\nDirect configuration= 1\n0 0 0\n1 1 1\n", 1, 10, "the next frame"},
    {DATA_HEAD "Atoms\n\n1 1 2 0 0 0\n2 2 1 0 0 0\n", 0, 9, "atom style"}};

START_TEST(damage_is_named_with_its_frame_and_line) {
    struct how little_memory = {.max_memory = 1 << 20};
    assert_fault(read_bytes(span_of(damaged[_i].text), little_memory), FAULT_MALFORMED_TRAJECTORY,
                 damaged[_i].frame, damaged[_i].line, damaged[_i].detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, dump_boxes);
    tcase_add_test(tests, dump_ids_with_gaps_are_sorted);
    tcase_add_test(tests, xyz_comments_are_free);
    tcase_add_test(tests, extended_xyz_keys);
    tcase_add_test(tests, an_open_last_line_is_judged_by_the_others);
    tcase_add_test(tests, gro_fields_touch_and_titles_are_free);
    tcase_add_test(tests, pdb_frames_cells_and_types);
    tcase_add_test(tests, vasp_scales_and_touching_numbers);
    tcase_add_test(tests, data_styles_and_names);
    tcase_add_loop_test(tests, damage_is_named_with_its_frame_and_line, 0, COUNT_OF(damaged));
}
