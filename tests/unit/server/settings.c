#include "server/settings.h"
#include "api/machine.h"
#include "api/sources/pattern.h"
#include "tests/support/suite.h"

#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

START_TEST(flags_win_over_the_environment_and_that_over_defaults) {
    setenv("TRAJD_PORT", "9", 1);
    setenv("TRAJD_MAX_MEMORY", "1.5G", 1);
    setenv("TRAJD_DATA_ROOT", "/a,/b c:/d", 1);
    setenv("TRAJD_ALLOW_URL", "overridden", 1);
    setenv("TRAJD_NO_AUTH", "true", 1);
    setenv("XDG_STATE_HOME", "/state", 1);
    char *flags[] = {"trajd", "--port",       "0", "--retention=12h", "--allow-url",
                     "a:1",   "--allow-url=b"};
    struct settings settings;
    struct fault fault;
    ck_assert(settings_read(&settings, sizeof flags / sizeof *flags, flags, &fault));
    ck_assert(settings.port == 0 && settings.max_memory == 3U << 29 && settings.no_auth);
    ck_assert_double_eq(settings.retention, 12 * 3600);
    ck_assert(settings.data_roots.count == 3 && settings.allowed_urls.count == 2);
    ck_assert_str_eq(settings.data_roots.items[1], "/b c");
    ck_assert_str_eq(settings.allowed_urls.items[0], "a:1");
    ck_assert_str_eq(settings.host, "127.0.0.1");
    ck_assert_str_eq(settings.state_dir, "/state/trajd");
    settings_free(&settings);
    setenv("TRAJD_THREADS", "0", 1);
    ck_assert(!settings_read(&settings, 1, flags, &fault));
    ASSERT_CONTAINS(fault.detail, "TRAJD_THREADS");
    settings_free(&settings);
}
END_TEST

START_TEST(omp_num_threads_counts_only_if_it_is_a_count) {
    static const struct {
        const char *text;
        int threads;
    } cases[] = {{" 6 ", 6}, {"6,2", 6}, {"99999999999", 4096}, {"6x", 3}, {"-6", 3}, {"", 3}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        setenv("OMP_NUM_THREADS", cases[c].text, 1);
        ck_assert_int_eq(machine_default_threads(3), cases[c].threads);
    }
}
END_TEST

static void assert_slurm_gives(int cores, uint64_t mebibytes) {
    struct machine machine = {64, UINT64_C(9000) << 20};
    machine_apply_slurm(&machine);
    ck_assert_int_eq(machine.cores, cores);
    ck_assert_uint_eq(machine.memory, mebibytes << 20);
}

START_TEST(slurms_allowance_only_lowers_the_machines) {
    clearenv();
    assert_slurm_gives(64, 9000);
    setenv("SLURM_CPUS_ON_NODE", "16", 1);
    setenv("SLURM_MEM_PER_CPU", "100", 1);
    assert_slurm_gives(16, 1600);
    setenv("SLURM_CPUS_PER_TASK", "4", 1);
    assert_slurm_gives(4, 400);
    setenv("SLURM_MEM_PER_NODE", "700", 1);
    assert_slurm_gives(4, 700);
    setenv("SLURM_CPUS_PER_TASK", "128", 1);
    setenv("SLURM_MEM_PER_NODE", "0", 1);
    assert_slurm_gives(64, 9000);
}
END_TEST

static void assert_limits(const char *membership, int cores, uint64_t memory) {
    struct machine machine = {64, 1000000};
    write_text("membership", membership);
    machine_apply_cgroups(&machine, "membership", ".");
    ck_assert_int_eq(machine.cores, cores);
    ck_assert_uint_eq(machine.memory, memory);
}

START_TEST(the_tightest_limits_of_cgroup_v2_hold) {
    ck_assert(mkdir("lab", 0700) == 0 && mkdir("lab/job", 0700) == 0);
    write_text("lab/job/cpu.max", "max 100000\n");
    write_text("lab/job/memory.max", "max\n");
    assert_limits("0::/lab/job\n", 64, 1000000);
    write_text("lab/cpu.max", "250000 100000\n");
    write_text("lab/memory.max", "9000\n");
    write_text("lab/job/memory.max", "5000\n");
    assert_limits("0::/lab/job\n", 3, 5000);
    write_text("cpu.max", "10000 100000\n");
    assert_limits("0::/\n", 1, 1000000);
}
END_TEST

START_TEST(the_limits_of_cgroup_v1_hold_where_a_container_sees_only_its_own) {
    ck_assert(mkdir("cpu,cpuacct", 0700) == 0 && symlink("cpu,cpuacct", "cpu") == 0 &&
              mkdir("memory", 0700) == 0);
    const char *membership = "5:cpuset:/docker/1\n4:cpu,cpuacct:/docker/1\n3:memory:/docker/1\n";
    write_text("cpu/cpu.cfs_period_us", "50000\n");
    write_text("cpu/cpu.cfs_quota_us", "-1\n");
    write_text("memory/memory.limit_in_bytes", "9223372036854771712\n");
    assert_limits(membership, 64, 1000000);
    write_text("cpu/cpu.cfs_quota_us", "200000\n");
    write_text("memory/memory.limit_in_bytes", "4096\n");
    assert_limits(membership, 4, 4096);
}
END_TEST

START_TEST(names_sort_by_the_value_of_their_numbers) {
    const char *sorted[] = {"a",
                            "a.0",
                            "a.9",
                            "a.010",
                            "a.11",
                            "a.11.2",
                            "a.11.10",
                            "a.99999999999999999999998",
                            "a.99999999999999999999999",
                            "b.1"};
    for (size_t a = 0; a < sizeof sorted / sizeof *sorted; a++) {
        for (size_t b = 0; b < sizeof sorted / sizeof *sorted; b++) {
            int order = natural_compare(sorted[a], sorted[b]);
            ck_assert_msg((order < 0) == (a < b) && (order > 0) == (a > b), "%s, %s", sorted[a],
                          sorted[b]);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, flags_win_over_the_environment_and_that_over_defaults);
    tcase_add_test(tests, omp_num_threads_counts_only_if_it_is_a_count);
    tcase_add_test(tests, slurms_allowance_only_lowers_the_machines);
    tcase_add_test(tests, the_tightest_limits_of_cgroup_v2_hold);
    tcase_add_test(tests, the_limits_of_cgroup_v1_hold_where_a_container_sees_only_its_own);
    tcase_add_test(tests, names_sort_by_the_value_of_their_numbers);
}
