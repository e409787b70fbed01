#include "core/driver/driver.h"

#include "core/driver/frame_search.h"
#include "core/driver/frame_state.h"
#include "core/driver/tracker.h"

#include <stdio.h>
#include <stdlib.h>

struct member {
    struct analysis_context context;
    const struct state_method *method;
    void *state;
    char prefix[MAX_SECTION_NAME];
};

struct driver {
    size_t count;
    struct member members[MAX_ANALYSES];
    struct needs needs;
    bool has_frame_method;

    struct atom_list atom_list;
    struct species species;
    struct tracker tracker;
    struct searcher *searchers;
    size_t searcher_count;
};

/* Runs the next block with each analysis of the list as `member`. */
#define FOR_EACH_MEMBER(driver)                                                                    \
    for (struct member *member = (driver)->members; member < (driver)->members + (driver)->count;  \
         member++)

struct needs analysis_list_needs(const struct analysis_list *list) {
    struct needs all = {0};
    for (size_t k = 0; k < list->count; k++) {
        struct needs own = list->items[k].analysis->needs(list->items[k].options);
        all.same_atoms = all.same_atoms ? all.same_atoms : own.same_atoms;
        all.species |= own.species;
        all.boundary = own.tracks ? own.boundary : all.boundary;
        all.tracks |= own.tracks;
        all.windows = windows_in_common(all.windows, own.windows);
        all.frames_in_order = all.frames_in_order ? all.frames_in_order : own.frames_in_order;
        all.whole_frames = all.whole_frames ? all.whole_frames : own.whole_frames;
        all.shares_each_frame |= own.shares_each_frame;
    }
    return all;
}

bool analysis_list_prefers_unwrapped(const struct analysis_list *list,
                                     const struct read_options *read) {
    struct needs needs = analysis_list_needs(list);
    return needs.tracks && boundary_prefers_unwrapped(needs.boundary, read->periodic != AXES_NONE);
}

struct driver *driver_new(const struct analysis_list *list, struct fault *fault) {
    struct driver *driver = calloc(1, sizeof *driver);
    bool ok = driver;
    for (size_t k = 0; ok && k < list->count; k++) {
        const struct analysis *analysis = list->items[k].analysis;
        struct member *member = &driver->members[driver->count++];
        member->context =
            (struct analysis_context){.analysis = analysis,
                                      .options = malloc(analysis->options_size),
                                      .needs = analysis->needs(list->items[k].options)};
        member->method = analysis->frame_method ? &frame_state_method : analysis->state_method;
        driver->has_frame_method |= analysis->frame_method != NULL;
        if (list->count > 1) {
            snprintf(member->prefix, sizeof member->prefix, "%s.", analysis->name);
        }
        ok = member->context.options &&
             memcpy(member->context.options, list->items[k].options, analysis->options_size);
    }
    if (!ok) {
        driver_free(driver);
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    driver->needs = analysis_list_needs(list);
    return driver;
}

void driver_free(struct driver *driver) {
    if (!driver) {
        return;
    }
    FOR_EACH_MEMBER(driver) {
        if (member->state) {
            member->method->destroy(member->state);
        }
        free(member->context.options);
    }
    for (size_t worker = 0; worker < driver->searcher_count; worker++) {
        searcher_free(&driver->searchers[worker]);
    }
    array_free(driver->searchers);
    tracker_free(&driver->tracker);
    atom_list_free(&driver->atom_list);
    free(driver);
}

static const struct analysis_context *shared_context(const struct driver *driver) {
    return &driver->members[0].context;
}

static bool take_context(struct driver *driver, const struct analysis_context *shared,
                         struct fault *fault) {
    if (!driver->searchers) {
        driver->searchers = array_new((size_t)shared->team->threads, sizeof *driver->searchers);
        driver->searcher_count = driver->searchers ? (size_t)shared->team->threads : 0;
    }
    driver->tracker.team = shared->team;
    driver->tracker.instructions = shared->instructions;
    driver->tracker.warnings = shared->warnings;
    FOR_EACH_MEMBER(driver) {
        struct analysis_context own = *shared;
        /* The other analyses would get the frames of every pass. */
        own.can_reread &= driver->count == 1;
        own.analysis = member->context.analysis;
        own.options = member->context.options;
        own.needs = member->context.needs;
        own.prefix = member->prefix;
        own.atom_list = &driver->atom_list;
        own.species = &driver->species;
        own.boundary = &driver->tracker.rule;
        own.searchers = driver->searchers;
        member->context = own;
    }
    return driver->searchers || FAIL_MEMORY(fault);
}

bool driver_plan(struct driver *driver, const struct analysis_context *context,
                 const struct frame *first, int64_t frames, struct plan *plan,
                 struct fault *fault) {
    const struct needs *needs = &driver->needs;
    if (!take_context(driver, context, fault)) {
        return false;
    }
    if (needs->species) {
        species_learn(&driver->species, context->types, first);
    }
    driver->tracker.rule = boundary_settle(needs->boundary, first);
    *plan = (struct plan){
        .memory = (needs->same_atoms ? first->atoms * ATOM_LIST_BYTES_PER_ATOM : 0) +
                  (needs->tracks ? tracker_memory(&driver->tracker.rule, first->atoms) : 0)};
    FOR_EACH_MEMBER(driver) {
        const struct analysis *analysis = member->context.analysis;
        struct plan own = {.passes = 1};
        member->context.max_memory -= min_size(plan->memory, context->max_memory);
        if (!analysis->plan(&member->context, first, frames, &own, fault)) {
            return false;
        }
        plan->memory +=
            own.memory + (analysis->frame_method
                              ? frame_state_memory(&member->context, first->atoms, frames)
                              : 0);
        plan->passes = own.passes;
        plan->seconds_per_frame += own.seconds_per_frame;
        plan->seconds_once += own.seconds_once;
        plan->divisible += own.divisible;
        plan->disk_per_frame +=
            own.disk_per_frame +
            (analysis->frame_method ? frame_state_disk(&member->context, first->atoms) : 0);
        plan->disk_is_rough |= own.disk_is_rough;
    }
    return true;
}

static void warn_of_first_frame(const struct driver *driver, const struct frame *first) {
    struct warnings *warnings = shared_context(driver)->warnings;
    const struct boundary_rule *rule = &driver->tracker.rule;
    if (driver->needs.tracks && rule->boundary != BOUNDARY_NONE && rule->periodic == AXES_NONE &&
        !(rule->boundary == BOUNDARY_UNWRAP && first->unwrapped)) {
        warn(warnings, "no_periodic_axis",
             "boundary=%s has no effect, since no axis is periodic; give cell if one should be",
             boundary_names[rule->boundary]);
    }
}

/* Points `tracked` at the first frame's unwrapped positions, which the caller frees, and leaves the
 * tracker's images at that frame, from which ranks tell whether they can guess them. */
static bool unwrap_first(struct driver *driver, struct frame *tracked, double **positions,
                         struct fault *fault) {
    size_t stride = tracker_stride(tracked->atoms);
    *positions = array_new(3 * stride, sizeof **positions);
    if (!(*positions || FAIL_MEMORY(fault)) ||
        !tracker_advance(&driver->tracker, tracked, 1, *positions, fault)) {
        return false;
    }
    driver->tracker.has_begun = false;
    for (size_t axis = 0; axis < 3; axis++) {
        tracked->position[axis] = *positions + axis * stride;
    }
    return true;
}

bool driver_start(struct driver *driver, const struct analysis_context *context,
                  const struct frame *first, const struct plan *plan, struct fault *fault) {
    const struct needs *needs = &driver->needs;
    struct frame tracked = *first;
    double *positions = NULL;
    driver->tracker.atoms = first->atoms;
    bool ok =
        take_context(driver, context, fault) &&
        (!needs->same_atoms || atom_list_init(&driver->atom_list, first, fault)) &&
        (!needs->tracks ||
         (tracker_allocate(&driver->tracker, fault) &&
          (!driver->tracker.rule.unwraps || unwrap_first(driver, &tracked, &positions, fault))));
    warn_of_first_frame(driver, first);
    FOR_EACH_MEMBER(driver) {
        const struct frame *given = member->context.needs.tracks ? &tracked : first;
        ok = ok && (member->state = member->method->create(&member->context, given, plan, fault));
    }
    array_free(positions);
    return ok;
}

bool driver_load(struct driver *driver, const struct analysis_context *context,
                 const struct saved *saved, struct fault *fault) {
    struct archive *archive = saved->archive;
    bool ok =
        take_context(driver, context, fault) &&
        (!driver->needs.same_atoms || atom_list_load(&driver->atom_list, saved, fault)) &&
        (!driver->has_frame_method || species_load(&driver->species, saved, context->types, fault));
    if (ok && driver->needs.tracks) {
        driver->tracker.rule = boundary_load(driver->needs.boundary, archive);
        driver->tracker.atoms = driver->atom_list.atoms;
        ok = tracker_allocate(&driver->tracker, fault) &&
             tracker_load(&driver->tracker, archive, fault);
    }
    FOR_EACH_MEMBER(driver) {
        archive_set_prefix(archive, member->prefix);
        ok = ok && (member->state = member->method->load(&member->context, saved, fault));
    }
    archive_set_prefix(archive, "");
    return ok && archive_check(archive, fault);
}

bool driver_save(struct driver *driver, struct archive *archive, struct fault *fault) {
    if (driver->needs.same_atoms) {
        atom_list_save(&driver->atom_list, archive);
    }
    if (driver->has_frame_method) {
        species_save(&driver->species, archive);
    }
    if (driver->needs.tracks) {
        tracker_save(&driver->tracker, archive);
    }
    bool ok = true;
    FOR_EACH_MEMBER(driver) {
        archive_set_prefix(archive, member->prefix);
        ok = ok && member->method->save(member->state, archive, fault);
    }
    archive_set_prefix(archive, "");
    return ok;
}

static bool check_atoms(const struct driver *driver, const struct frame *frames, size_t count,
                        struct fault *fault) {
    const char *why = driver->needs.same_atoms;
    for (const struct frame *frame = frames; why && frame < frames + count; frame++) {
        if (!atom_list_check(&driver->atom_list, frame, why, fault)) {
            return false;
        }
        warn_if_order_is_unsure(frame, shared_context(driver)->warnings);
    }
    return true;
}

/* Lowers `count` to what every analysis can take, and gives those that need them the positions. */
static bool prepare_frames(struct driver *driver, const struct frame *frames, size_t *count,
                           struct fault *fault) {
    double *destinations[MAX_ANALYSES] = {0}, *written = NULL;
    for (size_t m = 0; m < driver->count; m++) {
        destinations[m] = driver->members[m].method->prepare(driver->members[m].state, count);
    }
    if (!check_atoms(driver, frames, *count, fault)) {
        return false;
    }
    for (size_t m = 0; m < driver->count; m++) {
        if (destinations[m] && written) {
            memcpy(destinations[m], written,
                   *count * 3 * tracker_stride(frames->atoms) * sizeof *written);
        } else if (destinations[m]) {
            written = destinations[m];
            if (!tracker_advance(&driver->tracker, frames, *count, written, fault)) {
                return false;
            }
        }
    }
    return true;
}

/* A frame that brings a new type is added on its own, so tables never grow within a group. */
static size_t frames_of_known_species(struct driver *driver, const struct frame *frames,
                                      size_t count) {
    size_t known = 0;
    while (known < count && species_knows_frame(&driver->species, &frames[known])) {
        known++;
    }
    if (known == 0) {
        species_learn(&driver->species, shared_context(driver)->types, frames);
    }
    return max_size(1, known);
}

bool driver_add(struct driver *driver, const struct frame *frames, size_t count, size_t *taken,
                struct fault *fault) {
    *taken = count;
    if (driver->needs.species) {
        FOR_EACH_MEMBER(driver) {
            member->method->prepare(member->state, taken);
        }
        *taken = frames_of_known_species(driver, frames, *taken);
    }
    bool ok = prepare_frames(driver, frames, taken, fault);
    FOR_EACH_MEMBER(driver) {
        ok = ok && member->method->add(member->state, frames, *taken, fault);
    }
    return ok;
}

bool driver_next_pass(struct driver *driver, struct fault *fault) {
    driver->tracker.has_begun = false;
    return driver->members->method->next_pass(driver->members->state, fault);
}

double driver_value(struct driver *driver) {
    return driver->members->method->value(driver->members->state);
}

bool driver_report(struct driver *driver, bool final, struct report *report, struct fault *fault) {
    FOR_EACH_MEMBER(driver) {
        if (driver->count > 1) {
            report_begin(report, member->context.analysis->name);
        }
        if (!member->method->report(member->state, final, report, fault)) {
            return false;
        }
        if (driver->count > 1) {
            report_end(report);
        }
    }
    return true;
}

static int64_t frames_added(const struct driver *driver) {
    return driver->members->method->frames(driver->members->state);
}

static bool check_mergeable(const struct driver *driver, const struct driver *later,
                            struct fault *fault) {
    const struct needs *needs = &driver->needs;
    if (needs->tracks && (frames_added(driver) == 0 || frames_added(later) == 0)) {
        return FAIL_PARAMETER(fault, FAULT_TOO_FEW_FRAMES, "merge", "a part has no frames");
    }
    if (needs->frames_in_order) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                              "%s, so its parts cannot be merged; use continue_from",
                              needs->frames_in_order);
    }
    return windows_check_join(needs->windows, frames_added(driver), fault) &&
           atom_list_check_same(&driver->atom_list, &later->atom_list, fault) &&
           (!needs->tracks ||
            boundary_check_same(&driver->tracker.rule, &later->tracker.rule, fault));
}

bool driver_merge(struct driver *driver, struct driver *later, bool adjoins, struct fault *fault) {
    if (!check_mergeable(driver, later, fault) ||
        (driver->needs.tracks && !adjoins &&
         !tracker_check_join(&driver->tracker, &later->tracker, &driver->atom_list, fault))) {
        return false;
    }
    tracker_join(&driver->tracker, &later->tracker);
    for (size_t index = 0; index < later->species.count; index++) {
        species_add(&driver->species, shared_context(driver)->types, later->species.type[index]);
    }
    bool ok = true;
    for (size_t m = 0; ok && m < driver->count; m++) {
        ok = driver->members[m].method->merge(driver->members[m].state, later->members[m].state,
                                              fault);
    }
    return ok;
}

bool driver_clear(struct driver *driver, int folder, bool guesses, struct fault *fault) {
    driver->tracker.has_begun = false;
    driver->tracker.counts_from_zero = !guesses;
    bool ok = true;
    FOR_EACH_MEMBER(driver) {
        member->context.folder = folder;
        ok = ok && member->method->clear(member->state, fault);
    }
    return ok;
}

bool driver_lead_in(struct driver *driver, const struct frame *frames, size_t count, size_t *taken,
                    struct fault *fault) {
    *taken = count;
    return !driver->needs.tracks || prepare_frames(driver, frames, taken, fault);
}

struct join driver_join(struct driver *driver) {
    const struct unwrapper *unwrapper = &driver->tracker.unwrapper;
    return (struct join){windows_left(driver->needs.windows, frames_added(driver)),
                         unwrapper->images, 3 * unwrapper->atoms, driver->tracker.flips};
}

bool driver_can_guess(const struct driver *driver) {
    return unwrapper_is_one_piece(&driver->tracker.unwrapper);
}

bool driver_guessed_right(struct driver *driver, const struct driver *later) {
    return tracker_agrees_with(&driver->tracker, &later->tracker);
}
