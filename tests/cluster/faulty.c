/* Ranks that hang, and tasks that a launcher starts without connecting them. */
#include "tests/cluster/held.h"

#include <signal.h>
#include <unistd.h>

#define JOB "{\"analysis\": \"lindemann\", \"path\": \"liquid\", \"ranks\": 3}"

START_TEST(a_rank_that_hangs_fails_the_job_which_can_be_resumed) {
    static const char *const cases[][3] = {{"2", "frames", "rank 2 has"},
                                           {"0", "pairs", "rank 0 has"}};
    START(HOLDING, "--hang-seconds=2");
    const char *id = submit_held(cases[_i][1]);
    ck_assert_int_eq(kill(pid_of(cases[_i][0]), SIGSTOP), 0);
    unlink("hold");
    assert_problem(json_at(await_end(id), "error"), "internal_error", cases[_i][2]);
    AWAIT(all_have_gone());
    assert_resumes(id, cases[_i][1]);
}

START_TEST(progress_names_a_silent_rank_which_may_yet_go_on) {
    START(HOLDING);
    const char *id = submit_held("pairs");
    ck_assert_int_eq(kill(pid_of("2"), SIGSTOP), 0);
    unlink("hold");
    AWAIT(strstr(CALL("GET", job_route(id, "")).body, "rank 2, which has fallen silent"));
    ck_assert_int_eq(kill(pid_of("2"), SIGCONT), 0);
    assert_ran_on(await_result(id), 3, "pairs");
}

/* The job is endless, and makes its folder once MPI has connected the ranks. */
START_TEST(with_no_daemon_the_ranks_notice_a_hang_themselves) {
    write_liquid("liquid.0", 400, 50);
    write_text("job.json", "{\"analysis\": \"structure\", \"path\": \"liquid.*\", \"threads\": 1}");
    int status;
    const char *said = shell(
        &status,
        text_of(
            "perl -e 'link \"liquid.0\", \"liquid.$_\" for 1..3000';"
            "mpirun -n 2 sh -c 'echo $$ > pid.${OMPI_COMM_WORLD_RANK:-$PMI_RANK};"
            " exec \"$@\"' rank "
            "$TRAJD-mpi job.json --state-dir kept --hang-seconds 2 < /dev/null &"
            "until [ -e kept/job.json ]; do sleep 0.01; done; kill -STOP $(cat pid.%d); wait $!",
            _i));
    ck_assert_int_ne(status, 0);
    ASSERT_CONTAINS(said, text_of("rank %d has shown no sign of life", _i));
}

START_TEST(singletons_fail_the_daemons_job) {
    write_liquid("data/liquid", 40, 9);
    START("--launcher=env ASKED={ranks}");
    expect_problem(500, "internal_error", "does not connect",
                   CALL("POST", "/v1/lindemann?path=liquid&ranks=3"));
}

START_TEST(singletons_fail_on_their_own_too) {
    static const char *const signs[] = {"OMPI_COMM_WORLD_SIZE=3", "SLURM_STEP_NUM_TASKS=3",
                                        "PALS_RANKID=1"};
    write_liquid("liquid", 40, 9);
    write_text("job.json", JOB);
    int status;
    ASSERT_CONTAINS(shell(&status, text_of("%s $TRAJD-mpi job.json", signs[_i])),
                    "does not connect");
    ck_assert_int_eq(status, 1);
}

START_TEST(one_rank_that_is_meant_to_be_alone_runs_with_a_warning) {
    write_liquid("liquid", 40, 9);
    write_text("job.json", JOB);
    json_t *result = parse(shell(NULL, "SLURM_STEP_NUM_TASKS=3 mpirun -n 1 $TRAJD-mpi job.json"));
    ck_assert(has_warning(result, "fewer_ranks"));
}

void add_tests(TCase *tests) {
    use_ranks(tests);
    tcase_add_loop_test(tests, a_rank_that_hangs_fails_the_job_which_can_be_resumed, 0, 2);
    tcase_add_test(tests, progress_names_a_silent_rank_which_may_yet_go_on);
    tcase_add_loop_test(tests, with_no_daemon_the_ranks_notice_a_hang_themselves, 0, 2);
    tcase_add_test(tests, singletons_fail_the_daemons_job);
    tcase_add_loop_test(tests, singletons_fail_on_their_own_too, 0, 3);
    tcase_add_test(tests, one_rank_that_is_meant_to_be_alone_runs_with_a_warning);
}
