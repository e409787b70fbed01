/* Workers count into tallies of their own, which are added to the totals after each wave. */
#include "core/analysis/neighbours/counts.h"
#include "core/analysis/neighbours/listing.h"
#include "core/analysis/neighbours/nearest.h"
#include "core/analysis/neighbours/plan.h"
#include "core/analysis/neighbours/totals.h"
#include "core/base/common.h"
#include "core/neighbours/cost.h"
#include "core/neighbours/wave.h"

#include <inttypes.h>

const char *const neighbour_algorithm_names[] = {"auto", "cell_list", "brute_force",
                                                 "half_brute_force", NULL};

enum { MAX_WAVE = 1024, MAX_WAVE_DISTANCES = 1 << 17 };

struct worker {
    _Alignas(64) struct grid grid;
    struct neighbour_list neighbour_list;
    struct storage digits; /* of nearest_sums; zero between frames */
    struct histogram histogram;
    struct storage by_kind; /* int64_t: as `around` in counting, and then the atoms of each kind */
};

struct neighbours {
    struct totals totals;
    struct waves waves;
    struct worker *workers;
    struct lister lister; /* frames run in turn where it is used */

    /* Of each frame in the wave. */
    double mean[MAX_WAVE];
    int64_t least[MAX_WAVE], most[MAX_WAVE];
    struct storage distance_sums;
};

struct frame_counting {
    struct neighbours *state;
    struct search_task task;
    double unit; /* of nearest_sums */
};

static void count_range(void *context, size_t first, size_t end, int worker) {
    const struct frame_counting *frame = context;
    const struct neighbours *state = frame->state;
    struct counting counting = {frame->task.grid->spare, state->totals.kinds.count,
                                state->workers[worker].by_kind.data};
    count_slots(&frame->task, counting, first, end);
}

/* From the counts of all slots. Gives their sum. */
static bool tally_frame(struct neighbours *state, struct worker *worker, size_t place, int64_t *sum,
                        struct fault *fault) {
    const struct grid *grid = &worker->grid;
    const uint32_t *count = grid->spare;
    size_t atoms = grid->atoms, kinds = state->totals.kinds.count;
    uint32_t least = atoms ? UINT32_MAX : 0, most = 0;
    uint64_t total = 0;
    for (size_t slot = 0; slot < atoms; slot++) {
        least = count[slot] < least ? count[slot] : least;
        most = count[slot] > most ? count[slot] : most;
        total += count[slot];
    }
    *sum = (int64_t)total;
    state->mean[place] = (double)total / (double)atoms;
    state->least[place] = least;
    state->most[place] = most;
    if (!neighbours_check_count(most, fault) ||
        !histogram_lengthen(&worker->histogram, atoms ? most + 1 : 0, fault)) {
        return false;
    }
    int64_t *often = worker->histogram.storage.data, *around = worker->by_kind.data;
    for (size_t slot = 0; slot < atoms; slot++) {
        often[count[slot]]++;
    }
    if (kinds == 1) {
        around[0] += *sum;
        around[1] += (int64_t)atoms;
    }
    for (size_t slot = 0; kinds > 1 && slot < atoms; slot++) {
        around[kinds * kinds + grid->class[slot]]++;
    }
    return true;
}

static void add_per_atom(int64_t *sums, const struct grid *grid, bool shared) {
    for (size_t slot = 0; slot < grid->atoms; slot++) {
        if (shared) {
            __atomic_fetch_add(&sums[grid->atom[slot]], grid->spare[slot], __ATOMIC_RELAXED);
        } else {
            sums[grid->atom[slot]] += grid->spare[slot];
        }
    }
}

static struct grid_request request_for(const struct totals *totals, const struct frame *frame) {
    const struct neighbours_options *options = totals->options;
    return (struct grid_request){
        .cutoff = options->cutoff,
        .cutoff_name = options->k > 0 ? "k" : "cutoff",
        .cell_width = options->cell_width,
        .one_cell = neighbours_algorithm(options, frame->atoms) != ALGORITHM_CELL_LIST,
        .class_of_type = totals->kinds.count > 1 ? totals->kinds.of_type : NULL};
}

static struct search_task task_for(const struct totals *totals, const struct grid *grid) {
    return (struct search_task){grid,
                                pair_kernels_for(totals->context->instructions),
                                totals->context->team,
                                grid->cutoff,
                                neighbours_algorithm(totals->options, grid->atoms) ==
                                    ALGORITHM_HALF_BRUTE_FORCE,
                                .peers = totals->context->peers};
}

/* Leaves the counts of all peers in the first worker's arrays. */
static void add_peers_counts(const struct neighbours *state) {
    const struct analysis_context *context = state->totals.context;
    const struct worker *first = state->workers;
    size_t kinds = state->totals.kinds.count, length = kinds > 1 ? kinds * kinds : 0;
    int64_t *around = first->by_kind.data;
    for (int w = 1; w < context->team->threads; w++) {
        int64_t *more = state->workers[w].by_kind.data;
        for (size_t n = 0; n < length; n++) {
            around[n] += more[n];
            more[n] = 0;
        }
    }
    peers_sum(context->peers, ELEMENT_INT32, first->grid.spare, first->grid.atoms);
    peers_sum(context->peers, ELEMENT_INT64, around, length);
}

static bool count_frame(void *context, const struct frame *frame, size_t place,
                        struct subteam subteam, struct fault *fault) {
    struct neighbours *state = context;
    struct totals *totals = &state->totals;
    struct worker *worker = &state->workers[subteam.worker];
    struct grid *grid = &worker->grid;
    struct grid_request request = request_for(totals, frame);
    if (!grid_build(grid, frame, &request, subteam, fault) ||
        !neighbours_check_count(neighbours_if_even(&grid->space, grid->cutoff), fault)) {
        return false;
    }
    memset(grid->spare, 0, grid->atoms * sizeof *grid->spare);
    struct frame_counting counting = {state, task_for(totals, grid)};
    schedule_run(&counting.task, schedule_settle(totals->options->schedule), subteam, count_range,
                 &counting);
    if (totals->context->peers) {
        add_peers_counts(state);
    }
    int64_t sum;
    if (!CHECK_NOT_STOPPED(subteam.team, fault) ||
        !tally_frame(state, worker, place, &sum, fault)) {
        return false;
    }
    if (totals->options->per_atom) {
        add_per_atom(totals->per_atom, grid, subteam.alone);
    }
    struct listing listing = {&counting.task, .most = (size_t)state->most[place],
                              .pairs = &totals->spools[SPOOL_PAIRS]};
    return !totals->options->pairs ||
           (neighbours_check_rows((double)listing.pairs->rows + 0.5 * (double)sum, totals->context,
                                  fault) &&
            list_frame(&state->lister, &listing, subteam, fault));
}

static struct nearest_sums sums_of(const struct frame_counting *frame, int worker) {
    const struct neighbours *state = frame->state;
    return (struct nearest_sums){(size_t)state->totals.options->k, frame->unit,
                                 state->workers[worker].digits.data};
}

static void sum_range(void *context, size_t first, size_t end, int worker) {
    const struct frame_counting *frame = context;
    nearest_sum_slots(&frame->task, sums_of(frame, worker),
                      &frame->state->workers[worker].neighbour_list, first, end);
}

/* Adds up the digits of those who worked on the frame, and leaves them zero. */
static bool collect_sums(const struct frame_counting *frame, struct subteam subteam, double *sums,
                         struct fault *fault) {
    struct nearest_sums all = sums_of(frame, subteam.worker);
    bool ok = !frame->state->workers[subteam.worker].neighbour_list.out_of_memory;
    for (int w = 1; w < (int)subteam_size(subteam); w++) {
        int64_t *digits = sums_of(frame, w).digits;
        for (size_t d = 0; d < all.k * SUM_DIGITS; d++) {
            all.digits[d] += digits[d];
            digits[d] = 0;
        }
        ok &= !frame->state->workers[w].neighbour_list.out_of_memory;
    }
    peers_sum(frame->task.peers, ELEMENT_INT64, all.digits, all.k * SUM_DIGITS);
    for (size_t rank = 0; rank < all.k; rank++) {
        sums[rank] = nearest_sum(all, rank);
    }
    memset(all.digits, 0, all.k * SUM_DIGITS * sizeof *all.digits);
    return ok || FAIL_MEMORY(fault);
}

static bool find_nearest(void *context, const struct frame *frame, size_t place,
                         struct subteam subteam, struct fault *fault) {
    struct neighbours *state = context;
    struct totals *totals = &state->totals;
    struct worker *worker = &state->workers[subteam.worker];
    size_t k = (size_t)totals->options->k;
    if ((frame->atoms > 0 && !neighbours_check_nearest(frame, totals->options->k, fault)) ||
        !neighbour_list_build_grid(&worker->grid, frame, request_for(totals, frame), k, subteam,
                                   fault)) {
        return false;
    }
    struct frame_counting summing = {state, task_for(totals, &worker->grid),
                                     nearest_unit(frame, k)};
    schedule_run(&summing.task, schedule_settle(totals->options->schedule), subteam, sum_range,
                 &summing);
    struct listing listing = {&summing.task, k, k, &totals->spools[SPOOL_PAIRS]};
    return collect_sums(&summing, subteam, (double *)state->distance_sums.data + place * k,
                        fault) &&
           (!totals->options->pairs || list_frame(&state->lister, &listing, subteam, fault));
}

static bool check_frame(struct totals *totals, const struct frame *frame, struct fault *fault) {
    struct warnings *warnings = totals->context->warnings;
    if (frame->atoms == 0) {
        warn(warnings, "empty_frame",
             "frame %" PRId64 " has no atoms; it adds nothing to the means, and its per_frame "
             "min and max are 0",
             frame->index);
    }
    if (totals->options->per_atom && frame->order_is_unsure) {
        warn(warnings, "no_atom_ids",
             "the file has no ids, and its writer may list the atoms in another order in each "
             "frame; per_atom is right only if it did not");
    }
    return !totals->options->per_atom ||
           atom_list_check(&totals->atom_list, frame,
                           "per_atom needs the same atoms in every frame", fault);
}

static bool prepare_wave(struct neighbours *state, const struct frame *frames, size_t count,
                         struct fault *fault) {
    struct totals *totals = &state->totals;
    size_t k = (size_t)totals->options->k;
    for (size_t place = 0; place < count; place++) {
        if (!check_frame(totals, &frames[place], fault)) {
            return false;
        }
        if (k == 0) {
            kinds_learn(&totals->kinds, totals->context->types, &frames[place]);
        }
    }
    size_t kinds = totals->kinds.count;
    bool ok = totals_fit_kinds(totals, fault) &&
              storage_reserve(&state->distance_sums, count * k * sizeof(double), fault);
    for (int w = 0; ok && w < totals->context->team->threads; w++) {
        struct worker *worker = &state->workers[w];
        ok = storage_reserve(&worker->by_kind, kinds * (kinds + 1) * sizeof(int64_t), fault) &&
             storage_reserve(&worker->digits, round_up(k * SUM_DIGITS, 8) * sizeof(int64_t), fault);
    }
    return ok;
}

static bool drain_worker(struct totals *totals, struct worker *worker, struct fault *fault) {
    size_t kinds = totals->kinds.count;
    int64_t *around = totals->around.data, *more = worker->by_kind.data;
    for (size_t a = 0; a < kinds; a++) {
        totals->atoms_of_kind[a] += more[kinds * kinds + a];
        for (size_t b = 0; b < kinds; b++) {
            around[kinds_pair(a, b)] += more[a * kinds + b];
        }
    }
    memset(more, 0, kinds * (kinds + 1) * sizeof *more);
    return histogram_move(&totals->histogram, &worker->histogram, fault);
}

static bool end_wave(struct neighbours *state, const struct frame *frames, size_t count,
                     struct fault *fault) {
    struct totals *totals = &state->totals;
    const double *sums = state->distance_sums.data;
    for (size_t place = 0; place < count; place++) {
        totals->frames++;
        totals->samples += (int64_t)frames[place].atoms;
        for (int64_t rank = 0; rank < totals->options->k; rank++) {
            totals->distance_sums[rank] += *sums++;
        }
    }
    bool ok = !totals->options->per_frame ||
              (spool_append(&totals->spools[SPOOL_MEAN], state->mean, count, fault) &&
               spool_append(&totals->spools[SPOOL_MIN], state->least, count, fault) &&
               spool_append(&totals->spools[SPOOL_MAX], state->most, count, fault));
    for (int w = 0; ok && w < totals->context->team->threads; w++) {
        ok = drain_worker(totals, &state->workers[w], fault);
    }
    return ok;
}

static bool add(void *context, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault) {
    struct neighbours *state = context;
    size_t storage =
        min_size(MAX_WAVE, MAX_WAVE_DISTANCES / (size_t)(state->totals.options->k + 1));
    *taken = waves_next_length(&state->waves, min_size(count, storage));
    return prepare_wave(state, frames, *taken, fault) &&
           waves_run(&state->waves, frames, *taken, fault) &&
           end_wave(state, frames, *taken, fault);
}

static void destroy(void *context) {
    struct neighbours *state = context;
    for (int w = 0; state->workers && w < state->waves.team->threads; w++) {
        struct worker *worker = &state->workers[w];
        grid_free(&worker->grid);
        storage_free(&worker->neighbour_list.storage);
        storage_free(&worker->digits);
        storage_free(&worker->histogram.storage);
        storage_free(&worker->by_kind);
    }
    array_free(state->workers);
    lister_free(&state->lister);
    storage_free(&state->distance_sums);
    totals_free(&state->totals);
    array_free(state);
}

/* From `saved`, unless there is a first frame. */
static void *begin(const struct neighbours_options *options, const struct frame *first,
                   const struct saved *saved, const struct analysis_context *context,
                   struct fault *fault) {
    struct neighbours *state = array_new(1, sizeof *state);
    if (!state) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    state->totals.options = options;
    state->totals.context = context;
    state->waves = (struct waves){context->team, options->k > 0 ? find_nearest : count_frame, state,
                                  neighbours_runs_in_turn(options), context->peers != NULL};
    state->workers = array_new((size_t)context->team->threads, sizeof *state->workers);
    if ((state->workers || FAIL_MEMORY(fault)) &&
        (first ? totals_create(&state->totals, first, fault)
               : totals_load(&state->totals, saved, fault))) {
        return state;
    }
    destroy(state);
    return NULL;
}

static void *create(const void *options, const struct frame *first, const struct plan *plan,
                    const struct analysis_context *context, struct fault *fault) {
    (void)plan;
    warn_if_flat(first, context->warnings);
    return begin(options, first, NULL, context, fault);
}

static void *load(const void *options, const struct saved *saved,
                  const struct analysis_context *context, struct fault *fault) {
    return begin(options, NULL, saved, context, fault);
}

static struct totals *totals_of(void *state) {
    return &((struct neighbours *)state)->totals;
}

static double value(void *state) {
    return totals_value(totals_of(state));
}

static bool report_all(void *state, bool final, struct report *report, struct fault *fault) {
    (void) final;
    const struct totals *totals = totals_of(state);
    report_begin(report, "parameters");
    report_text(report, "algorithm",
                neighbour_algorithm_names[neighbours_algorithm(totals->options, totals->atoms)]);
    report_text(report, "schedule", schedule_names[schedule_settle(totals->options->schedule)]);
    report_end(report);
    return totals_report(totals, report, fault);
}

static bool save(void *state, struct archive *archive, struct fault *fault) {
    return totals_save(totals_of(state), archive, fault);
}

static bool merge(void *state, void *later, struct fault *fault) {
    return totals_merge(totals_of(state), totals_of(later), fault);
}

static struct split_needs split_needs(const void *given) {
    const struct neighbours_options *options = given;
    return (struct split_needs){.prefers_pairs = options->schedule != SCHEDULE_AUTO};
}

static bool forget(void *state, struct fault *fault) {
    return totals_forget(totals_of(state), fault);
}

const struct analysis neighbours_analysis = {.name = "neighbours",
                                             .alias = "neighbors",
                                             .outputs = neighbours_outputs,
                                             .views = &neighbours_views,
                                             .parameters = neighbours_parameters,
                                             .options_size = sizeof(struct neighbours_options),
                                             .check = neighbours_check,
                                             .plan = neighbours_plan,
                                             .create = create,
                                             .destroy = destroy,
                                             .add = add,
                                             .value = value,
                                             .report = report_all,
                                             .save = save,
                                             .load = load,
                                             .merge = merge,
                                             .split_needs = split_needs,
                                             .forget = forget};
