#include "server/cluster/outputs.h"

#include "api/problem.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct output_file {
    const char *name;
    const struct export_form *form;
    FILE *stream;
    bool is_written;
};

static const struct export_form *form_of(const char *name) {
    const struct export_form *form = strchr(name, '.') ? export_form_of(name) : NULL;
    return form ? form : export_forms;
}

static bool has_kind(const struct output_options *options, enum export_kind kind) {
    for (size_t n = 0; n < options->names.count; n++) {
        if (form_of(options->names.items[n])->kind == kind) {
            return true;
        }
    }
    return false;
}

bool outputs_check(const struct output_options *options, struct fault *fault) {
    const struct export_choices *choices = &options->choices;
    return (!choices->table || has_kind(options, EXPORT_CSV) ||
            FAIL_INVALID(fault, NULL, "--table goes with --output FILE.csv")) &&
           (!choices->plot || has_kind(options, EXPORT_SVG) ||
            FAIL_INVALID(fault, NULL, "--plot goes with --output FILE.svg")) &&
           (!choices->frames || has_kind(options, EXPORT_LAMMPSTRJ) ||
            has_kind(options, EXPORT_EXTXYZ) ||
            FAIL_INVALID(fault, NULL, "--frames goes with --output FILE.lammpstrj or .extxyz")) &&
           export_check_frames(choices->frames, fault);
}

static bool open_file(struct output_file *file, const char *name, struct fault *fault) {
    *file = (struct output_file){name, form_of(name), fopen(name, "we")};
    return file->stream ||
           FAIL_INVALID(fault, NULL, "cannot write --output %.300s: %s", name, strerror(errno));
}

bool outputs_open(struct outputs *outputs, const struct output_options *options,
                  struct fault *fault) {
    struct text_list names = options->names;
    *outputs = (struct outputs){options, 0, calloc(names.count + 1, sizeof *outputs->files)};
    bool ok = outputs->files || FAIL_MEMORY(fault);
    if (ok && names.count == 0) {
        outputs->files[outputs->count++] = (struct output_file){"the output", export_forms, stdout};
    }
    for (size_t n = 0; ok && n < names.count; n++) {
        ok = open_file(&outputs->files[n], names.items[n], fault);
        outputs->count += ok;
    }
    return ok;
}

static bool write_file(struct output_file *file, struct export_order order, struct fault *fault) {
    order.form = file->form;
    /* A network file system may report a full disk no earlier than the sync. */
    file->is_written = export_write(&order, file->stream, fault) &&
                       (fsync(fileno(file->stream)) == 0 || errno == EINVAL || errno == EROFS ||
                        FAIL_ERRNO(fault, "write the result"));
    return file->is_written;
}

static void save_json_beside(struct export_order order, const char *name) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.json", name);
    struct output_file file;
    struct fault fault;
    if (open_file(&file, path, &fault)) {
        if (write_file(&file, order, &fault)) {
            fprintf(stderr, "trajd-mpi: the result is saved in %s instead\n", path);
        }
        fclose(file.stream);
    }
}

bool outputs_write(struct outputs *outputs, const struct opened_order *opened,
                   const struct result *result, uint64_t max_memory, struct fault *fault) {
    struct run_setup setup = order_setup(opened);
    setup.max_memory = max_memory;
    struct export_order order = {NULL, outputs->options->choices, result, 1, &setup};
    const struct output_file *failed = NULL;
    for (struct output_file *file = outputs->files; file < outputs->files + outputs->count;
         file++) {
        struct fault cause;
        if (!write_file(file, order, &cause) && !failed) {
            failed = file;
            fault_set(fault, cause.code, NULL, 0, "%.100s: %.380s", file->name, cause.detail);
        }
    }
    if (failed && failed->form->kind != EXPORT_JSON && !has_kind(outputs->options, EXPORT_JSON)) {
        save_json_beside(order, failed->name);
    }
    return !failed;
}

static void mark_failure(struct output_file *file, const struct fault *problem) {
    struct stat status;
    bool is_json = file->form->kind == EXPORT_JSON;
    if (is_json && !ferror(file->stream)) {
        struct result result = {problem_from_fault(problem), -1, -1};
        write_file(file, (struct export_order){.results = &result, .count = 1}, &(struct fault){0});
        result_close(&result);
    } else if (!is_json && lstat(file->name, &status) == 0 && S_ISREG(status.st_mode)) {
        unlink(file->name);
    }
}

void outputs_close(struct outputs *outputs, const struct fault *problem) {
    for (size_t f = 0; f < outputs->count; f++) {
        struct output_file *file = &outputs->files[f];
        if (problem && !file->is_written) {
            mark_failure(file, problem);
        }
        if (file->stream != stdout) {
            fclose(file->stream);
        }
    }
    free(outputs->files);
}
