#include "core/neighbours/schedule.h"

#include "core/base/common.h"

const char *const schedule_names[] = {"auto", "static", "balanced", "dynamic", NULL};

/* Beside its candidates, an atom costs as much as so many distance tests. */
static const double TESTS_PER_ATOM = 150;
/* A piece takes a few tenths of a millisecond, so that the threads end together. */
static const double TESTS_PER_PIECE = 1e6;
/* Fixed shares wait for each other after this many pieces, so that other jobs get a turn. */
enum { PIECES_PER_ROUND = 16 };

void workload_estimate(struct workload *workload, const struct search_task *task,
                       enum schedule schedule) {
    size_t slots = task->grid->atoms;
    *workload = (struct workload){slots, 1, {0, 1}};
    if (schedule != SCHEDULE_BALANCED || slots == 0) {
        return;
    }
    workload->samples = min_size(SCHEDULE_SAMPLES, divide_up(slots, MAX_TILE));
    struct search_task counting = *task;
    counting.visit = NULL;
    struct search search;
    search_begin(&search, &counting);
    for (size_t sample = 0; sample < workload->samples; sample++) {
        size_t slot = (2 * sample + 1) * slots / (2 * workload->samples);
        search_slots(&search, slot, slot + 1);
        workload->before[sample + 1] = (double)search.tests + TESTS_PER_ATOM * (double)(sample + 1);
    }
}

size_t workload_cut(const struct workload *workload, size_t piece, size_t pieces) {
    if (piece >= pieces) {
        return workload->slots;
    }
    const double *before = workload->before;
    double work = before[workload->samples] * (double)piece / (double)pieces;
    size_t sample = 0;
    while (sample + 1 < workload->samples && before[sample + 1] <= work) {
        sample++;
    }
    double place = (double)sample + (work - before[sample]) / (before[sample + 1] - before[sample]);
    return (size_t)(place / (double)workload->samples * (double)workload->slots);
}

size_t schedule_pieces(const struct grid *grid) {
    double atoms = (double)grid->atoms, all = atoms * space_images(&grid->space, grid->cutoff);
    double near = fmax(1, grid->crowding) * pow(1 + 2 * grid->cutoff / grid->width, 3);
    double tests = atoms * (TESTS_PER_ATOM + (grid->one_cell ? all : fmin(all, near)));
    return (size_t)fmin(ceil(tests / TESTS_PER_PIECE), ceil(atoms / (double)grid->tile));
}

struct dealing {
    struct workload workload;
    size_t first_share, rounds, round, pieces;
    slots_body *body;
    void *context;
};

static void run_piece(void *context, size_t share, int worker) {
    const struct dealing *dealing = context;
    size_t piece = (dealing->first_share + share) * dealing->rounds + dealing->round;
    dealing->body(dealing->context, workload_cut(&dealing->workload, piece, dealing->pieces),
                  workload_cut(&dealing->workload, piece + 1, dealing->pieces), worker);
}

void schedule_run(const struct search_task *task, enum schedule schedule, struct subteam subteam,
                  slots_body *body, void *context) {
    struct peers *peers = task->peers;
    size_t shares = schedule_pieces(task->grid);
    struct dealing dealing = {.rounds = 1, .pieces = shares, .body = body, .context = context};
    workload_estimate(&dealing.workload, task, schedule);
    if (schedule == SCHEDULE_STATIC || schedule == SCHEDULE_BALANCED) {
        size_t workers = subteam_size(subteam) * peers_count(peers);
        dealing.rounds = divide_up(shares, workers * PIECES_PER_ROUND);
        dealing.pieces = workers * dealing.rounds;
        dealing.first_share = subteam_size(subteam) * peers_rank(peers);
        shares = subteam_size(subteam);
    } else if (peers) {
        peers_agree(peers, (int64_t)shares);
        for (size_t end; peers->deal(peers, shares, &dealing.first_share, &end);) {
            subteam_for(subteam, end - dealing.first_share, run_piece, &dealing);
        }
        return;
    }
    for (; dealing.round < dealing.rounds && !team_aborted(subteam.team); dealing.round++) {
        subteam_for(subteam, shares, run_piece, &dealing);
    }
}
