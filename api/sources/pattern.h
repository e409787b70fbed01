/* Matches file names against a pattern, and sorts them in natural order. */
#pragma once

#include "api/sources/roots.h"

/* One that is all zeros is empty. */
struct names {
    char **items;
    size_t count, capacity;
};

bool names_add(struct names *names, const char *name, struct fault *fault);
void names_free(struct names *names);

/* Runs of digits compare by value, so step.9 comes before step.10, with or without leading
 * zeros. */
int natural_compare(const char *a, const char *b);

/* Whether all of the name matches a pattern in which each * stands for any text. */
bool stars_match(const char *pattern, const char *name);

/* Adds a folder's names that match, in natural order. Only * is special; as in a shell, it does not
 * match a leading dot. */
bool names_matching(struct names *names, int folder, const char *pattern, struct fault *fault);

/* Adds the absolute paths of the files that an absolute pattern matches, in natural order. In its
 * first `literal_bytes`, a * is an ordinary character. A match that leads out of the roots is an
 * error, since leaving it out would silently lose frames. */
bool paths_matching(struct names *paths, const struct roots *roots, const char *pattern,
                    size_t literal_bytes, struct fault *fault);
