#include "server/jobs/replay.h"

#include "api/text.h"
#include "core/parameters/reading.h"
#include "server/jobs/inputs.h"

#include <stdlib.h>

/* Holds the source open for as long as the trajectory is written. */
struct holder {
    struct document document;
    struct document *trajectory;
    struct service *service;
    struct job *job;
    struct inputs inputs;
    uint64_t memory_held;
    const char *table; /* the CSV table that has the same values */
};

static bool fail_source(const struct holder *holder, const char *why, const char *remedy,
                        struct fault *fault) {
    return FAIL(fault, FAULT_CONFLICT,
                "a trajectory takes its positions from the job's source, but %s; %s, or take the "
                "values alone from result.csv?table=%s",
                why, remedy, holder->table);
}

static bool check_unchanged(const struct holder *holder, struct fault *fault) {
    const struct job *job = holder->job;
    return inputs_match_mark(&holder->inputs, job->request.follow, &job->notes) ||
           fail_source(holder, "its files have changed since the job read them",
                       "run the job again", fault);
}

static bool open_source(struct holder *holder, struct fault *fault) {
    const struct job *job = holder->job;
    if (job->request.merge.count > 0) {
        return fail_source(holder, "a merged job has none", "ask for that of one of its parts",
                           fault);
    }
    if (!job->request.store) {
        return fail_source(holder, "with store=false it was not kept", "run the job without that",
                           fault);
    }
    struct fault cause;
    if (!inputs_open(&holder->inputs, holder->service, &job->request, job->id.text, &cause)) {
        char why[360];
        snprintf(why, sizeof why, "it can no longer be opened (%.300s)", cause.detail);
        return fail_source(holder, why, "put it back as it was, run the job again", fault);
    }
    return check_unchanged(holder, fault);
}

/* A job's count of its own frames is sure to match the result only once the job has succeeded. */
static bool count_earlier_frames(const struct job *job, const json_t *row, const json_t *tree,
                                 int64_t *count, struct fault *fault) {
    if (!job->request.continue_from) {
        return true;
    }
    *count = json_integer_value(json_object_get(tree, "frames")) - job->status.progress.frames_done;
    const char *state = json_text_of(json_object_get(row, "job"), "state");
    return (strcmp(state, job_state_names[JOB_SUCCEEDED]) == 0 &&
            !json_is_true(json_object_get(tree, "partial"))) ||
           FAIL(fault, FAULT_CONFLICT,
                "a job with continue_from has a trajectory only once it has succeeded");
}

static bool open_job(struct holder *holder, const char *id, const json_t *tree,
                     struct replay *replay, struct fault *fault) {
    struct service *service = holder->service;
    json_t *row =
        state_row(&service->state, "SELECT job, notes FROM jobs WHERE id = ?", id, "job", fault);
    holder->job = row ? job_from_row(row, fault) : NULL;
    bool ok = holder->job && open_source(holder, fault) &&
              count_earlier_frames(holder->job, row, tree, &replay->earlier_frames, fault);
    json_decref(row);
    if (ok) {
        struct run_setup setup =
            inputs_setup(&holder->inputs, service, &holder->job->request, NULL, NULL);
        replay->source = setup.source;
        replay->read = setup.read;
        read_options_take_files(&replay->read, &setup.files);
        replay->max_memory = setup.max_memory;
        replay->budget = &service->budget;
    }
    return ok;
}

static bool take_memory(struct holder *holder, uint64_t bytes, struct fault *fault) {
    if (!queue_take_memory(&holder->service->queue, bytes)) {
        return FAIL(fault, FAULT_QUEUE_FULL,
                    "reading the source again takes %s, and running jobs hold too much of "
                    "--max-memory; try again later",
                    describe_size((double)bytes).text);
    }
    holder->memory_held = bytes;
    return true;
}

/* If the source was overwritten meanwhile, the answer must not look complete. */
static bool holder_next(struct document *document, struct buffer *into, bool *ended,
                        struct fault *fault) {
    struct holder *holder = (struct holder *)document;
    return holder->trajectory->next(holder->trajectory, into, ended, fault) &&
           (!*ended || check_unchanged(holder, fault));
}

static void holder_close(struct document *document) {
    struct holder *holder = (struct holder *)document;
    if (holder->trajectory) {
        holder->trajectory->close(holder->trajectory);
    }
    queue_give_memory(&holder->service->queue, holder->memory_held);
    inputs_close(&holder->inputs);
    job_release(holder->job);
    free(holder);
}

static bool is_not_stopping(void *service) {
    return !((struct service *)service)->stopping;
}

struct document *replay_document(struct service *service, const char *id,
                                 const struct analysis *analysis, struct result result,
                                 enum trajectory_format format, struct frame_range frames,
                                 struct fault *fault) {
    struct holder *holder = calloc(1, sizeof *holder);
    if (!holder) {
        result_close(&result);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    holder->service = service;
    bool by_window = json_object_get(json_object_get(result.tree, "windows"), "per_atom") ||
                     json_object_get(result.tree, "per_atom_per_window");
    holder->table = json_object_get(result.tree, "per_atom_per_frame") ? "per_atom_per_frame"
                    : by_window                                        ? "per_atom_per_window"
                                                                       : "per_atom";
    struct replay replay = {analysis, format, frames};
    uint64_t memory = 0;
    struct planner planner = {
        .gate = &service->planning, .is_patient = is_not_stopping, .context = service};
    size_t atoms = (size_t)json_integer_value(json_object_get(result.tree, "atoms"));
    if (trajectory_check(analysis, &result, fault) &&
        open_job(holder, id, result.tree, &replay, fault) &&
        (planner_wait(&planner, atoms * FRAME_BYTES_PER_ATOM) ||
         FAIL(fault, FAULT_QUEUE_FULL, "the daemon is stopping"))) {
        holder->trajectory = trajectory_document(result, &replay, &memory, fault);
    } else {
        result_close(&result);
    }
    if (!holder->trajectory || !take_memory(holder, memory, fault)) {
        holder_close(&holder->document);
        planner_end(&planner);
        return NULL;
    }
    planner_end(&planner);
    holder->document = (struct document){holder->trajectory->media_type, holder_next, holder_close};
    return &holder->document;
}
