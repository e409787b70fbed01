/* Shorthands for the library's tests. */
#pragma once

#include "tests/support/suite.h"

#include <trajd/trajd.h>

#define FRAME(...) (&(trajd_frame){sizeof(trajd_frame), __VA_ARGS__})

static inline trajd_result *result_of(trajd_analysis *analysis) {
    trajd_result *result;
    int status = trajd_report(analysis, &result);
    ck_assert_msg(status == TRAJD_OK, "%s", trajd_message(analysis));
    return result;
}

/* Frees the analysis. */
static inline trajd_result *finish(trajd_analysis *analysis) {
    trajd_result *result = result_of(analysis);
    trajd_free(analysis);
    return result;
}

static inline const double *array_of(const trajd_result *result, const char *key, size_t rows,
                                     size_t columns) {
    size_t shape[2];
    const double *values = trajd_result_array(result, key, &shape[0], &shape[1]);
    ck_assert_msg(values && shape[0] == rows && shape[1] == columns, "%s is %zu by %zu", key,
                  shape[0], shape[1]);
    return values;
}

/* Two atoms on a line. */
static inline int add_pair(trajd_analysis *analysis, double distance) {
    return trajd_add_frame(analysis, FRAME(2, (double[]){0, 0, 0, distance, 0, 0}));
}
