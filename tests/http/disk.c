/* The state folder on a disk that is full, limited by --max-disk, or across a network. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <stdlib.h>
#include <unistd.h>

#define PAIRS "'analysis': 'neighbours', 'path': 'a.xyz', 'cutoff': 6, 'pairs': true"

enum { MIB = 1 << 20 };

/* Every program that the test starts from now on has the disk of support/small_disk.c. */
static void use_small_disk(void) {
    const char *options = getenv("ASAN_OPTIONS");
    setenv("ASAN_OPTIONS", text_of("%s:verify_asan_link_order=0", options ? options : ""), 1);
    setenv("LD_PRELOAD", SMALL_DISK_LIBRARY, 1);
}

static void resize_disk(int64_t bytes) {
    write_text("size", text_of("%lld", (long long)bytes));
    ck_assert_int_eq(rename("size", "disk.size"), 0);
}

static int64_t bytes_in(const char *path) {
    const char *sum = "-type f -printf '%s\\n' | awk '{s += $1} END {print s + 0}'";
    return strtoll(shell(NULL, text_of("find %s %s", path, sum)), NULL, 10);
}

static const char *small_job(void) {
    return text_at(expect(200, CALL("POST", "/v1/rdf?path=a.xyz&stop=2&r_max=3")), "job");
}

/* Its accumulators take 8 MB. */
static json_t *large_job(void) {
    return expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&per_atom=true"));
}

static bool has_accumulators(const json_t *result) {
    return access(text_of("state/jobs/%s/accumulators", text_at(result, "job")), F_OK) == 0;
}

static void await_disk(const char *state) {
    AWAIT(strcmp(text_at(get("/v1/info"), "disk/state"), state) == 0);
}

START_TEST(a_job_that_fills_the_disk_gives_the_space_back) {
    write_text("data/a.xyz", crystal(10, 0, 40));
    use_small_disk();
    if (_i == 1) {
        write_text("disk.quota", "");
    }
    resize_disk(16 * MIB);
    START("--checkpoint-seconds=0.001");
    /* A followed file has no known length, so the job cannot be refused beforehand. */
    const char *id = submit("{" PAIRS ", 'follow': true, 'idle_seconds': 0.1}");
    assert_problem(json_at(await_end(id), "error"), "no_space", "begins again");
    ck_assert_int_eq(bytes_in(text_of("state/jobs/%s", id)), 0);
    await_disk("ok");
    small_job();
    resize_disk(200 * MIB);
    unlink("disk.quota");
    expect(200, CALL("POST", job_route(id, "/resume")));
    ck_assert_str_eq(text_at(await_end(id), "state"), "succeeded");
    ck_assert_int_eq(integer_at(await_end(id), "progress/frames_done"), 40);
}
END_TEST

START_TEST(on_a_disk_that_others_fill_a_restart_and_deleting_still_work) {
    write_text("data/a.xyz", crystal(4, 0, 3));
    use_small_disk();
    if (_i > 0) {
        write_text(_i == 1 ? "disk.quota" : "disk.network", "");
    }
    START(NULL);
    const char *ids[] = {small_job(), small_job(), small_job()}, *file = upload("data/a.xyz");
    json_t *before = get(job_route(ids[2], "/result"));
    ck_assert_str_eq(text_at(get("/healthz"), "disk"), "ok");
    daemon_stop();
    resize_disk(bytes_in("state"));
    START(NULL);
    expect_problem(507, "no_space", "", CALL("PUT", "/v1/trajectories", .file = SAMPLE));
    expect_problem(507, "no_space", "", CALL("POST", "/v1/rdf?path=a.xyz"));
    expect_problem(507, "no_space", "full", CALL("GET", "/healthz"));
    ck_assert_str_eq(text_at(get("/v1/info"), "disk/state"), "full");
    ck_assert_double_eq(metric("trajd_disk_full"), 1);
    const char *routes[] = {job_route(ids[0], ""), job_route(ids[1], ""),
                            text_of("/v1/trajectories/%s", file)};
    for (size_t r = 0; r < 3; r++) {
        resize_disk(bytes_in("state"));
        expect(204, CALL("DELETE", routes[r]));
    }
    ck_assert(json_equal(get(job_route(ids[2], "/result")), before));
    daemon_kill();
    resize_disk(bytes_in("state"));
    START("--retention=0.1");
    AWAIT(count_entries("state/jobs") == 0);
    resize_disk(32 * MIB);
    AWAIT(CALL("GET", "/healthz").status == 200);
    ck_assert_int_eq(bytes_in("state/reserve"), MIB);
    small_job();
}
END_TEST

START_TEST(what_cannot_fit_under_max_disk_is_refused_before_the_work) {
    write_text("data/a.xyz", crystal(10, 0, 150));
    START("--max-disk=2M");
    ck_assert_int_eq(integer_at(get("/v1/info"), "limits/max_disk"), 2 * MIB);
    static const char *const jobs[] = {
        "{" PAIRS "}", "{'analysis': 'neighbours', 'path': 'a.xyz', 'k': 2, 'pairs': true}",
        "{'analysis': 'structure', 'path': 'a.xyz', 'per_atom_per_frame': true}"};
    for (size_t j = 0; j < 3; j++) {
        json_t *job = await_end(submit(jobs[j]));
        assert_problem(json_at(job, "error"), "no_space", "would take about");
        ASSERT_CONTAINS(text_at(job, "error/detail"), "--max-disk");
        ck_assert_int_eq(integer_at(job, "progress/frames_done"), 0);
        expect(200, CALL("POST", job_route(text_at(job, "id"), "/resume")));
        assert_problem(json_at(await_end(text_at(job, "id")), "error"), "no_space", "would take");
    }
    /* The answer comes on the headers alone. */
    expect_problem(
        507, "no_space", "this upload",
        wire_reply(wire_open("PUT /v1/trajectories HTTP/1.1\r\nHost: localhost\r\n"
                             "Expect: 100-continue\r\nContent-Length: 3000000\r\n\r\n")));
    ASSERT_CONTAINS(shell(NULL, "curl -s -T - $URL/v1/trajectories <data/a.xyz"), "--max-disk");
    small_job();
    ck_assert_int_le(bytes_in("state"), 2 * MIB);
}
END_TEST

START_TEST(the_estimate_tells_the_bytes_on_disk) {
    write_text("data/a.xyz", crystal(8, 0, 64));
    START(NULL);
    /* The estimate of melting leaves out its small rows, which show beside so few atoms. */
    static const struct {
        const char *members;
        double share_of_rows, saved_bytes;
    } jobs[] = {{"'lindemann', 'per_atom_per_frame': true, 'every': 2", 0.05, 1e5},
                {"'structure', 'per_atom_per_frame': true, 'every': 4", 0.05, 1e5},
                {"'melting', 'per_atom': true, 'window': 2", 0.15, 2e5},
                {"'neighbours', 'k': 3, 'pairs': true", 0.05, 1e5}};
    for (size_t j = 0; j < sizeof jobs / sizeof *jobs; j++) {
        const char *job = text_of("{'analysis': %s, 'path': 'a.xyz'}", jobs[j].members);
        const char *id = submit(job);
        json_t *estimate = expect(200, CALL("POST", "/v1/estimate", job));
        await_end(id);
        double rows = (double)bytes_in(text_of("state/jobs/%s/*.spool", id));
        ck_assert_double_eq_tol(number_at(estimate, "disk_bytes"), rows,
                                jobs[j].share_of_rows * rows);
        double saved = (double)bytes_in(text_of("state/jobs/%s/accumulators", id));
        ck_assert_double_eq_tol(number_at(estimate, "accumulator_bytes"), saved,
                                0.2 * saved + jobs[j].saved_bytes);
    }
}
END_TEST

START_TEST(the_oldest_large_accumulators_make_room_and_results_stay) {
    write_text("data/a.xyz", crystal(10, 0, 64));
    if (_i == 1) {
        use_small_disk();
    }
    START(_i == 0 ? "--max-disk=32M" : NULL);
    const char *small = small_job();
    json_t *results[] = {large_job(), large_job(), large_job(), large_job()};
    const char *oldest = text_at(results[0], "job");
    ck_assert(!has_accumulators(results[0]) && has_accumulators(results[1]) &&
              has_accumulators(results[3]));
    ck_assert_int_le(bytes_in("state"), 32 * MIB);
    ck_assert(json_equal(get(job_route(oldest, "/result")), results[0]));
    ck_assert(json_is_string(json_at(get(job_route(oldest, "")), "accumulators_dropped")));
    ck_assert(json_is_null(json_at(get(job_route(small, "")), "accumulators_dropped")));
    expect(200, CALL("GET", job_route(small, "/accumulator")));
    expect_problem(409, "conflict", "to make room", CALL("GET", job_route(oldest, "/accumulator")));
    expect_problem(409, "conflict", "to make room",
                   CALL("POST", text_of("/v1/lindemann?path=a.xyz&continue_from=%s", oldest)));
    ck_assert_double_gt(metric("trajd_disk_dropped_bytes_total"), 7 * MIB);
    shell(NULL, text_of("grep 'job %s: dropped' log", oldest));

    /* Nothing is dropped for what would not fit even then, nor from a job that another needs. */
    write_text("data/empty.xyz", "");
    submit(text_of("{'analysis': 'lindemann', 'path': 'empty.xyz', 'follow': true, "
                   "'continue_from': '%s'}",
                   text_at(results[1], "job")));
    shell(NULL, "truncate -s 40M huge");
    expect_problem(507, "no_space", "", CALL("PUT", "/v1/trajectories", .file = "huge"));
    ck_assert(has_accumulators(results[2]));
    large_job();
    ck_assert(has_accumulators(results[1]) && !has_accumulators(results[2]));
}
END_TEST

START_TEST(accumulators_that_do_not_fit_cost_no_result) {
    write_text("data/a.xyz", crystal(10, 0, 64));
    START("--max-disk=4M", "--checkpoint-seconds=0.001");
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(strstr(shell(NULL, "cat log"), "goes on without a checkpoint"));
    ck_assert(job_is(id, "running"));
    json_t *result = large_job();
    ck_assert(has_warning(result, "accumulators_lost") && number_at(result, "index") > 0);
    ck_assert(has_accumulators(expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&stop=3"))));
}
END_TEST

START_TEST(a_job_that_failed_with_no_room_for_its_row_resumes_at_once) {
    write_text("data/a.xyz", crystal(3, 0, 5));
    use_small_disk();
    START(NULL);
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(frames_done(id) == 5);
    resize_disk(1);
    expect(200, CALL("POST", job_route(id, "/cancel")));
    assert_problem(json_at(await_end(id), "error"), "no_space", "");
    expect_problem(507, "no_space", "", CALL("POST", job_route(id, "/resume")));
    resize_disk(32 * MIB);
    expect(200, CALL("POST", job_route(id, "/resume")));
    AWAIT(job_is(id, "running") && frames_done(id) == 5);
}
END_TEST

START_TEST(on_a_network_disk_the_database_shares_no_memory) {
    write_text("data/a.xyz", crystal(4, 0, 3));
    use_small_disk();
    START(NULL);
    const char *local = small_job();
    daemon_kill();
    shell(NULL, "! grep 'network file system' log && test -s state/trajd.db-wal");
    write_text("disk.network", "");
    if (_i == 1) {
        write_text("disk.nolock", "");
    }
    START(NULL);
    const char *remote = small_job();
    ck_assert(job_is(local, "succeeded"));
    ck_assert_str_eq(text_at(get("/v1/info"), "disk/network_file_system"), "NFS");
    shell(NULL, text_of("grep 'warning: .*network file system' log && "
                        "! grep trajd.db /proc/%d/maps && test ! -e state/trajd.db-wal",
                        trajd.pid));
    daemon_stop();
    shell(NULL, "rm -f disk.network disk.nolock");
    START(NULL);
    ck_assert(job_is(local, "succeeded") && job_is(remote, "succeeded"));
}
END_TEST

START_TEST(on_a_network_disk_without_locks_there_is_still_one_daemon) {
    use_small_disk();
    shell(NULL, "touch disk.network disk.nolock; mkdir state; echo 'dead boot 7 1.0' >state/owner");
    START(NULL);
    int status;
    ASSERT_CONTAINS(shell(&status, "$TRAJD --port 0 --state-dir state"), "another trajd, on ");
    ck_assert_int_eq(status, 1);
    daemon_stop();
    /* A daemon that finds another's name in the file writes no more. */
    const char *usurped =
        shell(&status, "timeout 600 $TRAJD --port 0 --state-dir state | { read -r; while :; do "
                       "echo 'other boot 7 1.0' 1<>state/owner; sleep 0.05; "
                       "if grep -q 'taken over' output; then exit; fi; done; }");
    ASSERT_CONTAINS(usurped, "a trajd on other has taken over");
    ck_assert_int_eq(status, 1);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, a_job_that_fills_the_disk_gives_the_space_back, 0, 2);
    tcase_add_loop_test(tests, on_a_disk_that_others_fill_a_restart_and_deleting_still_work, 0, 3);
    tcase_add_test(tests, what_cannot_fit_under_max_disk_is_refused_before_the_work);
    tcase_add_test(tests, the_estimate_tells_the_bytes_on_disk);
    tcase_add_loop_test(tests, the_oldest_large_accumulators_make_room_and_results_stay, 0, 2);
    tcase_add_test(tests, accumulators_that_do_not_fit_cost_no_result);
    tcase_add_test(tests, a_job_that_failed_with_no_room_for_its_row_resumes_at_once);
    tcase_add_loop_test(tests, on_a_network_disk_the_database_shares_no_memory, 0, 2);
    tcase_add_test(tests, on_a_network_disk_without_locks_there_is_still_one_daemon);
}
