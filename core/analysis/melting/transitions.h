/* Finds the transitions of one set of atoms.
 *
 * A transition is a change of phase (phases.h, changes.h) that the atoms' motion bears out. It is
 * looked for in their order, and only where that shows nothing in the local index alone. */
#pragma once

#include "core/analysis/melting/phases.h"

enum signal { SIGNAL_SOLID, SIGNAL_LINDEMANN, SIGNAL_ENERGY, SIGNALS };

extern const char *const signal_names[];

/* Why a transition is uncertain. */
enum doubt_reason {
    DOUBT_NONE,
    DOUBT_DISAGREEMENT,
    DOUBT_GRADUAL,
    DOUBT_HOLDS,
    DOUBT_FLICKER,
    DOUBT_AT_END
};

struct transition {
    bool is_melting;
    double place, places[2]; /* Among the points of the curves. */
    double frame, frames[2];
    double temperature, temperatures[2]; /* They are NaN where there are none. */
    double latent_heat;                  /* It is positive in both directions, or NaN. */
    double index_before, index_after;
    bool shows[SIGNALS];
    enum doubt_reason doubt;
};

struct transitions {
    size_t count;
    struct transition items[MAX_POINTS_OF_CURVES];
    enum phase initial, final;
    bool flickers_back; /* Phases flickered, and the system ended in the one that it began in. */
};

void transitions_find(const struct melting_curves *curves, struct transitions *found);

/* Adds to those of the whole system the transitions of one type that it lacks, as when a particle
 * melts on a support that stays solid, or a shell long before its core. */
void transitions_adopt(struct transitions *whole, const struct transitions *of_type);
