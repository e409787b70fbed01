#include "server/cluster/outputs.h"

#include "api/problem.h"
#include "api/results/csv.h"
#include "api/results/json.h"
#include "api/results/svg.h"
#include "api/results/trajectory.h"
#include "core/base/common.h"
#include "core/parameters/reading.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum output_form { AS_JSON, AS_CSV, AS_SVG, AS_LAMMPSTRJ, AS_EXTXYZ };

struct output_file {
    const char *name;
    enum output_form form;
    FILE *stream;
    bool is_written;
};

static enum output_form form_of(const char *name) {
    static const struct {
        const char *ending;
        enum output_form form;
    } endings[] = {{".csv", AS_CSV},
                   {".svg", AS_SVG},
                   {".lammpstrj", AS_LAMMPSTRJ},
                   {".extxyz", AS_EXTXYZ},
                   {".xyz", AS_EXTXYZ}};
    const char *dot = strrchr(name, '.');
    for (size_t e = 0; dot && e < COUNT_OF(endings); e++) {
        if (strcasecmp(dot, endings[e].ending) == 0) {
            return endings[e].form;
        }
    }
    return AS_JSON;
}

static bool has_form(const struct output_options *options, enum output_form form) {
    for (size_t n = 0; n < options->names.count; n++) {
        if (form_of(options->names.items[n]) == form) {
            return true;
        }
    }
    return false;
}

static enum frame_choice frames_named(const char *name) {
    for (size_t n = 0; name && frame_choice_names[n]; n++) {
        if (strcmp(name, frame_choice_names[n]) == 0) {
            return (enum frame_choice)n;
        }
    }
    return FRAMES_DEFAULT;
}

bool outputs_check(const struct output_options *options, struct fault *fault) {
    return (!options->table || has_form(options, AS_CSV) ||
            FAIL_INVALID(fault, NULL, "--table goes with --output FILE.csv")) &&
           (!options->plot || has_form(options, AS_SVG) ||
            FAIL_INVALID(fault, NULL, "--plot goes with --output FILE.svg")) &&
           (!options->frames || has_form(options, AS_LAMMPSTRJ) || has_form(options, AS_EXTXYZ) ||
            FAIL_INVALID(fault, NULL, "--frames goes with --output FILE.lammpstrj or .extxyz")) &&
           (!options->frames || frames_named(options->frames) != FRAMES_DEFAULT ||
            FAIL_INVALID(fault, NULL, "--frames must be all, first or last, not '%.40s'",
                         options->frames));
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
        outputs->files[outputs->count++] = (struct output_file){"the output", AS_JSON, stdout};
    }
    for (size_t n = 0; ok && n < names.count; n++) {
        ok = open_file(&outputs->files[n], names.items[n], fault);
        outputs->count += ok;
    }
    return ok;
}

/* It takes over the document, which is NULL if it could not be made. */
static bool write_document(struct output_file *file, struct document *document,
                           struct fault *fault) {
    struct buffer piece = {0};
    bool ok = document;
    for (bool ended = false; ok && !ended; piece.size = 0) {
        ok = document->next(document, &piece, &ended, fault) &&
             ((fwrite(piece.data, 1, piece.size, file->stream) == piece.size &&
               fflush(file->stream) == 0) ||
              FAIL_ERRNO(fault, "write the result"));
    }
    if (document) {
        document->close(document);
    }
    buffer_free(&piece);
    /* A network file system may report a full disk no earlier than this. */
    file->is_written = ok && (fsync(fileno(file->stream)) == 0 || errno == EINVAL ||
                              errno == EROFS || FAIL_ERRNO(fault, "write the result"));
    return file->is_written;
}

struct writing {
    const struct output_options *options;
    const struct opened_order *opened;
    const struct result *result;
    uint64_t max_memory;
    struct budget budget; /* It is for reading the source again. */
};

/* It takes over the result. */
static struct document *open_trajectory(struct writing *writing, enum trajectory_format format,
                                        struct result result, struct fault *fault) {
    const struct analysis *analysis = writing->opened->request.analysis;
    if (!trajectory_check(analysis, &result, fault)) {
        result_close(&result);
        return NULL;
    }
    struct run_setup setup = order_setup(writing->opened);
    struct replay replay = {.analysis = analysis,
                            .format = format,
                            .frames = {frames_named(writing->options->frames), {-1, -1, -1}},
                            .source = setup.source,
                            .read = setup.read,
                            .budget = &writing->budget,
                            .max_memory = writing->max_memory};
    read_options_take_files(&replay.read, &setup.files);
    uint64_t memory;
    return trajectory_document(result, &replay, &memory, fault);
}

static struct document *open_document(struct writing *writing, enum output_form form,
                                      struct fault *fault) {
    const struct analysis *analysis = writing->opened->request.analysis;
    struct result result;
    if (!result_copy(&result, writing->result, fault)) {
        return NULL;
    }
    switch (form) {
    case AS_JSON:
        return json_document(result, fault);
    case AS_CSV:
        return csv_document(analysis, result, writing->options->table, fault);
    case AS_SVG:
        return svg_document(analysis, &result, 1, writing->options->plot, fault);
    default:
        return open_trajectory(
            writing, form == AS_EXTXYZ ? TRAJECTORY_EXTXYZ : TRAJECTORY_LAMMPSTRJ, result, fault);
    }
}

static void save_json_beside(struct writing *writing, const char *name) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s.json", name);
    struct output_file file;
    struct fault fault;
    if (open_file(&file, path, &fault)) {
        if (write_document(&file, open_document(writing, AS_JSON, &fault), &fault)) {
            fprintf(stderr, "trajd-mpi: the result is saved in %s instead\n", path);
        }
        fclose(file.stream);
    }
}

bool outputs_write(struct outputs *outputs, const struct opened_order *opened,
                   const struct result *result, uint64_t max_memory, struct fault *fault) {
    struct writing writing = {outputs->options, opened, result, max_memory};
    budget_init(&writing.budget, 1);
    const struct output_file *failed = NULL;
    for (struct output_file *file = outputs->files; file < outputs->files + outputs->count;
         file++) {
        struct fault cause;
        if (!write_document(file, open_document(&writing, file->form, &cause), &cause) && !failed) {
            failed = file;
            fault_set(fault, cause.code, NULL, 0, "%.100s: %.380s", file->name, cause.detail);
        }
    }
    if (failed && failed->form != AS_JSON && !has_form(outputs->options, AS_JSON)) {
        save_json_beside(&writing, failed->name);
    }
    budget_destroy(&writing.budget);
    return !failed;
}

static void mark_failure(struct output_file *file, const struct fault *problem) {
    struct stat status;
    struct fault unused;
    if (file->form == AS_JSON && !ferror(file->stream)) {
        struct result result = {problem_from_fault(problem), -1, -1};
        write_document(file, json_document(result, &unused), &unused);
    } else if (file->form != AS_JSON && lstat(file->name, &status) == 0 &&
               S_ISREG(status.st_mode)) {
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
