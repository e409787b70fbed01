#include "core/analysis/rdf/direct.h"

#include "core/base/common.h"

struct binner {
    const struct rdf_setup *setup;
    struct tally tally;
    _Alignas(64) uint32_t bin[CANDIDATE_CAPACITY];
    size_t row_of_place[MAX_CANDIDATES];
};

double direct_cutoff(const struct rdf_setup *setup) {
    return rdf_edge(setup, (double)setup->direct_bins);
}

/* The kernel put these into the bin after the direct ones, which is cleared in the end. */
static void settle_doubts(const struct search *search, const struct binner *binner, size_t centre,
                          size_t hits, int64_t *rows) {
    const struct rdf_setup *setup = binner->setup;
    for (size_t hit = 0; hit < hits; hit++) {
        if (binner->bin[hit] != setup->direct_bins) {
            continue;
        }
        uint32_t place = search->hits.place[hit];
        double distance = search_neighbour(search, centre, place).distance;
        if (distance < setup->r_max) {
            size_t bin = (size_t)(distance * (double)setup->bins / setup->r_max);
            size_t row = binner->tally.classes > 1 ? binner->row_of_place[place] : 0;
            rows[row + min_size(bin, min_size(setup->bins - 1, setup->direct_bins))]++;
        }
    }
}

static void bin_block(struct search *search, void *context) {
    struct binner *binner = context;
    const struct rdf_setup *setup = binner->setup;
    const struct search_task *task = &search->task;
    const uint16_t *class = task->grid->class;
    const uint32_t *bin = binner->bin, *place = search->hits.place;
    bool mixed = binner->tally.classes > 1;
    for (size_t p = 0; mixed && p < search->block.count; p++) {
        binner->row_of_place[p] = class[search->block.slot[p]] * binner->tally.stride;
    }
    double scale = search->reach / rdf_edge(setup, 1);
    struct binning binning = {(float)scale, (float)(scale * search->error),
                              (uint32_t)setup->direct_bins};
    for (size_t centre = 0; centre < search->centres; centre++) {
        size_t own = mixed ? class[search->first + centre] : 0;
        if (task->is_centre && !task->is_centre[own]) {
            continue;
        }
        int64_t *rows = tally_row(&binner->tally, own, 0);
        size_t hits = search_select(search, centre);
        if (task->kernels->bin(&search->hits, hits, binning, binner->bin)) {
            settle_doubts(search, binner, centre, hits, rows);
        }
        if (mixed) {
#pragma GCC unroll 4
            for (size_t hit = 0; hit < hits; hit++) {
                rows[binner->row_of_place[place[hit]] + bin[hit]]++;
            }
        } else {
#pragma GCC unroll 4
            for (size_t hit = 0; hit < hits; hit++) {
                rows[bin[hit]]++;
            }
        }
    }
}

void direct_count_slots(const struct search_task *task, const struct rdf_setup *setup,
                        const struct tally *tally, size_t first, size_t end) {
    struct binner binner;
    binner.setup = setup;
    binner.tally = *tally;
    struct search search;
    search_begin(&search, task);
    search.task.visit = bin_block;
    search.task.context = &binner;
    search_slots(&search, first, end);
}

void direct_finish(const struct search_task *task, const struct rdf_setup *setup,
                   const struct tally *tally) {
    for (size_t a = 0; a < tally->classes; a++) {
        for (size_t b = 0; b < tally->classes; b++) {
            int64_t *row = tally_row(tally, a, b);
            row[setup->direct_bins] = 0;
            /* A whole search meets a pair of two centres from both ends. */
            bool twice = task->is_centre && task->is_centre[a] && task->is_centre[b] && a >= b;
            for (size_t bin = 0; twice && bin < setup->direct_bins; bin++) {
                row[bin] = a == b ? row[bin] / 2 : 0;
            }
        }
    }
}
