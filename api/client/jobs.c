/* The commands about jobs that exist. */
#include "api/client/commands.h"
#include "api/client/grid.h"
#include "api/client/output.h"
#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/results/json.h"
#include "api/text.h"

#include <stdlib.h>

typedef bool action(const struct client_options *options, struct link *link, struct task *task,
                    struct fault *fault);

static bool print_json(json_t *tree, struct fault *fault) {
    struct buffer line = {0};
    bool ok = json_append_line(&line, tree, fault);
    fwrite(line.data, 1, line.size, stdout);
    buffer_free(&line);
    return ok;
}

static enum outcome list_jobs(const struct client_options *options, struct link *link) {
    if (json_array_size(options->operands) > 0) {
        complain("jobs takes no id; 'trajctl status ID' shows one job");
        return OUTCOME_MISUSED;
    }
    struct fault fault;
    json_t *query = json_pack("{s:o}", "limit", json_text(options->limit));
    if (options->state) {
        json_object_set_new(query, "state", json_text(options->state));
    }
    json_t *page = link_call(link, (struct link_request){.query = query}, &fault, "/v1/jobs");
    json_t *rows = json_array(), *job;
    size_t j;
    json_array_foreach(json_object_get(page, "jobs"), j, job) {
        json_array_append_new(rows, row_of_job(job));
    }
    bool ok = page && (!options->json || print_json(page, &fault));
    if (!ok) {
        complain("%s", fault.detail);
    } else if (!options->json && json_array_size(rows) == 0) {
        puts("There are no such jobs.");
    } else if (!options->json) {
        grid_print(rows);
        fputs(json_is_null(json_object_get(page, "next")) ? "" : "--limit shows older jobs too.\n",
              stdout);
    }
    json_decref(rows);
    json_decref(page);
    json_decref(query);
    return ok ? OUTCOME_DONE : OUTCOME_FAILED;
}

/* A task for each id that was given, or NULL. */
static struct task *read_ids(const struct client_options *options) {
    size_t count = json_array_size(options->operands);
    if (count == 0) {
        complain("%s needs the id of a job; 'trajctl jobs' lists them", options->command);
        return NULL;
    }
    struct fault fault;
    struct task *tasks = calloc(count, sizeof *tasks);
    bool ok = tasks || FAIL_MEMORY(&fault);
    for (size_t t = 0; ok && t < count; t++) {
        ok = task_set_id(&tasks[t], text_in(options->operands, t), &fault);
    }
    if (!ok) {
        complain("%s", fault.detail);
        free(tasks);
    }
    return ok ? tasks : NULL;
}

static bool act_on_all(const struct client_options *options, struct link *link, struct task *tasks,
                       action *act) {
    bool ok = true;
    for (size_t t = 0; t < json_array_size(options->operands); t++) {
        struct fault fault;
        if (!act(options, link, &tasks[t], &fault)) {
            complain("%s: %s", tasks[t].id, fault.detail);
            ok = false;
        }
    }
    return ok;
}

static enum outcome run_action(const struct client_options *options, struct link *link,
                               action *act) {
    struct task *tasks = read_ids(options);
    if (!tasks) {
        return OUTCOME_MISUSED;
    }
    bool ok = act_on_all(options, link, tasks, act);
    tasks_free(tasks, json_array_size(options->operands));
    return ok ? OUTCOME_DONE : OUTCOME_FAILED;
}

static bool look(const struct client_options *options, struct link *link, struct task *task,
                 struct fault *fault) {
    return task_look(task, link, fault) && (!options->wait || task_await(task, link, fault));
}

static bool tell_status(const struct client_options *options, struct link *link, struct task *task,
                        struct fault *fault) {
    if (!look(options, link, task, fault)) {
        return false;
    }
    if (options->json) {
        return print_json(task->job, fault);
    }
    show_job(task->job);
    fputs(json_array_size(options->operands) > 1 ? "\n" : "", stdout);
    return true;
}

static bool steer(const struct client_options *options, struct link *link, struct task *task,
                  struct fault *fault) {
    if (!task_steer(task, link, options->command, fault)) {
        return false;
    }
    if (options->json) {
        return print_json(task->job, fault);
    }
    printf("%s ", task->id);
    print_plain(stdout, string_in(task->job, "state"));
    putchar('\n');
    return true;
}

static bool remove_job(const struct client_options *options, struct link *link, struct task *task,
                       struct fault *fault) {
    (void)options;
    json_t *answer =
        link_call(link, (struct link_request){"DELETE"}, fault, "/v1/jobs/%s", task->id);
    json_decref(answer);
    return answer && printf("%s deleted\n", task->id) > 0;
}

static bool fetch(const struct client_options *options, struct link *link, struct task *task,
                  struct fault *fault) {
    bool ok = look(options, link, task, fault) && task_fetch_summary(task, link, fault);
    task->source = task->job ? job_title(task->job) : task->id;
    return ok;
}

static enum outcome run_result(const struct client_options *options, struct link *link) {
    size_t count = json_array_size(options->operands);
    struct task *tasks = read_ids(options);
    if (!tasks) {
        return OUTCOME_MISUSED;
    }
    struct fault fault;
    enum outcome outcome = act_on_all(options, link, tasks, fetch) ? OUTCOME_DONE : OUTCOME_FAILED;
    interrupts_catch();
    if (!outputs_check(options, tasks, count, &fault)) {
        complain("%s", fault.detail);
        outcome = OUTCOME_MISUSED;
    } else if (!outputs_deliver(options, link, tasks, count)) {
        outcome = OUTCOME_FAILED;
    }
    tasks_free(tasks, count);
    return outcome;
}

static enum outcome run_status(const struct client_options *options, struct link *link) {
    return run_action(options, link, tell_status);
}

static enum outcome run_steering(const struct client_options *options, struct link *link) {
    return run_action(options, link, steer);
}

static enum outcome run_delete(const struct client_options *options, struct link *link) {
    return run_action(options, link, remove_job);
}

const struct subcommand job_commands[] = {
    {"jobs", "", "Lists the newest jobs.", list_jobs},
    {"status", "ID...", "Shows a job's state and progress.", run_status},
    {"result", "ID...", "Prints or saves a job's result, whole or so far.", run_result},
    {"cancel", "ID...", "Stops a job, and keeps what it has done.", run_steering},
    {"resume", "ID...", "Goes on with a cancelled or failed job.", run_steering},
    {"delete", "ID...", "Removes a job and its result.", run_delete},
    {0}};
