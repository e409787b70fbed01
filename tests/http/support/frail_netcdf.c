/* For LD_PRELOAD: a libnetcdf that dies on a file that ends in an exclamation mark. Which files
 * crash the real one depends on the version of libhdf5. */
#include <dlfcn.h>
#include <signal.h>
#include <stddef.h>

typedef int opener(const char *path, int mode, size_t size, void *bytes, int *file);
opener nc_open_mem;

int nc_open_mem(const char *path, int mode, size_t size, void *bytes, int *file) {
    if (((const char *)bytes)[size - 1] == '!') {
        raise(SIGKILL);
    }
    return ((opener *)dlsym(RTLD_NEXT, "nc_open_mem"))(path, mode, size, bytes, file);
}
