/* Matches rows to frames by counting both, where they share no steps or times. */
#include "core/thermo/matching.h"
#include "core/thermo/sample.h"

#include <inttypes.h>
#include <stdlib.h>

/* Frame i takes the row (i + 1) · stride, counted from 1, and those nearer to it than to the next
 * frame used. */
static void take_rows(struct matching *m, size_t first_row, size_t rows, int64_t stride) {
    const struct thermo_row *all = thermo_rows(m->thermo) + first_row;
    int64_t slice = m->count > 1 ? m->stamps[1].index - m->stamps[0].index : 1;
    int64_t reach = (slice > 0 ? slice : 1) * stride;
    for (size_t f = 0; f < m->count; f++) {
        int64_t centre = (m->stamps[f].index + 1) * stride - 1;
        if (centre >= (int64_t)rows) {
            continue;
        }
        int64_t low = f > 0 ? centre - reach / 2 : centre;
        int64_t high = f + 1 < m->count ? centre + reach / 2 : centre;
        struct row_mean mean = {0};
        for (int64_t r = low > 0 ? low : 0; r <= high && r < (int64_t)rows; r++) {
            row_mean_add(&mean, &all[r], 2 * llabs(r - centre) == reach ? 0.5 : 1);
        }
        struct thermo_sample sample = row_mean_of(&mean);
        m->temperature[f] = sample.temperature;
        m->energy[f] = sample.energy;
    }
}

/* Returns the only stretch that has a row for each frame, or NULL. */
static const struct log_stretch *stretch_of_length(const struct thermo *thermo, int64_t frames) {
    const struct log_stretch *found = NULL;
    size_t count = 0;
    for (size_t s = 0; s < thermo_stretch_count(thermo); s++) {
        if ((int64_t)thermo_stretches(thermo)[s].count == frames) {
            found = &thermo_stretches(thermo)[s];
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

bool match_one_for_one(struct matching *m, struct fault *fault) {
    const struct thermo *thermo = m->thermo;
    int64_t rows = (int64_t)thermo_row_count(thermo), frames = m->source_frames;
    int64_t least = frames >= 0 ? frames : last_index(m) + 1;
    int64_t few = least < 20 ? 0 : least < 200 ? 2 : least / 100;
    const struct log_stretch *stretch = stretch_of_length(thermo, frames);
    m->atoms = (stretch ? stretch : thermo_stretches(thermo))->atoms;
    if (stretch) {
        take_rows(m, stretch->first, stretch->count, 1);
    } else if (frames < 0 ? rows >= least - few : llabs(rows - frames) <= few) {
        take_rows(m, 0, (size_t)rows, 1);
        if (rows != least && m->final) {
            warn(m->warnings, BY_COUNT_WARNING,
                 "the %" PRId64
                 " rows of thermo are matched one for one, from the first, to %s%" PRId64
                 " frames; that is right only if a row was written with each frame",
                 rows, frames < 0 ? "at least " : "", least);
        }
    } else if (thermo->has_every_step && frames > 0 && rows / frames > 1 &&
               rows / (rows / frames) == frames) {
        take_rows(m, 0, (size_t)rows, rows / frames);
        warn(m->warnings, BY_COUNT_WARNING,
             "thermo has %" PRId64 " steps for %" PRId64
             " frames, so NBLOCK is taken to be %" PRId64,
             rows, frames, rows / frames);
    } else {
        return FAIL_THERMO(fault,
                           "thermo does not fit the trajectory: they share no real steps or times, "
                           "so rows must meet frames one for one, but there are %" PRId64
                           " rows and %s%" PRId64 " frames",
                           rows, frames < 0 ? "at least " : "", least);
    }
    return true;
}
