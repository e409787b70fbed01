/* What the daemon and the first rank tell each other, a line of JSON at a time, through the
 * launcher's standard input and output. The first line is the order. Each later one names a call in
 * "do": step, value, report or save. Every line is answered, and the end of input ends the job. */
#pragma once

#include "core/driver/run.h"

#include <jansson.h>

/* This flag makes trajd-mpi talk so. */
#define ATTENDED_FLAG "--attended"

/* This comes before each answer, to tell it from whatever else a launcher prints. */
#define ANSWER_MARK "trajd-mpi answers "

/* The first rank also writes a line with this mark about once a second, and every task one as it
 * starts. After the mark comes the number of a rank that has fallen silent, if one has. */
#define ALIVE_MARK "trajd-mpi is alive "

/* A rank that is silent this long is named as what the job is waiting for. */
enum { NOTABLE_SILENCE_SECONDS = 4 };

/* It takes the rank and the limit. */
#define HANG_MESSAGE                                                                               \
    "rank %d has shown no sign of life for %g s, so the ranks were ended; look at its node, or "   \
    "raise --hang-seconds, and resume the job"

struct answer {
    struct progress progress;
    bool has_accumulators;
    double value;       /* It is set where it was asked for. */
    json_t *result;     /* It is the result's tree, where that was asked for. */
    struct fault fault; /* It is FAULT_NONE if the call succeeded. */
};

/* It takes over the answer's result. */
json_t *answer_to_json(const struct answer *answer);

/* The caller releases its result. */
bool answer_from_json(struct answer *answer, json_t *json);

/* Adds the warnings of a list that result_list_warnings made. */
void warnings_add_json(struct warnings *warnings, const json_t *list);
