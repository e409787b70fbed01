#include "core/analysis/rdf/transform.h"

#include "core/geometry/lattice.h"

#include <string.h>

/* FFTW's planner has global state. */
static pthread_mutex_t planner = PTHREAD_MUTEX_INITIALIZER;

size_t transform_fast_length(size_t wanted) {
    for (size_t length = wanted < 2 ? 1 : wanted + wanted % 2;; length += 2) {
        size_t rest = length;
        for (size_t factor = 2; factor <= 7; factor++) {
            while (rest % factor == 0) {
                rest /= factor;
            }
        }
        if (rest == 1) {
            return length;
        }
    }
}

void transform_free(struct transform *transform) {
    fftw_plan plans[] = {transform->plane_forward, transform->plane_back,
                         transform->pencils_forward, transform->pencils_back};
    pthread_mutex_lock(&planner);
    for (int p = 0; p < 4; p++) {
        if (plans[p]) {
            fftw_destroy_plan(plans[p]);
        }
    }
    pthread_mutex_unlock(&planner);
    *transform = (struct transform){0};
}

static fftw_plan plan_pencils(const size_t shape[3], fftw_complex *grid, int sign) {
    ptrdiff_t row = (ptrdiff_t)transform_row_length(shape) / 2, plane = row * (ptrdiff_t)shape[1];
    fftw_iodim64 along = {(ptrdiff_t)shape[0], plane, plane}, across = {row, 1, 1};
    return fftw_plan_guru64_dft(1, &along, 1, &across, grid, grid, sign, FFTW_ESTIMATE);
}

bool transform_prepare(struct transform *transform, const size_t shape[3], double *grid,
                       struct fault *fault) {
    if (memcmp(transform->shape, shape, sizeof transform->shape) == 0) {
        return true;
    }
    transform_free(transform);
    fftw_complex *spectrum = (fftw_complex *)grid;
    int rows = (int)shape[1], columns = (int)shape[2];
    pthread_mutex_lock(&planner);
    *transform =
        (struct transform){{shape[0], shape[1], shape[2]},
                           fftw_plan_dft_r2c_2d(rows, columns, grid, spectrum, FFTW_ESTIMATE),
                           fftw_plan_dft_c2r_2d(rows, columns, spectrum, grid, FFTW_ESTIMATE),
                           plan_pencils(shape, spectrum, FFTW_FORWARD),
                           plan_pencils(shape, spectrum, FFTW_BACKWARD)};
    pthread_mutex_unlock(&planner);
    return (transform->plane_forward && transform->plane_back && transform->pencils_forward &&
            transform->pencils_back) ||
           FAIL(fault, FAULT_INTERNAL, "FFTW has no plan for a grid of %zu by %zu by %zu", shape[0],
                shape[1], shape[2]);
}

struct pass {
    const struct transform *transform;
    size_t row, plane; /* A row and a plane hold so many numbers. */
    double *out;
    const double *a, *b;
};

static struct pass pass_over(const struct transform *transform, double *out) {
    size_t row = transform_row_length(transform->shape);
    return (struct pass){transform, row, row * transform->shape[1], out};
}

static void plane_forward(void *context, size_t plane, int worker) {
    (void)worker;
    const struct pass *pass = context;
    double *values = pass->out + plane * pass->plane;
    fftw_execute_dft_r2c(pass->transform->plane_forward, values, (fftw_complex *)values);
}

static void pencils_forward(void *context, size_t row, int worker) {
    (void)worker;
    const struct pass *pass = context;
    fftw_complex *values = (fftw_complex *)(pass->out + row * pass->row);
    fftw_execute_dft(pass->transform->pencils_forward, values, values);
}

void transform_forward(const struct transform *transform, double *grid, struct subteam subteam) {
    struct pass pass = pass_over(transform, grid);
    subteam_for(subteam, transform->shape[0], plane_forward, &pass);
    subteam_for(subteam, transform->shape[1], pencils_forward, &pass);
}

static void multiply_and_pencils_back(void *context, size_t row, int worker) {
    (void)worker;
    const struct pass *pass = context;
    for (size_t plane = 0; plane < pass->transform->shape[0]; plane++) {
        size_t first = plane * pass->plane + row * pass->row;
        const double *a = pass->a + first, *b = pass->b + first;
        double *out = pass->out + first;
        for (size_t v = 0; v < pass->row; v += 2) {
            out[v] = a[v] * b[v] + a[v + 1] * b[v + 1];
            out[v + 1] = 0;
        }
    }
    fftw_complex *values = (fftw_complex *)(pass->out + row * pass->row);
    fftw_execute_dft(pass->transform->pencils_back, values, values);
}

static void plane_back(void *context, size_t plane, int worker) {
    (void)worker;
    const struct pass *pass = context;
    const size_t *shape = pass->transform->shape;
    double *values = pass->out + plane * pass->plane;
    double scale = 2 / (double)(shape[0] * shape[1] * shape[2]);
    fftw_execute_dft_c2r(pass->transform->plane_back, (fftw_complex *)values, values);
    for (size_t v = 0; v < pass->plane; v++) {
        values[v] = nearest_integer(values[v] * scale);
    }
}

void transform_correlate(const struct transform *transform, const double *a, const double *b,
                         double *out, size_t planes, struct subteam subteam) {
    struct pass pass = pass_over(transform, out);
    pass.a = a;
    pass.b = b;
    subteam_for(subteam, transform->shape[1], multiply_and_pencils_back, &pass);
    subteam_for(subteam, planes, plane_back, &pass);
}
