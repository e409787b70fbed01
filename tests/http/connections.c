/* How connections are made and ended: slow clients, a Unix socket, a proxy and SIGHUP. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/nginx.h"
#include "tests/http/support/wire.h"

#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { DRIP_MILLISECONDS = 200 };

static const char FRAME[] = "2\n\nH 0 0 0\nH 1 0 0\n";

static bool is_closed(int socket) {
    return poll(&(struct pollfd){socket, POLLRDHUP}, 1, 0) == 1;
}

START_TEST(the_log_names_the_http_library) {
    START(NULL);
    get("/healthz");
    daemon_stop();
    ASSERT_CONTAINS(shell(NULL, "cat log"), "on libmicrohttpd ");
}
END_TEST

START_TEST(clients_that_drip_are_dropped_while_slow_simulations_go_on) {
    START("--idle-seconds=4");
    const char *sized = " HTTP/1.1\r\nHost: localhost\r\nContent-Length: 99999\r\n\r\n";
    const struct {
        int socket;
        const char *drop;
    } drippers[] = {{wire_open("GET /"), "a"},
                    {wire_open("GET /healthz HTTP/1.1\r\nA: "), "a"},
                    {wire_open(text_of("POST /v1/jobs%s", sized)), " "},
                    {wire_open(text_of("PUT /v1/trajectories%s", sized)), "123456789"},
                    {wire_open_chunked("/v1/trajectories"), "1\r\n1\r\n"},
                    {wire_open_chunked("/v1/lindemann?store=false&idle_seconds=1"), "1\r\n1\r\n"}};
    int stored = wire_open_chunked("/v1/lindemann");
    int streamed = wire_open_chunked("/v1/lindemann?store=false&idle_seconds=3");
    int paused = wire_open_chunked("/v1/lindemann?store=false");
    int late = wire_open_chunked("/v1/lindemann?store=false");
    wire_send_chunk(paused, FRAME);
    int frames = 0;
    for (size_t open = 1, turn = 0; open > 0; turn++) {
        ck_assert_msg(turn < 300, "%zu clients that drip are still connected", open);
        open = 0;
        for (size_t d = 0; d < sizeof drippers / sizeof *drippers; d++) {
            open +=
                !is_closed(drippers[d].socket) && wire_send(drippers[d].socket, drippers[d].drop);
        }
        /* The simulations send fewer bytes a second than one of the drippers. */
        if (turn % 3 == 0) {
            wire_send_chunk(stored, FRAME);
            wire_send_chunk(streamed, FRAME);
            frames++;
        }
        poll(NULL, 0, DRIP_MILLISECONDS);
    }
    wire_send_chunk(paused, FRAME);
    wire_send_chunk(late, text_of("%s%s", FRAME, FRAME));
    const int senders[] = {stored, streamed, paused, late};
    for (size_t s = 0; s < 4; s++) {
        wire_send_chunk(senders[s], "");
    }
    for (size_t s = 0; s < 4; s++) {
        ck_assert_int_eq(integer_at(expect(200, wire_reply(senders[s])), "frames"),
                         s < 2 ? frames : 2);
    }
}
END_TEST

START_TEST(a_part_of_a_file_is_not_taken_for_the_whole) {
    START(NULL);
    /* This is what `curl -C 5000` sends, in the versions that do not refuse to. */
    const char *range = "Content-Range: bytes 5000-19999/20000";
    shell(NULL, "head -c 20000 " SAMPLE " | tail -c 15000 >part");
    const char *routes[] = {"/v1/lindemann", "/v1/lindemann?store=false", "/v1/trajectories"};
    for (size_t r = 0; r < sizeof routes / sizeof *routes; r++) {
        const char *command = text_of("curl -sS -H '%s' -T part \"$URL%s\"", range, routes[r]);
        assert_problem(parse(shell(NULL, command)), "invalid_parameter", "Content-Range");
    }
    ck_assert_uint_eq(
        length_at(get("/v1/jobs"), "jobs") + length_at(get("/v1/trajectories"), "trajectories"), 0);
}
END_TEST

#define OVER_SOCKET "\"" TRAJCTL_PROGRAM "\" --server unix:s lindemann " SAMPLE

START_TEST(a_socket_serves_its_owner_and_opens_no_port) {
    const char *said = shell(
        NULL,
        "umask 0; coproc exec setpriv --pdeathsig KILL $TRAJD --socket s --state-dir state 2>log; "
        "pid=$COPROC_PID; read -r line <&${COPROC[0]}; echo \"[$line]\"; "
        "stat -c 'mode %a' s; "
        "ports=$(awk '{ print \"socket:[\" $10 \"]\" }' /proc/net/tcp*); "
        "echo ports $(readlink /proc/$pid/fd/* | grep -cFx \"$ports\"); "
        "curl -s --unix-socket s -H 'Host: other.example' localhost/v1/jobs; " OVER_SOCKET
        " && kill $pid && wait $pid");
    ASSERT_CONTAINS(said, "[listening on unix:s]");
    ASSERT_CONTAINS(said, "mode 600\nports 0\n");
    ASSERT_CONTAINS(said, "\"forbidden\"");
    ASSERT_CONTAINS(said, "141 atoms, 280 frames");
    ck_assert_int_ne(access("s", F_OK), 0);
    int status;
    ASSERT_CONTAINS(shell(&status, OVER_SOCKET), "cannot reach unix:s");
}
END_TEST

START_TEST(a_socket_is_taken_over_from_a_dead_daemon_but_not_from_a_live_one) {
    START("--socket=s");
    int status;
    ASSERT_CONTAINS(shell(&status, "timeout 60 $TRAJD --socket s --state-dir other"), "in use");
    ck_assert_int_eq(status, 1);
    shell(NULL, OVER_SOCKET);
    daemon_kill();
    START("--socket=s");
    shell(NULL, OVER_SOCKET);
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 2);
}
END_TEST

START_TEST(events_pass_nginx_as_they_happen) {
    write_text("data/a.xyz", crystal(2, 0, 3));
    START("--socket=s");
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    trajd.port = nginx_start(
        "", text_of("location / { proxy_pass %s; }", _i ? "http://unix:s:" : trajd.url));
    int watcher = wire_open(text_of("GET /v1/jobs/%s/events HTTP/1.0\r\n\r\n", id));
    /* Heartbeats would take half an hour to fill nginx's buffer, but must not keep this waiting. */
    ck_assert_msg(poll(&(struct pollfd){watcher, POLLIN}, 1, 60000) == 1,
                  "nginx holds events back");
    ASSERT_CONTAINS(wire_read_until(watcher, "event: progress"), "Server: nginx");
    expect(200, CALL("POST", job_route(id, "/cancel")));
    wire_read_until(watcher, "event: end");
}
END_TEST

START_TEST(a_hangup_stops_the_daemon_in_order_except_under_nohup) {
    write_text("data/a.xyz", crystal(2, 0, 5));
    signal(SIGHUP, SIG_DFL);
    START("--checkpoint-seconds=0");
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true}");
    AWAIT(frames_done(id) == 5);
    int status = -1;
    ck_assert(kill(trajd.pid, SIGHUP) == 0 && waitpid(trajd.pid, &status, 0) == trajd.pid);
    trajd.pid = 0;
    ck_assert_int_eq(status, 0);
    ck_assert_int_eq(access(text_of("state/jobs/%s/accumulators", id), F_OK), 0);
    signal(SIGHUP, SIG_IGN);
    START(NULL);
    ck_assert_int_eq(kill(trajd.pid, SIGHUP), 0);
    get(job_route(id, "?wait=0.3"));
    expect(200, CALL("POST", "/v1/lindemann?path=a.xyz"));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, the_log_names_the_http_library);
    tcase_add_test(tests, clients_that_drip_are_dropped_while_slow_simulations_go_on);
    tcase_add_test(tests, a_part_of_a_file_is_not_taken_for_the_whole);
    tcase_add_test(tests, a_socket_serves_its_owner_and_opens_no_port);
    tcase_add_test(tests, a_socket_is_taken_over_from_a_dead_daemon_but_not_from_a_live_one);
    tcase_add_loop_test(tests, events_pass_nginx_as_they_happen, 0, 2);
    tcase_add_test(tests, a_hangup_stops_the_daemon_in_order_except_under_nohup);
}
