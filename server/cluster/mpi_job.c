#include "server/cluster/mpi_job.h"

#include "api/machine.h"
#include "core/base/common.h"
#include "core/base/file.h"
#include "core/base/thread_limit.h"
#include "server/cluster/tasks.h"
#include "server/jobs/state.h"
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

struct rank_command {
    int64_t kind, frames;
    struct round round;
};

static bool splits(const struct mpi_job *mpi_job, enum split split) {
    return mpi_job->ranks->peers.count > 1 && run_estimate(mpi_job->run)->split == split;
}

static bool tell_others(struct mpi_job *mpi_job, struct rank_command command) {
    return ranks_broadcast(mpi_job->ranks, &command, sizeof command);
}

/* Ends a call that all made together. The values are negative, unlike those of the sums in it. */
static bool meet(struct mpi_job *mpi_job) {
    const struct progress *progress = run_progress(mpi_job->run);
    return ranks_keep_step(mpi_job->ranks, ~(2 * progress->frames_done + progress->finished));
}

/* A broken call aborts the team, and the fault that follows from that hides the cause. */
static bool fail_with_cause(struct mpi_job *mpi_job, bool has_own_fault, struct fault *fault) {
    if (has_own_fault) {
        ranks_fail(mpi_job->ranks, fault);
    }
    *fault = mpi_job->ranks->fault;
    return false;
}

/* Stops early only at the end of a pass, so all ranks stop at the same frame. */
static bool add_frames(struct mpi_job *mpi_job, int64_t frames, struct fault *fault) {
    const struct progress *progress = run_progress(mpi_job->run);
    int64_t pass = progress->pass, goal = progress->frames_done + frames;
    while (!progress->finished && progress->pass == pass && progress->frames_done < goal) {
        if (!run_step_within(mpi_job->run, (size_t)(goal - progress->frames_done), fault)) {
            return fail_with_cause(mpi_job, true, fault);
        }
    }
    return meet(mpi_job) || fail_with_cause(mpi_job, false, fault);
}

static bool step_by_pairs(struct mpi_job *mpi_job, struct fault *fault) {
    double began = monotonic_seconds(), frames = fmax(1, ceil(mpi_job->frames_a_step));
    tell_others(mpi_job, (struct rank_command){DO_FRAMES, (int64_t)frames});
    bool ok = add_frames(mpi_job, (int64_t)frames, fault);
    mpi_job->frames_a_step = frames * fmin(2, STEP_SECONDS / (monotonic_seconds() - began));
    return ok;
}

static bool step_by_frames(struct mpi_job *mpi_job, struct fault *fault) {
    struct rounds *rounds = &mpi_job->rounds;
    bool ok = true;
    if (!rounds->under_way) {
        struct round round = rounds_plan(rounds);
        tell_others(mpi_job, (struct rank_command){DO_ROUND, .round = round});
        ok = rounds_begin(rounds, round, fault);
    }
    return (ok && rounds_go_on(rounds, monotonic_seconds() + STEP_SECONDS, fault)) ||
           fail_with_cause(mpi_job, true, fault);
}

bool mpi_job_step(struct mpi_job *mpi_job, struct fault *fault) {
    return splits(mpi_job, SPLIT_FRAMES) ? step_by_frames(mpi_job, fault)
                                         : step_by_pairs(mpi_job, fault);
}

struct progress mpi_job_progress(struct mpi_job *mpi_job) {
    return splits(mpi_job, SPLIT_FRAMES) ? rounds_progress(&mpi_job->rounds)
                                         : *run_progress(mpi_job->run);
}

bool mpi_job_has_accumulators(struct mpi_job *mpi_job) {
    return mpi_job->is_started && run_has_accumulators(mpi_job->run) &&
           (!splits(mpi_job, SPLIT_PAIRS) || mpi_job->ranks->fault.code == FAULT_NONE);
}

static void begin_call(struct mpi_job *mpi_job, enum command_kind kind) {
    if (splits(mpi_job, SPLIT_PAIRS)) {
        tell_others(mpi_job, (struct rank_command){kind});
    }
}

/* A fault of the call's own leaves the ranks well, if they are still in step. */
static bool end_call(struct mpi_job *mpi_job, bool ok, struct fault *fault) {
    bool was_well = mpi_job->ranks->fault.code == FAULT_NONE;
    if (!splits(mpi_job, SPLIT_PAIRS) || meet(mpi_job)) {
        return ok;
    }
    if (!ok && was_well) {
        mpi_job->ranks->fault = *fault;
    }
    return fail_with_cause(mpi_job, false, fault);
}

double mpi_job_value(struct mpi_job *mpi_job) {
    struct fault unused;
    begin_call(mpi_job, DO_VALUE);
    double value = run_value(mpi_job->run);
    return end_call(mpi_job, true, &unused) ? value : NAN;
}

/* A new file, not a truncated one: the daemon may still be reading the old. */
static int create_file(const struct mpi_job *mpi_job, const char *name, struct fault *fault) {
    unlinkat(mpi_job->opened.folder, name, 0);
    int fd = openat(mpi_job->opened.folder, name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (fd < 0) {
        fault_from_errno(fault, "make a file in the job's folder");
    }
    return fd;
}

bool mpi_job_result(struct mpi_job *mpi_job, double seconds, struct result *result,
                    struct fault *fault) {
    const struct opened_order *opened = &mpi_job->opened;
    *result = (struct result){NULL, create_file(mpi_job, RANKS_FOLDER "/" ARRAYS_FILE, fault),
                              fcntl(opened->folder, F_DUPFD_CLOEXEC, 0)};
    if (result->arrays < 0) {
        return false;
    }
    struct result_facts facts = {.job = opened->order.job,
                                 .request = &opened->request,
                                 .source_name = opened->order.source_name,
                                 .warnings = &mpi_job->warnings,
                                 .instructions = mpi_job->instructions,
                                 .threads = mpi_job->team.threads,
                                 .seconds = seconds};
    /* The warning is of this start alone, so no checkpoint may keep it. */
    if (mpi_job->ranks->peers.count < opened->request.ranks) {
        warn(&mpi_job->warnings, "fewer_ranks", "the job asks for %d ranks, but ran on %d",
             (int)opened->request.ranks, mpi_job->ranks->peers.count);
    }
    begin_call(mpi_job, DO_REPORT);
    bool ok = end_call(mpi_job, result_from_run(result, mpi_job->run, &facts, fault), fault);
    warnings_withdraw(&mpi_job->warnings, "fewer_ranks");
    return ok;
}

bool mpi_job_save(struct mpi_job *mpi_job, const char *about, bool durable, struct fault *fault) {
    static const char draft[] = RANKS_FOLDER "/" ACCUMULATORS_FILE;
    int folder = mpi_job->opened.folder, fd = create_file(mpi_job, draft, fault);
    if (fd < 0) {
        return false;
    }
    begin_call(mpi_job, DO_SAVE);
    bool ok = end_call(mpi_job, run_save(mpi_job->run, fd, about, fault), fault) &&
              (!durable || fdatasync(fd) == 0 || FAIL_ERRNO(fault, "write the accumulators"));
    ok = (close(fd) == 0 || FAIL_ERRNO(fault, "write the accumulators")) && ok &&
         ((renameat(folder, draft, folder, ACCUMULATORS_FILE) == 0 &&
           (!durable || fsync(folder) == 0)) ||
          FAIL_ERRNO(fault, "put the accumulators in place"));
    unlinkat(folder, draft, 0);
    return ok;
}

void mpi_job_dismiss(struct mpi_job *mpi_job) {
    if (mpi_job->is_started && !mpi_job->is_dismissed && !mpi_job->rounds.under_way) {
        tell_others(mpi_job, (struct rank_command){DO_END});
    }
    mpi_job->is_dismissed = true;
}

static void ignore_value(struct report *report, const char *key, const struct report_value *value) {
    (void)report, (void)key, (void)value;
}

/* Whatever makes a call fail here also does so on the first rank, or puts the ranks out of step. */
static bool obey(struct mpi_job *mpi_job, struct rank_command command, struct fault *fault) {
    switch (command.kind) {
    case DO_ROUND:
        return rounds_begin(&mpi_job->rounds, command.round, fault) &&
               rounds_go_on(&mpi_job->rounds, INFINITY, fault);
    case DO_FRAMES:
        return add_frames(mpi_job, command.frames, fault);
    case DO_VALUE:
        run_value(mpi_job->run);
        break;
    case DO_REPORT:
        run_report(mpi_job->run, &(struct report){ignore_value}, fault);
        break;
    default:
        if (!run_save(mpi_job->run, NO_ARCHIVE_FILE, "", fault)) {
            return false;
        }
    }
    return meet(mpi_job);
}

static void follow_leader(struct mpi_job *mpi_job) {
    struct rank_command command = {0};
    while (ranks_broadcast(mpi_job->ranks, &command, sizeof command) && command.kind != DO_END) {
        struct fault fault;
        if (!obey(mpi_job, command, &fault)) {
            ranks_fail(mpi_job->ranks, &fault);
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

static bool check_connected(const struct mpi_job *mpi_job, struct fault *fault) {
    const struct ranks *ranks = mpi_job->ranks;
    int64_t ordered = ranks->is_attended ? mpi_job->opened.request.ranks : 0;
    return tasks_check(ranks->launched, ranks->peers.count, ordered, fault);
}

struct session {
    struct mpi_job mpi_job;
    mpi_job_leader *lead;
    void *context;
};

static int default_threads(const struct ranks *ranks, int cores) {
    int share = cores / ranks->on_these_cores, wanted = machine_default_threads(share);
    /* The daemon's ranks inherit an OMP_NUM_THREADS that was meant for its whole machine. */
    return ranks->is_attended && share < wanted ? share : wanted;
}

static int choose_threads(const struct mpi_job *mpi_job, int cores) {
    const struct ranks *ranks = mpi_job->ranks;
    int64_t asked = mpi_job->opened.request.threads;
    double wanted = asked > 0 ? (double)asked : default_threads(ranks, cores);
    int helpers = (int)fmax(1, fmin(wanted, (double)mpi_job->opened.order.most_threads)) - 1;
    /* The ranks on a machine draw on one limit, so one of them asks for all. */
    if (ranks->is_first_on_machine) {
        int local = ranks->on_this_machine;
        helpers = (affordable_threads(1 + helpers * local) - 1) / local;
    }
    return 1 + helpers;
}

/* All ranks take the least that any has, so that they make the same plan. */
static bool share_machine(struct mpi_job *mpi_job, struct fault *fault) {
    const struct order *order = &mpi_job->opened.order;
    struct ranks *ranks = mpi_job->ranks;
    struct machine machine = machine_measure();
    enum instruction_set instructions;
    if (!ranks_all_ok(ranks, settings_choose_kernel(order->kernel, &instructions, fault), fault)) {
        return false;
    }
    int64_t least[] = {choose_threads(mpi_job, machine.cores),
                       (int64_t)machine.memory / 4 * 3 / ranks->on_this_machine, instructions};
    ranks_find_least(ranks, least, COUNT_OF(least));
    int threads = (int)least[0];
    mpi_job->max_memory = (uint64_t)(order->max_memory > 0 ? order->max_memory : least[1]);
    mpi_job->instructions = (enum instruction_set)least[2];
    budget_init(&mpi_job->budget, threads);
    team_init(&mpi_job->team, &mpi_job->budget, threads);
    mpi_job->team.pulse = ranks_pulse;
    mpi_job->team.pulse_context = ranks;
    ranks->team = &mpi_job->team;
    return true;
}

static bool check_same_source(struct mpi_job *mpi_job, struct fault *fault) {
    const struct source *source = &mpi_job->opened.source.source;
    const struct estimate *estimate = run_estimate(mpi_job->run);
    return (ranks_agree(mpi_job->ranks, (int64_t)source->bytes) &&
            ranks_agree(mpi_job->ranks, (int64_t)estimate->atoms) &&
            ranks_agree(mpi_job->ranks, 4 * estimate->passes + estimate->split)) ||
           FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                "the ranks do not see the same source; is it still growing, or does a node have "
                "another copy of it?");
}

static bool start(struct mpi_job *mpi_job, struct fault *fault) {
    struct ranks *ranks = mpi_job->ranks;
    struct run_setup setup = order_setup(&mpi_job->opened);
    setup.team = &mpi_job->team;
    setup.instructions = mpi_job->instructions;
    setup.warnings = &mpi_job->warnings;
    setup.max_memory = mpi_job->max_memory;
    setup.peers = ranks->peers.count > 1 ? &ranks->peers : NULL;
    setup.folder = ranks_is_first(ranks) ? setup.folder : DISCARDING_FOLDER;
    mpi_job->run = run_open(&setup, fault);
    mpi_job->rounds = (struct rounds){.ranks = ranks,
                                      .run = mpi_job->run,
                                      .step = setup.read.slice.step,
                                      .folder = mpi_job->opened.order.folder,
                                      .part_folder = -1};
    return ranks_all_ok(ranks, mpi_job->run, fault) && check_same_source(mpi_job, fault) &&
           ranks_all_ok(ranks, run_start(mpi_job->run, fault), fault);
}

static void take_part(void *context) {
    struct session *session = context;
    struct mpi_job *mpi_job = &session->mpi_job;
    struct fault fault;
    mpi_job->is_started = start(mpi_job, &fault);
    if (ranks_is_first(mpi_job->ranks)) {
        session->lead(mpi_job, mpi_job->is_started ? NULL : &fault, session->context);
        mpi_job_dismiss(mpi_job);
    } else if (mpi_job->is_started) {
        follow_leader(mpi_job);
    }
    run_close(mpi_job->run);
    file_close_if_open(&mpi_job->rounds.part_folder);
}

bool mpi_job_run(struct ranks *ranks, json_t *order, mpi_job_leader *lead, void *context) {
    if (!ranks_broadcast_json(ranks, &order)) {
        json_decref(order);
        if (ranks_is_first(ranks) && ranks->fault.code != FAULT_NONE) {
            lead(NULL, &ranks->fault, context);
        }
        return true;
    }
    struct session session = {{ranks}, .lead = lead, .context = context};
    struct mpi_job *mpi_job = &session.mpi_job;
    struct fault fault;
    warnings_init(&mpi_job->warnings);
    bool ok = order_open(&mpi_job->opened, order, &fault) && check_connected(mpi_job, &fault) &&
              (!ranks_is_first(ranks) || claim_folder(mpi_job->opened.folder, &fault));
    if (ranks_all_ok(ranks, ok, &fault) && share_machine(mpi_job, &fault)) {
        team_run(&mpi_job->team, take_part, &session);
        budget_destroy(&mpi_job->budget);
    } else if (ranks_is_first(ranks)) {
        lead(mpi_job, &fault, context);
    }
    ranks->team = NULL;
    warnings_destroy(&mpi_job->warnings);
    order_close(&mpi_job->opened);
    return !mpi_job->rounds.under_way;
}
