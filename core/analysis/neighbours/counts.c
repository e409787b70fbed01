#include "core/analysis/neighbours/counts.h"

#include "core/driver/species.h"

/* Candidates are sorted by class where there are few classes, or where each has enough of them. */
enum { FEW_CLASSES = 8, ENOUGH_MEMBERS = 6, MAX_SORTED_CLASSES = MAX_CANDIDATES / ENOUGH_MEMBERS };

static void count_one_species(struct search *search, const struct counting *counting) {
    for (size_t centre = 0; centre < search->centres; centre++) {
        counting->of_slot[search->first + centre] += search_count(search, centre);
    }
}

static size_t classes_of(const struct counting *counting) {
    return counting->cutoffs ? counting->cutoffs->classes : counting->species;
}

static size_t species_of(const struct counting *counting, size_t class) {
    return counting->cutoffs ? counting->cutoffs->species_of_class[class] : class;
}

static double cutoff_of(const struct search *search, const struct counting *counting, size_t own,
                        size_t other) {
    return counting->cutoffs ? cutoffs_from(counting->cutoffs, own)[other] : search->task.cutoff;
}

/* The doubt about the search's own cutoff, which is the largest, is wide enough for any other. */
static inline bool hit_is_within(const struct search *search, size_t centre, size_t hit,
                                 double cutoff) {
    double scaled = cutoff * search->box_filter.scale;
    double excess = search->hits.square[hit] - scaled * scaled;
    return __builtin_expect(fabs(excess) <= search->doubt.outer - search->doubt.inner, 0)
               ? search_distance(search, centre, search->hits.place[hit]) < cutoff
               : excess < 0;
}

static uint32_t count_exactly(struct search *search, size_t centre, size_t other, double cutoff) {
    uint32_t count = 0;
    for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
        count += search->task.grid->class[search->block.slot[search->hits.place[hit]]] == other &&
                 hit_is_within(search, centre, hit, cutoff);
    }
    return count;
}

/* The candidates of one class have one cutoff from a centre, so the kernel can count them. */
static void count_class(struct search *search, const struct counting *counting, size_t other,
                        const struct candidates *candidates) {
    const uint16_t *class = search->task.grid->class;
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        size_t own = class[slot];
        double cutoff = cutoff_of(search, counting, own, other);
        if (cutoff == 0) {
            continue;
        }
        uint32_t count = search->task.kernels->count(candidates, search->centre[centre],
                                                     search_doubt(search, cutoff));
        count = count == COUNT_IN_DOUBT ? count_exactly(search, centre, other, cutoff)
                                        : count - (search->holds_tile & (own == other));
        counting->of_slot[slot] += count;
        counting->around[species_pair(species_of(counting, own), species_of(counting, other))] +=
            count;
    }
}

static void count_by_class(struct search *search, const struct counting *counting) {
    const struct candidates *block = &search->block;
    const uint16_t *class = search->task.grid->class;
    size_t classes = classes_of(counting);
    uint16_t places[MAX_CANDIDATES];
    uint32_t starts[MAX_SORTED_CLASSES + 2];
    memset(starts, 0, (classes + 2) * sizeof *starts);
    for (size_t place = 0; place < block->count; place++) {
        starts[class[block->slot[place]] + 2]++;
    }
    for (size_t other = 0; other < classes; other++) {
        starts[other + 2] += starts[other + 1];
    }
    for (size_t place = 0; place < block->count; place++) {
        places[starts[class[block->slot[place]] + 1]++] = (uint16_t)place;
    }
    struct candidates some;
    for (size_t other = 0; other < classes; other++) {
        some.count = starts[other + 1] - starts[other];
        for (size_t k = 0; k < some.count; k++) {
            for (int c = 0; c < 3; c++) {
                some.position[c][k] = block->position[c][places[starts[other] + k]];
            }
        }
        if (some.count > 0) {
            candidates_pad(&some);
            count_class(search, counting, other, &some);
        }
    }
}

static void add_shared(uint32_t *count, uint32_t more) {
    if (more > 0) {
        __atomic_fetch_add(count, more, __ATOMIC_RELAXED);
    }
}

/* This serves any number of classes, and half searches too. What is the same for all of a centre's
 * hits is read before the loop, since the compiler must fear that each count changes it. */
__attribute__((always_inline)) static inline void
count_hits(struct search *search, const struct counting *given, bool has_cutoffs, bool half) {
    const struct counting counting = *given;
    const uint16_t *class = search->task.grid->class;
    const struct pair_cutoffs *cutoffs = counting.cutoffs;
    size_t candidates = search->block.count;
    bool has_classes = has_cutoffs || counting.species > 1;
    uint16_t met[MAX_CANDIDATES];
    memset(met, 0, half * candidates * sizeof *met);
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        size_t own = has_classes ? class[slot] : 0;
        const double *to_class = has_cutoffs ? cutoffs_from(cutoffs, own) : NULL;
        own = has_cutoffs ? cutoffs->species_of_class[own] : own;
        uint32_t count = 0;
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            uint32_t place = search->hits.place[hit];
            size_t other = has_classes ? class[search->block.slot[place]] : 0;
            bool is_within = has_cutoffs ? hit_is_within(search, centre, hit, to_class[other])
                                         : search_hit_is_within(search, centre, hit);
            other = has_cutoffs ? cutoffs->species_of_class[other] : other;
            count += is_within;
            if (has_classes) {
                counting.around[species_pair(own, other)] += is_within;
            }
            if (half) {
                met[place] += is_within;
            }
            if (half && has_classes) {
                counting.around[species_pair(other, own)] += is_within;
            }
        }
        add_shared(&counting.of_slot[slot], count);
    }
    for (size_t place = 0; half && place < candidates; place++) {
        add_shared(&counting.of_slot[search->block.slot[place]], met[place]);
    }
}

static void count_each_hit(struct search *search, const struct counting *counting) {
    if (search->task.half) {
        count_hits(search, counting, counting->cutoffs, true);
    } else if (counting->cutoffs) {
        count_hits(search, counting, true, false);
    } else {
        count_hits(search, counting, false, false);
    }
}

static void count_block(struct search *search, void *context) {
    const struct counting *counting = context;
    size_t classes = classes_of(counting);
    if (search->task.half ||
        (classes > FEW_CLASSES && classes * ENOUGH_MEMBERS > search->block.count)) {
        count_each_hit(search, counting);
    } else if (counting->cutoffs || classes > 1) {
        count_by_class(search, counting);
    } else {
        count_one_species(search, counting);
    }
}

void count_slots(const struct search_task *task, struct counting counting, size_t first,
                 size_t end) {
    struct search search;
    search_begin(&search, task);
    search.task.context = &counting;
    search.task.visit = count_block;
    search_slots(&search, first, end);
}
