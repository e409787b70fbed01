/* Turns the rows of sums that moments_run leaves into results. Results that grow with the frames go
 * to spools. Where a job takes several passes, each pass but the last stores its rows on disk, and
 * the next pass adds them to its own. */
#pragma once

#include "core/analysis/lindemann/moments.h"
#include "core/analysis/lindemann/shells.h"
#include "core/base/memory.h"

enum averages_spool {
    SPOOL_SERIES_FRAMES,
    SPOOL_PER_FRAME,
    SPOOL_PER_ATOM_PER_FRAME,
    SPOOL_WINDOW_INDEX,
    SPOOL_WINDOW_PER_ATOM,
    SPOOL_WINDOW_SHELLS,
    SPOOL_WINDOW_SHELL_RADIUS,
    SPOOL_WINDOW_SHELL_ATOMS,
    SPOOL_CARRIED,
    SPOOLS
};

/* The results over all frames added, as the last preview found them. */
struct summary {
    int64_t frames; /* It is 0 once the summary is out of date. */
    double index;
    double *per_atom;
    double coincident_pairs;
    struct shell_profile shells;
};

/* One that is all zeros can be freed. */
struct averages {
    const struct layout *layout;
    const struct pair_set *pairs;
    int64_t pass;              /* Each pass but the last ends with a preview. */
    int64_t carried_rows_used; /* So many rows of the earlier passes have been read. */
    struct spool spools[SPOOLS];
    struct buffer pending[SPOOLS]; /* Rows gather here, to be written together. */
    double *radii, *window_radii;  /* They sum each atom's distances from the centroid. */
    double *spare_row;
    struct summary summary;
};

uint64_t averages_memory(const struct layout *layout);

/* The averages go on from `saved`, or begin empty if it is NULL. */
bool averages_init(struct averages *averages, const struct layout *layout,
                   const struct pair_set *pairs, const struct analysis_context *context,
                   const struct saved *saved, struct fault *fault);
void averages_free(struct averages *averages);

/* Takes the rows that moments_run has just left. A preview's rows of the series are written, but
 * lie beyond the spools' `rows` until their frames are folded for good. */
bool averages_enter(struct averages *averages, const struct moments *moments,
                    const struct backlog *backlog, const struct segment_list *list,
                    struct fault *fault);

bool averages_save(const struct averages *averages, struct archive *archive, struct fault *fault);

/* Empties the averages, and begins new spools in `folder`. */
bool averages_clear(struct averages *averages, int folder, struct fault *fault);

/* Adds the windows and distances of later frames. */
bool averages_merge(struct averages *averages, const struct averages *later, struct fault *fault);
