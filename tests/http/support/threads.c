#include "tests/http/support/threads.h"

#include <sched.h>
#include <stdlib.h>

void set_pinning_variable(int which) {
    static const char *const variables[PINNING_VARIABLES][2] = {
        {"OMP_PROC_BIND", "true"}, {"OMP_PLACES", "threads"}, {"GOMP_CPU_AFFINITY", "0-1023"}};
    setenv(variables[which][0], variables[which][1], 1);
}

void preload(const char *module) {
    const char *options = getenv("ASAN_OPTIONS");
    setenv("ASAN_OPTIONS", text_of("%s:verify_asan_link_order=0", options ? options : ""), 1);
    setenv("LD_PRELOAD", module, 1);
}

void limit_threads(int most) {
    preload(FEW_THREADS_MODULE);
    setenv("MOST_THREADS", text_of("%d", most), 1);
}

size_t count_threads(pid_t process) {
    return count_entries(text_of("/proc/%d/task", process));
}

/* A thread may end while they are read. */
const char *cores_of(pid_t process) {
    return shell(
        NULL,
        text_of("{ grep -sh Cpus_allowed_list /proc/%d/task/*/status; :; } | sort -u", process));
}

const char *own_cores(void) {
    return shell(NULL, "grep Cpus_allowed_list /proc/self/status");
}

void bind_to_last_core(void) {
    cpu_set_t cores;
    ck_assert_int_eq(sched_getaffinity(0, sizeof cores, &cores), 0);
    for (size_t core = 0; CPU_COUNT(&cores) > 1; core++) {
        CPU_CLR(core, &cores);
    }
    ck_assert_int_eq(sched_setaffinity(0, sizeof cores, &cores), 0);
}
