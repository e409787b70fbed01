/* The windows as a report sees them: their rows, and the frame, temperature and energy of each. */
#pragma once

#include "core/analysis/melting/curves.h"
#include "core/analysis/melting/record.h"

/* One that is all zeros can be freed. Each array has a value for each window, or NaN. */
struct timeline {
    size_t count, row_numbers;
    bool has_unfinished; /* The last window is not on disk yet. */
    double *rows;

    int64_t *first_frame, *last_frame; /* These and the middle frame are the source's. */
    double *frame, *temperature;
    double *energy, *heat_capacity; /* For an atom. */

    const char *temperature_source; /* It is NULL where there are no temperatures. */
    bool is_measured, is_stepwise, in_kelvin, in_electronvolts;
};

bool timeline_read(struct timeline *timeline, struct melting_record *record, bool final,
                   struct fault *fault);
void timeline_free(struct timeline *timeline);

/* Only the groups in use may be read from it. */
static inline const struct window_row *timeline_row(const struct timeline *timeline,
                                                    size_t window) {
    return (const struct window_row *)(timeline->rows + window * timeline->row_numbers);
}

/* Gives the curves of one group of atoms, where 0 is all. */
void timeline_curves(const struct timeline *timeline, size_t group, struct melting_curves *curves);
