#include "core/analysis/melting/result.h"

#include "core/analysis/melting/verdict.h"

#include <inttypes.h>

enum { FEWEST_SURE_WINDOWS = 8 };

static void report_text_or_null(struct report *report, const char *key, const char *text) {
    if (text) {
        report_text(report, key, text);
    } else {
        report_null(report, key);
    }
}

static void report_windows(const struct melting_record *record, const struct timeline *timeline,
                           const char *key, enum record_spool spool, struct report *report) {
    report_spool(report, key, &record->spools[spool],
                 timeline->has_unfinished ? record_window_row(record, spool) : NULL, false);
}

static void report_profile(const struct melting_record *record, const struct timeline *timeline,
                           struct report *report) {
    const struct layer_plan *layers = &record->window.layers;
    double positions[MAX_LAYERS_BY_PLANE];
    for (size_t layer = 0; layer < (size_t)layers->count; layer++) {
        positions[layer] = layers_position(layers, layer);
    }
    report_begin(report, "profile");
    report_array(report, layers->layering == LAYERS_BY_DEPTH ? "depth" : "position", ELEMENT_DOUBLE,
                 positions, (size_t)layers->count);
    report_windows(record, timeline, "lindemann", RECORD_LAYER_LINDEMANN, report);
    report_windows(record, timeline, "solid", RECORD_LAYER_SOLID, report);
    report_windows(record, timeline, "atoms", RECORD_LAYER_ATOMS, report);
    report_end(report);
}

/* An atom melts where the running sum of its solid share less a half is highest. That is the one
 * frame that best parts its solid windows from its liquid ones, whatever it does in between. */
struct atom_history {
    float sum, highest;
    uint32_t solid_windows; /* So many windows come before that place. */
    bool is_seen, ends_solid;
};

static void extend_histories(struct atom_history *histories, const float *solid, size_t atoms,
                             size_t window) {
    for (struct atom_history *history = histories; history < histories + atoms;
         history++, solid++) {
        if (isnan(*solid)) {
            continue;
        }
        history->is_seen = true;
        history->sum += *solid - 0.5F;
        history->ends_solid = history->sum > history->highest;
        if (history->ends_solid) {
            history->highest = history->sum;
            history->solid_windows = (uint32_t)window + 1;
        }
    }
}

static bool report_melts_at(const struct melting_record *record, const struct timeline *timeline,
                            struct melting_leg leg, struct report *report, struct fault *fault) {
    const struct spool *spool = &record->spools[RECORD_ATOM_SOLID];
    size_t atoms = record->cohort.list.atoms, bytes = spool_row_size(spool);
    struct atom_history *histories = array_new(atoms, sizeof *histories);
    float *row = array_new(atoms, sizeof *row);
    double *frames = array_new(atoms, sizeof *frames);
    bool ok = (histories && row && frames) || FAIL_MEMORY(fault);
    size_t first = 0;
    while (first + 1 < timeline->count && timeline->frame[first] < leg.first) {
        first++;
    }
    for (size_t w = first; ok && w < timeline->count && timeline->frame[w] <= leg.last; w++) {
        ok = w == spool->rows || spool_read_at(spool, row, bytes, w * bytes, fault);
        extend_histories(histories,
                         w == spool->rows ? record_window_row(record, RECORD_ATOM_SOLID) : row,
                         atoms, w - first);
    }
    for (size_t atom = 0; ok && atom < atoms; atom++) {
        struct atom_history history = histories[atom];
        frames[atom] = history.is_seen && !history.ends_solid
                           ? (double)timeline->first_frame[first + history.solid_windows]
                           : NAN;
    }
    if (ok) {
        report_array(report, "melts_at", ELEMENT_DOUBLE, frames, atoms);
    }
    array_free(histories);
    array_free(row);
    array_free(frames);
    return ok;
}

static bool report_atoms(const struct melting_record *record, const struct timeline *timeline,
                         struct melting_leg leg, struct report *report, struct fault *fault) {
    report_array(report, "ids", ELEMENT_INT64, record->cohort.list.id, record->cohort.list.atoms);
    report_begin(report, "per_atom");
    bool ok = report_melts_at(record, timeline, leg, report, fault);
    report_end(report);
    report_begin(report, "per_atom_per_window");
    report_windows(record, timeline, "solid", RECORD_ATOM_SOLID, report);
    report_windows(record, timeline, "lindemann", RECORD_ATOM_LINDEMANN, report);
    report_end(report);
    return ok;
}

static bool check_measured(const struct melting_record *record, struct fault *fault) {
    if (record->frames < 2) {
        return FAIL(fault, FAULT_TOO_FEW_FRAMES,
                    "melting compares frames, so it needs at least 2, and there is %s; structure "
                    "tells whether one frame is solid",
                    record->frames ? "only one" : "none");
    }
    return record->window.begun > 0 ||
           FAIL(fault, FAULT_TOO_FEW_FRAMES,
                "no atom moves in these %" PRId64 " frames, so there is nothing to compare",
                record->frames);
}

static bool warn_of_run(const struct melting_record *record, const struct timeline *timeline,
                        struct fault *fault) {
    struct warnings *warnings = record->context->warnings;
    warnings_withdraw(warnings, "atoms_frozen");
    if (record->cohort.still > 0) {
        warn(warnings, "atoms_frozen",
             "%zu atoms never move, as in a frozen support, and are left out",
             record->cohort.still);
    }
    warnings_withdraw(warnings, "few_windows");
    if (timeline->count < FEWEST_SURE_WINDOWS) {
        warn(warnings, "few_windows",
             "the frames make only %zu windows, which is too few to be sure of a transition or of "
             "its absence",
             timeline->count);
    }
    bool has_neighbours = false;
    for (size_t w = 0; w < timeline->count; w++) {
        has_neighbours |= timeline_row(timeline, w)->group[0].atoms > 0;
    }
    return has_neighbours || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                                            "no two atoms are within the cutoff of %g; raise it to "
                                            "the first minimum of g(r), in the file's length unit",
                                            record->window.cutoff);
}

static void report_facts(const struct melting_record *record, const struct timeline *timeline,
                         struct report *report) {
    report_integer(report, "atoms", (int64_t)record->cohort.list.atoms);
    report_integer(report, "frames", record->frames);
    report_integer(report, "frame_offset", record->index_offset);
    report_text_or_null(report, "temperature_source", timeline->temperature_source);
    report_begin(report, "units");
    report_text_or_null(report, "temperature", timeline->in_kelvin ? "K" : NULL);
    report_text_or_null(report, "energy", timeline->in_electronvolts ? "eV" : NULL);
    report_end(report);
    report_begin(report, "parameters");
    report_number(report, "cutoff", record->window.cutoff);
    report_integer(report, "window", record->window.length);
    report_end(report);
}

bool melting_report(struct melting_record *record, bool final, struct report *report,
                    struct fault *fault) {
    const struct melting_options *options = record->context->options;
    struct timeline timeline = {0};
    struct melting_leg leg = {0};
    bool ok = check_measured(record, fault) && timeline_read(&timeline, record, final, fault) &&
              warn_of_run(record, &timeline, fault);
    if (ok) {
        report_facts(record, &timeline, report);
        ok = verdict_report(record, &timeline, &leg, report, fault);
        report_profile(record, &timeline, report);
    }
    ok = ok && (!options->per_atom || report_atoms(record, &timeline, leg, report, fault));
    timeline_free(&timeline);
    return ok;
}
