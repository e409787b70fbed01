#include "server/jobs/attachments.h"

#include "core/base/file.h"
#include "server/jobs/inputs.h"

#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* In a job's folder, this goes before the parameter's name. */
#define FILE_PREFIX "form-"

bool is_attachment_file(const char *name) {
    return strncmp(name, FILE_PREFIX, strlen(FILE_PREFIX)) == 0;
}

const char *attachment_name(const struct parameter_file *file) {
    size_t size = strlen(ATTACHMENT_MARK);
    return strncmp(file->given, ATTACHMENT_MARK, size) == 0 ? file->given + size : NULL;
}

/* Returns the place of the row's attachment, or -1. */
static int place_of(const struct attachments *attachments, const struct parameter *row) {
    for (size_t a = 0; attachments && a < attachments->count; a++) {
        if (attachments->items[a].row == row) {
            return (int)a;
        }
    }
    return -1;
}

struct draft *attachments_add(struct attachments *attachments, const struct parameter *row,
                              const struct state *state, struct fault *fault) {
    if (place_of(attachments, row) >= 0 || attachments->count == MAX_PARAMETER_FILES) {
        (void)FAIL_INVALID(fault, row->name, "the form has two files for %s", row->name);
        return NULL;
    }
    struct attachment *added = &attachments->items[attachments->count++];
    *added = (struct attachment){row, NO_DRAFT};
    return draft_open(&added->draft, state, fault) ? &added->draft : NULL;
}

void attachments_close(struct attachments *attachments, const struct state *state) {
    while (attachments->count > 0) {
        draft_close(&attachments->items[--attachments->count].draft, state);
    }
}

static bool job_has(const struct parameter_file *file, const char *job_id,
                    const struct state *state, char path[PATH_MAX]) {
    if (!job_id || !id_is_valid(job_id)) {
        return false;
    }
    snprintf(path, PATH_MAX, "%s/jobs/%s/" FILE_PREFIX "%s", state->path, job_id, file->row->name);
    return access(path, F_OK) == 0;
}

bool attachment_find(const struct parameter_file *file, const struct attachments *own,
                     const char *job_id, const struct request *request, const struct state *state,
                     char path[PATH_MAX]) {
    if (!attachment_name(file)) {
        return false;
    }
    int place = own ? place_of(own, file->row) : -1;
    if (place >= 0 && *own->items[place].job.text) {
        return job_has(file, own->items[place].job.text, state, path);
    }
    if (place >= 0) {
        snprintf(path, PATH_MAX, "%s/drafts/%s", state->path, own->items[place].draft.name.text);
        return true;
    }
    struct text_list parts = request_parts(request);
    bool found = job_has(file, job_id, state, path);
    for (size_t p = 0; !found && p < parts.count; p++) {
        found = job_has(file, parts.items[p], state, path);
    }
    return found;
}

bool attachments_place(struct attachments *own, const struct request *request,
                       const struct state *state, struct id job, bool durable,
                       struct fault *fault) {
    struct parameter_files files = request_files(request);
    int folder = files.count > 0 ? state_job_folder(state, job.text, fault) : -1;
    bool ok = files.count == 0 || folder >= 0;
    for (const struct parameter_file *file = files.items; ok && file < files.items + files.count;
         file++) {
        char name[NAME_MAX], path[PATH_MAX];
        snprintf(name, sizeof name, FILE_PREFIX "%s", file->row->name);
        int place = place_of(own, file->row);
        if (place >= 0) {
            own->items[place].job = job;
            ok = draft_place(&own->items[place].draft, state, folder, name, durable, fault);
        } else if (attachment_find(file, NULL, NULL, request, state, path)) {
            struct draft copy = NO_DRAFT;
            ok = draft_open(&copy, state, fault) &&
                 draft_append_file(&copy, AT_FDCWD, path, "read the earlier job's file", fault) &&
                 draft_place(&copy, state, folder, name, durable, fault);
            draft_close(&copy, state);
        }
    }
    file_close_if_open(&folder);
    return ok;
}
