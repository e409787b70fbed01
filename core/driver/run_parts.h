/* These calls are for ranks that split the frames. They go through the source in rounds, in which
 * each takes a stretch of frames. The first rank takes the first stretch and then merges the
 * others' parts, so its accumulators always cover the source from the start, as those of any run
 * do. */
#pragma once

#include "core/driver/run.h"

/* These are indices in the source. The frames from `lead_in` up to `first` are read only to unwrap
 * the atoms and to compare timesteps. */
struct stretch {
    int64_t lead_in, first, end;
};

/* Returns the index in the source of the frame that follows those added. */
int64_t run_next_frame(const struct run *run);

/* Returns how many more frames there are, exactly or as the sizes so far suggest. */
int64_t run_frames_left(const struct run *run);

struct join run_join(struct run *run);

/* See driver_can_guess. All ranks set the same before a round begins. */
bool run_can_guess(struct run *run);
void run_set_guessing(struct run *run, bool guesses);

/* Empties the accumulators for a later part, whose spools go to `folder`. After a part that was
 * left out, the stretch may lie before that part. */
bool run_begin_part(struct run *run, int folder, struct stretch stretch, struct fault *fault);

/* Reads up to the stretch's first frame, or finishes the run if there is none. No frame beyond the
 * stretch is read until one is asked for. */
bool run_enter(struct run *run, struct stretch stretch, struct fault *fault);

/* Adds the part that follows this run's frames, unless it guessed the atoms' images wrong. */
bool run_merge_part(struct run *run, struct stored part, struct fault *fault);
