#include "core/analysis/melting/verdict.h"

#include "core/analysis/melting/transitions.h"

/* A type with fewer of the atoms than this does not speak for the whole system. */
static const double LEAST_SHARE_OF_TYPE = 0.1;

struct verdict_work {
    const struct timeline *timeline;
    struct report *report;
    struct melting_curves curves;
    struct transitions whole, of_type;
    double column[]; /* One number for each window. */
};

static void report_range(struct report *report, const char *key, const double range[2]) {
    if (isnan(range[0])) {
        report_null(report, key);
        return;
    }
    report_begin_list(report, key);
    report_number(report, NULL, range[0]);
    report_number(report, NULL, range[1]);
    report_end(report);
}

static void report_transitions(const struct transitions *found, bool has_energy,
                               struct report *report) {
    report_begin_list(report, "transitions");
    for (const struct transition *at = found->items; at < found->items + found->count; at++) {
        report_begin(report, NULL);
        report_text(report, "direction", at->is_melting ? "melting" : "freezing");
        report_number(report, "frame", at->frame);
        report_number(report, "temperature", at->temperature);
        report_range(report, "frames", at->frames);
        report_range(report, "temperatures", at->temperatures);
        report_begin_list(report, "signals");
        for (enum signal signal = 0; signal < SIGNALS; signal++) {
            if (at->shows[signal]) {
                report_text(report, NULL, signal_names[signal]);
            }
        }
        report_end(report);
        report_number(report, "latent_heat", has_energy ? at->latent_heat : NAN);
        report_number(report, "lindemann_before", at->index_before);
        report_number(report, "lindemann_after", at->index_after);
        report_end(report);
    }
    report_end(report);
}

static void report_curve(struct verdict_work *work, size_t group) {
    const struct timeline *timeline = work->timeline;
    struct report *report = work->report;
    size_t count = timeline->count;
    report_begin(report, "curve");
    report_array(report, "frame", ELEMENT_DOUBLE, timeline->frame, count);
    report_array(report, "temperature", ELEMENT_DOUBLE, timeline->temperature, count);
    for (int is_solid = 0; is_solid < 2; is_solid++) {
        for (size_t w = 0; w < count; w++) {
            const struct set_means *set = &timeline_row(timeline, w)->group[group];
            work->column[w] = is_solid ? set->solid : set->lindemann;
        }
        report_array(report, is_solid ? "solid" : "lindemann", ELEMENT_DOUBLE, work->column, count);
    }
    if (group == 0) {
        report_array(report, "energy", ELEMENT_DOUBLE, timeline->energy, count);
        report_array(report, "heat_capacity", ELEMENT_DOUBLE, timeline->heat_capacity, count);
        report_array(report, "first_frame", ELEMENT_INT64, timeline->first_frame, count);
        report_array(report, "last_frame", ELEMENT_INT64, timeline->last_frame, count);
    }
    report_end(report);
}

static double most_atoms(const struct melting_curves *curves) {
    return curve_quantile(curves->atoms, 0, curves->count, 1);
}

/* Types that never move have no curve, and are passed over. */
static void find_for_each_type(struct verdict_work *work, const struct cohort *cohort,
                               bool reports) {
    uint16_t order[MAX_TYPES];
    species_sort(&cohort->species, cohort->context->types, order);
    timeline_curves(work->timeline, 0, &work->curves);
    double all = most_atoms(&work->curves);
    for (const uint16_t *species = order; species < order + cohort->species_count; species++) {
        timeline_curves(work->timeline, 1 + (size_t)*species, &work->curves);
        double share = most_atoms(&work->curves) / all;
        if (!(share > 0)) {
            continue;
        }
        transitions_find(&work->curves, &work->of_type);
        if (reports) {
            report_begin(work->report,
                         species_name(&cohort->species, cohort->context->types, *species));
            report_transitions(&work->of_type, work->curves.is_whole, work->report);
            report_curve(work, 1 + (size_t)*species);
            report_end(work->report);
        } else if (share >= LEAST_SHARE_OF_TYPE) {
            transitions_adopt(&work->whole, &work->of_type);
        }
    }
}

static const struct transition *first_of(const struct transitions *found, bool is_melting,
                                         double after) {
    for (const struct transition *at = found->items; at < found->items + found->count; at++) {
        if (at->is_melting == is_melting && at->frame > after) {
            return at;
        }
    }
    return NULL;
}

static void warn_of_doubts(const struct transitions *found, struct warnings *warnings) {
    static const char code[] = "uncertain_transition";
    static const char *const reasons[] = {
        [DOUBT_DISAGREEMENT] =
            "does not show in every signal; see its signals, and look at the curves",
        [DOUBT_GRADUAL] = "is gradual, so quote its interval and not one temperature",
        [DOUBT_HOLDS] = "is spread over more than one hold, so it may be a hold off; hold longer",
        [DOUBT_FLICKER] =
            "flickers between the phases, as small clusters do; its interval covers the flicker",
        [DOUBT_AT_END] = "lies at an end of the run, so part of it may be missing"};
    warnings_withdraw(warnings, code);
    for (const struct transition *at = found->items; at < found->items + found->count; at++) {
        if (at->doubt != DOUBT_NONE) {
            warn(warnings, code, "the %s near frame %.0f %s",
                 at->is_melting ? "melting" : "freezing", at->frame, reasons[at->doubt]);
        }
    }
    if (found->flickers_back) {
        warn(warnings, code,
             "the system changes phase for a while and changes back at nearly the same "
             "temperature, which is not counted as a transition; look at the curves");
    } else if (found->count == 0 &&
               (found->initial == PHASE_MIXED || found->final == PHASE_MIXED)) {
        warn(warnings, code, "the run %s partly molten, so a transition may lie %s it",
             found->final == PHASE_MIXED ? "ends" : "begins",
             found->final == PHASE_MIXED ? "beyond" : "before");
    } else if (found->count == 0 && found->initial != found->final) {
        warn(
            warnings, code,
            "the system goes from %s to %s with no clear step, as a glass does; look at the curves",
            phase_names[found->initial], phase_names[found->final]);
    }
}

bool verdict_report(const struct melting_record *record, const struct timeline *timeline,
                    struct melting_leg *leg, struct report *report, struct fault *fault) {
    struct verdict_work *work = array_new(1, sizeof *work + timeline->count * sizeof *work->column);
    if (!work) {
        return FAIL_MEMORY(fault);
    }
    work->timeline = timeline;
    work->report = report;
    timeline_curves(timeline, 0, &work->curves);
    transitions_find(&work->curves, &work->whole);
    if (record->cohort.species_count > 1) {
        find_for_each_type(work, &record->cohort, false);
    }
    const struct transition *melting = first_of(&work->whole, true, -1),
                            *freezing = first_of(&work->whole, false, -1);
    const struct transition *refreezing =
        melting ? first_of(&work->whole, false, melting->frame) : NULL;
    *leg = (struct melting_leg){freezing && freezing != refreezing ? freezing->frames[1] : 0,
                                refreezing ? refreezing->frames[0] : INFINITY};
    report_number(report, "melting_temperature", melting ? melting->temperature : NAN);
    report_number(report, "freezing_temperature", freezing ? freezing->temperature : NAN);
    report_number(report, "hysteresis",
                  melting && freezing ? melting->temperature - freezing->temperature : NAN);
    report_text(report, "initial", phase_names[work->whole.initial]);
    report_text(report, "final", phase_names[work->whole.final]);
    report_transitions(&work->whole, true, report);
    warn_of_doubts(&work->whole, record->context->warnings);
    report_curve(work, 0);
    report_begin(report, "by_type");
    find_for_each_type(work, &record->cohort, true);
    report_end(report);
    array_free(work);
    return true;
}
