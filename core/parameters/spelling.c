#include "core/parameters/spelling.h"

#include "core/base/common.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

size_t edit_distance(const char *a, const char *b) {
    size_t row[64], length = strlen(b);
    if (length >= COUNT_OF(row)) {
        return SIZE_MAX;
    }
    for (size_t k = 0; k <= length; k++) {
        row[k] = k;
    }
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t k = 1; k <= length; k++) {
            bool differ = tolower((unsigned char)*a) != tolower((unsigned char)b[k - 1]);
            size_t best = min_size(diagonal + differ, min_size(row[k], row[k - 1]) + 1);
            diagonal = row[k];
            row[k] = best;
        }
    }
    return row[length];
}
