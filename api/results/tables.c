#include "api/results/tables.h"

#include "core/base/common.h"

/* clang-format off */
#define ABOUT_THE_JOB                                                                              \
    {"job", "job"}, {"label", "parameters/label"}, {"source", "source/name"},                      \
    {"partial", "partial"}, {"atoms", "atoms"}, {"frames", "frames"}
/* clang-format on */

/* In order of preference: what a job asked for comes before what every job has. */
static const struct table_plan tables[] = {
    {{"lindemann", "windows", "windows/index", "window"},
     TABLE_ARRAYS,
     {{"first_frame", "windows/first_frame"},
      {"temperature", "windows/temperature"},
      {"index", "windows/index"}}},
    {{"lindemann", "per_frame", "per_frame", "per_frame=true"},
     TABLE_ARRAYS,
     {{"frame", "series_frames"}, {"index", "per_frame"}}},
    {{"lindemann", "shells", "shells/index", "shells"},
     TABLE_ARRAYS,
     {{"shell", .first = 1},
      {"radius", "shells/radius"},
      {"atoms", "shells/atoms"},
      {"index", "shells/index"}}},
    {{"lindemann", "per_atom", "per_atom", "per_atom=true"},
     TABLE_ARRAYS,
     {{"id", "ids"}, {"index", "per_atom"}}},
    {{"lindemann", "per_atom_per_frame", "per_atom_per_frame", "per_atom_per_frame=true"},
     TABLE_NESTED,
     {{"frame", "series_frames", PACE_OUTER},
      {"id", "ids", PACE_INNER},
      {"index", "per_atom_per_frame"}}},
    {{"lindemann", "window_shells", "windows/shells", "window and shells"},
     TABLE_NESTED,
     {{"first_frame", "windows/first_frame", PACE_OUTER},
      {"temperature", "windows/temperature", PACE_OUTER},
      {"shell", NULL, PACE_INNER, 1},
      {"radius", "windows/shell_radius"},
      {"atoms", "windows/shell_atoms"},
      {"index", "windows/shells"}}},
    {{"lindemann", "summary", "frames"},
     TABLE_SUMMARY,
     {ABOUT_THE_JOB,
      {"index", "index"},
      {"boundary", "boundary"},
      {"melting_direction", "melting/direction"},
      {"melting_frame", "melting/frame"},
      {"melting_width", "melting/width"},
      {"melting_temperature", "melting/temperature"}}},
    {{"lindemann", "by_type", "by_type"}, TABLE_KEYS, {{"type"}, {"index"}}},

    {{"neighbours", "pairs", "pairs", "pairs=true"},
     TABLE_ARRAYS,
     {{"frame", "pairs"},
      {"id_i", "pairs"},
      {"id_j", "pairs"},
      {"shift_a", "pairs"},
      {"shift_b", "pairs"},
      {"shift_c", "pairs"},
      {"r", "pairs"}}},
    {{"neighbours", "per_frame", "per_frame/mean", "per_frame=true"},
     TABLE_ARRAYS,
     {{"frame"}, {"mean", "per_frame/mean"}, {"min", "per_frame/min"}, {"max", "per_frame/max"}}},
    {{"neighbours", "per_atom", "per_atom", "per_atom=true"},
     TABLE_ARRAYS,
     {{"id", "ids"}, {"mean", "per_atom"}}},
    {{"neighbours", "histogram", "histogram", "cutoff"},
     TABLE_ARRAYS,
     {{"neighbours"}, {"count", "histogram"}}},
    {{"neighbours", "kth_distance", "kth_distance", "k"},
     TABLE_ARRAYS,
     {{"k", .first = 1}, {"distance", "kth_distance"}}},
    {{"neighbours", "summary", "frames"},
     TABLE_SUMMARY,
     {ABOUT_THE_JOB,
      {"cutoff", "parameters/cutoff"},
      {"mean", "mean"},
      {"min", "min"},
      {"max", "max"}}},
    {{"neighbours", "by_type", "by_type", "cutoff"},
     TABLE_KEYS,
     {{"centre"}, {"neighbour"}, {"mean"}}},

    {{"rdf", "partials", "partials", "partials=true"},
     TABLE_PARTIALS,
     {{"r", "r"}, {"g", "g"}, {"coordination", "coordination"}, {"counts", "counts"}}},
    {{"rdf", "total", "r"},
     TABLE_ARRAYS,
     {{"r", "r"}, {"g", "g"}, {"coordination", "coordination"}, {"counts", "counts"}}},
};

const struct table_plan *table_choose(const json_t *tree, const char *asked, struct fault *fault) {
    return view_choose(tables, COUNT_OF(tables), sizeof *tables, tree, "table", asked, fault);
}
