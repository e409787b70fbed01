#include "server/cluster/tasks.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <stdlib.h>

#define ADVICE "use the mpirun of the MPI that trajd-mpi was built with, or srun --mpi=pmix"

static int64_t number_in(const char *variable) {
    const char *text = getenv(variable);
    return text ? strtoll(text, NULL, 10) : 0;
}

int64_t tasks_launched(void) {
    /* An mpirun may run inside a step of Slurm's, so its count comes first. */
    static const char *const counts[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                         "SLURM_STEP_NUM_TASKS"};
    /* Some launchers tell a task only its own number. */
    static const char *const numbers[] = {"PMIX_RANK", "PMI_RANK", "PALS_RANKID", "ALPS_APP_PE"};
    for (size_t c = 0; c < COUNT_OF(counts); c++) {
        if (number_in(counts[c]) > 0) {
            return number_in(counts[c]);
        }
    }
    for (size_t n = 0; n < COUNT_OF(numbers); n++) {
        if (number_in(numbers[n]) > 0) {
            return 2;
        }
    }
    return 0;
}

bool tasks_check(int64_t launched, int64_t connected, int64_t ordered, struct fault *fault) {
    if (connected > 1) {
        return true;
    }
    if (launched > 1) {
        return FAIL(fault, FAULT_INTERNAL,
                    "the launcher started several tasks, but MPI does not connect them; " ADVICE);
    }
    return launched == 1 || ordered <= 1 ||
           FAIL(fault, FAULT_INTERNAL,
                "the job asks for %" PRId64
                " ranks, but MPI does not connect this one to any other; in --launcher, " ADVICE,
                ordered);
}
