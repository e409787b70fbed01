#include "core/base/memory.h"

#include "core/base/common.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { ARRAY_ALIGNMENT = 64, HUGE_PAGE = 2 << 20 };

#ifdef __SANITIZE_ADDRESS__
static const size_t MAP_FROM = SIZE_MAX; /* the sanitizer guards only the heap */
#else
static const size_t MAP_FROM = 256 << 10;
#endif

static _Thread_local struct memory_watch *thread_watch;

void memory_watch_thread(struct memory_watch *watch) {
    thread_watch = watch;
}

static bool is_allowed(size_t bytes) {
    return !thread_watch || thread_watch->allow(thread_watch, bytes);
}

/* The block's length is kept in the ARRAY_ALIGNMENT bytes before the array. */
void *array_new(size_t count, size_t size) {
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2 || !is_allowed(bytes)) {
        return NULL;
    }
    bytes += ARRAY_ALIGNMENT;
    void *block = NULL;
    if (bytes >= MAP_FROM) {
        block = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block == MAP_FAILED) {
            return NULL;
        }
        madvise(block, bytes, MADV_DONTFORK); /* a child would keep the old pages alive */
        /* In a smaller array, a half-used huge page would waste too large a share of the memory. */
        if (bytes >= 4 * HUGE_PAGE) {
            madvise(block, bytes, MADV_HUGEPAGE);
        }
    } else {
        if (posix_memalign(&block, ARRAY_ALIGNMENT, bytes) != 0) {
            return NULL;
        }
        memset(block, 0, bytes);
    }
    memcpy(block, &bytes, sizeof bytes);
    return (char *)block + ARRAY_ALIGNMENT;
}

void array_free(void *array) {
    if (!array) {
        return;
    }
    char *block = (char *)array - ARRAY_ALIGNMENT;
    size_t bytes;
    memcpy(&bytes, block, sizeof bytes);
    if (bytes >= MAP_FROM) {
        munmap(block, bytes);
    } else {
        free(block);
    }
}

bool buffer_reserve(struct buffer *buffer, size_t extra, struct fault *fault) {
    if (buffer->data && extra <= buffer->capacity - buffer->size) {
        return true;
    }
    size_t limit = buffer->limit ? buffer->limit : SIZE_MAX / 4;
    if (extra > limit || buffer->size + extra > limit) {
        return FAIL_LIMIT(fault, LIMIT_MEMORY, NULL,
                          "this needs a buffer of over %s; raise the memory limit",
                          describe_size((double)limit).text);
    }
    size_t capacity = max_size(buffer->size + extra, 2 * buffer->capacity);
    /* The watch hears of what is asked for, since the rest of the capacity may never be touched. */
    if (!is_allowed(buffer->size + extra)) {
        return FAIL_MEMORY(fault);
    }
    /* A buffer that grew within the heap would leave resident holes behind. The pages of a mapping
     * cost nothing until they are used. */
    capacity = capacity >= MAP_FROM ? max_size(capacity, OWN_MAPPING_BYTES) : capacity;
    capacity = min_size(limit, capacity);
    char *data = realloc(buffer->data, capacity + BUFFER_SLACK);
    if (!data) {
        return FAIL_MEMORY(fault);
    }
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

bool buffer_append(struct buffer *buffer, const void *bytes, size_t count, struct fault *fault) {
    if (!buffer_reserve(buffer, count, fault)) {
        return false;
    }
    if (count > 0) {
        memcpy(buffer->data + buffer->size, bytes, count);
        buffer->size += count;
    }
    return true;
}

void buffer_free(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){.limit = buffer->limit};
}
