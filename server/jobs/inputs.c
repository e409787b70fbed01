#include "server/jobs/inputs.h"

#include "api/text.h"
#include "core/base/file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

static bool open_upload(struct files *files, const struct state *state, const char *id,
                        const char *parameter, struct fault *fault) {
    json_t *row = state_row(state, "SELECT upload FROM uploads WHERE id = ?", id, "upload", fault);
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/uploads/%s", state->path, id);
    bool ok =
        row && files_kept(files, path, json_text_of(json_object_get(row, "upload"), "name"), fault);
    json_decref(row);
    if (!ok) {
        snprintf(fault->parameter, sizeof fault->parameter, "%s", parameter);
    }
    return ok;
}

static bool open_source(struct files *files, const struct service *service,
                        const struct request *request, const char *job_id, struct fault *fault) {
    if (request->path) {
        return files_find(files, &service->roots, request->path, "path", fault);
    }
    if (request->trajectory) {
        return open_upload(files, &service->state, request->trajectory, "trajectory", fault);
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/jobs/%s/" BODY_FILE, service->state.path, job_id ? job_id : "");
    return !job_id || !request->store || request->merge.count > 0 ||
           files_kept(files, path, request->name, fault);
}

static bool open_named(struct files *files, const struct service *service,
                       const struct parameter_file *file, struct fault *fault) {
    const char *parameter = file->row->name;
    if (id_is_valid(file->given)) {
        return open_upload(files, &service->state, file->given, parameter, fault);
    }
    return files_find(files, &service->roots, file->given, parameter, fault) ||
           (attachment_name(file) &&
            FAIL_PARAMETER(fault, FAULT_NOT_FOUND, parameter,
                           "%s names the file %.200s of another job's form; send it again",
                           parameter, attachment_name(file)));
}

static bool open_all(struct inputs *inputs, const struct service *service,
                     const struct request *request, const char *job_id,
                     const struct attachments *attachments, struct fault *fault) {
    *inputs =
        (struct inputs){.side.list = request_files(request), .ranks.count = (int)request->ranks};
    struct side_files *side = &inputs->side;
    bool ok = open_source(&inputs->files, service, request, job_id, fault);
    for (size_t f = 0; ok && f < side->list.count; f++) {
        const struct parameter_file *file = &side->list.items[f];
        char path[PATH_MAX];
        ok = attachment_find(file, attachments, job_id, request, &service->state, path)
                 ? files_kept(&side->files[f], path, attachment_name(file), fault)
                 : open_named(&side->files[f], service, file, fault);
    }
    return ok;
}

bool inputs_open(struct inputs *inputs, const struct service *service,
                 const struct request *request, const char *job_id, struct fault *fault) {
    return open_all(inputs, service, request, job_id, NULL, fault);
}

bool inputs_open_new(struct inputs *inputs, const struct service *service,
                     const struct request *request, const struct attachments *attachments,
                     struct fault *fault) {
    return open_all(inputs, service, request, NULL, attachments, fault);
}

static bool fail_without_accumulators(const struct state *state, const char *id,
                                      struct fault *fault) {
    json_t *row = state_row(state, "SELECT job FROM jobs WHERE id = ?", id, "job", fault);
    const char *dropped = json_text_of(json_object_get(row, "job"), "accumulators_dropped");
    if (dropped) {
        fault_set(fault, FAULT_CONFLICT, NULL, 0,
                  "the job %s has no accumulators: they were dropped at %s to make room on the "
                  "disk; run it again to get them",
                  id, dropped);
    } else {
        fault_set(fault, FAULT_CONFLICT, NULL, 0,
                  "the job %s has no accumulators: it has saved none so far, they did not fit on "
                  "the disk, or it took several passes and never held them all",
                  id);
    }
    json_decref(row);
    return false;
}

bool inputs_add_stored(struct inputs *inputs, const struct service *service, const char *job_id,
                       struct fault *fault) {
    struct stored *stored = &inputs->stored[inputs->stored_count++];
    stored->folder = id_is_valid(job_id) ? state_job_folder(&service->state, job_id, fault) : -1;
    stored->fd = openat(stored->folder, ACCUMULATORS_FILE, O_RDONLY | O_CLOEXEC);
    if (stored->fd >= 0) {
        return true;
    }
    return stored->folder < 0 ? FAIL(fault, FAULT_NOT_FOUND, "the job %.40s is gone", job_id)
           : errno == ENOENT  ? fail_without_accumulators(&service->state, job_id, fault)
                              : FAIL_ERRNO(fault, "open the accumulators");
}

struct text_list request_parts(const struct request *request) {
    return request->continue_from ? (struct text_list){(const char **)&request->continue_from, 1}
                                  : request->merge;
}

bool inputs_add_parts(struct inputs *inputs, const struct service *service,
                      const struct request *request, struct fault *fault) {
    struct text_list parts = request_parts(request);
    bool ok = true;
    for (size_t p = 0; ok && p < parts.count; p++) {
        ok = inputs_add_stored(inputs, service, parts.items[p], fault);
    }
    return ok;
}

void inputs_close(struct inputs *inputs) {
    files_close(&inputs->files);
    side_files_close(&inputs->side);
    while (inputs->stored_count > 0) {
        struct stored *stored = &inputs->stored[--inputs->stored_count];
        file_close_if_open(&stored->fd);
        file_close_if_open(&stored->folder);
    }
}

struct run_setup inputs_setup(const struct inputs *inputs, const struct service *service,
                              const struct request *request, struct team *team,
                              struct warnings *warnings) {
    struct run_setup setup = request_setup(request);
    setup.source = inputs->files.source.parts ? &inputs->files.source : NULL;
    setup.files = side_files_sources(&inputs->side);
    setup.stored = inputs->stored;
    setup.stored_count = inputs->stored_count;
    setup.peers = request->ranks > 1 ? (struct peers *)&inputs->ranks : NULL;
    setup.team = team;
    setup.instructions = service->settings->instructions;
    setup.warnings = warnings;
    setup.folder = -1;
    setup.max_memory = service->settings->max_memory;
    setup.max_output = service->settings->max_output;
    return setup;
}

static int64_t digest_of(const struct inputs *inputs, bool growing, int64_t bytes) {
    uint32_t source = growing ? files_digest_start(&inputs->files, (uint64_t)bytes)
                              : files_digest(&inputs->files);
    return (int64_t)source + ((int64_t)(side_files_digest(&inputs->side) >> 1) << 32);
}

void inputs_mark(const struct inputs *inputs, bool growing, struct job_notes *notes) {
    notes->source_bytes = (int64_t)inputs->files.source.bytes;
    if (growing) {
        struct fault unused;
        int fd = files_open_part(&inputs->files, 0, &unused);
        notes->source_bytes = fd < 0 ? 0 : lseek(fd, 0, SEEK_END);
        file_close_if_open(&fd);
    }
    notes->source_digest = digest_of(inputs, growing, notes->source_bytes);
}

bool inputs_match_mark(const struct inputs *inputs, bool growing, const struct job_notes *notes) {
    return (growing || notes->source_bytes == (int64_t)inputs->files.source.bytes) &&
           notes->source_digest == digest_of(inputs, growing, notes->source_bytes);
}
