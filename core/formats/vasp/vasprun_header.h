/* The elements that a vasprun.xml has before its first step. Each call takes a whole element. */
#pragma once

#include "core/formats/vasp/settings.h"

/* A zeroed struct has seen none. */
struct vasprun_header {
    struct vasp_settings settings;
    size_t atoms;
    size_t fixed; /* the coordinates that selective dynamics holds still */
};

/* Reads an <i>. One that is damaged is passed over, since VASP does not escape a run's title. */
void vasprun_read_setting(struct vasprun_header *header, struct span element);

/* Reads <atominfo>, and fills `groups` with a struct vasp_group for each species. */
bool vasprun_read_atoms(struct vasprun_header *header, struct span element, int64_t line,
                        struct buffer *groups, struct fault *fault);

/* Reads the <structure> named initialpos. */
bool vasprun_read_initial(struct vasprun_header *header, struct span element, int64_t line,
                          struct fault *fault);

/* The file has no temperature, so it is found from the ions' kinetic energy. */
double vasprun_temperature(const struct vasprun_header *header, double kinetic_energy);
