/* Runs a list of analyses over frames that the caller hands it, in one pass. A run (run.h) feeds it
 * from a source for the daemon and the ranks, and libtrajd feeds it directly.
 *
 * It does once what the analyses ask for in their `needs`: it checks that the atoms stay the same,
 * numbers the species, unwraps, and keeps the cell lists. It saves and merges all of that beside
 * the analyses' own accumulators. Every call is made by the team's leader. */
#pragma once

#include "core/driver/analysis.h"
#include "core/geometry/flip.h"

enum { MAX_ANALYSES = 4 };

/* No analysis comes twice, and those that need tracks ask for the same boundary. Where there are
 * several, each reports, saves and spools under its own name. */
struct analysis_list {
    size_t count;
    struct {
        const struct analysis *analysis;
        const void *options; /* What they point to outlives the driver. */
    } items[MAX_ANALYSES];
};

/* Returns what any of them needs. */
struct needs analysis_list_needs(const struct analysis_list *list);

/* Whether to read the unwrapped positions of a file that has both kinds. */
bool analysis_list_prefers_unwrapped(const struct analysis_list *list,
                                     const struct read_options *read);

struct driver;

struct driver *driver_new(const struct analysis_list *list, struct fault *fault);
void driver_free(struct driver *driver);

/* A driver is planned and then started, or else it is loaded. Each call copies the context.
 * `frames` is the number expected, or -1. */
bool driver_plan(struct driver *driver, const struct analysis_context *context,
                 const struct frame *first, int64_t frames, struct plan *plan, struct fault *fault);
bool driver_start(struct driver *driver, const struct analysis_context *context,
                  const struct frame *first, const struct plan *plan, struct fault *fault);
bool driver_load(struct driver *driver, const struct analysis_context *context,
                 const struct saved *saved, struct fault *fault);

/* Adds at least one of the frames, and sets `taken`. It takes fewer than `count` to keep a call to
 * about half a second. After a failure the driver can only be freed. */
bool driver_add(struct driver *driver, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault);

/* Where the plan has several passes, this says that the same frames now come again. */
bool driver_next_pass(struct driver *driver, struct fault *fault);

/* Returns the headline number of the first analysis, or NaN while there is none. */
double driver_value(struct driver *driver);

/* Unless `final`, more frames may follow. */
bool driver_report(struct driver *driver, bool final, struct report *report, struct fault *fault);

bool driver_save(struct driver *driver, struct archive *archive, struct fault *fault);

/* Adds the frames of `later`, which can then only be freed. It refuses, with the reason, parts that
 * do not fit together. `adjoins` says that `later` was unwrapped on from this driver's last frame.
 */
bool driver_merge(struct driver *driver, struct driver *later, bool adjoins, struct fault *fault);

/* The rest is for ranks that each take a part of the frames. */

/* Drops all frames but keeps what the first one settled, and begins the spools again in `folder`.
 * With `guesses`, the next frame is made whole. Otherwise its images are counted from 0. */
bool driver_clear(struct driver *driver, int folder, bool guesses, struct fault *fault);

/* As driver_add, but the frames only lead up to those that count. The last may come again. */
bool driver_lead_in(struct driver *driver, const struct frame *frames, size_t count, size_t *taken,
                    struct fault *fault);

/* How a later part joins the frames so far. */
struct join {
    int64_t frames_left; /* So many must be added first, to finish a window. */
    /* The atoms' image counts depend on all earlier frames. A part that counts from 0 must add
     * those of the parts before it, once it has been led in to its first frame. */
    double *images;
    size_t image_count;
    struct flip flips; /* The cell made these during the lead-in, so earlier counts must too. */
};

struct join driver_join(struct driver *driver);

/* A part can guess the images of a particle by making it whole, and so needs no frames to lead up
 * to it. These say whether that is likely to work, and whether it has. */
bool driver_can_guess(const struct driver *driver);
bool driver_guessed_right(struct driver *driver, const struct driver *later);
