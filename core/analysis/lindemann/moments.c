#include "core/analysis/lindemann/moments.h"

#include "core/base/memory.h"

#include <math.h>

/* A thread takes this much at once, which is about 0.1 ms with the fastest kernels. */
enum { ITEM_TILE_FRAMES = 2048, ITEM_NUMBERS = 32 << 10, MIN_ITEMS_A_THREAD = 4 };

struct moments_worker {
    _Alignas(64) struct tile part, sum;
    struct running_tile running;
    double wide_ratios[TILE_PAIRS];
    float narrow_ratios[TILE_PAIRS];
    float distances[MAX_SEGMENT * TILE_PAIRS];
};

/* The workers of one call of moments_run share this. */
struct fold_work {
    struct moments *moments;
    const struct backlog *backlog;
    const struct segment_list *list;
    size_t per_item;
    double shifters[MAX_SEGMENTS];
};

/* A visit is a worker's turn at one tile in one segment. */
struct visit {
    const struct fold_work *work;
    const struct moments *moments;
    struct moments_worker *own;
    double *sums;
    size_t tile; /* It counts from the first tile that this process holds. */
    struct tile_atoms atoms;
    size_t place; /* This is the segment's place in the list. */
    const struct segment *segment;
};

static size_t part_count(const struct layout *layout) {
    return layout->by_segments ? layout->max_segments * layout->tiles : 0;
}

static size_t sums_a_worker(const struct layout *layout) {
    return layout->max_rows * layout->row_width;
}

uint64_t moments_memory_per_tile(const struct layout *layout) {
    return sizeof(struct tile) * (1 + layout->long_windows);
}

uint64_t moments_memory_besides_tiles(const struct layout *layout) {
    return packing_memory(layout) +
           part_count(layout) * (1 + layout->has_series) * sizeof(struct tile) +
           layout->threads *
               (sizeof(struct moments_worker) + sums_a_worker(layout) * sizeof(double));
}

bool moments_init(struct moments *moments, const struct layout *layout,
                  const struct pair_set *pairs, const struct analysis_context *context,
                  struct fault *fault) {
    size_t held = divide_up(layout_first_tile(layout, 1), peers_count(context->peers));
    size_t tile_bytes = sizeof(struct tile);
    *moments = (struct moments){
        layout,
        pairs,
        context->team,
        context->peers,
        lindemann_kernels_for(context->instructions),
        .total = array_new(held, tile_bytes),
        .window = array_new(layout->long_windows ? held : 0, tile_bytes),
        .parts = array_new(part_count(layout), tile_bytes),
        .before = array_new(layout->has_series ? part_count(layout) : 0, tile_bytes),
        .workers = array_new(layout->threads, sizeof *moments->workers),
        .sums = array_new(layout->threads * sums_a_worker(layout), sizeof *moments->sums)};
    moments_start_pass(moments, 0);
    return (moments->total && moments->window && packing_init(&moments->packing, layout) &&
            moments->parts && moments->before && moments->workers && moments->sums) ||
           FAIL_MEMORY(fault);
}

void moments_free(struct moments *moments) {
    void *arrays[] = {moments->total,  moments->window,  moments->parts,
                      moments->before, moments->workers, moments->sums};
    for (size_t a = 0; a < COUNT_OF(arrays); a++) {
        array_free(arrays[a]);
    }
    packing_free(&moments->packing);
    *moments = (struct moments){0};
}

/* Returns how many of the pass's tiles the peers before this one hold. */
static size_t tiles_before(const struct moments *moments, size_t rank) {
    size_t peers = peers_count(moments->peers);
    return moments->pass_tiles / peers * rank + min_size(rank, moments->pass_tiles % peers);
}

void moments_start_pass(struct moments *moments, int64_t pass) {
    size_t first = layout_first_tile(moments->layout, pass), rank = peers_rank(moments->peers);
    moments->frames = 0;
    moments->pass_tiles = layout_first_tile(moments->layout, pass + 1) - first;
    moments->first_tile = first + tiles_before(moments, rank);
    moments->tile_count = tiles_before(moments, rank + 1) - tiles_before(moments, rank);
}

static struct visit visit_tile(const struct fold_work *work, size_t tile, int worker) {
    const struct moments *moments = work->moments;
    return (struct visit){
        work,
        moments,
        &moments->workers[worker],
        moments->sums + (size_t)worker * sums_a_worker(moments->layout),
        tile,
        pair_set_tile(moments->pairs, moments->layout->atoms, moments->first_tile + tile)};
}

static void turn_to_segment(struct visit *visit, size_t place) {
    visit->place = place;
    visit->segment = &visit->work->list->segments[place];
}

static void fold(const struct visit *visit, struct tile *part, float *distances) {
    const struct moments *moments = visit->moments;
    const struct tile_atoms *atoms = &visit->atoms;
    size_t count = visit->segment->count;
    if (count == 0 || (moments->layout->narrow &&
                       moments->kernels->fold_narrow(
                           packing_block(&moments->packing, visit->place, atoms->first_row),
                           packing_block(&moments->packing, visit->place, atoms->first_column),
                           atoms->rows, count, part, distances))) {
        return;
    }
    struct wide_frames frames =
        packing_frames(&moments->packing, visit->work->backlog, visit->segment);
    moments->kernels->fold_wide(&frames, atoms, part, distances);
}

static double *row_of(const struct visit *visit, size_t row) {
    return visit->sums + (visit->segment->first_row + row) * visit->moments->layout->row_width;
}

/* Where only the sum over all atoms is wanted, the columns' atoms stand in for the rows'. */
static struct tile_sums sums_of(const struct visit *visit, size_t row, bool for_each_atom) {
    const struct tile_atoms *atoms = &visit->atoms;
    bool is_diagonal = atoms->first_row == atoms->first_column;
    double *sums = row_of(visit, row);
    return (struct tile_sums){for_each_atom && !is_diagonal ? sums + atoms->first_row : NULL,
                              sums + atoms->first_column, for_each_atom || is_diagonal ? 1 : 2,
                              visit->work->shifters[visit->place]};
}

static void deposit_listed(const struct visit *visit, size_t row, const double *ratios) {
    double *sums = row_of(visit, row), shifter = visit->work->shifters[visit->place];
    const struct listed_pair *listed = visit->atoms.listed;
    for (size_t k = 0; k < visit->atoms.rows * BLOCK_ATOMS; k++) {
        double term = round_term(ratios[k], shifter);
        sums[listed[k].first] += term;
        sums[listed[k].second] += term;
    }
}

static void deposit_series_row(const struct visit *visit, size_t row) {
    struct moments_worker *own = visit->own;
    if (visit->atoms.listed) {
        for (size_t k = 0; k < TILE_PAIRS; k++) {
            own->wide_ratios[k] = own->narrow_ratios[k];
        }
        deposit_listed(visit, row, own->wide_ratios);
    } else {
        struct tile_sums sums =
            sums_of(visit, row, visit->moments->layout->options->per_atom_per_frame);
        visit->moments->kernels->deposit_narrow(own->narrow_ratios, visit->atoms.rows, &sums);
    }
}

/* Goes through the distances that the fold left, from the accumulators `before` the segment. */
static void run_series(const struct visit *visit, const struct tile *before) {
    const struct lindemann_kernels *kernels = visit->moments->kernels;
    const struct segment *segment = visit->segment;
    struct moments_worker *own = visit->own;
    int64_t every = visit->moments->layout->options->every;
    int64_t frames = segment->frames_before, wanted = series_row_frames(segment, 0, every);
    kernels->begin_running(&own->running, before, frames, own->distances, visit->atoms.rows);
    const float *distances = own->distances;
    for (size_t row = 0; row < segment->series_rows; distances += TILE_PAIRS) {
        bool is_wanted = ++frames == wanted;
        kernels->step_running(&own->running, distances, frames, visit->atoms.rows,
                              is_wanted ? own->narrow_ratios : NULL);
        if (is_wanted) {
            deposit_series_row(visit, row++);
            wanted += every;
        }
    }
}

static void close_segment(const struct visit *visit, const struct tile *tile, int64_t frames) {
    const struct moments *moments = visit->moments;
    size_t row = visit->segment->series_rows, rows = visit->atoms.rows;
    size_t zeros = moments->kernels->ratios(tile, frames, rows, visit->own->wide_ratios);
    if (visit->atoms.listed) {
        deposit_listed(visit, row, visit->own->wide_ratios);
    } else {
        struct tile_sums sums = sums_of(visit, row, true);
        moments->kernels->deposit_wide(visit->own->wide_ratios, rows, &sums);
    }
    for (size_t k = 0; zeros > 0 && visit->work->list->is_preview && k < rows * BLOCK_ATOMS; k++) {
        row_of(visit, row)[moments->layout->stride] +=
            tile->mean[k] == 0 && tile_counts_pair(&visit->atoms, k);
    }
}

static void absorb(const struct visit *visit, const struct tile *part) {
    const struct moments *moments = visit->moments;
    int64_t before = visit->segment->frames_before, count = (int64_t)visit->segment->count;
    int64_t window_frames = moments->layout->options->window;
    struct tile *total = &moments->total[visit->tile];
    size_t rows = visit->atoms.rows;
    if (visit->work->list->is_preview) {
        if (count > 0) {
            moments->kernels->merge(&visit->own->sum, total, before, part, count, rows);
        }
        close_segment(visit, count > 0 ? &visit->own->sum : total, before + count);
        return;
    }
    moments->kernels->merge(total, total, before, part, count, rows);
    if (moments->layout->long_windows) {
        struct tile *window = &moments->window[visit->tile];
        moments->kernels->merge(window, window, windows_begun(moments->layout->windows, before),
                                part, count, rows);
        part = window;
    }
    if (visit->segment->closes) {
        close_segment(visit, part, window_frames);
    }
}

static void moments_tiles(void *context, size_t item, int worker) {
    const struct fold_work *work = context;
    size_t end = min_size((item + 1) * work->per_item, work->moments->tile_count);
    for (size_t tile = item * work->per_item; tile < end; tile++) {
        struct visit visit = visit_tile(work, tile, worker);
        for (size_t line = 0; line < sizeof(struct tile); line += CACHE_LINE) {
            __builtin_prefetch((char *)&work->moments->total[tile] + line, 1, 2);
        }
        for (size_t place = 0; place < work->list->count; place++) {
            turn_to_segment(&visit, place);
            bool has_series = visit.segment->series_rows > 0;
            fold(&visit, &visit.own->part, has_series ? visit.own->distances : NULL);
            if (has_series) {
                run_series(&visit, &work->moments->total[tile]);
            }
            absorb(&visit, &visit.own->part);
        }
    }
}

/* With few tiles the same steps come in three rounds: fold each segment, absorb them in order, and
 * run each segment's series from what the accumulators were before it. */
static void fold_segment(void *context, size_t place, int worker) {
    const struct fold_work *work = context;
    for (size_t tile = 0; tile < work->moments->tile_count; tile++) {
        struct visit visit = visit_tile(work, tile, worker);
        turn_to_segment(&visit, place);
        fold(&visit, &work->moments->parts[place * work->moments->tile_count + tile], NULL);
    }
}

static void absorb_segments(void *context, size_t tile, int worker) {
    const struct fold_work *work = context;
    struct moments *moments = work->moments;
    struct visit visit = visit_tile(work, tile, worker);
    for (size_t place = 0; place < work->list->count; place++) {
        turn_to_segment(&visit, place);
        if (visit.segment->series_rows > 0) {
            moments->before[place * moments->tile_count + tile] = moments->total[tile];
        }
        absorb(&visit, &moments->parts[place * moments->tile_count + tile]);
    }
}

static void run_segment_series(void *context, size_t place, int worker) {
    const struct fold_work *work = context;
    size_t tiles = work->list->segments[place].series_rows ? work->moments->tile_count : 0;
    for (size_t tile = 0; tile < tiles; tile++) {
        struct visit visit = visit_tile(work, tile, worker);
        turn_to_segment(&visit, place);
        fold(&visit, &visit.own->part, visit.own->distances);
        run_series(&visit, &work->moments->before[place * tiles + tile]);
    }
}

/* Moves the other workers' sums to those of the first. */
static void gather_sums(void *context, size_t item, int worker) {
    (void)worker;
    const struct fold_work *work = context;
    const struct layout *layout = work->moments->layout;
    size_t end = min_size((item + 1) * ITEM_NUMBERS, work->list->rows * layout->row_width);
    double *restrict sums = work->moments->sums;
    for (size_t other = 1; other < layout->threads; other++) {
        double *restrict theirs = work->moments->sums + other * sums_a_worker(layout);
        for (size_t k = item * ITEM_NUMBERS; k < end; k++) {
            sums[k] += theirs[k];
            theirs[k] = 0;
        }
    }
}

/* No ratio is over the root of the number of frames, which bounds an atom's sum. */
static double choose_shifter(const struct layout *layout, const struct segment *segment) {
    double frames = (double)segment->frames_before + (double)segment->count;
    int exponent;
    frexp(4 * (double)layout->stride * sqrt(frames), &exponent);
    return ldexp(1.5, exponent);
}

void moments_run(struct moments *moments, const struct backlog *backlog,
                 const struct segment_list *list) {
    const struct layout *layout = moments->layout;
    struct team *team = moments->team;
    struct fold_work work = {moments, backlog, list};
    size_t segments = list->count, sums = list->rows * layout->row_width;
    if (segments == 0) {
        return;
    }
    for (size_t place = 0; place < segments; place++) {
        work.shifters[place] = choose_shifter(layout, &list->segments[place]);
    }
    memset(moments->sums, 0, sums * sizeof *moments->sums);
    packing_fill(&moments->packing, backlog, list);
    if (layout->by_segments && segments > 1) {
        team_for(team, segments, fold_segment, &work);
        team_for(team, moments->tile_count, absorb_segments, &work);
        team_for(team, layout->has_series ? segments : 0, run_segment_series, &work);
    } else {
        size_t fair = moments->tile_count / (MIN_ITEMS_A_THREAD * layout->threads);
        work.per_item = max_size(1, min_size(fair, ITEM_TILE_FRAMES / (list->frames + 4)));
        team_for(team, divide_up(moments->tile_count, work.per_item), moments_tiles, &work);
    }
    team_for(team, divide_up(sums, ITEM_NUMBERS), gather_sums, &work);
    peers_sum(moments->peers, ELEMENT_DOUBLE, moments->sums, sums);
    moments->frames += list->is_preview ? 0 : (int64_t)list->frames;
}

/* Accumulators that hold no frames are left out. */
static size_t numbers_a_tile(int64_t frames) {
    return frames > 0 ? 2 * TILE_PAIRS : 0;
}

static int64_t frames_in_window(const struct moments *moments) {
    return moments->layout->long_windows ? windows_begun(moments->layout->windows, moments->frames)
                                         : 0;
}

/* The first peer writes the tiles of all, so the file is that of one process. */
static void save_tiles(const struct moments *moments, struct archive *archive, const char *name,
                       const struct tile *tiles, int64_t frames) {
    enum { NUMBERS_A_MESSAGE = 32 << 10 };
    struct peers *peers = moments->peers;
    size_t each = numbers_a_tile(frames), own = peers_rank(peers);
    archive_begin_doubles(archive, name, moments->pass_tiles * each);
    archive_add_doubles(archive, tiles, own == 0 ? moments->tile_count * each : 0);
    peers_agree(peers, frames);
    for (size_t rank = 1; rank < peers_count(peers); rank++) {
        size_t count = (tiles_before(moments, rank + 1) - tiles_before(moments, rank)) * each;
        for (size_t done = 0, here; (own == 0 || own == rank) && done < count; done += here) {
            double numbers[NUMBERS_A_MESSAGE];
            here = min_size(count - done, NUMBERS_A_MESSAGE);
            if (own == rank) {
                peers->send(peers, 0, (const double *)tiles + done, here * sizeof *numbers);
            } else {
                peers->receive(peers, (int)rank, numbers, here * sizeof *numbers);
                archive_add_doubles(archive, numbers, here);
            }
        }
    }
}

static void load_tiles(const struct moments *moments, struct archive *archive, const char *name,
                       struct tile *tiles, int64_t frames) {
    size_t each = numbers_a_tile(frames), first = tiles_before(moments, peers_rank(moments->peers));
    archive_get_part(archive, name, ELEMENT_DOUBLE, moments->pass_tiles * each, first * each, tiles,
                     moments->tile_count * each);
}

void moments_save(const struct moments *moments, struct archive *archive) {
    archive_put_integer(archive, "tiles.frames", moments->frames);
    save_tiles(moments, archive, "tiles.total", moments->total, moments->frames);
    save_tiles(moments, archive, "tiles.window", moments->window, frames_in_window(moments));
}

void moments_load(struct moments *moments, struct archive *archive) {
    moments->frames = archive_get_integer(archive, "tiles.frames", 0, INT64_MAX / 4);
    load_tiles(moments, archive, "tiles.total", moments->total, moments->frames);
    load_tiles(moments, archive, "tiles.window", moments->window, frames_in_window(moments));
}

enum { MERGED_TILES_AN_ITEM = 256 };

static void merge_tiles(void *context, size_t item, int worker) {
    (void)worker;
    struct moments *const *both = context;
    const struct moments *moments = both[0], *later = both[1];
    size_t end = min_size((item + 1) * MERGED_TILES_AN_ITEM, moments->tile_count);
    for (size_t tile = item * MERGED_TILES_AN_ITEM; tile < end; tile++) {
        moments->kernels->merge(&moments->total[tile], &moments->total[tile], moments->frames,
                                &later->total[tile], later->frames, BLOCK_ATOMS);
    }
}

void moments_merge(struct moments *moments, struct moments *later) {
    if (later->frames > 0) {
        team_for(moments->team, divide_up(moments->tile_count, MERGED_TILES_AN_ITEM), merge_tiles,
                 (struct moments *[]){moments, later});
    }
    struct tile *window = moments->window;
    moments->window = later->window;
    later->window = window;
    moments->frames += later->frames;
}
