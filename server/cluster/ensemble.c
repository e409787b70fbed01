#include "server/cluster/ensemble.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "server/jobs/state.h"
#include "server/machine.h"
#include "server/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/file.h>
#include <unistd.h>

static const double STEP_SECONDS = 0.1, LOCK_SECONDS = 10;

enum command_kind { DO_ROUND, DO_FRAMES, DO_VALUE, DO_REPORT, DO_SAVE, DO_END };

struct command {
    int64_t kind, frames;
    struct round round;
};

static bool splits(const struct ensemble *ensemble, enum split split) {
    return ensemble->ranks->peers.count > 1 && run_estimate(ensemble->run)->split == split;
}

static bool tell_others(struct ensemble *ensemble, struct command command) {
    return ranks_broadcast(ensemble->ranks, &command, sizeof command);
}

/* Ends a call that all made together. The values are negative, unlike those of the sums in it. */
static bool meet(struct ensemble *ensemble) {
    const struct progress *progress = run_progress(ensemble->run);
    return ranks_keep_step(ensemble->ranks, ~(2 * progress->frames_done + progress->finished));
}

/* A broken call aborts the team, and the fault that follows from that hides the cause. */
static bool fail_with_cause(struct ensemble *ensemble, bool has_own_fault, struct fault *fault) {
    if (has_own_fault) {
        ranks_fail(ensemble->ranks, fault);
    }
    *fault = ensemble->ranks->fault;
    return false;
}

/* Stops early only at the end of a pass, so all ranks stop at the same frame. */
static bool add_frames(struct ensemble *ensemble, int64_t frames, struct fault *fault) {
    const struct progress *progress = run_progress(ensemble->run);
    int64_t pass = progress->pass, goal = progress->frames_done + frames;
    while (!progress->finished && progress->pass == pass && progress->frames_done < goal) {
        if (!run_step_within(ensemble->run, (size_t)(goal - progress->frames_done), fault)) {
            return fail_with_cause(ensemble, true, fault);
        }
    }
    return meet(ensemble) || fail_with_cause(ensemble, false, fault);
}

static bool step_by_pairs(struct ensemble *ensemble, struct fault *fault) {
    double began = monotonic_seconds(), frames = fmax(1, ceil(ensemble->frames_a_step));
    tell_others(ensemble, (struct command){DO_FRAMES, (int64_t)frames});
    bool ok = add_frames(ensemble, (int64_t)frames, fault);
    ensemble->frames_a_step = frames * fmin(2, STEP_SECONDS / (monotonic_seconds() - began));
    return ok;
}

static bool step_by_frames(struct ensemble *ensemble, struct fault *fault) {
    struct rounds *rounds = &ensemble->rounds;
    bool ok = true;
    if (!rounds->under_way) {
        struct round round = rounds_plan(rounds);
        tell_others(ensemble, (struct command){DO_ROUND, .round = round});
        ok = rounds_begin(rounds, round, fault);
    }
    return (ok && rounds_go_on(rounds, monotonic_seconds() + STEP_SECONDS, fault)) ||
           fail_with_cause(ensemble, true, fault);
}

bool ensemble_step(struct ensemble *ensemble, struct fault *fault) {
    return splits(ensemble, SPLIT_FRAMES) ? step_by_frames(ensemble, fault)
                                          : step_by_pairs(ensemble, fault);
}

struct progress ensemble_progress(struct ensemble *ensemble) {
    return splits(ensemble, SPLIT_FRAMES) ? rounds_progress(&ensemble->rounds)
                                          : *run_progress(ensemble->run);
}

bool ensemble_has_accumulators(struct ensemble *ensemble) {
    return ensemble->is_started && run_has_accumulators(ensemble->run) &&
           (!splits(ensemble, SPLIT_PAIRS) || ensemble->ranks->fault.code == FAULT_NONE);
}

static void begin_call(struct ensemble *ensemble, enum command_kind kind) {
    if (splits(ensemble, SPLIT_PAIRS)) {
        tell_others(ensemble, (struct command){kind});
    }
}

/* A fault of the call's own leaves the ranks well, if they are still in step. */
static bool end_call(struct ensemble *ensemble, bool ok, struct fault *fault) {
    bool was_well = ensemble->ranks->fault.code == FAULT_NONE;
    if (!splits(ensemble, SPLIT_PAIRS) || meet(ensemble)) {
        return ok;
    }
    if (!ok && was_well) {
        ensemble->ranks->fault = *fault;
    }
    return fail_with_cause(ensemble, false, fault);
}

double ensemble_value(struct ensemble *ensemble) {
    struct fault unused;
    begin_call(ensemble, DO_VALUE);
    double value = run_value(ensemble->run);
    return end_call(ensemble, true, &unused) ? value : NAN;
}

/* A new file, not a truncated one: the daemon may still be reading the old. */
static int create_file(const struct ensemble *ensemble, const char *name, struct fault *fault) {
    unlinkat(ensemble->opened.folder, name, 0);
    int fd = openat(ensemble->opened.folder, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0) {
        fault_from_errno(fault, "make a file in the job's folder");
    }
    return fd;
}

bool ensemble_result(struct ensemble *ensemble, double seconds, struct result *result,
                     struct fault *fault) {
    const struct opened_order *opened = &ensemble->opened;
    *result = (struct result){NULL, create_file(ensemble, RANKS_FOLDER "/" ARRAYS_FILE, fault),
                              fcntl(opened->folder, F_DUPFD_CLOEXEC, 0)};
    if (result->arrays < 0) {
        return false;
    }
    struct result_facts facts = {.job = opened->order.job,
                                 .request = &opened->request,
                                 .source_name = opened->order.source_name,
                                 .warnings = &ensemble->warnings,
                                 .instructions = ensemble->instructions,
                                 .threads = ensemble->team.threads,
                                 .seconds = seconds};
    begin_call(ensemble, DO_REPORT);
    return end_call(ensemble, result_from_run(result, ensemble->run, &facts, fault), fault);
}

bool ensemble_save(struct ensemble *ensemble, const char *about, bool durable,
                   struct fault *fault) {
    static const char draft[] = RANKS_FOLDER "/" ACCUMULATORS_FILE;
    int folder = ensemble->opened.folder, fd = create_file(ensemble, draft, fault);
    if (fd < 0) {
        return false;
    }
    begin_call(ensemble, DO_SAVE);
    bool ok = end_call(ensemble, run_save(ensemble->run, fd, about, fault), fault) &&
              (!durable || fdatasync(fd) == 0 || FAIL_ERRNO(fault, "write the accumulators"));
    ok = (close(fd) == 0 || FAIL_ERRNO(fault, "write the accumulators")) && ok &&
         ((renameat(folder, draft, folder, ACCUMULATORS_FILE) == 0 &&
           (!durable || fsync(folder) == 0)) ||
          FAIL_ERRNO(fault, "put the accumulators in place"));
    unlinkat(folder, draft, 0);
    return ok;
}

static void ignore_value(struct report *report, const char *key, const struct report_value *value) {
    (void)report, (void)key, (void)value;
}

/* Whatever keeps a call from its end here does so on the first rank too, or puts them out of step.
 */
static bool obey(struct ensemble *ensemble, struct command command, struct fault *fault) {
    switch (command.kind) {
    case DO_ROUND:
        return rounds_begin(&ensemble->rounds, command.round, fault) &&
               rounds_go_on(&ensemble->rounds, INFINITY, fault);
    case DO_FRAMES:
        return add_frames(ensemble, command.frames, fault);
    case DO_VALUE:
        run_value(ensemble->run);
        break;
    case DO_REPORT:
        run_report(ensemble->run, &(struct report){ignore_value}, fault);
        break;
    default:
        if (!run_save(ensemble->run, NO_ARCHIVE_FILE, "", fault)) {
            return false;
        }
    }
    return meet(ensemble);
}

static void follow_leader(struct ensemble *ensemble) {
    struct command command = {0};
    while (ranks_broadcast(ensemble->ranks, &command, sizeof command) && command.kind != DO_END) {
        struct fault fault;
        if (!obey(ensemble, command, &fault)) {
            ranks_fail(ensemble->ranks, &fault);
        }
    }
}

/* The ranks of a daemon that was killed may take a moment to go. */
static bool claim_folder(int folder, struct fault *fault) {
    double deadline = monotonic_seconds() + LOCK_SECONDS;
    while (flock(folder, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (monotonic_seconds() > deadline) {
            return FAIL(fault, FAULT_INTERNAL, "another trajd-mpi is using the job's folder");
        }
        usleep(10000);
    }
    folder_remove(folder, RANKS_FOLDER);
    return mkdirat(folder, RANKS_FOLDER, 0700) == 0 || FAIL_ERRNO(fault, "make the ranks' folder");
}

/* A launcher that does not connect its tasks leaves each to think that it is the only one. */
static bool check_connected(const struct ranks *ranks, struct fault *fault) {
    static const char *const counts[] = {"SLURM_STEP_NUM_TASKS", "PMI_SIZE"};
    for (size_t c = 0; c < COUNT_OF(counts) && !getenv("OMPI_COMM_WORLD_SIZE"); c++) {
        const char *tasks = getenv(counts[c]);
        if (ranks->peers.count == 1 && tasks && strtol(tasks, NULL, 10) > 1) {
            return FAIL(fault, FAULT_INTERNAL,
                        "the launcher started %.20s tasks, but MPI does not connect them; use the "
                        "mpirun of the MPI that trajd-mpi was built with, or srun --mpi=pmix",
                        tasks);
        }
    }
    return true;
}

struct session {
    struct ensemble ensemble;
    uint64_t max_memory;
    ensemble_leader *lead;
    void *context;
};

/* All ranks take the least that any has, so that they make the same plan. */
static bool share_machine(struct session *session, struct fault *fault) {
    struct ensemble *ensemble = &session->ensemble;
    const struct order *order = &ensemble->opened.order;
    struct ranks *ranks = ensemble->ranks;
    struct machine machine = machine_measure();
    int64_t asked = ensemble->opened.request.threads;
    enum instruction_set instructions;
    if (!ranks_all_ok(ranks, settings_choose_kernel(order->kernel, &instructions, fault), fault)) {
        return false;
    }
    int64_t least[] = {asked > 0 ? asked : machine.cores / ranks->on_these_cores,
                       (int64_t)machine.memory / 4 * 3 / ranks->on_this_machine, instructions};
    ranks_find_least(ranks, least, COUNT_OF(least));
    int threads = (int)fmax(1, fmin((double)least[0], (double)order->most_threads));
    session->max_memory = (uint64_t)(order->max_memory > 0 ? order->max_memory : least[1]);
    ensemble->instructions = (enum instruction_set)least[2];
    budget_init(&ensemble->budget, threads);
    team_init(&ensemble->team, &ensemble->budget, threads);
    ranks->team = &ensemble->team;
    return true;
}

static bool check_same_source(struct ensemble *ensemble, struct fault *fault) {
    const struct source *source = &ensemble->opened.source.source;
    const struct estimate *estimate = run_estimate(ensemble->run);
    return (ranks_agree(ensemble->ranks, (int64_t)source->bytes) &&
            ranks_agree(ensemble->ranks, (int64_t)estimate->atoms) &&
            ranks_agree(ensemble->ranks, 4 * estimate->passes + estimate->split)) ||
           FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                "the ranks do not see the same source; is it still growing, or does a node have "
                "another copy of it?");
}

static bool start(struct session *session, struct fault *fault) {
    struct ensemble *ensemble = &session->ensemble;
    struct ranks *ranks = ensemble->ranks;
    struct run_setup setup = order_setup(&ensemble->opened);
    setup.team = &ensemble->team;
    setup.instructions = ensemble->instructions;
    setup.warnings = &ensemble->warnings;
    setup.max_memory = session->max_memory;
    setup.peers = ranks->peers.count > 1 ? &ranks->peers : NULL;
    setup.folder = ranks_is_first(ranks) ? setup.folder : DISCARDING_FOLDER;
    ensemble->run = run_open(&setup, fault);
    ensemble->rounds = (struct rounds){.ranks = ranks,
                                       .run = ensemble->run,
                                       .step = setup.read.slice.step,
                                       .folder = ensemble->opened.order.folder,
                                       .part_folder = -1};
    return ranks_all_ok(ranks, ensemble->run, fault) && check_same_source(ensemble, fault) &&
           ranks_all_ok(ranks, run_start(ensemble->run, fault), fault);
}

static void take_part(void *context) {
    struct session *session = context;
    struct ensemble *ensemble = &session->ensemble;
    struct fault fault;
    ensemble->is_started = start(session, &fault);
    if (ranks_is_first(ensemble->ranks)) {
        session->lead(ensemble, ensemble->is_started ? NULL : &fault, session->context);
        if (ensemble->is_started && !ensemble->rounds.under_way) {
            tell_others(ensemble, (struct command){DO_END});
        }
    } else if (ensemble->is_started) {
        follow_leader(ensemble);
    }
    run_close(ensemble->run);
    file_close_if_open(&ensemble->rounds.part_folder);
}

bool ensemble_run(struct ranks *ranks, json_t *order, ensemble_leader *lead, void *context) {
    if (!ranks_broadcast_json(ranks, &order)) {
        json_decref(order);
        return true;
    }
    struct session session = {{ranks}, .lead = lead, .context = context};
    struct ensemble *ensemble = &session.ensemble;
    struct fault fault;
    warnings_init(&ensemble->warnings);
    bool ok = order_open(&ensemble->opened, order, &fault) && check_connected(ranks, &fault) &&
              (!ranks_is_first(ranks) || claim_folder(ensemble->opened.folder, &fault));
    if (ranks_all_ok(ranks, ok, &fault) && share_machine(&session, &fault)) {
        team_run(&ensemble->team, take_part, &session);
        budget_destroy(&ensemble->budget);
    } else if (ranks_is_first(ranks)) {
        lead(ensemble, &fault, context);
    }
    ranks->team = NULL;
    warnings_destroy(&ensemble->warnings);
    order_close(&ensemble->opened);
    return !ensemble->rounds.under_way;
}
