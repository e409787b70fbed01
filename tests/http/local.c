/* trajctl without a daemon, held to what a daemon gives. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/threads.h"
#include "tests/http/support/trajctl.h"
#include "tests/http/support/wire.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static void set_up(void) {
    static const char *const unset[] = {"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK",
                                        "SLURM_CPUS_ON_NODE", "SLURM_MEM_PER_NODE", "TRAJD_SERVER"};
    for (size_t u = 0; u < sizeof unset / sizeof *unset; u++) {
        unsetenv(unset[u]);
    }
    prepare_trajctl();
    shell(NULL, "mkdir tmp home");
    setenv("TMPDIR", "tmp", 1);
    setenv("HOME", "home", 1);
}

static void assert_nothing_left(void) {
    ck_assert_str_eq(shell(NULL, "find tmp home cache -mindepth 1 2>/dev/null; true"), "");
}

static json_t *local_json(const char *arguments) {
    return parse(trajctl(0, text_of("%s --local --json 2> errors", arguments)));
}

START_TEST(results_and_exports_are_the_daemons) {
    static const struct {
        const char *arguments, *forms;
    } jobs[] = {
        {"melting --temperature 500,1200 --per-atom --start 3", "csv svg lammpstrj extxyz"},
        {"lindemann --per-atom-per-frame --every 40 --window 10", "csv svg lammpstrj extxyz"},
        {"structure --per-atom --per-frame --step 9 --ids 5-120", "csv svg extxyz"},
        {"neighbours --cutoff 4 --pairs --per-atom", "csv svg lammpstrj"},
        {"rdf --r-max 9 --partials", "csv svg"}};
    shell(NULL, "cp " SAMPLE " run.dump");
    START(NULL);
    for (size_t j = 0; j < sizeof jobs / sizeof *jobs; j++) {
        for (int is_local = 0; is_local < 2; is_local++) {
            trajctl(0,
                    text_of("%s run.dump %s $(printf -- '-o %d.%%s ' json %s)", jobs[j].arguments,
                            is_local ? "--local" : "", is_local, jobs[j].forms));
        }
        assert_same_result(parse(content("0.json")), parse(content("1.json")));
        shell(NULL, text_of("for f in %s; do cmp 0.$f 1.$f || exit; done", jobs[j].forms));
    }
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), sizeof jobs / sizeof *jobs);
    assert_nothing_left();
}
END_TEST

START_TEST(every_kind_of_source_gives_the_closed_form) {
    shell(NULL, "mkdir set && split -l 4 -d pair.xyz set/f && mv set/f02 set/f10 && mv set/f01 "
                "set/f9 && cp pair.xyz 'a*.xyz' && cp pair.xyz ab.xyz");
    write_text("odd\xe9.xyz", PAIR);
    const char *const ways[] = {"pair.xyz",
                                "\"$PWD/set/../pair.xyz\" --store false",
                                "- < pair.xyz",
                                "- < <(gzip < pair.xyz)",
                                "- --store false < <(gzip < pair.xyz)",
                                "<(cat pair.xyz)",
                                "odd*",
                                "'a*.xyz'",
                                "'set/f*'",
                                "--path 'set/f*'",
                                "pair.xyz --follow --idle-seconds 0.1"};
    for (size_t way = 0; way < sizeof ways / sizeof *ways; way++) {
        const char *text = trajctl(0, text_of("lindemann --local %s", ways[way]));
        ASSERT_CONTAINS(text, "Lindemann index  0.408248\n");
        ASSERT_CONTAINS(text, "2 atoms, 3 frames\n");
    }
    ASSERT_CONTAINS(trajctl(0, "lindemann --local 'set/f*' -o xyz --frames last"), " 3.0 ");
    ASSERT_CONTAINS(trajctl(0, "lindemann --local - -o xyz < <(cat pair.xyz)"), " 3.0 ");
    assert_nothing_left();
}
END_TEST

START_TEST(the_files_of_ranks_and_of_parameters_are_read) {
    for (int rank = 0; rank < 2; rank++) {
        write_text(text_of("dump.%d", rank),
                   text_of("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\nITEM: BOX BOUNDS ff ff "
                           "ff\n0 9\n0 9\n0 9\nITEM: ATOMS id x y z\n%d %d 0 0\n",
                           rank + 1, rank));
    }
    write_text("names.xyz", "2\n\nNa 0 0 0\nCl 1 0 0\n");
    json_t *result = local_json("neighbours 'dump.%' --topology names.xyz --cutoff 2");
    ck_assert_double_eq(number_at(result, "by_type/Na/Cl"), 1);

    shell(NULL,
          "(echo step,temp; seq 0 279 | awk '{ print $1 * 1000 \",\" 1500 + 2.5 * $1 }') > t.csv");
    result = local_json("melting " SAMPLE " --thermo t.csv");
    ck_assert_double_eq_tol(number_at(result, "melting_temperature"),
                            1500 + 2.5 * number_at(result, "transitions/0/frame"), 3);
}
END_TEST

/* There are more jobs than descriptors, so no result may keep one. */
START_TEST(many_files_give_one_table_and_one_figure) {
    shell(NULL, "for n in $(seq 100); do cp pair.xyz $n.run; done; echo junk > 0.run");
    int status;
    const char *text =
        shell(&status, "ulimit -n 30; \"$TRAJCTL\" lindemann --local *.run --per-frame -o t.csv");
    ck_assert_int_eq(status, 1);
    ASSERT_CONTAINS(text, "trajctl: 0.run: ");
    ck_assert_str_eq(shell(NULL, "grep -c ',2,3,0.408248' t.csv"), "100\n");
    trajctl(1, "lindemann --local 0.run 1.run 2.run --per-frame -o both.svg");
    ASSERT_CONTAINS(content("both.svg"), "1.run");
    ASSERT_CONTAINS(content("both.svg"), "2.run");
}
END_TEST

START_TEST(a_job_beyond_the_memory_takes_several_passes) {
    write_text("big.xyz", crystal(12, 0, 6));
    json_t *whole = local_json("lindemann big.xyz --per-atom");
    json_t *passes = local_json("lindemann - --per-atom --max-memory 16M < <(cat big.xyz)");
    ck_assert_int_gt(integer_at(passes, "provenance/passes"), 1);
    ck_assert_double_eq_tol(number_at(passes, "index"), number_at(whole, "index"), 1e-12);
}
END_TEST

START_TEST(the_cores_are_slurms_allowance) {
    const char *job = "structure " SAMPLE " --stop 2";
    int64_t cores = integer_at(local_json(job), "provenance/threads");
    ck_assert_int_eq(cores > 1, strcmp(shell(NULL, "nproc"), "1\n") != 0);
    setenv("SLURM_CPUS_PER_TASK", "1", 1);
    ck_assert_int_eq(integer_at(local_json(job), "provenance/threads"), 1);
    ck_assert_int_eq(integer_at(local_json(text_of("%s --threads 3", job)), "provenance/threads"),
                     3);
    setenv("SLURM_MEM_PER_NODE", "4", 1);
    write_text("big.xyz", crystal(30, 0, 1));
    ASSERT_CONTAINS(trajctl(1, "structure big.xyz --local"), "the memory limit is 3 MiB");
}
END_TEST

START_TEST(mistakes_are_named_and_lose_nothing) {
    static const struct {
        int status;
        const char *arguments, *mention;
    } mistakes[] = {{2, "missing.xyz", "No such file"},
                    {1, "'missing*'", "no file matches missing*"},
                    {1, "pair.xyz --topology missing", "cannot read missing: No such file"},
                    {1, "--path tmp", "is a folder"},
                    {2, "--url http://127.0.0.1/a", "url needs the daemon"},
                    {2, "pair.xyz --continue-from 0123456789abcdef", "needs the daemon"},
                    {2, "pair.xyz --detach", "needs the daemon"},
                    {1, "pair.xyz --ranks 2", "trajd-mpi"},
                    {2, "pair.xyz --max-memory lots", "--max-memory must be a size"},
                    {1, "pair.xyz --per-frame --max-output 8", "--max-output"},
                    {2, "pair.xyz --locl", "the nearest is --local"},
                    {2, "'pai*.xyz' -o pair.xyz", "would replace"},
                    {2, SAMPLE " --topology pair.xyz -o pair.xyz", "would replace"},
                    {1, "pair.xyz --json > /dev/full", "No space"}};
    for (size_t m = 0; m < sizeof mistakes / sizeof *mistakes; m++) {
        const char *arguments = text_of("lindemann --local %s", mistakes[m].arguments);
        ASSERT_CONTAINS(trajctl(mistakes[m].status, arguments), mistakes[m].mention);
    }
    ck_assert_str_eq(content("pair.xyz"), PAIR);
    setenv("TMPDIR", "nowhere", 1);
    ASSERT_CONTAINS(trajctl(1, "lindemann --local pair.xyz --per-frame"), "TMPDIR");
}
END_TEST

START_TEST(a_job_that_is_stopped_or_killed_leaves_nothing) {
    const char *frames = crystal(3, 0, 20);
    for (int is_killed = 0; is_killed < 2; is_killed++) {
        int feed;
        pid_t child =
            start_trajctl("lindemann --local - --store false --per-frame -o home/a.csv", &feed);
        ck_assert_int_eq(write(feed, frames, strlen(frames)), (ssize_t)strlen(frames));
        AWAIT(strstr(shell(NULL, text_of("ls -l /proc/%d/fd/; true", child)), "(deleted)"));
        if (is_killed) {
            ck_assert(kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child);
        } else {
            interrupt(child);
        }
        close(feed);
        assert_nothing_left();
    }
}
END_TEST

START_TEST(a_terminal_gets_a_progress_line) {
    const char *text =
        shell(NULL, "TERM=xterm script -qec '\"$TRAJCTL\" lindemann --local pair.xyz "
                    "--follow --idle-seconds 0.5' /dev/null < /dev/null");
    ASSERT_CONTAINS(text, "\r\033[Kpair.xyz 3 frames");
    ASSERT_CONTAINS(text, "\r\033[KSource ");
}
END_TEST

static void move_default_port(int port) {
    preload(OTHER_PORT_MODULE);
    setenv("OTHER_PORT", text_of("%d", port), 1);
}

START_TEST(with_no_server_named_it_runs_here_unless_a_daemon_answers) {
    const char *notice = "no daemon answers at http://127.0.0.1:8080, so this runs here";
    const char *command = "\"$TRAJCTL\" lindemann pair.xyz";
    START(NULL);
    move_default_port(trajd.port);
    ASSERT_LACKS(shell(NULL, command), notice);
    ck_assert_uint_eq(length_at(get("/v1/jobs"), "jobs"), 1);

    daemon_stop();
    const char *text = shell(NULL, command);
    ASSERT_CONTAINS(text, notice);
    ASSERT_CONTAINS(text, "0.408248");
    int status;
    ASSERT_CONTAINS(shell(&status, text_of("%s --detach", command)), "cannot reach");
    ASSERT_CONTAINS(shell(&status, text_of("%s --server 127.0.0.1:8080", command)), "cannot reach");

    /* Another program on the port is sent no file. */
    int port, listener = wire_listen(&port), feed;
    move_default_port(port);
    setenv("URL", "", 1);
    pid_t child = start_trajctl("lindemann pair.xyz", &feed);
    wire_serve(listener, "HTTP/1.1 404 No\r\nContent-Length: 15\r\n\r\n{\"detail\":\"no\"}");
    ck_assert(waitpid(child, &status, 0) == child && status == 0 && !wire_has_caller(listener));
    ASSERT_CONTAINS(content("said"), notice);
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_checked_fixture(tests, set_up, NULL);
    tcase_add_test(tests, results_and_exports_are_the_daemons);
    tcase_add_test(tests, every_kind_of_source_gives_the_closed_form);
    tcase_add_test(tests, the_files_of_ranks_and_of_parameters_are_read);
    tcase_add_test(tests, many_files_give_one_table_and_one_figure);
    tcase_add_test(tests, a_job_beyond_the_memory_takes_several_passes);
    tcase_add_test(tests, the_cores_are_slurms_allowance);
    tcase_add_test(tests, mistakes_are_named_and_lose_nothing);
    tcase_add_test(tests, a_job_that_is_stopped_or_killed_leaves_nothing);
    tcase_add_test(tests, a_terminal_gets_a_progress_line);
    tcase_add_test(tests, with_no_server_named_it_runs_here_unless_a_daemon_answers);
}
