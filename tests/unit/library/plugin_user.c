/* A program with no OpenMP of its own, which loads libtrajd as a plugin, uses it and unloads it,
 * over and over. Its arguments are the library, a trajectory and a number of threads. */
#include <trajd/trajd.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { ROUNDS = 5 };

#define LOADED(function) ((__typeof__(function) *)dlsym(library, #function))

int main(int count, char **arguments) {
    double value = 0;
    for (int round = 0; round < ROUNDS; round++) {
        void *library = count == 4 ? dlopen(arguments[1], RTLD_NOW) : NULL;
        if (!library) {
            return EXIT_FAILURE;
        }
        trajd_analysis *analysis = LOADED(trajd_new)("lindemann");
        LOADED(trajd_set_text)(analysis, "threads", arguments[3]);
        LOADED(trajd_add_file)(analysis, arguments[2]);
        value = LOADED(trajd_value)(analysis);
        LOADED(trajd_free)(analysis);
        dlclose(library);
        /* A thread that was left in unloaded code crashes once it gets its turn. */
        usleep(10000);
    }
    printf("%.17g", value);
    return EXIT_SUCCESS;
}
