/* Remembers the codes of short type names while one frame is decoded. */
#pragma once

#include "core/io/binary.h"
#include "core/trajectory/types.h"

enum { TYPE_CACHE_BITS = 6 };

/* An empty cache has its table set, and all else zero. */
struct type_cache {
    struct type_table *table;
    uint64_t keys[1 << TYPE_CACHE_BITS];
    type_code codes[1 << TYPE_CACHE_BITS];
};

/* This works like type_table_intern, but loads 8 bytes from the start of each span. */
static inline bool type_cache_find(struct type_cache *cache, struct span name, struct span number,
                                   int64_t line, type_code *code, struct fault *fault) {
    size_t first = span_size(name), second = span_size(number), slot = 0;
    uint64_t key = 0;
    if (first + second < sizeof key) {
        key = (load_u64(name.begin, LITTLE_END) & ((1ULL << 8 * first) - 1)) |
              (load_u64(number.begin, LITTLE_END) & ((1ULL << 8 * second) - 1)) << 8 * first |
              (uint64_t)(0x40 | first << 3 | second) << 56;
        slot = (size_t)(key * 0x9e3779b97f4a7c15U >> (64 - TYPE_CACHE_BITS));
        if (cache->keys[slot] == key) {
            *code = cache->codes[slot];
            return true;
        }
    }
    if (!type_table_intern(cache->table, name, number, code, fault)) {
        fault->line = line;
        return false;
    }
    cache->keys[slot] = key;
    cache->codes[slot] = *code;
    return true;
}
