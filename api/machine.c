#include "api/machine.h"

#include "core/base/pool.h"

#include <limits.h>
#include <math.h>
#include <sched.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Leaves `text` as it is if the file cannot be opened. */
static void read_start(const char *path, char *text, size_t size) {
    FILE *file = fopen(path, "re");
    if (file) {
        text[fread(text, 1, size - 1, file)] = '\0';
        fclose(file);
    }
}

struct boot_id machine_boot_id(void) {
    struct boot_id id = {""};
    read_start("/proc/sys/kernel/random/boot_id", id.text, sizeof id.text);
    return id;
}

/* Reads the first two numbers of a file. "max", -1 and a missing file all mean no limit, and give
 * 0. */
static double read_limit(const char *folder, const char *name, double *second) {
    char path[PATH_MAX + 32], text[80] = "", *rest;
    snprintf(path, sizeof path, "%s/%s", folder, name);
    read_start(path, text, sizeof text);
    double first = fmax(0, strtod(text, &rest));
    if (second) {
        *second = strtod(rest, NULL);
    }
    return first;
}

static void apply_folder(struct machine *machine, const char *folder) {
    double period, quota = read_limit(folder, "cpu.max", &period);
    if (quota == 0) {
        quota = read_limit(folder, "cpu.cfs_quota_us", NULL);
        period = read_limit(folder, "cpu.cfs_period_us", NULL);
    }
    if (quota > 0 && period > 0) {
        machine->cores = (int)fmin(machine->cores, ceil(quota / period));
    }
    double memory = fmax(read_limit(folder, "memory.max", NULL),
                         read_limit(folder, "memory.limit_in_bytes", NULL));
    if (memory > 0 && memory < (double)machine->memory) {
        machine->memory = (uint64_t)memory;
    }
}

/* A container may see the host's path to its group, but have only the group itself mounted; going
 * up from the path finds it either way. */
static void apply_group(struct machine *machine, const char *mount, const char *controllers,
                        const char *group) {
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%s/%s%s", mount, controllers, group);
    for (char *slash = strchr(folder, '\0'); slash && slash > folder + strlen(mount);
         slash = strrchr(folder, '/')) {
        *slash = '\0';
        apply_folder(machine, folder);
    }
}

void machine_apply_cgroups(struct machine *machine, const char *membership, const char *mount) {
    FILE *file = fopen(membership, "re");
    if (!file) {
        return;
    }
    for (char line[PATH_MAX]; fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":"), *group = strsep(&rest, "\n");
        if (group) {
            apply_group(machine, mount, controllers, group);
        }
    }
    fclose(file);
}

/* Returns 0 unless the variable begins with a count. OpenMP's may have more after a comma. */
static double count_in(const char *variable) {
    const char *text = getenv(variable);
    char *rest;
    long count = strtol(text ? text : "", &rest, 10);
    rest += strspn(rest, " \t");
    return count > 0 && (*rest == '\0' || *rest == ',') ? (double)count : 0;
}

int machine_default_threads(int otherwise) {
    double count = count_in("OMP_NUM_THREADS");
    return count > 0 ? (int)fmin(count, MAX_THREADS) : otherwise;
}

void machine_apply_slurm(struct machine *machine) {
    double cores = count_in("SLURM_CPUS_PER_TASK");
    cores = cores > 0 ? cores : count_in("SLURM_CPUS_ON_NODE");
    if (cores > 0) {
        machine->cores = (int)fmin(machine->cores, cores);
    }
    double mebibytes = count_in("SLURM_MEM_PER_NODE");
    mebibytes = mebibytes > 0 ? mebibytes : cores * count_in("SLURM_MEM_PER_CPU");
    if (mebibytes > 0) {
        machine->memory = (uint64_t)fmin((double)machine->memory, mebibytes * 0x1p20);
    }
}

struct machine machine_measure(void) {
    cpu_set_t allowed;
    bool known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
    struct machine machine = {known ? CPU_COUNT(&allowed) : (int)sysconf(_SC_NPROCESSORS_ONLN),
                              (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE)};
    machine_apply_cgroups(&machine, "/proc/self/cgroup", "/sys/fs/cgroup");
    return machine;
}

struct machine machine_allowance(void) {
    struct machine machine = machine_measure();
    machine_apply_slurm(&machine);
    return machine;
}
