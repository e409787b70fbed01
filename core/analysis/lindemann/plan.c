#include "core/analysis/lindemann/plan.h"

#include "core/analysis/lindemann/averages.h"
#include "core/driver/cutoff.h"
#include "core/neighbours/pair_list.h"

#include <math.h>

/* Several passes leave an eighth of the memory to the daemon and to small jobs. */
enum { EIGHTHS_FOR_PASSES = 7, MAX_PASSES = 100000 };

/* Costs are in nanoseconds of one core of a 3 GHz server. These are for a pair in a frame. */
struct pair_costs {
    double narrow, wide, in_box, in_skewed_cell, listed, series;
};

static const struct pair_costs PAIR_COSTS[INSTRUCTION_SETS] = {
    [INSTRUCTIONS_SCALAR] = {0.7, 1.7, 2.6, 10, 4.0, 0.8},
    [INSTRUCTIONS_AVX2] = {0.26, 0.7, 1.0, 4.0, 4.0, 0.35},
    [INSTRUCTIONS_AVX512] = {0.16, 0.55, 0.8, 3.0, 4.0, 0.3}};

static const double PLACING_AN_ATOM = 9, LISTING_A_PAIR = 180, FIRST_TOUCH_OF_A_BYTE = 0.25;
/* A job of one pass ends by saving its accumulators, while its other threads wait. */
static const double SAVING_A_BYTE = 1;
/* A segment's bookkeeping costs as much as this many more frames. */
static const double SEGMENT_OVERHEAD = 6;

static uint64_t memory_besides_tiles(const struct layout *layout) {
    uint64_t list = layout->listed ? layout->listed * sizeof(struct listed_pair) +
                                         layout->atoms * sizeof(uint32_t)
                                   : 0;
    return list + backlog_memory(layout) + moments_memory_besides_tiles(layout) +
           averages_memory(layout);
}

static double tile_memory(const struct layout *layout) {
    return (double)layout_first_tile(layout, 1) * (double)moments_memory_per_tile(layout);
}

/* Returns the peak of each process, where so many of them share out the tiles. */
static double peak_memory(const struct layout *layout, size_t peers) {
    double running = (double)memory_besides_tiles(layout) + tile_memory(layout) / (double)peers;
    double listing =
        (double)layout->listed * (PAIR_LIST_BYTES_PER_PAIR + sizeof(struct listed_pair)) +
        (double)layout->atoms * PAIR_LIST_SCRATCH_PER_ATOM;
    return layout->listed ? fmax(running, listing) : running;
}

bool lindemann_check_fits(const struct layout *layout, const struct analysis_context *context,
                          struct fault *fault) {
    double needed = peak_memory(layout, peers_count(context->peers));
    double reading = (double)(context->memory_setting - context->max_memory);
    return needed <= (double)context->max_memory ||
           FAIL_LIMIT(fault, LIMIT_MEMORY, "cutoff",
                      "about %zu pairs are within the cutoff, which needs %s of memory, and "
                      "the memory limit is %s; lower cutoff, or select fewer atoms",
                      layout->listed, describe_size(needed + reading).text,
                      describe_size((double)context->memory_setting).text);
}

static bool choose_passes(struct layout *layout, const struct analysis_context *context,
                          struct fault *fault) {
    size_t peers = peers_count(context->peers);
    double at_once = peak_memory(layout, peers), all_tiles = tile_memory(layout);
    if (at_once <= (double)context->max_memory) {
        return true;
    }
    layout->passes = 2; /* Several passes need a few more arrays than one does. */
    double room =
        (double)context->max_memory / 8 * EIGHTHS_FOR_PASSES - (double)memory_besides_tiles(layout);
    double tiles_a_pass = floor(room / (double)moments_memory_per_tile(layout)) * (double)peers;
    if (context->can_reread && tiles_a_pass >= 1 && all_tiles / room <= MAX_PASSES) {
        layout->passes = (int64_t)divide_up(layout->tiles, (size_t)tiles_a_pass);
        return true;
    }
    double reading = (double)(context->memory_setting - context->max_memory);
    return FAIL_LIMIT(
        fault, LIMIT_MEMORY, NULL,
        "all pairs of %zu atoms need %s of memory, and the memory limit is %s; %s. With cutoff, "
        "only near pairs count and memory grows with the atoms alone",
        layout->atoms, describe_size(at_once + reading).text,
        describe_size((double)context->memory_setting).text,
        context->can_reread ? "that is too little even for several passes"
                            : "several passes would fit, but need a source that can be read again");
}

static double wide_cost(const struct layout *layout, const struct cell *cell,
                        const struct pair_costs *costs) {
    if (!layout->nearest_image) {
        return costs->wide;
    }
    struct lattice lattice;
    lattice_from_cell(&lattice, cell);
    return lattice.is_box ? costs->in_box : costs->in_skewed_cell;
}

static void estimate_time(const struct layout *layout, const struct cell *cell,
                          enum instruction_set instructions, struct plan *plan) {
    const struct pair_costs *costs = &PAIR_COSTS[instructions];
    double fold = layout->narrow
                      ? costs->narrow
                      : wide_cost(layout, cell, costs) + (layout->listed ? costs->listed : 0);
    double pair = fold + costs->narrow * SEGMENT_OVERHEAD / (double)layout->segment_frames;
    if (layout->options->window > 0) {
        pair += costs->wide * 2 / (double)layout->options->window;
    }
    if (layout->has_series) {
        double row = costs->series + (layout->listed ? costs->listed : 0);
        pair += row / (double)layout->options->every + (layout->by_segments ? fold : 0);
    }
    double pairs = (double)layout->tiles * TILE_PAIRS;
    double atoms = (double)layout->stride * (double)layout->passes;
    plan->seconds_per_frame = 1e-9 * (pairs * pair + atoms * PLACING_AN_ATOM);
    double saved = layout->passes == 1 ? tile_memory(layout) * (double)layout->threads : 0;
    plan->seconds_once =
        1e-9 * (pairs * costs->wide + (double)layout->listed * LISTING_A_PAIR +
                (double)plan->memory * FIRST_TOUCH_OF_A_BYTE + saved * SAVING_A_BYTE);
}

static double disk_per_frame(const struct layout *layout) {
    const struct lindemann_options *options = layout->options;
    double of_atoms = (double)layout->atoms * sizeof(float), bytes = 0;
    if (layout->has_series) {
        bytes += (sizeof(int64_t) + (options->per_frame ? sizeof(double) : 0.0) +
                  (options->per_atom_per_frame ? of_atoms : 0)) /
                 (double)options->every;
    }
    if (options->window > 0) {
        bytes += (sizeof(double) + (options->per_atom_per_window ? of_atoms : 0)) /
                 (double)options->window;
    }
    return bytes;
}

static size_t expected_pairs(enum boundary boundary, const struct frame *first, double cutoff) {
    struct frame seen = *first;
    seen.cell.periodic = boundary == BOUNDARY_NONE ? AXES_NONE : first->cell.periodic;
    double atoms = (double)first->atoms;
    return (size_t)(atoms * fmin(pair_list_expected_neighbours(&seen, cutoff), atoms - 1) / 2) + 1;
}

static bool settle_cutoff(const struct analysis_context *context, const struct frame *first,
                          double *cutoff, struct fault *fault) {
    if (first->atoms < 2) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS,
                    "the Lindemann index needs at least 2 atoms, and there is %s",
                    first->atoms ? "only one" : "none");
    }
    if (*cutoff == AUTOMATIC && !cutoff_choose(context, first, cutoff, fault)) {
        return false;
    }
    double half_width = cell_smallest_width(&first->cell) / 2;
    return *cutoff < half_width ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                          "cutoff is %g, but must be under half the cell's smallest periodic "
                          "width, %g, so that a pair has only one image within it",
                          *cutoff, half_width);
}

bool lindemann_plan(const struct analysis_context *context, const struct frame *first,
                    int64_t frames, struct plan *plan, struct fault *fault) {
    (void)frames;
    struct lindemann_options *options = context->options;
    if (!settle_cutoff(context, first, &options->cutoff, fault)) {
        return false;
    }
    double cutoff = options->cutoff;
    struct layout layout = {
        .atoms = first->atoms,
        .listed = cutoff > 0 ? expected_pairs(context->boundary->boundary, first, cutoff) : 0,
        .passes = 1};
    layout_complete(&layout, context);
    if (!(cutoff > 0 ? lindemann_check_fits(&layout, context, fault)
                     : choose_passes(&layout, context, fault))) {
        return false;
    }
    uint64_t memory = (uint64_t)peak_memory(&layout, 1);
    *plan = (struct plan){memory, layout.passes,
                          .divisible = memory - (uint64_t)peak_memory(&layout, SIZE_MAX)};
    plan->disk_per_frame = disk_per_frame(&layout);
    estimate_time(&layout, &first->cell, context->instructions, plan);
    return true;
}
