/* Each frame of a wave gets a tally of whole numbers, and the leader adds them to the curves in the
 * frames' order. */
#include "core/analysis/rdf/curves.h"
#include "core/analysis/rdf/direct.h"
#include "core/analysis/rdf/mesh.h"
#include "core/analysis/rdf/plan.h"
#include "core/base/common.h"
#include "core/neighbours/wave.h"

enum { MAX_WAVE = 512 };
/* A side with at most one in this many of the atoms is searched around on its own. */
enum { FEW_CENTRES = 4 };

struct rdf_worker {
    _Alignas(64) struct grid grid;
    struct mesh mesh;
    struct frame copy;
    struct storage tally; /* its share of a frame that the team works on; zero in between */
};

struct rdf {
    struct curves curves;
    struct classes classes;
    struct waves waves;
    struct rdf_worker *workers;
    struct tally tallies[MAX_WAVE];
    struct storage tally_storage;
};

struct pair_counting {
    const struct rdf *state;
    struct search_task task;
    const struct tally *alone; /* NULL where each worker has its own */
};

static void count_range(void *context, size_t first, size_t end, int worker) {
    const struct pair_counting *counting = context;
    const struct rdf *state = counting->state;
    const struct rdf_setup *setup = &state->curves.setup;
    struct tally own = counting->alone ? *counting->alone
                                       : tally_in(state->workers[worker].tally.data,
                                                  state->classes.count, setup->bins);
    direct_count_slots(&counting->task, setup, &own, first, end);
}

static void collect_shares(const struct rdf *state, const struct tally *tally) {
    size_t length = tally_length(tally->classes, state->curves.setup.bins);
    for (int w = 0; w < state->waves.team->threads; w++) {
        int64_t *share = state->workers[w].tally.data;
        for (size_t n = 0; n < length; n++) {
            tally->atoms[n] += share[n];
            share[n] = 0;
        }
    }
}

/* Distances are mutual, so either side will do as the centres. */
static bool choose_centres(const struct rdf *state, const struct tally *tally, size_t atoms,
                           bool *is_centre) {
    const struct classes *classes = &state->classes;
    int64_t on_a = 0, on_b = 0;
    for (size_t c = 0; c < classes->count; c++) {
        on_a += classes->sides[c] & SIDE_A ? tally->atoms[c] : 0;
        on_b += classes->sides[c] & SIDE_B ? tally->atoms[c] : 0;
    }
    for (size_t c = 0; c < classes->count; c++) {
        is_centre[c] = classes->sides[c] & (on_a <= on_b ? SIDE_A : SIDE_B);
    }
    return !state->curves.setup.options->partials &&
           (on_a <= on_b ? on_a : on_b) * FEW_CENTRES <= (int64_t)atoms;
}

static bool count_directly(const struct rdf *state, const struct frame *frame,
                           const struct tally *tally, struct subteam subteam, struct fault *fault) {
    const struct rdf_setup *setup = &state->curves.setup;
    struct grid *grid = &state->workers[subteam.worker].grid;
    struct grid_request request = {direct_cutoff(setup), "r_max",
                                   .class_of_type =
                                       tally->classes > 1 ? state->classes.of_type : NULL};
    if (!grid_build(grid, frame, &request, subteam, fault)) {
        return false;
    }
    bool is_centre[MAX_TYPES], few = choose_centres(state, tally, frame->atoms, is_centre);
    few &= tally->classes > 1;
    struct pair_counting counting = {state,
                                     {grid, pair_kernels_for(setup->context->instructions),
                                      subteam.team, request.cutoff, !few, few ? is_centre : NULL,
                                      .peers = setup->context->peers},
                                     subteam_size(subteam) == 1 ? tally : NULL};
    schedule_run(&counting.task, schedule_settle(setup->options->schedule), subteam, count_range,
                 &counting);
    if (!counting.alone) {
        collect_shares(state, tally);
    }
    peers_sum(counting.task.peers, ELEMENT_INT64, tally_row(tally, 0, 0),
              tally->classes * tally->classes * tally->stride);
    direct_finish(&counting.task, setup, tally);
    return true;
}

/* Returns how many have a class. */
static size_t count_atoms(const struct classes *classes, const struct frame *frame,
                          const struct tally *tally) {
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < frame->atoms; first = end) {
        type_code type = frame_type(frame, first);
        end = frame->has_types ? first + 1 : frame->atoms;
        while (end < frame->atoms && frame->type[end] == type) {
            end++;
        }
        if (classes->of_type[type] != NO_CLASS) {
            tally->atoms[classes->of_type[type]] += (int64_t)(end - first);
            kept += end - first;
        }
    }
    return kept;
}

/* Only the atoms that have a class, and in two dimensions without their z. */
static bool copy_kept(const struct rdf *state, const struct frame *frame, size_t kept,
                      struct frame *copy, struct fault *fault) {
    if (!frame_reserve(copy, kept, fault)) {
        return false;
    }
    bool flat = state->curves.setup.options->dimensions == 2;
    copy->has_types = true;
    for (size_t atom = 0, next = 0; atom < frame->atoms; atom++) {
        if (state->classes.of_type[frame_type(frame, atom)] != NO_CLASS) {
            copy->position[0][next] = frame->position[0][atom];
            copy->position[1][next] = frame->position[1][atom];
            copy->position[2][next] = flat ? 0 : frame->position[2][atom];
            copy->type[next++] = frame_type(frame, atom);
        }
    }
    return true;
}

static bool count_frame(void *context, const struct frame *frame, size_t place,
                        struct subteam subteam, struct fault *fault) {
    struct rdf *state = context;
    const struct rdf_setup *setup = &state->curves.setup;
    struct rdf_worker *worker = &state->workers[subteam.worker];
    size_t length = tally_length(state->classes.count, setup->bins);
    int64_t *numbers = (int64_t *)state->tally_storage.data + place * length;
    struct tally *tally = &state->tallies[place];
    *tally =
        tally_in(memset(numbers, 0, length * sizeof *numbers), state->classes.count, setup->bins);

    size_t kept = count_atoms(&state->classes, frame, tally);
    bool copied = kept < frame->atoms || setup->options->dimensions == 2;
    if (copied && !copy_kept(state, frame, kept, &worker->copy, fault)) {
        return false;
    }
    struct frame used = copied ? worker->copy : *frame;
    return rdf_cell(setup->options, frame, &used.cell, &tally->volume, fault) &&
           count_directly(state, &used, tally, subteam, fault) &&
           (setup->direct_bins == setup->bins ||
            mesh_count(&worker->mesh, &used, &state->classes, setup, tally, subteam, fault));
}

/* Lowers `count` to the frames whose tallies fit. */
static bool prepare_wave(struct rdf *state, const struct frame *frames, size_t *count,
                         struct fault *fault) {
    struct curves *curves = &state->curves;
    const struct rdf_setup *setup = &curves->setup;
    for (size_t place = 0; place < *count; place++) {
        kinds_learn(&curves->kinds, setup->context->types, &frames[place]);
    }
    classes_find(&state->classes, &curves->kinds, setup);
    size_t bytes = tally_length(state->classes.count, setup->bins) * sizeof(int64_t);
    *count = min_size(*count, max_size(1, WAVE_TALLY_BYTES / bytes));
    state->waves.with_peers = setup->context->peers != NULL;
    state->waves.in_turn = setup->options->schedule != SCHEDULE_AUTO ||
                           state->workers[0].mesh.grids.bytes > MAX_SIDE_BY_SIDE_MESH_BYTES;
    bool ok = rdf_check_tables(setup, curves->kinds.count, state->classes.count, fault) &&
              curves_fit_kinds(curves, fault) &&
              storage_reserve(&state->tally_storage, *count * bytes, fault);
    for (int w = 0; ok && w < state->waves.team->threads; w++) {
        ok = storage_reserve(&state->workers[w].tally, bytes, fault);
    }
    return ok;
}

static bool add(void *context, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault) {
    struct rdf *state = context;
    *taken = waves_next_length(&state->waves, min_size(count, MAX_WAVE));
    if (!prepare_wave(state, frames, taken, fault) ||
        !waves_run(&state->waves, frames, *taken, fault)) {
        return false;
    }
    for (size_t place = 0; place < *taken; place++) {
        curves_add_frame(&state->curves, &state->tallies[place], &state->classes,
                         frames[place].index);
    }
    return true;
}

static void destroy(void *context) {
    struct rdf *state = context;
    for (int w = 0; w < state->waves.team->threads; w++) {
        struct rdf_worker *worker = &state->workers[w];
        grid_free(&worker->grid);
        mesh_free(&worker->mesh);
        frame_free(&worker->copy);
        storage_free(&worker->tally);
    }
    array_free(state->workers);
    storage_free(&state->tally_storage);
    curves_free(&state->curves);
    array_free(state);
}

static struct rdf *new_state(struct team *team, struct fault *fault) {
    struct rdf *state = array_new(1, sizeof *state);
    struct rdf_worker *workers = array_new((size_t)team->threads, sizeof *workers);
    if (!state || !workers) {
        array_free(state);
        array_free(workers);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    state->workers = workers;
    state->waves = (struct waves){team, count_frame, state};
    return state;
}

static void *create(const void *options, const struct frame *first, const struct plan *plan,
                    const struct analysis_context *context, struct fault *fault) {
    (void)plan;
    struct rdf *state = new_state(context->team, fault);
    if (!state) {
        return NULL;
    }
    state->curves.atoms = first->atoms;
    if (((const struct rdf_options *)options)->dimensions == 3) {
        warn_if_flat(first, context->warnings);
    }
    if (rdf_setup_for(&state->curves.setup, options, context, first, fault) &&
        curves_fit_kinds(&state->curves, fault)) {
        return state;
    }
    destroy(state);
    return NULL;
}

static void *load(const void *options, const struct saved *saved,
                  const struct analysis_context *context, struct fault *fault) {
    struct rdf *state = new_state(context->team, fault);
    if (state && !curves_load(&state->curves, options, saved, context, fault)) {
        destroy(state);
        return NULL;
    }
    return state;
}

static struct curves *curves_of(void *state) {
    return &((struct rdf *)state)->curves;
}

static double peak(void *state) {
    return curves_value(curves_of(state));
}

static bool report_all(void *state, bool final, struct report *report, struct fault *fault) {
    (void) final;
    return curves_report(curves_of(state), report, fault);
}

static bool save(void *state, struct archive *archive, struct fault *fault) {
    curves_save(curves_of(state), archive);
    return archive_check(archive, fault);
}

static bool merge(void *state, void *later, struct fault *fault) {
    return curves_merge(curves_of(state), curves_of(later), fault);
}

static struct split_needs split_needs(const void *given) {
    const struct rdf_options *options = given;
    return (struct split_needs){.prefers_pairs = options->schedule != SCHEDULE_AUTO};
}

static bool forget(void *state, struct fault *fault) {
    (void)fault;
    curves_forget(curves_of(state));
    return true;
}

const struct analysis rdf_analysis = {.name = "rdf",
                                      .outputs = rdf_outputs,
                                      .views = &rdf_views,
                                      .parameters = rdf_parameters,
                                      .options_size = sizeof(struct rdf_options),
                                      .check = rdf_check,
                                      .plan = rdf_plan,
                                      .create = create,
                                      .destroy = destroy,
                                      .add = add,
                                      .value = peak,
                                      .report = report_all,
                                      .save = save,
                                      .load = load,
                                      .merge = merge,
                                      .split_needs = split_needs,
                                      .forget = forget};
