#include "core/analysis/melting/timeline.h"

#include "core/analysis/melting/smoothing.h"
#include "core/analysis/melting/thermal.h"
#include "core/base/common.h"

#include <inttypes.h>

/* The slope of the caloric curve is taken over this share of the run to each side, and is left out
 * where the temperature spreads by less than the second share of itself. */
static const double SLOPE_REACH = 0.03, LEAST_SPREAD = 0.002;
/* A window in which fewer than this share of the atoms have neighbours is vapour, with no order. */
static const double LEAST_CONDENSED = 0.1;

static bool check_memory(const struct timeline *timeline, const struct melting_record *record,
                         struct fault *fault) {
    /* Beside its row, a window has six numbers here, and a copy of those in the report. */
    double bytes = (double)record->frames * (double)thermal_bytes_per_frame() +
                   (double)timeline->count * (double)(timeline->row_numbers + 12) * sizeof(double);
    return bytes <= (double)record->context->max_memory ||
           FAIL_LIMIT(fault, LIMIT_MEMORY, NULL,
                      "the curves of %" PRId64
                      " frames in %zu windows need %s, and the memory limit is %s; use "
                      "fewer with step",
                      record->frames, timeline->count, describe_size(bytes).text,
                      describe_size((double)record->context->memory_setting).text);
}

static bool allocate(struct timeline *timeline, struct fault *fault) {
    size_t count = timeline->count;
    /* The last row is read through a struct that has room for every group. */
    timeline->rows = array_new(
        count * timeline->row_numbers + sizeof(struct window_row) / sizeof(double), sizeof(double));
    timeline->first_frame = array_new(2 * count, sizeof(int64_t));
    timeline->frame = array_new(4 * count, sizeof(double));
    if (!timeline->rows || !timeline->first_frame || !timeline->frame) {
        return FAIL_MEMORY(fault);
    }
    timeline->last_frame = timeline->first_frame + count;
    timeline->temperature = timeline->frame + count;
    timeline->energy = timeline->temperature + count;
    timeline->heat_capacity = timeline->energy + count;
    return true;
}

void timeline_free(struct timeline *timeline) {
    array_free(timeline->rows);
    array_free(timeline->first_frame);
    array_free(timeline->frame);
}

static double mean_of(const double *values, size_t first, size_t end, size_t stride) {
    double sum = 0, count = 0, offset = NAN;
    for (size_t k = first; k < end; k++) {
        offset = isnan(offset) ? values[k * stride] : offset;
        sum += isnan(values[k * stride]) ? 0 : values[k * stride] - offset;
        count += !isnan(values[k * stride]);
    }
    return offset + sum / count;
}

static void average_windows(struct timeline *timeline, const struct thermal *thermal,
                            const struct cohort *cohort) {
    for (size_t w = 0; w < timeline->count; w++) {
        const struct window_row *row = timeline_row(timeline, w);
        size_t first = (size_t)row->first, end = first + (size_t)row->frames;
        timeline->first_frame[w] = (int64_t)thermal->frame[first];
        timeline->last_frame[w] = (int64_t)thermal->frame[end - 1];
        timeline->frame[w] = mean_of(thermal->frame, first, end, 1);
        timeline->temperature[w] = mean_of(thermal->temperature, first, end, 1);
        /* The energy is shared among the atoms that move and are not lost. */
        double atoms = thermal->energy_atoms - ((double)cohort->list.atoms - row->present);
        /* A log's mean for an atom has counted the frozen ones too. */
        double counted = thermal->energy_is_per_atom ? atoms + (double)cohort->still : 1;
        timeline->energy[w] =
            atoms > 0 ? mean_of(thermal->energy, first, end, 1) * counted / atoms : NAN;
    }
}

/* A stage begins with the first window whose middle lies in it. Stages that are hardly longer than
 * a window, as with a file for each frame, tell nothing. */
static bool smooth(struct timeline *timeline, const struct thermal *thermal, struct fault *fault) {
    bool *begins_stage = array_new(timeline->count, sizeof *begins_stage);
    if (!begins_stage) {
        return FAIL_MEMORY(fault);
    }
    size_t stages = 0;
    for (size_t w = 0, frame = 0; w < timeline->count; w++) {
        const struct window_row *row = timeline_row(timeline, w);
        for (; frame <= (size_t)(row->first + row->frames / 2); frame++) {
            begins_stage[w] |= thermal->begins_stage[frame];
        }
        stages += begins_stage[w];
    }
    bool ok = smooth_temperatures(timeline->temperature,
                                  3 * stages < timeline->count ? begins_stage : NULL,
                                  timeline->count, fault);
    array_free(begins_stage);
    return ok;
}

static double slope_of(const double *x, const double *y, size_t first, size_t end) {
    double mean_x = mean_of(x, first, end, 1), mean_y = mean_of(y, first, end, 1), xx = 0, xy = 0;
    for (size_t k = first; k < end; k++) {
        xx += (x[k] - mean_x) * (x[k] - mean_x);
        xy += (x[k] - mean_x) * (y[k] - mean_y);
    }
    return sqrt(xx / (double)(end - first)) > LEAST_SPREAD * fabs(mean_x) ? xy / xx : NAN;
}

/* Within a hold the reach doubles, a few times, until it takes in another temperature. */
static void find_heat_capacity(struct timeline *timeline) {
    size_t count = timeline->count, least = (size_t)fmax(2, fmin(SLOPE_REACH * (double)count, 100));
    for (size_t w = 0; w < count; w++) {
        double slope = NAN;
        for (size_t reach = least;
             isnan(slope) && !isnan(timeline->energy[w]) && reach <= 4 * least; reach *= 2) {
            slope = slope_of(timeline->temperature, timeline->energy, w - min_size(w, reach),
                             min_size(count, w + reach + 1));
        }
        timeline->heat_capacity[w] = slope;
    }
}

static bool check_rows(const struct timeline *timeline, int64_t frames, struct fault *fault) {
    for (size_t w = 0; w < timeline->count; w++) {
        const struct window_row *row = timeline_row(timeline, w);
        if (!(row->first >= 0 && row->frames >= 1 && row->first + row->frames <= (double)frames)) {
            return FAIL(fault, FAULT_CONFLICT,
                        "the job's windows are damaged: one lies outside the frames");
        }
    }
    return true;
}

bool timeline_read(struct timeline *timeline, struct melting_record *record, bool final,
                   struct fault *fault) {
    const struct spool *spool = &record->spools[RECORD_WINDOWS];
    size_t row_bytes = spool_row_size(spool);
    *timeline = (struct timeline){.row_numbers = spool->repeat,
                                  .has_unfinished = record_summarise_unfinished(record)};
    timeline->count = spool->rows + timeline->has_unfinished;
    if (!check_memory(timeline, record, fault) || !allocate(timeline, fault) ||
        !spool_read_at(spool, timeline->rows, spool->rows * row_bytes, 0, fault)) {
        return false;
    }
    memcpy(timeline->rows + spool->rows * spool->repeat, record_window_row(record, RECORD_WINDOWS),
           row_bytes);
    struct thermal thermal = {0};
    bool ok =
        check_rows(timeline, record->frames, fault) && thermal_find(&thermal, record, final, fault);
    if (ok) {
        average_windows(timeline, &thermal, &record->cohort);
        ok = !thermal.is_measured || smooth(timeline, &thermal, fault);
        find_heat_capacity(timeline);
        timeline->temperature_source = thermal.source;
        timeline->is_stepwise = record->file_temperatures;
        timeline->is_measured = thermal.is_measured;
        timeline->in_kelvin = thermal.in_kelvin;
        timeline->in_electronvolts = thermal.in_electronvolts;
    }
    thermal_free(&thermal);
    return ok;
}

void timeline_curves(const struct timeline *timeline, size_t group, struct melting_curves *curves) {
    size_t each = divide_up(timeline->count, MAX_POINTS_OF_CURVES), stride = timeline->row_numbers;
    const struct window_row *rows = timeline_row(timeline, 0);
    const struct set_means *set = &rows->group[group];
    curves->count = divide_up(timeline->count, each);
    curves->is_whole = true;
    for (size_t w = 0; w < timeline->count; w++) {
        const struct set_means *sets = timeline_row(timeline, w)->group;
        curves->is_whole &= !(sets[group].atoms < sets[0].atoms);
    }
    curves->is_measured = timeline->is_measured;
    curves->is_stepwise = timeline->is_stepwise && each == 1;
    for (size_t point = 0; point < curves->count; point++) {
        size_t first = point * each, end = min_size(first + each, timeline->count);
        curves->frame[point] = mean_of(timeline->frame, first, end, 1);
        curves->temperature[point] = mean_of(timeline->temperature, first, end, 1);
        curves->energy[point] = mean_of(timeline->energy, first, end, 1);
        curves->parted[point] = mean_of(&rows->parted, first, end, stride);
        curves->atoms[point] = mean_of(&set->atoms, first, end, stride);
        bool is_vapour = curves->atoms[point] <= LEAST_CONDENSED * set->atoms;
        curves->atoms[point] = is_vapour ? NAN : curves->atoms[point];
        curves->lindemann[point] = is_vapour ? NAN : mean_of(&set->lindemann, first, end, stride);
        curves->solid[point] = is_vapour ? NAN : mean_of(&set->solid, first, end, stride);
        curves->likeness[point] = is_vapour ? NAN : mean_of(&set->likeness, first, end, stride);
    }
}
