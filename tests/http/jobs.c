/* A job's life: queue, progress, partial results, cancel, resume, parts, and removal. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <math.h>
#include <unistd.h>

/* It runs until it is stopped. */
static const char *submit_endless(const char *more) {
    if (access("data/growing.xyz", R_OK) != 0) {
        write_text("data/growing.xyz", crystal(4, 0, 20));
    }
    const char *id =
        submit(text_of("{'analysis': 'lindemann', 'path': 'growing.xyz', 'follow': true%s}", more));
    AWAIT(frames_done(id) == 20);
    return id;
}

static json_t *cancel(const char *id) {
    expect(200, CALL("POST", job_route(id, "/cancel")));
    return await_end(id);
}

START_TEST(a_job_is_accepted_and_ends_with_its_result) {
    write_text("data/a.xyz", crystal(4, 0, 30));
    START(NULL);
    struct reply reply =
        CALL("POST", "/v1/jobs", analysis_job(_i, "'path': 'a.xyz', 'label': '<b>'"));
    const char *id = text_at(expect(202, reply), "id");
    ASSERT_CONTAINS(reply.headers, text_of("Location: /v1/jobs/%s\r\n", id));
    json_t *job = await_end(id);
    ck_assert_str_eq(text_at(job, "label"), "<b>");
    ck_assert_double_eq(number_at(job, "progress/fraction"), 1);
    ck_assert_int_eq(integer_at(job, "progress/frames_total"), 30);
    ck_assert(strcmp(text_at(job, "created"), text_at(job, "started")) <= 0 &&
              strcmp(text_at(job, "started"), text_at(job, "ended")) <= 0);
    ck_assert(json_is_false(json_at(await_result(id), "partial")));
    assert_same_result(await_result(id), expect(200, CALL("PUT", analysis_route(_i, "&threads=1"),
                                                          .file = "data/a.xyz")));
    ck_assert_mem_eq(CALL("GET", job_route(id, "/accumulator")).body, "TRAJDACC", 8);
    expect_problem(409, "conflict", "succeeded", CALL("POST", job_route(id, "/cancel")));
    expect_problem(409, "conflict", "succeeded", CALL("POST", job_route(id, "/resume")));
}
END_TEST

START_TEST(cancel_keeps_the_frames_so_far_and_resume_ends_with_the_same_bits) {
    START(NULL);
    struct long_job job = prepare_long_job(_i, 1.5);
    const char *id = submit(job.json);
    AWAIT(frames_done(id) >= 20);
    json_t *running = get(job_route(id, "")), *so_far = get(job_route(id, "/result"));
    json_t *cancelled = cancel(id);
    ck_assert_str_eq(text_at(cancelled, "state"), "cancelled");
    ck_assert_double_gt(number_at(running, "progress/eta_seconds"), 0);
    ck_assert(json_is_true(json_at(so_far, "partial")));
    json_t *kept = get(job_route(id, "/result"));
    ck_assert(json_is_true(json_at(kept, "partial")));
    ck_assert_int_eq(integer_at(kept, "frames"), integer_at(cancelled, "progress/frames_done"));
    json_t *short_run = await_result(submit(analysis_job(
        _i, text_of("'path': 'long.*', 'stop': %d", (int)integer_at(kept, "frames")))));
    json_object_set_new(short_run, "partial", json_true());
    json_object_set(short_run, "warnings", json_at(kept, "warnings"));
    assert_same_result(kept, short_run);
    json_t *resumed = expect(200, CALL("POST", job_route(id, "/resume")));
    ck_assert_int_ge(integer_at(resumed, "progress/frames_done"), integer_at(kept, "frames"));
    assert_same_result(await_result(id), job.result);
}
END_TEST

START_TEST(continuing_equals_one_run) {
    write_text("data/a.xyz", crystal(4, 0, 37));
    write_text("b.xyz", crystal(4, 37, 100));
    write_text("all.xyz", crystal(4, 0, 100));
    write_text("other.xyz", crystal(3, 37, 100));
    START(NULL);
    const char *first = text_at(await_result(submit(analysis_job(_i, "'path': 'a.xyz'"))), "job");
    const char *route =
        text_of("/v1/%s?continue_from=%s", text_at(await_end(first), "analysis"), first);
    json_t *whole = expect(200, CALL("PUT", analysis_route(_i, ""), .file = "all.xyz"));
    assert_same_result(expect(200, CALL("PUT", route, .file = "b.xyz")), whole);
    assert_same_result(expect(200, CALL("PUT", text_of("%s&store=false", route), .file = "b.xyz")),
                       whole);
    expect_problem(422, "impossible_request", "types",
                   CALL("PUT", text_of("%s&types=Cu", route), .file = "b.xyz"));
    expect_problem(422, "atoms_changed", "27", CALL("PUT", route, .file = "other.xyz"));
}
END_TEST

static void assert_close(const json_t *a, const json_t *b) {
    ck_assert_uint_gt(json_array_size(a), 0);
    ck_assert_uint_eq(json_array_size(a), json_array_size(b));
    for (size_t k = 0; k < json_array_size(a); k++) {
        double expected = json_number_value(json_array_get(b, k));
        ck_assert_double_eq_tol(json_number_value(json_array_get(a, k)), expected,
                                1e-6 * fabs(expected) + 1e-12);
    }
}

START_TEST(merging_equals_one_run) {
    static const char *const jobs[][2] = {
        {"'lindemann', 'per_atom': true, 'boundary': 'minimum_image'", "per_atom"},
        {"'neighbours', 'per_atom': true, 'cutoff': 3.6", "per_atom"},
        {"'rdf', 'r_max': 4", "g"},
        {"'structure', 'per_frame': true, 'cutoff': 3", "per_frame/q6"}};
    write_text("data/a.xyz", crystal(4, 0, 100));
    START(NULL);
    const char *form = text_of("{'analysis': %s, 'path': 'a.xyz'", jobs[_i][0]);
    json_t *whole = await_result(submit(text_of("%s}", form)));
    const char *a = text_at(await_result(submit(text_of("%s, 'stop': 41}", form))), "job");
    const char *b = text_at(await_result(submit(text_of("%s, 'start': 41}", form))), "job");
    const char *odd = text_at(await_result(submit(text_of("%s, 'ids': '1-9'}", form))), "job");
    const char *route = text_of("/v1/%s?merge=%s,", text_at(whole, "analysis"), a);
    json_t *merged = expect(200, CALL("POST", text_of("%s%s", route, b)));
    ck_assert_int_eq(integer_at(merged, "frames"), 100);
    assert_close(json_at(merged, jobs[_i][1]), json_at(whole, jobs[_i][1]));
    expect_problem(422, "impossible_request", "ids", CALL("POST", text_of("%s%s", route, odd)));
    expect_problem(400, "invalid_parameter", "twice", CALL("POST", text_of("%s%s", route, a)));
    expect_problem(404, "not_found", "nothing", CALL("POST", text_of("%snothing", route)));
}
END_TEST

START_TEST(parts_that_overlap_or_are_spaced_otherwise_are_told_so) {
    shell(NULL, "cp " SAMPLE " data/a");
    START(NULL);
    static const char *const cases[][2] = {{"start=20&periodic=xyz", NULL},
                                           {"start=19", "repeated_timestep"},
                                           {"start=5", "timestep_goes_back"},
                                           {"start=20&step=2", "step_differs"}};
    const char *route =
        text_of("/v1/%s", (const char *[]){"lindemann?", "neighbours?k=1&", "rdf?r_max=4&",
                                           "structure?cutoff=3&"}[_i]);
    json_t *first = expect(200, CALL("POST", text_of("%spath=a&stop=20", route)));
    ck_assert_str_eq(text_at(first, "parameters/periodic"), "xyz");
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        const char *later = text_of("%spath=a&stop=40&%s", route, cases[c][0]),
                   *id = text_at(first, "job");
        const char *part = text_at(expect(200, CALL("POST", later)), "job");
        json_t *joined[] = {expect(200, CALL("POST", text_of("%s&continue_from=%s", later, id))),
                            expect(200, CALL("POST", text_of("%smerge=%s,%s", route, id, part)))};
        for (size_t j = 0; j < 2; j++) {
            ck_assert_uint_eq(length_at(joined[j], "warnings"),
                              length_at(first, "warnings") + (cases[c][1] != NULL));
            ck_assert(!cases[c][1] || has_warning(joined[j], cases[c][1]));
        }
    }
}
END_TEST

START_TEST(a_run_that_gains_atoms_may_gain_them_between_parts) {
    write_text("a.xyz", text_of("%s%s", crystal(2, 0, 2), crystal(3, 2, 4)));
    write_text("b.xyz", crystal(4, 4, 6));
    START(NULL);
    const char *first =
        text_at(expect(200, CALL("PUT", "/v1/neighbours?cutoff=3", .file = "a.xyz")), "job");
    const char *route = text_of("/v1/neighbours?continue_from=%s", first);
    ck_assert_int_eq(integer_at(expect(200, CALL("PUT", route, .file = "b.xyz")), "frames"), 6);
}
END_TEST

START_TEST(parts_unwrapped_into_different_images_are_not_merged) {
    write_text("data/a.xyz", crystal(4, 0, 100));
    START(NULL);
    const char *a = text_at(expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&stop=50")), "job");
    const char *b = text_at(expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&start=50")), "job");
    expect_problem(422, "impossible_request", "continue_from",
                   CALL("POST", text_of("/v1/lindemann?merge=%s,%s", a, b)));
}
END_TEST

START_TEST(an_idempotency_key_makes_one_job) {
    write_text("data/a.xyz", crystal(3, 0, 5));
    write_text("b.xyz", crystal(3, 1, 6));
    START(NULL);
    const char *job = "{'analysis': 'lindemann', 'path': 'a.xyz'}", *key = "Idempotency-Key: one";
    const char *id = text_at(expect(202, CALL("POST", "/v1/jobs", job, .headers = {key})), "id");
    daemon_kill();
    START(NULL);
    ck_assert_str_eq(text_at(expect(202, CALL("POST", "/v1/jobs", job, .headers = {key})), "id"),
                     id);
    expect_problem(
        409, "conflict", id,
        CALL("POST", "/v1/jobs", "{'analysis': 'rdf', 'path': 'a.xyz'}", .headers = {key}));
    struct call put = {"PUT", "/v1/lindemann", .file = "data/a.xyz",
                       .headers = {"Idempotency-Key: two"}};
    ck_assert(json_equal(expect(200, call_daemon(put)), expect(200, call_daemon(put))));
    put.file = "b.xyz";
    expect_problem(409, "conflict", "another request", call_daemon(put));
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 2);
    ck_assert_uint_eq(count_entries("state/jobs"), 2);
}
END_TEST

START_TEST(jobs_are_listed_newest_first_in_pages) {
    write_text("data/a.xyz", crystal(2, 0, 3));
    START(NULL);
    for (int k = 0; k < 5; k++) {
        await_end(
            submit(text_of("{'analysis': 'lindemann', 'path': 'a.xyz', 'label': '%d', 'stop': %d}",
                           k, 1 + k % 2)));
    }
    const char *endless = submit_endless("");
    json_t *page = get("/v1/jobs?state=failed&limit=2");
    ck_assert_str_eq(text_at(page, "jobs/0/label"), "4");
    ck_assert_str_eq(text_at(page, "jobs/1/label"), "2");
    page = get(text_of("/v1/jobs?state=failed&limit=2&cursor=%s", text_at(page, "next")));
    ck_assert_str_eq(text_at(page, "jobs/0/label"), "0");
    ck_assert(length_at(page, "jobs") == 1 && json_is_null(json_at(page, "next")));
    page = get("/v1/jobs?state=running");
    ck_assert(length_at(page, "jobs") == 1 &&
              integer_at(page, "jobs/0/progress/frames_done") == 20);
    ck_assert_str_eq(text_at(get("/v1/jobs"), "jobs/0/id"), endless);
    ck_assert_str_eq(text_at(get(job_route(endless, "?wait=0.1")), "state"), "running");
}
END_TEST

START_TEST(a_short_job_overtakes_long_ones_and_delete_stops_them) {
    write_text("data/huge.0", crystal(20, 0, 10));
    shell(NULL, "cd data; for k in {1..999}; do echo huge.$k; done | xargs -n 1 ln huge.0");
    START("--threads=1");
    const char *ids[2];
    for (size_t k = 0; k < 2; k++) {
        ids[k] = submit("{'analysis': 'rdf', 'path': 'huge.*'}");
        AWAIT(frames_done(ids[k]) > 0);
    }
    expect(200, CALL("PUT", "/v1/lindemann?stop=20", .file = SAMPLE));
    for (size_t k = 0; k < 2; k++) {
        ck_assert(job_is(ids[k], "running"));
        expect(204, CALL("DELETE", job_route(ids[k], "")));
        expect_problem(404, "not_found", ids[k], CALL("GET", job_route(ids[k], "")));
    }
    ck_assert_uint_eq(count_entries("state/jobs"), 1);
    ck_assert_double_eq(metric("trajd_memory_held_bytes"), 0);
}
END_TEST

START_TEST(jobs_wait_for_memory_and_the_queue_has_a_limit) {
    write_text("data/growing.xyz", crystal(12, 0, 20));
    START(NULL);
    const char *holder = submit_endless("");
    double held = metric("trajd_memory_held_bytes");
    expect(204, CALL("DELETE", job_route(holder, "")));
    daemon_stop();
    START(text_of("--max-memory=%.0f", 1.1 * held), "--max-queue=2");
    holder = submit_endless("");
    const char *job = "{'analysis': 'lindemann', 'path': 'growing.xyz'}";
    const char *first = submit(job), *second = submit(job);
    ck_assert_str_eq(text_at(get(job_route(first, "?wait=0.5")), "state"), "queued");
    expect_problem(409, "conflict", "no result", CALL("GET", job_route(first, "/result")));
    struct reply refusal = CALL("POST", "/v1/jobs", job);
    expect_problem(429, "queue_full", "--max-queue", refusal);
    ASSERT_CONTAINS(refusal.headers, "Retry-After: ");
    expect_problem(429, "queue_full", "--max-queue", CALL("PUT", "/v1/lindemann", .file = SAMPLE));
    ck_assert_str_eq(text_at(cancel(second), "state"), "cancelled");
    cancel(holder);
    expect(200, CALL("POST", job_route(second, "/resume")));
    assert_same_result(await_result(first), await_result(second));
}
END_TEST

START_TEST(a_job_that_can_never_fit_is_told_what_it_needs) {
    write_text("a.xyz", crystal(20, 0, 2));
    START("--max-memory=100M");
    json_t *problem = expect_problem(413, "too_large", "--max-memory",
                                     CALL("PUT", "/v1/lindemann?store=false", .file = "a.xyz"));
    ASSERT_CONTAINS(text_at(problem, "detail"), "cutoff");
    ASSERT_CONTAINS(text_at(problem, "detail"), "MiB");
    const char *id = upload("a.xyz");
    json_t *estimate =
        expect(200, CALL("POST", "/v1/estimate",
                         text_of("{'analysis': 'lindemann', 'trajectory': '%s'}", id)));
    ck_assert(integer_at(estimate, "passes") > 4 &&
              integer_at(estimate, "memory_bytes") <= 100 << 20);
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 1);
}
END_TEST

START_TEST(retention_removes_what_is_old_but_not_what_is_in_use) {
    write_text("data/growing.xyz", crystal(4, 0, 20));
    START("--retention=0");
    const char *used = upload("data/growing.xyz"), *unused = upload(SAMPLE);
    const char *part = text_at(expect(200, CALL("POST", "/v1/lindemann?path=growing.xyz")), "job");
    const char *old = text_at(expect(200, CALL("POST", "/v1/rdf?path=growing.xyz")), "job");
    const char *user =
        submit(text_of("{'analysis': 'lindemann', 'path': 'growing.xyz', 'follow': true, "
                       "'topology': '%s', 'continue_from': '%s'}",
                       used, part));
    daemon_stop();
    START("--retention=0.2");
    AWAIT(CALL("GET", job_route(old, "")).status == 404 &&
          CALL("GET", text_of("/v1/trajectories/%s", unused)).status == 404);
    expect_problem(409, "conflict", user, CALL("DELETE", text_of("/v1/trajectories/%s", used)));
    expect_problem(409, "conflict", user, CALL("DELETE", job_route(part, "")));
    expect(200, CALL("POST", job_route(user, "/cancel")));
    AWAIT(count_entries("state/jobs") + count_entries("state/uploads") == 0);
}
END_TEST

START_TEST(many_clients_get_their_own_answers) {
    write_text("data/a.xyz", crystal(3, 0, 60));
    START(NULL);
    shell(NULL,
          "curl -sS --fail --parallel --parallel-immediate --parallel-max 24 -X POST -o 'out.#1' "
          "\"$URL/v1/lindemann?path=a.xyz&stop=[2-60]\"");
    json_t *series = expect(200, CALL("POST", "/v1/lindemann?path=a.xyz&per_frame=true"));
    for (int stop = 2; stop <= 60; stop++) {
        json_t *result = json_keep(json_load_file(text_of("out.%d", stop), 0, NULL));
        ck_assert_double_eq_tol(number_at(result, "index"),
                                number_at(series, text_of("per_frame/%d", stop - 1)), 1e-6);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, a_job_is_accepted_and_ends_with_its_result, 0, ANALYSES);
    tcase_add_loop_test(tests, cancel_keeps_the_frames_so_far_and_resume_ends_with_the_same_bits, 0,
                        ANALYSES);
    tcase_add_loop_test(tests, continuing_equals_one_run, 0, ANALYSES);
    tcase_add_loop_test(tests, merging_equals_one_run, 0, ANALYSES);
    tcase_add_loop_test(tests, parts_that_overlap_or_are_spaced_otherwise_are_told_so, 0, ANALYSES);
    tcase_add_test(tests, a_run_that_gains_atoms_may_gain_them_between_parts);
    tcase_add_test(tests, parts_unwrapped_into_different_images_are_not_merged);
    tcase_add_test(tests, an_idempotency_key_makes_one_job);
    tcase_add_test(tests, jobs_are_listed_newest_first_in_pages);
    tcase_add_test(tests, a_short_job_overtakes_long_ones_and_delete_stops_them);
    tcase_add_test(tests, jobs_wait_for_memory_and_the_queue_has_a_limit);
    tcase_add_test(tests, a_job_that_can_never_fit_is_told_what_it_needs);
    tcase_add_test(tests, retention_removes_what_is_old_but_not_what_is_in_use);
    tcase_add_test(tests, many_clients_get_their_own_answers);
}
