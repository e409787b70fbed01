/* Keeps OpenMP's placement variables from the OpenMP runtime. A program only has to link this file.
 *
 * Clusters set them for simulation codes. With one of them, libgomp pins the first thread to one
 * core before main begins, and every later thread and child process inherits that core. The binding
 * that the program was started with, by taskset, Slurm or mpirun, is lost by then. */
#include "core/base/common.h"

#include <stdbool.h>
#include <string.h>

/* The last ones would change the pool's size for good, or the stacks that it was tried with. */
static const char *const HIDDEN[] = {
    "OMP_PROC_BIND=", "OMP_PLACES=",    "GOMP_CPU_AFFINITY=", "KMP_AFFINITY=",
    "OMP_DYNAMIC=",   "OMP_STACKSIZE=", "GOMP_STACKSIZE="};

static bool is_hidden(const char *variable) {
    for (size_t h = 0; h < COUNT_OF(HIDDEN); h++) {
        if (strncmp(variable, HIDDEN[h], strlen(HIDDEN[h])) == 0) {
            return true;
        }
    }
    return false;
}

/* The C library has not set `environ` yet, so unsetenv would do nothing. */
static void hide_variables(int count, char **arguments, char **environment) {
    (void)count, (void)arguments;
    char **kept = environment;
    for (char **variable = environment; *variable; variable++) {
        if (!is_hidden(*variable)) {
            *kept++ = *variable;
        }
    }
    *kept = NULL;
}

/* The loader calls the functions of this section before any library's constructor. */
typedef void early_function(int count, char **arguments, char **environment);
__attribute__((section(".preinit_array"), used)) static early_function *const early =
    hide_variables;
