#include "core/analysis/lindemann/result.h"

#include "core/analysis/lindemann/step_fit.h"
#include "core/trajectory/reader.h"

#include <math.h>

static bool report_by_type(const struct summary *summary, const struct atom_list *atom_list,
                           const struct type_table *types, struct report *report,
                           struct fault *fault) {
    struct type_total {
        double sum;
        size_t atoms, with_value;
    };
    size_t count = type_table_count(types);
    struct type_total *totals = array_new(count, sizeof *totals);
    if (!totals) {
        return FAIL_MEMORY(fault);
    }
    /* Codes that share a name are summed under one of them. */
    type_code sorted[MAX_TYPES], summed_under[MAX_TYPES];
    type_table_sorted(types, count, sorted);
    for (size_t k = 0; k < count; k++) {
        bool repeats =
            k > 0 && strcmp(type_name(types, sorted[k]), type_name(types, sorted[k - 1])) == 0;
        summed_under[sorted[k]] = repeats ? summed_under[sorted[k - 1]] : sorted[k];
    }
    for (size_t atom = 0; atom < atom_list->atoms; atom++) {
        struct type_total *total = &totals[summed_under[atom_list->type[atom]]];
        total->atoms++;
        if (!isnan(summary->per_atom[atom])) {
            total->sum += summary->per_atom[atom];
            total->with_value++;
        }
    }
    report_begin(report, "by_type");
    for (size_t k = 0; k < count; k++) {
        const struct type_total *total = &totals[sorted[k]];
        if (total->atoms > 0) {
            report_number(report, type_name(types, sorted[k]),
                          total->with_value ? total->sum / (double)total->with_value : NAN);
        }
    }
    report_end(report);
    array_free(totals);
    return true;
}

/* The row of the last frame comes from the summary, so that the series ends on the index itself. */
static void report_series(const struct averages *averages, enum averages_spool which,
                          const void *last_row, struct report *report) {
    struct spool spool = averages->spools[which];
    if (spool.is_open) {
        spool.rows = (uint64_t)((averages->summary.frames - 1) / averages->layout->options->every);
        report_spool(report, spool.name, &spool, last_row, which != SPOOL_PER_ATOM_PER_FRAME);
    }
}

static bool report_all_series(const struct averages *averages, struct report *report,
                              struct fault *fault) {
    const struct summary *summary = &averages->summary;
    size_t atoms = averages->spools[SPOOL_PER_ATOM_PER_FRAME].repeat;
    float *last_row = array_new(atoms, sizeof *last_row);
    if (!last_row) {
        return FAIL_MEMORY(fault);
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        last_row[atom] = (float)summary->per_atom[atom];
    }
    report_series(averages, SPOOL_SERIES_FRAMES, &(int64_t){summary->frames - 1}, report);
    report_series(averages, SPOOL_PER_FRAME, &summary->index, report);
    report_series(averages, SPOOL_PER_ATOM_PER_FRAME, last_row, report);
    array_free(last_row);
    return true;
}

/* The ramp is known only once its last frame is. */
static double temperature_at(const struct averages *averages, bool final, double frame) {
    const double *ends = averages->layout->options->temperature.items;
    double share = frame / (double)(averages->summary.frames - 1);
    return final ? ends[0] + share * (ends[1] - ends[0]) : NAN;
}

static void warn_of_weak_fit(const struct step *step, size_t windows, struct warnings *warnings) {
    if (step->bound != WIDTH_FREE) {
        warn(warnings, "width_at_bound", "%s",
             step->bound == WIDTH_NARROWEST
                 ? "the step is sharper than the windows can show, so its width is only an upper "
                   "limit; a shorter window may resolve it"
                 : "the step is as wide as the fit allows, so the change is gradual and its middle "
                   "and width are unsure; look at the curve, or use the melting analysis");
    }
    if (step->has_few_points) {
        warn(warnings, "few_windows",
             "the step rests on few windows: there are %zu, and a sound fit needs 16, with 3 clear "
             "of the step on each side; use a shorter window or a longer run",
             windows);
    }
}

static void report_melting(const struct averages *averages, const double *indices, size_t windows,
                           struct warnings *warnings, bool final, struct report *report) {
    const struct lindemann_options *options = averages->layout->options;
    struct step step;
    warnings_withdraw(warnings, "no_transition");
    warnings_withdraw(warnings, "step_against_ramp");
    warnings_withdraw(warnings, "width_at_bound");
    warnings_withdraw(warnings, "few_windows");
    if (!step_find(indices, windows, &step)) {
        warn(warnings, "no_transition", "melting is null: %s", step.why_none);
        report_null(report, "melting");
        return;
    }
    warn_of_weak_fit(&step, windows, warnings);
    double frame = windows_middle(averages->layout->windows, step.centre),
           width = step.width * (double)options->window;
    report_begin(report, "melting");
    report_text(report, "direction", step.after > step.before ? "melting" : "freezing");
    report_number(report, "frame", frame);
    report_number(report, "width", width);
    if (options->temperature.count > 0) {
        const double *ends = options->temperature.items;
        if ((ends[1] - ends[0]) * (step.after - step.before) < 0) {
            warn(warnings, "step_against_ramp",
                 "the index steps %s, so the step may be a change of structure, or temperature "
                 "may be the wrong way round",
                 ends[1] > ends[0] ? "down while the ramp heats" : "up while the ramp cools");
        }
        report_number(report, "temperature", temperature_at(averages, final, frame));
        report_number(
            report, "temperature_width",
            fabs(temperature_at(averages, final, width) - temperature_at(averages, final, 0)));
    }
    report_number(report, "index_before", step.before);
    report_number(report, "index_after", step.after);
    report_end(report);
}

/* `scratch` has room for a number for each window. */
static bool report_window_arrays(const struct averages *averages, bool final, double *scratch,
                                 struct report *report, struct fault *fault) {
    const struct lindemann_options *options = averages->layout->options;
    const struct spool *spools = averages->spools;
    size_t windows = spools[SPOOL_WINDOW_INDEX].rows;
    report_begin(report, "windows");
    report_spool(report, "index", &spools[SPOOL_WINDOW_INDEX], NULL, true);
    bool ok = windows_report_first_frames(averages->layout->windows, averages->summary.frames,
                                          "first_frame", report, fault);
    if (options->temperature.count > 0) {
        for (size_t w = 0; w < windows; w++) {
            scratch[w] = temperature_at(averages, final,
                                        windows_middle(averages->layout->windows, (double)w));
        }
        report_array(report, "temperature", ELEMENT_DOUBLE, scratch, windows);
    }
    if (options->per_atom_per_window) {
        report_spool(report, "per_atom", &spools[SPOOL_WINDOW_PER_ATOM], NULL, false);
    }
    if (options->shells > 0) {
        report_spool(report, "shells", &spools[SPOOL_WINDOW_SHELLS], NULL, false);
        report_spool(report, "shell_radius", &spools[SPOOL_WINDOW_SHELL_RADIUS], NULL, false);
        report_spool(report, "shell_atoms", &spools[SPOOL_WINDOW_SHELL_ATOMS], NULL, false);
    }
    report_end(report);
    return ok;
}

static bool report_windows(const struct averages *averages, struct warnings *warnings, bool final,
                           struct report *report, struct fault *fault) {
    const struct spool *spool = &averages->spools[SPOOL_WINDOW_INDEX];
    double *indices = array_new(spool->rows, sizeof *indices);
    bool ok = (indices || FAIL_MEMORY(fault)) &&
              spool_read_at(spool, indices, spool->rows * sizeof *indices, 0, fault);
    if (ok) {
        report_melting(averages, indices, spool->rows, warnings, final, report);
        ok = report_window_arrays(averages, final, indices, report, fault);
    }
    array_free(indices);
    return ok;
}

static void report_shells(const struct shell_profile *shells, struct report *report) {
    report_begin(report, "shells");
    report_array(report, "radius", ELEMENT_DOUBLE, shells->radius, shells->count);
    report_array(report, "atoms", ELEMENT_INT64, shells->atoms, shells->count);
    report_array(report, "index", ELEMENT_DOUBLE, shells->index, shells->count);
    report_end(report);
}

/* A job that continues another has a `start` of its own, but its ramp begins with the first part.
 */
static void warn_of_options(const struct analysis_context *context) {
    const struct lindemann_options *options = context->options;
    bool is_slice = context->atom_list->first_frame > 0 || context->read->slice.stop >= 0;
    warnings_withdraw(context->warnings, "ramp_spans_slice");
    if (options->temperature.count > 0 && is_slice) {
        warn(context->warnings, "ramp_spans_slice",
             "temperature runs from %g at the first frame used to %g at the last, so start and "
             "stop move every temperature; if these are the ends of the whole run, give those of "
             "the slice, or use the melting analysis, whose ramp spans the source",
             options->temperature.items[0], options->temperature.items[1]);
    }
    if (options->shells > 0 && options->cutoff == 0) {
        warn(context->warnings, "shells_favour_core",
             "without cutoff the core has the higher index even if all atoms shake alike, because "
             "its pairs are shorter; give cutoff to compare the shells");
    }
}

bool lindemann_report(const struct averages *averages, const struct analysis_context *context,
                      bool final, struct report *report, struct fault *fault) {
    const struct layout *layout = averages->layout;
    const struct lindemann_options *options = layout->options;
    const struct summary *summary = &averages->summary;
    const struct atom_list *atom_list = context->atom_list;
    warn_of_options(context);
    warnings_withdraw(context->warnings, "coincident_atoms");
    if (summary->coincident_pairs > 0) {
        warn(context->warnings, "coincident_atoms",
             "%.0f of the pairs are two atoms at the same place in every frame; each counts as 0",
             summary->coincident_pairs);
    }
    report_begin(report, "parameters");
    report_text(report, "boundary", boundary_names[context->boundary->boundary]);
    if (options->cutoff > 0) {
        report_number(report, "cutoff", options->cutoff);
    }
    report_end(report);
    report_number(report, "index", summary->index);
    report_integer(report, "atoms", (int64_t)layout->atoms);
    report_integer(report, "frames", summary->frames);
    report_integer(
        report, "pairs",
        (int64_t)(layout->listed ? layout->listed : layout->atoms * (layout->atoms - 1) / 2));
    report_text(report, "boundary", boundary_names[context->boundary->boundary]);
    if (!report_by_type(summary, atom_list, context->types, report, fault) ||
        (options->window > 0 &&
         !report_windows(averages, context->warnings, final, report, fault))) {
        return false;
    }
    if (options->shells > 0) {
        report_shells(&summary->shells, report);
    }
    if (options->per_atom || options->per_atom_per_frame || options->per_atom_per_window) {
        report_array(report, "ids", ELEMENT_INT64, atom_list->id, atom_list->atoms);
    }
    if (options->per_atom) {
        report_array(report, "per_atom", ELEMENT_DOUBLE, summary->per_atom, atom_list->atoms);
    }
    return report_all_series(averages, report, fault);
}
