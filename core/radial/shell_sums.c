#include "core/radial/shell_sums.h"

#include "core/base/common.h"

#include <math.h>

enum { STRETCH = 256, MAX_PARTS = 256, MIN_PART_VALUES = 1 << 15 };

/* The shells are found first, in a loop that the compiler turns into vectors. */
void shells_add_row(const struct shells *shells, const struct radial_row *row) {
    const struct radial_row own = *row;
    double scale = shells_in(own.unit, shells->width), end = (double)shells->count;
    for (size_t done = 0; done < own.count; done += STRETCH) {
        int32_t count = (int32_t)min_size(STRETCH, own.count - done), shell[STRETCH];
        double first = own.first + (double)done;
        for (int32_t v = 0; v < count; v++) {
            double t = first + v, square = own.square + t * (own.linear + t * own.quadratic);
            double place = scale * sqrt(fabs(square));
            shell[v] = (int32_t)(place < end ? place : end);
        }
        for (int32_t v = 0; v < count; v++) {
            struct shell_sum *sum = &shells->sums[shell[v]];
            sum->sum += own.values[done + (size_t)v];
            sum->count++;
        }
    }
}

struct parts {
    const struct shells *shells;
    const struct radial_walk *walk;
    size_t items, stride; /* One part has so many items and sums. */
};

static void sum_part(void *context, size_t part, int worker) {
    (void)worker;
    const struct parts *parts = context;
    struct shells own = *parts->shells;
    own.sums += part * parts->stride;
    size_t first = part * parts->items, end = min_size(first + parts->items, parts->walk->items);
    parts->walk->walk(parts->walk->context, first, end, &own);
}

bool shells_sum(struct shells *shells, const struct radial_walk *walk, struct storage *storage,
                struct subteam subteam, struct fault *fault) {
    /* One more shell takes what lies beyond the last. */
    size_t stride = round_up(shells->count + 1, 4), bytes = stride * sizeof *shells->sums;
    size_t wanted =
        (size_t)fmin(MAX_PARTS, walk->values / (double)max_size(MIN_PART_VALUES, stride));
    size_t items = divide_up(walk->items, 1 + min_size(wanted, RADIAL_STORAGE_BYTES / bytes));
    size_t count = divide_up(walk->items, items);
    if (!storage_reserve(storage, count * bytes, fault)) {
        return false;
    }
    struct shell_sum *sums = shells->sums = memset(storage->data, 0, count * bytes);
    subteam_for(subteam, count, sum_part, &(struct parts){shells, walk, items, stride});
    for (const struct shell_sum *part = sums + stride; part < sums + count * stride;
         part += stride) {
        for (size_t shell = 0; shell < shells->count; shell++) {
            sums[shell].sum += part[shell].sum;
            sums[shell].count += part[shell].count;
        }
    }
    return CHECK_NOT_STOPPED(subteam.team, fault);
}
