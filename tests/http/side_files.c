/* A parameter's file on its ways into the daemon: a path, an upload and a form. The log says that
 * the sample was heated from 1500 K, which nothing else could tell the daemon. */
#include "tests/http/support/call.h"

#include <stdio.h>
#include <unistd.h>

#define ALLOY SOURCE_ROOT "/tests/data/alloy"

enum { SAMPLE_FRAMES = 280, STRIDE = 1000 };

static void write_log(const char *path, int frames, double start) {
    FILE *file = fopen(path, "w");
    ck_assert_ptr_nonnull(file);
    fputs("LAMMPS (2 Aug 2023)\nunits metal\nStep Temp\n", file);
    for (int f = 0; f < frames; f++) {
        fprintf(file, "%8d %g\n", f * STRIDE, start + 2.5 * f);
    }
    ck_assert_int_eq(fclose(file), 0);
}

static void start_with_files(const char *flag) {
    shell(NULL, "cp " SAMPLE " data/run.dump");
    write_log("data/run.log", SAMPLE_FRAMES, 1500);
    START(flag);
}

static json_t *curl(const char *arguments) {
    return parse(shell(NULL, text_of("curl -sS %s", arguments)));
}

static void assert_follows_log(const json_t *result, double start) {
    ck_assert_msg(json_find(result, "transitions/0"), "%.500s", json_dumps(result, 0));
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"),
                            start + 2.5 * number_at(result, "transitions/0/frame"), 3);
}

START_TEST(every_way_gives_the_same_result) {
    start_with_files(NULL);
    json_t *by_path = expect(200, CALL("POST", "/v1/melting?path=run.dump&thermo=run.log"));
    assert_follows_log(by_path, 1500);
    shell(NULL, "gzip < data/run.log > log.gz");
    const char *ways[] = {
        "-F file=@data/run.dump -F thermo=@data/run.log $URL/v1/melting",
        "-F thermo=@log.gz -F file=@data/run.dump $URL/v1/melting",
        "-F thermo=@log.gz -F path=run.dump $URL/v1/melting",
        "-F thermo=run.log -F file=@data/run.dump $URL/v1/melting",
        text_of("-T data/run.dump \"$URL/v1/melting?thermo=%s\"", upload("log.gz"))};
    for (size_t w = 0; w < sizeof ways / sizeof *ways; w++) {
        assert_same_result(curl(ways[w]), by_path);
    }
    assert_follows_log(
        curl("-F store=false -F thermo=@log.gz -F file=@data/run.dump $URL/v1/melting"), 1500);
    assert_same_result(
        parse(shell(NULL, TRAJCTL_PROGRAM
                    " melting data/run.dump --thermo log.gz --json -q --server $URL")),
        by_path);
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
}
END_TEST

START_TEST(a_topology_may_be_a_forms_file) {
    START(NULL);
    json_t *result = curl("-F file=@" ALLOY ".dcd -F topology=@" ALLOY
                          ".gro -F k=3 -F types=Zn $URL/v1/neighbours");
    ck_assert_str_eq(text_at(result, "parameters/topology"), "form:alloy.gro");
    const char *route = text_of("/v1/neighbours?k=3&types=Zn&topology=%s", upload(ALLOY ".gro"));
    assert_same_result(result, expect(200, CALL("PUT", route, .file = ALLOY ".dcd")));
}
END_TEST

START_TEST(a_forms_file_outlasts_a_kill_a_cancel_and_the_job_that_brought_it) {
    start_with_files(NULL);
    const char *id = text_at(curl("-H 'Prefer: respond-async' -F thermo=@data/run.log -F "
                                  "path=run.dump -F follow=true -F window=10 $URL/v1/melting"),
                             "id");
    unlink("data/run.log");
    AWAIT(frames_done(id) == SAMPLE_FRAMES);
    daemon_kill();
    START(NULL);
    AWAIT(job_is(id, "running") && frames_done(id) == SAMPLE_FRAMES);
    expect(200, CALL("POST", job_route(id, "/cancel")));
    await_end(id);
    ck_assert_int_lt(CALL("POST", job_route(id, "/resume")).status, 300);
    AWAIT(job_is(id, "running") && frames_done(id) == SAMPLE_FRAMES);
    assert_follows_log(get(job_route(id, "/result")), 1500);

    write_log("whole.log", SAMPLE_FRAMES, 2500);
    const char *first = text_at(
        curl("-F thermo=@whole.log -F path=run.dump -F stop=100 -F window=10 $URL/v1/melting"),
        "job");
    const char *second = text_at(
        expect(200,
               CALL("POST", text_of("/v1/melting?path=run.dump&start=100&stop=150&continue_from=%s",
                                    first))),
        "job");
    expect(204, CALL("DELETE", job_route(first, "")));
    assert_follows_log(
        expect(200, CALL("POST",
                         text_of("/v1/melting?path=run.dump&start=150&continue_from=%s", second))),
        2500);
    write_log("other.log", SAMPLE_FRAMES, 3500);
    assert_follows_log(curl(text_of("-F thermo=@other.log -F path=run.dump -F start=150 -F "
                                    "continue_from=%s $URL/v1/melting",
                                    second)),
                       3500);
}
END_TEST

START_TEST(a_followed_job_sees_its_log_grow) {
    start_with_files(NULL);
    write_log("data/run.log", 20, 1500);
    const char *id =
        submit("{'analysis': 'melting', 'path': 'run.dump', 'thermo': 'run.log', 'follow': true}");
    AWAIT(frames_done(id) == SAMPLE_FRAMES);
    json_t *early = get(job_route(id, "/result"));
    ck_assert(json_is_null(json_at(early, "melting_temperature")));
    write_log("data/run.log", SAMPLE_FRAMES, 1500);
    daemon_stop();
    START(NULL);
    AWAIT(job_is(id, "running") && frames_done(id) == SAMPLE_FRAMES);
    json_t *later = get(job_route(id, "/result"));
    assert_follows_log(later, 1500);
    ck_assert(!has_warning(later, "source_changed"));
}
END_TEST

START_TEST(an_uploaded_log_is_no_trajectory_and_stays_while_it_is_used) {
    start_with_files(NULL);
    json_t *kept = expect(201, CALL("PUT", "/v1/trajectories/log.lammps", .file = "data/run.log"));
    ck_assert_str_eq(text_at(kept, "format"), "lammps-log");
    const char *log = upload("data/run.log");
    ck_assert_str_eq(
        text_at(CALL("POST", text_of("/v1/lindemann?trajectory=%s", log)).json, "code"),
        "unknown_format");
    const char *id = submit(text_of(
        "{'analysis': 'melting', 'path': 'run.dump', 'thermo': '%s', 'follow': true}", log));
    expect_problem(409, "conflict", id, CALL("DELETE", text_of("/v1/trajectories/%s", log)));
    write_text("bad.csv", "step,temp\n0,300\n10,hot\n");
    assert_problem(CALL("PUT", "/v1/trajectories", .file = "bad.csv").json, "unknown_format",
                   "line 3: expected a number");
}
END_TEST

START_TEST(refusals_name_the_cause_and_leave_nothing) {
    start_with_files("--max-upload=2K");
    write_log("data/short.log", 50, 1500);
    json_t *problem =
        expect_problem(422, "impossible_request", "0 to 49000, the 280 frames have 0 to 279000",
                       CALL("POST", "/v1/melting?path=run.dump&thermo=short.log"));
    ck_assert_str_eq(text_at(problem, "parameter"), "thermo");
    expect_problem(404, "not_found", "send it again",
                   CALL("POST", "/v1/melting?path=run.dump&thermo=form:a.log"));
    expect_problem(403, "forbidden", "", CALL("POST", "/v1/melting?path=run.dump&thermo=../log"));
    assert_problem(curl("-F path=run.dump -F thermo=@data/run.log $URL/v1/melting"), "too_large",
                   "--max-upload");
    assert_problem(
        curl("-F thermo=@data/short.log -F thermo=run.log -F path=run.dump $URL/v1/melting"),
        "invalid_parameter", "thermo");
    assert_problem(
        curl("-F store=false -F file=@data/run.dump -F thermo=@data/short.log $URL/v1/melting"),
        "invalid_parameter", "thermo before file");
    AWAIT(count_entries("state/drafts") == 0);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, every_way_gives_the_same_result);
    tcase_add_test(tests, a_topology_may_be_a_forms_file);
    tcase_add_test(tests, a_forms_file_outlasts_a_kill_a_cancel_and_the_job_that_brought_it);
    tcase_add_test(tests, a_followed_job_sees_its_log_grow);
    tcase_add_test(tests, an_uploaded_log_is_no_trajectory_and_stays_while_it_is_used);
    tcase_add_test(tests, refusals_name_the_cause_and_leave_nothing);
}
