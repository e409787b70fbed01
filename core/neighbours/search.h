/* The search itself, over any range of a grid's slots.
 *
 * A tile of neighbouring slots are the centres. The atoms that may be near any of them, in every
 * periodic image, are gathered in blocks of float coordinates that are measured from the tile, so
 * their precision does not depend on the size of the cell. A visitor runs the kernels on each
 * block. Rounding is bounded, and a pair within that bound of a threshold is settled by
 * search_neighbour.
 *
 * Ranges share nothing, so they may run on any thread or in any process. */
#pragma once

#include "core/base/peers.h"
#include "core/kernels/pairs/kernels.h"
#include "core/neighbours/grid.h"

struct search;
typedef void search_visitor(struct search *search, void *context);

struct search_task {
    const struct grid *grid;
    const struct pair_kernels *kernels;
    struct team *team;     /* The search stops when it is aborted. */
    double cutoff;         /* The grid's own is the fastest, but any will do. */
    bool half;             /* Each pair is met from one end only. */
    const bool *is_centre; /* Unless it is NULL, tiles with no class that it marks are skipped. */
    search_visitor *visit; /* With NULL, candidates are only counted. */
    void *context;
    search_visitor *end_tile; /* Unless it is NULL, it is called after a tile's last block. */
    struct peers *peers;      /* Unless it is NULL, schedule_run shares the slots among them. */
};

/* It takes about 30 KiB, and is meant for the stack. */
struct search {
    _Alignas(ALIASING_BYTES) struct candidates block;
    struct hits hits;
    struct search_task task;

    /* The tile's centre c is in slot first + c, and at place c of the block that holds the tile. */
    size_t first, centres;
    float centre[MAX_TILE][3];
    bool holds_tile;

    struct box_filter box_filter;
    double origin[3], reach;
    double error; /* It bounds the error of a float distance, in the block's units. */
    struct doubt doubt;
    int64_t first_image[3], images[3];
    uint64_t tests; /* With no visitor, it adds up the centres times the candidates. */
};
_Static_assert(offsetof(struct search, hits.square) % ALIASING_BYTES < ALIASING_BYTES / 4 &&
                   offsetof(struct search, hits.place) % ALIASING_BYTES < ALIASING_BYTES / 4,
               "the hits begin early in a page, away from the AVX2 kernel's table");

/* This is the other end of a pair, in the frame's own numbering and cell. */
struct neighbour {
    double distance;
    uint32_t atom;
    int32_t shift[3];
};

/* Candidates in the cell itself have this image. */
enum { HOME_IMAGE = 0 };

void search_begin(struct search *search, const struct search_task *task);
void search_slots(struct search *search, size_t first, size_t end);

/* The calls below are for a visitor. */

/* Returns the tile's doubt for the search's cutoff, or for a shorter one. */
static inline struct doubt search_doubt(const struct search *search, double cutoff) {
    double scaled = cutoff * search->box_filter.scale, outer = scaled + search->error;
    double inner = scaled > search->error ? scaled - search->error : 0;
    return (struct doubt){(float)(inner * inner), (float)(outer * outer)};
}

/* Fills `hits` with the block's candidates that may be within the cutoff of a centre, and returns
 * how many. The centre itself is left out, and in a half search the earlier centres too. */
size_t search_select(struct search *search, size_t centre);

/* Gives the shift from a slot's atom as written to one of its images. Only differences between such
 * shifts have a meaning. */
void search_shift(const struct search *search, size_t slot, uint32_t image, int32_t shift[3]);

struct neighbour search_neighbour(const struct search *search, size_t centre, size_t place);

/* Tells whether both ends of a pair lie in the grid as they were written, as they usually do. */
static inline bool search_is_unshifted(const struct search *search, size_t centre, size_t place) {
    const bool *wrapped = search->task.grid->wrapped;
    return search->block.image[place] == HOME_IMAGE && !wrapped[search->first + centre] &&
           !wrapped[search->block.slot[place]];
}

/* Returns the neighbour's distance alone, which is quicker for such a pair. */
static inline double search_distance(const struct search *search, size_t centre, size_t place) {
    return search_is_unshifted(search, centre, place)
               ? shifted_distance(search->task.grid->position, search->first + centre,
                                  search->block.slot[place], NULL, (const int32_t[3]){0})
               : search_neighbour(search, centre, place).distance;
}

static inline bool search_hit_is_within(const struct search *search, size_t centre, size_t hit) {
    return __builtin_expect(search->hits.square[hit] < search->doubt.inner, 1) ||
           search_neighbour(search, centre, search->hits.place[hit]).distance < search->task.cutoff;
}

/* Returns how many of the block's candidates are neighbours of a centre. */
uint32_t search_count(struct search *search, size_t centre);
