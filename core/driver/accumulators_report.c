/* Reports the outputs that the driver has reduced. */
#include "core/driver/accumulators.h"

#include <stdio.h>

double accumulator_mean(const struct accumulators *accumulators, const struct accumulator *mean,
                        size_t place) {
    if (mean->reduction == REDUCE_MEAN_COUNT) {
        return (double)((const int64_t *)mean->totals.data)[place] / (double)accumulators->frames;
    }
    return ((const double *)mean->totals.data)[place] /
           (double)((const int64_t *)mean->frames.data)[place];
}

static uint8_t most_frequent(const struct accumulator *accumulator, size_t place) {
    size_t categories = output_categories(accumulator->output), best = 0;
    const int64_t *counts = (const int64_t *)accumulator->totals.data + place * categories;
    for (size_t category = 1; category < categories; category++) {
        best = counts[category] > counts[best] ? category : best;
    }
    return (uint8_t)best;
}

/* Puts a value at a path, whose * stands for `name`. */
static void report_at(struct report *report, const char *path, const char *name,
                      const struct report_value *value) {
    const char *end = strchrnul(path, '.');
    char key[MAX_SECTION_NAME + 1];
    snprintf(key, sizeof key, "%.*s", (int)(end - path), path);
    const char *used = name && strcmp(key, "*") == 0 ? name : key;
    if (*end == '\0') {
        report->put(report, used, value);
        return;
    }
    report_begin(report, used);
    report_at(report, end + 1, name, value);
    report_end(report);
}

static bool report_per_atom(const struct accumulators *accumulators,
                            const struct accumulator *accumulator, struct report *report,
                            struct fault *fault) {
    bool is_category = accumulator->reduction == REDUCE_MOST_FREQUENT;
    enum element element = is_category ? ELEMENT_BYTE : ELEMENT_DOUBLE;
    void *values = array_new(accumulator->length, element_size((int)element));
    if (!values) {
        return FAIL_MEMORY(fault);
    }
    for (size_t atom = 0; atom < accumulator->length; atom++) {
        if (is_category) {
            ((uint8_t *)values)[atom] = most_frequent(accumulator, atom);
        } else {
            ((double *)values)[atom] = accumulator_mean(accumulators, accumulator, atom);
        }
    }
    report_at(report, accumulator->output->path, NULL,
              &(struct report_value){REPORT_ARRAY, .element = element, .values = values,
                                     .rows = accumulator->length});
    array_free(values);
    return true;
}

static void report_means(const struct accumulators *accumulators, const struct accumulator *mean,
                         struct report *report) {
    const struct analysis_context *context = accumulators->context;
    bool by_species = mean->shape.more == ROWS_PER_SPECIES;
    uint16_t order[MAX_TYPES] = {0};
    if (by_species) {
        species_sort(context->species, context->types, order);
    }
    for (const uint16_t *place = order; place < order + mean->length; place++) {
        report_at(report, mean->output->path,
                  by_species ? species_name(context->species, context->types, *place) : NULL,
                  &(struct report_value){REPORT_NUMBER,
                                         .number = accumulator_mean(accumulators, mean, *place)});
    }
}

static bool report_output(const struct accumulators *accumulators,
                          const struct accumulator *accumulator, struct report *report,
                          struct fault *fault) {
    const struct output *output = accumulator->output;
    if (output->reduction == REDUCE_HISTOGRAM) {
        const struct histogram *histogram = accumulator->histograms;
        report_at(report, output->path, NULL,
                  &(struct report_value){REPORT_ARRAY, .element = ELEMENT_INT64,
                                         .values = histogram->counts.data,
                                         .rows = histogram->length});
    } else if (accumulator->spool.is_open) {
        bool has_latest = output->reduction == REDUCE_SERIES &&
                          windows_begun(accumulators->context->needs.windows, accumulators->frames);
        report_at(report, output->path, NULL,
                  &(struct report_value){REPORT_SPOOL, .spool = &accumulator->spool,
                                         .values = has_latest ? accumulator->totals.data : NULL,
                                         .columns = output->reduction == REDUCE_ROWS ||
                                                    output->axes[1] != AXIS_NONE});
    } else if (output->axes[0] == AXIS_ATOM) {
        return report_per_atom(accumulators, accumulator, report, fault);
    } else {
        report_means(accumulators, accumulator, report);
    }
    return true;
}

bool accumulators_report(const struct accumulators *accumulators, struct report *report,
                         struct fault *fault) {
    const struct analysis_context *context = accumulators->context;
    bool has_series = false;
    for (const struct accumulator *at = accumulators->list;
         at < accumulators->list + accumulators->count; at++) {
        has_series |= at->reduction == REDUCE_SERIES;
        if (at->output && !report_output(accumulators, at, report, fault)) {
            return false;
        }
    }
    if (context->needs.same_atoms) {
        report_array(report, "ids", ELEMENT_INT64, context->atom_list->id,
                     context->atom_list->atoms);
    }
    return !has_series || context->needs.windows.length == 0 ||
           windows_report_last_frames(context->needs.windows, accumulators->frames, "series_frames",
                                      report, fault);
}
