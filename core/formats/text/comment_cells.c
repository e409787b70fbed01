#include "core/formats/text/comment_cells.h"

static bool read_unit(struct span name, int64_t line, double *angstroms, struct fault *fault) {
    bool is_default = span_size(name) == 0 || span_is(name, "automatic");
    *angstroms = is_default ? ANGSTROMS_PER_BOHR : length_unit_in_angstroms(name);
    return *angstroms > 0 ||
           FAIL_MALFORMED(fault, line,
                          "'%.*s' is no unit of length that trajd knows; have i-PI "
                          "write angstrom or atomic_unit",
                          SPAN_EXCERPT(name));
}

bool read_ipi_units(struct span text, int64_t line, struct length_units *units,
                    struct fault *fault) {
    *units = (struct length_units){0};
    for (struct span word; span_size(word = span_take_word(&text)) > 0;) {
        struct span name = span_take_until(&word, '{');
        if (span_size(word) == 0 || word.end[-1] != '}') {
            continue;
        }
        word.end--;
        if (span_is_among(name, "velocities momenta forces v_centroid p_centroid f_centroid")) {
            return FAIL_MALFORMED(fault, line, "this i-PI file holds %.*s, not positions",
                                  SPAN_EXCERPT(name));
        }
        double *factor = span_is(name, "cell") ? &units->cell : &units->positions;
        if (span_is_among(name, "cell positions x_centroid") &&
            !read_unit(word, line, factor, fault)) {
            return false;
        }
    }
    /* What i-PI does not name is in its own unit. A file that names nothing stays as it is. */
    double unnamed = units->positions > 0 || units->cell > 0 ? ANGSTROMS_PER_BOHR : 1;
    units->positions = units->positions > 0 ? units->positions : unnamed;
    units->cell = units->cell > 0 ? units->cell : unnamed;
    return true;
}

/* i-PI writes "CELL(abcABC):" before lengths and angles, "CELL(H):" before a matrix whose columns
 * are the vectors, and "CELL(GENH):" before one whose rows are. The brackets may be of any kind. */
static bool read_ipi_cell(struct span kind, struct span rest, int64_t line, struct cell *cell,
                          struct fault *fault) {
    size_t count = span_is(kind, "abcABC") ? 6 : 9;
    double written[9], rows[9];
    struct span text = span_trim(rest);
    if (take_numbers(&rest, written, count) < count) {
        return FAIL_MALFORMED(fault, line, "expected %zu numbers for i-PI's cell, found '%.*s'",
                              count, SPAN_EXCERPT(text));
    }
    if (count == 6) {
        return read_cell_parameters(written, written + 3, line, cell, fault);
    }
    for (int k = 0; k < 9; k++) {
        rows[k] = written[span_is(kind, "H") ? k % 3 * 3 + k / 3 : k];
    }
    return cell_from_numbers(cell, rows, 9);
}

/* cpptraj writes "Box X: ax ay az Y: bx by bz Z: cx cy cz". */
static bool read_cpptraj_cell(struct span rest, int64_t line, struct cell *cell,
                              struct fault *fault) {
    struct span text = span_trim(rest);
    double rows[9];
    return (take_numbers(&rest, rows, 3) == 3 && span_take_words(&rest, "Y:") &&
            take_numbers(&rest, rows + 3, 3) == 3 && span_take_words(&rest, "Z:") &&
            take_numbers(&rest, rows + 6, 3) == 3 && cell_from_numbers(cell, rows, 9)) ||
           FAIL_MALFORMED(fault, line, "expected three vectors for cpptraj's box, found '%.*s'",
                          SPAN_EXCERPT(text));
}

bool read_comment_cell(struct span comment, int64_t line, struct cell *cell,
                       struct length_units *units, struct fault *fault) {
    for (struct span rest = comment, word; span_size(word = span_take_word(&rest)) > 0;) {
        if (span_starts_with(word, "CELL") && span_size(word) > strlen("CELL():") &&
            word.end[-1] == ':') {
            struct span kind = {word.begin + strlen("CELL("), word.end - strlen("):")};
            if (span_is(kind, "abcABC") || span_is(kind, "H") || span_is(kind, "GENH")) {
                return read_ipi_cell(kind, rest, line, cell, fault) &&
                       read_ipi_units(rest, line, units, fault);
            }
        } else if (span_is(word, "Conf")) {
            span_take_word(&rest);
            return !span_take_words(&rest, "Box X:") || read_cpptraj_cell(rest, line, cell, fault);
        }
    }
    return true;
}
