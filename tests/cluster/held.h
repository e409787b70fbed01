/* A job on three ranks that stands still for as long as the file `hold` is there. */
#pragma once

#include "tests/cluster/ranks.h"

#define HOLDING "--launcher='" SOURCE_ROOT "/tests/cluster/holding-launcher' {ranks}"

enum { HELD_FRAMES = 400 };

const char *job_of(const char *more);
const char *on_ranks(int ranks, const char *split, const char *more);

/* Returns once the job stands still, with a checkpoint if the daemon takes them often. */
const char *submit_held(const char *split);

/* `name` is a rank's number, or "launcher". */
pid_t pid_of(const char *name);
bool all_have_gone(void);

void assert_resumes(const char *id, const char *split);
