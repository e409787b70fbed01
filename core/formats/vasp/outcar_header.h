/* The lines that an OUTCAR has before its first step: the version, the species and the settings. */
#pragma once

#include "core/formats/vasp/settings.h"

/* A zeroed struct has seen no line. The groups of atoms are in a buffer beside it. */
struct outcar_header {
    struct vasp_settings settings;
    size_t atoms;             /* NIONS; 0 if it is not known */
    size_t counted, sum;      /* the groups that have a count, and the sum of those */
    size_t starred;           /* the last group, from 1, whose count overflowed its field */
    bool counts_may_continue; /* on the next line */
};

/* Whether the line, with no spaces before it, is the first of a run. */
bool outcar_begins_run(struct span line);

bool outcar_header_note(struct outcar_header *header, struct buffer *groups, struct span line,
                        struct fault *fault);

/* Checks that the counts add up, and leaves in `groups` only those that have one. */
bool outcar_header_finish(struct outcar_header *header, struct buffer *groups, int64_t line,
                          struct fault *fault);
