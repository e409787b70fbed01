#include "core/formats/lammps/units.h"

#include "core/base/common.h"
#include "core/formats/lengths.h"
#include "core/thermo/columns.h"

static const struct lammps_units styles[] = {{"lj", 0, 0},
                                             {"metal", 1, 1},
                                             {"real", EV_PER_KCAL_MOL, 1e-3},
                                             {"si", EV_PER_JOULE, 1e12},
                                             {"cgs", 1e-7 * EV_PER_JOULE, 1e12},
                                             {"electron", EV_PER_HARTREE, 1e-3, ANGSTROMS_PER_BOHR},
                                             {"micro", 1e-15 * EV_PER_JOULE, 1e6},
                                             {"nano", 1e-21 * EV_PER_JOULE, 1e3, ANGSTROMS_PER_NM}};

const struct lammps_units *lammps_units_named(struct span name) {
    for (size_t s = 0; s < COUNT_OF(styles); s++) {
        if (span_is(name, styles[s].name)) {
            return &styles[s];
        }
    }
    return NULL;
}
