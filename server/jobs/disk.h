/* The room in the state folder, which both --max-disk and the file system limit.
 *
 * Every file_write_at that lengthens a file there takes room first, and is refused before the
 * database would be left with none. A reserve (reserve.h) covers a disk that others fill. The count
 * of what is used is corrected now and then by measuring the folder. */
#pragma once

#include "core/base/fault.h"

struct disk;

/* Removes files that can be spared until at least `bytes` are freed, or none if there are not so
 * many. Unless `remove`, it only counts. Returns their bytes. */
typedef uint64_t disk_reclaimer(void *context, uint64_t bytes, bool remove);

enum disk_state { DISK_OK, DISK_LOW, DISK_FULL };
extern const char *const disk_state_names[];

struct disk_report {
    enum disk_state state;
    uint64_t used;
    uint64_t room; /* what may be written before anything must be removed */
};

/* `max_bytes` is 0 for no limit. A process has one disk at a time. */
struct disk *disk_open(const char *path, uint64_t max_bytes, struct fault *fault);
void disk_close(struct disk *disk);

/* Call this before there are other threads. */
void disk_set_reclaimer(struct disk *disk, disk_reclaimer *reclaim, void *context);

/* Returns the bytes that are kept free for the database to grow. */
uint64_t disk_margin(const struct disk *disk);

/* Fails with no_space unless `bytes` fit, once all that can be spared is removed. It takes and
 * removes nothing. `what` begins the message, as "this upload". */
bool disk_check(struct disk *disk, uint64_t bytes, const char *what, struct fault *fault);

/* Takes room for bytes that file_write_at does not write. This and file_write_at may call the
 * reclaimer, so the caller must hold no lock that it takes. */
bool disk_take(struct disk *disk, uint64_t bytes, struct fault *fault);

/* Does the same for bytes that another process has already written. */
bool disk_count(struct disk *disk, uint64_t bytes, struct fault *fault);

/* Returns the bytes of a file, or of all that is in a folder. */
uint64_t disk_measure(int parent, const char *name);

/* Removes a file or a folder, and returns the bytes that this frees. */
uint64_t disk_remove(struct disk *disk, int parent, const char *name);

/* Frees some of the reserve for the database. Half of it is kept for what is `essential`. Returns
 * false if there is no more to give. */
bool disk_spend_reserve(struct disk *disk, bool essential);

/* Says whether the bytes are a tenth or more of all that the state folder can hold. */
bool disk_is_large_share(const struct disk *disk, uint64_t bytes);

struct disk_report disk_report(struct disk *disk);

/* Measures the folder when that is due, makes room on a full disk, and logs a change of state. Call
 * it about once a second, from one thread. */
void disk_tend(struct disk *disk);
