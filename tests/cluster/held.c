#include "tests/cluster/held.h"

#include <stdlib.h>
#include <unistd.h>

const char *job_of(const char *more) {
    return text_of("{'analysis': 'lindemann', 'path': 'liquid', 'per_atom': true, 'window': 3%s}",
                   more);
}

const char *on_ranks(int ranks, const char *split, const char *more) {
    return job_of(text_of(", 'ranks': %d, 'split': '%s'%s", ranks, split, more));
}

const char *submit_held(const char *split) {
    bool by_frames = strcmp(split, "frames") == 0;
    write_liquid("data/liquid", 40, HELD_FRAMES);
    write_text("hold", by_frames ? "1" : "5");
    const char *id = submit(on_ranks(3, split, ""));
    AWAIT(frames_done(id) >= 3);
    return id;
}

pid_t pid_of(const char *name) {
    return (pid_t)strtol(shell(NULL, text_of("cat pids/%s", name)), NULL, 10);
}

bool all_have_gone(void) {
    const char *states = shell(
        NULL, "for pid in $(cat pids/*); do cut -d' ' -f3 /proc/$pid/stat 2>/dev/null; done; :");
    return strspn(states, "Z\n") == strlen(states);
}

void assert_resumes(const char *id, const char *split) {
    unlink("hold");
    expect(200, CALL("POST", job_route(id, "/resume")));
    json_t *result = await_result(id);
    assert_ran_on(result, 3, split);
    assert_close_result(await_result(submit(job_of(""))), result, 1e-6);
}
