/* What this process may use: the machine's cores and memory, or its container's share. */
#pragma once

#include <stdint.h>

struct machine {
    int cores;
    uint64_t memory;
};

struct machine machine_measure(void);

/* Does the same, and also keeps to what Slurm gave the job, which a cluster may not enforce. */
struct machine machine_allowance(void);

/* Lowers the figures to those in Slurm's variables, where they are set. */
void machine_apply_slurm(struct machine *machine);

/* It differs between machines and after each restart. It is empty if the system does not tell. */
struct boot_id {
    char text[37];
};

struct boot_id machine_boot_id(void);

/* Returns the threads that OMP_NUM_THREADS asks for, or `otherwise` if it holds no count. */
int machine_default_threads(int otherwise);

/* Lowers the figures to the limits of the process's control group (version 1 or 2) and of those
 * above it. `membership` is /proc/self/cgroup, and `mount` is /sys/fs/cgroup. */
void machine_apply_cgroups(struct machine *machine, const char *membership, const char *mount);
