#include "core/analysis/melting/bonds.h"

#include "core/base/common.h"
#include "core/base/subteam.h"
#include "core/geometry/lattice.h"
#include "core/neighbours/pair_list.h"

#include <math.h>

enum { ITEM_PAIRS = 16 << 10, SAMPLED_PAIRS = 4096 };

/* A pair has parted beyond so many cutoffs, which no vibration reaches. */
static const double PARTED = 1.25;

/* What a distance needs of a frame. The rows of an open axis are zeros. */
struct metric {
    double *position[3];
    bool is_periodic;
    double reciprocal[3][3], vector[3][3];
};

static struct metric metric_of(const struct cohort *cohort) {
    struct metric metric = {{cohort->position[0], cohort->position[1], cohort->position[2]},
                            cohort->cell->periodic != AXES_NONE};
    if (metric.is_periodic) {
        struct lattice lattice;
        lattice_from_cell(&lattice, cohort->cell);
        for (int axis = 0; axis < 3; axis++) {
            if (cell_is_periodic(&lattice.cell, axis)) {
                memcpy(metric.reciprocal[axis], lattice.cell.reciprocal[axis], sizeof(double[3]));
                memcpy(metric.vector[axis], lattice.cell.vector[axis], sizeof(double[3]));
            }
        }
    }
    return metric;
}

/* In a reduced cell, rounding finds the nearest image of any pair within half of its width. */
static inline double distance_of(const struct metric *metric, const struct watched_pair *pair) {
    double step[3], turns[3];
    for (int c = 0; c < 3; c++) {
        step[c] = metric->position[c][pair->atom[1]] - metric->position[c][pair->atom[0]];
    }
    if (metric->is_periodic) {
        for (int axis = 0; axis < 3; axis++) {
            turns[axis] = nearest_integer(dot3(metric->reciprocal[axis], step));
        }
        for (int c = 0; c < 3; c++) {
            step[c] -= turns[0] * metric->vector[0][c] + turns[1] * metric->vector[1][c] +
                       turns[2] * metric->vector[2][c];
        }
    }
    return sqrt(dot3(step, step));
}

/* The count changes from window to window, so the array gets a little more than it needs. */
static bool reserve_pairs(struct pair_watch *watch, size_t count, struct fault *fault) {
    size_t bytes = count * sizeof(struct watched_pair);
    watch->count = 0;
    return (watch->storage.data && bytes <= watch->storage.bytes) ||
           storage_reserve(&watch->storage, bytes + bytes / 16, fault);
}

bool pair_watch_begin(struct pair_watch *watch, const struct cohort *cohort,
                      const struct frame *moving, double cutoff, struct fault *fault) {
    const struct analysis_context *context = cohort->context;
    uint64_t for_list = context->max_memory /
                        (PAIR_LIST_BYTES_PER_PAIR + sizeof(struct watched_pair)) *
                        PAIR_LIST_BYTES_PER_PAIR;
    struct pair_list list = {0};
    bool ok = (moving->atoms == 0 ||
               pair_list_build(&list, moving,
                               &(struct pair_list_request){context->team, context->instructions,
                                                           cutoff, for_list},
                               fault)) &&
              reserve_pairs(watch, list.count, fault);
    struct metric metric = metric_of(cohort);
    for (size_t p = 0; ok && p < list.count; p++) {
        struct watched_pair pair = {
            {cohort->member[list.first[p]], cohort->member[list.second[p]]}};
        pair.start = distance_of(&metric, &pair);
        pair_watch_items(watch)[watch->count] = pair;
        watch->count += pair.start > 0;
    }
    pair_list_free(&list);
    return ok;
}

struct pair_update {
    struct pair_watch *watch;
    struct metric metric;
};

static void update_pairs(void *context, size_t item, int worker) {
    (void)worker;
    const struct pair_update *update = context;
    const struct metric metric = update->metric;
    struct watched_pair *pairs = pair_watch_items(update->watch);
    size_t end = min_size(update->watch->count, (item + 1) * ITEM_PAIRS);
    for (size_t p = item * ITEM_PAIRS; p < end; p++) {
        double change = distance_of(&metric, &pairs[p]) - pairs[p].start;
        pairs[p].sum += change;
        pairs[p].squares += change * change;
    }
}

void pair_watch_add(struct pair_watch *watch, const struct cohort *cohort) {
    subteam_for((struct subteam){cohort->context->team}, divide_up(watch->count, ITEM_PAIRS),
                update_pairs, &(struct pair_update){watch, metric_of(cohort)});
}

double watched_pair_ratio(const struct watched_pair *pair, int64_t frames) {
    double change = pair->sum / (double)frames,
           variance = pair->squares / (double)frames - change * change;
    return frames < 2 ? NAN : sqrt(variance < 0 ? 0 : variance) / (pair->start + change);
}

bool pair_watch_sample(struct pair_watch *sample, const struct pair_watch *watch,
                       struct fault *fault) {
    size_t count = min_size(SAMPLED_PAIRS, watch->count);
    if (!reserve_pairs(sample, count, fault)) {
        return false;
    }
    for (; sample->count < count; sample->count++) {
        pair_watch_items(sample)[sample->count] =
            pair_watch_items(watch)[sample->count * watch->count / count];
    }
    return true;
}

double pair_watch_parted(const struct pair_watch *watch, const struct cohort *cohort,
                         double cutoff) {
    struct metric metric = metric_of(cohort);
    double present = 0, parted = 0;
    for (size_t p = 0; p < watch->count; p++) {
        double distance = distance_of(&metric, &pair_watch_items(watch)[p]);
        present += !isnan(distance);
        parted += distance > PARTED * cutoff;
    }
    return parted / present;
}

void pair_watch_save(const struct pair_watch *watch, const char *name, struct archive *archive) {
    archive_put(archive, name, ELEMENT_BYTE, watch->storage.data,
                watch->count * sizeof(struct watched_pair));
}

bool pair_watch_load(struct pair_watch *watch, const char *name, size_t atoms,
                     struct archive *archive, struct fault *fault) {
    size_t count = archive_count(archive, name) / sizeof(struct watched_pair);
    if (!reserve_pairs(watch, count, fault)) {
        return false;
    }
    archive_get(archive, name, ELEMENT_BYTE, watch->storage.data,
                count * sizeof(struct watched_pair));
    for (const struct watched_pair *pairs = pair_watch_items(watch); watch->count < count;
         watch->count++) {
        if (pairs[watch->count].atom[0] >= atoms || pairs[watch->count].atom[1] >= atoms) {
            return FAIL(fault, FAULT_CONFLICT,
                        "the accumulator file is damaged: a pair names an atom that is not there");
        }
    }
    return archive_check(archive, fault);
}
