/* Reads the temperatures and energies that a simulation logged, and matches them to frames.
 * docs/thermo.md lists the files and the rules. Every fault names the parameter `thermo`. */
#pragma once

#include "core/base/warnings.h"
#include "core/io/stream.h"

struct thermo;

/* Reads all parts of the source, as long as they are now. They may be compressed, and their format
 * is found from their content. A file that has no row yet is no fault here, since it may grow. */
struct thermo *thermo_read(const struct source *source, uint64_t max_memory,
                           struct warnings *warnings, struct fault *fault);
void thermo_free(struct thermo *thermo);

/* Returns the kind of file, such as "lammps-log", as a constant. It is NULL if too little is there
 * to tell. */
const char *thermo_format(const struct thermo *thermo);

/* Gives the first step of each run of a LAMMPS log, and returns how many there are. */
size_t thermo_run_starts(const struct thermo *thermo, const double **steps);

#define NO_TIMESTEP INT64_MIN

struct frame_stamp {
    int64_t index;    /* The frame's number in the source. */
    int64_t timestep; /* It is NO_TIMESTEP if the frame has none. */
    double time;      /* It is in ps, or NaN. */
    size_t file;      /* Which file of a `*` set the frame came from. */
};

struct thermo_facts {
    bool has_temperature, has_energy;
    bool energy_is_per_atom;
    bool in_electronvolts, in_kelvin; /* If false, the numbers are as the file has them. */
    int64_t atoms;                    /* The number that the log states, or 0. */
};

/* Gives each of `count` frames a temperature and a potential energy, or NaN where the file has
 * none. The stamps are all frames used so far, in order. `source_frames` counts the frames of the
 * whole source, whatever the slice, and is -1 if that is not known exactly.
 *
 * If `final`, a file that does not fit the frames is an impossible_request fault. Otherwise both
 * may still grow, so frames that cannot be placed get NaN. A call withdraws the warnings of the
 * calls before it. */
bool thermo_match(const struct thermo *thermo, const struct frame_stamp *stamps, size_t count,
                  int64_t source_frames, bool final, double *temperature, double *energy,
                  struct thermo_facts *facts, struct warnings *warnings, struct fault *fault);

/* Warns if the log states another number of atoms than the `atoms` that are analysed. */
void thermo_check_atoms(const struct thermo_facts *facts, size_t atoms, struct warnings *warnings);
