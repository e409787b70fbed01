/* The ways to send a trajectory and its parameters, and the answers to mistakes in them. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <unistd.h>

/* Two atoms 1, 2 and 3 apart: the index is sqrt(2/3) / 2. */
static const char PAIR[] = "2\n\nH 0 0 0\nH 1 0 0\n2\n\nH 0 0 0\nH 2 0 0\n2\n\nH 0 0 0\nH 3 0 0\n";
static const double PAIR_INDEX = 0.408248290463863;

static const char *const ways[] = {
    "-T data/pair.xyz $URL/v1/lindemann",
    "-T data/pair.xyz $URL/v1/lindemann/",
    "-T - $URL/v1/lindemann < data/pair.xyz",
    "-T - \"$URL/v1/lindemann?store=false\" < data/pair.xyz",
    "--data-binary @data/pair.xyz $URL/v1/lindemann",
    "-H 'Content-Type: application/json' --data-binary @data/pair.xyz $URL/v1/lindemann",
    "-F file=@data/pair.xyz $URL/v1/lindemann",
    "-F any=@data/pair.xyz -F per_atom=true $URL/v1/lindemann",
    "-F 'file=<data/pair.xyz' $URL/v1/lindemann",
    "-F store=false -F file=@data/pair.xyz $URL/v1/lindemann",
    "-F path=pair.xyz $URL/v1/lindemann",
    "-H 'Content-Type: multipart/form-data; a=b' -F file=@data/pair.xyz $URL/v1/lindemann",
    "-X POST \"$URL/v1/lindemann?path=pair.xyz\"",
    "-X PUT \"$URL/v1/lindemann?path=$PWD/data/pair.xyz\"",
    "-T - \"$URL/v1/lindemann?path=pair.xyz\" < /dev/null",
    "--http1.0 -T data/pair.xyz $URL/v1/lindemann",
};

START_TEST(every_way_of_sending_gives_the_closed_form) {
    write_text("data/pair.xyz", PAIR);
    START(NULL);
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
        json_t *result = parse(shell(NULL, text_of("curl -sS --fail-with-body %s", ways[way])));
        ck_assert_double_eq_tol(number_at(result, "index"), PAIR_INDEX, 1e-7);
        ck_assert_int_eq(integer_at(result, "frames"), 3);
    }
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
}
END_TEST

START_TEST(a_forms_fields_and_file_name_are_used) {
    write_text("pair.xyz", PAIR);
    START(NULL);
    json_t *result =
        parse(shell(NULL, "curl -sS -F 'file=@pair.xyz;filename=../../a b.xyz' -F cutoff=2.5 "
                          "-F label=Å \"$URL/v1/neighbors?per_frame=true\""));
    ck_assert_str_eq(text_at(result, "analysis"), "neighbours");
    ck_assert_str_eq(text_at(result, "source/name"), "a b.xyz");
    ck_assert_str_eq(text_at(result, "parameters/label"), "Å");
    ck_assert_double_eq(number_at(result, "per_frame/mean/1"), 1);
    ck_assert_double_eq(number_at(result, "per_frame/mean/2"), 0);
}
END_TEST

static const struct {
    const char *arguments, *code, *mention;
} mistakes[] = {
    {"-T pair.xyz \"$URL/v1/lindemann?per_atoms=true\"", "invalid_parameter",
     "nearest is per_atom"},
    {"-T pair.xyz \"$URL/v1/lindemann?step=1&step=2\"", "invalid_parameter", "twice"},
    {"-T pair.xyz \"$URL/v1/lindemann?per_atom\"", "invalid_parameter", "true or false"},
    {"-T pair.xyz \"$URL/v1/lindemann?step=1.5\"", "invalid_parameter", "step"},
    {"-T pair.xyz \"$URL/v1/lindemann?label=%ff\"", "invalid_parameter", "UTF-8"},
    {"-T pair.xyz \"$URL/v1/lindemann?label=a%00b\"", "invalid_parameter", "%00"},
    {"-T pair.xyz \"$URL/v1/lindemann?path=pair.xyz\"", "invalid_parameter", "one source"},
    {"-T pair.xyz \"$URL/v1/neighbours?cutoff=nan\"", "invalid_parameter", "cutoff"},
    {"-T pair.xyz \"$URL/v1/lindemann?stop=1\"", "too_few_frames", ""},
    {"-T pair.xyz \"$URL/v1/trajectories?format=xzy\"", "invalid_parameter", "xyz"},
    {"-T pair.xyz \"$URL/v1/rdf?cell=9,9,9,120,120,120\"", "invalid_parameter", "no cell"},
    {"-T empty $URL/v1/lindemann", "unknown_format", "empty"},
    {"-T /bin/true $URL/v1/trajectories", "unknown_format", ""},
    {"-X POST $URL/v1/trajectories", "invalid_parameter", "no file"},
    {"-X POST $URL/v1/lindemann", "invalid_parameter", "no source"},
    {"-d @" SAMPLE " $URL/v1/lindemann", "malformed_trajectory", "-T"},
    {"-d '{\"path\":\"pair.xyz\"}' $URL/v1/lindemann", "unknown_format", "/v1/jobs"},
    {"-F a=@pair.xyz -F b=@pair.xyz $URL/v1/lindemann", "invalid_parameter", "two files"},
    {"-F file=@pair.xyz -F topology=@pair.xyz -F topology=@pair.xyz $URL/v1/lindemann",
     "invalid_parameter", "two files for topology"},
    {"-F file=@pair.xyz -F store=false $URL/v1/lindemann", "invalid_parameter", "precede"},
    {"-H 'Content-Type: multipart/form-data' -T pair.xyz $URL/v1/lindemann", "invalid_parameter",
     "boundary"},
    {"-H 'Content-Type: multipart/form-data; boundary=x' -T pair.xyz $URL/v1/lindemann",
     "invalid_parameter", "closing boundary"},
    {"-d '{\"analysis\": }' $URL/v1/jobs", "invalid_json", "column 14"},
    {"-d '[1]' $URL/v1/jobs", "invalid_json", "object"},
    {"-X POST $URL/v1/jobs", "invalid_json", "empty"},
    {"-d '{\"step\":1,\"step\":2}' $URL/v1/jobs", "invalid_json", "duplicate"},
    {"-d \"$(printf '[%.0s' {1..5000})\" $URL/v1/jobs", "invalid_json", "nested"},
    {"-d '{\"analysis\":\"vacf\"}' $URL/v1/jobs", "invalid_parameter",
     "lindemann, neighbours, rdf"},
    {"-d '{\"analysis\":\"rdf\",\"path\":\"none\"}' $URL/v1/estimate", "not_found", "none"},
    {"-d '{\"analysis\":\"rdf\"}' \"$URL/v1/jobs?path=a\"", "invalid_parameter",
     "no parameter 'path'"},
    {"\"$URL/v1/jobs?state=done\"", "invalid_parameter", "succeeded"},
    {"\"$URL/v1/jobs/0123456789abcdef?wiat=1\"", "invalid_parameter", "nearest is wait"},
    {"$URL/v1/jobs/0123456789abcdef/events", "not_found", "0123456789abcdef"},
    {"$URL/v1/jobs/..%2F..%2Flock/accumulator", "not_found", ""},
    {"$URL/v1/lindeman", "not_found", "/openapi.json"},
    {"$URL/v1/lindemann", "method_not_allowed", "POST, PUT"},
};

START_TEST(each_mistake_is_named_and_the_daemon_goes_on) {
    write_text("pair.xyz", PAIR);
    write_text("empty", "");
    START(NULL);
    for (size_t m = 0; m < sizeof mistakes / sizeof *mistakes; m++) {
        json_t *problem = parse(shell(NULL, text_of("curl -sS %s", mistakes[m].arguments)));
        ck_assert_msg(json_find(problem, "code"), "accepted: %s", mistakes[m].arguments);
        assert_problem(problem, mistakes[m].code, mistakes[m].mention);
    }
    ASSERT_CONTAINS(CALL("DELETE", "/v1/jobs").headers, "Allow: GET, HEAD, POST\r\n");
    expect(200, CALL("PUT", "/v1/lindemann", .file = "pair.xyz"));
    ck_assert_uint_eq(count_entries("state/drafts") + count_entries("state/uploads"), 0);
}
END_TEST

START_TEST(damage_is_placed_and_is_the_jobs_error) {
    write_text("data/bad.xyz",
               "2\n\nH 0 0 0\nH 1 0 0\n2\n\nH 0 0 0\nH 2 x 0\n2\n\nH 0 0 0\nH 3 0 0\n");
    START(NULL);
    json_t *problem = expect_problem(422, "malformed_trajectory", "a number for y",
                                     CALL("POST", "/v1/lindemann?path=bad.xyz"));
    ck_assert_int_eq(integer_at(problem, "frame"), 1);
    ck_assert_int_eq(integer_at(problem, "line"), 8);
    json_t *job = json_at(get("/v1/jobs?state=failed"), "jobs/0");
    ck_assert(json_equal(json_at(job, "error"), problem));
    ck_assert(json_equal(CALL("GET", job_route(text_at(job, "id"), "/result")).json, problem));
}
END_TEST

START_TEST(a_cell_may_come_as_rows) {
    write_text("data/pair.xyz", PAIR);
    START(NULL);
    const char *job = "{'analysis': 'neighbours', 'path': 'pair.xyz', 'k': 1, 'cell': [[4, 0, 0], "
                      "[0, 9, 0], [0, 1, 9]]}";
    ck_assert_double_eq_tol(number_at(await_result(submit(job)), "kth_distance/0"),
                            (1 + 2 + 1) / 3.0, 1e-12);
}
END_TEST

START_TEST(shells_use_image_flags_also_with_a_cutoff) {
    /* A chain about the cell's face that leaves no gap to tell where it ends. */
    const char *dump = "";
    for (int frame = 0; frame < 2; frame++) {
        dump =
            text_of("%sITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n21\nITEM: BOX BOUNDS pp pp pp\n"
                    "0 21\n0 21\n0 21\nITEM: ATOMS id x y z ix iy iz\n",
                    dump, frame);
        for (int atom = 0; atom < 21; atom++) {
            dump = text_of("%s%d %d 1 %g %d 0 0\n", dump, atom + 1, (atom + 11) % 21,
                           1 + (atom == 10) * frame * 0.2, atom < 10 ? -1 : 0);
        }
    }
    write_text("data/chain", dump);
    START(NULL);
    json_t *result = expect(200, CALL("POST", "/v1/lindemann?path=chain&shells=2&cutoff=1.5"));
    ck_assert(number_at(result, "shells/index/0") > 1e-3 &&
              number_at(result, "shells/index/1") == 0);
}
END_TEST

START_TEST(an_upload_serves_several_jobs) {
    START(NULL);
    struct reply reply = CALL("PUT", "/v1/trajectories/copper.dump", .file = SAMPLE);
    json_t *kept = expect(201, reply);
    const char *id = text_at(kept, "id"), *route = text_of("/v1/trajectories/%s", id);
    ASSERT_CONTAINS(reply.headers, text_of("Location: %s\r\n", route));
    ck_assert_str_eq(text_at(kept, "name"), "copper.dump");
    ck_assert_str_eq(text_at(kept, "format"), "lammpstrj");
    ck_assert_int_eq(integer_at(kept, "atoms"), 141);
    ck_assert(json_equal(get(route), kept) &&
              json_equal(json_at(get("/v1/trajectories"), "trajectories/0"), kept));
    for (int analysis = 0; analysis < ANALYSES; analysis++) {
        assert_same_result(
            await_result(submit(analysis_job(analysis, text_of("'trajectory': '%s'", id)))),
            expect(200, CALL("PUT", analysis_route(analysis, ""), .file = SAMPLE)));
    }
    expect(204, CALL("DELETE", route));
    expect_problem(404, "not_found", id, CALL("GET", route));
    expect_problem(404, "not_found", id, CALL("POST", text_of("/v1/lindemann?trajectory=%s", id)));
    ck_assert_uint_eq(count_entries("state/uploads"), 0);
}
END_TEST

START_TEST(a_long_answer_is_streamed_whole) {
    write_text("data/a.xyz", crystal(8, 0, 400));
    START(NULL);
    struct reply reply =
        CALL("POST", "/v1/lindemann?path=a.xyz&per_atom_per_frame=true&per_atom=true");
    ASSERT_CONTAINS(reply.headers, "Transfer-Encoding: chunked");
    ck_assert_uint_eq(length_at(expect(200, reply), "per_atom_per_frame"), 400);
    ck_assert_double_eq_tol(number_at(reply.json, "per_atom_per_frame/399/511"),
                            number_at(reply.json, "per_atom/511"), 1e-6);
    ck_assert_uint_eq(CALL("HEAD", job_route(text_at(reply.json, "job"), "/result")).size, 0);
}
END_TEST

START_TEST(one_connection_serves_answers_and_refusals_alike) {
    START(NULL);
    ck_assert_str_eq(shell(NULL, "curl -s -w '%{http_code}:%{num_connects} ' -o a -o b -o c "
                                 "$URL/healthz $URL/none $URL/v1/info"),
                     "200:1 404:0 200:0 ");
}
END_TEST

START_TEST(requests_are_logged_and_counted) {
    START(NULL);
    expect(200, CALL("PUT", "/v1/lindemann?label=secret", .file = SAMPLE));
    expect(404, CALL("GET", "/a%0Aforged"));
    AWAIT(metric("trajd_http_request_duration_seconds_count") >= 4);
    ck_assert_double_eq(metric("trajd_http_requests_total{code=\"404\"}"), 1);
    ck_assert_double_eq(metric("trajd_jobs_ended_total{state=\"succeeded\"}"), 1);
    ck_assert_double_gt(metric("trajd_http_received_bytes_total"), 900000);
    ck_assert_double_gt(metric("process_resident_memory_bytes"), 1e6);
    daemon_stop();
    ck_assert_str_eq(shell(NULL, "grep -c '127.0.0.1 PUT /v1/lindemann 200 ' log"), "1\n");
    shell(NULL, "! grep -E 'secret|^forged' log");
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, every_way_of_sending_gives_the_closed_form);
    tcase_add_test(tests, a_forms_fields_and_file_name_are_used);
    tcase_add_test(tests, each_mistake_is_named_and_the_daemon_goes_on);
    tcase_add_test(tests, damage_is_placed_and_is_the_jobs_error);
    tcase_add_test(tests, a_cell_may_come_as_rows);
    tcase_add_test(tests, shells_use_image_flags_also_with_a_cutoff);
    tcase_add_test(tests, an_upload_serves_several_jobs);
    tcase_add_test(tests, a_long_answer_is_streamed_whole);
    tcase_add_test(tests, one_connection_serves_answers_and_refusals_alike);
    tcase_add_test(tests, requests_are_logged_and_counted);
}
