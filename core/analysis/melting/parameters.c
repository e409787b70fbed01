#include "core/analysis/melting/melting.h"
#include "core/neighbours/grid.h"

#define FIELD(name) offsetof(struct melting_options, name)

static const char *const LAYERINGS[] = {"x", "y", "z", "depth", NULL};

const struct parameter melting_parameters[] = {
    {"thermo", PARAMETER_TEXT, FIELD(thermo),
     "The run's temperatures and energies: a LAMMPS log, a CP2K .ener, a GROMACS .xvg, an OSZICAR, "
     "or a table with a header.",
     .names_file = true, .may_differ = true,
     .form = {"Log", .hint = "Gives the temperatures and the energy."}},
    {"temperature", PARAMETER_NUMBERS, FIELD(temperature),
     "The temperatures of a linear ramp at the source's first and last frame.", .may_differ = true,
     .form = {"Or a linear ramp", "500, 1200", "At the first and the last frame of the file."}},
    {"ramp", PARAMETER_TEXTS, FIELD(ramp),
     "Frames and their temperatures, as in 0:400,200:1200,500:400. It is linear between them.",
     .may_differ = true,
     .form = {"Or frames and temperatures", "0:400, 200:1200, 500:400",
              "For heating and cooling, or holds."}},
    {"file_temperatures", PARAMETER_TEXTS, FIELD(file_temperatures),
     "A temperature for each file of a * set, or the word name for the number in which their names "
     "differ.",
     .takes_numbers = true, .may_differ = true,
     .form = {"Or one for each file", "name", "For a set of files, such as T*.dump."}},
    {"cutoff", PARAMETER_NUMBER, FIELD(cutoff),
     "Atoms nearer than this are neighbours. With auto it is the first minimum of the pair "
     "distances.",
     "auto", .min = MIN_LENGTH, .max = MAX_COORDINATE, .accepts_auto = true},
    {"window", PARAMETER_INTEGER, FIELD(window),
     "The frames in a window. The default follows from the length of the run.", .min = 2,
     .max = 1e9},
    {"layers", PARAMETER_CHOICE, FIELD(layers),
     "The profile goes by depth below the surface, or by planes across this axis.", "depth",
     .choices = LAYERINGS},
    {"per_atom", PARAMETER_FLAG, FIELD(per_atom),
     "Adds the frame at which each atom melts, and its local index and solid share in each window.",
     .form = {"Each atom", .hint = "Shows where it melts.", .ticked = true}},
    {0}};
