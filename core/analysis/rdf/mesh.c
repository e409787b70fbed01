#include "core/analysis/rdf/mesh.h"

#include "core/base/common.h"
#include "core/geometry/lattice.h"

#include <inttypes.h>
#include <math.h>

/* These limit the points on an axis, and the vectors within r_max. */
static const double MAX_POINTS = 1 << 20, MAX_VECTORS = 1e11;

/* The grid follows the shortest cell vectors. A flat one has its single layer in the middle, so
 * that both its planes and its pencils can be shared out. */
struct mesh_layout {
    size_t shape[3];
    double step[3][3];     /* These lead from one point to the next. */
    double per_step[3][3]; /* These are the reciprocal vectors. */
    int64_t reach[3];      /* It is counted in steps. */
    double r_max;
    const double *correlation;
};

static bool lay_out(struct mesh_layout *layout, const struct rdf_setup *setup,
                    const struct cell *cell, struct fault *fault) {
    static const int AXIS[3] = {0, 2, 1};
    struct lattice lattice;
    lattice_from_cell(&lattice, cell);
    layout->r_max = setup->r_max;
    for (int k = 0; k < 3; k++) {
        const double *vector = lattice.cell.vector[AXIS[k]];
        bool used = cell_is_periodic(cell, AXIS[k]);
        double points = ceil(sqrt(dot3(vector, vector)) / setup->grid_spacing * (1 - 1e-12));
        if (used && points > MAX_POINTS) {
            return FAIL_LIMIT(fault, LIMIT_MEMORY, "grid_spacing",
                              "the grid would have %.3g points along an axis, more than any "
                              "memory limit allows; raise grid_spacing or cutoff",
                              points);
        }
        layout->shape[k] = used ? transform_fast_length((size_t)points) : 1;
        for (int c = 0; c < 3; c++) {
            layout->step[k][c] = vector[c] / (double)layout->shape[k];
            layout->per_step[k][c] = lattice.cell.reciprocal[AXIS[k]][c] * (double)layout->shape[k];
        }
        double reach = setup->r_max * sqrt(dot3(layout->per_step[k], layout->per_step[k]));
        layout->reach[k] = used ? (int64_t)fmin(reach + 1, MAX_VECTORS) : 0;
    }
    return true;
}

/* One class is correlated with itself in place. */
static size_t count_grids(size_t classes) {
    return classes > 1 ? classes + 1 : 1;
}

static bool measure(const struct mesh_layout *layout, const struct rdf_setup *setup, size_t classes,
                    struct mesh_size *size, struct fault *fault) {
    const size_t *shape = layout->shape;
    *size = (struct mesh_size){(double)(shape[0] * shape[1] * shape[2]), 0.52};
    for (int k = 0; k < 3; k++) {
        size->vectors *= (double)(2 * layout->reach[k] + 1);
    }
    size->bytes =
        (double)transform_grid_length(shape) * (double)(count_grids(classes) * sizeof(double));
    if (size->bytes > (double)setup->context->max_memory) {
        return FAIL_LIMIT(fault, LIMIT_MEMORY, "grid_spacing",
                          "a grid of %zu by %zu by %zu points needs %s, and the memory limit is "
                          "%s; raise grid_spacing or cutoff",
                          shape[0], shape[2], shape[1], describe_size(size->bytes).text,
                          describe_size((double)setup->context->memory_setting).text);
    }
    return size->vectors <= MAX_VECTORS ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "r_max",
                          "r_max holds about %.2g grid vectors, and the fixed limit is %.0g; lower "
                          "it, or raise grid_spacing",
                          size->vectors, MAX_VECTORS);
}

bool mesh_measure(const struct rdf_setup *setup, const struct cell *cell, size_t classes,
                  struct mesh_size *size, struct fault *fault) {
    struct mesh_layout layout;
    return lay_out(&layout, setup, cell, fault) && measure(&layout, setup, classes, size, fault);
}

static size_t wrap_index(int64_t index, size_t length) {
    if (index >= 0 && (size_t)index < length) {
        return (size_t)index;
    }
    int64_t rest = index % (int64_t)length;
    return (size_t)(rest < 0 ? rest + (int64_t)length : rest);
}

static void deposit(double *grids, const struct mesh_layout *layout, const struct frame *frame,
                    const struct classes *classes) {
    const size_t *shape = layout->shape;
    size_t row = transform_row_length(shape), length = transform_grid_length(shape);
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        double at[3] = {frame->position[0][atom], frame->position[1][atom],
                        frame->position[2][atom]};
        size_t point[3];
        for (int k = 0; k < 3; k++) {
            point[k] =
                wrap_index((int64_t)nearest_integer(dot3(layout->per_step[k], at)), shape[k]);
        }
        double *grid = grids + classes->of_type[frame_type(frame, atom)] * length;
        grid[(point[0] * shape[1] + point[1]) * row + point[2]]++;
    }
}

static void add_line(const struct mesh_layout *layout, int64_t a, int64_t b,
                     const struct shells *shells) {
    const size_t *shape = layout->shape;
    double start[3];
    for (int c = 0; c < 3; c++) {
        start[c] = (double)a * layout->step[0][c] + (double)b * layout->step[1][c];
    }
    struct radial_row row = {.unit = 1,
                             .square = dot3(start, start),
                             .linear = 2 * dot3(start, layout->step[2]),
                             .quadratic = dot3(layout->step[2], layout->step[2])};
    double middle = -0.5 * row.linear / row.quadratic;
    double outside = row.square - layout->r_max * layout->r_max * (1 + 1e-9);
    double half_squared = middle * middle - outside / row.quadratic;
    if (half_squared < 0) {
        return;
    }
    const double *values =
        layout->correlation + (wrap_index(a, shape[0]) * shape[1] + wrap_index(b, shape[1])) *
                                  transform_row_length(shape);
    int64_t end = (int64_t)floor(middle + sqrt(half_squared)) + 1;
    int64_t first = a == 0 && b == 0 ? 1 : (int64_t)ceil(middle - sqrt(half_squared));
    for (int64_t t = first; t < end; t += (int64_t)row.count) {
        size_t point = wrap_index(t, shape[2]), left = (size_t)(end - t);
        row.values = values + point;
        row.count = left < shape[2] - point ? left : shape[2] - point;
        row.first = (double)t;
        shells_add_row(shells, &row);
    }
}

/* It takes one of each two opposite vectors, since the correlation holds the pairs of both. */
static void walk_lines(const void *context, size_t first, size_t end, const struct shells *shells) {
    const struct mesh_layout *layout = context;
    const int64_t *reach = layout->reach, across = 2 * reach[1] + 1;
    for (int64_t line = (int64_t)first; line < (int64_t)end; line++) {
        add_line(layout, (line + reach[1]) / across, (line + reach[1]) % across - reach[1], shells);
    }
}

static bool bin_correlation(struct mesh *mesh, const struct radial_walk *walk,
                            const struct rdf_setup *setup, const struct tally *tally, size_t a,
                            size_t b, struct subteam subteam, struct fault *fault) {
    struct shells shells = {setup->bins, rdf_edge(setup, 1)};
    if (!shells_sum(&shells, walk, &mesh->shells, subteam, fault)) {
        return false;
    }
    for (size_t bin = setup->direct_bins; bin < setup->bins; bin++) {
        tally_row(tally, a, b)[bin] = (int64_t)shells.sums[bin].sum / (a == b ? 2 : 1);
        tally->vectors[bin] = 2 * shells.sums[bin].count;
    }
    return true;
}

/* Returns the inverse of the wavelength that a point of a transformed grid stands for. */
static double frequency_at(const struct mesh_layout *layout, size_t point) {
    const size_t *shape = layout->shape;
    size_t row = transform_row_length(shape) / 2;
    size_t index[3] = {point / row / shape[1], point / row % shape[1], point % row};
    double wave[3] = {0};
    for (int k = 0; k < 3; k++) {
        double turns = (double)index[k] / (double)shape[k];
        for (int c = 0; c < 3; c++) {
            wave[c] += (turns > 0.5 ? turns - 1 : turns) * layout->per_step[k][c];
        }
    }
    return sqrt(dot3(wave, wave));
}

/* A Bragg peak is a structure factor that grows with the atoms, where a liquid's stays at a few
 * tens at most. Waves that are longer than a few spacings show only the outline of the sample. */
static bool has_bragg_peak(const double *transformed, const struct mesh_layout *layout,
                           const struct rdf_setup *setup, double atoms, double volume) {
    double least = atoms * fmax(32, fmin(0.3 * atoms, 100));
    double spacing = pow(volume / atoms, 1.0 / (double)setup->options->dimensions);
    double longest = fmin(setup->options->cutoff, 2.5 * spacing);
    for (size_t point = 0, end = transform_grid_length(layout->shape) / 2; point < end; point++) {
        const double *wave = transformed + 2 * point;
        if (wave[0] * wave[0] + wave[1] * wave[1] > least &&
            frequency_at(layout, point) * longest > 1) {
            return true;
        }
    }
    return false;
}

static void warn_if_crystal(const double *grids, const struct mesh_layout *layout,
                            const struct rdf_setup *setup, const struct tally *tally,
                            int64_t frame) {
    /* Looking costs a tenth of a transform, and a crystal lasts for many frames. */
    enum { FRAMES_APART = 8 };
    struct slice slice = setup->context->read->slice;
    for (size_t a = 0; (frame - slice.start) / slice.step % FRAMES_APART == 0 && a < tally->classes;
         a++) {
        if (tally->atoms[a] > 0 &&
            has_bragg_peak(grids + a * transform_grid_length(layout->shape), layout, setup,
                           (double)tally->atoms[a], tally->volume)) {
            warn_of_frame(setup->context->warnings, "hybrid_crystal", frame,
                          "frame %" PRId64 " is crystalline. Beyond cutoff, method=hybrid moves "
                          "atoms to a grid, which blurs and shifts a crystal's sharp peaks; only "
                          "the mean level of g holds there. Use method=direct for the peaks",
                          frame);
        }
    }
}

struct clearing {
    double *grids;
    size_t plane;
};

static void clear_plane(void *context, size_t plane, int worker) {
    (void)worker;
    const struct clearing *clearing = context;
    memset(clearing->grids + plane * clearing->plane, 0, clearing->plane * sizeof(double));
}

bool mesh_count(struct mesh *mesh, const struct frame *frame, const struct classes *classes,
                const struct rdf_setup *setup, struct tally *tally, struct subteam subteam,
                struct fault *fault) {
    struct mesh_layout layout;
    struct mesh_size size;
    if (!lay_out(&layout, setup, &frame->cell, fault) ||
        !measure(&layout, setup, classes->count, &size, fault) ||
        !storage_reserve(&mesh->grids, (size_t)size.bytes, fault) ||
        !transform_prepare(&mesh->transform, layout.shape, mesh->grids.data, fault)) {
        return false;
    }
    size_t length = transform_grid_length(layout.shape);
    double *grids = mesh->grids.data, *out = grids + (count_grids(classes->count) - 1) * length;
    subteam_for(subteam, classes->count * layout.shape[0], clear_plane,
                &(struct clearing){grids, length / layout.shape[0]});
    deposit(grids, &layout, frame, classes);
    for (size_t a = 0; a < classes->count; a++) {
        transform_forward(&mesh->transform, grids + a * length, subteam);
    }
    warn_if_crystal(grids, &layout, setup, tally, frame->index);
    tally->grid_points = size.points;
    layout.correlation = out;
    const int64_t *reach = layout.reach;
    size_t planes = min_size(layout.shape[0], (size_t)reach[0] + 1);
    struct radial_walk walk = {(size_t)(reach[0] * (2 * reach[1] + 1) + reach[1] + 1),
                               size.vectors / 2, walk_lines, &layout};
    bool ok = true;
    for (size_t a = 0; a < classes->count; a++) {
        for (size_t b = a; ok && b < classes->count; b++) {
            if (tally->atoms[a] && tally->atoms[b] &&
                classes_pair_is_used(classes, setup->options, a, b)) {
                transform_correlate(&mesh->transform, grids + a * length, grids + b * length, out,
                                    planes, subteam);
                ok = bin_correlation(mesh, &walk, setup, tally, a, b, subteam, fault);
            }
        }
    }
    return ok;
}

void mesh_free(struct mesh *mesh) {
    transform_free(&mesh->transform);
    storage_free(&mesh->grids);
    storage_free(&mesh->shells);
}
