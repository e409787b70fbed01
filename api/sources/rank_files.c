#include "api/sources/rank_files.h"

#include "core/base/common.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Every piece of a frame is open at once. */
enum { MAX_RANKS = 4096 };

struct rank_search {
    const struct roots *roots;
    const char *pattern, *percent;
    size_t literal_bytes;
    struct fault *fault;
};

/* Adds the files that match with this text in the place of the %. */
static bool add_matches(const struct rank_search *search, const char *rank, struct names *paths) {
    char own[PATH_MAX + 16];
    snprintf(own, sizeof own, "%.*s%s%s", (int)(search->percent - search->pattern), search->pattern,
             rank, search->percent + 1);
    return paths_matching(paths, search->roots, own, search->literal_bytes, search->fault);
}

/* Finds the last number in a path for which the % can stand, and returns false if there is none. */
static bool find_rank(const struct rank_search *search, const char *path, bool is_zero,
                      size_t *place) {
    char before[PATH_MAX], head[PATH_MAX];
    const char *own = search->pattern + search->literal_bytes, *name = path + search->literal_bytes;
    snprintf(before, sizeof before, "%.*s", (int)(search->percent - own), own);
    for (size_t at = strlen(name); at-- > 0;) {
        size_t digits = is_zero ? name[at] == '0' : strspn(name + at, "0123456789");
        if (digits > 0 && stars_match(search->percent + 1, name + at + digits)) {
            snprintf(head, sizeof head, "%.*s", (int)at, name);
            *place = search->literal_bytes + at;
            if (stars_match(before, head)) {
                return true;
            }
        }
    }
    return false;
}

static int compare_bytes(const void *a, const void *b) {
    return strcmp(*(char *const *)a, *(char *const *)b);
}

/* Adds the pieces that go with a first one, rank by rank. `all` is in the order of its bytes, and
 * each name that is taken from it is marked in `is_taken`. */
static bool add_pieces(const struct rank_search *search, const struct names *all, bool *is_taken,
                       size_t part, struct names *paths) {
    const char *first = paths->items[part];
    size_t place = 0;
    find_rank(search, first, true, &place);
    for (size_t rank = 0;; rank++) {
        char name[PATH_MAX + 16], *key = name;
        snprintf(name, sizeof name, "%.*s%zu%s", (int)place, first, rank, first + place + 1);
        char **found = bsearch(&key, all->items, all->count, sizeof key, compare_bytes);
        if (!found) {
            return true;
        }
        if (rank == MAX_RANKS) {
            return FAIL(search->fault, FAULT_TOO_LARGE, "a frame has over %d pieces", MAX_RANKS);
        }
        is_taken[found - all->items] = true;
        if (rank > 0 && !names_add(paths, name, search->fault)) {
            return false;
        }
    }
}

/* A file that has a number for the % and was not taken lies beyond a rank that is missing. */
static bool check_all_taken(const struct rank_search *search, const struct names *all,
                            const bool *is_taken) {
    for (size_t n = 0, place; n < all->count; n++) {
        const char *name = all->items[n] + search->literal_bytes;
        if (!is_taken[n] && find_rank(search, all->items[n], false, &place)) {
            return FAIL(search->fault, FAULT_NOT_FOUND,
                        "the file of a lower rank is missing beside %.300s, so its frames would "
                        "lack atoms",
                        name);
        }
    }
    return true;
}

bool rank_files_matching(struct names *paths, size_t **more_pieces, const struct roots *roots,
                         const char *pattern, size_t literal_bytes, struct fault *fault) {
    struct rank_search search = {roots, pattern, strchr(pattern + literal_bytes, '%'),
                                 literal_bytes, fault};
    if (strchr(search.percent + 1, '%')) {
        return FAIL_INVALID(fault, NULL,
                            "a path may have one %% for the rank, and no file has this very name");
    }
    struct names all = {0};
    bool *is_taken = NULL;
    bool ok = add_matches(&search, "0", paths) && add_matches(&search, "*", &all);
    size_t parts = paths->count;
    if (ok && all.count > 0) {
        qsort(all.items, all.count, sizeof *all.items, compare_bytes);
        is_taken = calloc(all.count, sizeof *is_taken);
        *more_pieces = parts ? calloc(parts + 1, sizeof **more_pieces) : NULL;
        ok = (is_taken && (*more_pieces || parts == 0)) || FAIL_MEMORY(fault);
        for (size_t part = 0; ok && part < parts; part++) {
            (*more_pieces)[part] = paths->count;
            ok = add_pieces(&search, &all, is_taken, part, paths);
            (*more_pieces)[part + 1] = paths->count;
        }
        ok = ok && check_all_taken(&search, &all, is_taken);
    }
    free(is_taken);
    names_free(&all);
    return ok;
}
