/* How several processes share a job, and what each way costs. */
#pragma once

#include "core/driver/run.h"

/* The names are in the order of the enum, and end with NULL. */
extern const char *const split_names[];

/* Fails where the setup asks for a split that its options rule out. */
bool split_check(const struct run_setup *setup, struct fault *fault);

/* Chooses the split, and turns the estimate for one process into that for each of the peers. */
void split_choose(const struct run_setup *setup, const struct plan *plan,
                  struct estimate *estimate);
