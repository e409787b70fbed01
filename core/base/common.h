/* The arithmetic on sizes, the order of numbers and the clock that every module uses. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <time.h>

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static inline size_t min_size(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline int64_t min_signed(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static inline size_t max_size(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t divide_up(size_t value, size_t divisor) {
    return value / divisor + (value % divisor != 0);
}

static inline size_t round_up(size_t value, size_t multiple) {
    return divide_up(value, multiple) * multiple;
}

/* Draws each sample from its own stretch of the items, at a place that is in step with no lattice.
 */
static inline size_t spread_sample(size_t sample, size_t samples, size_t items) {
    size_t first = sample * items / samples, end = (sample + 1) * items / samples;
    double turns = 0.618034 * (double)sample;
    return first + (size_t)((turns - (double)(size_t)turns) * (double)(end - first));
}

/* For qsort. It orders anything that begins with a double. */
static inline int compare_doubles(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static inline double monotonic_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
