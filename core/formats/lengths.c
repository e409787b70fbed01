#include "core/formats/lengths.h"

#include "core/base/common.h"

double length_unit_in_angstroms(struct span name) {
    static const struct {
        const char *name;
        double angstroms;
    } units[] = {{"angstrom", 1},
                 {"nm", ANGSTROMS_PER_NM},
                 {"nanometer", ANGSTROMS_PER_NM},
                 {"nanometre", ANGSTROMS_PER_NM},
                 {"pm", 0.01},
                 {"picometer", 0.01},
                 {"picometre", 0.01},
                 {"bohr", ANGSTROMS_PER_BOHR},
                 {"atomic_unit", ANGSTROMS_PER_BOHR}};
    name = span_trim(name);
    name.end -= span_size(name) > 0 && (name.end[-1] | 0x20) == 's';
    for (size_t u = 0; u < COUNT_OF(units); u++) {
        if (span_is_in_any_case(name, units[u].name)) {
            return units[u].angstroms;
        }
    }
    return 0;
}

void frame_scale_lengths(struct frame *frame, double positions, double cell) {
    for (int axis = 0; axis < 3; axis++) {
        for (size_t atom = 0; positions != 1 && atom < frame->atoms; atom++) {
            frame->position[axis][atom] *= positions;
        }
        frame->cell.origin[axis] *= cell;
        for (int c = 0; c < 3; c++) {
            frame->cell.vector[axis][c] *= cell;
        }
    }
}
