#include "core/analysis/rdf/setup.h"

#include "core/neighbours/grid.h"

enum { AXES_XY = 3 };

bool rdf_check(const void *given, struct fault *fault) {
    const struct rdf_options *options = given;
    if (options->method == RDF_DIRECT) {
        const char *name = options->cutoff > 0 ? "cutoff" : "grid_spacing";
        return (options->cutoff == 0 && options->grid_spacing == 0) ||
               FAIL_INVALID(fault, name, "%s is for method=hybrid; the bins end at r_max", name);
    }
    if (options->cutoff == 0) {
        return FAIL_INVALID(fault, "cutoff",
                            "method=hybrid needs cutoff, the distance up to which pairs are "
                            "counted exactly");
    }
    return options->grid_spacing < options->cutoff / 2 ||
           FAIL_INVALID(fault, "grid_spacing", "grid_spacing must be under half of cutoff, %g",
                        options->cutoff / 2);
}

/* A step along a or b must not leave the plane, and one along c must not move within it. */
static bool flatten(struct cell *cell, struct fault *fault) {
    for (int k = 0; k < 3; k++) {
        double *vector = cell->vector[k];
        double astray = k == 2 ? hypot(vector[0], vector[1]) : fabs(vector[2]);
        if (cell_is_periodic(cell, k) && astray > 1e-6 * sqrt(dot3(vector, vector))) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "dimensions",
                                  "dimensions=2 needs a and b in the xy plane and c along z, but "
                                  "%c is not; give cell, or leave that axis out of periodic",
                                  "abc"[k]);
        }
        vector[2] = 0;
    }
    cell->periodic &= AXES_XY;
    cell_square_open_axes(cell);
    return cell_prepare(cell) || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "dimensions",
                                                "the cell has no area in the xy plane");
}

bool rdf_cell(const struct rdf_options *options, const struct frame *frame, struct cell *cell,
              double *volume, struct fault *fault) {
    *cell = frame->cell;
    if (options->dimensions == 2 && !flatten(cell, fault)) {
        return false;
    }
    bool closed = cell->periodic == (options->dimensions == 2 ? AXES_XY : AXES_ALL);
    *volume = closed ? cell_volume(cell) : NAN;
    return closed || options->method == RDF_DIRECT ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "method",
                          "method=hybrid needs a cell that is periodic on every axis in use; give "
                          "cell, or use method=direct");
}

struct rdf_setup rdf_setup_of(const struct analysis_context *context) {
    const struct rdf_options *options = context->options;
    double r_max = options->r_max;
    double bins = (double)options->bins, below = ceil(options->cutoff * bins / r_max * (1 - 1e-12));
    return (struct rdf_setup){
        .options = options,
        .context = context,
        .r_max = r_max,
        .grid_spacing = options->grid_spacing > 0 ? options->grid_spacing : options->cutoff / 8,
        .bins = (size_t)options->bins,
        .direct_bins = (size_t)(options->method == RDF_HYBRID ? fmin(bins, below) : bins)};
}

bool rdf_settle_r_max(struct rdf_options *options, const struct frame *first, struct fault *fault) {
    struct cell cell;
    double volume;
    if (!rdf_cell(options, first, &cell, &volume, fault)) {
        return false;
    }
    double r_max = options->r_max > 0 ? options->r_max : cell_smallest_width(&cell) / 2;
    if (!(isfinite(r_max) && r_max >= MIN_LENGTH)) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "r_max",
                              "give r_max: its default is half the smallest periodic width, and "
                              "the first frame has none");
    }
    options->r_max = r_max;
    return true;
}

double rdf_shell(const struct rdf_setup *setup, size_t bin) {
    double width = rdf_edge(setup, 1), inner = (double)bin;
    return setup->options->dimensions == 2
               ? M_PI * width * width * (2 * inner + 1)
               : 4 * M_PI / 3 * width * width * width * (3 * inner * (inner + 1) + 1);
}
