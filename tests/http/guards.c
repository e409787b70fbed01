/* Tokens, origins, data roots and limits. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/tls.h"
#include "tests/http/support/wire.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define BEARER "Authorization: Bearer open-sesame"

START_TEST(a_token_guards_all_but_liveness) {
    write_text("data/token", "open-sesame\r\n");
    START("--token-file=data/token");
    expect(200, CALL("GET", "/healthz"));
    const char *routes[] = {"/v1/info", "/v1/jobs",      "/v1/files",
                            "/metrics", "/openapi.json", "/none"};
    const char *wrong[] = {NULL, "Authorization: Bearer open-sesames",
                           "Authorization: Bearer open-sesam", "Authorization: Bearer ",
                           "Authorization: Basic open-sesame"};
    for (size_t r = 0; r < sizeof routes / sizeof *routes; r++) {
        for (size_t w = 0; w < sizeof wrong / sizeof *wrong; w++) {
            struct reply reply = CALL("GET", routes[r], .headers = {wrong[w]});
            expect_problem(401, "unauthorized", "", reply);
            ASSERT_CONTAINS(reply.headers, "WWW-Authenticate: Bearer");
        }
    }
    expect(401, CALL("PUT", "/v1/lindemann", .file = SAMPLE));
    expect(200,
           CALL("PUT", "/v1/lindemann", .file = SAMPLE, .headers = {BEARER, "Host: lab.example"}));
    expect_problem(403, "forbidden", "",
                   CALL("POST", "/v1/lindemann?path=token", .headers = {BEARER}));
    daemon_stop();
    shell(NULL, "! grep -r sesam log state");
}
END_TEST

START_TEST(unsafe_or_mistaken_settings_stop_the_start) {
    write_text("empty", "\n");
    const char *cases[][2] = {
        {"--host 0.0.0.0", "--no-auth"},        {"--token-file empty", "one word"},
        {"--token-file none", "none"},          {"--cors-origin '*'", "--cors-origin"},
        {"--allow-url http://a/", "HOST:PORT"}, {"--data-root none", "none"},
        {"--tls-cert empty", "--tls-key"},      {"--tls-cert empty --tls-key empty", "PEM"},
        {"--max-memory lots", "500M"},          {"--treads 2", "--threads"},
        {"--url-ca-file empty", "PEM"},         {"--state-dir empty/state", "--state-dir"},
        {"--socket empty", "not a socket"},     {"--socket none/socket", "--socket"},
        {"--socket $(printf %0200d 0)", "107"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        int status;
        const char *said =
            shell(&status, text_of("timeout 60 $TRAJD --port 0 --state-dir state %s", cases[c][0]));
        ASSERT_CONTAINS(said, cases[c][1]);
        ck_assert_msg(status == 2, "%s gave %d", cases[c][0], status);
    }
    /* A port that is taken may be free at the next start. */
    int port, status;
    wire_listen(&port);
    shell(&status, text_of("timeout 60 $TRAJD --port %d --state-dir state", port));
    ck_assert_int_eq(status, 1);
}
END_TEST

START_TEST(tls_carries_uploads_and_refusals) {
    make_certificate();
    START("--tls-cert=cert", "--tls-key=key", "--max-upload=1M");
    ck_assert_mem_eq(trajd.url, "https://", 8);
    ck_assert_int_eq(
        integer_at(parse(shell(NULL, "curl -sS --cacert cert -T " SAMPLE " $URL/v1/lindemann")),
                   "atoms"),
        141);
    /* This body never ends, so the refusal must come in the middle of it. */
    assert_problem(parse(shell(NULL, "curl -sS --cacert cert -T - $URL/v1/lindemann < <(exec 2>&-; "
                                     "while cat " SAMPLE "; do sleep 0.2; done)")),
                   "too_large", "--max-upload");
    shell(NULL, "! curl -s ${URL/https/http}/healthz");
}
END_TEST

START_TEST(pages_of_other_origins_are_refused_unless_listed) {
    START("--cors-origin=https://lab.example");
    const char *refused[] = {"Origin: https://other.example",
                             "Origin: https://lab.example.other.example",
                             "Origin: null",
                             "Origin: http://127.0.0.1:1",
                             "Sec-Fetch-Site: cross-site",
                             "Host: other.example",
                             "Host: 127.0.0.1.other.example"};
    for (size_t r = 0; r < sizeof refused / sizeof *refused; r++) {
        struct reply reply = CALL("POST", "/v1/jobs", "{}", .headers = {refused[r]});
        expect_problem(403, "forbidden", "", reply);
        ck_assert_ptr_null(strstr(reply.headers, "Access-Control"));
    }
    expect(403, CALL("OPTIONS", "/v1/jobs", .headers = {refused[0]}));
    expect(200, CALL("GET", "/v1/jobs", .headers = {text_of("Origin: %s", trajd.url)}));
    expect(200, CALL("GET", "/v1/jobs", .headers = {"Host: [::1]:8080"}));
    daemon_stop();
    write_text("token", "open-sesame");
    START("--cors-origin=https://lab.example", "--token-file=token");
    const char *listed = "Origin: https://lab.example";
    struct reply replies[] = {
        CALL("OPTIONS", "/v1/jobs", .headers = {listed, "Access-Control-Request-Method: POST"}),
        CALL("GET", "/v1/jobs", .headers = {listed, BEARER, "Sec-Fetch-Site: cross-site"}),
        CALL("GET", "/v1/jobs", .headers = {listed})};
    for (size_t r = 0; r < 3; r++) {
        expect((long[]){204, 200, 401}[r], replies[r]);
        ASSERT_CONTAINS(replies[r].headers, "Access-Control-Allow-Origin: https://lab.example\r\n");
    }
    ASSERT_CONTAINS(replies[0].headers, "Access-Control-Allow-Headers: Authorization");
}
END_TEST

static void lay_out_inside_and_outside(void) {
    shell(NULL, "mkdir data/run data-too; ln -s ../data-too data/door; ln -s ../data-too/a.xyz "
                "data/out.xyz; "
                "ln -s run/a.xyz data/in.xyz; mkfifo data/fifo; ln -s /dev/zero data/zero");
    write_text("data/run/a.xyz", crystal(2, 0, 3));
    write_text("data-too/a.xyz", crystal(3, 0, 3));
}

START_TEST(no_path_leads_out_of_the_roots) {
    lay_out_inside_and_outside();
    START(NULL);
    const char *paths[] = {"../data-too/a.xyz",
                           "../data-too/none",
                           "run/../../data-too/a.xyz",
                           "out.xyz",
                           "door/a.xyz",
                           "door/*.xyz",
                           "*.xyz",
                           "../*/a.xyz",
                           "fifo",
                           "zero",
                           text_of("%s/data-too/a.xyz", shell(NULL, "printf %s $PWD"))};
    for (size_t p = 0; p < sizeof paths / sizeof *paths; p++) {
        expect_problem(403, "forbidden", "",
                       CALL("POST", text_of("/v1/lindemann?path=%s", paths[p])));
        expect_problem(403, "forbidden", "",
                       CALL("POST", text_of("/v1/lindemann?path=in.xyz&topology=%s", paths[p])));
    }
    expect(200, CALL("POST", "/v1/lindemann?path=in.xyz"));
    expect(403, CALL("GET", "/v1/files?path=door"));
    expect(403, CALL("GET", "/v1/files?path=.."));
    json_t *folder = get(text_of("/v1/files?path=%s", text_at(get("/v1/files"), "entries/0/path")));
    ck_assert_uint_eq(length_at(folder, "entries"), 2);
    ck_assert_str_eq(text_at(folder, "entries/0/name"), "in.xyz");
    ck_assert_str_eq(text_at(folder, "entries/1/type"), "folder");
    expect(200, CALL("POST", text_of("/v1/lindemann?path=%s",
                                     text_at(get("/v1/files?path=run/"), "entries/0/path"))));
}
END_TEST

START_TEST(names_in_latin_1_open_as_they_are_listed) {
    shell(NULL, "mkdir -p r\xe9ot/caf\xe9");
    write_text("r\xe9ot/caf\xe9/\xc5 \xc3\xa9.xyz", crystal(2, 0, 3));
    write_text("r\xe9ot/caf\xe9/\xe9.xyz", crystal(3, 0, 3));
    write_text("r\xe9ot/caf\xe9/\xc3\xa9.xyz", crystal(4, 0, 3));
    shell(NULL, "ln -s ../outside.xyz r\xe9ot/\xfc.xyz");
    write_text("outside.xyz", crystal(2, 0, 3));
    START("--data-root=r\xe9ot");
    json_t *entries = json_at(get("/v1/files"), "entries");
    for (size_t depth = 0; depth < 2; depth++) {
        const char *path = text_at(json_array_get(entries, json_array_size(entries) - 1), "path");
        entries = json_at(
            parse(shell(NULL, text_of("curl -sSG --data-urlencode 'path=%s' $URL/v1/files", path))),
            "entries");
    }
    /* Of the two that are both shown as é.xyz, only the one that this name opens is listed. */
    ck_assert_uint_eq(json_array_size(entries), 2);
    const char *paths[] = {text_at(entries, "0/path"), text_at(entries, "1/path"), "café/Å*.xyz"};
    for (size_t p = 0; p < 3; p++) {
        const char *id = submit(text_of("{'analysis': 'lindemann', 'path': '%s'}", paths[p]));
        ck_assert_int_eq(integer_at(await_result(id), "atoms"), strstr(paths[p], "Å") ? 8 : 64);
    }
    expect(403, CALL("POST", "/v1/jobs", "{'analysis': 'lindemann', 'path': 'ü.xyz'}"));
}
END_TEST

START_TEST(a_link_swapped_during_the_call_does_not_lead_out) {
    lay_out_inside_and_outside();
    START(NULL);
    pid_t swapper = fork();
    if (swapper == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        while (renameat2(AT_FDCWD, "data/run", AT_FDCWD, "data/door", RENAME_EXCHANGE) == 0) {
        }
        _exit(1);
    }
    int inside = 0, refused = 0;
    while (inside < 20 || refused < 20) {
        struct reply reply =
            CALL("POST", "/v1/estimate", "{'analysis': 'lindemann', 'path': 'run/a.xyz'}");
        refused += reply.status == 403;
        inside += reply.status == 200;
        ck_assert(reply.status == 403 || integer_at(reply.json, "atoms") == 8);
    }
    kill(swapper, SIGKILL);
    waitpid(swapper, NULL, 0);
}
END_TEST

START_TEST(sizes_are_refused_without_waiting_for_the_body) {
    START("--max-upload=100K");
    const char *rest = " HTTP/1.1\r\nHost: localhost\r\nContent-Length: 5000000000\r\n\r\n";
    const char *cases[][2] = {{"PUT /v1/lindemann", "--max-upload"},
                              {"PUT /v1/trajectories", "--max-upload"},
                              {"POST /v1/jobs", "1 MiB"},
                              {"POST /v1/radial-profile", "64 MiB"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        expect_problem(413, "too_large", cases[c][1],
                       wire_reply(wire_open(text_of("%s%s", cases[c][0], rest))));
    }
    expect_problem(400, "invalid_parameter", "cutoff",
                   wire_reply(wire_open_chunked("/v1/neighbours")));
    assert_problem(parse(shell(NULL, "curl -sS -T - $URL/v1/trajectories < /dev/zero")),
                   "too_large", "--max-upload");
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
}
END_TEST

START_TEST(clients_that_stall_or_vanish_leave_nothing_behind) {
    write_text("data/a.xyz", crystal(10, 0, 100));
    START("--idle-seconds=1");
    const char *id =
        submit("{'analysis': 'neighbours', 'path': 'a.xyz', 'cutoff': 4, 'pairs': true}");
    await_end(id);
    int vanishing = wire_open_chunked("/v1/trajectories");
    wire_send_chunk(vanishing, crystal(4, 0, 5));
    AWAIT(count_entries("state/drafts") == 1);
    close(vanishing);
    int stalled[] = {
        wire_open(""), wire_open("GET /v1/inf"),
        wire_open(
            "PUT /v1/lindemann HTTP/1.1\r\nHost: localhost\r\nContent-Length: 999\r\n\r\n2\n")};
    int deaf = wire_open(text_of("GET /v1/jobs/%s/result HTTP/1.0\r\n\r\n", id));
    expect(200, CALL("GET", "/healthz"));
    for (size_t s = 0; s < sizeof stalled / sizeof *stalled; s++) {
        ck_assert_str_eq(wire_read_until(stalled[s], NULL), "");
    }
    AWAIT(metric("trajd_http_connections") == 1 && count_entries("state/drafts") == 0);
    close(deaf);
    ck_assert_uint_eq(
        length_at(get("/v1/jobs"), "jobs") + length_at(get("/v1/trajectories"), "trajectories"), 1);
}
END_TEST

START_TEST(connections_beyond_the_limit_are_told_so) {
    START("--max-connections=2");
    const char *request = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n";
    int held[2];
    for (size_t k = 0; k < 2; k++) {
        held[k] = wire_open(request);
        wire_read_until(held[k], "\"ok\"");
    }
    expect_problem(429, "queue_full", "--max-connections", CALL("GET", "/healthz"));
    close(held[0]);
    AWAIT(CALL("GET", "/healthz").status == 200);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, a_token_guards_all_but_liveness);
    tcase_add_test(tests, unsafe_or_mistaken_settings_stop_the_start);
    tcase_add_test(tests, tls_carries_uploads_and_refusals);
    tcase_add_test(tests, pages_of_other_origins_are_refused_unless_listed);
    tcase_add_test(tests, no_path_leads_out_of_the_roots);
    tcase_add_test(tests, names_in_latin_1_open_as_they_are_listed);
    tcase_add_test(tests, a_link_swapped_during_the_call_does_not_lead_out);
    tcase_add_test(tests, sizes_are_refused_without_waiting_for_the_body);
    tcase_add_test(tests, clients_that_stall_or_vanish_leave_nothing_behind);
    tcase_add_test(tests, connections_beyond_the_limit_are_told_so);
}
