/* Kills, damage and full disks lose nothing. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#define OFTEN "--checkpoint-seconds=0.05"

enum { KILLS = 4 };

static const char *accumulators_of(const char *id) {
    return text_of("state/jobs/%s/accumulators", id);
}

static void await_checkpoint(const char *id) {
    AWAIT(access(accumulators_of(id), R_OK) == 0);
    /* The row follows the file, and both come before the next step. */
    int64_t frames = frames_done(id);
    AWAIT(frames_done(id) > frames);
}

static void assert_same_but_for_warning(json_t *result, const json_t *expected, const char *code) {
    ck_assert_msg(has_warning(result, code), "no warning %s", code);
    json_object_set(result, "warnings", json_at(expected, "warnings"));
    assert_same_result(result, expected);
}

START_TEST(a_killed_job_goes_on_from_its_checkpoint) {
    START(OFTEN);
    struct long_job job = prepare_long_job(_i, 1.5);
    const char *id = submit(job.json);
    await_checkpoint(id);
    daemon_kill();
    START(NULL);
    ck_assert_int_gt(frames_done(id), 0);
    assert_same_result(await_result(id), job.result);
    ck_assert(json_equal(get(job_route(text_at(job.result, "job"), "/result")), job.result));
}
END_TEST

START_TEST(sigterm_saves_the_job_where_it_stands) {
    START("--checkpoint-seconds=0");
    struct long_job job = prepare_long_job(_i, 1.5);
    int waiting = wire_open(
        text_of("POST %s HTTP/1.1\r\nHost: localhost\r\n\r\n", analysis_route(_i, "&path=long.*")));
    AWAIT(length_at(get("/v1/jobs?state=running"), "jobs") == 1);
    const char *id = text_at(get("/v1/jobs"), "jobs/0/id");
    AWAIT(frames_done(id) > 0);
    int64_t before = frames_done(id);
    daemon_stop();
    close(waiting);
    START(NULL);
    ck_assert_int_ge(frames_done(id), before);
    assert_same_result(await_result(id), job.result);
}
END_TEST

START_TEST(random_kills_lose_no_accepted_job) {
    const char *ids[KILLS], *uploads[KILLS];
    START("--checkpoint-seconds=0.01");
    struct long_job job = prepare_long_job(_i, 0.3);
    json_t *of_sample = expect(200, CALL("PUT", analysis_route(_i, ""), .file = SAMPLE));
    struct random random = {(uint64_t)_i};
    for (long k = 0; k < KILLS; k++) {
        int unfinished = wire_open_chunked(k % 2 ? "/v1/trajectories" : analysis_route(_i, ""));
        wire_send_chunk(unfinished, crystal(3, 0, 5));
        uploads[k] = upload(SAMPLE);
        struct call with_body = {"PUT", analysis_route(_i, ""), .file = SAMPLE,
                                 .headers = {"Prefer: respond-async"}};
        ids[k] = k % 3 == 2 ? text_at(expect(202, call_daemon(with_body)), "id") : submit(job.json);
        usleep((useconds_t)random_below(&random, k % 3 == 2 ? 20000 : 300000));
        daemon_kill();
        close(unfinished);
        START("--checkpoint-seconds=0.01");
        /* So that no job meets the three kills in a row that would mark it as their cause. */
        await_end(ids[k > 0 ? k - 1 : 0]);
    }
    for (long k = 0; k < KILLS; k++) {
        assert_same_result(await_result(ids[k]), k % 3 == 2 ? of_sample : job.result);
        shell(NULL, text_of("cmp state/uploads/%s " SAMPLE, uploads[k]));
    }
    ck_assert_uint_eq(count_entries("state/uploads"), KILLS);
    ck_assert_uint_eq(count_entries("state/jobs"), length_at(get("/v1/jobs?limit=1000"), "jobs"));
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
}
END_TEST

START_TEST(a_damaged_checkpoint_or_a_changed_source_restarts_the_job) {
    static const char *const harms[][2] = {
        {"printf damage | dd of=$FILE bs=1 seek=$(($(stat -c %s $FILE) / 2)) conv=notrunc",
         "checkpoint_damaged"},
        {"truncate -s 100 $FILE", "checkpoint_damaged"},
        {"touch -d yesterday data/long.0", "source_changed"}};
    START(OFTEN);
    struct long_job job = prepare_long_job(_i, 1.5);
    const char *id = submit(job.json);
    await_checkpoint(id);
    daemon_kill();
    shell(NULL, text_of("FILE=%s; %s", accumulators_of(id), harms[_i][0]));
    START(NULL);
    assert_same_but_for_warning(await_result(id), job.result, harms[_i][1]);
}
END_TEST

START_TEST(a_job_that_was_running_in_three_crashes_is_failed) {
    START(NULL);
    const char *id = submit(prepare_slow_job());
    for (int crash = 0; crash < 3; crash++) {
        AWAIT(job_is(id, "running"));
        daemon_kill();
        START(NULL);
    }
    assert_problem(json_at(await_end(id), "error"), "internal_error", "3 times");
    expect(200, CALL("POST", job_route(id, "/resume")));
    for (int restart = 0; restart < 4; restart++) {
        AWAIT(job_is(id, "running"));
        daemon_stop();
        START(NULL);
    }
    AWAIT(job_is(id, "running"));
}
END_TEST

START_TEST(a_full_disk_fails_only_what_does_not_fit) {
    write_text("data/a.xyz", crystal(10, 0, 100));
    START(NULL);
    struct rlimit small = {2 << 20, RLIM_INFINITY}, any = {RLIM_INFINITY, RLIM_INFINITY};
    ck_assert_int_eq(prlimit(trajd.pid, RLIMIT_FSIZE, &small, NULL), 0);
    expect_problem(507, "no_space", "", CALL("PUT", "/v1/trajectories", .file = "data/a.xyz"));
    expect_problem(507, "no_space", "", CALL("PUT", "/v1/rdf", .file = "data/a.xyz"));
    const char *id = submit(
        "{'analysis': 'neighbours', 'path': 'a.xyz', 'cutoff': 3, 'pairs': true, 'stop': 40}");
    assert_problem(json_at(await_end(id), "error"), "no_space", "");
    json_t *result = expect(200, CALL("POST", "/v1/lindemann?path=a.xyz"));
    ck_assert(has_warning(result, "accumulators_lost"));
    expect(200, CALL("PUT", "/v1/lindemann", .file = SAMPLE));
    ck_assert_uint_eq(count_entries("state/drafts") + count_entries("state/uploads"), 0);
    ck_assert_int_eq(prlimit(trajd.pid, RLIMIT_FSIZE, &any, NULL), 0);
    expect(200, CALL("POST", job_route(id, "/resume")));
    assert_same_result(
        await_result(id),
        expect(200, CALL("POST", "/v1/neighbours?path=a.xyz&cutoff=3&pairs=true&stop=40")));
}
END_TEST

START_TEST(with_no_room_even_for_a_row_the_daemon_still_answers) {
    write_text("data/a.xyz", crystal(3, 0, 5));
    START(NULL);
    const char *done = text_at(expect(200, CALL("POST", "/v1/lindemann?path=a.xyz")), "job");
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(frames_done(id) == 5);
    struct rlimit none = {1, RLIM_INFINITY}, any = {RLIM_INFINITY, RLIM_INFINITY};
    ck_assert_int_eq(prlimit(trajd.pid, RLIMIT_FSIZE, &none, NULL), 0);
    expect_problem(507, "no_space", "", CALL("POST", "/v1/lindemann?path=a.xyz"));
    expect(200, CALL("POST", job_route(id, "/cancel")));
    assert_problem(json_at(await_end(id), "error"), "no_space", "");
    json_t *before = get(job_route(done, "/result"));
    ck_assert_int_eq(prlimit(trajd.pid, RLIMIT_FSIZE, &any, NULL), 0);
    assert_same_result(expect(200, CALL("POST", "/v1/lindemann?path=a.xyz")), before);
    AWAIT(length_at(get("/v1/jobs?state=failed"), "jobs") == 1);
}
END_TEST

START_TEST(a_state_folder_has_one_daemon_and_no_older_one) {
    START(NULL);
    int status;
    ASSERT_CONTAINS(shell(&status, "$TRAJD --port 0 --state-dir state"), "another");
    ck_assert_int_eq(status, 1);
    expect(200, CALL("PUT", "/v1/lindemann", .file = SAMPLE));
    daemon_stop();
    /* SQLite keeps the user's version in bytes 60 to 63. */
    shell(NULL, "printf '\\x63' | dd of=state/trajd.db bs=1 seek=63 conv=notrunc");
    ASSERT_CONTAINS(shell(&status, "$TRAJD --port 0 --state-dir state"), "99");
    ck_assert_int_eq(status, 1);
    ck_assert_uint_eq(count_entries("state/jobs"), 1);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, a_killed_job_goes_on_from_its_checkpoint, 0, ANALYSES);
    tcase_add_loop_test(tests, sigterm_saves_the_job_where_it_stands, 0, ANALYSES);
    tcase_add_loop_test(tests, random_kills_lose_no_accepted_job, 0, ANALYSES);
    tcase_add_loop_test(tests, a_damaged_checkpoint_or_a_changed_source_restarts_the_job, 0, 3);
    tcase_add_test(tests, a_job_that_was_running_in_three_crashes_is_failed);
    tcase_add_test(tests, a_full_disk_fails_only_what_does_not_fit);
    tcase_add_test(tests, with_no_room_even_for_a_row_the_daemon_still_answers);
    tcase_add_test(tests, a_state_folder_has_one_daemon_and_no_older_one);
}
