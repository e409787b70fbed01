#include "server/jobs/disk.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "server/jobs/reserve.h"
#include "server/log.h"

#include <fcntl.h>
#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* The reserve, and a margin of the same size, each take this share of the disk, within bounds. */
enum { RESERVE_SHARE = 32, MIN_RESERVE_BYTES = 256 << 10, MAX_RESERVE_BYTES = 8 << 20 };

/* The disk is full with no room for a small job, and low with under both a tenth and 1 GiB. */
enum { FULL_BYTES = 64 << 10, LOW_SHARE = 10, LOW_BYTES = 1 << 30 };

/* Asking for the free space is a round trip on a network file system, so the answer is kept. */
static const double FREE_SPACE_SECONDS = 0.25;

/* Measuring takes at most these shares of the time: before a refusal, and as upkeep. */
static const double URGENT_SHARE = 0.2, UPKEEP_SHARE = 0.01;
static const double BRIEF_MEASURING_SECONDS = 0.01, UPKEEP_SECONDS = 5;

static const int64_t ENDLESS = INT64_C(1) << 60;

const char *const disk_state_names[] = {"ok", "low", "full"};

struct disk {
    struct write_guard guard;
    int folder;
    dev_t device;
    int64_t limit, capacity, margin;
    disk_reclaimer *reclaim;
    void *context;
    pthread_mutex_t measuring, reclaiming;
    enum disk_state logged;
    double reclaim_due;

    /* This lock guards the rest. No other is taken while it is held. */
    pthread_mutex_t lock;
    struct reserve reserve;
    bool in_doubt; /* a write has failed, so the free space is not believed until it is tried */
    int64_t used, free;
    int64_t taken; /* since the start */
    double free_read_at, measured_at, measuring_seconds;
};

struct folder_sum {
    int folder;
    uint64_t bytes;
};

static bool add_entry(void *context, const char *name) {
    struct folder_sum *sum = context;
    sum->bytes += disk_measure(sum->folder, name);
    return true;
}

uint64_t disk_measure(int parent, const char *name) {
    struct stat status;
    if (fstatat(parent, name, &status, AT_SYMLINK_NOFOLLOW) != 0) {
        return 0;
    }
    /* An upload shares its bytes with the jobs that took it as their body. */
    uint64_t names = S_ISREG(status.st_mode) && status.st_nlink > 1 ? status.st_nlink : 1;
    struct folder_sum sum = {-1, (uint64_t)status.st_size / names};
    if (S_ISDIR(status.st_mode)) {
        sum.folder = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
        folder_each(sum.folder, add_entry, &sum);
        file_close_if_open(&sum.folder);
    }
    return sum.bytes;
}

/* Measures the folder, unless that would take more than `share` of the time. */
static void measure(struct disk *disk, double share, double least_pause) {
    pthread_mutex_lock(&disk->measuring);
    double began = monotonic_seconds();
    pthread_mutex_lock(&disk->lock);
    double took = disk->measuring_seconds;
    double pause = fmax(least_pause, took < BRIEF_MEASURING_SECONDS ? 0 : took / share);
    bool due = began >= disk->measured_at + pause;
    int64_t taken = disk->taken;
    pthread_mutex_unlock(&disk->lock);
    if (due) {
        int64_t bytes = (int64_t)disk_measure(disk->folder, ".");
        pthread_mutex_lock(&disk->lock);
        disk->used = bytes + disk->taken - taken;
        disk->measured_at = monotonic_seconds();
        disk->measuring_seconds = disk->measured_at - began;
        pthread_mutex_unlock(&disk->lock);
    }
    pthread_mutex_unlock(&disk->measuring);
}

struct space_on_disk {
    int64_t whole, free;
};

/* A file system that tells no size is taken to be endless. */
static struct space_on_disk ask_space(int folder) {
    struct statvfs status;
    if (fstatvfs(folder, &status) != 0 || status.f_blocks == 0) {
        return (struct space_on_disk){ENDLESS, ENDLESS};
    }
    double block = (double)status.f_frsize;
    return (struct space_on_disk){(int64_t)fmin(block * (double)status.f_blocks, (double)ENDLESS),
                                  (int64_t)fmin(block * (double)status.f_bavail, (double)ENDLESS)};
}

/* The caller holds the lock. The room is negative where the margin is being used. */
static int64_t room_left(struct disk *disk, bool fresh) {
    if (fresh || monotonic_seconds() > disk->free_read_at + FREE_SPACE_SECONDS) {
        if (disk->in_doubt && ask_space(disk->folder).free >= disk->margin) {
            disk->in_doubt = !reserve_fill(&disk->reserve, disk->folder, (uint64_t)disk->margin);
        }
        disk->free = disk->in_doubt ? -disk->margin : ask_space(disk->folder).free;
        disk->free_read_at = monotonic_seconds();
    }
    return min_signed(disk->free, disk->limit - disk->used) - disk->margin;
}

/* Returns how many of the bytes do not fit. If all do and `take` is set, it takes them. */
static uint64_t shortfall(struct disk *disk, uint64_t bytes, bool fresh, bool take) {
    int64_t wanted = (int64_t)min_size(bytes, 2 * ENDLESS);
    if (fresh) {
        measure(disk, URGENT_SHARE, 0);
    }
    pthread_mutex_lock(&disk->lock);
    int64_t missing = wanted - room_left(disk, fresh);
    if (missing <= 0 && take) {
        disk->used += wanted;
        disk->taken += wanted;
        disk->free -= wanted;
    }
    pthread_mutex_unlock(&disk->lock);
    return missing > 0 ? (uint64_t)missing : 0;
}

static uint64_t reclaim(struct disk *disk, uint64_t bytes, bool remove) {
    return disk->reclaim ? disk->reclaim(disk->context, bytes, remove) : 0;
}

static bool fail_full(struct disk *disk, const char *beginning, struct fault *fault) {
    pthread_mutex_lock(&disk->lock);
    bool by_limit = disk->limit - disk->used < disk->free;
    pthread_mutex_unlock(&disk->lock);
    return by_limit ? FAIL(fault, FAULT_NO_SPACE,
                           "%s under --max-disk, which is %s; delete jobs or uploads, or raise it",
                           beginning, describe_size((double)disk->limit).text)
                    : FAIL(fault, FAULT_NO_SPACE,
                           "%s on its disk; delete jobs or uploads, or free some space there",
                           beginning);
}

bool disk_check(struct disk *disk, uint64_t bytes, const char *what, struct fault *fault) {
    uint64_t missing =
        shortfall(disk, bytes, false, false) ? shortfall(disk, bytes, true, false) : 0;
    uint64_t spare = missing > 0 ? reclaim(disk, missing, false) : 0;
    if (spare >= missing) {
        return true;
    }
    char beginning[300];
    snprintf(beginning, sizeof beginning,
             "%.150s would take about %s, and the state folder has room for %s", what,
             describe_size((double)bytes).text,
             describe_size(fmax(0, (double)bytes - (double)(missing - spare))).text);
    return fail_full(disk, beginning, fault);
}

bool disk_take(struct disk *disk, uint64_t bytes, struct fault *fault) {
    if (shortfall(disk, bytes, false, true) == 0) {
        return true;
    }
    /* One writer makes room at a time, so that several do not each remove files for the same. */
    pthread_mutex_lock(&disk->reclaiming);
    uint64_t missing = shortfall(disk, bytes, true, true);
    while (missing > 0 && reclaim(disk, missing, true) >= missing) {
        /* A file system may take a while to show the freed space, so it is not asked again yet. */
        missing = shortfall(disk, bytes, false, true);
    }
    pthread_mutex_unlock(&disk->reclaiming);
    return missing == 0 || fail_full(disk, "the state folder has no more room", fault);
}

bool disk_count(struct disk *disk, uint64_t bytes, struct fault *fault) {
    pthread_mutex_lock(&disk->lock);
    disk->used += (int64_t)bytes;
    disk->free -= (int64_t)bytes;
    pthread_mutex_unlock(&disk->lock);
    return disk_take(disk, 0, fault);
}

static bool allow_write(struct write_guard *guard, int fd, uint64_t end, struct fault *fault) {
    struct disk *disk = (struct disk *)guard;
    struct stat status;
    bool grows =
        fstat(fd, &status) == 0 && status.st_dev == disk->device && end > (uint64_t)status.st_size;
    return !grows || disk_take(disk, end - (uint64_t)status.st_size, fault);
}

static void doubt_free_space(struct write_guard *guard) {
    struct disk *disk = (struct disk *)guard;
    pthread_mutex_lock(&disk->lock);
    disk->in_doubt = true;
    disk->free_read_at = -INFINITY;
    pthread_mutex_unlock(&disk->lock);
}

uint64_t disk_remove(struct disk *disk, int parent, const char *name) {
    int64_t bytes = (int64_t)disk_measure(parent, name);
    /* Subtracting afterwards could come on top of a measurement that has missed the bytes. */
    pthread_mutex_lock(&disk->lock);
    disk->used -= min_signed(bytes, disk->used);
    pthread_mutex_unlock(&disk->lock);
    folder_remove(parent, name);
    pthread_mutex_lock(&disk->lock);
    disk->free += bytes;
    disk->free_read_at = disk->in_doubt ? -INFINITY : monotonic_seconds();
    pthread_mutex_unlock(&disk->lock);
    return (uint64_t)bytes;
}

bool disk_spend_reserve(struct disk *disk, bool essential) {
    pthread_mutex_lock(&disk->lock);
    bool spent = reserve_spend(&disk->reserve, essential ? 0 : disk->reserve.bytes / 2);
    /* No file may take the space that was just freed. */
    disk->in_doubt = true;
    disk->free = -disk->margin;
    disk->free_read_at = monotonic_seconds();
    pthread_mutex_unlock(&disk->lock);
    return spent;
}

bool disk_is_large_share(const struct disk *disk, uint64_t bytes) {
    return bytes >= (uint64_t)disk->capacity / LOW_SHARE;
}

static struct disk_report current_report(struct disk *disk, bool fresh) {
    pthread_mutex_lock(&disk->lock);
    int64_t room = room_left(disk, fresh && !disk->in_doubt);
    struct disk_report report = {room < FULL_BYTES ? DISK_FULL
                                 : room < min_signed(LOW_BYTES, disk->capacity / LOW_SHARE)
                                     ? DISK_LOW
                                     : DISK_OK,
                                 (uint64_t)disk->used, room > 0 ? (uint64_t)room : 0};
    pthread_mutex_unlock(&disk->lock);
    return report;
}

/* A folder that is slow to measure is left to the upkeep, so that the answer is always prompt. */
struct disk_report disk_report(struct disk *disk) {
    pthread_mutex_lock(&disk->lock);
    bool is_brief = disk->measuring_seconds < BRIEF_MEASURING_SECONDS;
    pthread_mutex_unlock(&disk->lock);
    if (is_brief) {
        measure(disk, UPKEEP_SHARE, 0);
    }
    return current_report(disk, true);
}

void disk_tend(struct disk *disk) {
    measure(disk, UPKEEP_SHARE, UPKEEP_SECONDS);
    double began = monotonic_seconds();
    if (current_report(disk, false).state == DISK_FULL && began >= disk->reclaim_due) {
        pthread_mutex_lock(&disk->reclaiming);
        uint64_t missing = shortfall(disk, FULL_BYTES, true, false);
        if (missing > 0) {
            reclaim(disk, missing, true);
        }
        pthread_mutex_unlock(&disk->reclaiming);
        disk->reclaim_due = began + (monotonic_seconds() - began) / UPKEEP_SHARE;
    }
    struct disk_report report = current_report(disk, false);
    if (report.state != disk->logged) {
        log_line("disk %s: the state folder holds %s, and has room for %s more",
                 disk_state_names[report.state], describe_size((double)report.used).text,
                 describe_size((double)report.room).text);
    }
    disk->logged = report.state;
}

struct disk *disk_open(const char *path, uint64_t max_bytes, struct fault *fault) {
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    struct stat status;
    struct disk *disk = NULL;
    if (!((folder >= 0 && fstat(folder, &status) == 0) ||
          FAIL_ERRNO(fault, "open the state folder")) ||
        !((disk = malloc(sizeof *disk)) || FAIL_MEMORY(fault))) {
        file_close_if_open(&folder);
        return NULL;
    }
    *disk = (struct disk){.guard = {allow_write, doubt_free_space},
                          .folder = folder,
                          .device = status.st_dev,
                          .limit = max_bytes ? (int64_t)max_bytes : 2 * ENDLESS,
                          .measuring = PTHREAD_MUTEX_INITIALIZER,
                          .reclaiming = PTHREAD_MUTEX_INITIALIZER,
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .measured_at = -INFINITY};
    disk->capacity = min_signed(disk->limit, ask_space(folder).whole);
    uint64_t share = (uint64_t)disk->capacity / RESERVE_SHARE;
    disk->margin = (int64_t)max_size(MIN_RESERVE_BYTES, min_size(MAX_RESERVE_BYTES, share));
    reserve_open(&disk->reserve, folder, (uint64_t)disk->margin);
    disk->in_doubt = !reserve_fill(&disk->reserve, folder, 0);
    measure(disk, 1, 0);
    file_guard_writes(&disk->guard);
    return disk;
}

void disk_close(struct disk *disk) {
    if (disk) {
        file_guard_writes(NULL);
        reserve_close(&disk->reserve);
        close(disk->folder);
        free(disk);
    }
}

void disk_set_reclaimer(struct disk *disk, disk_reclaimer *reclaimer, void *context) {
    disk->reclaim = reclaimer;
    disk->context = context;
}

uint64_t disk_margin(const struct disk *disk) {
    return (uint64_t)disk->margin;
}
