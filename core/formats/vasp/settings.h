/* What OUTCAR and vasprun.xml both say of a run before its first step. */
#pragma once

#include "core/formats/format.h"

/* A zeroed struct has seen no setting. */
struct vasp_settings {
    int version; /* 60403 for 6.4.3 */
    double potim, pstress, ibrion, mdalgo, ml_outblock;
    bool has_ibrion, is_learned, only_predicts;
};

/* Takes in one of the INCAR's tags, or passes over it if it is not needed. */
void vasp_note_setting(struct vasp_settings *settings, struct span name, struct span value);

/* Takes in a version such as "6.4.3" or "5.4.4.18Apr17". */
void vasp_note_version(struct vasp_settings *settings, struct span version);

static inline bool vasp_is_dynamics(const struct vasp_settings *settings) {
    return settings->has_ibrion && settings->ibrion == 0;
}

/* Returns the picoseconds from the first step of dynamics that the file reports to the one at this
 * index, or NaN if they are unknown. */
double vasp_step_time(const struct vasp_settings *settings, int64_t index);

/* Atoms of one species that follow each other. */
struct vasp_group {
    size_t atoms;
    char name[8];
};

static inline struct vasp_group *vasp_group_at(const struct buffer *groups, size_t index) {
    return (struct vasp_group *)(void *)groups->data + index;
}

/* Finds the element in the title of a potential, such as "PAW_PBE Zr_sv 04Jan2005". The name stays
 * as it is if there is none. */
void vasp_name_group(struct vasp_group *group, struct span potential);

/* Gives the atoms their types. The groups must count as many as the frame has. */
bool vasp_read_types(const struct vasp_group *groups, struct type_table *types, struct frame *frame,
                     struct fault *fault);
