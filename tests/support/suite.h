/* Each test program is one file that defines add_tests; suite.c has its main. Every test runs in
 * its own process, in an empty folder that is removed afterwards. */
#pragma once

#include <check.h>
#include <stdint.h>

void add_tests(TCase *tests);

/* Seeded random numbers, the same on every machine (SplitMix64). */
struct random {
    uint64_t state;
};
uint64_t random_below(struct random *random, uint64_t bound);
double random_between(struct random *random, double low, double high);
double random_normal(struct random *random);

void write_bytes(const char *path, const void *bytes, size_t count);
void write_text(const char *path, const char *text);

/* With a NUL after the end. The caller frees it. `count` may be NULL. */
char *read_whole(const char *path, size_t *count);

#define ASSERT_CONTAINS(text, part)                                                                \
    ck_assert_msg(strstr(text, part), "expected '%s' in: %.600s", part, text)
