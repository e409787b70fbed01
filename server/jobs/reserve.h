/* The reserve is a file that holds nothing but space. When the disk is full, the database is given
 * that space a slice at a time, since even deleting a row takes some. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

struct reserve {
    int fd; /* -1 while there was no room to make the file */
    uint64_t bytes;
};

/* Brings the reserve to its full size, and says whether `more` bytes would fit as well. It finds
 * that out by taking them for a moment, because the free space does not show a quota. */
bool reserve_fill(struct reserve *reserve, int folder, uint64_t more);

/* Frees a slice. Returns false if no more than `keep` bytes are left. */
bool reserve_spend(struct reserve *reserve, uint64_t keep);

void reserve_open(struct reserve *reserve, int folder, uint64_t bytes);
void reserve_close(struct reserve *reserve);
