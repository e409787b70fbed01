/* Each atom's squared displacements, summed over the origins, in memory that grows with the
 * logarithm of the frames. Level s takes the frames that are multiples of 2^s, and keeps its last
 * 16. Level 0 has the lags 1 to 15, and each higher one the lags m 2^s for m = 8 to 15. This is the
 * order-n scheme of D. Dubbeldam et al., Mol. Simul. 35, 1084 (2009).
 *
 * Peers each hold a share of the atoms, and must all make the calls that read or save them. */
#pragma once

#include "core/driver/analysis.h"
#include "core/kernels/lags/kernels.h"

/* These reach beyond 10^15 frames. */
enum { MAX_LEVELS = 48, MAX_LAGS = LAG_SLOTS / 2 * (MAX_LEVELS + 1) };

struct lag_history {
    const struct analysis_context *context;
    size_t atoms, first_block, blocks;
    int64_t frames;
    size_t levels;
    struct lag_block *level[MAX_LEVELS];
    double *row; /* It has a number for each atom. */
};

/* Returns the bytes that all peers hold together after so many frames. */
uint64_t history_memory(size_t atoms, int64_t frames);

/* It begins empty, or with `saved` goes on from there. Free it also after a failure. */
bool history_open(struct lag_history *history, const struct analysis_context *context,
                  const struct saved *saved, struct fault *fault);
void history_free(struct lag_history *history);
void history_save(struct lag_history *history, struct archive *archive);

/* Returns the most frames that the next history_add takes. */
size_t history_room(const struct lag_history *history);

/* Adds a level if the next frames need one. */
bool history_make_room(struct lag_history *history, struct fault *fault);

/* The positions are as the tracker writes them, and each frame's drift is taken off. */
void history_add(struct lag_history *history, const double *positions, const double (*drift)[3],
                 size_t count);

/* Lists the lags that the frames so far reach, and returns how many there are. */
size_t history_lags(const struct lag_history *history, int64_t lags[MAX_LAGS]);

/* Returns each atom's mean over the origins of a listed lag. It holds until the next call. */
const double *history_means(struct lag_history *history, int64_t lag);

/* Writes the first frame, or the last, as [axis][atom]. */
void history_end(struct lag_history *history, bool last, double *positions);
