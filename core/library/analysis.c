/* The public handle, which hands the frames that a program adds to the driver. */
#include "core/library/analysis.h"

#include "core/base/thread_limit.h"
#include "core/driver/run.h"
#include "core/library/one_file.h"
#include "core/library/result.h"
#include "core/parameters/reading.h"
#include "core/trajectory/survivors.h"

#include <fenv.h>
#include <math.h>
#include <stdlib.h>

struct trajd_analysis {
    struct library_options options;
    struct fault fault;
    bool broken; /* `fault` is the answer to every call */

    /* From the first frame on. */
    bool prepared;
    struct budget budget;
    struct team team;
    struct warnings warnings;
    struct one_file files[MAX_PARAMETER_FILES];
    struct reader_context reading;
    struct analysis_context context;
    struct driver *driver; /* It is NULL until there is a frame. */
    int64_t frames;

    /* For frames from memory. */
    struct decoder decoder;
    struct frame frame;
};

/* Work for the team's leader. */
typedef bool work(trajd_analysis *analysis, void *argument);

struct team_call {
    trajd_analysis *analysis;
    work *work;
    void *argument;
    bool ok;
};

static void lead(void *context) {
    struct team_call *call = context;
    call->ok = call->work(call->analysis, call->argument);
}

static work add_from_memory;

static bool is_brief(work *task, const struct memory_frame *memory) {
    enum { SMALL_FRAME_ATOMS = 500 };
    const trajd_frame *frame = task == add_from_memory ? memory->given : NULL;
    return frame && frame->size >= sizeof *frame && frame->atoms < SMALL_FRAME_ATOMS;
}

/* Simulation codes often trap on NaN or round in their own way; the core expects neither. */
static bool call_with_team(trajd_analysis *analysis, work *task, void *argument) {
    struct team_call call = {analysis, task, argument};
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    (is_brief(task, argument) ? team_run_briefly : team_run)(&analysis->team, lead, &call);
    fesetenv(&callers);
    return call.ok;
}

static int failure_of(trajd_analysis *analysis) {
    static const int codes[FAULT_CODES] = {[FAULT_INVALID_PARAMETER] = TRAJD_INVALID_PARAMETER,
                                           [FAULT_NOT_FOUND] = TRAJD_NOT_FOUND,
                                           [FAULT_TOO_LARGE] = TRAJD_TOO_LARGE,
                                           [FAULT_NO_SPACE] = TRAJD_NO_SPACE,
                                           [FAULT_UNKNOWN_FORMAT] = TRAJD_UNKNOWN_FORMAT,
                                           [FAULT_MALFORMED_TRAJECTORY] =
                                               TRAJD_MALFORMED_TRAJECTORY,
                                           [FAULT_ATOMS_CHANGED] = TRAJD_ATOMS_CHANGED,
                                           [FAULT_TOO_FEW_FRAMES] = TRAJD_TOO_FEW_FRAMES,
                                           [FAULT_TOO_FEW_ATOMS] = TRAJD_TOO_FEW_ATOMS,
                                           [FAULT_IMPOSSIBLE_REQUEST] = TRAJD_IMPOSSIBLE_REQUEST};
    if (!analysis) {
        return TRAJD_TOO_LARGE;
    }
    fault_name_limit(&analysis->fault, "max_memory", "max_output");
    return codes[analysis->fault.code] ? codes[analysis->fault.code] : TRAJD_SYSTEM_ERROR;
}

static bool is_sound(const trajd_analysis *analysis) {
    return analysis && !analysis->broken;
}

/* Ends a call whose failure lasts. */
static int conclude(trajd_analysis *analysis, bool ok) {
    if (analysis) {
        analysis->broken = !ok;
    }
    return ok ? TRAJD_OK : failure_of(analysis);
}

const char *trajd_version(void) {
    return TRAJD_VERSION;
}

const char *trajd_message(const trajd_analysis *analysis) {
    return analysis ? analysis->fault.detail : "the machine ran out of memory";
}

trajd_analysis *trajd_new(const char *name) {
    trajd_analysis *analysis = calloc(1, sizeof *analysis);
    if (analysis) {
        conclude(analysis, options_init(&analysis->options, name ? name : "", &analysis->fault));
    }
    return analysis;
}

void trajd_free(trajd_analysis *analysis) {
    if (!analysis) {
        return;
    }
    driver_free(analysis->driver);
    if (analysis->prepared) {
        frame_free(&analysis->frame);
        decoder_close(&analysis->decoder);
        type_table_free(analysis->context.types);
        warnings_destroy(&analysis->warnings);
        budget_destroy(&analysis->budget);
    }
    options_free(&analysis->options);
    free(analysis);
}

static int set(trajd_analysis *analysis, const char *option, const char *text,
               const double *numbers, size_t count) {
    option = option ? option : "";
    /* The caller's traps and rounding mode must not apply to parsing. */
    fenv_t callers;
    fegetenv(&callers);
    fesetenv(FE_DFL_ENV);
    bool ok = is_sound(analysis) &&
              (!analysis->prepared || FAIL_INVALID(&analysis->fault, option,
                                                   "set %.80s before the first frame", option)) &&
              options_set(&analysis->options, option, text, numbers, count, &analysis->fault);
    fesetenv(&callers);
    return conclude(analysis, ok);
}

int trajd_set_number(trajd_analysis *analysis, const char *option, double number) {
    return trajd_set_numbers(analysis, option, &number, 1);
}

int trajd_set_numbers(trajd_analysis *analysis, const char *option, const double *numbers,
                      size_t count) {
    return set(analysis, option, NULL, numbers, count);
}

int trajd_set_text(trajd_analysis *analysis, const char *option, const char *text) {
    return set(analysis, option, text, NULL, 0);
}

static struct analysis_list list_of(const trajd_analysis *analysis) {
    return (struct analysis_list){1, {{analysis->options.analysis, analysis->options.own}}};
}

static bool prepare(trajd_analysis *analysis) {
    struct library_options *options = &analysis->options;
    if (analysis->prepared) {
        return true;
    }
    analysis->prepared = true;
    int threads = affordable_threads((int)options->threads);
    budget_init(&analysis->budget, threads);
    team_init(&analysis->team, &analysis->budget, threads);
    warnings_init(&analysis->warnings);
    struct parameter_files files =
        files_named(options->analysis->parameters, options->own, &options->read);
    for (size_t f = 0; f < files.count; f++) {
        analysis->files[f] = one_file_at(files.items[f].given);
        files.items[f].source = &analysis->files[f].source;
    }
    read_options_take_files(&options->read, &files);
    analysis->reading = (struct reader_context){&analysis->team, type_table_new(),
                                                &analysis->warnings, (uint64_t)options->max_memory};
    analysis->context = (struct analysis_context){.team = &analysis->team,
                                                  .instructions = instructions_best(),
                                                  .types = analysis->reading.types,
                                                  .warnings = &analysis->warnings,
                                                  .folder = UNNAMED_FOLDER,
                                                  .files = files,
                                                  .read = &options->read,
                                                  .max_memory = (uint64_t)options->max_memory,
                                                  .memory_setting = (uint64_t)options->max_memory,
                                                  .max_output = (uint64_t)options->max_output};
    struct analysis_list list = list_of(analysis);
    options->read.prefer_unwrapped = analysis_list_prefers_unwrapped(&list, &options->read);
    return (analysis->context.types || FAIL_MEMORY(&analysis->fault)) &&
           options_complete(options, &analysis->fault);
}

static bool start(trajd_analysis *analysis, const struct frame *first) {
    struct plan plan;
    uint64_t limit = analysis->context.max_memory;
    struct analysis_list list = list_of(analysis);
    analysis->driver = driver_new(&list, &analysis->fault);
    return analysis->driver &&
           driver_plan(analysis->driver, &analysis->context, first, -1, &plan, &analysis->fault) &&
           (plan.memory <= limit ||
            FAIL_LIMIT(&analysis->fault, LIMIT_MEMORY, NULL,
                       "this needs %s of memory, and the memory limit is %s",
                       describe_size((double)plan.memory).text,
                       describe_size((double)limit).text)) &&
           driver_start(analysis->driver, &analysis->context, first, &plan, &analysis->fault);
}

static bool add_frames(trajd_analysis *analysis, const struct frame *frames, size_t count) {
    bool ok = analysis->driver || start(analysis, frames);
    for (size_t done = 0, taken; ok && done < count; done += taken) {
        taken = count - done;
        ok = driver_add(analysis->driver, frames + done, count - done, &taken, &analysis->fault);
    }
    analysis->frames += (int64_t)count;
    return ok;
}

static bool add_from_memory(trajd_analysis *analysis, void *given) {
    const struct read_options *read = &analysis->options.read;
    if (read->slice.start != 0 || read->slice.stop >= 0 || read->slice.step != 1 ||
        read->overlap != OVERLAP_KEEP || read->lost != LOST_REFUSE) {
        return FAIL_INVALID(&analysis->fault, NULL,
                            "start, stop and step are for files, as are overlap and lost; from "
                            "memory, add the frames and atoms that "
                            "you want");
    }
    return (analysis->decoder.options ||
            decoder_open(&analysis->decoder, read, &analysis->reading, &analysis->fault)) &&
           memory_frame_decode(&analysis->decoder, given, analysis->frames, !analysis->driver,
                               &analysis->frame, &analysis->fault) &&
           add_frames(analysis, &analysis->frame, 1);
}

static bool add_from_file(trajd_analysis *analysis, void *path) {
    struct one_file file = one_file_at(path ? path : "");
    struct read_options read = analysis->options.read;
    struct buffer survivors = {0};
    bool ok = survivors_find(&file.source, &read, &analysis->reading, &survivors, &analysis->fault);
    survivors_select(&survivors, &read);
    struct reader *reader =
        ok ? reader_open(&file.source, &read, &analysis->reading, &analysis->fault) : NULL;
    struct batch batch;
    ok = reader;
    analysis->context.source = &file.source;
    while (ok && (ok = reader_next(reader, &batch, &analysis->fault)) && batch.count > 0) {
        ok = add_frames(analysis, batch.frames, batch.count);
    }
    reader_close(reader);
    buffer_free(&survivors);
    analysis->context.source = NULL;
    return ok;
}

static int add(trajd_analysis *analysis, work *adder, const void *what) {
    return conclude(analysis, is_sound(analysis) && prepare(analysis) &&
                                  call_with_team(analysis, adder, (void *)what));
}

int trajd_add_frame(trajd_analysis *analysis, const trajd_frame *frame) {
    return add(analysis, add_from_memory, &(struct memory_frame){frame});
}

int trajd_add_file(trajd_analysis *analysis, const char *path) {
    return add(analysis, add_from_file, path);
}

static bool find_value(trajd_analysis *analysis, void *value) {
    *(double *)value = driver_value(analysis->driver);
    return true;
}

double trajd_value(trajd_analysis *analysis) {
    double value = NAN;
    if (is_sound(analysis) && analysis->driver) {
        call_with_team(analysis, find_value, &value);
    }
    return value;
}

static bool collect(trajd_analysis *analysis, void *into) {
    trajd_result **result = into;
    *result = result_collect(analysis->driver, &analysis->context, &analysis->fault);
    return *result;
}

static bool has_frames(trajd_analysis *analysis) {
    return is_sound(analysis) && (analysis->driver || FAIL(&analysis->fault, FAULT_TOO_FEW_FRAMES,
                                                           "no frame has been added"));
}

int trajd_report(trajd_analysis *analysis, trajd_result **result) {
    if (result) {
        *result = NULL;
    }
    bool ok = is_sound(analysis) &&
              (result || FAIL_INVALID(&analysis->fault, NULL, "result is NULL")) &&
              has_frames(analysis) && call_with_team(analysis, collect, result);
    return ok ? TRAJD_OK : failure_of(analysis);
}

struct library_options *library_options(trajd_analysis *analysis) {
    return &analysis->options;
}

const struct analysis_context *library_context(const trajd_analysis *analysis) {
    return &analysis->context;
}

static bool pass_on(const trajd_analysis *analysis, bool ok, struct fault *fault) {
    if (!ok) {
        *fault = analysis->fault;
    }
    return ok;
}

bool library_add_frame(trajd_analysis *analysis, const struct memory_frame *frame,
                       struct fault *fault) {
    return pass_on(analysis, add(analysis, add_from_memory, frame) == TRAJD_OK, fault);
}

static bool report_to(trajd_analysis *analysis, void *report) {
    report_reading(report, analysis->frame.cell.periodic, MEMORY_FORMAT_NAME);
    return driver_report(analysis->driver, true, report, &analysis->fault);
}

bool library_report(trajd_analysis *analysis, struct report *report, struct fault *fault) {
    return pass_on(analysis, has_frames(analysis) && call_with_team(analysis, report_to, report),
                   fault);
}
