#include "core/analysis/lindemann/packing.h"

#include "core/base/memory.h"

#include <math.h>

/* A thread takes this much at once. */
enum { ITEM_NUMBERS = 32 << 10 };

struct packing_work {
    struct packing *packing;
    const struct backlog *backlog;
    const struct segment_list *list;
    size_t blocks_an_item;
};

static size_t block_bytes(const struct layout *layout) {
    return sizeof(struct narrow_block) + layout->segment_frames * BLOCK_FLOATS * sizeof(float);
}

static size_t block_count(const struct layout *layout) {
    return layout->narrow ? layout->max_segments * layout->stride / BLOCK_ATOMS : 0;
}

static size_t track_numbers(const struct layout *layout) {
    return layout->listed ? 3 * layout->backlog_frames : 0;
}

uint64_t packing_memory(const struct layout *layout) {
    return block_count(layout) * block_bytes(layout) +
           layout->stride * track_numbers(layout) * sizeof(double);
}

bool packing_init(struct packing *packing, const struct layout *layout) {
    *packing = (struct packing){layout, array_new(3 * layout->backlog_frames, sizeof(double)),
                                array_new(block_count(layout), block_bytes(layout)),
                                array_new(layout->stride * track_numbers(layout), sizeof(double))};
    return packing->origins && packing->blocks && packing->tracks;
}

void packing_free(struct packing *packing) {
    array_free(packing->origins);
    array_free(packing->blocks);
    array_free(packing->tracks);
    *packing = (struct packing){0};
}

struct narrow_block *packing_block(const struct packing *packing, size_t place, size_t atom) {
    size_t block = (place * packing->layout->stride + atom) / BLOCK_ATOMS;
    return (void *)(packing->blocks + block * block_bytes(packing->layout));
}

struct wide_frames packing_frames(const struct packing *packing, const struct backlog *backlog,
                                  const struct segment *segment) {
    struct wide_frames frames = backlog_frames(backlog, segment->first, segment->count);
    frames.track_stride = track_numbers(packing->layout);
    frames.tracks = frames.track_stride ? packing->tracks + 3 * segment->first : NULL;
    return frames;
}

enum { SAMPLES = 15, KEPT = 4, MAX_LINES = 3 * MAX_SEGMENT };

/* Sorts one more value into each line's lowest few. All lines go at once, with no branch. */
static void keep_lowest(double lowest[restrict KEPT][MAX_LINES], double *restrict values,
                        size_t lines) {
    for (size_t place = 0; place < KEPT; place++) {
#pragma omp simd
        for (size_t line = 0; line < lines; line++) {
            double held = lowest[place][line], value = values[line];
            lowest[place][line] = held < value ? held : value;
            values[line] = held > value ? held : value;
        }
    }
}

/* With a round origin, atoms that stand still mostly keep their single-precision coordinates. */
static double round_number_between(double low, double high) {
    int exponent;
    frexp(high - low, &exponent);
    double unit = ldexp(1, exponent - 2), middle = (low + high) / 2;
    return high - low > 1e-100 ? unit * rint(middle / unit) : middle;
}

/* Puts each frame's origin near the middle of the atoms, whatever a few stray ones do. */
static void choose_origins(void *context, size_t place, int worker) {
    (void)worker;
    const uint64_t golden = 2654435769; /* Its multiples fall in step with no lattice. */
    const struct packing_work *work = context;
    const struct segment *segment = &work->list->segments[place];
    struct wide_frames frames = backlog_frames(work->backlog, segment->first, segment->count);
    size_t lines = 3 * frames.count;
    double lowest[2][KEPT][MAX_LINES]; /* The second half is for the negated samples. */
    for (size_t kept = 0; kept < KEPT; kept++) {
        for (size_t line = 0; line < lines; line++) {
            lowest[0][kept][line] = lowest[1][kept][line] = INFINITY;
        }
    }
    for (size_t sample = 1; sample <= SAMPLES; sample++) {
        size_t atom = (sample * golden & UINT32_MAX) * work->packing->layout->atoms >> 32;
        double values[2][MAX_LINES];
        for (size_t line = 0; line < lines; line++) {
            values[0][line] = frames.positions[line * frames.stride + atom];
            values[1][line] = -values[0][line];
        }
        keep_lowest(lowest[0], values[0], lines);
        keep_lowest(lowest[1], values[1], lines);
    }
    for (size_t line = 0; line < lines; line++) {
        work->packing->origins[3 * segment->first + line] =
            round_number_between(lowest[0][KEPT - 1][line], -lowest[1][KEPT - 1][line]);
    }
}

static void fill_blocks(void *context, size_t item, int worker) {
    (void)worker;
    const struct packing_work *work = context;
    const struct packing *packing = work->packing;
    const struct lindemann_kernels *kernels =
        lindemann_kernels_for(work->backlog->context->instructions);
    size_t blocks = packing->layout->stride / BLOCK_ATOMS;
    size_t end = min_size((item + 1) * work->blocks_an_item, work->list->count * blocks);
    for (size_t k = item * work->blocks_an_item; k < end; k++) {
        const struct segment *segment = &work->list->segments[k / blocks];
        struct wide_frames frames = backlog_frames(work->backlog, segment->first, segment->count);
        size_t atom = k % blocks * BLOCK_ATOMS;
        kernels->narrow(&frames, packing->origins + 3 * segment->first, atom,
                        packing_block(packing, k / blocks, atom));
    }
}

static void fill_tracks(void *context, size_t item, int worker) {
    (void)worker;
    const struct packing_work *work = context;
    size_t stride = work->packing->layout->stride, numbers = track_numbers(work->packing->layout);
    size_t atoms = work->blocks_an_item * BLOCK_ATOMS, end = min_size((item + 1) * atoms, stride);
    for (size_t first = item * atoms; first < end; first += BLOCK_ATOMS) {
        for (size_t line = 0; line < 3 * work->list->frames; line++) {
            const double *from = work->backlog->positions + line * stride + first;
            double *to = work->packing->tracks + first * numbers + line;
            for (size_t atom = 0; atom < BLOCK_ATOMS; atom++) {
                to[atom * numbers] = from[atom];
            }
        }
    }
}

void packing_fill(struct packing *packing, const struct backlog *backlog,
                  const struct segment_list *list) {
    const struct layout *layout = packing->layout;
    struct team *team = backlog->context->team;
    size_t blocks = layout->stride / BLOCK_ATOMS;
    struct packing_work work = {packing, backlog, list,
                                ITEM_NUMBERS / (layout->segment_frames * BLOCK_FLOATS)};
    if (layout->narrow && list->frames > 0) {
        team_for(team, list->count, choose_origins, &work);
        team_for(team, divide_up(list->count * blocks, work.blocks_an_item), fill_blocks, &work);
    } else if (layout->listed) {
        team_for(team, divide_up(blocks, work.blocks_an_item), fill_tracks, &work);
    }
}
