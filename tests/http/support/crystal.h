/* Trajectories to keep the daemon busy: a two-element crystal that shakes, and drifts through the
 * walls of its cell. */
#pragma once

#include "tests/http/support/call.h"

/* Frames `first` to `end` - 1, of edge³ atoms, as extended XYZ. They last as long as the test. */
const char *crystal(int edge, int first, int end);

/* For each analysis, parameters that fill all of its accumulators: as a query and as JSON members.
 */
enum { ANALYSES = 4 };
const char *analysis_route(int analysis, const char *more);
const char *analysis_job(int analysis, const char *more);

struct long_job {
    const char *json; /* to submit */
    json_t *result;   /* of an undisturbed run */
    int64_t frames;
};

/* Writes data/long.*, with frames enough that a job takes about this long or longer. */
struct long_job prepare_long_job(int analysis, double seconds);

/* Links STEM.2 to STEM.COUNT to the file STEM.1. */
void repeat_file(const char *stem, int count);

/* Writes data/slow.*, and returns a job on them that takes minutes. */
const char *prepare_slow_job(void);
