#include "core/driver/accumulators.h"

#include "core/base/common.h"
#include "core/driver/settings.h"

#include <math.h>
#include <stdio.h>

/* Every number among the totals is a double or an int64_t. */
enum { TOTAL_BYTES = 8 };

bool histogram_lengthen(struct histogram *histogram, size_t length, struct fault *fault) {
    if (!storage_extend(&histogram->counts, round_up(length, 64) * sizeof(int64_t), fault)) {
        return false;
    }
    histogram->length = max_size(histogram->length, length);
    return true;
}

static void histogram_clear(struct histogram *histogram) {
    if (histogram->length > 0) {
        memset(histogram->counts.data, 0, histogram->length * sizeof(int64_t));
    }
    histogram->length = 0;
}

static void add_numbers(enum element element, void *restrict totals, const void *restrict terms,
                        size_t count) {
    if (element == ELEMENT_DOUBLE) {
        for (size_t k = 0; k < count; k++) {
            ((double *)totals)[k] += ((const double *)terms)[k];
        }
    } else {
        for (size_t k = 0; k < count; k++) {
            ((int64_t *)totals)[k] += ((const int64_t *)terms)[k];
        }
    }
}

/* Adds `from` to `into`, and leaves it empty. */
static bool histogram_move(struct histogram *into, struct histogram *from, struct fault *fault) {
    if (!histogram_lengthen(into, from->length, fault)) {
        return false;
    }
    add_numbers(ELEMENT_INT64, into->counts.data, from->counts.data, from->length);
    histogram_clear(from);
    return true;
}

static bool is_on_disk(const struct accumulator *accumulator) {
    return accumulator->reduction == REDUCE_SERIES || accumulator->reduction == REDUCE_ROWS;
}

static struct sum shape_of(const struct output *output, size_t atoms) {
    static const enum element elements[] = {[REDUCE_MEAN] = ELEMENT_DOUBLE,
                                            [REDUCE_MEAN_COUNT] = ELEMENT_INT64,
                                            [REDUCE_MOST_FREQUENT] = ELEMENT_BYTE,
                                            [REDUCE_HISTOGRAM] = ELEMENT_INT64};
    if (output->reduction == REDUCE_HISTOGRAM || output->reduction == REDUCE_ROWS) {
        return (struct sum){output->path, ELEMENT_INT64};
    }
    bool is_series = output->reduction == REDUCE_SERIES;
    enum output_axis axis = output->axes[is_series];
    return (struct sum){output->path,
                        is_series ? (enum element)output->layout[0] : elements[output->reduction],
                        axis == AXIS_ATOM ? atoms : 1, axis != AXIS_TYPE,
                        axis == AXIS_TYPE ? ROWS_PER_SPECIES : ROWS_FIXED};
}

static size_t length_of(const struct sum *shape, size_t species) {
    size_t more = shape->more == ROWS_FIXED         ? 0
                  : shape->more == ROWS_PER_SPECIES ? species
                                                    : species * species;
    return shape->width * (shape->fixed_rows + more);
}

void accumulators_list(struct accumulators *accumulators, const struct analysis_context *context,
                       size_t atoms) {
    const struct analysis *analysis = context->analysis;
    struct sum sums[MAX_SUMS];
    size_t count = analysis->frame_method->list_sums
                       ? analysis->frame_method->list_sums(context->options, sums)
                       : 0;
    *accumulators = (struct accumulators){context, atoms};
    for (size_t s = 0; s < count; s++) {
        accumulators->list[accumulators->count++].shape = sums[s];
    }
    for (size_t o = 0; analysis->outputs[o].path; o++) {
        const struct output *output = &analysis->outputs[o];
        if (output->reduction != REDUCE_NONE && output_is_asked_for(context, output)) {
            accumulators->of_output[o] = &accumulators->list[accumulators->count++];
            *accumulators->of_output[o] =
                (struct accumulator){output, output->reduction, shape_of(output, atoms)};
        }
    }
}

static size_t row_bytes(const struct accumulator *accumulator) {
    return accumulator->length * element_size((int)accumulator->shape.element);
}

/* Returns how many numbers of the totals each of a frame's values has. */
static size_t totals_per_value(const struct accumulator *accumulator) {
    return accumulator->reduction == REDUCE_MOST_FREQUENT ? output_categories(accumulator->output)
                                                          : 1;
}

static enum element total_element(const struct accumulator *accumulator) {
    return accumulator->reduction == REDUCE_MOST_FREQUENT ? ELEMENT_INT64
                                                          : accumulator->shape.element;
}

static size_t bytes_of_a_frame(const struct accumulators *accumulators, bool only_series) {
    size_t bytes = 0;
    for (const struct accumulator *at = accumulators->list;
         at < accumulators->list + accumulators->count; at++) {
        if (!only_series || at->reduction == REDUCE_SERIES) {
            bytes += length_of(&at->shape, accumulators->context->species->count) *
                     element_size((int)at->shape.element);
        }
    }
    return bytes;
}

size_t accumulators_frame_bytes(const struct accumulators *accumulators) {
    return bytes_of_a_frame(accumulators, false);
}

size_t accumulators_series_bytes(const struct accumulators *accumulators) {
    return bytes_of_a_frame(accumulators, true);
}

size_t accumulators_total_bytes(const struct accumulators *accumulators) {
    size_t bytes = 0;
    for (const struct accumulator *at = accumulators->list;
         at < accumulators->list + accumulators->count; at++) {
        size_t each = totals_per_value(at) * element_size((int)total_element(at)) +
                      (at->reduction == REDUCE_MEAN ? TOTAL_BYTES : 0);
        bytes += length_of(&at->shape, accumulators->context->species->count) * each;
    }
    return bytes;
}

static size_t totals_bytes(const struct accumulator *accumulator) {
    return accumulator->length * totals_per_value(accumulator) *
           element_size((int)total_element(accumulator));
}

/* A later frame may bring more species than the plan allowed for. */
static bool check_fits(const struct accumulators *accumulators, struct fault *fault) {
    const struct analysis_context *context = accumulators->context;
    size_t bytes = accumulators_total_bytes(accumulators) + accumulators_frame_bytes(accumulators);
    return bytes <= context->max_memory ||
           FAIL_LIMIT(
               fault, LIMIT_MEMORY, NULL,
               "the sums for %zu types need %s, and the memory limit is %s; keep fewer with types",
               context->species->count, describe_size((double)bytes).text,
               describe_size((double)context->memory_setting).text);
}

bool accumulators_prepare(struct accumulators *accumulators, size_t frames, struct fault *fault) {
    if (!check_fits(accumulators, fault)) {
        return false;
    }
    for (struct accumulator *at = accumulators->list; at < accumulators->list + accumulators->count;
         at++) {
        at->length = length_of(&at->shape, accumulators->context->species->count);
        if (!storage_extend(&at->totals, totals_bytes(at), fault) ||
            (at->reduction == REDUCE_MEAN &&
             !storage_extend(&at->frames, at->length * TOTAL_BYTES, fault)) ||
            !storage_reserve(&at->values, frames * row_bytes(at), fault)) {
            return false;
        }
        memset(at->values.data, 0, frames * row_bytes(at));
    }
    return true;
}

/* A series keeps the last frame of each window. The latest frame stands in for that of an
 * unfinished window, so it is kept aside. */
static bool append_series(const struct accumulators *accumulators, struct accumulator *series,
                          size_t frames, struct fault *fault) {
    struct windows windows = accumulators->context->needs.windows;
    char *rows = series->values.data;
    size_t bytes = row_bytes(series), kept = 0;
    if (windows.length <= 1) {
        return spool_append(&series->spool, rows, frames, fault);
    }
    memcpy(series->totals.data, rows + (frames - 1) * bytes, bytes);
    for (size_t frame = 0; frame < frames; frame++) {
        if (windows_end_after(windows, accumulators->frames + (int64_t)frame + 1)) {
            memmove(rows + kept++ * bytes, rows + frame * bytes, bytes);
        }
    }
    return spool_append(&series->spool, rows, kept, fault);
}

static void add_to_mean(struct accumulator *mean, const double *values) {
    double *sums = mean->totals.data;
    int64_t *frames = mean->frames.data;
    for (size_t k = 0; k < mean->length; k++) {
        sums[k] += isnan(values[k]) ? 0 : values[k];
        frames[k] += !isnan(values[k]);
    }
}

static void count_categories(struct accumulator *accumulator, const uint8_t *values) {
    int64_t *counts = accumulator->totals.data;
    size_t categories = totals_per_value(accumulator);
    for (size_t k = 0; k < accumulator->length; k++) {
        counts[k * categories + values[k]]++;
    }
}

static bool reduce(const struct accumulators *accumulators, struct accumulator *accumulator,
                   size_t frames, struct fault *fault) {
    if (accumulator->reduction == REDUCE_SERIES) {
        return append_series(accumulators, accumulator, frames, fault);
    }
    for (int worker = 1; accumulator->histograms && worker < accumulators->context->team->threads;
         worker++) {
        if (!histogram_move(accumulator->histograms, &accumulator->histograms[worker], fault)) {
            return false;
        }
    }
    for (size_t frame = 0, bytes = row_bytes(accumulator); bytes > 0 && frame < frames; frame++) {
        const void *values = (const char *)accumulator->values.data + frame * bytes;
        if (accumulator->reduction == REDUCE_MEAN) {
            add_to_mean(accumulator, values);
        } else if (accumulator->reduction == REDUCE_MOST_FREQUENT) {
            count_categories(accumulator, values);
        } else {
            add_numbers(accumulator->shape.element, accumulator->totals.data, values,
                        accumulator->length);
        }
    }
    return true;
}

bool accumulators_reduce(struct accumulators *accumulators, size_t frames, struct fault *fault) {
    for (size_t a = 0; a < accumulators->count; a++) {
        if (!reduce(accumulators, &accumulators->list[a], frames, fault)) {
            return false;
        }
    }
    accumulators->frames += (int64_t)frames;
    return true;
}

/* Saves or loads the arrays that an accumulator has in the accumulator file. */
static void transfer_arrays(const struct accumulators *accumulators,
                            const struct accumulator *accumulator, struct archive *archive) {
    const char *name = accumulator->shape.name;
    char second_name[MAX_SECTION_NAME + 2];
    if (accumulator->reduction == REDUCE_HISTOGRAM) {
        archive_transfer(archive, name, ELEMENT_INT64, accumulator->histograms->counts.data,
                         accumulator->histograms->length);
    } else if (!is_on_disk(accumulator) ||
               windows_begun(accumulators->context->needs.windows, accumulators->frames)) {
        archive_transfer(archive, name, total_element(accumulator), accumulator->totals.data,
                         accumulator->length * totals_per_value(accumulator));
    }
    if (accumulator->reduction == REDUCE_MEAN) {
        snprintf(second_name, sizeof second_name, "%s.frames", name);
        archive_transfer(archive, second_name, ELEMENT_INT64, accumulator->frames.data,
                         accumulator->length);
    }
}

static bool open_accumulator(const struct accumulators *accumulators,
                             struct accumulator *accumulator, const struct saved *saved,
                             struct fault *fault) {
    const struct analysis_context *context = accumulators->context;
    const char *name = accumulator->shape.name;
    if (accumulator->reduction == REDUCE_HISTOGRAM) {
        accumulator->histograms =
            array_new((size_t)context->team->threads, sizeof *accumulator->histograms);
        if (!(accumulator->histograms || FAIL_MEMORY(fault)) ||
            !histogram_lengthen(accumulator->histograms,
                                saved ? archive_count(saved->archive, name) : 0, fault)) {
            return false;
        }
    }
    if (saved) {
        transfer_arrays(accumulators, accumulator, saved->archive);
    }
    if (!is_on_disk(accumulator)) {
        return true;
    }
    accumulator->spool =
        (struct spool){name, accumulator->output->layout,
                       accumulator->reduction == REDUCE_ROWS ? 1 : accumulator->length};
    return spool_begin(&accumulator->spool, context, saved, fault);
}

bool accumulators_open(struct accumulators *accumulators, const struct saved *saved,
                       struct fault *fault) {
    accumulators->frames =
        saved ? archive_get_integer(saved->archive, "frames", 0, INT64_MAX / 4) : 0;
    bool ok = accumulators_prepare(accumulators, 0, fault);
    for (size_t a = 0; ok && a < accumulators->count; a++) {
        ok = open_accumulator(accumulators, &accumulators->list[a], saved, fault);
    }
    return ok;
}

void accumulators_free(struct accumulators *accumulators) {
    for (struct accumulator *at = accumulators->list; at < accumulators->list + accumulators->count;
         at++) {
        storage_free(&at->values);
        storage_free(&at->totals);
        storage_free(&at->frames);
        spool_close(&at->spool);
        for (int worker = 0; at->histograms && worker < accumulators->context->team->threads;
             worker++) {
            storage_free(&at->histograms[worker].counts);
        }
        array_free(at->histograms);
    }
}

bool accumulators_save(const struct accumulators *accumulators, struct archive *archive,
                       struct fault *fault) {
    archive_put_integer(archive, "frames", accumulators->frames);
    /* The format gives a total that is not asked for an empty section. */
    for (const struct output *outputs = accumulators->context->analysis->outputs, *at = outputs;
         at->path; at++) {
        struct accumulator unused = {at, at->reduction, shape_of(at, 0)};
        if (at->reduction != REDUCE_NONE && !is_on_disk(&unused) &&
            !accumulators->of_output[at - outputs]) {
            archive_put(archive, at->path, total_element(&unused), NULL, 0);
        }
    }
    for (const struct accumulator *at = accumulators->list;
         at < accumulators->list + accumulators->count; at++) {
        transfer_arrays(accumulators, at, archive);
        if (is_on_disk(at) && !spool_save(&at->spool, archive, fault)) {
            return false;
        }
    }
    return true;
}

bool accumulators_clear(struct accumulators *accumulators, struct fault *fault) {
    accumulators->frames = 0;
    for (struct accumulator *at = accumulators->list; at < accumulators->list + accumulators->count;
         at++) {
        memset(at->totals.data, 0, at->totals.bytes);
        if (at->reduction == REDUCE_MEAN) {
            memset(at->frames.data, 0, at->frames.bytes);
        }
        if (at->histograms) {
            histogram_clear(at->histograms);
        }
        if (!spool_restart(&at->spool, accumulators->context->folder, fault)) {
            return false;
        }
    }
    return true;
}

static void merge_row(struct accumulator *accumulator, size_t row, const struct accumulator *later,
                      size_t later_row) {
    size_t count = accumulator->shape.width * totals_per_value(accumulator),
           bytes = count * TOTAL_BYTES;
    add_numbers(total_element(accumulator), (char *)accumulator->totals.data + row * bytes,
                (const char *)later->totals.data + later_row * bytes, count);
    if (accumulator->reduction == REDUCE_MEAN) {
        add_numbers(ELEMENT_INT64, (char *)accumulator->frames.data + row * bytes,
                    (const char *)later->frames.data + later_row * bytes, count);
    }
}

/* The later part may have met the species in another order. */
static void merge_totals(struct accumulator *accumulator, const struct species *species,
                         const struct accumulator *later, const struct species *later_species) {
    size_t fixed = accumulator->shape.fixed_rows;
    for (size_t row = 0; row < fixed; row++) {
        merge_row(accumulator, row, later, row);
    }
    for (size_t a = 0; a < later_species->count; a++) {
        size_t own_a = species->of_type[later_species->type[a]];
        if (accumulator->shape.more == ROWS_PER_SPECIES) {
            merge_row(accumulator, fixed + own_a, later, fixed + a);
        }
        for (size_t b = 0;
             accumulator->shape.more == ROWS_PER_SPECIES_PAIR && b < later_species->count; b++) {
            size_t own_b = species->of_type[later_species->type[b]];
            merge_row(accumulator, fixed + species_pair(own_a, own_b), later,
                      fixed + species_pair(a, b));
        }
    }
}

bool accumulators_merge(struct accumulators *accumulators, struct accumulators *later,
                        struct fault *fault) {
    bool ok = accumulators_prepare(accumulators, 0, fault);
    for (size_t a = 0; ok && a < accumulators->count; a++) {
        struct accumulator *own = &accumulators->list[a], *theirs = &later->list[a];
        if (is_on_disk(own)) {
            memcpy(own->totals.data, theirs->totals.data, totals_bytes(own));
            ok = spool_append_spool(&own->spool, &theirs->spool, fault);
        } else if (own->histograms) {
            ok = histogram_move(own->histograms, theirs->histograms, fault);
        } else {
            merge_totals(own, accumulators->context->species, theirs, later->context->species);
        }
    }
    accumulators->frames += later->frames;
    return ok;
}
