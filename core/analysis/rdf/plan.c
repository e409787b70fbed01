#include "core/analysis/rdf/plan.h"

#include "core/analysis/rdf/direct.h"
#include "core/analysis/rdf/mesh.h"
#include "core/driver/frame_group.h"
#include "core/neighbours/cost.h"

#include <inttypes.h>

/* A partial takes so much in the result's tree. */
enum { REPORTED_CURVE_BYTES = 2048 };
/* This covers the planner's tables, the buffers and the pages of FFTW's code. */
enum { FFTW_BYTES = 2 << 20 };

/* These are nanoseconds of one core. */
static const struct {
    double atom, pair;
} SPEEDS[INSTRUCTION_SETS] = {{150, 5}, {100, 1.7}, {100, 1.2}};
static const double FOLDED_BIN = 1, TRANSFORMED_POINT = 10, BINNED_VECTOR = 2;

static double count_curves(const struct rdf_setup *setup) {
    size_t species = setup->options->partials ? setup->context->species->count : 0;
    return 1 + (double)(species * species);
}

/* This leaves out the sums, which the driver counts. */
static double tables_memory(const struct rdf_setup *setup, size_t classes) {
    double tally = (double)tally_length(classes, setup->bins) * sizeof(int64_t);
    return count_curves(setup) * REPORTED_CURVE_BYTES + 2 * (double)setup->bins * sizeof(double) +
           tally * setup->context->team->threads;
}

bool rdf_check_tables(const struct rdf_setup *setup, size_t classes, struct fault *fault) {
    /* Three sums have bins, and each is held both as a total and for a frame. */
    double bytes = tables_memory(setup, classes) +
                   count_curves(setup) * 6 * (double)setup->bins * sizeof(double);
    return bytes <= (double)setup->context->max_memory ||
           FAIL_LIMIT(fault, LIMIT_MEMORY, "bins",
                      "%zu bins for each pair of %zu types need %s, and the memory limit is %s; "
                      "use fewer of either",
                      setup->bins, classes, describe_size(bytes).text,
                      describe_size((double)setup->context->memory_setting).text);
}

/* Types that match nothing are usually slips. */
static bool check_side(const struct type_table *types, const struct species *species,
                       const struct frame *first, const char *name, struct text_list list,
                       struct warnings *warnings, struct fault *fault) {
    char names[200];
    size_t count = type_table_count(types), matched = 0;
    type_table_describe(types, species->knows, count, names, sizeof names);
    for (size_t item = 0; item < list.count; item++) {
        type_code type = 0;
        while (type < count &&
               !(species->knows[type] &&
                 type_matches(types, type, (struct text_list){list.items + item, 1}))) {
            type++;
        }
        matched += type < count;
        if (type == count) {
            warn(warnings, "unknown_type",
                 "%s names '%.40s', which no atom of frame %" PRId64 " is; its types are %s", name,
                 list.items[item], first->index, names);
        }
    }
    return matched > 0 || list.count == 0 ||
           FAIL_PARAMETER(fault, FAULT_TOO_FEW_ATOMS, name,
                          "%s chooses no atom of the first frame, whose types are %s", name, names);
}

struct type_survey {
    struct classes classes;
    struct frame frame; /* It borrows the positions. */
    double kept;        /* So many atoms are kept. */
};

static bool survey_types(struct type_survey *survey, const struct rdf_setup *setup,
                         const struct frame *first, struct fault *fault) {
    const struct analysis_context *context = setup->context;
    const struct rdf_options *options = setup->options;

    classes_find(&survey->classes, context->species, setup);
    for (size_t atom = 0; atom < first->atoms; atom++) {
        survey->kept += survey->classes.of_type[frame_type(first, atom)] != NO_CLASS;
    }
    return check_side(context->types, context->species, first, "type_a", options->type_a,
                      context->warnings, fault) &&
           check_side(context->types, context->species, first, "type_b", options->type_b,
                      context->warnings, fault) &&
           rdf_check_tables(setup, survey->classes.count, fault);
}

static struct plan expected_cost(const struct rdf_setup *setup, const struct type_survey *survey,
                                 const struct space *space, struct mesh_size mesh, int64_t frames) {
    const struct analysis_context *context = setup->context;
    double atoms = (double)survey->frame.atoms, kept = survey->kept;
    double classes = (double)survey->classes.count, correlations = classes * (classes + 1) / 2;
    double neighbours = expected_neighbours(space, direct_cutoff(setup)) * kept / fmax(1, atoms);
    double nanoseconds = kept * (SPEEDS[context->instructions].atom +
                                 SPEEDS[context->instructions].pair * neighbours / 2) +
                         FOLDED_BIN * classes * classes * (double)setup->bins +
                         TRANSFORMED_POINT * mesh.points * (classes + correlations) +
                         BINNED_VECTOR * mesh.vectors * correlations;
    double seconds = 1e-9 * nanoseconds + 1e-6;

    bool copied = kept < atoms || setup->options->dimensions == 2;
    double workspace = kept * (GRID_BYTES_PER_ATOM + (copied ? 3 * 8 + 2 : 0)) + mesh.bytes;
    if (mesh.bytes <= MAX_SIDE_BY_SIDE_MESH_BYTES) {
        workspace *= group_expected_workers(context->team, survey->frame.atoms, frames, seconds);
    }
    double memory = workspace + tables_memory(setup, survey->classes.count) +
                    (mesh.points > 0 ? FFTW_BYTES : 0);
    return (struct plan){(uint64_t)memory, 1, seconds, starting_seconds(survey->frame.atoms)};
}

bool rdf_plan(const struct analysis_context *context, const struct frame *first, int64_t frames,
              struct plan *plan, struct fault *fault) {
    struct rdf_options *options = context->options;
    if (!rdf_settle_r_max(options, first, fault)) {
        return false;
    }
    if (options->dimensions == 3) {
        warn_if_flat(first, context->warnings);
    }
    struct rdf_setup setup = rdf_setup_of(context);
    struct type_survey survey = {.frame = *first};
    struct space space;
    struct mesh_size mesh = {0};
    double volume;
    if (!survey_types(&survey, &setup, first, fault) ||
        !rdf_cell(options, first, &survey.frame.cell, &volume, fault) ||
        !space_survey(&space, &survey.frame, (struct subteam){context->team}, fault) ||
        !space_check_cutoff(&space, direct_cutoff(&setup), "r_max", fault) ||
        (setup.direct_bins < setup.bins &&
         !mesh_measure(&setup, &survey.frame.cell, survey.classes.count, &mesh, fault))) {
        return false;
    }
    *plan = expected_cost(&setup, &survey, &space, mesh, frames);
    return true;
}
