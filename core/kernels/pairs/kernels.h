/* The hot loops of a pair search. They work in floats, on coordinates taken from a nearby origin in
 * units of the search's reach, and only sort pairs into sure and doubtful: the caller settles the
 * doubtful ones in doubles. So every instruction set gives the same result. */
#pragma once

#include "core/kernels/instructions.h"

#include <stddef.h>
#include <stdint.h>

/* The loops read and write up to PAIR_PADDING values past the end of an array. */
enum {
    MAX_CANDIDATES = 1024,
    PAIR_PADDING = 32,
    CANDIDATE_CAPACITY = MAX_CANDIDATES + PAIR_PADDING
};

/* These atoms may be near a few centres, and fit the first-level cache. An atom whose x is infinite
 * is near nothing, and PAIR_PADDING of those follow the last before `count` or `select` is used. */
struct candidates {
    _Alignas(64) float position[3][CANDIDATE_CAPACITY];
    uint32_t slot[CANDIDATE_CAPACITY], image[CANDIDATE_CAPACITY];
    size_t count;
};

static inline void candidates_pad(struct candidates *candidates) {
    for (size_t pad = 0; pad < PAIR_PADDING; pad++) {
        candidates->position[0][candidates->count + pad] = __builtin_inff();
        candidates->position[1][candidates->count + pad] = 0;
        candidates->position[2][candidates->count + pad] = 0;
    }
}

/* A load waits for an earlier store whose address differs by a multiple of this. Left to chance,
 * such clashes between the hits and a kernel's table can make a search take 1.5 times as long. */
enum { ALIASING_BYTES = 4096 };

/* These are some of the candidates, each with its squared distance. */
struct hits {
    _Alignas(64) float square[CANDIDATE_CAPACITY];
    uint32_t place[CANDIDATE_CAPACITY];
};

/* `gather` keeps the atoms that are within a distance of a box around the origin. */
struct box_filter {
    const double *position[3];
    double origin[3], scale;
    float half_edge[3], square;
    uint32_t image; /* The candidates are marked with it. */
};

/* A squared distance below `inner` is surely within the cutoff, and one above `outer` is not. */
struct doubt {
    float inner, outer;
};

/* Bin edges lie at the whole values of distance * scale. */
struct binning {
    float scale, margin;
    uint32_t bins;
};

#define COUNT_IN_DOUBT UINT32_MAX

/* Finds the candidates from place `from` on that are not above `outer`, and returns how many. */
typedef size_t pair_selector(const struct candidates *candidates, size_t from,
                             const float centre[3], float outer, struct hits *hits);

struct pair_kernels {
    /* Appends the slots from first to end - 1 that pass the filter. All of them must fit. */
    void (*gather)(const struct box_filter *box_filter, size_t first, size_t end,
                   struct candidates *candidates);

    /* Returns how many candidates are within the cutoff, or COUNT_IN_DOUBT. */
    uint32_t (*count)(const struct candidates *candidates, const float centre[3],
                      struct doubt doubt);

    /* The second is the faster where few are found. */
    pair_selector *select, *select_rare;

    /* Gives the bin of each hit, or `bins` where it is within the margin of an edge or beyond the
     * last. It returns whether any hit is. */
    bool (*bin)(const struct hits *hits, size_t count, struct binning binning, uint32_t *bins);
};

extern const struct pair_kernels scalar_pair_kernels, avx2_pair_kernels, avx512_pair_kernels;

const struct pair_kernels *pair_kernels_for(enum instruction_set set);
