/* For LD_PRELOAD: a system that allows a process only MOST_THREADS threads. It stands in for
 * `ulimit -u`, which spares root and counts all of another user's processes. */
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>

typedef int creator(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name) */
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*start)(void *),
                   void *argument) {
    /* A folder has two links besides those of the folders in it. */
    struct stat tasks;
    const char *most = getenv("MOST_THREADS");
    if (most && stat("/proc/self/task", &tasks) == 0 &&
        tasks.st_nlink - 2 >= strtoul(most, NULL, 10)) {
        return EAGAIN;
    }
    return ((creator *)dlsym(RTLD_NEXT, "pthread_create"))(thread, attributes, start, argument);
}
