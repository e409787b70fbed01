/* Makes one page of a list. */
#pragma once

#include <jansson.h>
#include <stdint.h>

/* Takes over rows of `number` and `item`, newest first. Returns an object with the first `limit`
 * items under `key`, and under `next` the cursor of the next page or null. Returns NULL if `rows`
 * is NULL. */
static inline json_t *listing_page(json_t *rows, const char *key, int64_t limit) {
    if (!rows) {
        return NULL;
    }
    json_t *items = json_array(), *next = NULL;
    for (size_t r = 0; r < json_array_size(rows) && r < (size_t)limit; r++) {
        json_array_append(items, json_object_get(json_array_get(rows, r), "item"));
    }
    if (json_array_size(rows) > (size_t)limit) {
        const json_t *last = json_array_get(rows, (size_t)limit - 1);
        next = json_sprintf("%lld", json_integer_value(json_object_get(last, "number")));
    }
    json_decref(rows);
    return json_pack("{s:o, s:o?}", key, items, "next", next);
}
