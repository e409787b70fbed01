/* An array that is kept from frame to frame, and replaced when it is too small. */
#pragma once

#include "core/base/memory.h"

#include <string.h>

/* A zeroed struct is an empty array. */
struct storage {
    void *data;
    size_t bytes;
};

static inline void storage_free(struct storage *storage) {
    array_free(storage->data);
    *storage = (struct storage){0};
}

/* Makes room for `bytes`. A large enough array keeps its contents, and a smaller one is replaced by
 * zeros. The caller checks that the size has not overflowed. */
static inline bool storage_reserve(struct storage *storage, size_t bytes, struct fault *fault) {
    if (!storage->data || bytes > storage->bytes) {
        storage_free(storage);
        storage->data = array_new(bytes, 1);
        storage->bytes = storage->data ? bytes : 0;
    }
    return storage->data || FAIL_MEMORY(fault);
}

/* Makes room for `bytes`, keeping the contents and adding zeros after them. */
static inline bool storage_extend(struct storage *storage, size_t bytes, struct fault *fault) {
    if (storage->data && bytes <= storage->bytes) {
        return true;
    }
    struct storage longer = {0};
    if (!storage_reserve(&longer, bytes, fault)) {
        return false;
    }
    if (storage->data) {
        memcpy(longer.data, storage->data, storage->bytes);
    }
    storage_free(storage);
    *storage = longer;
    return true;
}
