#include "api/local/limits.h"

#include "api/machine.h"
#include "api/scaled.h"
#include "core/base/common.h"
#include "core/base/thread_limit.h"

#include <pthread.h>

/* A thread takes longer to start than the work on less of a source than this. */
enum { BYTES_FOR_A_THREAD = 64 << 10 };

/* Measuring takes as long as a tiny job, so a loop over many does it once a second. */
static struct machine recent_allowance(void) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct machine machine;
    static double measured;
    /* A child of fork may find the lock held for ever. */
    if (pthread_mutex_trylock(&lock) != 0) {
        return machine_allowance();
    }
    if (machine.cores == 0 || monotonic_seconds() - measured > 1) {
        machine = machine_allowance();
        measured = monotonic_seconds();
    }
    struct machine recent = machine;
    pthread_mutex_unlock(&lock);
    return recent;
}

bool local_limits_read(struct local_limits *limits, struct limit_texts texts, struct fault *fault) {
    struct machine machine = recent_allowance();
    *limits = (struct local_limits){machine.memory / 4 * 3, UINT64_C(16) << 30,
                                    machine_default_threads(machine.cores)};
    return (!texts.max_memory ||
            read_size(texts.max_memory, texts.memory_name, &limits->max_memory, fault)) &&
           (!texts.max_output ||
            read_size(texts.max_output, texts.output_name, &limits->max_output, fault));
}

int local_threads(const struct local_limits *limits, const struct request *request,
                  uint64_t bytes) {
    size_t useful = bytes == 0 ? SIZE_MAX : divide_up(bytes, BYTES_FOR_A_THREAD);
    return affordable_threads(request->threads > 0 ? (int)request->threads
                                                   : (int)min_size(useful, (size_t)limits->cores));
}
