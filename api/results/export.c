#include "api/results/export.h"

#include "api/results/csv.h"
#include "api/results/json.h"
#include "api/results/svg.h"
#include "core/parameters/reading.h"

const struct export_form export_forms[] = {
    {"json", EXPORT_JSON, "result"},
    {"csv", EXPORT_CSV, "result.csv", "table"},
    {"svg", EXPORT_SVG, "result.svg", "plot"},
    {"lammpstrj", EXPORT_LAMMPSTRJ, "result.lammpstrj", "frames"},
    {"extxyz", EXPORT_EXTXYZ, "result.extxyz", "frames"},
    {"xyz", EXPORT_EXTXYZ, "result.extxyz", "frames"},
    {0}};

const struct export_form *export_form_of(const char *name) {
    const char *dot = strrchr(name, '.');
    for (const struct export_form *form = export_forms; form->ending; form++) {
        if (strcasecmp(dot ? dot + 1 : name, form->ending) == 0) {
            return form;
        }
    }
    return NULL;
}

const char *export_choice(const struct export_form *form, const struct export_choices *choices) {
    return form->kind == EXPORT_JSON  ? NULL
           : form->kind == EXPORT_CSV ? choices->table
           : form->kind == EXPORT_SVG ? choices->plot
                                      : choices->frames;
}

static enum frame_choice frames_named(const char *name) {
    for (size_t n = 0; name && frame_choice_names[n]; n++) {
        if (strcmp(name, frame_choice_names[n]) == 0) {
            return (enum frame_choice)n;
        }
    }
    return FRAMES_DEFAULT;
}

bool export_check_frames(const char *frames, struct fault *fault) {
    return !frames || frames_named(frames) != FRAMES_DEFAULT ||
           FAIL_INVALID(fault, "frames", "frames must be all, first or last, not '%.40s'", frames);
}

/* It takes over the result. */
static struct document *open_trajectory(const struct export_order *order, struct result result,
                                        struct budget *budget, struct fault *fault) {
    const struct run_setup *setup = order->setup;
    if (!export_check_frames(order->choices.frames, fault)) {
        result_close(&result);
        return NULL;
    }
    struct replay replay = {.analysis = setup->analyses.items[0].analysis,
                            .format = order->form->kind == EXPORT_EXTXYZ ? TRAJECTORY_EXTXYZ
                                                                         : TRAJECTORY_LAMMPSTRJ,
                            .frames = {frames_named(order->choices.frames), {-1, -1, -1}},
                            .source = setup->source,
                            .read = setup->read,
                            .budget = budget,
                            .max_memory = setup->max_memory};
    read_options_take_files(&replay.read, &setup->files);
    return trajectory_document(result, &replay, &(uint64_t){0}, fault);
}

static struct document *open_document(const struct export_order *order, struct budget *budget,
                                      struct fault *fault) {
    struct result copies[MAX_SERIES] = {0};
    for (size_t r = 0; r < order->count; r++) {
        if (!result_copy(&copies[r], &order->results[r], fault)) {
            while (r > 0) {
                result_close(&copies[--r]);
            }
            return NULL;
        }
    }
    switch (order->form->kind) {
    case EXPORT_JSON:
        return json_document(*copies, fault);
    case EXPORT_CSV:
        return csv_document(order->setup->analyses.items[0].analysis, *copies, order->choices.table,
                            fault);
    case EXPORT_SVG:
        return svg_document(order->setup->analyses.items[0].analysis, copies, order->count,
                            order->choices.plot, fault);
    default:
        return open_trajectory(order, *copies, budget, fault);
    }
}

bool export_write(const struct export_order *order, FILE *file, struct fault *fault) {
    struct budget budget;
    budget_init(&budget, 1);
    struct document *document = open_document(order, &budget, fault);
    struct buffer piece = {0};
    bool ok = document;
    for (bool ended = false; ok && !ended; piece.size = 0) {
        ok = (!order->may_go_on || order->may_go_on(order->context, fault)) &&
             document->next(document, &piece, &ended, fault) &&
             ((fwrite(piece.data, 1, piece.size, file) == piece.size && fflush(file) == 0) ||
              FAIL_ERRNO(fault, "write the result"));
    }
    if (document) {
        document->close(document);
    }
    buffer_free(&piece);
    budget_destroy(&budget);
    return ok;
}
