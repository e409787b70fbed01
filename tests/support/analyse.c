#include "tests/support/analyse.h"

#include "api/problem.h"
#include "api/results/json.h"
#include "api/text.h"
#include "core/base/file.h"
#include "tests/support/suite.h"

#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static const char ACCUMULATORS[] = "accumulators";

struct named_file {
    struct source source;
    const char *path;
    size_t *opened;
};

struct test_run {
    struct trial trial;
    struct request request, beside[MAX_ANALYSES - 1];
    size_t beside_count;
    struct run_setup setup;
    struct run *run;
    struct warnings warnings;
    struct stored stored[4], own;
    json_t *answer;
    struct fault fault;
};

static struct stream *open_named(const struct source *source, size_t part, struct fault *fault) {
    const char *path = source->name(source, part);
    size_t *opened = ((const struct named_file *)source)->opened;
    if (opened) {
        ++*opened;
    }
    int fd = open(path, O_RDONLY | O_CLOEXEC);
    ck_assert_msg(fd >= 0, "cannot open %s", path);
    return stream_from_file(fd, fault);
}

static const char *name_of(const struct source *source, size_t part) {
    (void)part;
    return ((const struct named_file *)source)->path;
}

static struct named_file named_file(const char *path) {
    struct stat status = {0};
    ck_assert_msg(!path || stat(path, &status) == 0, "there is no %s", path);
    return (struct named_file){
        {.parts = 1, .bytes = (uint64_t)status.st_size, .open = open_named, .name = name_of}, path};
}

static bool take_result(struct test_run *attempt, json_t **answer) {
    struct result result = {.arrays = memfd_create("arrays", 0),
                            .folder = dup(attempt->own.folder)};
    struct result_facts facts = {.job = "test",
                                 .request = &attempt->request,
                                 .warnings = &attempt->warnings,
                                 .instructions = attempt->setup.instructions,
                                 .threads = attempt->setup.team->threads};
    if (!result_from_run(&result, attempt->run, &facts, &attempt->fault)) {
        result_close(&result);
        return false;
    }
    struct document *document = json_document(result, &attempt->fault);
    struct buffer text = {0};
    for (bool ended = false; !ended;) {
        ck_assert_msg(document && document->next(document, &text, &ended, &attempt->fault), "%s",
                      attempt->fault.detail);
    }
    document->close(document);
    *answer = json_loadb(text.data, text.size, JSON_REJECT_DUPLICATES, NULL);
    ck_assert_ptr_nonnull(*answer);
    buffer_free(&text);
    return true;
}

static bool save(struct test_run *attempt) {
    file_close_if_open(&attempt->own.fd);
    attempt->own.fd = openat(attempt->own.folder, ACCUMULATORS, O_RDWR | O_CREAT | O_TRUNC, 0600);
    return run_save(attempt->run, attempt->own.fd, "", &attempt->fault);
}

static bool begin(struct test_run *attempt) {
    run_close(attempt->run);
    attempt->run = run_open(&attempt->setup, &attempt->fault);
    return attempt->run && run_start(attempt->run, &attempt->fault);
}

static bool interrupt(struct test_run *attempt) {
    json_t *partial = NULL;
    run_value(attempt->run);
    take_result(attempt, &partial);
    json_decref(partial);
    if (!save(attempt)) {
        return false;
    }
    run_close(attempt->run);
    attempt->run = NULL;
    warnings_destroy(&attempt->warnings);
    warnings_init(&attempt->warnings);
    attempt->setup.origin = RUN_RESUME;
    attempt->setup.stored = &attempt->own;
    attempt->setup.stored_count = 1;
    return begin(attempt);
}

static void run_to_end(void *context) {
    struct test_run *attempt = context;
    bool ok = begin(attempt);
    while (ok && !run_progress(attempt->run)->finished) {
        ok = run_step(attempt->run, &attempt->fault) &&
             (!attempt->trial.interrupted || interrupt(attempt));
    }
    if (!ok || !take_result(attempt, &attempt->answer) ||
        (attempt->trial.keep_as && !save(attempt))) {
        json_decref(attempt->answer);
        attempt->answer = problem_from_fault(&attempt->fault);
    }
    run_close(attempt->run);
}

static void add_stored(struct test_run *attempt, const char *name) {
    struct stored *stored = &attempt->stored[attempt->setup.stored_count++];
    stored->folder = open(name, O_RDONLY | O_DIRECTORY);
    stored->fd = openat(stored->folder, ACCUMULATORS, O_RDONLY);
    ck_assert_msg(stored->fd >= 0, "nothing was kept as %s", name);
}

static void run_request(struct test_run *attempt) {
    struct trial trial = attempt->trial;
    struct named_file source = named_file(attempt->request.path);
    source.opened = trial.opened;
    struct budget budget;
    struct team team;
    budget_init(&budget, trial.threads ? trial.threads : 1);
    team_init(&team, &budget, budget_spare(&budget));
    warnings_init(&attempt->warnings);

    const char *folder = trial.keep_as ? trial.keep_as : "job.scratch";
    folder_remove(AT_FDCWD, folder);
    ck_assert_int_eq(mkdir(folder, 0700), 0);
    attempt->own = (struct stored){-1, open(folder, O_RDONLY | O_DIRECTORY)};

    struct run_setup *setup = &attempt->setup;
    *setup = request_setup(&attempt->request);
    for (size_t k = 0; k < attempt->beside_count; k++) {
        setup->analyses.items[setup->analyses.count++] =
            request_setup(&attempt->beside[k]).analyses.items[0];
    }
    setup->source = trial.merge[0] ? NULL : &source.source;
    struct named_file files[MAX_PARAMETER_FILES];
    setup->files = request_files(&attempt->request);
    for (size_t f = 0; f < setup->files.count; f++) {
        files[f] = named_file(setup->files.items[f].given);
        setup->files.items[f].source = &files[f].source;
    }
    setup->origin = trial.merge[0] ? RUN_MERGE : trial.continue_from ? RUN_CONTINUE : RUN_FRESH;
    setup->stored = attempt->stored;
    setup->team = &team;
    setup->instructions = trial.instructions;
    setup->warnings = &attempt->warnings;
    setup->folder = attempt->own.folder;
    setup->max_memory = trial.max_memory ? trial.max_memory : 1 << 30;
    setup->max_output = trial.max_output ? trial.max_output : 1 << 30;
    if (trial.continue_from) {
        add_stored(attempt, trial.continue_from);
    }
    for (size_t m = 0; m < 4 && trial.merge[m]; m++) {
        add_stored(attempt, trial.merge[m]);
    }
    size_t opened = setup->stored_count;
    team_run(&team, run_to_end, attempt);

    for (size_t s = 0; s <= opened; s++) {
        struct stored *stored = s < opened ? &attempt->stored[s] : &attempt->own;
        file_close_if_open(&stored->fd);
        file_close_if_open(&stored->folder);
    }
    warnings_destroy(&attempt->warnings);
    budget_destroy(&budget);
}

static bool open_request(struct request *request, const char *name, const char *query,
                         struct fault *fault) {
    json_t *given = json_keep(json_object());
    for (struct span rest = span_of(query); span_size(rest) > 0;) {
        struct span value = span_take_until(&rest, '&'), key = span_take_until(&value, '=');
        json_object_setn_new(given, key.begin, span_size(key),
                             json_stringn(value.begin, span_size(value)));
    }
    const struct analysis *analysis = analysis_named(name);
    ck_assert_ptr_nonnull(analysis);
    return request_open(request, analysis, given, !json_object_get(given, "path"), fault);
}

json_t *analyse(const char *name, struct trial trial, const char *query, ...) {
    char text[4096];
    va_list arguments;
    va_start(arguments, query);
    vsnprintf(text, sizeof text, query, arguments);
    va_end(arguments);
    struct test_run attempt = {.trial = trial};
    if (!open_request(&attempt.request, name, text, &attempt.fault)) {
        return json_keep(problem_from_fault(&attempt.fault));
    }
    for (size_t k = 0; k < MAX_ANALYSES - 1 && trial.beside[k].name; k++) {
        ck_assert_msg(open_request(&attempt.beside[attempt.beside_count++], trial.beside[k].name,
                                   trial.beside[k].query, &attempt.fault),
                      "%s", attempt.fault.detail);
    }
    run_request(&attempt);
    request_close(&attempt.request);
    for (size_t k = 0; k < attempt.beside_count; k++) {
        request_close(&attempt.beside[k]);
    }
    return json_keep(attempt.answer);
}
