/* How several processes share a job, and what each way costs. */
#pragma once

#include "core/driver/run.h"

/* In the order of the enum, and then NULL. */
extern const char *const split_names[];

/* Fails where the setup asks for a split that its options rule out. */
bool split_check(const struct run_setup *setup, struct fault *fault);

/* Makes the estimate of one process that of each of the setup's peers. */
void split_choose(const struct run_setup *setup, const struct plan *plan,
                  struct estimate *estimate);
