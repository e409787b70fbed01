/* No secret of the daemon or of a URL is in any answer, download, callback or log. */
#include "api/url_secrets.h"
#include "core/store/archive.h"
#include "tests/http/support/crystal.h"
#include "tests/http/support/tls.h"
#include "tests/http/support/wire.h"

#include <fcntl.h>
#include <unistd.h>

#define BEARER "Authorization: Bearer hush-old"
#define HOOK "/hooks/hush0123456789abcdef?key=hush"
#define BASIC "Authorization: Basic bWU6aHVzaA==\r\n" /* me:hush */

START_TEST(urls_lose_their_secrets_and_nothing_else) {
    static const char *const cases[][2] = {
        {"http://lab.example:81/a@b.xyz?id=7&download=1", NULL},
        {"https://[::1]/a?file=a_very_long_name_of_a_run.xyz", NULL},
        {"http://me:hush@lab.example/a", "http://***@lab.example/a"},
        {"HTTPS://hush@lab.example:8443", "HTTPS://***@lab.example:8443"},
        {"http:///me:h@sh@lab.example/", "http:///***@lab.example/"},
        {"http://me:hu/sh@lab.example/a", "http://***@lab.example/a"},
        {"me:hush@lab.example/a", "***@lab.example/a"},
        {"http://h/a?X-Amz-Signature=f0&n=2;api_KEY=1#token=x",
         "http://h/a?X-Amz-Signature=***&n=2;api_KEY=***#token=***"},
        {"http://h/?t=0123456789abcdef0123&0123456789abcdef0123", "http://h/?t=***&***"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        const char *masked = json_string_value(json_keep(url_masked(cases[c][0])));
        ck_assert_str_eq(masked, cases[c][cases[c][1] != NULL]);
        ck_assert(url_is_masked(masked) == (cases[c][1] != NULL) && !url_is_masked(cases[c][0]));
    }
}
END_TEST

START_TEST(only_a_callback_loses_keys_in_its_path) {
    static const char *const cases[][2] = {
        {"https://a-long-name-of-a-lab-host/hooks/a_very_long_name_of_a_script.php", NULL},
        {"https://chat.example/T0/0123456789abcdef0123", "https://chat.example/T0/***"},
        {"http://h/0123456789abcdef-_23//done/?to=a/b", "http://h/***//done/?to=a/b"}};
    for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
        const char *masked = json_string_value(json_keep(callback_masked(cases[c][0])));
        ck_assert_str_eq(masked, cases[c][cases[c][1] != NULL]);
        ck_assert(url_is_masked(masked) == (cases[c][1] != NULL));
        ck_assert_str_eq(json_string_value(json_keep(url_masked(cases[c][0]))), cases[c][0]);
    }
}
END_TEST

START_TEST(the_daemons_own_files_stay_unreadable_wherever_they_go) {
    write_text("data/token", "hush-old\n");
    make_certificate();
    write_text("data/a.xyz", crystal(2, 0, 3));
    START("--token-file=data/token", "--data-root=.");
    shell(NULL, "cd data; cp token copy; mv token moved; echo hush-new > token; ln token linked");
    const char *paths[] = {"token", "moved", "copy", "linked", "tok*", "state/trajd.db-wal"};
    const char *routes[] = {"lindemann?format=xyz&path=", "lindemann?path=a.xyz&topology=",
                            "melting?path=a.xyz&thermo="};
    for (size_t p = 0; p < sizeof paths / sizeof *paths; p++) {
        for (size_t r = 0; r < sizeof routes / sizeof *routes; r++) {
            expect_problem(
                403, "forbidden", "secrets",
                CALL("POST", text_of("/v1/%s%s", routes[r], paths[p]), .headers = {BEARER}));
        }
    }
    expect(200, CALL("POST", "/v1/lindemann?path=a.xyz", .headers = {BEARER}));
    daemon_stop();
    START("--tls-cert=cert", "--tls-key=key", "--data-root=.");
    assert_problem(parse(shell(NULL, "mv key old; curl -sS --cacert cert -X POST "
                                     "$URL/v1/rdf?path=old")),
                   "forbidden", "secrets");
}
END_TEST

static void assert_clean(const char *what, const char *bytes, size_t size) {
    ck_assert_msg(!memmem(bytes, size, "hush", 4), "a secret is in %s", what);
}

static void assert_job_is_clean(const char *id) {
    const char *rests[] = {
        "", "/result", "/result?omit=ids", "/events", "/result.svg", "/result.csv", "/accumulator"};
    struct reply reply = CALL("GET", "/v1/jobs");
    assert_clean("the list", reply.body, reply.size);
    for (size_t r = 0; r < sizeof rests / sizeof *rests; r++) {
        reply = CALL("GET", job_route(id, rests[r]));
        expect(200, reply);
        assert_clean(rests[r], reply.body, reply.size);
    }
    write_bytes("download", reply.body, reply.size);
    struct fault fault;
    int fd = open("download", O_RDONLY | O_CLOEXEC);
    struct archive *archive = archive_open(fd, &fault);
    ck_assert_msg(archive, "%s", fault.detail);
    char about[4096] = "";
    archive_get(archive, "run.about", ELEMENT_BYTE, about, archive_count(archive, "run.about"));
    ck_assert_str_eq(text_at(parse(about), "job"), id);
    archive_free(archive);
    close(fd);
    shell(NULL, "! grep hush log");
}

static const char *answer_with(const char *status, const char *body) {
    return text_of("HTTP/1.1 %s\r\nConnection: close\r\nContent-Length: %zu\r\n\r\n%s", status,
                   strlen(body), body);
}

static void take_callback(int listener) {
    const char *post = wire_serve(listener, answer_with("204 No Content", ""));
    ASSERT_CONTAINS(post, "POST " HOOK " ");
    ASSERT_CONTAINS(post, BASIC);
    const char *body = strstr(post, "\r\n\r\n");
    assert_clean("the callback", body, strlen(body));
}

START_TEST(a_job_hides_its_credentials_and_resumes_with_them) {
    int port, server = wire_listen(&port), hook_port, hook = wire_listen(&hook_port);
    START("--allow-url=127.0.0.1");
    struct reply accepted = CALL(
        "POST", "/v1/jobs",
        text_of("{'analysis': 'lindemann', 'url': 'http://me:hush@127.0.0.1:%d/a.xyz?sig=hush',"
                "'callback': 'http://me:hush@127.0.0.1:%d" HOOK "'}",
                port, hook_port));
    assert_clean("the answer", accepted.body, accepted.size);
    const char *id = text_at(accepted.json, "id"),
               *shown = text_at(accepted.json, "parameters/url");
    ck_assert_str_eq(shown, text_of("http://***@127.0.0.1:%d/a.xyz?sig=***", port));
    wire_serve(server, answer_with("404 Not Found", ""));
    take_callback(hook);
    daemon_stop();
    START("--allow-url=127.0.0.1");
    expect(200, CALL("POST", job_route(id, "/resume")));
    const char *request = wire_serve(server, answer_with("200 OK", crystal(2, 0, 3)));
    ASSERT_CONTAINS(request, "GET /a.xyz?sig=hush ");
    ASSERT_CONTAINS(request, BASIC);
    await_result(id);
    take_callback(hook);
    assert_job_is_clean(id);
    shell(NULL, "! grep -r hush state/jobs && ! find state/trajd.db* -perm /077 | grep .");
    expect_problem(400, "invalid_parameter", "put the secret back",
                   CALL("POST", "/v1/jobs", text_of("{'analysis': 'rdf', 'url': '%s'}", shown)));
    int status;
    const char *said = shell(&status, "'" TRAJCTL_PROGRAM
                                      "' --server $URL rdf --url http://me:hush@localhost:1/a");
    ASSERT_CONTAINS(said, "http://***@localhost:1/a: url leads to");
}
END_TEST

/* Version 0.1.0 wrote this folder. One job's secrets are shorter than their masks. */
START_TEST(what_the_release_stored_is_masked_on_the_way_out) {
    shell(NULL,
          "tar -x --no-same-owner -f '" SOURCE_ROOT "/tests/contract/stored/secrets/v1.tar.xz' && "
          "grep -rl hush state/jobs");
    START("--retention=0");
    json_t *jobs = json_at(get("/v1/jobs"), "jobs");
    ck_assert_uint_eq(json_array_size(jobs), 2);
    for (size_t j = 0; j < 2; j++) {
        const char *id = text_at(json_array_get(jobs, j), "id");
        assert_job_is_clean(id);
        ASSERT_CONTAINS(text_at(await_result(id), "parameters/url"), "http://***@127.0.0.1");
        shell(NULL, text_of("f=state/jobs/%s/accumulators; ! grep -a //u@ download && "
                            "test $(stat -c %%s $f) = $(stat -c %%s download) && "
                            "printf x | dd of=$f bs=1 seek=20 conv=notrunc",
                            id));
        expect_problem(409, "conflict", "damaged", CALL("GET", job_route(id, "/accumulator")));
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, urls_lose_their_secrets_and_nothing_else);
    tcase_add_test(tests, only_a_callback_loses_keys_in_its_path);
    tcase_add_test(tests, the_daemons_own_files_stay_unreadable_wherever_they_go);
    tcase_add_test(tests, a_job_hides_its_credentials_and_resumes_with_them);
    tcase_add_test(tests, what_the_release_stored_is_masked_on_the_way_out);
}
