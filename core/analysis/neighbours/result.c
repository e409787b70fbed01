#include "core/analysis/neighbours/result.h"

#include "core/analysis/neighbours/plan.h"

static double samples_of(const struct accumulators *sums) {
    return (double)*(const int64_t *)accumulators_sum(sums, SUM_SAMPLES);
}

static double mean_distance(const struct accumulators *sums, size_t rank) {
    return ((const double *)accumulators_sum(sums, SUM_DISTANCES))[rank] / samples_of(sums);
}

double neighbours_value(const struct accumulators *sums) {
    const struct neighbours_options *options = sums->context->options;
    if (options->k > 0) {
        return mean_distance(sums, (size_t)options->k - 1);
    }
    const struct histogram *histogram = accumulators_histogram(sums, NEIGHBOURS_HISTOGRAM);
    const int64_t *often = histogram->counts.data;
    int64_t total = 0;
    for (size_t count = 0; count < histogram->length; count++) {
        total += (int64_t)count * often[count];
    }
    return (double)total / samples_of(sums);
}

static void report_by_type(const struct accumulators *sums, struct report *report) {
    const struct species *species = sums->context->species;
    const struct type_table *types = sums->context->types;
    const int64_t *around = accumulators_sum(sums, SUM_AROUND),
                  *atoms = accumulators_sum(sums, SUM_SPECIES_ATOMS);
    uint16_t order[MAX_TYPES];
    species_sort(species, types, order);
    report_begin(report, "by_type");
    for (const uint16_t *a = order; a < order + species->count; a++) {
        report_begin(report, species_name(species, types, *a));
        for (const uint16_t *b = order; b < order + species->count; b++) {
            report_number(report, species_name(species, types, *b),
                          (double)around[species_pair(*a, *b)] / (double)atoms[*a]);
        }
        report_end(report);
    }
    report_end(report);
}

static void report_counts(const struct accumulators *sums, struct report *report) {
    const struct histogram *histogram = accumulators_histogram(sums, NEIGHBOURS_HISTOGRAM);
    const int64_t *often = histogram->counts.data;
    size_t least = 0;
    while (least + 1 < histogram->length && often[least] == 0) {
        least++;
    }
    report_number(report, "mean", neighbours_value(sums));
    report_integer(report, "min", (int64_t)least);
    report_integer(report, "max", (int64_t)histogram->length - 1);
    report_by_type(sums, report);
}

static bool report_distances(const struct accumulators *sums, size_t k, struct report *report,
                             struct fault *fault) {
    double *means = array_new(k, sizeof *means);
    if (!means) {
        return FAIL_MEMORY(fault);
    }
    for (size_t rank = 0; rank < k; rank++) {
        means[rank] = mean_distance(sums, rank);
    }
    report_array(report, "kth_distance", ELEMENT_DOUBLE, means, k);
    array_free(means);
    return true;
}

bool neighbours_finish(const struct accumulators *sums, struct report *report,
                       struct fault *fault) {
    const struct neighbours_options *options = sums->context->options;
    if (samples_of(sums) == 0) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS, "no frame has an atom");
    }
    report_begin(report, "parameters");
    report_text(report, "algorithm",
                neighbour_algorithm_names[neighbours_algorithm(options, sums->atoms)]);
    report_text(report, "schedule", schedule_names[schedule_settle(options->schedule)]);
    report_end(report);
    if (options->k > 0) {
        return report_distances(sums, (size_t)options->k, report, fault);
    }
    report_counts(sums, report);
    return true;
}
