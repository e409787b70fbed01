/* What the readers make of a file: its rows, grouped into stretches in which the steps rise. */
#pragma once

#include "core/base/memory.h"
#include "core/thermo/thermo.h"

enum { MAX_STRETCHES = 4096, MAX_DUMP_NAME_BYTES = 128 };

/* A frame finds its rows by its step or its time. */
enum thermo_key { BY_STEP, BY_TIME, THERMO_KEYS };

/* What a row lacks is NaN. */
struct thermo_row {
    double key[THERMO_KEYS];
    double temperature, energy;
};

/* A new stretch begins wherever the steps go back, or a LAMMPS log resets them. */
struct log_stretch {
    size_t first, count; /* These count rows. A stretch has at least one. */
    int64_t line;
    int64_t atoms;   /* It is 0 if the log does not say. */
    bool resumes;    /* It carries on the stretch before it, as a restart from a checkpoint does. */
    bool is_closed;  /* The log says that its last run ended. */
    bool is_cut_off; /* The log breaks off within its last run. */
};

/* The steps of one stretch during which, by its echoed commands, LAMMPS was writing a dump. */
struct dump_span {
    size_t stretch;
    double first, last;
    int64_t every;         /* It is 0 if the interval varies. */
    int64_t frames_before; /* The frames that earlier spans put in the same file. */
    bool is_overwritten;
    char name[MAX_DUMP_NAME_BYTES];
};

struct thermo {
    const char *format;
    struct buffer rows, stretches, dumps; /* These are arrays of the three structs above. */
    struct buffer run_starts; /* The first step of each of a LAMMPS log's runs, as doubles. */
    struct thermo_facts facts;
    bool has_key[THERMO_KEYS]; /* Every row has it, and it rises within each stretch. */
    bool time_in_ps;           /* If false, the unit of time is unknown. */
    bool steps_are_frames;     /* The steps come from a column that numbers the frames. */
    bool shows_all_dumps; /* It echoes its script from the top, so no dump can have gone unseen. */
    bool ends_before_run; /* It breaks off after a reset or a dump command, before the next row. */
    bool has_every_step;  /* The program writes a row at each step, but not always a frame. */
};

static inline size_t thermo_row_count(const struct thermo *thermo) {
    return thermo->rows.size / sizeof(struct thermo_row);
}

static inline size_t thermo_stretch_count(const struct thermo *thermo) {
    return thermo->stretches.size / sizeof(struct log_stretch);
}

static inline size_t thermo_dump_count(const struct thermo *thermo) {
    return thermo->dumps.size / sizeof(struct dump_span);
}

static inline struct thermo_row *thermo_rows(const struct thermo *thermo) {
    return (void *)thermo->rows.data;
}

static inline struct log_stretch *thermo_stretches(const struct thermo *thermo) {
    return (void *)thermo->stretches.data;
}

static inline struct dump_span *thermo_dumps(const struct thermo *thermo) {
    return (void *)thermo->dumps.data;
}

static inline double stretch_first(const struct thermo *thermo, size_t stretch,
                                   enum thermo_key key) {
    return thermo_rows(thermo)[thermo_stretches(thermo)[stretch].first].key[key];
}

static inline double stretch_last(const struct thermo *thermo, size_t stretch,
                                  enum thermo_key key) {
    const struct log_stretch *own = &thermo_stretches(thermo)[stretch];
    return thermo_rows(thermo)[own->first + own->count - 1].key[key];
}

/* What the reader knows of how a row follows the one before it. */
struct row_place {
    int64_t line;
    bool after_reset; /* The steps were set anew. */
    bool replaces;    /* If it repeats the step of the row before, its values are preferred. */
};

/* Adds a row, or merges it with the last one if it has the same step. */
bool thermo_add_row(struct thermo *thermo, struct thermo_row row, struct row_place place,
                    struct fault *fault);

/* Call this before adding rows in these units. It fails if earlier rows are in others. */
bool thermo_set_units(struct thermo *thermo, struct thermo_facts units, bool time_in_ps,
                      int64_t line, struct fault *fault);

/* Call this after the last row. It sets `has_key`, and which values there are. */
void thermo_finish_rows(struct thermo *thermo);

#define FAIL_THERMO(fault, ...)                                                                    \
    FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "thermo", __VA_ARGS__)
#define FAIL_THERMO_LINE(fault, line, ...)                                                         \
    (fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, "thermo", line, __VA_ARGS__), false)
