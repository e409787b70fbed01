#include "core/analysis/neighbours/plan.h"

#include "core/analysis/neighbours/nearest.h"
#include "core/analysis/neighbours/workspace.h"
#include "core/neighbours/cost.h"

#include "core/driver/cutoff.h"
#include "core/driver/frame_group.h"

#include <inttypes.h>

/* Up to here sorting into cells costs more than it saves. */
enum { MAX_BRUTE_FORCE_ATOMS = 150 };
/* A number of `by_type` takes so much in the result's tree. */
enum { REPORTED_NUMBER_BYTES = 128 };

/* These are nanoseconds of one core. */
static const struct {
    double atom, neighbour, test;
} SPEEDS[INSTRUCTION_SETS] = {{130, 2.5, 0.4}, {55, 0.55, 0.14}, {50, 0.4, 0.08}};
static const double LISTED_ATOM = 600, LISTED_NEIGHBOUR = 60, WRITTEN_ROW = 40;
static const double TILED_ATOM = 100, TILED_NEIGHBOUR = 28;
static const double VORONOI_CELL = 3000, LISTED_CELL = 8000;
/* A Voronoi cell has about so many faces. */
static const double CELL_FACES = 14.5;

const char *neighbours_rule(const struct neighbours_options *options) {
    return options->voronoi             ? "voronoi"
           : options->cutoffs.count > 0 ? "cutoffs"
           : options->k > 0             ? "k"
                                        : "cutoff";
}

double neighbours_reach(const struct neighbours_options *options) {
    return fmax(options->cutoff, cutoffs_largest(options->cutoffs));
}

bool neighbours_check(const void *given, struct fault *fault) {
    const struct neighbours_options *options = given;
    int rules =
        (options->cutoff != 0) + (options->cutoffs.count > 0) + options->voronoi + (options->k > 0);
    if (rules != 1) {
        return FAIL_INVALID(
            fault, rules == 0 || options->cutoff != 0 ? "cutoff" : neighbours_rule(options),
            "neighbours needs either cutoff, a distance or auto; or cutoffs, one for each pair of "
            "types; or voronoi=true; or k, the number of nearest atoms%s",
            rules ? "; and only one of these" : "");
    }
    if (options->min_face > 0 && !options->voronoi) {
        return FAIL_INVALID(
            fault, "min_face",
            "min_face is a share of a Voronoi cell's surface, so it needs voronoi=true");
    }
    if (options->k > 0 && (options->per_atom || options->per_frame)) {
        const char *name = options->per_atom ? "per_atom" : "per_frame";
        return FAIL_INVALID(fault, name,
                            "%s gives counts, so it needs cutoff; with k, pairs gives each atom's "
                            "distances in each frame",
                            name);
    }
    return cutoffs_check(options->cutoffs, fault);
}

enum neighbour_algorithm neighbours_algorithm(const struct neighbours_options *options,
                                              size_t atoms) {
    if (options->algorithm == ALGORITHM_AUTO) {
        bool few = atoms <= MAX_BRUTE_FORCE_ATOMS && options->cell_width == 0;
        return few ? ALGORITHM_BRUTE_FORCE : ALGORITHM_CELL_LIST;
    }
    /* Being among another's nearest is not mutual, and a cell needs all of its atom's bonds. */
    bool one_way =
        (options->k > 0 || options->voronoi) && options->algorithm == ALGORITHM_HALF_BRUTE_FORCE;
    return one_way ? ALGORITHM_BRUTE_FORCE : options->algorithm;
}

bool neighbours_check_count(double neighbours, struct fault *fault) {
    return neighbours <= MAX_NEIGHBOURS ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                          "cutoff gives an atom about %.2g neighbours, and the histogram's fixed "
                          "limit is %d; lower cutoff, or check the units of the cell",
                          neighbours, MAX_NEIGHBOURS);
}

bool neighbours_check_nearest(const struct frame *frame, int64_t k, struct fault *fault) {
    return frame->cell.periodic || frame->atoms > (size_t)k ||
           FAIL_PARAMETER(fault, FAULT_TOO_FEW_ATOMS, "k",
                          "k is %" PRId64 ", but there are only %zu atoms and no periodic images",
                          k, frame->atoms);
}

static double species_memory(size_t species, const struct analysis_context *context) {
    size_t each = sizeof(int64_t) * (size_t)(context->team->threads + 1) + REPORTED_NUMBER_BYTES;
    return (double)(species * species * each);
}

static bool check_species(size_t species, const struct analysis_context *context,
                          struct fault *fault) {
    double bytes = species_memory(species, context);
    return bytes <= (double)context->max_memory ||
           FAIL_LIMIT(
               fault, LIMIT_MEMORY, NULL,
               "by_type for %zu types needs %s, and the memory limit is %s; keep fewer with types",
               species, describe_size(bytes).text,
               describe_size((double)context->memory_setting).text);
}

bool neighbours_check_rows(double rows, const struct analysis_context *context,
                           struct fault *fault) {
    return rows * PAIR_ROW_BYTES <= (double)context->max_output ||
           FAIL_LIMIT(fault, LIMIT_OUTPUT, "pairs",
                      "pairs would have at least %.3g rows in %s, and the output limit is %s; ask "
                      "for fewer frames, atoms or neighbours, or raise it",
                      rows, describe_size(rows * PAIR_ROW_BYTES).text,
                      describe_size((double)context->max_output).text);
}

static double nanoseconds_per_atom(const struct neighbours_options *options,
                                   const struct space *space, double neighbours, size_t species,
                                   enum instruction_set instructions) {
    double atoms = (double)space->frame->atoms, test = SPEEDS[instructions].test;
    enum neighbour_algorithm algorithm = neighbours_algorithm(options, space->frame->atoms);
    double search = SPEEDS[instructions].atom,
           listing = LISTED_ATOM + LISTED_NEIGHBOUR * neighbours;
    if (algorithm == ALGORITHM_CELL_LIST) {
        search += neighbours * SPEEDS[instructions].neighbour;
    } else {
        double share = algorithm == ALGORITHM_HALF_BRUTE_FORCE ? 0.55 : 1;
        search += share * test * atoms * space_images(space, neighbours_reach(options));
        listing += 5 * test * atoms;
    }
    search += species > 1 ? neighbours : 0;
    if (options->voronoi) {
        return search + VORONOI_CELL +
               (options->pairs ? LISTED_CELL + neighbours / 2 * WRITTEN_ROW : 0);
    }
    if (options->k > 0) {
        listing += neighbours * LISTED_NEIGHBOUR;
        double tiled = search + TILED_ATOM + TILED_NEIGHBOUR * neighbours;
        return (options->k > MAX_TILED_K ? listing : tiled) +
               (options->pairs ? listing + neighbours * WRITTEN_ROW : 0);
    }
    return search + (options->pairs ? listing + neighbours / 2 * WRITTEN_ROW : 0);
}

static double expected_memory(const struct neighbours_options *options, size_t atoms,
                              double neighbours, int threads, double grids) {
    bool one_cell = neighbours_algorithm(options, atoms) != ALGORITHM_CELL_LIST;
    double bytes =
        (double)atoms * (one_cell ? ONE_CELL_BYTES_PER_ATOM : GRID_BYTES_PER_ATOM) * grids;
    bytes += neighbours * sizeof(int64_t) * (threads + 1);
    double lists = 4 * neighbours * sizeof(struct neighbour);
    bytes += options->k > 0 ? threads * lists : 0;
    if (options->voronoi) {
        size_t each = BOX_TREE_BYTES_PER_ATOM + (options->pairs ? sizeof(double) : 0);
        bytes += (double)(atoms * each) * grids + (double)threads * sizeof(struct cell_builder);
    }
    if (options->pairs) {
        /* Chunks are sized for the atom with the most neighbours. */
        double most = options->k > 0 ? neighbours : neighbours + 4 * sqrt(neighbours);
        double rows = (double)listing_chunk_atoms((size_t)most) * neighbours / (options->k ? 1 : 2);
        bytes += LISTING_CHUNKS * (1.5 * rows * PAIR_ROW_BYTES + lists);
    }
    return bytes;
}

static bool check_cutoffs(struct text_list items, const struct analysis_context *context,
                          struct fault *fault) {
    struct pair_cutoffs cutoffs = {0};
    bool ok = items.count == 0 || (cutoffs_check_types(items, context, fault) &&
                                   cutoffs_tabulate(&cutoffs, items, context, fault));
    storage_free(&cutoffs.table);
    return ok;
}

bool neighbours_plan(const struct analysis_context *context, const struct frame *first,
                     int64_t frames, struct plan *plan, struct fault *fault) {
    struct neighbours_options *options = context->options;
    struct space space;
    warn_if_flat(first, context->warnings);
    if (!space_survey(&space, first, (struct subteam){context->team}, fault) ||
        (options->cutoff == AUTOMATIC && !cutoff_choose(context, first, &options->cutoff, fault)) ||
        !space_check_cutoff(&space, neighbours_reach(options), neighbours_rule(options), fault) ||
        !check_cutoffs(options->cutoffs, context, fault) ||
        (options->k > 0 && !neighbours_check_nearest(first, options->k, fault))) {
        return false;
    }
    size_t species = options->k > 0 ? 0 : context->species->count;
    double atoms = (double)first->atoms;
    double neighbours = options->k > 0     ? (double)options->k
                        : options->voronoi ? CELL_FACES
                                           : expected_neighbours(&space, neighbours_reach(options));
    /* Only what surely will not fit is refused here; each frame is checked before it is written. */
    double rows = atoms * neighbours * fmax(1, (double)frames) * (options->k > 0 ? 0.8 : 0.2);
    if (!neighbours_check_count(neighbours, fault) || !check_species(species, context, fault) ||
        (options->pairs && (options->k > 0 || (neighbours > 50 && options->cutoff > 0)) &&
         !neighbours_check_rows(rows, context, fault))) {
        return false;
    }
    double each = nanoseconds_per_atom(options, &space, neighbours, species, context->instructions);
    double seconds = 1e-9 * atoms * each + 1e-6;
    double grids = options->pairs || context->needs.shares_each_frame
                       ? 1
                       : group_expected_workers(context->team, first->atoms, frames, seconds);
    double memory =
        expected_memory(options, first->atoms, neighbours, context->team->threads, grids) +
        species_memory(species, context) +
        (options->cutoffs.count > 0
             ? grids * pow((double)context->species->known_types, 2) * sizeof(double)
             : 0);
    *plan = (struct plan){(uint64_t)memory, 1, seconds, starting_seconds(first->atoms)};
    if (options->pairs) {
        plan->disk_per_frame = atoms * neighbours / (options->k > 0 ? 1 : 2) * PAIR_ROW_BYTES;
        plan->disk_is_rough = options->k <= 0;
    }
    return true;
}
