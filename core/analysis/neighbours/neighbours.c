#include "core/analysis/neighbours/counts.h"
#include "core/analysis/neighbours/faces.h"
#include "core/analysis/neighbours/nearest.h"
#include "core/analysis/neighbours/plan.h"
#include "core/analysis/neighbours/result.h"
#include "core/neighbours/cost.h"

#include <inttypes.h>

const char *const neighbour_algorithm_names[] = {"auto", "cell_list", "brute_force",
                                                 "half_brute_force", NULL};

static void free_workspace(void *opaque) {
    struct neighbours_workspace *workspace = opaque;
    storage_free(&workspace->found.storage);
    if (workspace->builder) {
        cell_builder_free(workspace->builder);
    }
    array_free(workspace->builder);
    storage_free(&workspace->sums);
    storage_free(&workspace->surfaces);
    storage_free(&workspace->cutoffs.table);
    voronoi_free(&workspace->voronoi);
    lister_free(&workspace->lister);
}

static struct needs needs(const void *given) {
    const struct neighbours_options *options = given;
    return (struct needs){
        .same_atoms = options->per_atom ? "per_atom needs the same atoms in every frame" : NULL,
        .species = options->k == 0,
        .shares_each_frame = options->schedule != SCHEDULE_AUTO};
}

static size_t list_sums(const void *given, struct sum sums[MAX_SUMS]) {
    size_t k = (size_t)((const struct neighbours_options *)given)->k;
    sums[SUM_SAMPLES] = (struct sum){"samples", ELEMENT_INT64, 1, 1};
    sums[SUM_SPECIES_ATOMS] =
        (struct sum){"kinds.atoms", ELEMENT_INT64, k == 0, 0, ROWS_PER_SPECIES};
    sums[SUM_AROUND] =
        (struct sum){"kinds.around", ELEMENT_INT64, k == 0, 0, ROWS_PER_SPECIES_PAIR};
    sums[SUM_DISTANCES] = (struct sum){"distance_sums", ELEMENT_DOUBLE, k, 1};
    return SUM_DISTANCES + 1;
}

static bool find_nearest(const void *context, size_t slot, struct neighbour_list *found,
                         int worker) {
    (void)worker;
    const struct neighbours_frame *frame = context;
    return neighbour_list_nearest(found, &frame->search, slot, (size_t)frame->options->k);
}

static bool find_later(const void *context, size_t slot, struct neighbour_list *found, int worker) {
    (void)worker;
    const struct neighbours_frame *frame = context;
    const struct pair_cutoffs *cutoffs = frame->cutoffs;
    bool ok = neighbour_list_later(found, &frame->search, slot);
    if (cutoffs) {
        const double *own = cutoffs_from(cutoffs, frame->search.grid->class[slot]);
        struct neighbour *list = neighbour_list_items(found);
        size_t kept = 0;
        for (size_t n = 0; n < found->count; n++) {
            size_t other = cutoffs->class_of_type[frame_type(frame->task->frame, list[n].atom)];
            list[kept] = list[n];
            kept += list[n].distance < own[other];
        }
        found->count = kept;
    }
    return ok;
}

static bool list_pairs(const struct neighbours_frame *frame, pair_finder *find, size_t most,
                       double rows, struct fault *fault) {
    const struct frame_task *task = frame->task;
    struct listing listing = {frame->search.grid, find, frame, most,
                              frame_rows(task, NEIGHBOURS_PAIRS)};
    return !listing.pairs ||
           (neighbours_check_rows((double)listing.pairs->rows + rows, task->context, fault) &&
            list_frame(&frame->workspace->lister, &listing, task->subteam, fault));
}

static void count_range(void *context, size_t first, size_t end, int64_t *around, int worker) {
    (void)worker;
    const struct neighbours_frame *frame = context;
    count_slots(&frame->search,
                (struct counting){frame->search.grid->spare, frame->task->context->species->count,
                                  around, frame->cutoffs},
                first, end);
}

struct count_summary {
    uint32_t least, most;
    uint64_t total;
};

static struct count_summary range_of(const uint32_t *count, size_t atoms) {
    uint32_t least = atoms ? UINT32_MAX : 0, most = 0;
    uint64_t total = 0;
    for (size_t slot = 0; slot < atoms; slot++) {
        least = count[slot] < least ? count[slot] : least;
        most = count[slot] > most ? count[slot] : most;
        total += count[slot];
    }
    return (struct count_summary){least, most, total};
}

/* The grid's spare array holds each slot's count. */
static void write_counts(const struct frame_task *task, const struct grid *grid,
                         struct count_summary range, int64_t *histogram) {
    const uint32_t *count = grid->spare;
    size_t atoms = grid->atoms, species = task->context->species->count;
    int64_t *of_species = frame_terms(task, SUM_SPECIES_ATOMS),
            *per_atom = frame_values(task, NEIGHBOURS_PER_ATOM);
    for (size_t slot = 0; slot < atoms; slot++) {
        histogram[count[slot]]++;
    }
    if (species == 1) {
        *of_species = (int64_t)atoms;
        *(int64_t *)frame_terms(task, SUM_AROUND) = (int64_t)range.total;
    }
    for (size_t atom = 0; species > 1 && atom < atoms; atom++) {
        of_species[task->context->species->of_type[frame_type(task->frame, atom)]]++;
    }
    for (size_t slot = 0; per_atom && slot < atoms; slot++) {
        per_atom[grid->atom[slot]] = count[slot];
    }
    double *mean = frame_values(task, NEIGHBOURS_FRAME_MEAN);
    if (mean) {
        *mean = (double)range.total / (double)atoms;
        *(int64_t *)frame_values(task, NEIGHBOURS_FRAME_MIN) = range.least;
        *(int64_t *)frame_values(task, NEIGHBOURS_FRAME_MAX) = range.most;
    }
}

static bool count_within_cutoff(struct neighbours_frame *frame, struct fault *fault) {
    const struct grid *grid = frame->search.grid;
    size_t species = frame->task->context->species->count;
    return neighbours_check_count(neighbours_if_even(&grid->space, grid->cutoff), fault) &&
           frame_search_count(frame->task, &frame->search, frame->options->schedule, count_range,
                              frame, frame_terms(frame->task, SUM_AROUND), species * species,
                              fault);
}

static bool count_neighbours(struct neighbours_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    const struct grid *grid = frame->search.grid;
    bool by_faces = frame->options->voronoi;
    memset(grid->spare, 0, grid->atoms * sizeof *grid->spare);
    if (!(by_faces ? faces_count(frame, fault) : count_within_cutoff(frame, fault))) {
        return false;
    }
    peers_sum(frame->search.peers, ELEMENT_INT32, grid->spare, grid->atoms);
    struct count_summary range = range_of(grid->spare, grid->atoms);
    int64_t *histogram = NULL;
    if (!CHECK_NOT_STOPPED(frame->search.team, fault) ||
        !neighbours_check_count(range.most, fault) ||
        !(histogram = frame_histogram(task, NEIGHBOURS_HISTOGRAM, grid->atoms ? range.most + 1 : 0,
                                      fault))) {
        return false;
    }
    write_counts(task, grid, range, histogram);
    return list_pairs(frame, by_faces ? faces_find_pairs : find_later, range.most,
                      0.5 * (double)range.total, fault);
}

/* The number after the digits counts the ranges in which memory ran out. */
static void sum_range(void *context, size_t first, size_t end, int64_t *digits, int worker) {
    const struct neighbours_frame *frame = context;
    struct neighbours_workspace *workspace = frame_workspace(frame->task, worker);
    struct nearest_sums sums = {(size_t)frame->options->k, frame->unit, digits};
    nearest_sum_slots(&frame->search, sums, &workspace->found, first, end);
    digits[sums.k * SUM_DIGITS] += workspace->found.out_of_memory;
}

static bool sum_nearest(struct neighbours_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    size_t k = (size_t)frame->options->k, length = k * SUM_DIGITS + 1;
    frame->unit = nearest_unit(task->frame, k);
    struct nearest_sums sums = {k, frame->unit, zeroed_sums(frame, length, fault)};
    if (!sums.digits ||
        !frame_search_count(task, &frame->search, frame->options->schedule, sum_range, frame,
                            sums.digits, length, fault) ||
        (sums.digits[length - 1] > 0 && !FAIL_MEMORY(fault))) {
        return false;
    }
    double *distances = frame_terms(task, SUM_DISTANCES);
    for (size_t rank = 0; rank < k; rank++) {
        distances[rank] = nearest_sum(sums, rank);
    }
    return list_pairs(frame, find_nearest, k, (double)(k * task->frame->atoms), fault);
}

static bool begin_search(struct neighbours_frame *frame, struct fault *fault) {
    const struct frame_task *task = frame->task;
    const struct neighbours_options *options = frame->options;
    const struct species *species = task->context->species;
    enum neighbour_algorithm algorithm = neighbours_algorithm(options, task->frame->atoms);
    struct grid_request request = {.cutoff = neighbours_reach(options),
                                   .cutoff_name = neighbours_rule(options),
                                   .cell_width = options->cell_width,
                                   .one_cell = algorithm != ALGORITHM_CELL_LIST,
                                   .class_of_type = species->count > 1 ? species->of_type : NULL};
    if (options->cutoffs.count > 0) {
        struct pair_cutoffs *cutoffs = &frame->workspace->cutoffs;
        if (!cutoffs_tabulate(cutoffs, options->cutoffs, task->context, fault)) {
            return false;
        }
        if (cutoffs->classes != 1 || *cutoffs_from(cutoffs, 0) != request.cutoff) {
            frame->cutoffs = cutoffs;
            request.class_of_type = cutoffs->class_of_type;
        }
    }
    size_t nearest = options->voronoi ? VORONOI_NEAREST : (size_t)options->k;
    bool ok = frame_search_begin(task, task->frame, request, nearest, &frame->search, fault);
    frame->search.half = algorithm == ALGORITHM_HALF_BRUTE_FORCE;
    return ok;
}

static bool analyse(const struct frame_task *task, struct fault *fault) {
    const struct neighbours_options *options = task->context->options;
    size_t atoms = task->frame->atoms;
    if (atoms == 0) {
        warn_of_frame(
            task->context->warnings, "empty_frame", task->frame->index,
            "frame %" PRId64
            " has no atoms; it adds nothing to the means, and its per_frame min and max are 0",
            task->frame->index);
    }
    struct neighbours_frame frame = {task, options, frame_workspace(task, task->subteam.worker)};
    if ((options->k > 0 && atoms > 0 &&
         !neighbours_check_nearest(task->frame, options->k, fault)) ||
        !begin_search(&frame, fault)) {
        return false;
    }
    *(int64_t *)frame_terms(task, SUM_SAMPLES) = (int64_t)atoms;
    return options->k > 0 ? sum_nearest(&frame, fault) : count_neighbours(&frame, fault);
}

static const struct frame_method method = {.settings = (const char *const[]){"cutoff", "k", NULL},
                                           .list_sums = list_sums,
                                           .workspace_size = sizeof(struct neighbours_workspace),
                                           .free_workspace = free_workspace,
                                           .analyse = analyse,
                                           .value = neighbours_value,
                                           .finish = neighbours_finish};

const struct analysis neighbours_analysis = {.name = "neighbours",
                                             .alias = "neighbors",
                                             .outputs = neighbours_outputs,
                                             .views = &neighbours_views,
                                             .parameters = neighbours_parameters,
                                             .options_size = sizeof(struct neighbours_options),
                                             .check = neighbours_check,
                                             .needs = needs,
                                             .plan = neighbours_plan,
                                             .frame_method = &method};
