/* trajd-mpi under mpirun, with no daemon to start it. */
#include "tests/cluster/ranks.h"
#include "tests/http/support/threads.h"

#include <stdlib.h>
#include <unistd.h>

static const char *mpirun(int *status, int ranks, const char *job, const char *flags) {
    ck_assert_int_eq(json_dump_file(parse(job), "job.json", 0), 0);
    return shell(status, text_of("mpirun -n %d $TRAJD-mpi %s job.json < /dev/null", ranks, flags));
}

static const char *quoted(const char *job) {
    char *text = (char *)text_of("%s", job);
    for (char *at = text; (at = strchr(at, '\''));) {
        *at = '"';
    }
    return text;
}

static json_t *written(void) {
    return parse(shell(NULL, "cat result.json"));
}

START_TEST(it_writes_the_result_that_the_daemon_gives) {
    write_liquid("data/liquid", 40, 30);
    START(NULL);
    const char *job = quoted(analysis_job(_i, "'path': 'liquid'"));
    json_t *expected = await_result(submit(job));
    json_t *one = parse(mpirun(NULL, 1, job, "--data-root data"));
    assert_ran_on(one, 1, NULL);
    assert_same_result(expected, one);
    ck_assert(json_equal(json_at(expected, "source"), json_at(one, "source")));
    mpirun(NULL, 3, job, "--data-root data --output result.json");
    ck_assert_int_eq(integer_at(written(), "provenance/ranks"), 3);
    assert_close_result(expected, written(), 1e-6);
    ck_assert_str_eq(shell(NULL, "find . -name 'trajd-mpi.*'"), "");
}

START_TEST(a_job_may_come_on_standard_input) {
    json_t *result = parse(shell(NULL, "echo '{\"analysis\": \"lindemann\", \"path\": \"" SAMPLE
                                       "\", \"stop\": 9}' | mpirun -n 2 $TRAJD-mpi -"));
    ck_assert_int_eq(integer_at(result, "frames"), 9);
}

START_TEST(mistakes_give_a_problem_and_a_failing_status) {
    static const char *const mistakes[][4] = {
        {"{'analysis': 'rdf', 'path': 'data/liquid', 'bin': 3}", "", "invalid_parameter", "bins"},
        {"{'analysis': 'rdf', 'url': 'http://localhost/'}", "", "impossible_request", "daemon"},
        {"{'analysis': 'rdf', 'path': '../job.json'}", "--data-root data", "forbidden", "root"},
        {"{'analysis': 'lindemann', 'path': 'data/liquid', 'stop': 1}", "", "too_few_frames", "2"}};
    write_liquid("data/liquid", 40, 3);
    for (size_t m = 0; m < sizeof mistakes / sizeof *mistakes; m++) {
        int status;
        const char *said = mpirun(&status, 2, quoted(mistakes[m][0]),
                                  text_of("--output result.json %s", mistakes[m][1]));
        ck_assert_int_eq(status, 1);
        ASSERT_CONTAINS(said, "trajd-mpi: ");
        assert_problem(written(), mistakes[m][2], mistakes[m][3]);
    }
}

/* The file is mended with its size and time kept, as if a disk had failed once. */
START_TEST(a_checkpoint_carries_a_failed_job_on_with_other_ranks) {
    write_liquid("whole", 40, 400);
    const char *job = quoted("{'analysis': 'lindemann', 'path': 'liquid', 'window': 5}");
    const char *flags = "--output result.json --state-dir kept --checkpoint-seconds 1e-6";
    shell(NULL, "cp -p whole liquid");
    json_t *expected = parse(mpirun(NULL, 1, job, ""));
    shell(NULL, "sed '19000s/\\./,/' whole > liquid; touch -r whole liquid");
    int status;
    mpirun(&status, 2, job, flags);
    ck_assert_int_ne(status, 0);
    ck_assert_int_eq(integer_at(written(), "line"), 19000);

    /* Now an early frame is damaged, which only a run from the start would read. */
    shell(NULL, "sed '70s/\\./,/' whole > liquid; touch -r whole liquid");
    mpirun(NULL, 3, job, flags);
    assert_close_result(expected, written(), 1e-6);
    mpirun(&status, 1, quoted("{'analysis': 'lindemann', 'path': 'whole', 'window': 5}"), flags);
    assert_problem(written(), "conflict", "another job");
}

START_TEST(a_files_ending_chooses_its_form) {
    static const char *const forms[][2] = {{"a.csv", "/result.csv?table=per_atom"},
                                           {"a.SVG", "/result.svg"},
                                           {"a.lammpstrj", "/result.lammpstrj?frames=first"},
                                           {"a.xyz", "/result.extxyz?frames=first"}};
    write_liquid("data/liquid", 40, 30);
    START(NULL);
    const char *job = quoted(analysis_job(0, "'path': 'liquid'"));
    json_t *expected = await_result(submit(job));
    mpirun(NULL, 2, quoted(analysis_job(0, "'path': 'liquid', 'split': 'pairs'")),
           "--data-root data --output result.json --output a.csv --table per_atom --output a.SVG "
           "--output a.lammpstrj --output a.xyz --frames first");
    assert_same_result(expected, written());
    for (size_t f = 0; f < sizeof forms / sizeof *forms; f++) {
        const char *daemons = CALL("GET", job_route(text_at(expected, "job"), forms[f][1])).body;
        ck_assert_msg(strcmp(shell(NULL, text_of("cat %s", forms[f][0])), daemons) == 0,
                      "%s differs", forms[f][0]);
    }
}

START_TEST(a_form_that_cannot_be_made_loses_no_result) {
    write_liquid("liquid", 40, 9);
    const char *job = quoted("{'analysis': 'rdf', 'path': 'liquid'}");
    int status;
    ASSERT_CONTAINS(mpirun(&status, 2, job, "--output a.extxyz"), "saved in a.extxyz.json");
    ck_assert(status == 1 && access("a.extxyz", F_OK) != 0);
    ck_assert_int_eq(integer_at(parse(shell(NULL, "cat a.extxyz.json")), "frames"), 9);
    ASSERT_CONTAINS(shell(&status, "$TRAJD-mpi job.json --plot g"), "FILE.svg");
    ck_assert_int_eq(status, 2);
}

static int64_t threads_of(const char *launcher) {
    const char *command = text_of("%s $TRAJD-mpi job.json < /dev/null", launcher);
    return integer_at(parse(shell(NULL, command)), "provenance/threads");
}

START_TEST(threads_follow_a_binding_omp_num_threads_and_a_limit) {
    write_liquid("liquid", 40, 9);
    write_text("job.json", "{\"analysis\": \"rdf\", \"path\": \"liquid\"}");
    unsetenv("OMP_NUM_THREADS");
    int64_t unbound = threads_of("mpirun -n 1");
    set_pinning_variable(0);
    ck_assert_int_eq(threads_of("mpirun -n 1"), unbound);
    ck_assert_int_eq(threads_of("mpirun -n 1 --bind-to hwthread"), 1);
    setenv("OMP_NUM_THREADS", "64", 1);
    ck_assert_int_eq(threads_of("mpirun -n 2"), 64);
    limit_threads(32);
    ck_assert_int_lt(threads_of("mpirun -n 2"), 16);
}

void add_tests(TCase *tests) {
    use_ranks(tests);
    tcase_add_loop_test(tests, it_writes_the_result_that_the_daemon_gives, 0, ANALYSES);
    tcase_add_test(tests, a_job_may_come_on_standard_input);
    tcase_add_test(tests, a_files_ending_chooses_its_form);
    tcase_add_test(tests, a_form_that_cannot_be_made_loses_no_result);
    tcase_add_test(tests, threads_follow_a_binding_omp_num_threads_and_a_limit);
    tcase_add_test(tests, mistakes_give_a_problem_and_a_failing_status);
    tcase_add_test(tests, a_checkpoint_carries_a_failed_job_on_with_other_ranks);
}
