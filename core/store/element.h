/* The kinds of number that archives, spools and reports hold. Each is named by the letter that
 * Python's struct module has for it. */
#pragma once

#include <stddef.h>

enum element {
    ELEMENT_BYTE = 'B',
    ELEMENT_UINT16 = 'H',
    ELEMENT_INT32 = 'i',
    ELEMENT_INT64 = 'q',
    ELEMENT_FLOAT = 'f',
    ELEMENT_DOUBLE = 'd'
};

/* 0 for a letter that names none. */
static inline size_t element_size(int element) {
    switch (element) {
    case ELEMENT_BYTE:
        return 1;
    case ELEMENT_UINT16:
        return 2;
    case ELEMENT_INT32:
    case ELEMENT_FLOAT:
        return 4;
    case ELEMENT_INT64:
    case ELEMENT_DOUBLE:
        return 8;
    default:
        return 0;
    }
}

/* The bytes of these elements, one after another with no padding. */
static inline size_t layout_size(const char *layout) {
    size_t size = 0;
    while (*layout) {
        size += element_size(*layout++);
    }
    return size;
}
