#include "core/analysis/lindemann/pairs.h"

#include "core/base/memory.h"
#include "core/neighbours/pair_list.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static bool allocate(struct pair_set *pairs, size_t count, size_t atoms, struct fault *fault) {
    size_t padded = round_up(count, TILE_PAIRS) + TILE_PAIRS;
    *pairs = (struct pair_set){count, array_new(padded, sizeof *pairs->listed),
                               array_new(atoms, sizeof *pairs->partners)};
    return (pairs->listed && pairs->partners) || FAIL_MEMORY(fault);
}

static void count_partners(struct pair_set *pairs) {
    for (size_t p = 0; p < pairs->count; p++) {
        pairs->partners[pairs->listed[p].first]++;
        pairs->partners[pairs->listed[p].second]++;
    }
}

static int compare_atoms(const void *a, const void *b) {
    uint32_t left = ((const struct listed_pair *)a)->second;
    uint32_t right = ((const struct listed_pair *)b)->second;
    return (left > right) - (left < right);
}

static void sort_by_second(struct listed_pair *run, size_t count) {
    enum { MOST_BY_INSERTION = 48 };
    if (count > MOST_BY_INSERTION) {
        qsort(run, count, sizeof *run, compare_atoms);
        return;
    }
    for (size_t sorted = 1; sorted < count; sorted++) {
        struct listed_pair next = run[sorted];
        size_t place = sorted;
        for (; place > 0 && run[place - 1].second > next.second; place--) {
            run[place] = run[place - 1];
        }
        run[place] = next;
    }
}

/* The list is sorted by atom, so that the same pairs make the same list wherever they lie. */
static bool sort_into(struct pair_set *pairs, const struct pair_list *list, size_t atoms,
                      struct fault *fault) {
    size_t *next = array_new(atoms + 1, sizeof *next);
    if (!next) {
        return FAIL_MEMORY(fault);
    }
    for (size_t p = 0; p < list->count; p++) {
        next[list->first[p] + 1]++;
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        next[atom + 1] += next[atom];
    }
    for (size_t p = 0; p < list->count; p++) {
        pairs->listed[next[list->first[p]]++] =
            (struct listed_pair){list->first[p], list->second[p]};
    }
    for (size_t atom = 0, begin = 0; atom < atoms; begin = next[atom++]) {
        sort_by_second(pairs->listed + begin, next[atom] - begin);
    }
    array_free(next);
    count_partners(pairs);
    return true;
}

bool pair_set_find(struct pair_set *pairs, const struct frame *first, double cutoff,
                   const struct analysis_context *context, struct fault *fault) {
    /* The search gets only part of the memory, since the sorted copy needs the rest. */
    uint64_t for_list = context->max_memory / (PAIR_LIST_BYTES_PER_PAIR + sizeof *pairs->listed) *
                        PAIR_LIST_BYTES_PER_PAIR;
    struct pair_list_request search = {context->team, context->instructions, cutoff, for_list};
    struct pair_list list;
    if (!pair_list_build(&list, first, &search, fault)) {
        return false;
    }
    bool ok = (list.count > 0 ||
               FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                              "no two atoms are within the cutoff of %g in frame %" PRId64
                              "; raise it to the first minimum of g(r), in the file's length unit",
                              cutoff, first->index)) &&
              allocate(pairs, list.count, first->atoms, fault) &&
              sort_into(pairs, &list, first->atoms, fault);
    pair_list_free(&list);
    return ok;
}

void pair_set_free(struct pair_set *pairs) {
    array_free(pairs->listed);
    array_free(pairs->partners);
    *pairs = (struct pair_set){0};
}

void pair_set_save(const struct pair_set *pairs, struct archive *archive) {
    if (pairs->listed) {
        archive_put(archive, "pairs.atoms", ELEMENT_INT32, pairs->listed, 2 * pairs->count);
    }
}

bool pair_set_load(struct pair_set *pairs, const struct layout *layout, struct archive *archive,
                   struct fault *fault) {
    if (!layout->listed) {
        return true;
    }
    if (!allocate(pairs, layout->listed, layout->atoms, fault)) {
        return false;
    }
    archive_get(archive, "pairs.atoms", ELEMENT_INT32, pairs->listed, 2 * pairs->count);
    for (size_t p = 0; p < pairs->count; p++) {
        if (pairs->listed[p].first >= layout->atoms || pairs->listed[p].second >= layout->atoms) {
            return FAIL(fault, FAULT_CONFLICT,
                        "the accumulator file is damaged: a pair names an atom that is not there");
        }
    }
    count_partners(pairs);
    return true;
}

bool pair_set_check_same(const struct pair_set *pairs, const struct pair_set *other,
                         struct fault *fault) {
    return (pairs->count == other->count &&
            (!pairs->listed ||
             memcmp(pairs->listed, other->listed, pairs->count * sizeof *pairs->listed) == 0)) ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                          "other pairs are within the cutoff in each part's first frame (%zu and "
                          "%zu of them); use continue_from, which keeps the first part's pairs",
                          pairs->count, other->count);
}

struct tile_atoms pair_set_tile(const struct pair_set *pairs, size_t atoms, size_t tile) {
    if (pairs->listed) {
        size_t here = min_size(TILE_PAIRS, pairs->count - tile * TILE_PAIRS);
        return (struct tile_atoms){pairs->listed + tile * TILE_PAIRS, divide_up(here, BLOCK_ATOMS)};
    }
    size_t row = (size_t)((sqrt(8 * (double)tile + 1) - 1) / 2);
    row -= row * (row + 1) / 2 > tile;
    size_t column = tile - row * (row + 1) / 2;
    return (struct tile_atoms){NULL, min_size(BLOCK_ATOMS, atoms - row * BLOCK_ATOMS),
                               row * BLOCK_ATOMS, column * BLOCK_ATOMS};
}

bool tile_counts_pair(const struct tile_atoms *tile, size_t k) {
    return tile->listed ? tile->listed[k].first != tile->listed[k].second
                        : tile->first_column + k % BLOCK_ATOMS < tile->first_row + k / BLOCK_ATOMS;
}
