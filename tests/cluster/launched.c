/* A job on ranks behaves as any other, and leaves no process behind however it ends. */
#include "tests/cluster/held.h"
#include "tests/http/support/threads.h"

#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#define OFTEN "--checkpoint-seconds=0.001"

static const char *const SPLITS[] = {"frames", "pairs"};

static void assert_covers_the_start(const json_t *partial) {
    ck_assert(json_is_true(json_at(partial, "partial")));
    json_t *whole =
        await_result(submit(job_of(text_of(", 'stop': %d", (int)integer_at(partial, "frames")))));
    ck_assert_double_eq_tol(number_at(partial, "index"), number_at(whole, "index"), 1e-7);
    ck_assert_uint_eq(length_at(partial, "windows/index"), length_at(whole, "windows/index"));
}

START_TEST(progress_partial_result_cancel_and_resume) {
    START(HOLDING);
    const char *id = submit_held(SPLITS[_i]);
    double fraction = number_at(get(job_route(id, "")), "progress/fraction");
    ck_assert(job_is(id, "running") && fraction > 0 && fraction < 1);
    assert_covers_the_start(get(job_route(id, "/result")));
    CALL("POST", job_route(id, "/cancel"));
    ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
    AWAIT(all_have_gone());
    assert_covers_the_start(get(job_route(id, "/result")));
    assert_resumes(id, SPLITS[_i]);
}

static bool is_mpich(void) {
    return strstr(shell(NULL, "mpirun --version"), "HYDRA");
}

START_TEST(what_dies_fails_the_job_which_can_be_resumed) {
    static const char *const victims[][2] = {
        {"2", "rank 2"}, {"1", "rank 1"}, {"0", "rank 0"}, {"launcher", "killed by signal 9"}};
    START(HOLDING, OFTEN);
    const char *id = submit_held(SPLITS[_i % 2]);
    AWAIT(CALL("GET", job_route(id, "/accumulator")).status == 200);
    /* MPICH says how a rank died, but not which. */
    const char *name = is_mpich() && _i < 3 ? "Killed (signal 9)" : victims[_i][1];
    ck_assert_int_eq(kill(pid_of(victims[_i][0]), SIGKILL), 0);
    assert_problem(json_at(await_end(id), "error"), "internal_error", name);
    AWAIT(all_have_gone());
    assert_resumes(id, SPLITS[_i % 2]);
}

START_TEST(a_daemon_that_ends_takes_the_ranks_along_and_goes_on_later) {
    START(HOLDING, OFTEN);
    const char *id = submit_held(SPLITS[_i]);
    AWAIT(CALL("GET", job_route(id, "/accumulator")).status == 200);
    (_i ? daemon_stop : daemon_kill)();
    AWAIT(all_have_gone());

    /* A launcher that fails must not cost the checkpoint. */
    START("--launcher=false {ranks}");
    assert_problem(json_at(await_end(id), "error"), "internal_error", "exited with 1");
    ck_assert_int_eq(CALL("GET", job_route(id, "/accumulator")).status, 200);
    daemon_stop();
    START(MPIRUN);
    assert_resumes(id, SPLITS[_i]);
}

START_TEST(a_launcher_that_waits_in_a_queue_ends_with_a_cancel_or_the_daemon) {
    write_liquid("data/liquid", 40, 3);
    ck_assert_int_eq(mkdir("pids", 0700), 0);
    START("--launcher=sh -c 'sleep 600 & echo $! $$ > new; mv new pids/all; wait' {ranks}");
    const char *id = submit(on_ranks(2, "auto", ""));
    AWAIT(count_entries("pids") == 1);
    ck_assert(!all_have_gone());
    AWAIT(strstr(CALL("GET", job_route(id, "")).body, "waiting for the launcher"));
    if (_i) {
        daemon_kill();
    } else {
        CALL("POST", job_route(id, "/cancel"));
        ck_assert_str_eq(text_at(await_end(id), "state"), "cancelled");
    }
    AWAIT(all_have_gone());
}

START_TEST(deleting_ends_ranks_that_hang) {
    START(HOLDING);
    const char *id = submit_held("pairs");
    ck_assert_int_eq(kill(pid_of("0"), SIGSTOP), 0);
    ck_assert_int_eq(CALL("DELETE", job_route(id, "")).status, 204);
    AWAIT(all_have_gone());
    ck_assert_uint_eq(count_entries("state/jobs"), 0);
}

START_TEST(damage_that_one_rank_reads_is_named_with_its_place) {
    write_liquid("whole", 40, HELD_FRAMES);
    shell(NULL, "sed '19000s/\\./,/' whole > data/liquid");
    START(HOLDING);
    const char *id = submit(on_ranks(3, "frames", ""));
    json_t *error = json_at(await_end(id), "error");
    assert_problem(error, "malformed_trajectory", "(on rank 2)");
    ck_assert_int_eq(integer_at(error, "line"), 19000);
    ck_assert_int_eq(integer_at(error, "frame"), 19000 / 49);
    AWAIT(all_have_gone());
    shell(NULL, "touch -r data/liquid whole; cp -p whole data/liquid");
    assert_resumes(id, "frames");
}

START_TEST(ranks_are_confined_to_the_data_roots) {
    write_liquid("outside", 40, 3);
    write_text("data/token", "a-token-that-is-long-enough\n");
    /* The launcher swaps the file for a link after the daemon has looked. */
    static const char *const targets[] = {"../outside", "token"};
    write_liquid("data/liquid", 40, 3);
    START(text_of("--launcher=sh -c 'ln -sf %s data/liquid; exec mpirun -n {ranks} \"$@\"' sh",
                  targets[_i]),
          "--token-file=data/token");
    const char *key = "Authorization: Bearer a-token-that-is-long-enough";
    expect_problem(403, "forbidden", "liquid",
                   CALL("POST", "/v1/rdf?path=liquid&ranks=2", .headers = {key}));
}

START_TEST(bodies_uploads_continuing_merging_and_exports) {
    write_text("first.xyz", crystal(3, 0, 61));
    write_text("rest.xyz", crystal(3, 61, 150));
    write_text("all.xyz", crystal(3, 0, 150));
    START(MPIRUN);
    const char *route = "/v1/lindemann?per_atom=true&window=10";
    const char *ranked = text_of("%s&ranks=3&split=%s", route, SPLITS[_i]);
    json_t *expected = expect(200, CALL("PUT", route, .file = "all.xyz"));
    const char *first = text_at(expect(200, CALL("PUT", ranked, .file = "first.xyz")), "job");
    const char *rest = text_of("&continue_from=%s&trajectory=%s", first, upload("rest.xyz"));
    json_t *continued = expect(200, CALL("POST", text_of("%s%s", ranked, rest)));
    assert_ran_on(continued, 3, SPLITS[_i]);
    assert_close_result(expected, continued, 1e-6);
    assert_close_result(expected, expect(200, CALL("POST", text_of("%s%s", route, rest))), 1e-6);
    ASSERT_CONTAINS(CALL("GET", job_route(first, "/result.extxyz")).body, "lindemann");
    ck_assert_int_eq(CALL("GET", job_route(first, "/result.csv")).status, 200);

    route = "/v1/neighbours?cutoff=3&per_frame=true";
    ranked = text_of("%s&ranks=2&split=%s", route, SPLITS[_i]);
    const char *merge =
        text_of("/v1/neighbours?merge=%s,%s",
                text_at(expect(200, CALL("PUT", ranked, .file = "first.xyz")), "job"),
                text_at(expect(200, CALL("PUT", route, .file = "rest.xyz")), "job"));
    assert_same_result(expect(200, CALL("PUT", route, .file = "all.xyz")),
                       expect(200, CALL("POST", merge)));
    expect_problem(422, "impossible_request", "merge", CALL("POST", text_of("%s&ranks=2", merge)));
}

START_TEST(ranks_find_a_parameters_file_by_path_upload_or_form) {
    shell(NULL, "cd data && cp " SOURCE_ROOT "/tests/data/alloy.dcd " SOURCE_ROOT
                "/tests/data/alloy.gro .");
    START(MPIRUN);
    const char *route = "/v1/neighbours?path=alloy.dcd&cutoff=3&types=Zn";
    json_t *expected = expect(200, CALL("POST", text_of("%s&topology=alloy.gro", route)));
    const char *ways[] = {"alloy.gro", upload("data/alloy.gro"), "@data/alloy.gro"};
    for (size_t w = 0; w < 3; w++) {
        const char *command =
            text_of("curl -sS -F topology=%s \"$URL%s&ranks=2&split=pairs\"", ways[w], route);
        json_t *found = parse(shell(NULL, command));
        assert_ran_on(found, 2, "pairs");
        assert_same_result(expected, found);
    }
}

START_TEST(provenance_has_the_ranks_that_really_ran) {
    write_liquid("data/liquid", 40, 9);
    START(text_of("--launcher=env ASKED={ranks} mpirun %s -n 2",
                  is_mpich() ? "-prepend-rank" : "--tag-output"));
    /* The answer is so long that mpirun passes it on in pieces, and tags each. */
    const char *path = "liquid";
    while (strlen(path) < 2000) {
        path = text_of("./%s", path);
    }
    json_t *result = await_result(submit(
        text_of("{'analysis': 'lindemann', 'path': '%s', 'ranks': 4, 'split': 'pairs'}", path)));
    ck_assert_str_eq(text_at(result, "parameters/path"), path);
    assert_ran_on(result, 2, "pairs");
    ck_assert_int_eq(integer_at(result, "parameters/ranks"), 4);
    ck_assert(has_warning(result, "fewer_ranks"));
}

START_TEST(only_a_real_binding_takes_cores_from_the_launcher_and_the_ranks) {
    if (_i == 1) {
        bind_to_last_core();
    }
    for (int which = 0; which < PINNING_VARIABLES; which++) {
        set_pinning_variable(which);
    }
    /* The daemon passes none of them on, but a node's own profile may set one. */
    START("--launcher=env OMP_PROC_BIND=spread '" SOURCE_ROOT
          "/tests/cluster/holding-launcher' {ranks}");
    submit_held("pairs");
    ck_assert_str_eq(cores_of(pid_of("launcher")), own_cores());
    ck_assert_str_eq(cores_of(pid_of("1")), own_cores());
}

START_TEST(the_launcher_inherits_none_of_the_daemons_files) {
    write_liquid("data/liquid", 40, 9);
    ck_assert_int_eq(dup2(open("data/liquid", O_RDONLY), 900), 900);
    START("--launcher=sh -c 'ls /proc/$PPID/fd >daemons; ls /proc/$$/fd >launchers' {ranks}");
    ck_assert_int_eq(CALL("POST", "/v1/rdf?path=liquid&ranks=2").status, 500);
    ck_assert_str_eq(shell(NULL, "grep -x 900 daemons launchers"), "daemons:900\n");
}

static void assert_refused(const char *query, const char *mention) {
    expect_problem(422, "impossible_request", mention,
                   CALL("POST", text_of("/v1/lindemann?path=liquid&%s", query)));
}

START_TEST(what_cannot_run_is_refused_with_the_reason) {
    write_liquid("data/liquid", 40, 9);
    int status;
    ASSERT_CONTAINS(shell(&status, "$TRAJD --launcher mpirun"), "{ranks}");
    START(NULL);
    assert_refused("ranks=2", "--launcher");
    ck_assert_int_eq(integer_at(get("/v1/info"), "limits/max_ranks"), 1);
    daemon_stop();
    START("--launcher=no-such-launcher {ranks}", "--max-ranks=4");
    ck_assert_int_eq(integer_at(get("/v1/info"), "limits/max_ranks"), 4);
    assert_refused("ranks=5", "--max-ranks is 4");
    assert_refused("ranks=2&follow=true", "growing");
    assert_refused("ranks=2&per_frame=true&split=frames", "per_frame");
    expect_problem(422, "impossible_request", "store=false",
                   CALL("PUT", "/v1/rdf?ranks=2&store=false", .file = "data/liquid"));
    expect_problem(500, "internal_error", "no-such-launcher",
                   CALL("POST", "/v1/rdf?path=liquid&ranks=2"));
}

void add_tests(TCase *tests) {
    use_ranks(tests);
    tcase_add_loop_test(tests, progress_partial_result_cancel_and_resume, 0, 2);
    tcase_add_loop_test(tests, what_dies_fails_the_job_which_can_be_resumed, 0, 4);
    tcase_add_loop_test(tests, a_daemon_that_ends_takes_the_ranks_along_and_goes_on_later, 0, 2);
    tcase_add_loop_test(tests, a_launcher_that_waits_in_a_queue_ends_with_a_cancel_or_the_daemon, 0,
                        2);
    tcase_add_test(tests, deleting_ends_ranks_that_hang);
    tcase_add_test(tests, damage_that_one_rank_reads_is_named_with_its_place);
    tcase_add_loop_test(tests, ranks_are_confined_to_the_data_roots, 0, 2);
    tcase_add_loop_test(tests, bodies_uploads_continuing_merging_and_exports, 0, 2);
    tcase_add_test(tests, ranks_find_a_parameters_file_by_path_upload_or_form);
    tcase_add_test(tests, provenance_has_the_ranks_that_really_ran);
    tcase_add_loop_test(tests, only_a_real_binding_takes_cores_from_the_launcher_and_the_ranks, 0,
                        2);
    tcase_add_test(tests, the_launcher_inherits_none_of_the_daemons_files);
    tcase_add_test(tests, what_cannot_run_is_refused_with_the_reason);
}
