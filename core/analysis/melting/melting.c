#include "core/analysis/melting/plan.h"
#include "core/analysis/melting/protocol.h"
#include "core/analysis/melting/result.h"
#include "core/base/common.h"

/* One call adds frames with about so many atoms in all, which takes a few tenths of a second. */
enum { ATOMS_A_CALL = 400000 };

static struct needs needs(const void *options) {
    (void)options;
    return (struct needs){.frames_in_order = "melting follows the atoms of the first frame through "
                                             "windows that depend on all earlier frames",
                          .whole_frames =
                              "an atom is solid only by the order of all its neighbours"};
}

static void destroy(void *record) {
    record_free(record);
    array_free(record);
}

static void *begin(const struct analysis_context *context, const struct frame *first,
                   const struct saved *saved, struct fault *fault) {
    struct melting_record *record = array_new(1, sizeof *record);
    if ((record || FAIL_MEMORY(fault)) && !record_open(record, context, first, saved, fault)) {
        destroy(record);
        return NULL;
    }
    return record;
}

static void *create(const struct analysis_context *context, const struct frame *first,
                    const struct plan *plan, struct fault *fault) {
    (void)plan;
    return begin(context, first, NULL, fault);
}

static void *load(const struct analysis_context *context, const struct saved *saved,
                  struct fault *fault) {
    return begin(context, NULL, saved, fault);
}

static double *prepare(void *record, size_t *count) {
    *count =
        min_size(*count, 1 + ATOMS_A_CALL /
                                 max_size(1, ((struct melting_record *)record)->cohort.list.atoms));
    return NULL;
}

static bool add(void *record, const struct frame *frames, size_t count, struct fault *fault) {
    return record_add(record, frames, count, fault);
}

static int64_t frames_added(const void *record) {
    return ((const struct melting_record *)record)->frames;
}

static double value(void *record) {
    return ((struct melting_record *)record)->last_solid;
}

static bool report(void *record, bool final, struct report *into, struct fault *fault) {
    return melting_report(record, final, into, fault);
}

static bool save(void *record, struct archive *archive, struct fault *fault) {
    return record_save(record, archive, fault);
}

static const struct state_method method = {.create = create,
                                           .load = load,
                                           .destroy = destroy,
                                           .prepare = prepare,
                                           .add = add,
                                           .frames = frames_added,
                                           .value = value,
                                           .report = report,
                                           .save = save};

const struct analysis melting_analysis = {.name = "melting",
                                          .parameters = melting_parameters,
                                          .options_size = sizeof(struct melting_options),
                                          .outputs = melting_outputs,
                                          .views = &melting_views,
                                          .check = protocol_check,
                                          .needs = needs,
                                          .plan = melting_plan,
                                          .state_method = &method};
