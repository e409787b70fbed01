/* trajctl against the real daemon. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/tls.h"
#include "tests/http/support/trajctl.h"
#include "tests/http/support/wire.h"

#include <math.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#define TOKEN "open-sesame-42"

/* Two atoms 1 and 3 apart. */
static const char HALF[] = "2\n\nH 0 0 0\nH 1 0 0\n2\n\nH 0 0 0\nH 3 0 0\n";

/* The newest is 0. */
static const char *await_job(size_t place) {
    AWAIT(length_at(get("/v1/jobs"), "jobs") > place);
    return text_at(get("/v1/jobs"), text_of("jobs/%zu/id", place));
}

START_TEST(every_kind_of_source_gives_the_closed_form) {
    write_text("data/a b&c.xyz", PAIR);
    write_text("-odd\xe9.xyz", PAIR);
    START(NULL);
    const char *const ways[] = {"pair.xyz",
                                "- < pair.xyz",
                                "- --store false < <(gzip < pair.xyz)",
                                "<(cat pair.xyz)",
                                "-- -odd*",
                                "--path 'a b&c.xyz'",
                                "--per-atom pair.xyz --per_frame true --start=0",
                                text_of("--trajectory %s", upload("pair.xyz"))};
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
        const char *text = trajctl(0, text_of("lindemann %s", ways[way]));
        ASSERT_CONTAINS(text, "Lindemann index  0.408248\n");
        ASSERT_CONTAINS(text, "2 atoms, 3 frames\n");
        ASSERT_LACKS(text, "\r");
    }
    ASSERT_CONTAINS(trajctl(0, text_of("lindemann --merge %s", await_job(0))), "0.408248");
}
END_TEST

START_TEST(each_analysis_is_readable_and_warnings_go_apart) {
    START(NULL);
    const char *text = trajctl(0, "lindemann '" SAMPLE "' --window 10 --temperature 500,1200");
    json_t *result = await_result(await_job(0));
    ASSERT_CONTAINS(text, text_of("at T = %.0f,", number_at(result, "melting/temperature")));
    ASSERT_CONTAINS(trajctl(0, "neighbors pair.xyz --cutoff 1.5"),
                    "0.333333 on average within 1.5, from 0 to 1");
    ASSERT_CONTAINS(trajctl(0, "neighbours pair.xyz --k 1"), "mean distance of 2\n");
    ASSERT_CONTAINS(trajctl(0, "rdf pair.xyz --cell 10,10,10 --bins 5"),
                    text_of("g = %.4g at r = 1.5\n", 1000 / (3 * 4 * M_PI / 3 * (8 - 1))));
    result = parse(trajctl(0, "rdf pair.xyz --r-max 5 --json 2> warnings"));
    ck_assert_uint_eq(length_at(result, "counts"), 200);
    ASSERT_CONTAINS(content("warnings"), text_at(result, "warnings/0/message"));
}
END_TEST

START_TEST(outputs_are_the_servers_own) {
    START(NULL);
    trajctl(0, "lindemann pair.xyz -o a.csv -o a.svg -o a.lammpstrj -o a.extxyz -o a.json");
    const char *id = await_job(0);
    const char *const extensions[] = {".csv", ".svg", ".lammpstrj", ".extxyz"};
    for (size_t e = 0; e < 4; e++) {
        ck_assert_str_eq(content(text_of("a%s", extensions[e])),
                         CALL("GET", job_route(id, text_of("/result%s", extensions[e]))).body);
    }
    ck_assert(json_equal(parse(content("a.json")), await_result(id)));
    ASSERT_CONTAINS(trajctl(0, text_of("result %s -o csv --table by_type", id)), "type,index\nH,");

    write_text("a.svg", "precious");
    ASSERT_CONTAINS(trajctl(1, text_of("result %s -o a.svg --plot windows", id)), "with window");
    ck_assert_str_eq(shell(NULL, "cat a.svg*"), "precious");
    ASSERT_CONTAINS(trajctl(1, text_of("result %s --json > /dev/full", id)), "No space");
}
END_TEST

START_TEST(several_files_give_one_table) {
    shell(NULL, "mkdir -p runs/300 runs/400 && cp pair.xyz runs/300/a.xyz");
    write_text("runs/400/a.xyz", HALF);
    write_text("=bad.xyz", "2\n\nH 0 0 0\nH 1 x 0\n2\n\nH 0 0 0\nH 1 0 0\n");
    START(NULL);
    const char *text = trajctl(0, "lindemann runs/*/a.xyz -o '{}.svg'");
    ASSERT_CONTAINS(text, "source          atoms  frames     index  job\n"
                          "runs/300/a.xyz      2       3  0.408248  ");
    ASSERT_CONTAINS(text, "runs/400/a.xyz      2       2       0.5  ");
    ASSERT_CONTAINS(content("400_a.svg"), "index 0.5<");
    ASSERT_CONTAINS(content("300_a.svg"), "index 0.40825<");

    ASSERT_CONTAINS(trajctl(1, "rdf =bad.xyz '" SAMPLE "' --r-max 6 -o csv"),
                    "source,atoms,frames,peak_r,peak_g,coordination,job,minimum_r,first_shell\n");

    json_t *list = parse(trajctl(1, "lindemann =bad.xyz runs/400/a.xyz --json -o t.csv 2> errors"));
    ck_assert(json_is_null(json_at(list, "0")) && number_at(list, "1/index") == 0.5);
    ASSERT_CONTAINS(content("errors"), "=bad.xyz: ");
    ASSERT_CONTAINS(content("t.csv"), "\n\"'=bad.xyz\",,,,\nruns/400/a.xyz,2,2,0.5,");
}
END_TEST

static void cancel_running_jobs(void) {
    json_t *jobs = json_at(get("/v1/jobs?state=running"), "jobs");
    for (size_t j = 0; j < json_array_size(jobs); j++) {
        CALL("POST", job_route(text_at(json_array_get(jobs, j), "id"), "/cancel"));
    }
}

/* These jobs never end by themselves, and are more than the daemon runs at once. */
START_TEST(a_full_queue_is_waited_for) {
    enum { JOBS = 70 };
    write_text("data/a.xyz", PAIR);
    START("--max-queue=1");
    const char *arguments = "lindemann --follow --detach";
    for (int job = 0; job < JOBS; job++) {
        arguments = text_of("%s --path a.xyz", arguments);
    }
    int feed, status = -1;
    pid_t child = start_trajctl(arguments, &feed);
    AWAIT(strstr(CALL("GET", "/metrics").body, "\"429\""));
    AWAIT((cancel_running_jobs(), waitpid(child, &status, WNOHANG) == child));
    ck_assert_msg(status == 0, "%s", content("said"));
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), JOBS);
}
END_TEST

START_TEST(a_local_topology_is_sent_along) {
    write_text("names.xyz", "2\n\nNa 0 0 0\nCl 1 0 0\n");
    START(NULL);
    json_t *result =
        parse(trajctl(0, "neighbours pair.xyz --topology names.xyz --cutoff 9 --json"));
    ck_assert_double_eq(number_at(result, "by_type/Na/Cl"), 1);
}
END_TEST

START_TEST(lists_may_be_repeated_and_booleans_take_other_words) {
    write_text("1", PAIR);
    START(NULL);
    json_t *result =
        parse(trajctl(0, "lindemann --ids 2 --ids=1 --per-frame no --per-atom 1 --store 0 --json"));
    ck_assert_str_eq(text_at(result, "parameters/ids"), "1-2");
    ck_assert_str_eq(text_at(result, "source/name"), "1");
    ck_assert(json_find(result, "per_atom") && !json_find(result, "per_frame"));
    ck_assert(json_is_false(json_at(result, "parameters/store")));
}
END_TEST

START_TEST(mistakes_are_caught_before_anything_is_sent) {
    static const char *const mistakes[][2] = {
        {"lindeman pair.xyz", "no command 'lindeman'; the nearest is lindemann"},
        {"rdf 'pair*'", "--local"},
        {"rdf pair.xyz --max-memory 1G", "a daemon has its own"},
        {"rdf pair.xyz --rmax 3", "the nearest is --r-max"},
        {"rdf pair.xyz --bins", "--bins needs a value"},
        {"rdf pair.xyz --bins 0", "at least 1"},
        {"rdf pair.xyz --bins 5 --bins 6", "twice"},
        {"rdf pair.xyz --normalisation pairs --normalization pairs", "twice"},
        {"lindemann pair.xyz --store no -o a.extxyz", "do not keep"},
        {"rdf", "needs a FILE"},
        {"rdf pair.xyz missing.xyz", "--path"},
        {"rdf data", "directory"},
        {"rdf - - < pair.xyz", "only once"},
        {"rdf pair.xyz -o a.png", "must end in"},
        {"rdf pair.xyz -o nowhere/a.csv", "cannot write"},
        {"rdf pair.xyz -o a.extxyz", "no value for each atom"},
        {"rdf pair.xyz --plot g", "goes with -o"},
        {"rdf pair.xyz pair.xyz -o a.csv --table g", "put {}"},
        {"rdf pair.xyz pair.xyz -o {}.svg", "two results"},
        {"lindemann pair.xyz -o ./pair.xyz", "would replace the source"},
        {"lindemann - -o pair.xyz < pair.xyz", "would replace the source"},
        {"status ../info", "not the id of a job"},
        {"cancel", "needs the id"},
        {"jobs --server ftp://127.0.0.1", "must be like"}};
    START(NULL);
    for (size_t m = 0; m < sizeof mistakes / sizeof *mistakes; m++) {
        ASSERT_CONTAINS(trajctl(2, mistakes[m][0]), mistakes[m][1]);
    }
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 0);
}
END_TEST

START_TEST(a_failure_prints_the_servers_detail) {
    shell(NULL, "head -c 8000000 /dev/zero > big");
    START("--max-upload=1M");
    const char *text = trajctl(1, "lindemann pair.xyz --stop 1");
    ASSERT_CONTAINS(text, text_at(await_end(await_job(0)), "error/detail"));
    ASSERT_CONTAINS(trajctl(1, "rdf big"), "--max-upload");
    ASSERT_CONTAINS(trajctl(1, "rdf - < big"), "--max-upload");
    ASSERT_CONTAINS(trajctl(1, "status 0123456789abcdef"), "no job");
    int port, listener = wire_listen(&port), feed;
    pid_t child = start_trajctl(text_of("jobs --server 127.0.0.1:%d", port), &feed);
    wire_serve(listener, "HTTP/1.1 200 OK\r\nContent-Length: 6\r\n\r\n<html>");
    waitpid(child, NULL, 0);
    ASSERT_CONTAINS(content("said"), "not as trajd does");
    daemon_stop();
    ASSERT_CONTAINS(trajctl(1, "rdf pair.xyz"), "cannot reach");
}
END_TEST

START_TEST(jobs_are_listed_and_steered) {
    write_text("data/a.xyz", PAIR);
    START(NULL);
    const char *id = trajctl(0, "lindemann --path a.xyz --follow --detach --label $'\\e[2Jmine'");
    id = text_of("%.*s", (int)strcspn(id, "\n"), id);
    AWAIT(frames_done(id) == 3);
    const char *list = trajctl(0, "jobs --state running");
    ASSERT_CONTAINS(list, text_of("%s  lindemann  running", id));
    ASSERT_CONTAINS(list, "  ?[2Jmine\n");
    ASSERT_LACKS(trajctl(0, "jobs --state failed"), id);
    ASSERT_CONTAINS(trajctl(0, text_of("status %s", id)), "3 frames");
    ASSERT_CONTAINS(trajctl(0, text_of("result %s", id)), "partial result");
    ASSERT_CONTAINS(trajctl(0, text_of("cancel %s", id)), "cancelled");
    ck_assert_str_eq(text_at(parse(trajctl(0, text_of("status --wait --json %s", id))), "state"),
                     "cancelled");
    trajctl(0, text_of("resume %s", id));
    AWAIT(job_is(id, "running"));
    trajctl(0, text_of("delete %s", id));
    ck_assert_uint_eq(length_at(parse(trajctl(0, "jobs --json")), "jobs"), 0);
}
END_TEST

START_TEST(ctrl_c_cancels_every_job) {
    write_text("data/a.xyz", PAIR);
    START(NULL);
    int feed;
    pid_t child = start_trajctl("lindemann --path a.xyz --path a.xyz --follow", &feed);
    const char *older = await_job(1), *newer = await_job(0);
    interrupt(child);
    ck_assert(job_is(older, "cancelled") && job_is(newer, "cancelled"));
    ASSERT_CONTAINS(content("said"), text_of("trajctl resume %s", older));
}
END_TEST

START_TEST(standard_input_is_analysed_as_it_comes) {
    START(NULL);
    int feed;
    pid_t child = start_trajctl("lindemann - --store false", &feed);
    const char *frames = crystal(3, 0, 20);
    ck_assert_int_eq(write(feed, frames, strlen(frames)), (ssize_t)strlen(frames));
    const char *id = await_job(0);
    AWAIT(frames_done(id) >= 19);
    interrupt(child);
    ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
}
END_TEST

START_TEST(a_terminal_gets_a_progress_line) {
    write_text("data/a.xyz", PAIR);
    START(NULL);
    const char *on_terminal = "TERM=xterm TRAJD_SERVER=$URL script -qec '\"$TRAJCTL\" lindemann "
                              "--path a.xyz --follow --idle-seconds 0.5";
    const char *text = shell(NULL, text_of("%s' /dev/null < /dev/null", on_terminal));
    ASSERT_CONTAINS(text, "\r\033[Ka.xyz ");
    ASSERT_CONTAINS(text, "frames\r\033[KSource ");
    ASSERT_LACKS(shell(NULL, text_of("%s -q' /dev/null < /dev/null", on_terminal)), "\033");
}
END_TEST

START_TEST(the_token_is_sent_and_never_shown) {
    write_text("token", TOKEN "\n");
    START("--token-file=token");
    ASSERT_CONTAINS(trajctl(1, "jobs"), "TRAJD_TOKEN");
    ASSERT_LACKS(trajctl(0, "lindemann pair.xyz --token-file token"), TOKEN);
    ASSERT_LACKS(trajctl(2, "jobs --token=" TOKEN), TOKEN);
    ASSERT_LACKS(trajctl(2, "--token " TOKEN " jobs"), TOKEN);
    ASSERT_LACKS(trajctl(2, "jobs --token-file " TOKEN), TOKEN);
    ASSERT_LACKS(trajctl(2, text_of("jobs --server http://me:" TOKEN "@127.0.0.1:%d", trajd.port)),
                 TOKEN);
    setenv("TRAJD_TOKEN", TOKEN, 1);
    trajctl(0, "jobs");
    setenv("TRAJD_TOKEN", TOKEN "x", 1);
    ASSERT_LACKS(trajctl(1, "jobs"), TOKEN);
    trajctl(0, "jobs --token-file token");
    setenv("TRAJD_TOKEN", TOKEN "\r\nX: y", 1);
    ASSERT_CONTAINS(trajctl(2, "jobs"), "one word");
}
END_TEST

START_TEST(a_certificate_is_trusted_only_when_named) {
    make_certificate();
    START("--tls-cert=cert", "--tls-key=key");
    ASSERT_CONTAINS(trajctl(1, "lindemann pair.xyz"), "--ca-file");
    ASSERT_CONTAINS(trajctl(0, "lindemann pair.xyz --ca-file cert"), "0.408248");
}
END_TEST

START_TEST(help_has_every_parameter_and_the_manual_every_option) {
    START(NULL);
    for (int analysis = 0; analysis < ANALYSES; analysis++) {
        json_t *result = expect(200, CALL("PUT", analysis_route(analysis, ""), .file = SAMPLE));
        const char *help = trajctl(0, text_of("%s --help | tr - _", text_at(result, "analysis")));
        const char *name;
        json_t *value;
        json_object_foreach(json_at(result, "parameters"), name, value) {
            ASSERT_CONTAINS(help, text_of("\n  __%s", name));
        }
    }
    const char *options =
        shell(NULL, "for c in lindemann result jobs; do \"$TRAJCTL\" $c -h | sed "
                    "'1,/^Options:/d'; done | grep -oE -e '--[a-z-]+|TRAJD_\\w+'");
    const char *manual = shell(NULL, "tr -d '\\\\' < '" SOURCE_ROOT "/docs/man/trajctl.1'");
    const char *page = content(SOURCE_ROOT "/docs/trajctl.md");
    for (const char *at = options; *at; at = strchr(at, '\n') + 1) {
        const char *option = text_of("%.*s", (int)strcspn(at, "\n"), at);
        ASSERT_CONTAINS(manual, option);
        ASSERT_CONTAINS(page, option);
    }
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_checked_fixture(tests, prepare_trajctl, NULL);
    tcase_add_test(tests, every_kind_of_source_gives_the_closed_form);
    tcase_add_test(tests, each_analysis_is_readable_and_warnings_go_apart);
    tcase_add_test(tests, outputs_are_the_servers_own);
    tcase_add_test(tests, several_files_give_one_table);
    tcase_add_test(tests, a_full_queue_is_waited_for);
    tcase_add_test(tests, a_local_topology_is_sent_along);
    tcase_add_test(tests, lists_may_be_repeated_and_booleans_take_other_words);
    tcase_add_test(tests, mistakes_are_caught_before_anything_is_sent);
    tcase_add_test(tests, a_failure_prints_the_servers_detail);
    tcase_add_test(tests, jobs_are_listed_and_steered);
    tcase_add_test(tests, ctrl_c_cancels_every_job);
    tcase_add_test(tests, standard_input_is_analysed_as_it_comes);
    tcase_add_test(tests, a_terminal_gets_a_progress_line);
    tcase_add_test(tests, the_token_is_sent_and_never_shown);
    tcase_add_test(tests, a_certificate_is_trusted_only_when_named);
    tcase_add_test(tests, help_has_every_parameter_and_the_manual_every_option);
}
