/* The kinds of number that archives, spools and reports hold. Each is named by the letter that
 * Python's struct module has for it. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <string.h>

enum element {
    ELEMENT_BYTE = 'B',
    ELEMENT_UINT16 = 'H',
    ELEMENT_INT32 = 'i',
    ELEMENT_INT64 = 'q',
    ELEMENT_FLOAT = 'f',
    ELEMENT_DOUBLE = 'd'
};

/* Returns the element's size in bytes, or 0 for a letter that names no element. */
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

/* A value that was read. `real` is always set, and `integer` too for an integer element. */
struct element_value {
    enum element element;
    int64_t integer;
    double real;
};

/* `at` need not be aligned. */
static inline struct element_value element_read(enum element element, const void *at) {
    union {
        uint8_t byte;
        uint16_t uint16;
        int32_t int32;
        int64_t int64;
        float narrow;
        double wide;
    } bits = {.int64 = 0};
    size_t size = element_size((int)element);
    memcpy(&bits, at, size);
    if (element == ELEMENT_FLOAT || element == ELEMENT_DOUBLE) {
        return (struct element_value){element, .real = size == 4 ? bits.narrow : bits.wide};
    }
    int64_t integer = size == 8   ? bits.int64
                      : size == 4 ? bits.int32
                      : size == 2 ? bits.uint16
                                  : bits.byte;
    return (struct element_value){element, integer, (double)integer};
}

/* Returns the size in bytes of these elements, laid one after another with no padding. */
static inline size_t layout_size(const char *layout) {
    size_t size = 0;
    while (*layout) {
        size += element_size(*layout++);
    }
    return size;
}
