#include "core/library/option_table.h"

#include "core/neighbours/grid.h"

#include <math.h>

#define FIELD(member) offsetof(struct options, member)
#define LENGTH MIN_LENGTH, MAX_COORDINATE
#define POSITIVE 0, MAX_COORDINATE, .above_min = true
#define MOST_FRAMES 1e15

static const struct option lindemann[] = {
    {"boundary", OPTION_CHOICE, FIELD(own.lindemann.boundary), .initial = BOUNDARY_DEFAULT,
     .choices = boundary_names},
    {"per_atom", OPTION_FLAG, FIELD(own.lindemann.per_atom)},
    {"per_frame", OPTION_FLAG, FIELD(own.lindemann.per_frame)},
    {"per_atom_per_frame", OPTION_FLAG, FIELD(own.lindemann.per_atom_per_frame)},
    {"every", OPTION_INTEGER, FIELD(own.lindemann.every), 1, MOST_FRAMES, .initial = 1},
    {"window", OPTION_INTEGER, FIELD(own.lindemann.window), 2, MOST_FRAMES},
    {"temperature", OPTION_NUMBERS, FIELD(own.lindemann.temperature)},
    {"cutoff", OPTION_NUMBER, FIELD(own.lindemann.cutoff), POSITIVE},
    {"shells", OPTION_INTEGER, FIELD(own.lindemann.shells), 1, MAX_SHELLS},
    {0}};

static const struct option neighbours[] = {
    {"cutoff", OPTION_NUMBER, FIELD(own.neighbours.cutoff), LENGTH},
    {"k", OPTION_INTEGER, FIELD(own.neighbours.k), 1, MAX_NEAREST},
    {"per_atom", OPTION_FLAG, FIELD(own.neighbours.per_atom)},
    {"per_frame", OPTION_FLAG, FIELD(own.neighbours.per_frame)},
    {"pairs", OPTION_FLAG, FIELD(own.neighbours.pairs)},
    {"algorithm", OPTION_CHOICE, FIELD(own.neighbours.algorithm),
     .choices = neighbour_algorithm_names},
    {"schedule", OPTION_CHOICE, FIELD(own.neighbours.schedule), .choices = schedule_names},
    {"cell_width", OPTION_NUMBER, FIELD(own.neighbours.cell_width), POSITIVE},
    {0}};

static const struct option rdf[] = {
    {"r_max", OPTION_NUMBER, FIELD(own.rdf.r_max), LENGTH},
    {"bins", OPTION_INTEGER, FIELD(own.rdf.bins), 1, MAX_BINS, .initial = 200},
    {"type_a", OPTION_TEXTS, FIELD(own.rdf.type_a)},
    {"type_b", OPTION_TEXTS, FIELD(own.rdf.type_b)},
    {"partials", OPTION_FLAG, FIELD(own.rdf.partials)},
    {"normalisation", OPTION_CHOICE, FIELD(own.rdf.normalisation),
     .choices = (const char *const[]){"pairs", "density", NULL}},
    {"dimensions", OPTION_INTEGER, FIELD(own.rdf.dimensions), 2, 3, .initial = 3},
    {"method", OPTION_CHOICE, FIELD(own.rdf.method),
     .choices = (const char *const[]){"direct", "hybrid", NULL}},
    {"cutoff", OPTION_NUMBER, FIELD(own.rdf.cutoff), LENGTH},
    {"grid_spacing", OPTION_NUMBER, FIELD(own.rdf.grid_spacing), LENGTH},
    {"schedule", OPTION_CHOICE, FIELD(own.rdf.schedule), .choices = schedule_names},
    {0}};

const struct option_table option_tables[] = {{&lindemann_analysis, NULL, lindemann},
                                             {&neighbours_analysis, "neighbors", neighbours},
                                             {&rdf_analysis, NULL, rdf},
                                             {0}};

const struct option shared_options[] = {
    {"types", OPTION_TEXTS, FIELD(read.selection.types)},
    {"cell", OPTION_NUMBERS, FIELD(read.cell)},
    {"periodic", OPTION_CHOICE, FIELD(read.periodic), .initial = AXES_FROM_FILE,
     .choices = (const char *const[]){"none", "x", "y", "xy", "z", "xz", "yz", "xyz", NULL}},
    {"topology", OPTION_TEXT, FIELD(topology)},
    {"format", OPTION_TEXT, FIELD(format)},
    {"start", OPTION_INTEGER, FIELD(read.slice.start), 0, INFINITY},
    {"stop", OPTION_INTEGER, FIELD(read.slice.stop), 0, INFINITY, .initial = -1},
    {"step", OPTION_INTEGER, FIELD(read.slice.step), 1, INFINITY, .initial = 1},
    /* One, since the calling program has its own use for the cores. */
    {"threads", OPTION_INTEGER, FIELD(threads), 1, 4096, .initial = 1},
    {"max_memory", OPTION_INTEGER, FIELD(max_memory), 1, INFINITY},
    {"max_output", OPTION_INTEGER, FIELD(max_output), 1, INFINITY, .initial = 16LL << 30},
    {0}};
