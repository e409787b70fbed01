/* Turns a moments's rows of sums into results. Those that grow with the frames go to spools. Where
 * a job takes several passes, the rows of all but the last are carried on disk and added to the
 * next pass's. */
#pragma once

#include "core/analysis/lindemann/moments.h"
#include "core/analysis/lindemann/shells.h"
#include "core/base/memory.h"

enum averages_spool {
    SPOOL_SERIES_FRAMES,
    SPOOL_PER_FRAME,
    SPOOL_PER_ATOM_PER_FRAME,
    SPOOL_WINDOW_INDEX,
    SPOOL_WINDOW_SHELLS,
    SPOOL_WINDOW_SHELL_RADIUS,
    SPOOL_WINDOW_SHELL_ATOMS,
    SPOOL_CARRIED,
    SPOOLS
};

/* Over all frames added, as of the last preview. */
struct summary {
    int64_t frames; /* 0 once it is out of date */
    double index;
    double *per_atom;
    double coincident_pairs;
    struct shell_profile shells;
};

/* Zero can be freed. */
struct averages {
    const struct layout *layout;
    const struct pair_set *pairs;
    int64_t pass;              /* each but the last ends with a preview */
    int64_t carried_rows_used; /* the next row of the pass before is this one */
    struct spool spools[SPOOLS];
    struct buffer pending[SPOOLS]; /* a moments's rows, to be written at once */
    double *radii, *window_radii;  /* each atom's sum of distances from the centroid */
    double *spare_row;
    struct summary summary;
};

uint64_t averages_memory(const struct layout *layout);

/* With `saved` it goes on from there; with NULL it begins empty. */
bool averages_init(struct averages *averages, const struct layout *layout,
                   const struct pair_set *pairs, const struct analysis_context *context,
                   const struct saved *saved, struct fault *fault);
void averages_free(struct averages *averages);

/* Takes the rows that the moments has just left. A preview's rows of the series are written, but
 * lie beyond the spools' `rows` until their frames are folded for good. */
bool averages_enter(struct averages *averages, const struct moments *moments,
                    const struct backlog *backlog, const struct segment_list *list,
                    struct fault *fault);

bool averages_save(const struct averages *averages, struct archive *archive, struct fault *fault);

/* Begins again, with its spools in `folder`. */
bool averages_clear(struct averages *averages, int folder, struct fault *fault);

/* Adds the windows and distances of later frames. */
bool averages_merge(struct averages *averages, const struct averages *later, struct fault *fault);
