#include "core/analysis/rdf/rdf.h"
#include "core/neighbours/grid.h"

#define FIELD(name) offsetof(struct rdf_options, name)
#define LENGTH .min = MIN_LENGTH, .max = MAX_COORDINATE

static const char *const normalisations[] = {"pairs", "density", NULL};
static const char *const methods[] = {"direct", "hybrid", NULL};

const struct parameter rdf_parameters[] = {
    {"r_max", PARAMETER_NUMBER, FIELD(r_max),
     "Where the bins end. The default is half the smallest periodic width in the first frame.",
     LENGTH, .form = {"Largest distance", "10", "Half the periodic cell by default."}},
    {"bins", PARAMETER_INTEGER, FIELD(bins), "The number of equal bins, each closed below.", "200",
     .min = 1, .max = MAX_BINS, .form = {"Bins", .hint = "Of equal width, from 0."}},
    {"type_a", PARAMETER_TEXTS, FIELD(type_a), "The types of the centres. The default is all.",
     .form = {"Types at the centre", "Cu", "All by default."}},
    {"type_b", PARAMETER_TEXTS, FIELD(type_b),
     "The types of the atoms around them. The default is all.",
     .form = {"Types around them", "Cu, Zn", "All by default."}},
    {"partials", PARAMETER_FLAG, FIELD(partials),
     "Add g and the coordination for each ordered pair of types.",
     .form = {"Partials", .hint = "A curve for each pair of types.", .ticked = true}},
    {"normalisation", PARAMETER_CHOICE, FIELD(normalisation),
     "Divide by the number of distinct pairs, so that an ideal gas has g = 1, or by NA * NB.",
     "pairs", .choices = normalisations, .alias = "normalization"},
    {"dimensions", PARAMETER_INTEGER, FIELD(dimensions), "With 2, use x and y, areas and rings.",
     "3", .min = 2, .max = 3},
    {"method", PARAMETER_CHOICE, FIELD(method),
     "Count every pair, or only those below cutoff and estimate the rest on a grid.", "direct",
     .choices = methods},
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "For the hybrid method: bins that begin below this are counted exactly.", LENGTH},
    {"grid_spacing", PARAMETER_NUMBER, FIELD(grid_spacing),
     "For the hybrid method: the widest spacing of the grid, under half of cutoff. The default is "
     "an eighth.",
     LENGTH},
    {"schedule", PARAMETER_CHOICE, FIELD(schedule),
     "How threads and ranks share a frame: equal ranges of atoms, equal work, or pieces on "
     "request.",
     "auto", .choices = schedule_names, .may_differ = true},
    {0}};
