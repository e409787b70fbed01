/* Turns a sweep's rows of sums into results. Those that grow with the frames go to spools. Where a
 * job takes several passes, the rows of all but the last are carried on disk and added to the next
 * pass's. */
#pragma once

#include "core/analysis/lindemann/shells.h"
#include "core/analysis/lindemann/sweep.h"
#include "core/base/memory.h"

enum ledger_spool {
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
struct ledger {
    const struct layout *layout;
    const struct pair_set *pairs;
    int64_t pass;              /* each but the last ends with a preview */
    int64_t carried_rows_used; /* the next row of the pass before is this one */
    struct spool spools[SPOOLS];
    struct buffer pending[SPOOLS]; /* a sweep's rows, to be written at once */
    double *radii, *window_radii;  /* each atom's sum of distances from the centroid */
    double *spare_row;
    struct summary summary;
};

uint64_t ledger_memory(const struct layout *layout);

/* With `saved` it goes on from there; with NULL it begins empty. */
bool ledger_init(struct ledger *ledger, const struct layout *layout, const struct pair_set *pairs,
                 const struct analysis_context *context, const struct saved *saved,
                 struct fault *fault);
void ledger_free(struct ledger *ledger);

/* Takes the rows that the sweep has just left. A preview's rows of the series are written, but lie
 * beyond the spools' `rows` until their frames are folded for good. */
bool ledger_enter(struct ledger *ledger, const struct sweep *sweep, const struct stage *stage,
                  const struct schedule *schedule, struct fault *fault);

bool ledger_save(const struct ledger *ledger, struct archive *archive, struct fault *fault);

/* Begins again, with its spools in `folder`. */
bool ledger_forget(struct ledger *ledger, int folder, struct fault *fault);

/* Adds the windows and distances of later frames. */
bool ledger_merge(struct ledger *ledger, const struct ledger *later, struct fault *fault);
