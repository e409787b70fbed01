#include "core/neighbours/neighbour_list.h"

#include "core/neighbours/cost.h"

#include <stdlib.h>

static inline int compare_atoms(const void *a, const void *b) {
    return neighbour_compare_atoms(a, b);
}

static inline int compare_distances(const void *a, const void *b) {
    return neighbour_compare(a, b);
}

/* Most lists are short, and qsort's calls would take most of the time. */
static inline void sort(struct neighbour_list *found, int (*compare)(const void *, const void *)) {
    enum { SHORT = 96 };
    struct neighbour *list = neighbour_list_items(found);
    if (found->count > SHORT) {
        qsort(list, found->count, sizeof *list, compare);
        return;
    }
    for (size_t sorted = 1; sorted < found->count; sorted++) {
        struct neighbour next = list[sorted];
        size_t place = sorted;
        for (; place > 0 && compare(&next, &list[place - 1]) < 0; place--) {
            list[place] = list[place - 1];
        }
        list[place] = next;
    }
}

void neighbour_list_sort_by_atom(struct neighbour_list *found) {
    sort(found, compare_atoms);
}

static void keep_nearest(struct neighbour_list *found) {
    sort(found, compare_distances);
    found->count = found->count < found->nearest ? found->count : found->nearest;
}

static void collect(struct search *search, void *context) {
    struct neighbour_list *found = context;
    const uint32_t *atom = search->task.grid->atom;
    const struct neighbour itself = {.atom = atom[search->first]};
    if (found->nearest && found->count > 2 * found->nearest + MAX_CANDIDATES) {
        keep_nearest(found);
    }
    size_t hits = search_select(search, 0), bytes = (found->count + hits + 1) * sizeof itself;
    struct fault unused;
    if (bytes > found->storage.bytes && !storage_extend(&found->storage, 2 * bytes, &unused)) {
        found->out_of_memory = true;
        return;
    }
    for (const uint32_t *place = search->hits.place; place < search->hits.place + hits; place++) {
        if (found->nearest || atom[search->block.slot[*place]] >= itself.atom) {
            struct neighbour neighbour = search_neighbour(search, 0, *place);
            neighbour_list_items(found)[found->count] = neighbour;
            found->count += neighbour.distance < search->task.cutoff &&
                            (found->nearest || compare_atoms(&neighbour, &itself) > 0);
        }
    }
}

static void collect_within(struct neighbour_list *found, const struct search_task *task,
                           size_t slot, double cutoff) {
    struct search search;
    search_begin(&search, &(struct search_task){task->grid, task->kernels, task->team, cutoff,
                                                .visit = collect, .context = found});
    found->count = 0;
    search_slots(&search, slot, slot + 1);
}

bool neighbour_list_later(struct neighbour_list *found, const struct search_task *task,
                          size_t slot) {
    found->nearest = 0;
    collect_within(found, task, slot, task->cutoff);
    neighbour_list_sort_by_atom(found);
    return !found->out_of_memory;
}

bool neighbour_list_within(struct neighbour_list *found, const struct search_task *task,
                           size_t slot) {
    found->nearest = SIZE_MAX / 4;
    collect_within(found, task, slot, task->cutoff);
    sort(found, compare_distances);
    return !found->out_of_memory;
}

bool neighbour_list_nearest(struct neighbour_list *found, const struct search_task *task,
                            size_t slot, size_t k) {
    double cutoff = task->cutoff;
    found->nearest = k;
    do {
        collect_within(found, task, slot, cutoff);
        cutoff *= 4 * found->count < k ? 1.6 : 1.2;
    } while (found->count < k && !found->out_of_memory && !team_aborted(task->team));
    keep_nearest(found);
    return !found->out_of_memory;
}

/* Bisects on a logarithmic scale. */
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
bool neighbour_list_build_grid(struct grid *grid, const struct frame *frame,
                               struct grid_request request, size_t k, struct subteam subteam,
                               struct fault *fault) {
    enum { MAX_TRIES = 24 };
    struct space space;
    if (!space_survey(&space, frame, subteam, fault)) {
        return false;
    }
    double wanted = (double)k + 2.2 * sqrt((double)k) + 1,
           least = fmax(4 * space.slack, MIN_LENGTH);
    request.cutoff = cutoff_for(&space, wanted, least);
    for (int tries = 1;; tries++) {
        if (!grid_build(grid, frame, &request, subteam, fault)) {
            return false;
        }
        double found = grid->crowding * 4 * pow(grid->cutoff / grid->width, 3);
        if (found < 3 * wanted || request.cutoff <= least || tries == MAX_TRIES) {
            return true;
        }
        request.cutoff = fmax(least, request.cutoff * cbrt(wanted / found));
    }
}
