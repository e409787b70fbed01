/* url sources whose servers are busy, break off, redirect or have a certificate of their own. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/nginx.h"
#include "tests/http/support/tls.h"
#include "tests/http/support/wire.h"

#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define ETAG "ETag: \"one\"\r\n"
#define NEW_ETAG "ETag: \"two\"\r\n"
#define MODIFIED "Last-Modified: Tue, 01 Dec 2026 10:00:00 GMT\r\n"
#define BASIC "Authorization: Basic bWU6cEBzcw==\r\n" /* me:p@ss */

enum { CUT = 9000 };

static int server, port;
static const char *file;

static void set_up(void) {
    server = wire_listen(&port);
    file = crystal(4, 0, 20);
}

static const char *submit_url(const char *more) {
    return submit(text_of(
        "{'analysis': 'lindemann', 'url': 'http://me:p%%40ss@127.0.0.1:%d/a.xyz'%s}", port, more));
}

/* Answers with all of `body`, but hangs up after `count` bytes of it. */
static const char *serve(const char *headers, const char *body, size_t count) {
    return wire_serve(server, text_of("HTTP/1.1 200 OK\r\nConnection: close\r\n%sContent-Length: "
                                      "%zu\r\n\r\n%.*s",
                                      headers, strlen(body), (int)count, body));
}

static const char *serve_whole(const char *headers, const char *body) {
    return serve(headers, body, strlen(body));
}

static const char *serve_range(const char *headers, const char *body, size_t first, size_t end) {
    return wire_serve(server, text_of("HTTP/1.1 206 Partial Content\r\nConnection: close\r\n%s"
                                      "Content-Range: bytes %zu-%zu/%zu\r\nContent-Length: "
                                      "%zu\r\n\r\n%.*s",
                                      headers, first, end - 1, strlen(body), end - first,
                                      (int)(end - first), body + first));
}

static const char *serve_empty(int listener, const char *status) {
    return wire_serve(
        listener, text_of("HTTP/1.1 %s\r\nConnection: close\r\nContent-Length: 0\r\n\r\n", status));
}

static void assert_result_of(const char *id, const char *body) {
    write_text("a.xyz", body);
    assert_same_result(await_result(id),
                       expect(200, CALL("PUT", "/v1/lindemann", .file = "a.xyz")));
    ck_assert(!wire_has_caller(server));
}

/* The same file with one digit changed, so that its size and its frames' bounds stay. */
static const char *with_early_change(void) {
    char *changed = (char *)text_of("%s", file), *digit = strchr(changed + CUT / 2, '.') + 1;
    *digit = *digit == '1' ? '2' : '1';
    return changed;
}

START_TEST(a_busy_server_and_cut_connections_are_outlasted) {
    const char *headers = _i ? ETAG : MODIFIED "Date: Tue, 01 Dec 2026 10:00:05 GMT\r\n";
    START("--allow-url=127.0.0.1");
    const char *id = submit_url(_i ? ", 'store': false" : "");
    serve_empty(server, "503 Service Unavailable");
    serve(headers, file, CUT);
    const char *request = serve_range(headers, file, CUT, (size_t)2 * CUT);
    ASSERT_CONTAINS(request, "Range: bytes=9000-\r\n");
    ASSERT_CONTAINS(request, _i ? "If-Range: \"one\"\r\n" : "If-Range: Tue, 01 Dec 2026 10:00:00");
    ASSERT_CONTAINS(request, BASIC);
    ASSERT_CONTAINS(serve_range(headers, file, (size_t)2 * CUT, strlen(file)), "bytes=18000-\r\n");
    assert_result_of(id, file);
}
END_TEST

START_TEST(without_a_strong_validator_the_file_is_read_again_and_compared) {
    const char *headers[] = {"", "ETag: W/\"one\"\r\n",
                             MODIFIED "Date: Tue, 01 Dec 2026 10:00:00 GMT\r\n"};
    START("--allow-url=127.0.0.1");
    const char *id = submit_url(", 'store': false");
    serve(headers[_i], file, CUT);
    ck_assert_ptr_null(strstr(serve_whole(headers[_i], file), "Range:"));
    assert_result_of(id, file);
}
END_TEST

START_TEST(a_file_that_changed_meanwhile_is_fetched_anew) {
    const char *changed = _i == 3 ? crystal(4, 5, 7) : with_early_change();
    START("--allow-url=127.0.0.1");
    const char *id = submit_url("");
    serve(ETAG, file, CUT);
    if (_i == 1) {
        /* This server heeds Range, but not If-Range. */
        serve_range(NEW_ETAG, changed, CUT, strlen(changed));
    } else if (_i == 2) {
        /* The new version breaks off before it can be told from the old. */
        serve(NEW_ETAG, changed, 100);
    }
    ck_assert_ptr_null(strstr(serve_whole(NEW_ETAG, changed), "\"two\""));
    ck_assert_ptr_null(strstr(serve_whole(NEW_ETAG, changed), "Range:"));
    assert_result_of(id, changed);
}
END_TEST

START_TEST(a_streamed_file_that_changed_keeps_only_its_old_frames) {
    START("--allow-url=127.0.0.1");
    const char *id = submit_url(", 'store': false");
    serve(ETAG, file, strlen(crystal(4, 0, 10)));
    AWAIT(frames_done(id) == 10);
    serve_whole(NEW_ETAG, with_early_change());
    ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
    json_t *result = get(job_route(id, "/result"));
    ck_assert(has_warning(result, "stream_broken") && integer_at(result, "frames") == 10);
}
END_TEST

START_TEST(a_range_that_starts_elsewhere_is_not_used) {
    START("--allow-url=127.0.0.1");
    const char *id = submit_url("");
    serve(ETAG, file, CUT);
    serve_range(ETAG, file, CUT - 1, strlen(file));
    ck_assert_ptr_null(strstr(serve_whole(ETAG, file), "Range:"));
    assert_result_of(id, file);
}
END_TEST

START_TEST(a_connection_that_falls_silent_is_replaced) {
    START("--allow-url=127.0.0.1");
    const char *id = submit_url(", 'idle_seconds': 2");
    AWAIT(wire_has_caller(server));
    int silent = accept(server, NULL, NULL);
    wire_read_message(silent);
    wire_send(silent, text_of("HTTP/1.1 200 OK\r\n" ETAG "Content-Length: %zu\r\n\r\n%.*s",
                              strlen(file), CUT, file));
    ASSERT_CONTAINS(serve_range(ETAG, file, CUT, strlen(file)), "Range: bytes=9000-");
    assert_result_of(id, file);
}
END_TEST

START_TEST(tries_come_to_an_end) {
    START("--allow-url=127.0.0.1");
    const char *id = submit_url("");
    serve_empty(server, "503 Service Unavailable\r\nRetry-After: 3600");
    assert_problem(json_at(await_end(id), "error"), "impossible_request", "503");
    id = submit_url("");
    for (int tries = 0; tries < 3; tries++) {
        wire_serve(server, "");
    }
    assert_problem(json_at(await_end(id), "error"), "impossible_request", "cannot get");
    ck_assert(!wire_has_caller(server));
}
END_TEST

START_TEST(credentials_follow_a_redirect_only_within_their_origin) {
    int other_port, other = wire_listen(&other_port);
    START("--allow-url=127.0.0.1", "--allow-url=localhost");
    const char *id = submit_url("");
    const struct {
        int listener;
        bool gets_credentials;
        const char *location;
    } steps[] = {{server, true, text_of("http://127.0.0.1:%d/absolute", port)},
                 {server, true, text_of("//127.0.0.1:%d/other-port", other_port)},
                 {other, false, text_of("http://localhost:%d/other-name", port)},
                 {server, false, text_of("http://127.0.0.1:%d/back", port)},
                 {server, true, "relative"}};
    for (size_t s = 0; s < sizeof steps / sizeof *steps; s++) {
        const char *request =
            serve_empty(steps[s].listener, text_of("302 Found\r\nLocation: %s", steps[s].location));
        ck_assert_msg(steps[s].gets_credentials ? strstr(request, BASIC) != NULL
                                                : !strstr(request, "Authorization"),
                      "%s", request);
    }
    ASSERT_CONTAINS(serve_whole("", file), BASIC);
    assert_result_of(id, file);
}
END_TEST

START_TEST(a_labs_certificate_is_trusted_only_when_named) {
    make_certificate();
    write_text("data/a.xyz", file);
    int secure = nginx_start("ssl", "ssl_certificate cert; ssl_certificate_key key; root data; "
                                    "location /hook { return 204; }");
    const char *job = text_of("{'analysis': 'lindemann', 'url': 'https://127.0.0.1:%d/a.xyz', "
                              "'callback': 'https://127.0.0.1:%d/hook'}",
                              secure, secure);
    unsetenv("CURL_CA_BUNDLE");
    if (_i == 2) {
        setenv("SSL_CERT_FILE", "cert", 1);
    }
    START("--allow-url=127.0.0.1", _i == 1 ? "--url-ca-file=cert" : NULL);
    const char *id = submit(job);
    if (_i == 0) {
        assert_problem(json_at(await_end(id), "error"), "impossible_request", "--url-ca-file");
        return;
    }
    assert_result_of(id, file);
    AWAIT(strstr(shell(NULL, "cat nginx.log"), "POST /hook"));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_loop_test(tests, a_busy_server_and_cut_connections_are_outlasted, 0, 2);
    tcase_add_loop_test(tests, without_a_strong_validator_the_file_is_read_again_and_compared, 0,
                        3);
    tcase_add_loop_test(tests, a_file_that_changed_meanwhile_is_fetched_anew, 0, 4);
    tcase_add_test(tests, a_streamed_file_that_changed_keeps_only_its_old_frames);
    tcase_add_test(tests, a_range_that_starts_elsewhere_is_not_used);
    tcase_add_test(tests, a_connection_that_falls_silent_is_replaced);
    tcase_add_test(tests, tries_come_to_an_end);
    tcase_add_test(tests, credentials_follow_a_redirect_only_within_their_origin);
    tcase_add_loop_test(tests, a_labs_certificate_is_trusted_only_when_named, 0, 3);
}
