/* Reads a log from text and matches it to frames, for the tests of core/thermo. */
#pragma once

#include "core/thermo/thermo.h"
#include "tests/support/suite.h"

#include <math.h>
#include <string.h>

#define LOGS SOURCE_ROOT "/tests/data/logs/"

enum { MAX_TEST_FRAMES = 400 };

/* Frames at evenly spaced steps or times, in one file. */
struct test_leg {
    double first, spacing;
    size_t count, file;
};

struct match_trial {
    const char *log;
    struct test_leg legs[4];
    enum { WITH_STEPS, WITH_TIMES, WITH_NEITHER } stamps;
    int64_t start, step; /* The slice that gave the frames. A step of 0 stands for 1. */
    bool is_stopped;     /* The source has more frames, and their number is unknown. */
    bool is_growing;
    size_t zeros; /* The log's last bytes are this many zeros, of which its terminator is one. */
};

struct match_outcome {
    bool ok;
    double temperature[MAX_TEST_FRAMES], energy[MAX_TEST_FRAMES];
    struct thermo_facts facts;
    const char *format;
    char warnings[4000]; /* It has a line "code: message" for each. */
    struct fault fault;
};

struct match_outcome try_match(struct match_trial trial);

/* The match must succeed. */
#define MATCH(...) must_match((struct match_trial){__VA_ARGS__})
struct match_outcome must_match(struct match_trial trial);

/* Reading or matching must be refused, blaming `thermo`, with this in the detail. */
#define REFUSED(mention, ...) must_refuse(mention, (struct match_trial){__VA_ARGS__})
void must_refuse(const char *mention, struct match_trial trial);

/* The first values must be these, to six digits. NaN matches NaN. */
#define ASSERT_VALUES(values, ...)                                                                 \
    assert_values(values, (double[]){__VA_ARGS__}, sizeof((double[]){__VA_ARGS__}) / sizeof(double))
void assert_values(const double *values, const double *expected, size_t count);

/* These return text that lasts until the test has asked for 64 more. */
const char *joined(const char *const *texts);
#define JOIN(...) joined((const char *const[]){__VA_ARGS__, NULL})

/* Rows of a step, a temperature of `base` plus the step, and an energy of minus that. */
const char *ramp_rows(int first, int every, int last, int base);

/* Such rows as a whole run of a LAMMPS log. */
const char *ramp_run(int first, int every, int last, int base);
