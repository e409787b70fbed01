#include "server/cluster/attended.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/cluster/messages.h"
#include "server/cluster/mpi_job.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Returns NULL at the end of the input. */
static json_t *read_message(void) {
    char *line = NULL;
    size_t capacity = 0;
    json_t *message = getline(&line, &capacity, stdin) > 0 ? json_loads(line, 0, NULL) : NULL;
    free(line);
    return message;
}

static void write_answer(const struct answer *answer) {
    json_t *json = answer_to_json(answer);
    fputs(ANSWER_MARK, stdout);
    json_dumpf(json, stdout, JSON_COMPACT);
    putchar('\n');
    fflush(stdout);
    json_decref(json);
}

static bool sync_spool(void *folder, const char *name) {
    if (!strstr(name, ".spool")) {
        return true;
    }
    int fd = openat(*(int *)folder, name, O_RDONLY | O_CLOEXEC);
    bool ok = fd >= 0 && fdatasync(fd) == 0;
    file_close_if_open(&fd);
    return ok;
}

/* The daemon may be on another machine, which sees only what has reached the file system. */
static json_t *report(struct mpi_job *mpi_job, double seconds, struct fault *fault) {
    struct result result;
    bool ok = mpi_job_result(mpi_job, seconds, &result, fault) &&
              (folder_each(result.folder, sync_spool, &result.folder) ||
               FAIL_ERRNO(fault, "write the result"));
    json_t *tree = ok ? json_incref(result.tree) : NULL;
    result_close(&result);
    return tree;
}

static struct answer carry_out(struct mpi_job *mpi_job, const json_t *message) {
    struct answer answer = {.value = NAN};
    const char *call = json_text_of(message, "do"), *about = json_text_of(message, "about");
    call = call ? call : "";
    warnings_add_json(&mpi_job->warnings, json_object_get(message, "warnings"));
    bool ok = true, saves = strcmp(call, "save") == 0 && about;
    struct fault fault;
    if (strcmp(call, "step") == 0) {
        ok = mpi_job_step(mpi_job, &fault);
    } else if (*call && !mpi_job_has_accumulators(mpi_job)) {
        fault = mpi_job->ranks->fault;
        ok = false;
    } else if (strcmp(call, "value") == 0) {
        answer.value = mpi_job_value(mpi_job);
    } else if (strcmp(call, "report") == 0) {
        answer.result =
            report(mpi_job, json_number_value(json_object_get(message, "seconds")), &fault);
        ok = answer.result;
    } else if (saves) {
        ok =
            mpi_job_save(mpi_job, about, json_is_true(json_object_get(message, "durable")), &fault);
    }
    answer.fault = ok ? answer.fault : fault;
    answer.progress = mpi_job_progress(mpi_job);
    if (saves) {
        answer.progress.fraction = run_progress(mpi_job->run)->fraction;
    }
    answer.has_accumulators = mpi_job_has_accumulators(mpi_job);
    return answer;
}

static void serve(struct mpi_job *mpi_job, const struct fault *fault, void *context) {
    (void)context;
    if (fault) {
        write_answer(&(struct answer){.fault = *fault});
        return;
    }
    json_t *message = NULL;
    do {
        struct answer answer = carry_out(mpi_job, message);
        write_answer(&answer);
        json_decref(message);
    } while ((message = read_message()));
}

bool attended_run(struct ranks *ranks) {
    if (!ranks_is_first(ranks)) {
        /* srun copies the input to every task, and would stall on one that never reads it. */
        return freopen("/dev/null", "r", stdin) && mpi_job_run(ranks, NULL, NULL, NULL);
    }
    json_t *order = read_message();
    if (!order) {
        fputs("trajd-mpi: no job came; the launcher must pass its standard input to rank 0\n",
              stderr);
    }
    return mpi_job_run(ranks, order, serve, NULL);
}
