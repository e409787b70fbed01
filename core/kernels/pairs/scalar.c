#include "core/kernels/pairs/kernels.h"

#include <math.h>

static void gather(const struct box_filter *box_filter, size_t first, size_t end,
                   struct candidates *candidates) {
    size_t count = candidates->count;
    for (size_t slot = first; slot < end; slot++) {
        float square = 0;
        for (int c = 0; c < 3; c++) {
            float value = (float)((box_filter->position[c][slot] - box_filter->origin[c]) *
                                  box_filter->scale);
            float beyond = fabsf(value) - box_filter->half_edge[c];
            beyond = 0.5F * (beyond + fabsf(beyond));
            square += beyond * beyond;
            candidates->position[c][count] = value;
        }
        candidates->slot[count] = (uint32_t)slot;
        candidates->image[count] = box_filter->image;
        count += square <= box_filter->square;
    }
    candidates->count = count;
}

static inline float square_to(const struct candidates *candidates, size_t place,
                              const float centre[3]) {
    float x = candidates->position[0][place] - centre[0];
    float y = candidates->position[1][place] - centre[1];
    float z = candidates->position[2][place] - centre[2];
    return x * x + y * y + z * z;
}

static uint32_t count_within(const struct candidates *candidates, const float centre[3],
                             struct doubt doubt) {
    uint32_t sure = 0, possible = 0;
    for (size_t place = 0; place < candidates->count; place++) {
        float square = square_to(candidates, place, centre);
        sure += square < doubt.inner;
        possible += square <= doubt.outer;
    }
    return sure == possible ? sure : COUNT_IN_DOUBT;
}

static size_t select_within(const struct candidates *candidates, size_t from, const float centre[3],
                            float outer, struct hits *hits) {
    const float at[3] = {centre[0], centre[1], centre[2]};
    size_t count = 0;
    for (size_t place = from; place < candidates->count; place++) {
        float square = square_to(candidates, place, at);
        hits->square[count] = square;
        hits->place[count] = (uint32_t)place;
        count += square <= outer;
    }
    return count;
}

static bool bin_hits(const struct hits *hits, size_t count, struct binning binning,
                     uint32_t *bins) {
    float end = (float)binning.bins;
    int32_t beyond = (int32_t)binning.bins, doubts = 0;
    for (size_t hit = 0; hit < count; hit++) {
        float place = sqrtf(hits->square[hit]) * binning.scale;
        float low = place - binning.margin, high = place + binning.margin;
        low = low > 0 ? low : 0;
        int32_t first = (int32_t)(low < end ? low : end), last = (int32_t)(high < end ? high : end);
        int32_t bin = first == last ? first : beyond;
        bins[hit] = (uint32_t)bin;
        doubts += bin == beyond;
    }
    return doubts > 0;
}

const struct pair_kernels scalar_pair_kernels = {gather, count_within, select_within, select_within,
                                                 bin_hits};
