/* Sources that arrive while the job runs, and the events that tell of its progress. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <fcntl.h>
#include <unistd.h>

static const char *only_job(void) {
    AWAIT(length_at(get("/v1/jobs"), "jobs") == 1);
    return text_at(get("/v1/jobs"), "jobs/0/id");
}

static json_t *result_of_frames(int analysis, int end) {
    write_text("whole.xyz", crystal(4, 0, end));
    return expect(200, CALL("PUT", analysis_route(analysis, ""), .file = "whole.xyz"));
}

static double running_value(const char *id) {
    return json_number_value(json_at(get(job_route(id, "")), "progress/value"));
}

static void append(const char *path, const char *text) {
    int fd = open(path, O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC, 0600);
    ck_assert_int_eq(write(fd, text, strlen(text)), (ssize_t)strlen(text));
    close(fd);
}

START_TEST(a_streamed_body_is_analysed_as_it_comes_and_not_stored) {
    START("--threads=1", "--max-upload=40K", "--idle-seconds=1");
    int sender = wire_open_chunked(analysis_route(_i, "&store=false"));
    wire_send_chunk(sender, crystal(4, 0, 12));
    const char *id = only_job();
    AWAIT(frames_done(id) == 12 && running_value(id) > 0);
    /* The only compute thread is free while the job waits. */
    json_t *twelve = result_of_frames(_i, 12);
    json_t *so_far = get(job_route(id, "/result"));
    ck_assert(json_is_true(json_at(so_far, "partial")) && integer_at(so_far, "frames") == 12);
    const char *field = _i == 2 ? "g" : "per_atom";
    ck_assert(json_equal(json_at(so_far, field), json_at(twelve, field)));
    get(job_route(id, "?wait=1.5")); /* a silence that would close any other connection */
    wire_send_chunk(sender, crystal(4, 12, 60));
    AWAIT(frames_done(id) == 60);
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
    ck_assert_int_ne(access(text_of("state/jobs/%s/body", id), F_OK), 0);
    wire_send_chunk(sender, "");
    write_text("data/a.xyz", crystal(4, 0, 60));
    assert_same_result(expect(200, wire_reply(sender)),
                       await_result(submit(analysis_job(_i, "'path': 'a.xyz'"))));
}
END_TEST

START_TEST(a_stream_that_breaks_keeps_its_frames_to_continue_from) {
    START(NULL);
    int sender = wire_open_chunked(analysis_route(_i, "&store=false"));
    wire_send_chunk(sender, text_of("%s%.300s", crystal(4, 0, 25), crystal(4, 25, 26)));
    const char *id = only_job();
    AWAIT(frames_done(id) == 25);
    if (_i == 0) {
        daemon_stop();
        START(NULL);
    }
    close(sender);
    ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
    json_t *kept = get(job_route(id, "/result"));
    ck_assert(has_warning(kept, "stream_broken") && json_is_true(json_at(kept, "partial")));
    expect_problem(409, "conflict", "continue_from", CALL("POST", job_route(id, "/resume")));
    write_text("rest.xyz", crystal(4, 25, 50));
    json_t *joined = expect(
        200, CALL("PUT", analysis_route(_i, text_of("&continue_from=%s", id)), .file = "rest.xyz"));
    json_t *whole = result_of_frames(_i, 50);
    ck_assert(has_warning(joined, "partial_part"));
    json_object_set(joined, "warnings", json_at(whole, "warnings"));
    assert_same_result(joined, whole);
}
END_TEST

START_TEST(a_sender_outlives_a_job_that_ends_first) {
    START(NULL);
    int sender = wire_open_chunked("/v1/lindemann?store=false");
    wire_send_chunk(sender, text_of("%s64\n\n%s", crystal(4, 0, 3), crystal(4, 3, 9)));
    ck_assert_str_eq(text_at(await_end(only_job()), "state"), "failed");
    for (int k = 0; k < 4; k++) {
        wire_send_chunk(sender, crystal(4, 0, 500));
    }
    wire_send_chunk(sender, "");
    ck_assert_int_eq(
        integer_at(expect_problem(422, "malformed_trajectory", "", wire_reply(sender)), "frame"),
        3);
}
END_TEST

START_TEST(a_silent_stream_is_given_up) {
    START(NULL);
    int sender = wire_open_chunked("/v1/lindemann?store=false&idle_seconds=0.5");
    wire_send_chunk(sender, crystal(4, 0, 5));
    const char *id = only_job();
    ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
    ck_assert_int_eq(integer_at(get(job_route(id, "/result")), "frames"), 5);
    ck_assert_str_eq(wire_read_until(sender, NULL), "");
}
END_TEST

START_TEST(follow_waits_on_a_half_written_frame_and_survives_a_kill) {
    const char *frame = crystal(4, 10, 11);
    int cut = (int)strlen(frame) - 3; /* inside its last number */
    append("data/a.xyz", text_of("%s%.*s", crystal(4, 0, 10), cut, frame));
    START("--checkpoint-seconds=0.05");
    const char *id = submit(analysis_job(_i, "'path': 'a.xyz', 'follow': true, 'stop': 40"));
    AWAIT(frames_done(id) == 10 && CALL("GET", job_route(id, "/accumulator")).status == 200);
    json_t *job = get(job_route(id, "?wait=0.4"));
    ck_assert(integer_at(job, "progress/frames_done") == 10 &&
              json_is_null(json_at(job, "progress/eta_seconds")));
    append("data/a.xyz", text_of("%s%s", frame + cut, crystal(4, 11, 20)));
    AWAIT(frames_done(id) == 20);
    daemon_kill();
    append("data/a.xyz", crystal(4, 20, 30));
    START(NULL);
    AWAIT(frames_done(id) == 30);
    append("data/a.xyz", crystal(4, 30, 40));
    assert_same_result(await_result(id), result_of_frames(_i, 40));
}
END_TEST

START_TEST(follow_ends_when_idle_and_fails_when_the_file_starts_anew) {
    append("data/a.xyz", crystal(4, 0, 10));
    START(NULL);
    json_t *result =
        expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&follow=true&idle_seconds=0.3"));
    ck_assert(integer_at(result, "frames") == 10 && json_is_false(json_at(result, "partial")));
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(frames_done(id) == 10);
    write_text("data/a.xyz", crystal(4, 50, 70));
    ck_assert_str_eq(text_at(await_end(id), "error/code"), "conflict");
}
END_TEST

START_TEST(events_tell_of_progress_then_of_the_end) {
    append("data/a.xyz", crystal(4, 0, 10));
    START("--idle-seconds=1");
    const char *id =
        submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true, 'stop': 20}");
    const char *request = text_of("GET /v1/jobs/%s/events HTTP/1.0\r\n\r\n", id);
    int watcher = wire_open(request), leaver = wire_open(request);
    wire_read_until(leaver, "event: progress");
    close(leaver);
    const char *heard = wire_read_until(watcher, ": heartbeat\n\n");
    ASSERT_CONTAINS(heard, "Content-Type: text/event-stream");
    ASSERT_CONTAINS(heard, "event: progress\ndata: {");
    AWAIT(running_value(id) > 0 && metric("trajd_http_connections") == 2);
    append("data/a.xyz", crystal(4, 10, 20));
    const char *end = "event: end\ndata: ";
    heard = wire_read_until(watcher, NULL);
    ASSERT_CONTAINS(heard, end);
    json_t *job = parse(strstr(heard, end) + strlen(end));
    ck_assert(json_equal(job, await_end(id)));
    ck_assert_double_eq(number_at(job, "progress/value"), number_at(await_result(id), "index"));
    ASSERT_CONTAINS(CALL("GET", job_route(id, "/events")).body, end);
}
END_TEST

START_TEST(lammps_dumps_into_a_fifo_that_curl_sends_on) {
    START(NULL);
    json_t *live = parse(shell(NULL, "TRAJD_SERVER=$URL " SOURCE_ROOT
                                     "/examples/live/run.sh -var copy copy.lammpstrj"));
    ck_assert_int_eq(integer_at(live, "frames"), 201);
    assert_same_result(
        live, expect(200, CALL("PUT", "/v1/lindemann?window=20", .file = "copy.lammpstrj")));
    ck_assert_double_gt(number_at(live, "windows/index/9"), 3 * number_at(live, "windows/index/0"));
}
END_TEST

START_TEST(a_resumed_job_has_its_result_as_soon_as_it_runs) {
    write_text("data/a.xyz", crystal(12, 0, 3));
    START(NULL);
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(frames_done(id) == 3);
    for (int turn = 0; turn < 5; turn++) {
        expect(200, CALL("POST", job_route(id, "/cancel")));
        await_end(id);
        ck_assert_int_lt(CALL("POST", job_route(id, "/resume")).status, 300);
        /* A pause between these calls would let the checkpoint load. */
        while (job_is(id, "queued")) {
        }
        ck_assert_int_eq(integer_at(get(job_route(id, "/result")), "frames"), 3);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, a_resumed_job_has_its_result_as_soon_as_it_runs);
    tcase_add_loop_test(tests, a_streamed_body_is_analysed_as_it_comes_and_not_stored, 0, ANALYSES);
    tcase_add_loop_test(tests, a_stream_that_breaks_keeps_its_frames_to_continue_from, 0, ANALYSES);
    tcase_add_test(tests, a_sender_outlives_a_job_that_ends_first);
    tcase_add_test(tests, a_silent_stream_is_given_up);
    tcase_add_loop_test(tests, follow_waits_on_a_half_written_frame_and_survives_a_kill, 0,
                        ANALYSES);
    tcase_add_test(tests, follow_ends_when_idle_and_fails_when_the_file_starts_anew);
    tcase_add_test(tests, events_tell_of_progress_then_of_the_end);
    tcase_add_test(tests, lammps_dumps_into_a_fifo_that_curl_sends_on);
}
