#include "core/analysis/rdf/curves.h"
#include "core/analysis/rdf/direct.h"
#include "core/analysis/rdf/mesh.h"
#include "core/analysis/rdf/plan.h"
#include "core/driver/frame_search.h"

/* A side with at most one in this many of the atoms is searched around on its own. */
enum { FEW_CENTRES = 4 };

struct rdf_workspace {
    struct classes classes;
    size_t known_types; /* So many types were known when the classes were found. */
    struct storage tally;
    struct mesh mesh;
    struct frame copy;
};

static void free_workspace(void *opaque) {
    struct rdf_workspace *workspace = opaque;
    storage_free(&workspace->tally);
    mesh_free(&workspace->mesh);
    frame_free(&workspace->copy);
}

static struct needs needs(const void *given) {
    const struct rdf_options *options = given;
    return (struct needs){.species = true, .shares_each_frame = options->schedule != SCHEDULE_AUTO};
}

struct rdf_frame {
    const struct frame_task *task;
    struct rdf_setup setup;
    struct rdf_workspace *workspace;
    struct tally tally;
    struct search_task search;
};

static void count_range(void *context, size_t first, size_t end, int64_t *pairs, int worker) {
    (void)worker;
    const struct rdf_frame *frame = context;
    struct tally own = frame->tally;
    own.pairs = pairs;
    direct_count_slots(&frame->search, &frame->setup, &own, first, end);
}

/* Distances are mutual, so either side will do as the centres. Returns whether they are few. */
static bool choose_centres(const struct rdf_frame *frame, size_t atoms, bool *is_centre) {
    const struct classes *classes = &frame->workspace->classes;
    int64_t on_a = 0, on_b = 0;
    for (size_t c = 0; c < classes->count; c++) {
        on_a += classes->sides[c] & SIDE_A ? frame->tally.atoms[c] : 0;
        on_b += classes->sides[c] & SIDE_B ? frame->tally.atoms[c] : 0;
    }
    for (size_t c = 0; c < classes->count; c++) {
        is_centre[c] = classes->sides[c] & (on_a <= on_b ? SIDE_A : SIDE_B);
    }
    return !frame->setup.options->partials && classes->count > 1 &&
           (on_a <= on_b ? on_a : on_b) * FEW_CENTRES <= (int64_t)atoms;
}

static bool count_directly(struct rdf_frame *frame, const struct frame *used, bool *is_centre,
                           struct fault *fault) {
    const struct tally *tally = &frame->tally;
    struct grid_request request = {
        direct_cutoff(&frame->setup), "r_max",
        .class_of_type = tally->classes > 1 ? frame->workspace->classes.of_type : NULL};
    if (!frame_search_begin(frame->task, used, request, 0, &frame->search, fault)) {
        return false;
    }
    frame->search.half = !choose_centres(frame, used->atoms, is_centre);
    frame->search.is_centre = frame->search.half ? NULL : is_centre;
    if (!frame_search_count(frame->task, &frame->search, frame->setup.options->schedule,
                            count_range, frame, tally->pairs,
                            tally->classes * tally->classes * tally->stride, fault)) {
        return false;
    }
    direct_finish(&frame->search, &frame->setup, tally);
    return true;
}

/* Returns how many have a class. */
static size_t count_atoms(const struct classes *classes, const struct frame *frame,
                          const struct tally *tally) {
    size_t kept = 0;
    for (size_t first = 0, end = 0; first < frame->atoms; first = end) {
        type_code type = frame_type(frame, first);
        end = frame->has_types ? first + 1 : frame->atoms;
        while (end < frame->atoms && frame->type[end] == type) {
            end++;
        }
        if (classes->of_type[type] != NO_CLASS) {
            tally->atoms[classes->of_type[type]] += (int64_t)(end - first);
            kept += end - first;
        }
    }
    return kept;
}

/* Copies the atoms that have a class, and in two dimensions leaves out their z. */
static bool copy_kept(const struct classes *classes, bool flat, const struct frame *frame,
                      size_t kept, struct frame *copy, struct fault *fault) {
    if (!frame_reserve(copy, kept, fault)) {
        return false;
    }
    copy->index = frame->index;
    copy->has_types = true;
    for (size_t atom = 0, next = 0; atom < frame->atoms; atom++) {
        if (classes->of_type[frame_type(frame, atom)] != NO_CLASS) {
            copy->position[0][next] = frame->position[0][atom];
            copy->position[1][next] = frame->position[1][atom];
            copy->position[2][next] = flat ? 0 : frame->position[2][atom];
            copy->type[next++] = frame_type(frame, atom);
        }
    }
    return true;
}

static bool begin_tally(struct rdf_frame *frame, struct fault *fault) {
    struct rdf_workspace *workspace = frame->workspace;
    const struct species *species = frame->task->context->species;
    if (!workspace->tally.data || workspace->known_types != species->known_types) {
        classes_find(&workspace->classes, species, &frame->setup);
        workspace->known_types = species->known_types;
    }
    size_t classes = workspace->classes.count,
           bytes = tally_length(classes, frame->setup.bins) * sizeof(int64_t);
    if (!rdf_check_tables(&frame->setup, classes, fault) ||
        !storage_reserve(&workspace->tally, bytes, fault)) {
        return false;
    }
    frame->tally = tally_in(memset(workspace->tally.data, 0, bytes), classes, frame->setup.bins);
    return true;
}

static bool analyse(const struct frame_task *task, struct fault *fault) {
    struct rdf_workspace *workspace = frame_workspace(task, task->subteam.worker);
    struct rdf_frame frame = {task, rdf_setup_of(task->context), workspace};
    const struct rdf_setup *setup = &frame.setup;
    if (!begin_tally(&frame, fault)) {
        return false;
    }
    size_t kept = count_atoms(&workspace->classes, task->frame, &frame.tally);
    bool flat = setup->options->dimensions == 2, copied = flat || kept < task->frame->atoms;
    if (copied &&
        !copy_kept(&workspace->classes, flat, task->frame, kept, &workspace->copy, fault)) {
        return false;
    }
    struct frame used = copied ? workspace->copy : *task->frame;
    bool is_centre[MAX_TYPES];
    if (!rdf_cell(setup->options, task->frame, &used.cell, &frame.tally.volume, fault) ||
        !count_directly(&frame, &used, is_centre, fault) ||
        (setup->direct_bins < setup->bins &&
         !mesh_count(&workspace->mesh, &used, &workspace->classes, setup, &frame.tally,
                     task->subteam, fault))) {
        return false;
    }
    if (workspace->mesh.grids.bytes > MAX_SIDE_BY_SIDE_MESH_BYTES) {
        frame_keep_in_turn(task);
    }
    curves_write_terms(task, setup, &frame.tally, &workspace->classes);
    return true;
}

static const struct frame_method method = {.settings = (const char *const[]){"r_max", "bins", NULL},
                                           .list_sums = curves_list_sums,
                                           .workspace_size = sizeof(struct rdf_workspace),
                                           .free_workspace = free_workspace,
                                           .analyse = analyse,
                                           .value = curves_value,
                                           .finish = curves_report};

const struct analysis rdf_analysis = {.name = "rdf",
                                      .outputs = rdf_outputs,
                                      .views = &rdf_views,
                                      .parameters = rdf_parameters,
                                      .options_size = sizeof(struct rdf_options),
                                      .check = rdf_check,
                                      .needs = needs,
                                      .plan = rdf_plan,
                                      .frame_method = &method};
