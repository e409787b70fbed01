/* What this process may use: the machine's cores and memory, or its container's share. */
#pragma once

#include <stdint.h>

struct machine {
    int cores;
    uint64_t memory;
};

struct machine machine_measure(void);

/* Lowers the figures to the limits of the process's control group (version 1 or 2) and of those
 * above it. `membership` is /proc/self/cgroup, and `mount` is /sys/fs/cgroup. */
void machine_apply_cgroups(struct machine *machine, const char *membership, const char *mount);
