/* Uploads by the tus protocol, from bare requests, from another project's client and from trajctl.
 */
#include "tests/http/support/crystal.h"
#include "tests/http/support/nginx.h"
#include "tests/http/support/wire.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define TUS "Tus-Resumable: 1.0.0"
#define PIECE "Content-Type: application/offset+octet-stream"

static const char *file;

static void set_up(void) {
    file = crystal(4, 0, 20);
    setenv("XDG_CACHE_HOME", "cache", 1);
}

static const char *header_of(struct reply reply, const char *name) {
    const char *line = strstr(reply.headers, text_of("\r\n%s: ", name));
    ck_assert_msg(line, "no %s in %s", name, reply.headers);
    line += strlen(name) + 4;
    return text_of("%.*s", (int)strcspn(line, "\r"), line);
}

static struct reply announce(const char *length, const char *more) {
    return CALL("POST", "/v1/trajectories",
                .headers = {TUS, text_of("Upload-Length: %s", length), more});
}

static const char *create(size_t length) {
    struct reply reply = announce(text_of("%zu", length), "Upload-Metadata: x,filename YS54eXo=");
    expect(201, reply);
    return header_of(reply, "Location");
}

static size_t offset_of(const char *route) {
    struct reply reply = CALL("HEAD", route, .headers = {TUS});
    expect(200, reply);
    return strtoul(header_of(reply, "Upload-Offset"), NULL, 10);
}

static struct reply patch(const char *route, size_t first, size_t end) {
    write_bytes("piece", file + first, end - first);
    return CALL("PATCH", route, .file = "piece",
                .headers = {TUS, PIECE, text_of("Upload-Offset: %zu", first)});
}

/* Promises the rest of the file, and sends it only up to `end`. */
static int patch_and_stall(const char *route, size_t first, size_t end) {
    int socket =
        wire_open(text_of("PATCH %s HTTP/1.1\r\nHost: localhost\r\n" TUS "\r\n" PIECE
                          "\r\nUpload-Offset: %zu\r\nContent-Length: %zu\r\n\r\n%.*s",
                          route, first, strlen(file) - first, (int)(end - first), file + first));
    AWAIT(offset_of(route) == end);
    return socket;
}

static void finish(const char *route, size_t first) {
    struct reply reply = patch(route, first, strlen(file));
    expect(204, reply);
    ck_assert_str_eq(header_of(reply, "Upload-Offset"), text_of("%zu", strlen(file)));
    write_text("a.xyz", file);
    shell(NULL, text_of("cmp a.xyz state/uploads/%s", text_at(get(route), "id")));
    ck_assert_uint_eq(count_entries("state/partial") + count_entries("state/drafts"), 0);
}

START_TEST(an_upload_outlasts_a_cut_a_kill_and_a_dead_connection) {
    START(NULL);
    const char *route = create(strlen(file)), *id = strrchr(route, '/') + 1;
    expect(204, patch(route, 0, 1000));
    close(patch_and_stall(route, 1000, 2000));
    int killed = patch_and_stall(route, 2000, 3000);
    daemon_kill();
    close(killed);
    START(NULL);
    struct reply head = CALL("HEAD", route, .headers = {TUS});
    ck_assert_str_eq(header_of(head, "Upload-Offset"), "3000");
    ck_assert_str_eq(header_of(head, "Upload-Length"), text_of("%zu", strlen(file)));
    ck_assert_str_eq(header_of(head, "Upload-Metadata"), "x,filename YS54eXo=");
    ck_assert_str_eq(header_of(head, "Cache-Control"), "no-store");
    ASSERT_CONTAINS(header_of(head, "Upload-Expires"), " GMT");
    /* Half a file is no source. */
    expect(404, CALL("POST", text_of("/v1/lindemann?trajectory=%s", id)));
    ck_assert_uint_eq(length_at(get("/v1/trajectories"), "trajectories"), 0);
    int dead = patch_and_stall(route, 3000, 4000);
    expect(204, patch(route, 4000, 5000));
    wire_send(dead, "late bytes");
    expect_problem(409, "conflict", "another request", wire_reply(dead));
    finish(route, 5000);
    ck_assert_uint_eq(offset_of(route), strlen(file));
    ck_assert_str_eq(text_at(get(route), "name"), "a.xyz");
    assert_same_result(expect(200, CALL("POST", text_of("/v1/lindemann?trajectory=%s", id))),
                       expect(200, CALL("PUT", "/v1/lindemann", .file = "a.xyz")));
}
END_TEST

START_TEST(after_a_power_cut_only_synced_bytes_count) {
    START(NULL);
    const char *route = create(strlen(file));
    expect(204, patch(route, 0, 1000));
    daemon_kill();
    shell(NULL, text_of("cd state/partial; truncate -s 5000 %s; "
                        "sed -i 's/\"boot\":\"./\"boot\":\"x/' *.json",
                        strrchr(route, '/') + 1));
    START(NULL);
    ck_assert_uint_eq(offset_of(route), 1000);
    finish(route, 1000);
}
END_TEST

START_TEST(a_kill_after_the_last_byte_still_makes_the_upload) {
    START(NULL);
    const char *route = create(strlen(file));
    daemon_kill();
    write_text(text_of("state/partial/%s", strrchr(route, '/') + 1), file);
    START(NULL);
    ck_assert_uint_eq(offset_of(route), strlen(file));
    ck_assert_int_eq(integer_at(get(route), "atoms"), 64);
}
END_TEST

START_TEST(mistakes_get_the_protocols_refusals_and_change_nothing) {
    START("--max-upload=100M", "--max-disk=50M");
    struct reply options = CALL("OPTIONS", "/v1/trajectories");
    ck_assert_str_eq(header_of(options, "Tus-Version"), "1.0.0");
    ck_assert_str_eq(header_of(options, "Tus-Max-Size"), "104857600");
    ASSERT_CONTAINS(header_of(options, "Tus-Extension"), "creation");
    expect_problem(413, "too_large", "--max-upload", announce("99999999999999999999999", NULL));
    expect_problem(507, "no_space", "this upload", announce("90000000", NULL));
    expect_problem(400, "invalid_parameter", "Upload-Length", announce("-1", NULL));
    expect_problem(400, "invalid_parameter", "Base64", announce("9", "Upload-Metadata: name ?"));
    expect_problem(400, "invalid_parameter", "format",
                   announce("9", "Upload-Metadata: format eA=="));
    expect(422, announce("0", NULL));
    expect_problem(400, "invalid_parameter", "no body",
                   CALL("POST", "/v1/trajectories", .file = SAMPLE, .headers = {TUS}));
    ck_assert_uint_eq(count_entries("state/partial"), 0);

    const char *route = create(2000), *at = "Upload-Offset: 1000";
    expect(204, patch(route, 0, 1000));
    struct reply old = CALL("PATCH", route, "x", .headers = {"Tus-Resumable: 0.2.2", PIECE, at});
    expect_problem(412, "invalid_parameter", "Tus-Resumable", old);
    ck_assert_str_eq(header_of(old, "Tus-Version"), header_of(old, "Tus-Resumable"));
    expect(412, CALL("PATCH", route, "x", .headers = {PIECE, at}));
    expect_problem(415, "invalid_parameter", "Content-Type",
                   CALL("PATCH", route, "x", .headers = {TUS, at}));
    expect(400, CALL("PATCH", route, "x", .headers = {TUS, PIECE}));
    expect_problem(409, "conflict", "has 1000 bytes", patch(route, 999, 1500));
    expect(409, patch(route, 1001, 1500));
    expect_problem(413, "too_large", "2000 bytes", patch(route, 1000, 2001));
    ck_assert_uint_eq(offset_of(route), 1000);
    expect(204,
           CALL("POST", route, "x", .headers = {TUS, PIECE, at, "X-HTTP-Method-Override: PATCH"}));
    ck_assert_uint_eq(offset_of(route), 1001);
    expect(204, CALL("DELETE", route, .headers = {TUS}));
    expect(404, CALL("HEAD", route, .headers = {TUS}));

    file = "This is no trajectory.";
    expect_problem(422, "unknown_format", "",
                   patch(header_of(announce("22", NULL), "Location"), 0, 22));
    ck_assert_uint_eq(count_entries("state/partial") + count_entries("state/uploads"), 0);
}
END_TEST

START_TEST(an_abandoned_upload_is_removed) {
    START("--retention=0");
    const char *stale = create(2000), *fresh = create(2000);
    shell(NULL, text_of("touch -d '-4 days' state/partial/%s", strrchr(stale, '/') + 1));
    AWAIT(count_entries("state/partial") == 2);
    expect(404, patch(stale, 0, 1000));
    expect(204, patch(fresh, 0, 1000));
}
END_TEST

START_TEST(another_tus_client_uploads_through_nginx) {
    START(NULL);
    int port = nginx_start("", text_of("location / { proxy_pass %s; }", trajd.url));
    shell(NULL,
          text_of(TEST_PYTHON " -c \"from tusclient.client import TusClient; "
                              "TusClient('http://127.0.0.1:%d/v1/trajectories').uploader('" SAMPLE
                              "', chunk_size=300000, metadata={'filename': 'cu'}).upload()\" && "
                              "cmp " SAMPLE " state/uploads/*",
                  port));
    ck_assert_str_eq(text_at(get("/v1/trajectories"), "trajectories/0/name"), "cu");
}
END_TEST

/* trajctl talks to this relay, which is told what to do with each connection. */
static int relay, relay_port;

static pid_t start_trajctl(void) {
    const char *command = text_of("exec '" TRAJCTL_PROGRAM "' --server 127.0.0.1:%d lindemann "
                                  "big.xyz --json > result 2> said",
                                  relay_port);
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execl("/bin/bash", "bash", "-c", command, (char *)NULL);
        _exit(EXIT_FAILURE);
    }
    return child;
}

/* Passes one connection on, until it ends or the client has sent `most` bytes. Returns those. */
static size_t pass_on(size_t most) {
    AWAIT(wire_has_caller(relay));
    struct pollfd ends[] = {{accept(relay, NULL, NULL), POLLIN}, {wire_open(""), POLLIN}};
    size_t passed = 0;
    for (ssize_t got = 1; got > 0 && passed < most && poll(ends, 2, -1) > 0;) {
        char bytes[1 << 14];
        int from = ends[1].revents != 0;
        got = recv(ends[from].fd, bytes, sizeof bytes, 0);
        got = got > 0 ? send(ends[!from].fd, bytes, (size_t)got, MSG_NOSIGNAL) : got;
        passed += from == 0 && got > 0 ? (size_t)got : 0;
    }
    close(ends[0].fd);
    close(ends[1].fd);
    AWAIT(metric("trajd_http_connections") == 1);
    return passed;
}

/* The daemon is killed, or trajctl is, or trajctl is and its file is replaced. */
START_TEST(trajctl_goes_on_where_it_was) {
    enum { FIRST_BYTES = 900000 };
    file = crystal(8, 0, 100);
    ck_assert_uint_gt(strlen(file), 1 << 20);
    write_text("big.xyz", file);
    relay = wire_listen(&relay_port);
    START(NULL);
    pid_t child = start_trajctl();
    pass_on(FIRST_BYTES);
    if (_i == 0) {
        daemon_kill();
        START(NULL);
    } else {
        ck_assert(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
        while (wire_has_caller(relay)) {
            close(accept(relay, NULL, NULL));
        }
        if (_i == 2) {
            shell(NULL, "sed -i '3s/[0-8]/9/' big.xyz");
        }
        child = start_trajctl();
    }
    size_t rest = 0;
    for (int status = -1; status != 0;) {
        pid_t ended = 0;
        AWAIT(wire_has_caller(relay) || (ended = waitpid(child, &status, WNOHANG)) == child);
        ck_assert_msg(!ended || status == 0, "%s", shell(NULL, "cat said"));
        rest += ended ? 0 : pass_on(SIZE_MAX);
    }
    ck_assert(_i == 2 ? rest > strlen(file) : rest < strlen(file) - FIRST_BYTES / 2);
    json_t *result = parse(shell(NULL, "cat result"));
    shell(NULL, text_of("cmp big.xyz state/jobs/%s/body", text_at(result, "job")));
    ck_assert_str_eq(text_at(result, "source/name"), "big.xyz");
    ck_assert_uint_eq(count_entries("state/uploads") + count_entries("state/partial") +
                          count_entries("cache/trajctl"),
                      0);
}
END_TEST

START_TEST(an_upload_stands_in_for_a_body_only_where_there_is_none) {
    START(NULL);
    const char *from = text_of("Body-From: %s", upload(SAMPLE));
    expect(400, CALL("PUT", "/v1/lindemann", .file = SAMPLE, .headers = {from}));
    expect(400, CALL("POST", "/v1/lindemann?store=false", .headers = {from}));
    expect(404, CALL("POST", "/v1/lindemann", .headers = {"Body-From: ../trajd.db"}));
    double before = metric("trajd_disk_used_bytes");
    const char *id =
        text_at(expect(200, CALL("POST", "/v1/lindemann?per_atom=1", .headers = {from})), "job");
    /* The bytes that the two share count once. */
    daemon_stop();
    START(NULL);
    struct stat sample;
    ck_assert_int_eq(stat(SAMPLE, &sample), 0);
    ck_assert_double_lt(metric("trajd_disk_used_bytes"), before + (double)sample.st_size * 0.9);
    expect(204, CALL("DELETE", text_of("/v1/trajectories/%s", strchr(from, ' ') + 1)));
    expect(200, CALL("GET", job_route(id, "/result.extxyz")));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, an_upload_outlasts_a_cut_a_kill_and_a_dead_connection);
    tcase_add_test(tests, after_a_power_cut_only_synced_bytes_count);
    tcase_add_test(tests, a_kill_after_the_last_byte_still_makes_the_upload);
    tcase_add_test(tests, mistakes_get_the_protocols_refusals_and_change_nothing);
    tcase_add_test(tests, an_abandoned_upload_is_removed);
    tcase_add_test(tests, another_tus_client_uploads_through_nginx);
    tcase_add_loop_test(tests, trajctl_goes_on_where_it_was, 0, 3);
    tcase_add_test(tests, an_upload_stands_in_for_a_body_only_where_there_is_none);
}
