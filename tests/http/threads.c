/* The daemon's compute threads: how many there are, where they run, and that no result shows it. */
#include "tests/http/support/threads.h"
#include "tests/http/support/crystal.h"

#include <stdlib.h>

enum { LIVE_JOBS = 10, FRAMES = 12 };

static const char *start_live_job(void) {
    const char *id =
        submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true, 'idle_seconds': 600}");
    AWAIT(frames_done(id) == FRAMES);
    return id;
}

START_TEST(jobs_share_one_set_of_compute_threads) {
    write_text("data/a.xyz", crystal(6, 0, FRAMES));
    START("--threads=64");
    size_t at_start = count_threads(trajd.pid);
    ck_assert_uint_ge(at_start, 64);
    for (int job = 0; job < LIVE_JOBS; job++) {
        start_live_job();
    }
    /* Each job has its leader, and a connection's thread may not have ended yet. */
    ck_assert_uint_le(count_threads(trajd.pid), at_start + LIVE_JOBS + 8);
}

START_TEST(a_limit_on_threads_lowers_their_number_and_kills_nothing) {
    write_text("data/a.xyz", crystal(6, 0, FRAMES));
    const char *job = analysis_job(2, "'path': 'a.xyz'"), *live[LIVE_JOBS];
    START(NULL);
    json_t *expected = await_result(submit(job));
    daemon_stop();

    limit_threads(48);
    START("--threads=64");
    int64_t threads = integer_at(get("/v1/info"), "threads");
    ck_assert(threads > 16 && threads <= 24);
    ASSERT_CONTAINS(shell(NULL, "cat log"), "ulimit -u");
    for (int j = 0; j < LIVE_JOBS; j++) {
        live[j] = start_live_job();
    }
    assert_same_result(await_result(submit(job)), expected);
    daemon_kill();
    START("--threads=64");
    for (int j = 0; j < LIVE_JOBS; j++) {
        AWAIT(job_is(live[j], "running") && frames_done(live[j]) == FRAMES);
    }
    assert_same_result(await_result(submit(job)), expected);
}

/* Threads share out whole frames where those are small, and the atoms of each where they are not.
 */
START_TEST(results_have_the_same_bits_on_up_to_64_threads) {
    static const int counts[] = {2, 3, 7, 16, 33, 64};
    write_text("data/small.xyz", crystal(4, 0, 300));
    write_text("data/large.xyz", crystal(_i == 0 ? 11 : 20, 0, _i == 0 ? 20 : 4));
    START("--threads=64");
    for (int large = 0; large < 2; large++) {
        const char *path = large ? "large.xyz" : "small.xyz";
        const char *route = _i < ANALYSES
                                ? analysis_route(_i, text_of("&path=%s", path))
                                : text_of("/v1/melting?window=%d&path=%s", large ? 2 : 10, path);
        json_t *expected = expect(200, CALL("POST", text_of("%s&threads=1", route)));
        for (size_t c = 0; c < sizeof counts / sizeof *counts; c++) {
            json_t *found = expect(200, CALL("POST", text_of("%s&threads=%d", route, counts[c])));
            ck_assert_int_eq(integer_at(found, "provenance/threads"), counts[c]);
            assert_same_result(expected, found);
        }
    }
}

START_TEST(jobs_that_compete_for_the_threads_keep_their_bits) {
    enum { JOBS = 3 * ANALYSES };
    write_text("data/a.xyz", crystal(8, 0, 60));
    START("--threads=5");
    const char *ids[JOBS];
    for (int j = 0; j < JOBS; j++) {
        const char *more = text_of("'path': 'a.xyz', 'threads': %d", 1 + j / ANALYSES * 2);
        ids[j] = submit(analysis_job(j % ANALYSES, more));
    }
    for (int j = ANALYSES; j < JOBS; j++) {
        assert_same_result(await_result(ids[j % ANALYSES]), await_result(ids[j]));
    }
}

/* The daemon of the other tests is always given --threads. */
static long default_threads(const char *variables) {
    const char *said =
        shell(NULL, text_of("coproc env %s $TRAJD --port 0 --state-dir own 2>own.log;"
                            "read -r _ _ url <&$COPROC; curl -sS $url/v1/info;"
                            "kill $COPROC_PID; wait",
                            variables));
    return integer_at(parse(said), "threads");
}

START_TEST(omp_num_threads_is_the_default) {
    unsetenv("OMP_NUM_THREADS");
    long cores = default_threads("");
    ck_assert_int_eq(default_threads("OMP_NUM_THREADS=1"), 1);
    ck_assert_int_eq(default_threads("OMP_NUM_THREADS=5,2"), 5);
    ck_assert_int_eq(default_threads("OMP_NUM_THREADS=5 TRAJD_THREADS=3"), 3);
    ck_assert_int_eq(default_threads("OMP_NUM_THREADS=0"), cores);
}

START_TEST(only_a_real_binding_takes_cores_away) {
    unsetenv("OMP_NUM_THREADS");
    bool is_bound = _i >= PINNING_VARIABLES;
    if (is_bound) {
        bind_to_last_core();
    }
    long cores = is_bound ? 1 : default_threads("");
    set_pinning_variable(_i % PINNING_VARIABLES);
    ck_assert_int_eq(default_threads(""), cores);
    write_text("data/a.xyz", crystal(6, 0, FRAMES));
    START("--threads=4");
    start_live_job();
    ck_assert_str_eq(cores_of(trajd.pid), own_cores());
}

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, jobs_share_one_set_of_compute_threads);
    tcase_add_test(tests, a_limit_on_threads_lowers_their_number_and_kills_nothing);
    tcase_add_loop_test(tests, results_have_the_same_bits_on_up_to_64_threads, 0, ANALYSES + 1);
    tcase_add_test(tests, jobs_that_compete_for_the_threads_keep_their_bits);
    tcase_add_test(tests, omp_num_threads_is_the_default);
    tcase_add_loop_test(tests, only_a_real_binding_takes_cores_away, 0, 2 * PINNING_VARIABLES);
}
