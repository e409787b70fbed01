/* What the commands that a LAMMPS log echoes say about the runs that follow them. A log may echo
 * none, or begin in the middle of a script, so all of it may be unknown. */
#pragma once

#include "core/formats/lammps/units.h"
#include "core/io/span.h"
#include "core/thermo/rows.h"

enum { MAX_OPEN_DUMPS = 32, MAX_TEMPERATURE_COMPUTES = 64, MAX_ID_BYTES = 64 };

struct open_dump {
    char id[MAX_ID_BYTES], name[MAX_DUMP_NAME_BYTES];
    int64_t every; /* It is 0 if the interval varies. */
    bool appends;
    bool has_run; /* It was open during the last run too. */
    size_t span;  /* One more than the number of its last dump_span, or 0 before its first run. */
};

enum normalising { NORM_BY_UNITS, NORM_YES, NORM_NO };

/* Zero is the state in which nothing is known. */
struct lammps_script {
    const struct lammps_units *units;
    bool from_the_top; /* The log began with the job, and no command can have gone unseen. */
    bool is_echoed;    /* The command that defines the box was seen. */
    bool has_ended;
    enum normalising norm;
    /* The reader clears these at each run. */
    bool was_reset, opened_dump, minimises;

    size_t dump_count, compute_count;
    struct open_dump dumps[MAX_OPEN_DUMPS];
    char temperature_computes[MAX_TEMPERATURE_COMPUTES][MAX_ID_BYTES];
};

/* Takes note of a line from between the runs. Lines that are no such command change nothing. */
void lammps_script_read(struct lammps_script *script, struct span line);

/* Whether a column, such as c_hot, is that of a compute that was defined as a temperature. */
bool lammps_script_is_temperature(const struct lammps_script *script, struct span column);

/* Records that the open dumps were written during a run from the step `first` to the last row. */
bool lammps_script_add_spans(struct lammps_script *script, struct thermo *thermo, double first,
                             struct fault *fault);

/* Returns the number of frames that the span has before this step. */
int64_t dump_span_frames_before(const struct dump_span *span, double step);
