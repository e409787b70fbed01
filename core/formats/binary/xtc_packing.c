#include "core/formats/binary/xtc_packing.h"

#include "core/base/common.h"
#include "core/io/binary.h"

/* The radix of a step that takes FEWEST_STEP_BITS + k bits: about the cube root of 2 to that power.
 * The uneven entries, such as 5060, are part of the format. */
enum { FEWEST_STEP_BITS = 9 };
static const uint32_t step_radix[] = {
    8,       10,       12,       16,      20,      25,      32,      40,      50,      64,
    80,      101,      128,      161,     203,     256,     322,     406,     512,     645,
    812,     1024,     1290,     1625,    2048,    2580,    3250,    4096,    5060,    6501,
    8192,    10321,    13003,    16384,   20642,   26007,   32768,   41285,   52015,   65536,
    82570,   104031,   131072,   165140,  208063,  262144,  330280,  416127,  524287,  660561,
    832255,  1048576,  1321122,  1664510, 2097152, 2642245, 3329021, 4194304, 5284491, 6658042,
    8388607, 10568983, 13316085, 16777216};

/* With a larger extent on any axis, the three integers are stored apart. */
enum { MAX_RADIX = 0xffffff };
/* Up to here, multiplying by a reciprocal in doubles gives the exact quotient. */
enum { QUICK_BITS = 50 };

struct bits {
    const char *bytes;
    uint64_t next;
};

struct radix {
    int bits;
    int64_t y, z;
    double inverse_y, inverse_z;
};

struct integer_point {
    int64_t x, y, z;
};

/* Returns at least the next 57 bits, starting at the highest bit. */
static inline uint64_t peek_bits(const struct bits *bits) {
    return load_u64(bits->bytes + bits->next / 8, BIG_END) << bits->next % 8;
}

static inline uint64_t take_bits(struct bits *bits, int count) {
    uint64_t value = peek_bits(bits) >> (64 - count);
    bits->next += (uint64_t)count;
    return value;
}

/* Takes a number of 1 to 56 bits that is stored with its lowest byte first. */
static inline uint64_t take_number(struct bits *bits, int count) {
    uint64_t ahead = peek_bits(bits);
    int whole = (count - 1) & ~7;
    bits->next += (uint64_t)count;
    return (__builtin_bswap64(ahead) & ((1ULL << whole) - 1)) |
           (ahead << whole >> (64 - count + whole)) << whole;
}

/* This uses long division, since the number may have 72 bits. */
static struct integer_point take_wide_digits(struct bits bits, const struct radix *radix) {
    int64_t low = (int64_t)take_number(&bits, 24);
    int64_t high = (int64_t)take_number(&bits, radix->bits - 24);
    low += high % radix->z << 24;
    high /= radix->z;
    int64_t z = low % radix->z;
    low = low / radix->z + (high % radix->y << 24);
    /* Clamping keeps damaged data from overflowing x, and still leaves x out of bounds. */
    high = high / radix->y > MAX_RADIX ? MAX_RADIX : high / radix->y;
    return (struct integer_point){(high << 24) + low / radix->y, low % radix->y, z};
}

static inline struct integer_point take_digits(struct bits *bits, const struct radix *radix) {
    if (radix->bits > QUICK_BITS) {
        struct integer_point point = take_wide_digits(*bits, radix);
        bits->next += (uint64_t)radix->bits;
        return point;
    }
    int64_t xyz = (int64_t)take_number(bits, radix->bits);
    int64_t xy = (int64_t)(((double)xyz + 0.5) * radix->inverse_z);
    int64_t x = (int64_t)(((double)xy + 0.5) * radix->inverse_y);
    return (struct integer_point){x, xy - x * radix->y, xyz - xy * radix->z};
}

static struct radix radix_of(int bits, int64_t y, int64_t z) {
    return (struct radix){bits, y, z, 1 / (double)y, 1 / (double)z};
}

static int bit_length(uint64_t value) {
    return 64 - __builtin_clzll(value);
}

/* The bounding box, and how a place in it is stored. */
struct bounds {
    uint64_t extent[3];
    int axis_bits[3]; /* where the axes are stored apart; else 0 */
    struct radix radix;
};

static bool measure_bounds(const struct xtc_packing *packing, struct bounds *bounds) {
    *bounds = (struct bounds){0};
    uint64_t *extent = bounds->extent;
    for (int axis = 0; axis < 3; axis++) {
        int64_t difference = packing->highest[axis] - packing->lowest[axis];
        if (difference < 0 || difference >= UINT32_MAX) {
            return false;
        }
        extent[axis] = (uint64_t)difference + 1;
    }
    if ((extent[0] | extent[1] | extent[2]) > MAX_RADIX) {
        for (int axis = 0; axis < 3; axis++) {
            bounds->axis_bits[axis] = bit_length(extent[axis]);
        }
        return true;
    }
    uint64_t area = extent[0] * extent[1];
    uint64_t volume_above_24 = (area >> 24) * extent[2] + ((area & MAX_RADIX) * extent[2] >> 24);
    int bits = volume_above_24 ? 24 + bit_length(volume_above_24) : bit_length(area * extent[2]);
    bounds->radix = radix_of(bits, (int64_t)extent[1], (int64_t)extent[2]);
    return true;
}

static inline struct integer_point take_place(struct bits *bits, const struct bounds *bounds) {
    if (bounds->axis_bits[0] == 0) {
        return take_digits(bits, &bounds->radix);
    }
    int64_t x = (int64_t)take_bits(bits, bounds->axis_bits[0]);
    int64_t y = (int64_t)take_bits(bits, bounds->axis_bits[1]);
    return (struct integer_point){x, y, (int64_t)take_bits(bits, bounds->axis_bits[2])};
}

static inline bool put_atom(const struct xtc_packing *packing, const struct bounds *bounds,
                            struct integer_point point, struct frame *frame, size_t atom) {
    frame->position[0][atom] = (double)(point.x + packing->lowest[0]) * packing->unit;
    frame->position[1][atom] = (double)(point.y + packing->lowest[1]) * packing->unit;
    frame->position[2][atom] = (double)(point.z + packing->lowest[2]) * packing->unit;
    return (uint64_t)point.x < bounds->extent[0] && (uint64_t)point.y < bounds->extent[1] &&
           (uint64_t)point.z < bounds->extent[2];
}

bool xtc_unpack(const struct xtc_packing *packing, struct frame *frame) {
    struct bounds bounds;
    if (!measure_bounds(packing, &bounds)) {
        return false;
    }
    struct radix steps[COUNT_OF(step_radix)];
    for (size_t k = 0; k < COUNT_OF(steps); k++) {
        steps[k] = radix_of(FEWEST_STEP_BITS + (int)k, step_radix[k], step_radix[k]);
    }
    struct bits bits = {packing->bits, 0};
    uint64_t end = 8 * packing->bytes, size = (uint64_t)packing->step_bits - FEWEST_STEP_BITS;
    for (size_t atom = 0, run = 0, atoms = frame->atoms; atom < atoms; atom += 1 + run) {
        struct integer_point point = take_place(&bits, &bounds);
        uint64_t next_size = size;
        if (take_bits(&bits, 1)) {
            uint32_t code = (uint32_t)take_bits(&bits, 5);
            run = code / 3;
            next_size = size + code % 3 - 1;
        }
        /* A run's first two atoms are swapped, so that both steps in water start at the oxygen. */
        if (bits.next > end || run >= atoms - atom || (run > 0 && size >= COUNT_OF(steps)) ||
            !put_atom(packing, &bounds, point, frame, atom + (run > 0))) {
            return false;
        }
        for (size_t k = 0; k < run; k++) {
            struct integer_point step = take_digits(&bits, &steps[size]);
            int64_t middle = step_radix[size] / 2;
            point = (struct integer_point){point.x + step.x - middle, point.y + step.y - middle,
                                           point.z + step.z - middle};
            if (bits.next > end || !put_atom(packing, &bounds, point, frame, atom + k + (k > 0))) {
                return false;
            }
        }
        size = next_size;
    }
    return end - bits.next < 32;
}
