/* Frees room by dropping the large accumulators of ended jobs, and with them the rows that a failed
 * job had written. A result, a body or an upload is never touched. */
#pragma once

#include "server/jobs/service.h"

/* Smaller ones are not worth their loss. */
enum { LARGE_ACCUMULATOR_BYTES = 1 << 20 };

/* This is the disk's reclaimer, and its context is the service. It takes `changing`. */
disk_reclaimer spare_reclaim;

/* Drops what one ended job can spare, however small. The caller holds `changing`. */
uint64_t spare_drop(struct service *service, const char *id);

/* Returns the bytes of all in a job's folder that is not its input. It removes them if `disk` is
 * not NULL. */
uint64_t spare_work_files(int folder, struct disk *disk);
