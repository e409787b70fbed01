/* The curves of all atoms and of each type. Each is also kept for some groups of its atoms, whose
 * scatter gives the error of a fit. A group has consecutive ids, which keeps a molecule together.
 */
#pragma once

#include "core/analysis/msd/history.h"

enum { MAX_GROUPS = 32 };

struct msd_curve {
    size_t atoms, groups, count;
    const int64_t *lags;
    double *msd;
    double *of_group; /* It is [group][lag]. */
};

/* Returns how many atoms a group has. */
size_t curve_group_atoms(const struct msd_curve *curve, size_t group);

struct msd_means {
    int64_t lags[MAX_LAGS];
    struct species species; /* They are those of the first frame. */
    struct msd_curve all, of_species[MAX_TYPES];
    double *numbers;
};

/* Returns NULL if memory is short. */
struct msd_means *means_of_history(struct lag_history *history, struct fault *fault);
void means_free(struct msd_means *means);
