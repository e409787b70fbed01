#include "api/client/output.h"

#include "api/client/grid.h"
#include "api/client/local.h"
#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/results/chart.h"
#include "api/sources/files.h"
#include "api/text.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char EACH[] = "{}";

struct output_target {
    const char *name;
    const struct export_form *form; /* NULL if the name tells none */
    bool is_printed, is_for_each;
};

struct delivery {
    const struct client_options *options;
    struct link *link;
    const struct task *tasks;
    size_t count;
};

struct path {
    char text[PATH_MAX];
};

static size_t output_count(const struct client_options *options) {
    return json_array_size(options->outputs) + options->json;
}

static struct output_target output_at(const struct client_options *options, size_t place) {
    const char *name = text_in(options->outputs, place);
    struct output_target output = {name ? name : "json"};
    output.form = export_form_of(output.name);
    output.is_printed = !strchr(output.name, '.');
    output.is_for_each = strstr(output.name, EACH);
    return output;
}

static const char *choice_of(const struct client_options *options, const struct export_form *form) {
    return export_choice(form, &options->choices);
}

static bool has_choice(const struct client_options *options, const char *choice) {
    for (size_t o = 0; o < output_count(options); o++) {
        const struct export_form *form = output_at(options, o).form;
        if (form && form->choice && strcmp(form->choice, choice) == 0) {
            return true;
        }
    }
    return false;
}

bool outputs_want_trajectory(const struct client_options *options) {
    return has_choice(options, "frames");
}

/* The length of the folders that all sources share. */
static size_t shared_folders(const struct delivery *delivery) {
    const char *first = delivery->tasks[0].source;
    size_t shared = strlen(first);
    for (size_t t = 1; t < delivery->count; t++) {
        while (strncmp(first, delivery->tasks[t].source, shared) != 0) {
            shared--;
        }
    }
    const char *slash = memrchr(first, '/', shared);
    return slash ? (size_t)(slash + 1 - first) : 0;
}

/* The source "runs/300K/dump.xyz" beside "runs/400K/dump.xyz" has the name "300K_dump". */
static struct path path_for(const struct delivery *delivery, struct output_target output,
                            size_t task) {
    struct path path, stem;
    const char *each = strstr(output.name, EACH);
    if (!each) {
        snprintf(path.text, sizeof path.text, "%s", output.name);
        return path;
    }
    snprintf(stem.text, sizeof stem.text, "%s",
             delivery->tasks[task].source + shared_folders(delivery));
    char *dot = strrchr(stem.text, '.');
    if (dot && dot > stem.text && is_letter(dot[1]) && !strchr(dot, '/')) {
        *dot = '\0';
    }
    respell(stem.text, '/', '_');
    snprintf(path.text, sizeof path.text, "%.*s%s%s", (int)(each - output.name), output.name,
             stem.text, each + strlen(EACH));
    return path;
}

/* `name` is a file, a set of files, or - for standard input. */
static bool is_read_as(const char *name, const struct stat *target) {
    struct stat status;
    if ((strcmp(name, "-") == 0 ? fstat(STDIN_FILENO, &status) : stat(name, &status)) == 0) {
        return status.st_dev == target->st_dev && status.st_ino == target->st_ino;
    }
    struct fault unused;
    struct roots roots;
    struct files files = {0};
    bool is_read = roots_open_own(&roots, &unused) &&
                   files_find(&files, &roots, name, "", &unused) && files_include(&files, target);
    files_close(&files);
    roots_close(&roots);
    return is_read;
}

static bool is_input(const struct delivery *delivery, const struct stat *target) {
    bool is_read = false;
    for (size_t t = 0; t < delivery->count; t++) {
        is_read |= is_read_as(delivery->tasks[t].source, target);
    }
    const char *name;
    json_t *value;
    json_object_foreach(delivery->options->parameters, name, value) {
        is_read |= request_find(delivery->options->analysis, name)->names_file &&
                   is_read_as(json_string_value(value), target);
    }
    return is_read;
}

static bool check_path(const struct delivery *delivery, struct path path, struct fault *fault) {
    struct stat target;
    struct path folder = path;
    if (access(dirname(folder.text), W_OK) != 0) {
        return FAIL(fault, FAULT_INVALID_PARAMETER, "cannot write %.400s: %s", path.text,
                    strerror(errno));
    }
    return stat(path.text, &target) != 0 || !is_input(delivery, &target) ||
           FAIL(fault, FAULT_INVALID_PARAMETER, "-o would replace the source %.400s", path.text);
}

static bool check_output(const struct delivery *delivery, struct output_target output,
                         json_t *taken, struct fault *fault) {
    if (!output.form) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "-o %.200s must end in .json, .csv, .svg, .lammpstrj or .extxyz", output.name);
    }
    bool joins = output.form->kind == EXPORT_SVG ? delivery->count <= MAX_SERIES
                                                 : !export_reads_source(output.form) &&
                                                       !choice_of(delivery->options, output.form);
    if (delivery->count > 1 && !output.is_for_each && !joins) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "several jobs need a file each: put {} in the name, as in -o '{}-result.%s'",
                    output.form->ending);
    }
    for (size_t t = 0; t < (output.is_for_each ? delivery->count : 1); t++) {
        struct path path =
            output.is_printed ? (struct path){"standard output"} : path_for(delivery, output, t);
        if (json_object_get(taken, path.text)) {
            return FAIL(fault, FAULT_INVALID_PARAMETER, "two results would go to %.400s",
                        path.text);
        }
        json_object_set_new_nocheck(taken, path.text, json_true());
        if (!output.is_printed && !check_path(delivery, path, fault)) {
            return false;
        }
    }
    return true;
}

bool outputs_check(const struct client_options *options, const struct task *tasks, size_t count,
                   struct fault *fault) {
    struct delivery delivery = {options, NULL, tasks, count};
    json_t *taken = json_object();
    bool ok = true;
    for (size_t o = 0; ok && o < output_count(options); o++) {
        ok = check_output(&delivery, output_at(options, o), taken, fault);
    }
    json_decref(taken);
    for (const struct export_form *form = export_forms; ok && form->ending; form++) {
        ok = !choice_of(options, form) || has_choice(options, form->choice) ||
             FAIL(fault, FAULT_INVALID_PARAMETER, "--%s goes with -o FILE.%s", form->choice,
                  form->ending);
    }
    return ok;
}

/* A job with no result keeps its row, so that the rows match the sources. */
static json_t *rows_of(const struct delivery *delivery) {
    json_t *rows = json_array();
    for (size_t t = 0; t < delivery->count; t++) {
        const struct task *task = &delivery->tasks[t];
        json_array_append_new(rows, row_of_result(task->source, task->summary));
    }
    return rows;
}

/* All but the first of the tasks are drawn beside it. */
static bool download(const struct delivery *delivery, const struct export_form *form,
                     const struct task *const *tasks, size_t count, FILE *file,
                     struct fault *fault) {
    char with[MAX_SERIES * sizeof tasks[0]->id] = "";
    for (size_t t = 1, used = 0; t < count; t++) {
        used += (size_t)snprintf(with + used, sizeof with - used, "%s%s", used ? "," : "",
                                 tasks[t]->id);
    }
    const char *choice = choice_of(delivery->options, form);
    json_t *query = json_pack("{s:s*}", "with", *with ? with : NULL);
    if (choice) {
        json_object_set_new(query, form->choice, json_text(choice));
    }
    struct link_request call = {.query = query,
                                .download = file,
                                .subject = isatty(fileno(file)) ? NULL : tasks[0]->source};
    bool ok = link_call(delivery->link, call, fault, "/v1/jobs/%s/%s", tasks[0]->id, form->route);
    progress_clear();
    json_decref(query);
    return ok;
}

/* Writes those of the tasks from `first` to before `end` that have a result. There is at least one,
 * and only a drawing has more. */
static bool write_tasks(const struct delivery *delivery, const struct export_form *form,
                        size_t first, size_t end, FILE *file, struct fault *fault) {
    const struct task *tasks[MAX_SERIES] = {&delivery->tasks[first]};
    size_t count = 0;
    for (size_t t = first; t < end; t++) {
        if (delivery->tasks[t].summary) {
            tasks[count++] = &delivery->tasks[t];
        }
    }
    struct export_order order = {form, delivery->options->choices};
    return tasks[0]->local ? local_export(tasks, count, order, file, fault)
                           : download(delivery, form, tasks, count, file, fault);
}

/* One drawing, one table, or a JSON list with null for a job that has no result. */
static bool write_joined(const struct delivery *delivery, const struct export_form *form,
                         FILE *file, struct fault *fault) {
    if (form->kind == EXPORT_SVG) {
        return write_tasks(delivery, form, 0, delivery->count, file, fault);
    }
    bool ok = true;
    if (form->kind == EXPORT_CSV) {
        json_t *rows = rows_of(delivery);
        ok = grid_write_csv(rows, file, fault);
        json_decref(rows);
        return ok;
    }
    for (size_t t = 0; ok && t < delivery->count; t++) {
        fprintf(file, "%s\n%s", t ? "," : "[", delivery->tasks[t].summary ? "" : "null\n");
        ok = !delivery->tasks[t].summary || write_tasks(delivery, form, t, t + 1, file, fault);
    }
    fputs(ok ? "]\n" : "", file);
    return ok;
}

static bool write_output(const struct delivery *delivery, struct output_target output, size_t task,
                         FILE *file, struct fault *fault) {
    return delivery->count > 1 && !output.is_for_each
               ? write_joined(delivery, output.form, file, fault)
               : write_tasks(delivery, output.form, task, task + 1, file, fault);
}

/* A plain file appears only once it is whole. A link or a pipe is written through. */
static bool save_output(const struct delivery *delivery, struct output_target output, size_t task,
                        const char *path, struct fault *fault) {
    struct stat status;
    bool direct = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    char draft[PATH_MAX + 32];
    snprintf(draft, sizeof draft, "%s.%d.part", path, getpid());
    FILE *file = direct ? fopen(path, "we") : fopen(draft, "wxe");
    if (!file) {
        return FAIL_ERRNO(fault, "create the file");
    }
    bool ok = write_output(delivery, output, task, file, fault);
    bool closed = fclose(file) == 0;
    ok = ok &&
         ((closed && (direct || rename(draft, path) == 0)) || FAIL_ERRNO(fault, "write the file"));
    if (!ok && !direct) {
        unlink(draft);
    }
    return ok;
}

static bool deliver_output(const struct delivery *delivery, struct output_target output) {
    bool ok = true;
    for (size_t t = 0; t < (output.is_for_each ? delivery->count : 1) && !interrupted(); t++) {
        if (output.is_for_each && !delivery->tasks[t].summary) {
            continue;
        }
        struct path path = path_for(delivery, output, t);
        struct fault fault;
        if (!(output.is_printed ? write_output(delivery, output, t, stdout, &fault)
                                : save_output(delivery, output, t, path.text, &fault))) {
            complain("%s: %s", path.text, fault.detail);
            ok = false;
        }
    }
    return ok;
}

bool outputs_deliver(const struct client_options *options, struct link *link,
                     const struct task *tasks, size_t count) {
    struct delivery delivery = {options, link, tasks, count};
    bool ok = false, screen_is_free = true;
    for (size_t t = 0; t < count; t++) {
        ok |= tasks[t].summary != NULL;
    }
    if (!ok) {
        return false;
    }
    for (size_t o = 0; o < output_count(options); o++) {
        screen_is_free &= !output_at(options, o).is_printed;
    }
    if (screen_is_free && count == 1) {
        show_result(tasks->source, tasks->summary);
    } else if (screen_is_free) {
        json_t *rows = rows_of(&delivery);
        grid_print(rows);
        json_decref(rows);
    }
    for (size_t t = 0; t < count; t++) {
        show_warnings(tasks[t].source, tasks[t].summary);
    }
    for (size_t o = 0; o < output_count(options); o++) {
        ok &= deliver_output(&delivery, output_at(options, o));
    }
    return ok;
}
