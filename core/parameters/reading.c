#include "core/parameters/reading.h"

#include <math.h>

#define FIELD(member) offsetof(struct read_options, member)

const struct parameter atom_parameters[] = {
    {"topology", PARAMETER_TEXT, FIELD(topology_name),
     "A path or an upload's id: a file that gives the atoms' types.", .may_differ = true,
     .names_file = true, .read_once = true},
    {"types", PARAMETER_TEXTS, FIELD(selection.types),
     "Keeps only atoms with one of these names or type numbers."},
    {"ids", PARAMETER_RANGES, FIELD(selection.ids),
     "Keeps only atoms with these ids, such as 1-100,205."},
    {"cell", PARAMETER_NUMBERS, FIELD(cell),
     "3 lengths, 3 lengths and 3 angles, or 3 vectors; overrides the file's cell.",
     .may_differ = true},
    {"periodic", PARAMETER_CHOICE, FIELD(periodic),
     "The periodic axes. The default is what the file says.", .absent = AXES_FROM_FILE,
     .choices = axes_names},
    {"lost", PARAMETER_CHOICE, FIELD(lost),
     "With drop, only the atoms that are in every frame used are followed.", "refuse",
     .choices = (const char *const[]){"refuse", "drop", NULL}, .may_differ = true},
    {0}};

const struct parameter frame_parameters[] = {
    {"format", PARAMETER_TEXT, FIELD(format_name),
     "Overrides detection, which goes by content first and name second."},
    {"cells", PARAMETER_TEXT, FIELD(cells_name),
     "A path or an upload's id: a CP2K .cell file, matched to the frames by step.",
     .names_file = true, .read_once = true},
    {"overlap", PARAMETER_CHOICE, FIELD(overlap),
     "With drop, frames whose timestep is not above all earlier ones are left out.", "keep",
     .choices = (const char *const[]){"keep", "drop", NULL}},
    {"start", PARAMETER_INTEGER, FIELD(slice.start), "The first frame used, from 0.", "0",
     .max = INFINITY},
    {"stop", PARAMETER_INTEGER, FIELD(slice.stop), "The frame before which to stop.", .absent = -1,
     .max = INFINITY},
    {"step", PARAMETER_INTEGER, FIELD(slice.step), "Uses one frame in this many.", "1", .min = 1,
     .max = INFINITY},
    {0}};

struct parameter_files files_named(const struct parameter *table, const void *options,
                                   const struct read_options *read) {
    struct parameter_files files = {0};
    parameter_files_add(&files, table, options);
    parameter_files_add(&files, atom_parameters, read);
    parameter_files_add(&files, frame_parameters, read);
    return files;
}

void read_options_take_files(struct read_options *read, const struct parameter_files *files) {
    read->topology = parameter_files_find(files, "topology");
    read->cells = parameter_files_find(files, "cells");
}

bool read_options_complete(struct read_options *read, struct fault *fault) {
    struct number_list numbers = read->cell;
    struct cell cell;
    if (numbers.count > 0 && !cell_from_numbers(&cell, numbers.items, numbers.count)) {
        return FAIL_INVALID(fault, "cell",
                            "cell must be 3 lengths, 3 lengths and 3 angles in degrees, or 9 "
                            "components; these %zu numbers form no cell",
                            numbers.count);
    }
    if (numbers.count > 0 && read->cells_name) {
        return FAIL_INVALID(fault, "cells", "give either cell or cells, not both");
    }
    return format_choose(read->format_name, &read->format, fault);
}
