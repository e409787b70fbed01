#include "core/analysis/neighbours/counts.h"

#include "core/driver/species.h"

/* So many species are counted in the fields of one register; a block cannot overflow a field. */
enum { PACKED_SPECIES = 4, FIELD_BITS = 16 };

static void count_one_species(struct search *search, void *context) {
    const struct counting *counting = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        counting->of_slot[search->first + centre] += search_count(search, centre);
    }
}

static void count_few_species(struct search *search, void *context) {
    const struct counting *counting = context;
    const uint16_t *class = search->task.grid->class;
    uint64_t weight[MAX_CANDIDATES];
    for (size_t place = 0; place < search->block.count; place++) {
        weight[place] = (uint64_t)1 << FIELD_BITS * class[search->block.slot[place]];
    }
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        uint64_t fields = 0;
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            if (search_hit_is_within(search, centre, hit)) {
                fields += weight[search->hits.place[hit]];
            }
        }
        for (size_t other = 0; other < counting->species; other++, fields >>= FIELD_BITS) {
            counting->around[species_pair(class[slot], other)] += (uint16_t)fields;
            counting->of_slot[slot] += (uint16_t)fields;
        }
    }
}

static void add_shared(uint32_t *count, uint32_t more) {
    if (more > 0) {
        __atomic_fetch_add(count, more, __ATOMIC_RELAXED);
    }
}

/* This serves any number of species, and half searches too. */
static void count_each_hit(struct search *search, void *context) {
    const struct counting *counting = context;
    const uint16_t *class = search->task.grid->class;
    size_t species = counting->species, candidates = search->block.count;
    bool half = search->task.half;
    uint16_t met[MAX_CANDIDATES];
    memset(met, 0, candidates * sizeof *met);
    for (size_t centre = 0, slot = search->first; centre < search->centres; centre++, slot++) {
        uint32_t count = 0;
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            if (!search_hit_is_within(search, centre, hit)) {
                continue;
            }
            uint32_t place = search->hits.place[hit];
            count++;
            met[place]++;
            if (species > 1) {
                size_t own = class[slot], other = class[search->block.slot[place]];
                counting->around[species_pair(own, other)]++;
                counting->around[species_pair(other, own)] += half;
            }
        }
        add_shared(&counting->of_slot[slot], count);
    }
    for (size_t place = 0; half && place < candidates; place++) {
        add_shared(&counting->of_slot[search->block.slot[place]], met[place]);
    }
}

void count_slots(const struct search_task *task, struct counting counting, size_t first,
                 size_t end) {
    struct search search;
    search_begin(&search, task);
    search.task.context = &counting;
    search.task.visit = task->half || counting.species > PACKED_SPECIES ? count_each_hit
                        : counting.species > 1                          ? count_few_species
                                                                        : count_one_species;
    search_slots(&search, first, end);
}
