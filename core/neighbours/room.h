/* An array that is kept from frame to frame, and replaced when it is too small. */
#pragma once

#include "core/base/memory.h"

#include <string.h>

/* Zero is empty. */
struct room {
    void *data;
    size_t bytes;
};

static inline void room_free(struct room *room) {
    array_free(room->data);
    *room = (struct room){0};
}

/* A new array is zeroed, and an old one is left as it is. The size must not overflow. */
static inline bool room_reserve(struct room *room, size_t bytes, struct fault *fault) {
    if (!room->data || bytes > room->bytes) {
        room_free(room);
        room->data = array_new(bytes, 1);
        room->bytes = room->data ? bytes : 0;
    }
    return room->data || FAIL_MEMORY(fault);
}

/* Keeps the contents, and adds zeros. */
static inline bool room_extend(struct room *room, size_t bytes, struct fault *fault) {
    if (room->data && bytes <= room->bytes) {
        return true;
    }
    struct room longer = {0};
    if (!room_reserve(&longer, bytes, fault)) {
        return false;
    }
    if (room->data) {
        memcpy(longer.data, room->data, room->bytes);
    }
    room_free(room);
    *room = longer;
    return true;
}
