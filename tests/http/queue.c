/* Which jobs run and which wait, and what they say that they wait for. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/threads.h"
#include "tests/http/support/wire.h"

#include <stdlib.h>
#include <unistd.h>

enum { LIVE_SLOTS = 64 };

static bool waits_for(const char *id, const char *what, const char *mention) {
    json_t *job = get(job_route(id, ""));
    const char *name = json_string_value(json_at(job, "progress/waiting_for"));
    return name && strcmp(name, what) == 0 && strstr(text_at(job, "progress/waiting"), mention);
}

static const char *follow(const char *path) {
    return submit(text_of("{'analysis': 'lindemann', 'path': '%s', 'follow': true}", path));
}

static json_t *estimate(const char *job) {
    return expect(200, CALL("POST", "/v1/estimate", job));
}

static void remove_job(const char *id) {
    expect(204, CALL("DELETE", job_route(id, "")));
}

START_TEST(a_smaller_job_passes_a_large_one_but_does_not_starve_it) {
    write_text("data/small.xyz", crystal(10, 0, 3));
    write_text("data/large.xyz", crystal(14, 0, 3));
    const char *slow = prepare_slow_job();
    START(NULL);
    ck_assert_double_gt(number_at(estimate(slow), "seconds"), 5);
    /* A job that continues another has no choice of passes. */
    const char *large =
        text_of("{'analysis': 'lindemann', 'path': 'large.xyz', 'continue_from': '%s'}",
                text_at(expect(200, CALL("POST", "/v1/lindemann?path=large.xyz")), "job"));
    double limit =
        number_at(estimate(large), "memory_bytes") + number_at(estimate(slow), "memory_bytes") / 2;
    daemon_stop();
    START(text_of("--max-memory=%.0f", limit));
    const char *holder = follow("small.xyz");
    AWAIT(frames_done(holder) == 3);
    const char *blocked = submit(large);
    AWAIT(waits_for(blocked, "memory", "MiB of memory"));
    const char *passing = submit(slow);
    AWAIT(frames_done(passing) > 0);
    /* This one would never make way again. */
    const char *live = follow("small.xyz");
    AWAIT(waits_for(live, "memory", "an older job"));
    remove_job(live);

    remove_job(holder);
    const char *late = submit(slow);
    AWAIT(waits_for(late, "memory", "an older job"));
    expect(200, CALL("POST", "/v1/rdf?path=small.xyz&r_max=3"));
    remove_job(passing);
    await_result(blocked);
    AWAIT(frames_done(late) > 0);
    ck_assert(json_is_null(json_at(await_end(blocked), "progress/waiting")));
}
END_TEST

START_TEST(a_job_takes_more_passes_to_get_by_an_idle_one) {
    write_text("data/small.xyz", crystal(13, 0, 3));
    write_text("data/large.xyz", crystal(15, 0, 3));
    START("--max-memory=128M");
    const char *job = "{'analysis': 'lindemann', 'path': 'large.xyz', 'per_atom': true}";
    json_t *alone = await_result(submit(job));
    const char *holder = follow("small.xyz");
    AWAIT(frames_done(holder) == 3);
    json_t *beside = await_result(submit(job));
    ck_assert_int_eq(integer_at(alone, "provenance/passes"), 1);
    ck_assert_int_gt(integer_at(beside, "provenance/passes"), 1);
    ck_assert(has_warning(beside, "more_passes"));
    ck_assert(json_equal(json_at(beside, "per_atom"), json_at(alone, "per_atom")));

    /* With too little left even for that, it waits, and plans again when there is more. */
    const char *second = follow("small.xyz");
    write_text("data/tiny.xyz", crystal(11, 0, 3));
    const char *third = follow("tiny.xyz");
    AWAIT(frames_done(second) == 3 && frames_done(third) == 3);
    const char *waiting = submit(job);
    AWAIT(waits_for(waiting, "memory", ""));
    remove_job(second);
    ck_assert(json_equal(json_at(await_result(waiting), "per_atom"), json_at(alone, "per_atom")));
}
END_TEST

START_TEST(a_stream_that_waits_for_memory_keeps_its_turn) {
    write_text("data/small.xyz", crystal(13, 0, 3));
    START("--max-memory=128M");
    const char *holder = follow("small.xyz");
    AWAIT(frames_done(holder) == 3);
    int sender = wire_open_chunked("/v1/lindemann?store=false");
    wire_send_chunk(sender, crystal(15, 0, 2));
    AWAIT(length_at(get("/v1/jobs"), "jobs") == 2);
    const char *waiting = text_at(get("/v1/jobs"), "jobs/0/id");
    AWAIT(waits_for(waiting, "memory", "MiB of memory"));
    const char *later = follow("small.xyz");
    AWAIT(waits_for(later, "memory", "an older job"));
    remove_job(holder);
    wire_send_chunk(sender, "");
    ck_assert_int_eq(integer_at(expect(200, wire_reply(sender)), "frames"), 2);
    AWAIT(frames_done(later) == 3);
}
END_TEST

static const char *find_waiting_long_job(void) {
    json_t *page = get("/v1/jobs?state=queued");
    const char *id = length_at(page, "jobs") > 0 ? text_at(page, "jobs/0/id") : NULL;
    return id && waits_for(id, "slot", "long jobs") ? id : NULL;
}

START_TEST(jobs_that_were_taken_for_short_make_way) {
    enum { LONG = 4, QUICK = 7, OVERDUE = 4 };
    const char *slow = prepare_slow_job(), *ids[LONG + QUICK + OVERDUE];
    START("--threads=1");
    for (size_t k = 0; k < LONG; k++) {
        ids[k] = submit(slow);
        AWAIT(job_is(ids[k], "running"));
    }
    /* A first frame of thin gas makes the job look short. */
    write_text("data/dense.1", crystal(6, 0, 20));
    repeat_file("data/dense", 600);
    shell(NULL,
          "cd data; head -218 dense.1 | "
          "awk 'NR == 2 {gsub(15, 1500)} NR > 2 {$2 *= 100; $3 *= 100; $4 *= 100} 1' >dense.0");
    const char *deceptive = "{'analysis': 'rdf', 'path': 'dense.*', 'r_max': 18}";
    ck_assert_double_lt(number_at(estimate(deceptive), "seconds"), 5);
    for (size_t k = LONG; k < LONG + QUICK + OVERDUE; k++) {
        ids[k] = submit(deceptive);
    }
    const char *quick = submit("{'analysis': 'rdf', 'path': 'slow.1', 'r_max': 3, 'stop': 1}");
    await_result(quick);
    for (size_t k = 0; k < LONG + QUICK + OVERDUE; k++) {
        ck_assert(json_is_null(json_at(get(job_route(ids[k], "")), "ended")));
    }
    /* One job saves itself and queues again, and it goes on from there. */
    const char *put_back = NULL;
    AWAIT((put_back = find_waiting_long_job()));
    int64_t frames = frames_done(put_back);
    ck_assert_int_gt(frames, 0);
    for (size_t k = 0; k < LONG + QUICK + OVERDUE; k++) {
        if (strcmp(ids[k], put_back) != 0) {
            remove_job(ids[k]);
        }
    }
    AWAIT(job_is(put_back, "running"));
    ck_assert_int_ge(integer_at(get(job_route(put_back, "/result")), "frames"), frames);
}
END_TEST

START_TEST(an_idle_job_is_not_held_to_blame_for_crashes) {
    write_text("data/a.xyz", crystal(3, 0, 5));
    START(NULL);
    const char *ids[] = {follow("a.xyz"), follow("a.xyz")};
    AWAIT(frames_done(ids[0]) == 5 && frames_done(ids[1]) == 5);
    daemon_kill();
    /* This is how two crashes leave them. */
    shell(NULL,
          TEST_PYTHON " -c \"import sqlite3; c = sqlite3.connect('state/trajd.db'); "
                      "c.execute('''UPDATE jobs SET notes = json_set(notes, '$.strikes', 2)'''); "
                      "c.commit()\"");
    START(NULL);
    AWAIT(frames_done(ids[0]) == 5);
    ck_assert(waits_for(ids[1], "recovery", "crashed") || waits_for(ids[0], "source", "frames"));
    AWAIT(waits_for(ids[0], "source", "frames") && waits_for(ids[1], "source", "frames"));
    daemon_kill();
    START(NULL);
    AWAIT(frames_done(ids[0]) == 5 || job_is(ids[0], "failed"));
    ck_assert(!job_is(ids[0], "failed") && !job_is(ids[1], "failed"));
}
END_TEST

static struct reply stream(const char *path) {
    return CALL("PUT", "/v1/lindemann?store=false", .file = path);
}

START_TEST(a_stream_is_refused_while_live_jobs_take_every_slot) {
    write_text("data/a.xyz", crystal(2, 0, 3));
    START(NULL);
    const char *first = follow("a.xyz");
    for (int k = 1; k < LIVE_SLOTS; k++) {
        follow("a.xyz");
    }
    struct reply refusal = stream("data/a.xyz");
    expect_problem(429, "queue_full", "64 jobs", refusal);
    ASSERT_CONTAINS(refusal.headers, "Retry-After: ");
    ASSERT_CONTAINS(shell(NULL, "curl -s -F store=false -F file=@data/a.xyz $URL/v1/lindemann"),
                    "queue_full");
    const char *extra = follow("a.xyz");
    ck_assert(waits_for(extra, "slot", "live sources"));
    ASSERT_CONTAINS(shell(NULL, text_of(TRAJCTL_PROGRAM " status %s --server $URL", extra)),
                    "waiting for a slot");
    expect(200, CALL("PUT", "/v1/lindemann", .file = "data/a.xyz"));
    remove_job(extra);
    remove_job(first);
    expect(200, stream("data/a.xyz"));
}
END_TEST

START_TEST(live_jobs_leave_threads_for_connections) {
    enum { JOBS = 24 };
    write_text("data/a.xyz", crystal(2, 0, 3));
    limit_threads(JOBS);
    START(NULL);
    const char *ids[JOBS];
    for (size_t k = 0; k < JOBS; k++) {
        ids[k] = follow("a.xyz");
    }
    AWAIT(waits_for(ids[JOBS - 1], "thread", "limit"));
    expect_problem(429, "queue_full", "threads", stream("data/a.xyz"));
    expect(200, CALL("PUT", "/v1/lindemann", .file = "data/a.xyz"));
    for (size_t k = 0; k + 1 < JOBS; k++) {
        remove_job(ids[k]);
    }
    AWAIT(frames_done(ids[JOBS - 1]) == 3);
}
END_TEST

static double peak_memory(void) {
    return 1024 *
           strtod(shell(NULL, text_of("awk '/VmHWM/ {print $2}' /proc/%d/status", trajd.pid)),
                  NULL);
}

static void estimate_at_once(const char *path, int count) {
    write_text("job",
               text_of("{\"analysis\": \"neighbours\", \"path\": \"%s\", \"cutoff\": 3}", path));
    shell(NULL, text_of("curl -sS --fail --parallel --parallel-immediate -d @job "
                        "$(for k in {1..%d}; do echo $URL/v1/estimate; done)",
                        count));
}

static void prepare_large_frame(void) {
    write_text("data/a.xyz", crystal(80, 0, 1));
    /* The sanitizer would keep what is freed. */
    const char *options = getenv("ASAN_OPTIONS");
    setenv("ASAN_OPTIONS", text_of("%s:quarantine_size_mb=1", options ? options : ""), 1);
}

START_TEST(many_large_first_frames_are_not_held_at_once) {
    prepare_large_frame();
    START("--threads=16");
    /* The connections' own memory is in the baseline. */
    write_text("data/small.xyz", crystal(5, 0, 1));
    estimate_at_once("small.xyz", 16);
    double idle = peak_memory();
    estimate_at_once("a.xyz", 1);
    double one = peak_memory() - idle;
    estimate_at_once("a.xyz", 16);
    ck_assert_double_lt(peak_memory() - idle, 4 * one);
}
END_TEST

/* Returns the statuses. Those that find no memory are refused once they have read a frame. */
static const char *export_at_once(const char *id, int count) {
    return shell(
        NULL,
        text_of("curl --no-progress-meter --parallel --parallel-immediate -w '%%{http_code} ' "
                "$(for k in {1..%d}; do echo -o /dev/null $URL%s; done)",
                count, job_route(id, "/result.extxyz")));
}

START_TEST(many_large_exports_do_not_read_their_frames_at_once) {
    prepare_large_frame();
    START(NULL);
    const char *id =
        submit("{'analysis': 'neighbours', 'path': 'a.xyz', 'cutoff': 3, 'per_atom': true}");
    await_end(id);
    daemon_stop();
    START("--threads=16", "--max-memory=72M");
    double idle = peak_memory();
    ASSERT_CONTAINS(export_at_once(id, 1), "200");
    double one = peak_memory() - idle;
    ASSERT_CONTAINS(export_at_once(id, 16), "200");
    ck_assert_double_lt(peak_memory() - idle, 6 * one);
}
END_TEST

static bool is_resumable(const json_t *job) {
    return json_is_true(json_at(job, "resumable"));
}

START_TEST(only_what_a_resume_can_mend_is_resumable) {
    write_text("data/a.xyz", crystal(4, 0, 3));
    write_text("data/text", "This is no trajectory.\n");
    write_text("data/changing.xyz", text_of("%s%s", crystal(2, 0, 2), crystal(3, 2, 4)));
    START("--max-output=1K");
    static const struct {
        const char *members, *code;
        bool resumable;
    } cases[] = {{"'path': 'text'", "unknown_format", false},
                 {"'path': 'changing.xyz'", "atoms_changed", false},
                 {"'path': 'a.xyz', 'stop': 1", "too_few_frames", false},
                 {"'path': 'a.xyz', 'cutoff': 99", "impossible_request", false},
                 {"'path': 'changing.xyz', 'stop': 2, 'ids': '1'", "too_few_atoms", false},
                 {"'path': 'long.xyz', 'per_atom_per_frame': true", "too_large", true}};
    write_text("data/long.xyz", crystal(4, 0, 30));
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        json_t *job = await_end(submit(text_of("{'analysis': 'lindemann', %s}", cases[c].members)));
        ck_assert_str_eq(text_at(job, "error/code"), cases[c].code);
        ck_assert_int_eq(is_resumable(job), cases[c].resumable);
    }
    const char *id = follow("a.xyz");
    ck_assert(!is_resumable(get(job_route(id, ""))));
    expect(200, CALL("POST", job_route(id, "/cancel")));
    ck_assert(is_resumable(await_end(id)));
    int sender = wire_open_chunked("/v1/lindemann?store=false");
    wire_send_chunk(sender, crystal(4, 0, 3));
    AWAIT(length_at(get("/v1/jobs?state=running"), "jobs") == 1);
    id = text_at(get("/v1/jobs"), "jobs/0/id");
    expect(200, CALL("POST", job_route(id, "/cancel")));
    ck_assert(!is_resumable(await_end(id)));
    close(sender);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, a_smaller_job_passes_a_large_one_but_does_not_starve_it);
    tcase_add_test(tests, a_job_takes_more_passes_to_get_by_an_idle_one);
    tcase_add_test(tests, a_stream_that_waits_for_memory_keeps_its_turn);
    tcase_add_test(tests, jobs_that_were_taken_for_short_make_way);
    tcase_add_test(tests, an_idle_job_is_not_held_to_blame_for_crashes);
    tcase_add_test(tests, a_stream_is_refused_while_live_jobs_take_every_slot);
    tcase_add_test(tests, live_jobs_leave_threads_for_connections);
    tcase_add_test(tests, many_large_first_frames_are_not_held_at_once);
    tcase_add_test(tests, many_large_exports_do_not_read_their_frames_at_once);
    tcase_add_test(tests, only_what_a_resume_can_mend_is_resumable);
}
