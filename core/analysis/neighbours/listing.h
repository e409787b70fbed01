/* Writes the rows of `pairs` for one frame, atom by atom. Chunks of atoms are listed in parallel
 * and written in order. */
#pragma once

#include "core/neighbours/neighbour_list.h"
#include "core/store/spool.h"

/* A row has the frame, two ids, the shift and the distance. */
#define PAIR_ROW_LAYOUT "qqqiiid"
enum { PAIR_ROW_BYTES = 3 * 8 + 3 * 4 + 8 };

enum { LISTING_CHUNKS = 32, CHUNK_NEIGHBOUR_LIST = 4096 };

static inline size_t listing_chunk_atoms(size_t most_neighbour_list) {
    return 1 + CHUNK_NEIGHBOUR_LIST / (most_neighbour_list + 8);
}

struct chunk {
    _Alignas(64) struct neighbour_list neighbour_list;
    struct buffer rows;
    bool out_of_memory;
};

/* One that is all zeros is ready. It is kept from one frame to the next. */
struct lister {
    struct chunk chunks[LISTING_CHUNKS];
};

/* Lists the rows of one slot in their order, and returns false if memory runs out. */
typedef bool pair_finder(const void *context, size_t slot, struct neighbour_list *found,
                         int worker);

struct listing {
    const struct grid *grid;
    pair_finder *find;
    const void *context;
    size_t most; /* No atom has more neighbours. */
    struct spool *pairs;
};

/* It uses the grid's spare array. */
bool list_frame(struct lister *lister, const struct listing *listing, struct subteam subteam,
                struct fault *fault);
void lister_free(struct lister *lister);
