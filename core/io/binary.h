/* Numbers as binary files store them, at any alignment and in either byte order. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

enum byte_order { LITTLE_END, BIG_END };

static inline bool is_foreign(enum byte_order order) {
    return (order == BIG_END) != (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__);
}

static inline uint16_t load_u16(const char *at, enum byte_order order) {
    uint16_t bits;
    memcpy(&bits, at, sizeof bits);
    return is_foreign(order) ? __builtin_bswap16(bits) : bits;
}

static inline uint32_t load_u32(const char *at, enum byte_order order) {
    uint32_t bits;
    memcpy(&bits, at, sizeof bits);
    return is_foreign(order) ? __builtin_bswap32(bits) : bits;
}

static inline uint64_t load_u64(const char *at, enum byte_order order) {
    uint64_t bits;
    memcpy(&bits, at, sizeof bits);
    return is_foreign(order) ? __builtin_bswap64(bits) : bits;
}

static inline int32_t load_i32(const char *at, enum byte_order order) {
    return (int32_t)load_u32(at, order);
}

/* `width` is 4 or 8 bytes. */
static inline uint64_t load_unsigned(const char *at, size_t width, enum byte_order order) {
    return width == 4 ? load_u32(at, order) : load_u64(at, order);
}

static inline double load_real(const char *at, size_t width, enum byte_order order) {
    if (width == sizeof(float)) {
        uint32_t bits = load_u32(at, order);
        float value;
        memcpy(&value, &bits, sizeof value);
        return value;
    }
    uint64_t bits = load_u64(at, order);
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}
