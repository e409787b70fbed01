/* The kernels for any vector width. The file that includes this defines LANES, the types `floats`
 * and `integers`, and the operations on them; comparisons give one bit a lane. */
#pragma once

#include "core/kernels/pairs/kernels.h"

static inline unsigned first_lanes(size_t count) {
    return count >= LANES ? (1U << LANES) - 1 : (1U << count) - 1;
}

static void gather(const struct box_filter *box_filter, size_t first, size_t end,
                   struct candidates *candidates) {
    const struct box_filter own = *box_filter;
    size_t count = candidates->count;
    integers slots = splat_integer(first);
    for (size_t slot = first; slot < end; slot += LANES) {
        floats value[3], square = splat(0);
        for (int c = 0; c < 3; c++) {
            value[c] = load_narrowed(own.position[c] + slot, own.origin[c], own.scale);
            floats beyond = larger(magnitude(value[c]) - splat(own.half_edge[c]), splat(0));
            square += beyond * beyond;
        }
        unsigned kept = not_above(square, splat(own.square)) & first_lanes(end - slot);
        for (int c = 0; c < 3; c++) {
            store_kept(candidates->position[c] + count, value[c], kept);
        }
        store_kept_places(candidates->slot + count, slots, kept);
        slots = add_integers(slots, splat_integer(LANES));
        store_integers(candidates->image + count, splat_integer(own.image));
        count += (size_t)__builtin_popcount(kept);
    }
    candidates->count = count;
}

struct vector_point {
    floats x, y, z;
};

static inline struct vector_point splat_point(const float at[3]) {
    return (struct vector_point){splat(at[0]), splat(at[1]), splat(at[2])};
}

static inline floats add_square(floats sum, const struct candidates *candidates, size_t place,
                                struct vector_point centre) {
    floats x = centre.x - load(candidates->position[0] + place);
    floats y = centre.y - load(candidates->position[1] + place);
    floats z = centre.z - load(candidates->position[2] + place);
    return sum + x * x + y * y + z * z;
}

/* The sign of square - inner says which are sure. Read as unsigned integers the negative floats
 * are the largest, so the least of them all is the nearest miss. */
static uint32_t count_within(const struct candidates *candidates, const float centre[3],
                             struct doubt doubt) {
    struct vector_point at = splat_point(centre);
    floats start = splat(-doubt.inner);
    integers sure = splat_integer(0), nearest_miss = bits_of(splat(__builtin_inff()));
    for (size_t place = 0; place < candidates->count; place += 2 * LANES) {
        integers a = bits_of(add_square(start, candidates, place, at));
        integers b = bits_of(add_square(start, candidates, place + LANES, at));
        sure = add_signs(add_signs(sure, a), b);
        nearest_miss = smaller_unsigned(nearest_miss, smaller_unsigned(a, b));
    }
    bool in_doubt = not_above(floats_of(nearest_miss), splat(doubt.outer - doubt.inner));
    return in_doubt ? COUNT_IN_DOUBT : sum_of_lanes(sure);
}

static inline size_t keep_hits(floats square, integers place, floats outer, struct hits *hits,
                               size_t count) {
    unsigned kept = not_above(square, outer);
    store_kept(hits->square + count, square, kept);
    store_kept_places(hits->place + count, place, kept);
    return count + (size_t)__builtin_popcount(kept);
}

static inline size_t select_hits(const struct candidates *candidates, size_t from,
                                 const float centre[3], float outer, struct hits *hits, bool rare) {
    struct vector_point at = splat_point(centre);
    floats limit = splat(outer), zero = splat(0);
    size_t count = 0, end = candidates->count;
    integers places = splat_integer(from);
    for (size_t place = from; place < end; place += 2 * LANES) {
        floats a = add_square(zero, candidates, place, at);
        floats b = add_square(zero, candidates, place + LANES, at);
        if (!rare || not_above(smaller(a, b), limit)) {
            count = keep_hits(a, places, limit, hits, count);
            count = keep_hits(b, add_integers(places, splat_integer(LANES)), limit, hits, count);
        }
        places = add_integers(places, splat_integer(2 * LANES));
    }
    return count;
}

static size_t select_common(const struct candidates *candidates, size_t from, const float centre[3],
                            float outer, struct hits *hits) {
    return select_hits(candidates, from, centre, outer, hits, false);
}

static size_t select_rare(const struct candidates *candidates, size_t from, const float centre[3],
                          float outer, struct hits *hits) {
    return select_hits(candidates, from, centre, outer, hits, true);
}

static bool bin_hits(const struct hits *hits, size_t count, struct binning binning,
                     uint32_t *bins) {
    floats scale = splat(binning.scale), margin = splat(binning.margin);
    floats end = splat((float)binning.bins);
    integers beyond = splat_integer(binning.bins);
    unsigned doubts = 0;
    for (size_t hit = 0; hit < count; hit += LANES) {
        floats place = square_root(load(hits->square + hit)) * scale;
        integers first = truncated(smaller(larger(place - margin, splat(0)), end));
        integers bin = same_or(first, truncated(smaller(place + margin, end)), beyond);
        store_integers(bins + hit, bin);
        doubts |= equal(bin, beyond) & first_lanes(count - hit);
    }
    return doubts != 0;
}
