/* The search itself, over any range of a grid's slots.
 *
 * A tile of neighbouring slots are the centres. The atoms that may be near any of them, in every
 * periodic image, are gathered in blocks of float coordinates that are measured from the tile, so
 * their precision does not depend on the size of the cell. A visitor runs the kernels on each
 * block. Rounding is bounded, and a pair within that bound of a threshold is settled by
 * sweep_partner.
 *
 * Ranges share nothing, so they may run on any thread or in any process. */
#pragma once

#include "core/base/peers.h"
#include "core/kernels/pairs/kernels.h"
#include "core/neighbours/grid.h"

struct sweep;
typedef void sweep_visitor(struct sweep *sweep, void *context);

struct sweep_task {
    const struct grid *grid;
    const struct pair_kernels *kernels;
    struct team *team;     /* to notice an abort */
    double cutoff;         /* the grid's is the fastest, but any will do */
    bool half;             /* meet each pair from one end only */
    const bool *is_centre; /* by class: skips tiles that have none. May be NULL */
    sweep_visitor *visit;  /* with none, candidates are only counted */
    void *context;
    sweep_visitor *end_tile; /* after its last block. May be NULL */
    struct peers *peers;     /* among which schedule_run shares the slots out. May be NULL */
};

/* About 30 KiB, for the stack. */
struct sweep {
    struct candidates block;
    struct hits hits;
    struct sweep_task task;

    /* The tile. Centre c is in slot first + c, and at place c of the block that holds the tile. */
    size_t first, centres;
    float centre[MAX_TILE][3];
    bool holds_tile;

    struct sieve sieve;
    double origin[3], reach;
    double error; /* of a float distance, in the block's units */
    struct doubt doubt;
    int64_t first_image[3], images[3];
    uint64_t tests; /* centres times candidates, where they are only counted */
};

/* The other end of a pair, as the frame has it. */
struct partner {
    double distance;
    uint32_t atom;
    int32_t shift[3];
};

/* Candidates in the cell itself have this image. */
enum { HOME_IMAGE = 0 };

void sweep_begin(struct sweep *sweep, const struct sweep_task *task);
void sweep_slots(struct sweep *sweep, size_t first, size_t end);

/* The calls below are for a visitor. */

/* Fills `hits` with the block's candidates that may be within the cutoff of a centre, and returns
 * how many. The centre itself is left out, and in a half sweep the earlier centres too. */
size_t sweep_select(struct sweep *sweep, size_t centre);

/* The shift from a slot's atom as written to one of its images. Only differences have a meaning. */
void sweep_shift(const struct sweep *sweep, size_t slot, uint32_t image, int32_t shift[3]);

struct partner sweep_partner(const struct sweep *sweep, size_t centre, size_t place);

/* The partner's distance alone; quick for the usual pair. */
static inline double sweep_distance(const struct sweep *sweep, size_t centre, size_t place) {
    const struct grid *grid = sweep->task.grid;
    size_t from = sweep->first + centre, to = sweep->block.slot[place];
    return sweep->block.image[place] == HOME_IMAGE && !grid->wrapped[from] && !grid->wrapped[to]
               ? shifted_distance(grid->position, from, to, NULL, (const int32_t[3]){0})
               : sweep_partner(sweep, centre, place).distance;
}

static inline bool sweep_hit_is_within(const struct sweep *sweep, size_t centre, size_t hit) {
    return __builtin_expect(sweep->hits.square[hit] < sweep->doubt.inner, 1) ||
           sweep_partner(sweep, centre, sweep->hits.place[hit]).distance < sweep->task.cutoff;
}

/* How many of the block are within the cutoff of a centre, and count for it. */
uint32_t sweep_count(struct sweep *sweep, size_t centre);
