/* ASE's ULM container, as the documentation of ase.io.ulm describes it. An item is its arrays, then
 * the length and text of a JSON object that says where they are.
 *
 * ASE finds the items through an index, which it writes again further on whenever it is full. This
 * finds them by how their JSON begins instead, so a file can be streamed, followed, or cut short.
 */
#pragma once

#include "core/formats/format.h"

enum { ULM_TAG_BYTES = 16 };

/* A zeroed struct is at the start of a file. Places are offsets in the input. */
struct ulm {
    char tag[ULM_TAG_BYTES + 1]; /* says what the items are */
    uint64_t start;              /* of the header; files may have been joined */
    uint64_t items, promised;    /* so far, and as the header counts them */
    uint64_t index_entries;      /* the room in the latest index; 0 before the header */
    uint64_t first_json;         /* as the index has it */
};

struct ulm_item {
    uint64_t start, size; /* of its arrays; `start` counts from the header */
    struct span json;     /* in the buffer, until that grows */
};

bool ulm_probe(struct span head);

/* Appends the next item's JSON to `bytes`, after its arrays if they are wanted. Returns SCAN_FILLER
 * after a header or an index. */
enum scan_result ulm_scan(struct input *input, struct ulm *ulm, bool wanted, struct buffer *bytes,
                          struct ulm_item *item, struct fault *fault);

/* An array of one or two dimensions. A zeroed struct is one that is not there. */
struct ulm_array {
    size_t offset; /* from the start of the item's arrays */
    size_t rows, columns, width;
    bool is_real;
};

static inline size_t ulm_array_bytes(const struct ulm_array *array) {
    return array->rows * array->columns * array->width;
}

/* Reads the JSON value that stands for an array. Returns false unless its numbers are of a plain
 * type and lie within the item. */
bool ulm_find_array(const struct ulm_item *item, struct span value, struct ulm_array *array);
