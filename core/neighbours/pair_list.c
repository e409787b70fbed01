/* The frame is searched twice: once to count each piece's pairs, and once to write them in
 * place. */
#include "core/neighbours/pair_list.h"

#include "core/base/common.h"
#include "core/neighbours/cost.h"
#include "core/neighbours/schedule.h"

struct pair_listing {
    struct grid grid;
    struct search_task task;
    struct workload workload;
    size_t pieces;
    size_t *next; /* Each piece has its count here, and later the place of its next pair. */
    struct pair_list *list;
};

struct piece {
    struct pair_list *list;
    size_t next;
};

/* These are looked up once for each candidate, and serve all of the tile's centres. */
struct block_atoms {
    uint32_t atom[CANDIDATE_CAPACITY];
    bool any_shifted;
    int32_t shift[CANDIDATE_CAPACITY][3];
};

static void count_block(struct search *search, void *context) {
    struct piece *piece = context;
    for (size_t centre = 0; centre < search->centres; centre++) {
        piece->next += search_count(search, centre);
    }
}

static void look_up_block(const struct search *search, struct block_atoms *atoms) {
    const struct grid *grid = search->task.grid;
    const struct candidates *block = &search->block;
    uint32_t moved = 0;
    for (size_t place = 0; place < block->count; place++) {
        atoms->atom[place] = grid->atom[block->slot[place]];
        moved |= block->image[place] | grid->wrapped[block->slot[place]];
    }
    for (size_t centre = 0; centre < search->centres; centre++) {
        moved |= grid->wrapped[search->first + centre];
    }
    atoms->any_shifted = moved;
    for (size_t place = 0; moved && place < block->count; place++) {
        search_shift(search, block->slot[place], block->image[place], atoms->shift[place]);
    }
}

/* The list begins as zeros, and its pages are left untouched where it stays so. */
static void write_shift(int32_t written[3], const int32_t from[3], const int32_t to[3]) {
    if (memcmp(from, to, 3 * sizeof *from) != 0) {
        for (int c = 0; c < 3; c++) {
            written[c] = to[c] - from[c];
        }
    }
}

static void write_block(struct search *search, void *context) {
    struct piece *piece = context;
    const struct pair_list list = *piece->list;
    struct block_atoms atoms;
    look_up_block(search, &atoms);
    size_t next = piece->next;
    for (size_t centre = 0; centre < search->centres; centre++) {
        uint32_t own = search->task.grid->atom[search->first + centre];
        int32_t own_shift[3] = {0};
        if (atoms.any_shifted) {
            search_shift(search, search->first + centre, HOME_IMAGE, own_shift);
        }
        for (size_t hit = 0, hits = search_select(search, centre); hit < hits; hit++) {
            if (!search_hit_is_within(search, centre, hit)) {
                continue;
            }
            uint32_t place = search->hits.place[hit], other = atoms.atom[place];
            list.first[next] = own < other ? own : other;
            list.second[next] = own < other ? other : own;
            if (atoms.any_shifted) {
                const int32_t *shift = atoms.shift[place];
                write_shift(list.shift[next], own <= other ? own_shift : shift,
                            own <= other ? shift : own_shift);
            }
            next++;
        }
    }
    piece->next = next;
}

static void search_piece(void *context, size_t item, int worker) {
    (void)worker;
    struct pair_listing *listing = context;
    struct piece piece = {listing->list, listing->next[item]};
    struct search search;
    search_begin(&search, &listing->task);
    search.task.context = &piece;
    search_slots(&search, workload_cut(&listing->workload, item, listing->pieces),
                 workload_cut(&listing->workload, item + 1, listing->pieces));
    listing->next[item] = piece.next;
}

static bool allocate(struct pair_listing *listing, const struct pair_list_request *asked,
                     struct fault *fault) {
    struct pair_list *list = listing->list;
    for (size_t piece = 0; piece < listing->pieces; piece++) {
        size_t count = listing->next[piece];
        listing->next[piece] = list->count;
        list->count += count;
    }
    double bytes = (double)list->count * PAIR_LIST_BYTES_PER_PAIR;
    if (bytes > (double)asked->max_memory) {
        return FAIL_LIMIT(fault, LIMIT_MEMORY, "cutoff",
                          "the %zu pairs within %g need %s, and the memory limit leaves %s for "
                          "them; lower cutoff, or raise it",
                          list->count, asked->cutoff, describe_size(bytes).text,
                          describe_size((double)asked->max_memory).text);
    }
    list->first = array_new(list->count, sizeof *list->first);
    list->second = array_new(list->count, sizeof *list->second);
    list->shift = array_new(list->count, sizeof *list->shift);
    return (list->first && list->second && list->shift) || FAIL_MEMORY(fault);
}

static bool fill(struct pair_listing *listing, const struct pair_list_request *asked,
                 struct fault *fault) {
    listing->task = (struct search_task){&listing->grid, pair_kernels_for(asked->instructions),
                                         asked->team,    asked->cutoff,
                                         .half = true,   .visit = count_block};
    workload_estimate(&listing->workload, &listing->task, SCHEDULE_DYNAMIC);
    listing->pieces = schedule_pieces(&listing->grid);
    listing->next = array_new(listing->pieces, sizeof *listing->next);
    if (!listing->next) {
        return FAIL_MEMORY(fault);
    }
    team_for(asked->team, listing->pieces, search_piece, listing);
    if (!CHECK_NOT_STOPPED(asked->team, fault) || !allocate(listing, asked, fault)) {
        return false;
    }
    listing->task.visit = write_block;
    team_for(asked->team, listing->pieces, search_piece, listing);
    return CHECK_NOT_STOPPED(asked->team, fault);
}

bool pair_list_build(struct pair_list *list, const struct frame *frame,
                     const struct pair_list_request *asked, struct fault *fault) {
    *list = (struct pair_list){0};
    struct pair_listing listing = {.list = list};
    struct grid_request request = {asked->cutoff, "cutoff"};
    bool ok = grid_build(&listing.grid, frame, &request, (struct subteam){asked->team}, fault) &&
              fill(&listing, asked, fault);
    array_free(listing.next);
    grid_free(&listing.grid);
    if (!ok) {
        pair_list_free(list);
    }
    return ok;
}

void pair_list_free(struct pair_list *list) {
    array_free(list->first);
    array_free(list->second);
    array_free(list->shift);
    *list = (struct pair_list){0};
}

double pair_list_expected_neighbours(const struct frame *frame, double cutoff) {
    struct team idle = {.threads = 1};
    struct space space;
    struct fault unused;
    bool surveyed = space_survey(&space, frame, (struct subteam){&idle, true}, &unused);
    return surveyed ? expected_neighbours(&space, cutoff) : 0;
}
