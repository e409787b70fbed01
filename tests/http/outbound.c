/* url sources and callbacks, against servers that the test runs on loopback. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/wire.h"

#include <stdlib.h>
#include <unistd.h>

static int allowed, allowed_port, other, other_port;

static void start_with(const char *flag) {
    allowed = wire_listen(&allowed_port);
    other = wire_listen(&other_port);
    START(text_of("--allow-url=127.0.0.1:%d", allowed_port), flag);
}

static const char *answer_with(const char *status, const char *body) {
    return text_of("HTTP/1.1 %s\r\nConnection: close\r\nContent-Length: %zu\r\n\r\n%s", status,
                   strlen(body), body);
}

static const char *redirect_to(const char *url) {
    return answer_with(text_of("302 Found\r\nLocation: %s", url), "");
}

static const char *submit_url(const char *more) {
    return submit(text_of("{'analysis': 'lindemann', 'url': 'http://127.0.0.1:%d/a.xyz'%s}",
                          allowed_port, more));
}

static void assert_fails(const char *id, const char *code, const char *mention) {
    assert_problem(json_at(await_end(id), "error"), code, mention);
}

START_TEST(a_url_is_read_through_redirects_and_past_any_proxy) {
    int proxy_port, proxy = wire_listen(&proxy_port);
    setenv("http_proxy", text_of("http://127.0.0.1:%d", proxy_port), 1);
    unsetenv("no_proxy");
    unsetenv("NO_PROXY");
    start_with(NULL);
    setenv("no_proxy", "*", 1);
    write_text("a.xyz", crystal(4, 0, 50));
    const char *id = submit_url(_i ? ", 'store': false" : "");
    ASSERT_CONTAINS(wire_serve(allowed, redirect_to("/moved")), "GET /a.xyz ");
    ASSERT_CONTAINS(wire_serve(allowed, answer_with("200 OK", crystal(4, 0, 50))), "GET /moved ");
    assert_same_result(await_result(id),
                       expect(200, CALL("PUT", "/v1/lindemann", .file = "a.xyz")));
    ck_assert_str_eq(text_at(await_result(id), "source/name"), "a.xyz");
    ck_assert(!wire_has_caller(proxy));
}
END_TEST

START_TEST(only_allowed_hosts_are_reached) {
    start_with(NULL);
    write_text("data/a.xyz", crystal(2, 0, 3));
    const char *urls[] = {text_of("http://127.0.0.1:%d/", other_port),
                          text_of("http://localhost:%d/", allowed_port),
                          text_of("http://127.0.0.1:%d@127.0.0.1:%d/", allowed_port, other_port),
                          text_of("ftp://127.0.0.1:%d/", allowed_port),
                          text_of("file://%s/data/a.xyz", shell(NULL, "printf %s $PWD"))};
    for (size_t u = 0; u < sizeof urls / sizeof *urls; u++) {
        expect_problem(
            403, "forbidden", "url",
            CALL("POST", "/v1/jobs", text_of("{'analysis': 'rdf', 'url': '%s'}", urls[u])));
        expect_problem(
            403, "forbidden", "callback",
            CALL("POST", "/v1/jobs",
                 text_of("{'analysis': 'rdf', 'path': 'a.xyz', 'callback': '%s'}", urls[u])));
        const char *id = submit_url("");
        wire_serve(allowed, redirect_to(urls[u]));
        assert_fails(id, "forbidden", "url");
    }
    ck_assert(!wire_has_caller(other) && !wire_has_caller(allowed));
}
END_TEST

START_TEST(a_download_that_goes_wrong_fails_the_job) {
    start_with("--max-upload=20K");
    const char *cases[][3] = {
        {answer_with("404 Not Found", crystal(4, 0, 3)), "not_found", "404"},
        {answer_with("403 Forbidden", ""), "impossible_request", "403"},
        {text_of("HTTP/1.0 200 OK\r\n\r\n%s", crystal(4, 0, 50)), "too_large", "--max-upload"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        const char *id = submit_url("");
        wire_serve(allowed, cases[c][0]);
        assert_fails(id, cases[c][1], cases[c][2]);
    }
    const char *circling = submit_url("");
    for (int turn = 0; turn < 6; turn++) {
        wire_serve(allowed, redirect_to("/a.xyz"));
    }
    assert_fails(circling, "impossible_request", "redirects");
    assert_fails(submit_url(", 'idle_seconds': 0.3"), "impossible_request", "0 bytes");
    const char *stalled = submit_url("");
    AWAIT(job_is(stalled, "running"));
    expect(204, CALL("DELETE", job_route(stalled, "")));
    ck_assert_uint_eq(count_entries("state/drafts"), 0);
}
END_TEST

START_TEST(a_callback_is_tried_again_also_after_a_restart) {
    start_with(NULL);
    write_text("data/a.xyz", crystal(2, 0, 3));
    const char *id = submit(text_of("{'analysis': 'lindemann', 'path': 'a.xyz', 'stop': %d, "
                                    "'callback': 'http://127.0.0.1:%d/hook?key=hush'}",
                                    _i ? 1 : 3, allowed_port));
    const char *first =
        wire_serve(allowed, redirect_to(text_of("http://127.0.0.1:%d/", other_port)));
    ASSERT_CONTAINS(first, "POST /hook?key=hush ");
    ck_assert_ptr_null(strstr(strstr(first, "\r\n\r\n"), "hush"));
    ck_assert(json_equal(parse(strstr(first, "\r\n\r\n")), await_end(id)));
    ck_assert(job_is(id, _i ? "failed" : "succeeded"));
    int missing;
    AWAIT(shell(&missing, "grep 'callback failed' log") && !missing);
    daemon_stop();
    START(text_of("--allow-url=127.0.0.1:%d", allowed_port), "--retention=0.01");
    ck_assert_str_eq(wire_serve(allowed, answer_with("204 No Content", "")), first);
    /* Only now that it is delivered may the job expire. */
    AWAIT(CALL("GET", job_route(id, "")).status == 404);
    ck_assert(!wire_has_caller(other) && !wire_has_caller(allowed));
    shell(NULL, "! grep hush log");
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, a_url_is_read_through_redirects_and_past_any_proxy, 0, 2);
    tcase_add_test(tests, only_allowed_hosts_are_reached);
    tcase_add_test(tests, a_download_that_goes_wrong_fails_the_job);
    tcase_add_loop_test(tests, a_callback_is_tried_again_also_after_a_restart, 0, 2);
}
