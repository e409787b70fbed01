#include "server/jobs/partials.h"

#include "api/machine.h"
#include "api/text.h"
#include "core/base/file.h"
#include "server/jobs/uploads.h"
#include "server/log.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { MAX_PARTIALS = 1000, SYNC_BYTES = 1 << 30, KEPT_SECONDS = 3 * 86400 };

struct record_name {
    char text[sizeof(struct id) + sizeof ".json"];
};

static struct record_name record_name(const char *id) {
    struct record_name name;
    snprintf(name.text, sizeof name.text, "%s.json", id);
    return name;
}

static int open_folder(const struct service *service, bool makes_it) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/partial", service->state.path);
    if (makes_it) {
        mkdir(path, 0700);
    }
    return open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
}

static double lifetime(const struct service *service) {
    double retention = service->settings->retention;
    return retention > 0 ? fmin(retention, KEPT_SECONDS) : KEPT_SECONDS;
}

static double last_written(const struct stat *status) {
    return (double)status->st_mtim.tv_sec + 1e-9 * (double)status->st_mtim.tv_nsec;
}

/* Returns null if the system does not tell. */
static json_t *boot_id(void) {
    struct boot_id id = machine_boot_id();
    return json_text(*id.text ? id.text : NULL);
}

static uint64_t count_in(const json_t *record, const char *key) {
    return (uint64_t)json_integer_value(json_object_get(record, key));
}

/* Records that the bytes up to the offset are on the disk. */
static bool write_record(struct partial *partial, struct fault *fault) {
    const struct state *state = &partial->service->state;
    json_object_set_new(partial->record, "synced", json_integer((json_int_t)partial->offset));
    json_object_set_new(partial->record, "boot", boot_id());
    char *text = json_dumps(partial->record, JSON_COMPACT);
    struct draft draft = NO_DRAFT;
    bool ok = (text || FAIL_MEMORY(fault)) && draft_open(&draft, state, fault) &&
              file_write_at(draft.fd, text, strlen(text), 0, fault) &&
              draft_place(&draft, state, partial->folder, record_name(partial->id.text).text, true,
                          fault);
    draft_close(&draft, state);
    free(text);
    return ok;
}

static json_t *read_record(const struct partial *partial) {
    int fd = openat(partial->folder, record_name(partial->id.text).text, O_RDONLY | O_CLOEXEC);
    json_t *record = fd < 0 ? NULL : json_loadfd(fd, 0, NULL);
    file_close_if_open(&fd);
    return record;
}

/* The record goes first, since bytes without one are still found and expire. */
static void remove_files(const struct partial *partial) {
    unlinkat(partial->folder, record_name(partial->id.text).text, 0);
    disk_remove(partial->service->state.disk, partial->folder, partial->id.text);
}

static bool fail_unknown(const char *id, struct fault *fault) {
    return FAIL(fault, FAULT_NOT_FOUND, "there is no upload with the id '%.60s'", id);
}

/* These are the uploads that are locked. A network file system may have no locks on files. */
static struct {
    pthread_mutex_t mutex;
    pthread_cond_t released;
    struct partial *first;
} locked = {PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};

/* Returns the link that leads to the holder of this id's lock, or else the list's last. */
static struct partial **find_holder(const char *id) {
    struct partial **link = &locked.first;
    while (*link && strcmp((*link)->id.text, id) != 0) {
        link = &(*link)->next_locked;
    }
    return link;
}

static bool take_lock(struct partial *partial, bool may_wait) {
    pthread_mutex_lock(&locked.mutex);
    while (may_wait && *find_holder(partial->id.text)) {
        pthread_cond_wait(&locked.released, &locked.mutex);
    }
    struct partial **link = find_holder(partial->id.text);
    bool is_free = !*link;
    if (is_free) {
        partial->next_locked = NULL;
        *link = partial;
    }
    pthread_mutex_unlock(&locked.mutex);
    return is_free;
}

/* Fails if the upload has been finished or removed meanwhile. Call unlock even then. */
static bool lock(struct partial *partial, struct stat *status, struct fault *fault) {
    take_lock(partial, true);
    return (faccessat(partial->folder, partial->id.text, F_OK, 0) == 0 ||
            fail_unknown(partial->id.text, fault)) &&
           (fstat(partial->fd, status) == 0 || FAIL_ERRNO(fault, "read the upload's size"));
}

/* Does nothing unless this one holds the lock. */
static void unlock(const struct partial *partial) {
    pthread_mutex_lock(&locked.mutex);
    struct partial **link = find_holder(partial->id.text);
    if (*link == partial) {
        *link = partial->next_locked;
        pthread_cond_broadcast(&locked.released);
    }
    pthread_mutex_unlock(&locked.mutex);
}

static bool count_until_full(void *count, const char *name) {
    *(size_t *)count += id_is_valid(name);
    return *(size_t *)count < MAX_PARTIALS;
}

bool partial_create(struct partial *partial, struct service *service, struct announcement announced,
                    struct fault *fault) {
    *partial = (struct partial){service, id_new(), open_folder(service, true), -1,
                                .length = announced.length};
    if (partial->folder < 0) {
        return FAIL_ERRNO(fault, "make the folder for unfinished uploads");
    }
    if (!disk_check(service->state.disk, announced.length, "this upload", fault)) {
        return false;
    }
    if (!folder_each(partial->folder, count_until_full, &(size_t){0})) {
        return FAIL(fault, FAULT_QUEUE_FULL, "%d uploads are unfinished; finish or delete some",
                    MAX_PARTIALS);
    }
    partial->record =
        json_pack("{s:I, s:o, s:o, s:o}", "length", (json_int_t)announced.length, "name",
                  json_text(announced.name), "format", json_text(announced.format), "metadata",
                  json_text(announced.metadata));
    partial->fd =
        openat(partial->folder, partial->id.text, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if ((partial->fd >= 0 || FAIL_ERRNO(fault, "make a file in the state folder")) &&
        write_record(partial, fault)) {
        return true;
    }
    remove_files(partial);
    return false;
}

/* All that was written survives the daemon. After a power cut, the file may end in bytes that never
 * reached the disk, so only those that were synced count. */
static bool find_offset(struct partial *partial, uint64_t size, struct fault *fault) {
    json_t *boot = boot_id();
    bool is_same_boot =
        json_is_string(boot) && json_equal(boot, json_object_get(partial->record, "boot"));
    json_decref(boot);
    uint64_t synced = count_in(partial->record, "synced");
    partial->length = count_in(partial->record, "length");
    partial->offset = is_same_boot || size < synced ? size : synced;
    return is_same_boot || ((ftruncate(partial->fd, (off_t)partial->offset) == 0 ||
                             FAIL_ERRNO(fault, "shorten the upload")) &&
                            write_record(partial, fault));
}

static bool open_file(struct partial *partial, struct service *service, const char *id,
                      struct fault *fault) {
    *partial = (struct partial){service, .folder = open_folder(service, false), .fd = -1};
    if (!id_is_valid(id)) {
        return fail_unknown(id, fault);
    }
    memcpy(partial->id.text, id, sizeof partial->id.text);
    partial->fd = partial->folder < 0 ? -1 : openat(partial->folder, id, O_RDWR | O_CLOEXEC);
    return partial->fd >= 0 ||
           (errno == ENOENT ? fail_unknown(id, fault) : FAIL_ERRNO(fault, "open the upload"));
}

bool partial_open(struct partial *partial, struct service *service, const char *id,
                  struct fault *fault) {
    struct stat status;
    bool ok = open_file(partial, service, id, fault) && lock(partial, &status, fault);
    partial->record = ok ? read_record(partial) : NULL;
    ok = ok && (partial->record || fail_unknown(id, fault)) &&
         find_offset(partial, (uint64_t)status.st_size, fault);
    unlock(partial);
    return ok;
}

/* The caller holds the lock. */
static bool sync_bytes(struct partial *partial, struct fault *fault) {
    partial->unsynced = 0;
    if (fdatasync(partial->fd) == 0) {
        return write_record(partial, fault);
    }
    fault_from_errno(fault, "write to the state folder");
    /* The system does not say which bytes were lost. */
    if (ftruncate(partial->fd, (off_t)count_in(partial->record, "synced")) != 0) {
        remove_files(partial);
    }
    return false;
}

bool partial_check_fits(const struct partial *partial, uint64_t count, struct fault *fault) {
    return count <= partial->length - partial->offset ||
           FAIL(fault, FAULT_TOO_LARGE, "this goes beyond the upload's length of %" PRIu64 " bytes",
                partial->length);
}

static bool check_at_end(const struct partial *partial, const struct stat *status,
                         struct fault *fault) {
    return (uint64_t)status->st_size == partial->offset ||
           FAIL(fault, FAULT_CONFLICT,
                "another request has added to this upload; ask for its offset with HEAD");
}

bool partial_append(struct partial *partial, const void *bytes, size_t count, struct fault *fault) {
    struct stat status;
    bool ok = partial_check_fits(partial, count, fault) && lock(partial, &status, fault) &&
              check_at_end(partial, &status, fault) &&
              file_write_at(partial->fd, bytes, count, partial->offset, fault);
    if (ok) {
        partial->offset += count;
        partial->unsynced += count;
        ok = partial->unsynced < SYNC_BYTES || sync_bytes(partial, fault);
    }
    unlock(partial);
    return ok;
}

static bool may_pass(const struct fault *fault) {
    return fault->code == FAULT_NO_SPACE || fault->code == FAULT_QUEUE_FULL ||
           fault->code == FAULT_INTERNAL;
}

/* The bytes keep their old name until the upload has its row, so that no crash loses them. */
static bool make_upload(struct partial *partial, struct fault *fault) {
    const struct state *state = &partial->service->state;
    struct draft draft = {-1, partial->id};
    json_t *upload =
        uploads_link(state, partial->folder, partial->id.text, &draft, fault)
            ? uploads_add(partial->service, &draft, json_text_of(partial->record, "name"),
                          json_text_of(partial->record, "format"), fault)
            : NULL;
    bool ok = upload != NULL;
    draft_close(&draft, state);
    json_decref(upload);
    if (ok || !may_pass(fault)) {
        remove_files(partial);
    }
    return ok;
}

bool partial_commit(struct partial *partial, struct fault *fault) {
    struct stat status;
    bool ok = lock(partial, &status, fault) &&
              (partial->unsynced == 0 || sync_bytes(partial, fault)) &&
              (partial->offset < partial->length ||
               (check_at_end(partial, &status, fault) && make_upload(partial, fault)));
    unlock(partial);
    return ok;
}

const char *partial_metadata(const struct partial *partial) {
    return json_text_of(partial->record, "metadata");
}

double partial_expiry(const struct partial *partial) {
    struct stat status;
    return (fstat(partial->fd, &status) == 0 ? last_written(&status) : wall_seconds()) +
           lifetime(partial->service);
}

void partial_close(struct partial *partial) {
    if (!partial->service) {
        return;
    }
    struct stat status;
    struct fault unused;
    if (partial->unsynced > 0 && lock(partial, &status, &unused)) {
        sync_bytes(partial, &unused);
    }
    unlock(partial);
    file_close_if_open(&partial->fd);
    file_close_if_open(&partial->folder);
    json_decref(partial->record);
    *partial = (struct partial){0};
}

bool partials_delete(struct service *service, const char *id) {
    struct partial partial;
    struct stat status;
    struct fault unused;
    bool found = open_file(&partial, service, id, &unused) && lock(&partial, &status, &unused);
    if (found) {
        remove_files(&partial);
    }
    partial_close(&partial);
    return found;
}

struct stale_search {
    struct service *service;
    int folder;
    double before;
};

static bool remove_if_stale(void *context, const char *name) {
    const struct stale_search *search = context;
    struct stat status;
    if (!id_is_valid(name) || fstatat(search->folder, name, &status, 0) != 0 ||
        last_written(&status) >= search->before) {
        return true;
    }
    struct partial partial;
    struct fault unused;
    /* One that is locked is in use. */
    if (open_file(&partial, search->service, name, &unused) && take_lock(&partial, false)) {
        remove_files(&partial);
        log_line("upload %s was never finished, and is removed", name);
    }
    partial_close(&partial);
    return true;
}

void partials_expire(struct service *service) {
    struct stale_search search = {service, open_folder(service, false),
                                  wall_seconds() - lifetime(service)};
    if (search.folder >= 0) {
        folder_each(search.folder, remove_if_stale, &search);
        close(search.folder);
    }
}
