#include "core/analysis/melting/plan.h"

#include "core/analysis/melting/protocol.h"
#include "core/analysis/melting/thermal.h"
#include "core/analysis/structure/plan.h"
#include "core/neighbours/cost.h"
#include "core/neighbours/pair_list.h"

/* So much of a source is scanned to tell its length. Beyond that, the sizes tell it well enough. */
static const double SCANNED_BYTES = 32 << 20;

/* A window has at least SHORT_WINDOW frames, unless that leaves fewer than FEWEST_WINDOWS. */
enum { USUAL_WINDOWS = 200, FEWEST_WINDOWS = 25, SHORT_WINDOW = 5, LIVE_WINDOW = 10 };

/* These are nanoseconds of one core. */
static const double PAIR_IN_FRAME = 3.5, ATOM_IN_ORDER_FRAME = 300, BOND_IN_ORDER_FRAME = 35,
                    PAIR_IN_WINDOW = 90;
static const double USUAL_NEIGHBOURS = 12;

static bool can_count(const struct analysis_context *context) {
    return context->source && !context->source->live;
}

static int64_t count_frames(const struct analysis_context *context, double most_bytes,
                            bool *is_exact) {
    return scanner_count_frames(context->source, context->read->format, context->read->overlap,
                                context->memory_setting, most_bytes, &context->team->aborted,
                                is_exact);
}

bool melting_count_source(const struct analysis_context *context, int64_t *frames,
                          struct fault *fault) {
    const struct melting_options *options = context->options;
    struct slice slice = context->read->slice;
    bool is_needed = options->temperature.count > 0 && (slice.stop >= 0 || slice.step > 1),
         is_exact = false;
    bool is_useful = options->temperature.count > 0 || options->thermo;
    *frames = can_count(context) && is_useful
                  ? count_frames(context, is_needed ? INFINITY : SCANNED_BYTES, &is_exact)
                  : -1;
    *frames = is_exact ? *frames : -1;
    return CHECK_NOT_STOPPED(context->team, fault) &&
           (is_exact || !is_needed ||
            FAIL_PARAMETER(
                fault, FAULT_IMPOSSIBLE_REQUEST, "temperature",
                "temperature ends at the source's last frame, which stop and step leave unread, "
                "and the frames cannot be counted since the source %s; give ramp",
                can_count(context) ? "is damaged further on" : "is still arriving"));
}

/* The length is one of 5, 10, 20, 50 and so on, so that a rough count gives the same as an exact.
 */
static int64_t window_for(double frames) {
    if (frames < SHORT_WINDOW * FEWEST_WINDOWS) {
        return (int64_t)fmax(2, floor(frames / FEWEST_WINDOWS));
    }
    double wanted = fmax(SHORT_WINDOW, frames / USUAL_WINDOWS),
           decade = pow(10, floor(log10(wanted)));
    double digit = wanted / decade;
    return (int64_t)fmin(1e9, decade * (digit < 1.4 ? 1 : digit < 3.2 ? 2 : digit < 7 ? 5 : 10));
}

static int64_t choose_window(const struct analysis_context *context) {
    if (!can_count(context)) {
        return LIVE_WINDOW;
    }
    const struct melting_options *options = context->options;
    struct slice slice = context->read->slice;
    bool is_exact;
    double all = (double)count_frames(context, SCANNED_BYTES, &is_exact);
    double frames =
        ((slice.stop >= 0 ? fmin(all, (double)slice.stop) : all) - (double)slice.start) /
        (double)slice.step;
    double in_a_file = options->file_temperatures.count
                           ? all / (double)slice.step / (double)context->source->parts
                           : INFINITY;
    return (int64_t)fmax(2, fmin((double)window_for(frames), floor(in_a_file)));
}

static bool check_files(const struct analysis_context *context, struct fault *fault) {
    struct text_list given = ((const struct melting_options *)context->options)->file_temperatures;
    double *temperatures =
        given.count ? protocol_file_temperatures(given, context->source, fault) : NULL;
    array_free(temperatures);
    return temperatures || given.count == 0;
}

bool melting_plan(const struct analysis_context *context, const struct frame *first, int64_t frames,
                  struct plan *plan, struct fault *fault) {
    (void)frames;
    struct melting_options *options = context->options;
    if (first->atoms < 2) {
        return FAIL(fault, FAULT_TOO_FEW_ATOMS, "melting needs at least 2 atoms, and there is %s",
                    first->atoms ? "only one" : "none");
    }
    double neighbours = options->cutoff == AUTOMATIC
                            ? USUAL_NEIGHBOURS
                            : pair_list_expected_neighbours(first, options->cutoff);
    if (!check_files(context, fault) || !thermal_check_log(context, fault) ||
        !structure_check_neighbours(neighbours, fault)) {
        return false;
    }
    warn_if_flat(first, context->warnings);
    options->window = options->window > 0 ? options->window : choose_window(context);

    double atoms = (double)first->atoms, pairs = neighbours / 2, window = (double)options->window;
    double order = (ATOM_IN_ORDER_FRAME + BOND_IN_ORDER_FRAME * neighbours) *
                   fmin(1, MAX_ORDER_FRAMES / window);
    double per_atom = COHORT_BYTES_PER_ATOM + WINDOW_BYTES_PER_ATOM + ORDER_BYTES_PER_ATOM +
                      2 * GRID_BYTES_PER_ATOM +
                      pairs * (PAIR_LIST_BYTES_PER_PAIR + sizeof(struct watched_pair));
    double memory =
        atoms * per_atom + context->team->threads * (double)sizeof(struct order_workspace);
    *plan =
        (struct plan){(uint64_t)memory, 1,
                      1e-9 * atoms * (order + pairs * (PAIR_IN_FRAME + PAIR_IN_WINDOW / window)),
                      starting_seconds(first->atoms)};
    /* Each atom has a local index and a solid share in each window. The other rows are small. */
    plan->disk_per_frame = options->per_atom ? atoms * 2 * sizeof(float) / window : 0;
    return true;
}
