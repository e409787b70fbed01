#include "core/analysis/rdf/curves.h"

#include "core/analysis/rdf/peak.h"

#include <math.h>
#include <stdio.h>

struct curves {
    const struct accumulators *sums;
    struct rdf_setup setup;
};

static int64_t whole_at(const struct curves *curves, enum curve_sum sum, size_t place) {
    return ((const int64_t *)accumulators_sum(curves->sums, sum))[place];
}

static double real_at(const struct curves *curves, enum curve_sum sum, size_t place) {
    return ((const double *)accumulators_sum(curves->sums, sum))[place];
}

static double pairs_at(const struct curves *curves, size_t place) {
    return (double)whole_at(curves, SUM_COUNTED, place) + real_at(curves, SUM_ESTIMATED, place);
}

static bool has_g(const struct curves *curves, size_t curve) {
    return whole_at(curves, SUM_OPEN_FRAMES, 0) == 0 && whole_at(curves, SUM_FRAMES, curve) > 0;
}

static double g_at(const struct curves *curves, size_t curve, size_t bin) {
    return real_at(curves, SUM_WEIGHTED, curve * curves->setup.bins + bin) /
           ((double)whole_at(curves, SUM_FRAMES, curve) * rdf_shell(&curves->setup, bin));
}

double curves_value(const struct accumulators *sums) {
    const struct curves *curves = &(struct curves){sums, rdf_setup_of(sums->context)};
    double highest = NAN;
    for (size_t bin = 0; has_g(curves, 0) && bin < curves->setup.bins; bin++) {
        highest = fmax(highest, g_at(curves, 0, bin));
    }
    return highest;
}

/* `along` is the place within the bin, from 0 to 1. */
static void report_point(const struct curves *curves, size_t curve, size_t bin, double along,
                         struct report *report) {
    report_number(report, "r", bin != NO_BIN ? rdf_edge(&curves->setup, (double)bin + along) : NAN);
    report_number(report, "g",
                  bin != NO_BIN && has_g(curves, curve) ? g_at(curves, curve, bin) : NAN);
}

/* Returns whether the curve has a clear first minimum. */
static bool report_curve(const struct curves *curves, size_t curve, int64_t centres, double *values,
                         struct report *report) {
    size_t bins = curves->setup.bins;
    for (size_t bin = 0; bin < bins; bin++) {
        values[bin] = pairs_at(curves, curve * bins + bin);
    }
    struct peak_bins first = peak_find(&curves->setup, values, (double)centres);
    if (has_g(curves, curve)) {
        for (size_t bin = 0; bin < bins; bin++) {
            values[bin] = g_at(curves, curve, bin);
        }
        report_array(report, "g", ELEMENT_DOUBLE, values, bins);
    } else {
        report_null(report, "g");
    }
    int64_t counted = 0;
    double estimated = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        counted += whole_at(curves, SUM_COUNTED, curve * bins + bin);
        estimated += real_at(curves, SUM_ESTIMATED, curve * bins + bin);
        values[bin] = ((double)counted + estimated) / (double)centres;
    }
    report_array(report, "coordination", ELEMENT_DOUBLE, values, bins);
    report_begin(report, "first_peak");
    report_point(curves, curve, first.peak, 0.5, report);
    report_end(report);
    report_begin(report, "first_minimum");
    report_point(curves, curve, first.minimum, 1, report);
    report_number(report, "coordination", first.minimum != NO_BIN ? values[first.minimum] : NAN);
    report_end(report);
    return first.minimum != NO_BIN;
}

/* The first curves that have no clear minimum, for a warning. */
struct unclear_curves {
    size_t count;
    char names[200];
};

static void note_unclear(struct unclear_curves *unclear, const char *name) {
    enum { MOST_NAMED = 4 };
    size_t used = strlen(unclear->names);
    if (unclear->count++ <= MOST_NAMED) {
        snprintf(unclear->names + used, sizeof unclear->names - used, "%s%s", used ? ", " : "",
                 unclear->count <= MOST_NAMED ? name : "and more");
    }
}

static void report_partials(const struct curves *curves, double *values,
                            struct unclear_curves *unclear, struct report *report) {
    const struct species *species = curves->setup.context->species;
    const struct type_table *types = curves->setup.context->types;
    uint16_t order[MAX_TYPES];
    species_sort(species, types, order);
    report_begin(report, "partials");
    for (const uint16_t *a = order; a < order + species->count; a++) {
        int64_t centres = whole_at(curves, SUM_CENTRES, curve_of_species(*a, *a));
        for (const uint16_t *b = order; b < order + species->count; b++) {
            char name[2 * MAX_TYPE_NAME + 2];
            snprintf(name, sizeof name, "%s-%s", species_name(species, types, *a),
                     species_name(species, types, *b));
            report_begin(report, name);
            if (!report_curve(curves, curve_of_species(*a, *b), centres, values, report)) {
                note_unclear(unclear, name);
            }
            report_end(report);
        }
    }
    report_end(report);
}

static void report_curves(const struct curves *curves, double *values, int64_t *counts,
                          struct report *report) {
    const struct rdf_setup *setup = &curves->setup;
    for (size_t bin = 0; bin < setup->bins; bin++) {
        values[bin] = rdf_edge(setup, (double)bin + 0.5);
        counts[bin] =
            whole_at(curves, SUM_COUNTED, bin) + llround(real_at(curves, SUM_ESTIMATED, bin));
    }
    report_array(report, "r", ELEMENT_DOUBLE, values, setup->bins);
    struct unclear_curves unclear = {0};
    if (!report_curve(curves, 0, whole_at(curves, SUM_CENTRES, 0), values, report)) {
        note_unclear(&unclear, "g");
    }
    report_array(report, "counts", ELEMENT_INT64, counts, setup->bins);
    if (setup->options->partials) {
        report_partials(curves, values, &unclear, report);
    }
    warnings_withdraw(setup->context->warnings, "no_clear_minimum");
    if (unclear.count > 0) {
        warn(setup->context->warnings, "no_clear_minimum",
             "no clear first minimum lies within r_max for %s, so first_minimum is null there; a "
             "gas has none, and otherwise more frames, more bins or a larger r_max may show it",
             unclear.names);
    }
}

/* In matter that fills its cell, the mean of g over the first shells is about 1. It reaches 2 over
 * the first shell of a crystal alone. */
static void warn_of_vacuum(const struct curves *curves) {
    enum { FEWEST_NEIGHBOURS = 4, ENOUGH_NEIGHBOURS = 24 };
    const struct rdf_setup *setup = &curves->setup;
    struct warnings *warnings = setup->context->warnings;
    double centres = (double)whole_at(curves, SUM_CENTRES, 0), all = 0;
    warnings_withdraw(warnings, "mostly_vacuum");
    for (size_t bin = 0; has_g(curves, 0) && bin < setup->bins; bin++) {
        all += pairs_at(curves, bin) / centres;
    }
    double wanted = fmin(ENOUGH_NEIGHBOURS, 0.9 * all), neighbours = 0, weighted = 0, volume = 0;
    for (size_t bin = 0; neighbours < wanted && bin < setup->bins; bin++) {
        neighbours += pairs_at(curves, bin) / centres;
        weighted += g_at(curves, 0, bin) * rdf_shell(setup, bin);
        volume += rdf_shell(setup, bin);
    }
    if (all >= FEWEST_NEIGHBOURS && weighted > (wanted < ENOUGH_NEIGHBOURS ? 2.5 : 1.6) * volume) {
        warn(warnings, "mostly_vacuum",
             "the atoms fill only part of the cell, as a particle or a slab does, and g compares "
             "them with the density of the whole cell. Its heights are about %.3g times what their "
             "own density would give, and grow with the cell; the places of the peaks and the "
             "coordination hold",
             weighted / volume);
    }
}

bool curves_report(const struct accumulators *sums, struct report *report, struct fault *fault) {
    const struct curves *curves = &(struct curves){sums, rdf_setup_of(sums->context)};
    const struct rdf_setup *setup = &curves->setup;
    report_begin(report, "parameters");
    if (setup->options->method == RDF_HYBRID) {
        report_number(report, "grid_spacing", setup->grid_spacing);
    }
    report_end(report);

    warn_of_vacuum(curves);
    double *values = array_new(setup->bins, sizeof *values);
    int64_t *counts = array_new(setup->bins, sizeof *counts);
    bool ok = (values && counts) || FAIL_MEMORY(fault);
    if (ok) {
        report_curves(curves, values, counts, report);
    }
    array_free(values);
    array_free(counts);
    return ok;
}
