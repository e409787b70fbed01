#include "core/formats/binary/arrays.h"

#include "core/base/common.h"

enum { BLOCK_ATOMS = 256 };

/* This shifts and masks 16-bit halves, since baseline x86-64 cannot vectorise a byte swap. */
static void swap_words(const char *restrict words, uint16_t *restrict into, size_t count) {
    for (size_t k = 0; k < count; k++) {
        uint16_t halves[2];
        memcpy(&halves[0], words + 4 * k, 2);
        memcpy(&halves[1], words + 4 * k + 2, 2);
        into[2 * k] = (uint16_t)(halves[1] << 8 | halves[1] >> 8);
        into[2 * k + 1] = (uint16_t)(halves[0] << 8 | halves[0] >> 8);
    }
}

static inline double float_at(const char *floats, size_t index) {
    float value;
    memcpy(&value, floats + index * sizeof value, sizeof value);
    return value;
}

/* Returns the floats in this machine's byte order, using `spare` if they must be swapped. */
static const char *in_own_order(const char *floats, enum byte_order order, uint16_t *spare,
                                size_t count) {
    if (!is_foreign(order)) {
        return floats;
    }
    swap_words(floats, spare, count);
    return (const char *)spare;
}

void widen_floats(const char *floats, enum byte_order order, double *into, size_t count) {
    uint16_t spare[2 * BLOCK_ATOMS];
    for (size_t first = 0; first < count; first += BLOCK_ATOMS) {
        size_t here = min_size(BLOCK_ATOMS, count - first);
        const char *block = in_own_order(floats + 4 * first, order, spare, here);
#pragma omp simd
        for (size_t k = 0; k < here; k++) {
            into[first + k] = float_at(block, k);
        }
    }
}

void unpack_triples(const char *triples, size_t width, enum byte_order order, double scale,
                    struct frame *frame) {
    double *x = frame->position[0], *y = frame->position[1], *z = frame->position[2];
    size_t atoms = frame->atoms;
    if (width == sizeof(double)) {
        for (size_t atom = 0; atom < atoms; atom++, triples += 3 * width) {
            x[atom] = scale * load_real(triples, width, order);
            y[atom] = scale * load_real(triples + width, width, order);
            z[atom] = scale * load_real(triples + 2 * width, width, order);
        }
        return;
    }
    uint16_t spare[2 * 3 * BLOCK_ATOMS];
    for (size_t first = 0; first < atoms; first += BLOCK_ATOMS) {
        size_t here = min_size(BLOCK_ATOMS, atoms - first);
        const char *block = in_own_order(triples + 12 * first, order, spare, 3 * here);
#pragma omp simd
        for (size_t k = 0; k < here; k++) {
            x[first + k] = scale * float_at(block, 3 * k);
            y[first + k] = scale * float_at(block, 3 * k + 1);
            z[first + k] = scale * float_at(block, 3 * k + 2);
        }
    }
}
