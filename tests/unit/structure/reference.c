#include "tests/unit/structure/reference.h"

#include "core/base/memory.h"
#include "tests/support/json.h"

#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

const char *const AVERAGED_NAMES[] = {"other", "fcc", "hcp", "bcc", "ico", "solid", "q4", "q6"};

struct true_bond {
    size_t to;
    double step[3], length;
};

struct true_atom {
    struct true_bond *bonds; /* They are in order of length. */
    size_t count, within;
    double complex q6m[13];
};

static void add_images(const struct scene *scene, size_t from, size_t to, double radius,
                       struct buffer *bonds) {
    const struct cell *cell = &scene->cell;
    double apart[3];
    long first[3] = {0}, count[3] = {1, 1, 1};
    for (int c = 0; c < 3; c++) {
        apart[c] = scene->position[c][to] - scene->position[c][from];
    }
    for (int k = 0; k < 3; k++) {
        if (cell_is_periodic(cell, k)) {
            double middle = -dot3(cell->reciprocal[k], apart);
            double span = radius / cell_width(cell, k) + 0.01;
            first[k] = lround(ceil(middle - span));
            count[k] = lround(floor(middle + span)) + 1 - first[k];
        }
    }
    for (long image = 0; image < count[0] * count[1] * count[2]; image++) {
        long a = first[0] + image % count[0], b = first[1] + image / count[0] % count[1],
             c = first[2] + image / count[0] / count[1];
        struct true_bond bond = {to};
        for (int k = 0; k < 3; k++) {
            bond.step[k] =
                apart[k] + ((double)a * cell->vector[0][k] + (double)b * cell->vector[1][k] +
                            (double)c * cell->vector[2][k]);
        }
        bond.length = sqrt(dot3(bond.step, bond.step));
        struct fault fault;
        if (bond.length < radius && (from != to || a || b || c) &&
            !buffer_append(bonds, &bond, sizeof bond, &fault)) {
            ck_abort_msg("%s", fault.detail);
        }
    }
}

static int compare_bonds(const void *a, const void *b) {
    double p = ((const struct true_bond *)a)->length, q = ((const struct true_bond *)b)->length;
    return (p > q) - (p < q);
}

/* Finds all bonds within the cutoff, and at least the 14 shortest where there are so many. */
static struct true_atom find_bonds(const struct scene *scene, size_t from, double cutoff) {
    struct buffer bonds = {0};
    struct true_atom atom = {0};
    double radius = scene->cell.periodic ? fmax(cutoff, 1.5) : INFINITY;
    do {
        bonds.size = 0;
        for (size_t to = 0; to < scene->atoms; to++) {
            add_images(scene, from, to, radius, &bonds);
        }
        atom.count = bonds.size / sizeof *atom.bonds;
        radius *= 2;
    } while (atom.count < 14 && scene->cell.periodic);
    atom.bonds = (void *)bonds.data;
    if (atom.count > 0) {
        qsort(atom.bonds, atom.count, sizeof *atom.bonds, compare_bonds);
    }
    while (atom.within < atom.count && atom.bonds[atom.within].length < cutoff) {
        atom.within++;
    }
    return atom;
}

/* The associated Legendre function, by its recurrence in l. */
static double legendre(int l, int m, double theta) {
    double value = 1, before = 0;
    for (int k = 1; k <= m; k++) {
        value *= -(2 * k - 1) * sin(theta);
    }
    for (int k = m + 1; k <= l; k++) {
        double next = ((2 * k - 1) * cos(theta) * value - (k + m - 1) * before) / (k - m);
        before = value;
        value = next;
    }
    return value;
}

static double complex harmonic(int l, int m, double theta, double phi) {
    if (m < 0) {
        return (m % 2 ? -1 : 1) * conj(harmonic(l, -m, theta, phi));
    }
    double square = (2 * l + 1) / (4 * M_PI);
    for (int k = l - m + 1; k <= l + m; k++) {
        square /= k;
    }
    return sqrt(square) * legendre(l, m, theta) * cexp(m * phi * I);
}

static double complex inner_product(const double complex a[13], const double complex b[13]) {
    double complex sum = 0;
    for (int m = 0; m < 13; m++) {
        sum += a[m] * conj(b[m]);
    }
    return sum;
}

static double bond_order(const struct true_atom *atom, int l, double complex sums[13]) {
    double directions = 0;
    for (const struct true_bond *bond = atom->bonds; bond < atom->bonds + atom->within; bond++) {
        const double *step = bond->step;
        double theta = atan2(hypot(step[0], step[1]), step[2]), phi = atan2(step[1], step[0]);
        for (int m = -l; bond->length > 0 && m <= l; m++) {
            sums[l + m] += harmonic(l, m, theta, phi);
        }
        directions += bond->length > 0;
    }
    return sqrt(4 * M_PI / (2 * l + 1) * creal(inner_product(sums, sums))) / directions;
}

static bool are_bonded(const struct true_bond *a, const struct true_bond *b, double reach) {
    double step[3] = {a->step[0] - b->step[0], a->step[1] - b->step[1], a->step[2] - b->step[2]};
    return a != b && sqrt(dot3(step, step)) <= reach;
}

/* Returns the signature of one of the nearest, with two digits for each of its three numbers. */
static int signature(const struct true_bond *bonds, int nearest, int which, double reach) {
    int common[14], chain[14], count = 0, links[14] = {0}, all = 0, longest = 0;
    for (int other = 0; other < nearest; other++) {
        if (are_bonded(&bonds[which], &bonds[other], reach)) {
            chain[count] = count;
            common[count++] = other;
        }
    }
    for (int pair = 0; pair < count * count; pair++) {
        int a = pair / count, b = pair % count;
        if (a < b && are_bonded(&bonds[common[a]], &bonds[common[b]], reach)) {
            int kept = chain[a], joined = chain[b];
            links[kept] += 1 + (kept == joined ? 0 : links[joined]);
            for (int k = 0; k < count; k++) {
                chain[k] = chain[k] == joined ? kept : chain[k];
            }
            all++;
            longest = links[kept] > longest ? links[kept] : longest;
        }
    }
    return 10000 * count + 100 * all + longest;
}

static int count_signature(const struct true_atom *atom, int nearest, int wanted) {
    if (atom->count < (size_t)nearest) {
        return 0;
    }
    double mean = 0;
    for (int k = 0; k < nearest; k++) {
        mean += atom->bonds[k].length * (nearest == 14 && k < 8 ? 2 / sqrt(3) : 1) / nearest;
    }
    int count = 0;
    for (int k = 0; k < nearest; k++) {
        count += signature(atom->bonds, nearest, k, (1 + sqrt(2)) / 2 * mean) == wanted;
    }
    return count;
}

static int kind_of(const struct true_atom *atom) {
    int fcc_like = count_signature(atom, 12, 40201);
    return fcc_like == 12                                                                   ? 1
           : fcc_like == 6 && count_signature(atom, 12, 40202) == 6                         ? 2
           : count_signature(atom, 12, 50505) == 12                                         ? 4
           : count_signature(atom, 14, 60606) == 8 && count_signature(atom, 14, 40404) == 6 ? 3
                                                                                            : 0;
}

static bool is_solid(const struct true_atom *atoms, size_t atom) {
    const struct true_atom *own = &atoms[atom];
    double sum = 0;
    for (size_t b = 0; b < own->within; b++) {
        const double complex *mine = own->q6m, *theirs = atoms[own->bonds[b].to].q6m;
        sum += creal(inner_product(mine, theirs)) /
               sqrt(creal(inner_product(mine, mine)) * creal(inner_product(theirs, theirs)));
    }
    return own->within >= 3 && sum / (double)own->within > 0.5;
}

/* Returns how many unvisited solid atoms can be reached from this one. */
static size_t visit_cluster(const struct true_atom *atoms, bool *is_unvisited, size_t atom) {
    size_t size = is_unvisited[atom];
    is_unvisited[atom] = false;
    for (size_t b = 0; size > 0 && b < atoms[atom].within; b++) {
        size += visit_cluster(atoms, is_unvisited, atoms[atom].bonds[b].to);
    }
    return size;
}

void find_true_structure(const struct scene *scene, double cutoff, struct true_structure *truth) {
    static struct true_atom atoms[MAX_SCENE_ATOMS];
    bool is_unvisited[MAX_SCENE_ATOMS] = {0};
    *truth = (struct true_structure){scene->atoms};
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        atoms[atom] = find_bonds(scene, atom, cutoff);
        truth->type[atom] = scene->type[atom];
        truth->kind[atom] = kind_of(&atoms[atom]);
        truth->value[atom][truth->kind[atom]] = 1;
        truth->value[atom][OF_Q4] = bond_order(&atoms[atom], 4, (double complex[13]){0});
        truth->value[atom][OF_Q6] = bond_order(&atoms[atom], 6, atoms[atom].q6m);
    }
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        truth->value[atom][OF_SOLID] = is_unvisited[atom] = is_solid(atoms, atom);
    }
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        size_t size = visit_cluster(atoms, is_unvisited, atom);
        truth->solid_clusters += size > 0;
        truth->largest_solid = size > truth->largest_solid ? size : truth->largest_solid;
    }
    for (size_t atom = 0; atom < scene->atoms; atom++) {
        free(atoms[atom].bonds);
    }
}

/* It leaves out NaN, and is NaN with no term. */
struct true_mean {
    double sum, terms;
};

static void add_term(struct true_mean *mean, double term) {
    mean->sum += isnan(term) ? 0 : term;
    mean->terms += !isnan(term);
}

static const double ROUNDING = 1e-11, FLOAT_ROUNDING = 1e-7;

__attribute__((format(printf, 4, 5))) static void
assert_field(const json_t *result, double expected, double tolerance, const char *format, ...) {
    char path[100];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(path, sizeof path, format, arguments);
    va_end(arguments);
    double found = json_is_null(json_at(result, path)) ? NAN : number_at(result, path);
    if (isnan(found) != isnan(expected) || fabs(found - expected) > tolerance) {
        ck_abort_msg("%s is %.15g, and should be %.15g", path, found, expected);
    }
}

/* A type of -1 stands for all. */
static double mean_in_frame(const struct true_structure *frame, int type, int quantity) {
    struct true_mean mean = {0};
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        add_term(&mean, type < 0 || frame->type[atom] == type ? frame->value[atom][quantity] : NAN);
    }
    return mean.sum / mean.terms;
}

static double mean_over_frames(const struct true_structure *frames, size_t count, int type,
                               int quantity) {
    struct true_mean mean = {0};
    for (size_t frame = 0; frame < count; frame++) {
        add_term(&mean, mean_in_frame(&frames[frame], type, quantity));
    }
    return mean.sum / mean.terms;
}

static void assert_means(const json_t *result, const struct true_structure *frames, size_t count) {
    size_t types = 0;
    for (int type = 0; type < SCENE_TYPES; type++) {
        bool is_there = !isnan(mean_over_frames(frames, count, type, OF_SOLID));
        types += is_there;
        for (int quantity = 0; is_there && quantity < AVERAGED; quantity++) {
            assert_field(result, mean_over_frames(frames, count, type, quantity), ROUNDING,
                         "by_type/%s/%s", SCENE_TYPE_NAMES[type], AVERAGED_NAMES[quantity]);
        }
    }
    ck_assert_uint_eq(json_object_size(json_at(result, "by_type")), types);
    for (int quantity = 0; quantity < AVERAGED; quantity++) {
        assert_field(result, mean_over_frames(frames, count, -1, quantity), ROUNDING, "%s",
                     AVERAGED_NAMES[quantity]);
    }
    struct true_mean largest = {0};
    for (size_t frame = 0; frame < count; frame++) {
        add_term(&largest, frames[frame].atoms ? (double)frames[frame].largest_solid : NAN);
    }
    assert_field(result, largest.sum / largest.terms, ROUNDING, "largest_solid");
}

static void assert_atom(const json_t *result, const struct true_structure *frames, size_t count,
                        size_t atom) {
    struct true_mean means[AVERAGED] = {{0}};
    int kind = 0;
    for (int quantity = 0; quantity < AVERAGED; quantity++) {
        struct true_mean *mean = &means[quantity];
        for (size_t frame = 0; frame < count; frame++) {
            add_term(mean, frames[frame].value[atom][quantity]);
        }
        if (quantity >= OF_SOLID) {
            assert_field(result, mean->sum / mean->terms, ROUNDING, "per_atom/%s/%zu",
                         AVERAGED_NAMES[quantity], atom);
        } else if (mean->sum > means[kind].sum) {
            kind = quantity;
        }
    }
    assert_field(result, kind, 0, "per_atom/kind/%zu", atom);
}

static void assert_row(const json_t *result, const struct true_structure *frame, size_t row) {
    if (json_find(result, "per_frame")) {
        for (int quantity = 0; quantity < AVERAGED; quantity++) {
            assert_field(result, mean_in_frame(frame, -1, quantity), ROUNDING, "per_frame/%s/%zu",
                         AVERAGED_NAMES[quantity], row);
        }
        assert_field(result, (double)frame->largest_solid, 0, "per_frame/largest_solid/%zu", row);
    }
    for (size_t atom = 0; json_find(result, "per_atom_per_frame") && atom < frame->atoms; atom++) {
        assert_field(result, frame->kind[atom], 0, "per_atom_per_frame/kind/%zu/%zu", row, atom);
        for (int quantity = OF_SOLID; quantity < AVERAGED; quantity++) {
            assert_field(result, frame->value[atom][quantity], FLOAT_ROUNDING,
                         "per_atom_per_frame/%s/%zu/%zu", AVERAGED_NAMES[quantity], row, atom);
        }
    }
}

void assert_structure(const json_t *result, const struct true_structure *frames, size_t count) {
    ck_assert_int_eq(integer_at(result, "frames"), (int64_t)count);
    ck_assert_int_eq(integer_at(result, "atoms"), (int64_t)frames->atoms);
    for (size_t atom = 0; json_find(result, "per_atom") && atom < frames->atoms; atom++) {
        assert_atom(result, frames, count, atom);
    }
    size_t every = (size_t)integer_at(result, "parameters/every"), rows = 0;
    for (size_t frame = 0; json_find(result, "series_frames") && frame < count; frame++) {
        if ((frame + 1) % every == 0 || frame + 1 == count) {
            assert_field(result, (double)frame, 0, "series_frames/%zu", rows);
            assert_row(result, &frames[frame], rows++);
        }
    }
    const char *const series[] = {"series_frames", "per_frame/q6", "per_atom_per_frame/q6"};
    for (int s = 0; s < 3; s++) {
        ck_assert(!json_find(result, series[s]) || length_at(result, series[s]) == rows);
    }
    assert_means(result, frames, count);
}
