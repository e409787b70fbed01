/* What a child process can and cannot do to the one that started it. */
#include "core/io/isolate.h"
#include "tests/support/suite.h"

#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

static void try_files(const struct isolate *parent, void *context) {
    const int *fds = context;
    char byte;
    bool could[4] = {read(fds[0], &byte, 1) == 1, read(fds[1], &byte, 1) == 1,
                     open("file", O_RDONLY) >= 0};
    could[3] = !isolate_forbid_opening() || open("file", O_RDONLY) >= 0;
    isolate_send(parent, could, sizeof could);
}

START_TEST(it_reads_only_the_shared_file) {
    write_text("file", "text");
    int fds[2] = {open("file", O_RDONLY), fcntl(open("file", O_RDONLY), F_DUPFD, _i ? 900 : 0)};
    ck_assert_int_ge(fds[1], 0);
    struct isolate child;
    struct fault fault;
    bool could[4];
    ck_assert(isolate_start(&child, fds[0], try_files, fds, &fault));
    ck_assert(isolate_receive(&child, could, sizeof could));
    ck_assert(could[0] && !could[1] && could[2] && !could[3]);
    isolate_stop(&child);
}
END_TEST

static void hang(const struct isolate *parent, void *context) {
    (void)parent, (void)context;
    isolate_set_deadline(1);
    for (;;) {
        pause();
    }
}

START_TEST(it_ends_at_its_deadline_though_the_parent_blocks_signals) {
    sigset_t all;
    sigfillset(&all);
    sigprocmask(SIG_BLOCK, &all, NULL);
    struct isolate child;
    struct fault fault;
    char byte = 0;
    ck_assert(isolate_start(&child, -1, hang, NULL, &fault));
    ck_assert(!isolate_receive(&child, &byte, 1) && !isolate_send(&child, &byte, 1));
    isolate_stop(&child);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, it_reads_only_the_shared_file, 0, 2);
    tcase_add_test(tests, it_ends_at_its_deadline_though_the_parent_blocks_signals);
}
