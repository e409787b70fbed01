#include "core/formats/format.h"

#include <inttypes.h>
#include <stdio.h>

extern const struct format ase_traj_format, dcd_format, dlpoly_format, gro_format, gsd_format,
    lammps_binary_format, lammps_data_format, lammps_dump_format, netcdf_format, outcar_format,
    pdb_format, trr_format, vasprun_format, xdatcar_format, xtc_format, xyz_format;

/* Formats with a magic number come first. GRO precedes XYZ, since a GRO file with no title would
 * pass for XYZ. */
static const struct format *const formats[] = {
    &dcd_format,     &xtc_format,      &trr_format,           &netcdf_format,
    &gsd_format,     &ase_traj_format, &lammps_binary_format, &lammps_dump_format,
    &vasprun_format, &outcar_format,   &dlpoly_format,        &gro_format,
    &xyz_format,     &xdatcar_format,  &pdb_format,           &lammps_data_format};
enum { FORMATS = sizeof formats / sizeof(void *) };

const struct format *format_at(size_t index) {
    return index < FORMATS ? formats[index] : NULL;
}

const struct format *format_named(const char *name) {
    for (size_t f = 0; f < FORMATS; f++) {
        struct span aliases = span_of(formats[f]->aliases);
        for (struct span word = span_of(formats[f]->name); span_size(word) > 0;
             word = span_take_word(&aliases)) {
            if (span_is_in_any_case(word, name)) {
                return formats[f];
            }
        }
    }
    return NULL;
}

struct format_names format_list_names(void) {
    struct format_names names;
    size_t used = 0;
    for (size_t f = 0; f < FORMATS && used < sizeof names.text; f++) {
        used += (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%s", f ? ", " : "",
                                 formats[f]->name);
    }
    return names;
}

bool check_atom_count(uint64_t atoms, int64_t line, struct fault *fault) {
    return atoms <= MAX_ATOMS ||
           FAIL_MALFORMED(fault, line, "%" PRIu64 " atoms are over the limit of %d a frame", atoms,
                          MAX_ATOMS);
}

bool read_cell_parameters(const double lengths[3], const double angles[3], int64_t line,
                          struct cell *cell, struct fault *fault) {
    double used[3];
    for (int k = 0; k < 3; k++) {
        used[k] = lengths[(k + 1) % 3] == 0 || lengths[(k + 2) % 3] == 0 ? 90 : angles[k];
    }
    return cell_from_angles(cell, lengths, used) ||
           FAIL_MALFORMED(fault, line, "the lengths %g, %g, %g and angles %g, %g, %g form no cell",
                          lengths[0], lengths[1], lengths[2], angles[0], angles[1], angles[2]);
}

bool format_choose(const char *name, const struct format **format, struct fault *fault) {
    *format = name ? format_named(name) : NULL;
    return *format || !name ||
           FAIL_INVALID(fault, "format", "format must be one of %s, not '%.40s'",
                        format_list_names().text, name);
}

void warn_of_lost_frame(struct warnings *warnings) {
    warn(warnings, "truncated_frame",
         "the file holds part of a frame before a whole one, as a run that was killed and then "
         "appended to leaves it; that frame is left out");
}
