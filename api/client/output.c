#include "api/client/output.h"

#include "api/client/grid.h"
#include "api/client/show.h"
#include "api/client/terminal.h"
#include "api/results/chart.h"
#include "api/text.h"
#include "core/base/common.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

static const char EACH[] = "{}";

struct file_kind {
    const char *extension, *route;
    const char *choice; /* the option, and the parameter, that chooses among its forms */
    size_t offset;      /* of that option */
};

static const struct file_kind kinds[] = {
    {"json", "result"},
    {"csv", "result.csv", "table", offsetof(struct client_options, table)},
    {"svg", "result.svg", "plot", offsetof(struct client_options, plot)},
    {"lammpstrj", "result.lammpstrj", "frames", offsetof(struct client_options, frames)},
    {"extxyz", "result.extxyz", "frames", offsetof(struct client_options, frames)},
    {"xyz", "result.extxyz", "frames", offsetof(struct client_options, frames)}};

struct output_target {
    const char *name;
    const struct file_kind *kind; /* NULL if the name tells none */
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
    const char *dot = strrchr(output.name, '.');
    for (const struct file_kind *kind = kinds; kind < kinds + COUNT_OF(kinds); kind++) {
        if (strcasecmp(dot ? dot + 1 : output.name, kind->extension) == 0) {
            output.kind = kind;
        }
    }
    output.is_printed = !dot;
    output.is_for_each = strstr(output.name, EACH);
    return output;
}

static const char *choice_of(const struct client_options *options, const struct file_kind *kind) {
    return kind->choice ? *(const char *const *)((const char *)options + kind->offset) : NULL;
}

static bool is_drawing(const struct file_kind *kind) {
    return strcmp(kind->extension, "svg") == 0;
}

static bool has_choice(const struct client_options *options, const char *choice) {
    for (size_t o = 0; o < output_count(options); o++) {
        const struct file_kind *kind = output_at(options, o).kind;
        if (kind && kind->choice && strcmp(kind->choice, choice) == 0) {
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

static bool check_path(const struct delivery *delivery, struct path path, struct fault *fault) {
    struct stat target, source;
    struct path folder = path;
    if (access(dirname(folder.text), W_OK) != 0) {
        return FAIL(fault, FAULT_INVALID_PARAMETER, "cannot write %.400s: %s", path.text,
                    strerror(errno));
    }
    for (size_t t = 0; t < delivery->count && stat(path.text, &target) == 0; t++) {
        const char *name = delivery->tasks[t].source;
        if ((strcmp(name, "-") == 0 ? fstat(STDIN_FILENO, &source) : stat(name, &source)) == 0 &&
            source.st_dev == target.st_dev && source.st_ino == target.st_ino) {
            return FAIL(fault, FAULT_INVALID_PARAMETER, "-o would replace the source %.400s",
                        path.text);
        }
    }
    return true;
}

static bool check_output(const struct delivery *delivery, struct output_target output,
                         json_t *taken, struct fault *fault) {
    if (!output.kind) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "-o %.200s must end in .json, .csv, .svg, .lammpstrj or .extxyz", output.name);
    }
    bool joins = is_drawing(output.kind)
                     ? delivery->count <= MAX_SERIES
                     : span_is_among(span_of(output.kind->extension), "json csv") &&
                           !choice_of(delivery->options, output.kind);
    if (delivery->count > 1 && !output.is_for_each && !joins) {
        return FAIL(fault, FAULT_INVALID_PARAMETER,
                    "several jobs need a file each: put {} in the name, as in -o '{}-result.%s'",
                    output.kind->extension);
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
    for (const struct file_kind *kind = kinds; ok && kind < kinds + COUNT_OF(kinds); kind++) {
        ok = !choice_of(options, kind) || has_choice(options, kind->choice) ||
             FAIL(fault, FAULT_INVALID_PARAMETER, "--%s goes with -o FILE.%s", kind->choice,
                  kind->extension);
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

static bool download(const struct delivery *delivery, const struct file_kind *kind, size_t t,
                     const char *with, FILE *file, struct fault *fault) {
    const struct task *task = &delivery->tasks[t];
    const char *choice = choice_of(delivery->options, kind);
    json_t *query = json_pack("{s:s*}", "with", with);
    if (choice) {
        json_object_set_new(query, kind->choice, json_text(choice));
    }
    struct link_request call = {
        .query = query, .download = file, .subject = isatty(fileno(file)) ? NULL : task->source};
    bool ok = link_call(delivery->link, call, fault, "/v1/jobs/%s/%s", task->id, kind->route);
    progress_clear();
    json_decref(query);
    return ok;
}

/* The jobs that have a result, of which there is at least one, share one drawing. */
static bool write_overlay(const struct delivery *delivery, const struct file_kind *kind, FILE *file,
                          struct fault *fault) {
    size_t first = 0;
    while (!delivery->tasks[first].summary) {
        first++;
    }
    char with[MAX_SERIES * sizeof delivery->tasks->id] = "";
    for (size_t t = first + 1; t < delivery->count; t++) {
        size_t used = strlen(with);
        if (delivery->tasks[t].summary) {
            snprintf(with + used, sizeof with - used, "%s%s", used ? "," : "",
                     delivery->tasks[t].id);
        }
    }
    return download(delivery, kind, first, *with ? with : NULL, file, fault);
}

/* One drawing, one table, or a JSON list with null for a job that has no result. */
static bool write_joined(const struct delivery *delivery, const struct file_kind *kind, FILE *file,
                         struct fault *fault) {
    if (is_drawing(kind)) {
        return write_overlay(delivery, kind, file, fault);
    }
    bool ok = true;
    if (strcmp(kind->extension, "csv") == 0) {
        json_t *rows = rows_of(delivery);
        ok = grid_write_csv(rows, file, fault);
        json_decref(rows);
        return ok;
    }
    for (size_t t = 0; ok && t < delivery->count; t++) {
        fprintf(file, "%s\n%s", t ? "," : "[", delivery->tasks[t].summary ? "" : "null\n");
        ok = !delivery->tasks[t].summary || download(delivery, kind, t, NULL, file, fault);
    }
    fputs(ok ? "]\n" : "", file);
    return ok;
}

static bool write_output(const struct delivery *delivery, struct output_target output, size_t task,
                         FILE *file, struct fault *fault) {
    return delivery->count > 1 && !output.is_for_each
               ? write_joined(delivery, output.kind, file, fault)
               : download(delivery, output.kind, task, NULL, file, fault);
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
