#include "server/jobs/spare.h"

#include "api/text.h"
#include "core/base/file.h"
#include "server/jobs/attachments.h"
#include "server/log.h"

#include <string.h>

struct work_files {
    int folder;
    struct disk *disk;
    uint64_t bytes;
};

static uint64_t count_or_remove(int folder, const char *name, struct disk *disk) {
    return disk ? disk_remove(disk, folder, name) : disk_measure(folder, name);
}

static bool visit_unless_input(void *context, const char *name) {
    struct work_files *files = context;
    if (strcmp(name, BODY_FILE) != 0 && !is_attachment_file(name)) {
        files->bytes += count_or_remove(files->folder, name, files->disk);
    }
    return true;
}

uint64_t spare_work_files(int folder, struct disk *disk) {
    struct work_files files = {folder, disk, 0};
    folder_each(folder, visit_unless_input, &files);
    return files.bytes;
}

#define ENDED_JOBS "SELECT id, result IS NOT NULL AS has_result FROM jobs WHERE ended IS NOT NULL"

static uint64_t spare_files(struct service *service, const json_t *row, struct disk *disk) {
    struct fault unused;
    int folder = state_job_folder(&service->state, json_text_of(row, "id"), &unused);
    uint64_t bytes = json_integer_value(json_object_get(row, "has_result"))
                         ? count_or_remove(folder, ACCUMULATORS_FILE, disk)
                         : spare_work_files(folder, disk);
    file_close_if_open(&folder);
    return bytes;
}

static bool is_needed(struct service *service, const char *id) {
    struct fault unused;
    struct job *resumed = queue_find(&service->queue, id);
    job_release(resumed);
    return resumed || !queue_check_unused(&service->queue, id, &unused);
}

/* The files go first, since the row may need their space. */
uint64_t spare_drop(struct service *service, const char *id) {
    const struct state *state = &service->state;
    struct fault unused;
    json_t *row = state_row(state, ENDED_JOBS " AND id = ?", id, "job", &unused);
    uint64_t bytes = row && !is_needed(service, id) ? spare_files(service, row, state->disk) : 0;
    json_decref(row);
    if (bytes > 0) {
        row = state_row(state, "SELECT job FROM jobs WHERE id = ?", id, "job", &unused);
        json_t *view = json_object_get(row, "job");
        json_object_set_new(view, "accumulators_dropped",
                            json_string(describe_time(wall_seconds()).text));
        database_write(state->database, false, "UPDATE jobs SET job = ? WHERE id = ?",
                       json_pack("[O, s]", view, id), &unused);
        json_decref(row);
        service->dropped_bytes += bytes;
        log_line("job %s: dropped %s of accumulators to make room", id,
                 describe_size((double)bytes).text);
    }
    return bytes;
}

/* Jobs that stopped short come last, since they would have to begin again. */
uint64_t spare_reclaim(void *context, uint64_t bytes, bool remove) {
    struct service *service = context;
    struct fault unused;
    json_t *chosen = json_array();
    json_t *rows =
        database_read(service->state.database, ENDED_JOBS " ORDER BY state != 'succeeded', ended",
                      json_array(), &unused);
    uint64_t found = 0;
    for (size_t r = 0; r < json_array_size(rows) && found < bytes; r++) {
        json_t *row = json_array_get(rows, r);
        uint64_t own = spare_files(service, row, NULL);
        if (own >= LARGE_ACCUMULATOR_BYTES && !is_needed(service, json_text_of(row, "id"))) {
            found += own;
            json_array_append(chosen, row);
        }
    }
    if (remove && found >= bytes) {
        found = 0;
        pthread_mutex_lock(&service->changing);
        for (size_t c = 0; c < json_array_size(chosen); c++) {
            found += spare_drop(service, json_text_of(json_array_get(chosen, c), "id"));
        }
        pthread_mutex_unlock(&service->changing);
    }
    json_decref(chosen);
    json_decref(rows);
    return found;
}
