#include "core/analysis/msd/history.h"

#include "core/driver/tracker.h"

#include <inttypes.h>

/* A block is so many rows, of which the positions come first. */
enum { FIRST_SUM_ROW = 3 * LAG_SLOTS, BLOCK_ROWS = FIRST_SUM_ROW + LAG_SLOTS };
/* A thread takes about so many blocks times frames at once. */
enum { ITEM_STEPS = 4096, MIN_ITEM_BLOCKS = 4 };

static size_t levels_for(int64_t frames) {
    size_t levels = 1;
    while (levels < MAX_LEVELS && frames > (int64_t)LAG_SLOTS << (levels - 1)) {
        levels++;
    }
    return levels;
}

static size_t level_of(int64_t lag) {
    return levels_for(lag + 1) - 1;
}

uint64_t history_memory(size_t atoms, int64_t frames) {
    return levels_for(frames) * divide_up(atoms, LAG_ATOMS) * sizeof(struct lag_block);
}

static double *row_in(struct lag_block *block, size_t row) {
    return row < FIRST_SUM_ROW ? block->past[row / 3][row % 3] : block->sum[row - FIRST_SUM_ROW];
}

/* Only one peer has a number for each atom, so their sum is exact. */
static double *gather_row(struct lag_history *history, size_t level, size_t row) {
    struct peers *peers = history->context->peers;
    if (peers) {
        memset(history->row, 0, history->atoms * sizeof *history->row);
    }
    for (size_t b = 0; b < history->blocks; b++) {
        memcpy(history->row + (history->first_block + b) * LAG_ATOMS,
               row_in(&history->level[level][b], row), LAG_ATOMS * sizeof *history->row);
    }
    peers_sum(peers, ELEMENT_DOUBLE, history->row, history->atoms);
    return history->row;
}

/* A new level begins with every second frame of the one below, which has lost none yet. */
static bool add_level(struct lag_history *history, struct fault *fault) {
    const struct analysis_context *context = history->context;
    size_t bytes = (history->levels + 1) * history->blocks * sizeof(struct lag_block);
    if (bytes > context->max_memory || history->levels == MAX_LEVELS) {
        return FAIL_LIMIT(fault, LIMIT_MEMORY, NULL,
                          "beyond %" PRId64 " frames the displacements of %zu atoms need %s, and "
                          "the memory limit is %s; keep fewer atoms with ids, or give step",
                          history->frames, history->atoms, describe_size((double)bytes).text,
                          describe_size((double)context->memory_setting).text);
    }
    struct lag_block *blocks = array_new(history->blocks, sizeof *blocks);
    if (!blocks) {
        return FAIL_MEMORY(fault);
    }
    for (size_t b = 0; history->levels > 0 && b < history->blocks; b++) {
        for (size_t slot = 0; slot < LAG_SLOTS / 2; slot++) {
            memcpy(blocks[b].past[slot], history->level[history->levels - 1][b].past[2 * slot],
                   sizeof blocks->past[slot]);
        }
    }
    history->level[history->levels++] = blocks;
    return true;
}

/* The accumulator file leaves out the frames that the level below has too, and unused sums. */
static bool is_saved(const struct lag_history *history, size_t level, size_t row) {
    if (row >= FIRST_SUM_ROW) {
        return row - FIRST_SUM_ROW >= (level > 0 ? LAG_SLOTS / 2 : 1);
    }
    uint64_t newest = (uint64_t)(history->frames - 1) >> level;
    return level == 0 || (newest - row / 3) % LAG_SLOTS >= LAG_SLOTS / 2;
}

static size_t saved_numbers(const struct lag_history *history) {
    size_t rows = 0;
    for (size_t k = 0; k < history->levels * BLOCK_ROWS; k++) {
        rows += is_saved(history, k / BLOCK_ROWS, k % BLOCK_ROWS);
    }
    return rows * history->atoms;
}

void history_save(struct lag_history *history, struct archive *archive) {
    archive_put_integer(archive, "frames", history->frames);
    archive_begin_doubles(archive, "levels", saved_numbers(history));
    for (size_t k = 0; k < history->levels * BLOCK_ROWS; k++) {
        if (is_saved(history, k / BLOCK_ROWS, k % BLOCK_ROWS)) {
            archive_add_doubles(archive, gather_row(history, k / BLOCK_ROWS, k % BLOCK_ROWS),
                                history->atoms);
        }
    }
}

/* Slot n of a level has the frame of slot 2n in the one below, while that keeps it. */
static void load_row(struct lag_history *history, size_t level, size_t row, bool is_read) {
    size_t below = 2 * (row / 3) % LAG_SLOTS * 3 + row % 3;
    for (size_t b = 0; (is_read || row < FIRST_SUM_ROW) && b < history->blocks; b++) {
        memcpy(row_in(&history->level[level][b], row),
               is_read ? history->row + (history->first_block + b) * LAG_ATOMS
                       : row_in(&history->level[level - 1][b], below),
               LAG_ATOMS * sizeof *history->row);
    }
}

static bool load(struct lag_history *history, struct archive *archive, struct fault *fault) {
    history->frames = archive_get_integer(archive, "frames", 0, (int64_t)1 << (MAX_LEVELS + 2));
    while (history->levels < levels_for(history->frames)) {
        if (!add_level(history, fault)) {
            return false;
        }
    }
    size_t total = saved_numbers(history), done = 0;
    for (size_t k = 0; k < history->levels * BLOCK_ROWS; k++) {
        bool is_read = is_saved(history, k / BLOCK_ROWS, k % BLOCK_ROWS);
        if (is_read) {
            archive_get_part(archive, "levels", ELEMENT_DOUBLE, total, done, history->row,
                             history->atoms);
            done += history->atoms;
        }
        load_row(history, k / BLOCK_ROWS, k % BLOCK_ROWS, is_read);
    }
    return archive_check(archive, fault);
}

bool history_open(struct lag_history *history, const struct analysis_context *context,
                  const struct saved *saved, struct fault *fault) {
    size_t atoms = context->atom_list->atoms, blocks = divide_up(atoms, LAG_ATOMS);
    size_t peers = peers_count(context->peers), rank = peers_rank(context->peers);
    *history = (struct lag_history){context, atoms, blocks * rank / peers,
                                    blocks * (rank + 1) / peers - blocks * rank / peers,
                                    .row = array_new(blocks * LAG_ATOMS, sizeof *history->row)};
    return (history->row || FAIL_MEMORY(fault)) &&
           (saved ? load(history, saved->archive, fault) : add_level(history, fault));
}

void history_free(struct lag_history *history) {
    for (size_t level = 0; level < history->levels; level++) {
        array_free(history->level[level]);
    }
    array_free(history->row);
}

size_t history_room(const struct lag_history *history) {
    int64_t full = (int64_t)LAG_SLOTS << (levels_for(history->frames + 1) - 1);
    return (size_t)(full - history->frames);
}

struct lag_adding {
    const struct lag_history *history;
    const struct lag_kernels *kernels;
    const double *positions;
    size_t item_blocks;
    struct lag_frames frames[MAX_LEVELS];
};

/* The kernel reads a block's slots backwards and in a ring, which the hardware does not foresee. */
static void fetch_block(const struct lag_block *block) {
    for (size_t byte = 0; byte < sizeof *block; byte += CACHE_LINE) {
        __builtin_prefetch((const char *)block + byte, 0, 2);
    }
}

static void add_to_blocks(void *context, size_t item, int worker) {
    (void)worker;
    const struct lag_adding *adding = context;
    const struct lag_history *history = adding->history;
    size_t first = item * adding->item_blocks,
           end = min_size(history->blocks, first + adding->item_blocks);
    for (size_t b = first; b < end; b++) {
        for (size_t level = 0; level < history->levels; level++) {
            const struct lag_frames *frames = &adding->frames[level];
            if (frames->first < frames->end) {
                fetch_block(&history->level[level][b + (b + 1 < end)]);
                (level ? adding->kernels->higher_level : adding->kernels->first_level)(
                    &history->level[level][b],
                    adding->positions + (history->first_block + b) * LAG_ATOMS, frames);
            }
        }
    }
}

bool history_make_room(struct lag_history *history, struct fault *fault) {
    return history->levels == levels_for(history->frames + 1) || add_level(history, fault);
}

void history_add(struct lag_history *history, const double *positions, const double (*drift)[3],
                 size_t count) {
    struct lag_adding adding = {history, lag_kernels_for(history->context->instructions), positions,
                                max_size(MIN_ITEM_BLOCKS, ITEM_STEPS / count)};
    for (size_t level = 0, skip = 1; level < history->levels; level++, skip *= 2) {
        size_t earlier = divide_up((size_t)history->frames, skip);
        adding.frames[level] = (struct lag_frames){tracker_stride(history->atoms),
                                                   drift,
                                                   earlier * skip - (size_t)history->frames,
                                                   count,
                                                   skip,
                                                   earlier};
    }
    team_for(history->context->team, divide_up(history->blocks, adding.item_blocks), add_to_blocks,
             &adding);
    history->frames += (int64_t)count;
}

size_t history_lags(const struct lag_history *history, int64_t lags[MAX_LAGS]) {
    size_t count = 0;
    for (int64_t lag = 1; lag < history->frames; lag += (int64_t)1 << level_of(lag)) {
        lags[count++] = lag;
    }
    return count;
}

const double *history_means(struct lag_history *history, int64_t lag) {
    size_t level = level_of(lag);
    double *row = gather_row(history, level, FIRST_SUM_ROW + (size_t)(lag >> level));
    double origins = (double)(((history->frames - 1 - lag) >> level) + 1);
    for (size_t atom = 0; atom < history->atoms; atom++) {
        row[atom] /= origins;
    }
    return row;
}

/* The highest level has lost no frame yet. */
void history_end(struct lag_history *history, bool last, double *positions) {
    size_t level = last ? 0 : history->levels - 1,
           slot = last ? (size_t)(history->frames - 1) % LAG_SLOTS : 0;
    for (size_t c = 0; c < 3; c++) {
        memcpy(positions + c * history->atoms, gather_row(history, level, 3 * slot + c),
               history->atoms * sizeof *positions);
    }
}
