/* Other programs' ways with a text format: columns, cells and units. */
#include "tests/unit/formats/reading.h"

#include <math.h>
#include <stdio.h>

#define BOX                                                                                        \
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 10\n0 10\n0 10\n"
#define VASP_HEAD "t\n1\n10 0 0\n0 10 0\n0 0 10\n"
#define VASP_ROWS "0.15 0.25 0.35\n0.45 0.55 0.65\n"
#define ROWS "Cu 1.5 2.5 3.5\nZn 4.5 5.5 6.5\n"
#define PDB_ATOMS                                                                                  \
    "ATOM      1 CU   ALY A   1       1.500   2.500   3.500  1.00  0.00          Cu\n"             \
    "ATOM      2 ZN   ALY A   1       4.500   5.500   6.500  1.00  0.00          Zn\n"
#define CRYST1 "CRYST1   10.000   10.000   10.000  90.00  90.00  90.00 P 1           1\n"
#define BOHR 0.529177210903

/* Each holds an atom at (1.5, 2.5, 3.5) and one at (4.5, 5.5, 6.5) in its own unit, and a cube of
 * 10 if it has a cell. */
static const struct dialect {
    const char *text, *second_type;
    double unit, cell_unit;
    size_t frames;
    const char *warning;
} dialects[] = {
    {"2\n\n2 7 4.5 5.5 6.5\n1 7 1.5 2.5 3.5\n", "7", 1, 0, 1, "columns_guessed"},
    {"2\n\nZn 9 4.5 5.5 6.5\nCu 3 1.5 2.5 3.5\n", "Zn", 1, 0, 1, "columns_guessed"},
    {"2\n\n1 Cu 1.5 2.5 3.5\n2 Zn 4.5 5.5 6.5\n", "Zn", 1, 0, 1, "columns_guessed"},
    {"2\n\nCu 1.5 2.5 3.5 1\nZn 4.5 5.5 6.5 2\n", "Zn", 1, 0, 1},
    {"2\n\n29 1.5 2.5 3.5 0.1 0.1 0.1\n30 4.5 5.5 6.5 0.1 0.1 0.1\n", "30", 1, 0, 1},
    {"2\nProperties=\"species:S:1: pos:R:3 \"\n" ROWS, "Zn", 1, 0, 1},
    {"2\nProperties = species:S:1 : pos:R:3 step=1\n" ROWS, "Zn", 1, 0, 1},
    {"2\nProperties=species:S:1:note:S:1:pos:R:3\n\"Cu\" \"a 1 2 3\" 1.5 2.5 3.5\n"
     "'Zn' \"\" 4.5 5.5 6.5\n",
     "Zn", 1, 0, 1},
    {"2\n# CELL(abcABC): 10 10 10 90 90 90 Step: 0 Bead: 0 positions{angstrom} "
     "cell{angstrom}\n" ROWS,
     "Zn", 1, 1, 1},
    {"2\n# CELL(abcABC): 10 10 10 90 90 90 Step: 0 Bead: 0 positions{atomic_unit} "
     "cell{atomic_unit}\n" ROWS,
     "Zn", BOHR, BOHR, 1},
    {"2\n# CELL{H}: 10 0 0 0 10 0 0 0 10 x_centroid{angstrom} cell{atomic_unit}\n" ROWS, "Zn", 1,
     BOHR, 1},
    {"2\nConf 1. Box X: 10.000 0.000 0.000 Y: 0.000 10.000 0.000 Z: 0.000 0.000 10.000\n" ROWS,
     "Zn", 1, 1, 1},
    {"2\n i =        0, time =        0.000, E =       -0.09\n" ROWS, "Zn", 1, 0, 1, "no_cell"},
    {BOX "ITEM: ATOMS id type xu yu z\n1 1 1.5 2.5 3.5\n2 2 4.5 5.5 6.5\n", "2", 1, 1, 1},
    {BOX "ITEM: ATOMS id type xs y zsu\n1 1 0.15 2.5 0.35\n2 2 0.45 5.5 0.65\n", "2", 1, 1, 1},
    {BOX "ITEM: ATOMS AtomID Type PosX pos_y Z\n2 2 4.5 5.5 6.5\n1 1 1.5 2.5 3.5\n", "2", 1, 1, 1},
    {"ITEM: UNITS\nnano\n" BOX "ITEM: ATOMS id x y z\n1 1.5 2.5 3.5\n2 4.5 5.5 6.5\n", "1", 10, 10,
     1},
    {"ITEM: UNITS\nelectron\n" BOX "ITEM: ATOMS id x y z\n1 1.5 2.5 3.5\n2 4.5 5.5 6.5\n", "1",
     BOHR, BOHR, 1},
    {VASP_HEAD "Cu Zn\n1 1\n\n" VASP_ROWS "\n" VASP_ROWS "\n" VASP_ROWS, "Zn", 1, 1, 3},
    {VASP_HEAD "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca\nCu Zn\n"
               "0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1\n0 1\nDirect configuration= 1\n" VASP_ROWS
               "Direct configuration= 2\n" VASP_ROWS,
     "Zn", 1, 1, 2},
    {VASP_HEAD "Cu Zn\n1 1\nDirect\n" VASP_ROWS "Lattice velocities and vectors\n1\n"
               "1E-3 0 0\n0 1E-3 0\n0 0 1E-3\n10 0 0\n0 10 0\n0 0 10\n \n1E-2 0 0\n0 1E-2 0\n\n"
               "1\n1.0\n0.1E+01 0 0 0\n" VASP_ROWS VASP_ROWS,
     "Zn", 1, 1, 1},
    {"MODEL        1\n" PDB_ATOMS "ENDMDL\n" CRYST1 "END\n", "Zn", 1, 1, 1},
    {"TITLE   cell{atomic_unit} positions{atomic_unit} Step: 0\n" CRYST1 PDB_ATOMS "END\n", "Zn",
     BOHR, BOHR, 1}};

START_TEST(gives_the_true_positions_and_cell) {
    const struct dialect *file = &dialects[_i];
    struct reading *reading = read_text(file->text);
    assert_whole(reading, file->frames);
    ck_assert_uint_eq(reading->warnings.count, file->warning != NULL);
    ck_assert(!file->warning || has_warning(reading, file->warning));
    for (size_t f = 0; f < file->frames; f++) {
        const struct frame *frame = &reading->frames[f];
        ck_assert_str_eq(type_of(reading, f, 1), file->second_type);
        ck_assert_int_eq(frame->cell.periodic, file->cell_unit > 0 ? AXES_ALL : AXES_NONE);
        for (int c = 0; c < 3; c++) {
            ck_assert_double_eq_tol(frame->position[c][0], (1.5 + c) * file->unit, 1e-8);
            ck_assert_double_eq_tol(frame->position[c][1], (4.5 + c) * file->unit, 1e-8);
            ck_assert_double_eq_tol(frame->cell.vector[c][c], 10 * file->cell_unit, 1e-8);
        }
    }
}
END_TEST

START_TEST(whole_numbers_on_a_lattice_are_positions) {
    struct reading *reading =
        read_text("4\n\n1 0 0 0 0.5\n1 1 0 0 0.5\n1 0 1 0 0.5\n1 1 1 0 0.5\n");
    assert_whole(reading, 1);
    assert_position(reading->frames, 3, 1, 1, 0);
}
END_TEST

START_TEST(ipi_matrix_has_its_vectors_in_columns) {
    struct reading *reading = read_text("2\n# CELL(H): 10 1 2 0 11 3 0 0 12\n" ROWS);
    assert_cell(reading->frames, (double[]){10, 0, 0, 1, 11, 0, 2, 3, 12}, AXES_ALL);
}
END_TEST

static const struct {
    const char *text;
    int64_t line;
    const char *detail;
} refused[] = {
    {"2\n# CELL(abcABC): 10 10 10 90 90 90 velocities{atomic_unit}\n" ROWS, 2, "not positions"},
    {"2\n# CELL(abcABC): 10 10 10 90 90 90 positions{furlong}\n" ROWS, 2, "furlong"},
    {"2\n# CELL(abcABC): 10 10 Step: 0\n" ROWS, 2, "6 numbers"},
    {BOX "ITEM: ATOMS id type a b c\n1 1 1.5 2.5 3.5\n2 2 4.5 5.5 6.5\n", 9, "no positions"},
    {"ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS xy xz yz pp pp pp\n0 11 0\n"
     "0 10 1\n0 10 0\nITEM: ATOMS xu yu z\n1 1 1\n",
     9, "tilted"}};

START_TEST(what_gives_no_true_position_is_refused) {
    assert_fault(read_text(refused[_i].text), FAULT_MALFORMED_TRAJECTORY, 0, refused[_i].line,
                 refused[_i].detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, gives_the_true_positions_and_cell, 0, COUNT_OF(dialects));
    tcase_add_test(tests, whole_numbers_on_a_lattice_are_positions);
    tcase_add_test(tests, ipi_matrix_has_its_vectors_in_columns);
    tcase_add_loop_test(tests, what_gives_no_true_position_is_refused, 0, COUNT_OF(refused));
}
