#include "core/neighbours/partners.h"

#include "core/neighbours/cost.h"

#include <stdlib.h>

static inline int compare_atoms(const void *a, const void *b) {
    const struct partner *p = a, *q = b;
    int order = (p->atom > q->atom) - (p->atom < q->atom);
    for (int c = 0; order == 0 && c < 3; c++) {
        order = (p->shift[c] > q->shift[c]) - (p->shift[c] < q->shift[c]);
    }
    return order;
}

static inline int compare_distances(const void *a, const void *b) {
    const struct partner *p = a, *q = b;
    return p->distance < q->distance ? -1 : p->distance > q->distance ? 1 : compare_atoms(a, b);
}

/* Most lists are short, and qsort's calls would take most of the time. */
static inline void sort(struct partners *partners, int (*compare)(const void *, const void *)) {
    enum { SHORT = 96 };
    struct partner *list = partners_list(partners);
    if (partners->count > SHORT) {
        qsort(list, partners->count, sizeof *list, compare);
        return;
    }
    for (size_t sorted = 1; sorted < partners->count; sorted++) {
        struct partner next = list[sorted];
        size_t place = sorted;
        for (; place > 0 && compare(&next, &list[place - 1]) < 0; place--) {
            list[place] = list[place - 1];
        }
        list[place] = next;
    }
}

static void keep_nearest(struct partners *partners) {
    sort(partners, compare_distances);
    partners->count = partners->count < partners->nearest ? partners->count : partners->nearest;
}

static void collect(struct sweep *sweep, void *context) {
    struct partners *partners = context;
    const uint32_t *atom = sweep->task.grid->atom;
    const struct partner itself = {.atom = atom[sweep->first]};
    if (partners->nearest && partners->count > 2 * partners->nearest + MAX_CANDIDATES) {
        keep_nearest(partners);
    }
    size_t hits = sweep_select(sweep, 0), bytes = (partners->count + hits + 1) * sizeof itself;
    struct fault unused;
    if (bytes > partners->room.bytes && !room_extend(&partners->room, 2 * bytes, &unused)) {
        partners->out_of_memory = true;
        return;
    }
    for (const uint32_t *place = sweep->hits.place; place < sweep->hits.place + hits; place++) {
        if (partners->nearest || atom[sweep->block.slot[*place]] >= itself.atom) {
            struct partner partner = sweep_partner(sweep, 0, *place);
            partners_list(partners)[partners->count] = partner;
            partners->count += partner.distance < sweep->task.cutoff &&
                               (partners->nearest || compare_atoms(&partner, &itself) > 0);
        }
    }
}

static void search(struct partners *partners, const struct sweep_task *task, size_t slot,
                   double cutoff) {
    struct sweep sweep;
    sweep_begin(&sweep, &(struct sweep_task){task->grid, task->kernels, task->team, cutoff,
                                             .visit = collect, .context = partners});
    partners->count = 0;
    sweep_slots(&sweep, slot, slot + 1);
}

bool partners_later(struct partners *partners, const struct sweep_task *task, size_t slot) {
    partners->nearest = 0;
    search(partners, task, slot, task->grid->cutoff);
    sort(partners, compare_atoms);
    return !partners->out_of_memory;
}

bool partners_nearest(struct partners *partners, const struct sweep_task *task, size_t slot,
                      size_t k) {
    double cutoff = task->grid->cutoff;
    partners->nearest = k;
    do {
        search(partners, task, slot, cutoff);
        cutoff *= 4 * partners->count < k ? 1.6 : 1.2;
    } while (partners->count < k && !partners->out_of_memory && !team_aborted(task->team));
    keep_nearest(partners);
    return !partners->out_of_memory;
}

/* By halving, on a logarithmic scale. */
static double cutoff_for(const struct space *space, double neighbours, double least) {
    double low = least, high = least;
    for (const struct axis *axis = space->axis; axis < space->axis + 3; axis++) {
        high += axis->periodic ? neighbours / axis->per_length : axis_extent(axis);
    }
    while (high > 1.02 * low) {
        double middle = sqrt(low * high);
        *(neighbours_if_even(space, middle) < neighbours ? &low : &high) = middle;
    }
    return high;
}

/* Where the atoms fill little of their range, the cells turn out crowded, and it tries again. */
bool partners_build_grid(struct grid *grid, const struct frame *frame, struct grid_request request,
                         size_t k, struct crew crew, struct fault *fault) {
    enum { MAX_TRIES = 24 };
    struct space space;
    if (!space_survey(&space, frame, crew, fault)) {
        return false;
    }
    double wanted = (double)k + 2.2 * sqrt((double)k) + 1,
           least = fmax(4 * space.slack, MIN_LENGTH);
    request.cutoff = cutoff_for(&space, wanted, least);
    for (int tries = 1;; tries++) {
        if (!grid_build(grid, frame, &request, crew, fault)) {
            return false;
        }
        double found = grid->crowding * 4 * pow(grid->cutoff / grid->width, 3);
        if (found < 3 * wanted || request.cutoff <= least || tries == MAX_TRIES) {
            return true;
        }
        request.cutoff = fmax(least, request.cutoff * cbrt(wanted / found));
    }
}
