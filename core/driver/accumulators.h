/* What the frames of a frame method add up to. There is one accumulator for each sum, and one for
 * each output that is asked for and has a reduction. */
#pragma once

#include "core/base/storage.h"
#include "core/driver/frame_method.h"

/* A frame method has at most so many outputs. */
enum { MAX_OUTPUTS = 64 };

/* How often each count occurred. One that is all zeros is empty. */
struct histogram {
    _Alignas(CACHE_LINE) struct storage counts;
    size_t length;
};

bool histogram_lengthen(struct histogram *histogram, size_t length, struct fault *fault);

struct accumulator {
    const struct output *output; /* It is NULL for a sum. */
    enum reduction reduction;
    struct sum shape; /* Its element is that of a frame's values. */
    size_t length;    /* How many values a frame has, with the species so far. */

    struct storage values; /* Those of the group's frames, one frame after another. */
    struct storage totals; /* Sums, or the counts of each category, or a series' latest row. */
    struct storage frames; /* For a mean: how many frames gave each value. */
    struct spool spool;
    struct histogram *histograms; /* One for each worker. The first also holds the totals. */
};

/* One that is all zeros can be freed. */
struct accumulators {
    const struct analysis_context *context;
    size_t atoms; /* The number in the first frame. */
    int64_t frames;

    size_t count;
    struct accumulator list[MAX_SUMS + MAX_OUTPUTS]; /* The sums come first. */
    struct accumulator *of_output[MAX_OUTPUTS];      /* NULL where an output has none. */
};

/* Lists the accumulators for frames with so many atoms, and allocates nothing. */
void accumulators_list(struct accumulators *accumulators, const struct analysis_context *context,
                       size_t atoms);

/* These return the bytes of all values of one frame, of its series alone, and of the totals. */
size_t accumulators_frame_bytes(const struct accumulators *accumulators);
size_t accumulators_series_bytes(const struct accumulators *accumulators);
size_t accumulators_total_bytes(const struct accumulators *accumulators);

/* Once they are listed, they begin empty, or with `saved` go on from there. */
bool accumulators_open(struct accumulators *accumulators, const struct saved *saved,
                       struct fault *fault);
void accumulators_free(struct accumulators *accumulators);

/* Extends the totals to the species so far, and zeroes the values of a group of so many frames. */
bool accumulators_prepare(struct accumulators *accumulators, size_t frames, struct fault *fault);

/* Adds the values of the group's frames, in their order. */
bool accumulators_reduce(struct accumulators *accumulators, size_t frames, struct fault *fault);

bool accumulators_save(const struct accumulators *accumulators, struct archive *archive,
                       struct fault *fault);
bool accumulators_clear(struct accumulators *accumulators, struct fault *fault);

/* The context's species already include those of `later`. */
bool accumulators_merge(struct accumulators *accumulators, struct accumulators *later,
                        struct fault *fault);

/* Reports each output that has a reduction. */
bool accumulators_report(const struct accumulators *accumulators, struct report *report,
                         struct fault *fault);

/* The rest is for a frame method's `value` and `finish`. */

static inline const void *accumulators_sum(const struct accumulators *accumulators, size_t sum) {
    return accumulators->list[sum].totals.data;
}

static inline const struct histogram *
accumulators_histogram(const struct accumulators *accumulators, size_t output) {
    return accumulators->of_output[output]->histograms;
}

/* Returns one value of an output that is a mean, or NaN if no frame gave it. */
double accumulator_mean(const struct accumulators *accumulators, const struct accumulator *mean,
                        size_t place);
