#include "tests/unit/lindemann/reference.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double distance(const struct movie *movie, const struct definition *definition, size_t frame,
                       size_t a, size_t b) {
    int span = 2 * definition->images + 1;
    double least = INFINITY;
    for (int image = 0; image < span * span * span; image++) {
        double apart[3];
        for (int c = 0; c < 3; c++) {
            apart[c] = movie_at(movie, frame, a)[c] - movie_at(movie, frame, b)[c];
        }
        for (int axis = 0, rest = image; span > 1 && axis < 3; axis++, rest /= span) {
            double vector[3];
            movie_cell_vector(movie, frame, axis, vector);
            bool repeats = definition->periodic == 0 || (definition->periodic >> axis & 1);
            for (int c = 0; repeats && c < 3; c++) {
                apart[c] += (rest % span - definition->images) * vector[c];
            }
        }
        least = fmin(least, apart[0] * apart[0] + apart[1] * apart[1] + apart[2] * apart[2]);
    }
    return sqrt(least);
}

static double ratio_of(const double *distances, size_t frames) {
    double mean = 0, variance = 0;
    for (size_t f = 0; f < frames; f++) {
        mean += distances[f] / (double)frames;
    }
    for (size_t f = 0; f < frames; f++) {
        variance += (distances[f] - mean) * (distances[f] - mean) / (double)frames;
    }
    return mean > 0 ? sqrt(variance) / mean : 0;
}

const struct reference *reference_of(const struct movie *movie, struct definition definition) {
    static struct reference reference;
    size_t frames = definition.frames ? definition.frames : movie->frames, counted = 0;
    double *distances = calloc(frames, sizeof *distances), neighbours[MAX_REFERENCE_ATOMS] = {0};
    ck_assert(distances && movie->atoms <= MAX_REFERENCE_ATOMS);
    memset(&reference, 0, sizeof reference);
    for (size_t a = 0; a < movie->atoms; a++) {
        for (size_t b = a + 1; b < movie->atoms; b++) {
            if (definition.cutoff > 0 &&
                distance(movie, &definition, 0, a, b) >= definition.cutoff) {
                continue;
            }
            for (size_t f = 0; f < frames; f++) {
                distances[f] = distance(movie, &definition, definition.first + f, a, b);
            }
            double ratio = ratio_of(distances, frames);
            reference.per_atom[a] += ratio;
            reference.per_atom[b] += ratio;
            neighbours[a]++;
            neighbours[b]++;
        }
        reference.per_atom[a] = neighbours[a] > 0 ? reference.per_atom[a] / neighbours[a] : NAN;
        reference.index += neighbours[a] > 0 ? reference.per_atom[a] : 0;
        counted += neighbours[a] > 0;
    }
    reference.index /= (double)counted;
    free(distances);
    return &reference;
}

void assert_near(const json_t *result, const char *path, size_t place, double expected) {
    char where[96];
    const char *mark = strstr(path, "%zu");
    if (mark) {
        snprintf(where, sizeof where, "%.*s%zu%s", (int)(mark - path), path, place, mark + 3);
        path = where;
    }
    const json_t *found = json_find(result, path);
    double got = json_is_number(found) ? json_number_value(found) : NAN;
    if (isnan(expected) ? !json_is_null(found)
                        : !(fabs(got - expected) <= 1e-6 * expected + 2e-7)) {
        ck_abort_msg("%s is %.10g, not %.10g, in %.300s", path, got, expected,
                     json_dumps(result, 0));
    }
}

void assert_matches(const json_t *result, const struct movie *movie, struct definition definition) {
    const struct reference *reference = reference_of(movie, definition);
    assert_near(result, "index", 0, reference->index);
    ck_assert_uint_eq(length_at(result, "per_atom"), movie->atoms);
    for (size_t atom = 0; atom < movie->atoms; atom++) {
        assert_near(result, "per_atom/%zu", atom, reference->per_atom[atom]);
    }
}
