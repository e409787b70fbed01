#include "core/analysis/melting/window.h"

#include "core/base/common.h"

bool window_init(struct window *window, struct cohort *cohort, struct fault *fault) {
    size_t atoms = cohort->list.atoms;
    window->cohort = cohort;
    window->layer = array_new(atoms, sizeof *window->layer);
    window->order = array_new(atoms, sizeof *window->order);
    window->workspaces =
        array_new((size_t)cohort->context->team->threads, sizeof *window->workspaces);
    window->pair_counts = array_new(atoms, sizeof *window->pair_counts);
    window->ratio_sums = array_new(atoms, sizeof *window->ratio_sums);
    window->values.atom_lindemann = array_new(atoms, sizeof(float));
    window->values.atom_solid = array_new(atoms, sizeof(float));
    return (window->layer && window->order && window->workspaces && window->pair_counts &&
            window->ratio_sums && window->values.atom_lindemann && window->values.atom_solid) ||
           FAIL_MEMORY(fault);
}

void window_free(struct window *window) {
    for (int worker = 0; window->workspaces && worker < window->cohort->context->team->threads;
         worker++) {
        order_workspace_free(&window->workspaces[worker]);
    }
    storage_free(&window->pairs.storage);
    storage_free(&window->older_pairs.storage);
    void *arrays[] = {window->layer,
                      window->order,
                      window->workspaces,
                      window->pair_counts,
                      window->ratio_sums,
                      window->values.atom_lindemann,
                      window->values.atom_solid};
    for (size_t a = 0; a < COUNT_OF(arrays); a++) {
        array_free(arrays[a]);
    }
}

static bool begin(struct window *window, const struct frame *moving, struct fault *fault) {
    const struct cohort *cohort = window->cohort;
    return pair_watch_begin(&window->pairs, cohort, moving, window->cutoff, fault) &&
           (window->begun++ % FLOW_WINDOWS != 0 ||
            pair_watch_sample(&window->older_pairs, &window->pairs, fault)) &&
           layers_assign(&window->layers, cohort, moving, &window->pairs, window->cutoff,
                         window->layer, fault);
}

static bool add_order(struct window *window, const struct frame *moving, struct fault *fault) {
    const struct cohort *cohort = window->cohort;
    struct frame_task task = {moving, cohort->context, {cohort->context->team}};
    struct atom_orders atoms;
    if (!order_measure(&task, (struct order_request){window->cutoff}, window->workspaces, &atoms,
                       fault)) {
        return false;
    }
    for (size_t atom = 0; atom < moving->atoms; atom++) {
        struct order_sums *sums = &window->order[cohort->member[atom]];
        sums->frames += (uint8_t)!isnan(atoms.order[atom].q6);
        sums->solid += (uint8_t)atoms.solid[atom];
        if (!isnan(atoms.likeness[atom])) {
            sums->likeness += atoms.likeness[atom];
            sums->likeness_frames++;
        }
    }
    window->present = (double)moving->atoms;
    window->parted = pair_watch_parted(&window->older_pairs, cohort, window->cutoff);
    return true;
}

bool window_add(struct window *window, int64_t place, bool counts_if_short, struct fault *fault) {
    int64_t stride = (window->length + MAX_ORDER_FRAMES - 1) / MAX_ORDER_FRAMES;
    int64_t first_due = (stride - 1) / 2;
    /* The order in the first frame stands in until one is due, in case the window ends sooner. */
    bool measures_order =
        window->frames % stride == first_due || (counts_if_short && window->frames == 0);
    if (window->frames == 0 || window->frames == first_due) {
        memset(window->order, 0, window->cohort->list.atoms * sizeof *window->order);
    }
    const struct frame *moving =
        window->frames == 0 || measures_order ? cohort_moving(window->cohort) : NULL;
    window->first = place - window->frames;
    if ((window->frames == 0 && !begin(window, moving, fault)) ||
        (measures_order && !add_order(window, moving, fault))) {
        fault_locate(fault, NULL, window->cohort->index);
        return false;
    }
    pair_watch_add(&window->pairs, window->cohort);
    window->frames++;
    return true;
}

/* An atom's local index is the mean ratio of its pairs. */
static void summarise_atoms(struct window *window) {
    size_t atoms = window->cohort->list.atoms;
    memset(window->pair_counts, 0, atoms * sizeof *window->pair_counts);
    memset(window->ratio_sums, 0, atoms * sizeof *window->ratio_sums);
    for (size_t p = 0; p < window->pairs.count; p++) {
        const struct watched_pair *pair = &pair_watch_items(&window->pairs)[p];
        double ratio = watched_pair_ratio(pair, window->frames);
        for (int end = 0; !isnan(ratio) && end < 2; end++) {
            window->ratio_sums[pair->atom[end]] += ratio;
            window->pair_counts[pair->atom[end]]++;
        }
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        window->values.atom_lindemann[atom] =
            (float)(window->ratio_sums[atom] / window->pair_counts[atom]);
        window->values.atom_solid[atom] =
            (float)window->order[atom].solid / (float)window->order[atom].frames;
    }
}

struct set_sums {
    struct set_means sum;
    double with_index, with_likeness;
};

static void add_atom(struct set_sums *set, const struct window *window, size_t atom) {
    struct order_sums order = window->order[atom];
    if (window->pair_counts[atom] > 0) {
        set->sum.lindemann += window->ratio_sums[atom] / window->pair_counts[atom];
        set->with_index++;
    }
    if (order.frames > 0) {
        set->sum.solid += (double)order.solid / order.frames;
        set->sum.atoms++;
    }
    set->sum.likeness += order.likeness;
    set->with_likeness += order.likeness_frames;
}

static struct set_means means_of(const struct set_sums *set) {
    const struct set_means *sum = &set->sum;
    return (struct set_means){sum->lindemann / set->with_index, sum->solid / sum->atoms,
                              sum->likeness / set->with_likeness, sum->atoms};
}

void window_summarise(struct window *window) {
    const struct cohort *cohort = window->cohort;
    struct window_values *values = &window->values;
    struct set_sums groups[1 + MAX_CURVE_SPECIES] = {0}, layers[MAX_LAYERS_BY_PLANE] = {0};
    summarise_atoms(window);
    for (size_t atom = 0; atom < cohort->list.atoms; atom++) {
        add_atom(&groups[0], window, atom);
        if (cohort_group(cohort, atom) > 0) {
            add_atom(&groups[cohort_group(cohort, atom)], window, atom);
        }
        if (window->layer[atom] < window->layers.count) {
            add_atom(&layers[window->layer[atom]], window, atom);
        }
    }
    values->row = (struct window_row){(double)window->first, (double)window->frames, window->parted,
                                      window->present};
    for (size_t group = 0; group <= cohort->species_count; group++) {
        values->row.group[group] = means_of(&groups[group]);
    }
    for (int64_t layer = 0; layer < window->layers.count; layer++) {
        struct set_means means = means_of(&layers[layer]);
        values->layer_lindemann[layer] = (float)means.lindemann;
        values->layer_solid[layer] = (float)means.solid;
        values->layer_atoms[layer] = (int32_t)means.atoms;
    }
    values->evaporated = (size_t)fmax(0, window->present - groups[0].sum.atoms);
}

static void transfer(struct window *window, struct archive *archive) {
    size_t atoms = window->cohort->list.atoms;
    archive_transfer(archive, "cutoff", ELEMENT_DOUBLE, &window->cutoff, 1);
    archive_transfer(archive, "layers.low", ELEMENT_DOUBLE, &window->layers.low, 1);
    archive_transfer(archive, "layers.high", ELEMENT_DOUBLE, &window->layers.high, 1);
    archive_transfer(archive, "window.parted", ELEMENT_DOUBLE, &window->parted, 1);
    archive_transfer(archive, "window.present", ELEMENT_DOUBLE, &window->present, 1);
    archive_transfer(archive, "window.layer", ELEMENT_BYTE, window->layer, atoms);
    archive_transfer(archive, "window.order", ELEMENT_BYTE, window->order,
                     atoms * sizeof *window->order);
}

void window_save(struct window *window, struct archive *archive) {
    archive_put_integer(archive, "window", window->length);
    archive_put_integer(archive, "layers", window->layers.count);
    archive_put_integer(archive, "window.first", window->first);
    archive_put_integer(archive, "window.frames", window->frames);
    archive_put_integer(archive, "window.begun", window->begun);
    transfer(window, archive);
    pair_watch_save(&window->pairs, "window.pairs", archive);
    pair_watch_save(&window->older_pairs, "window.older_pairs", archive);
}

bool window_load(struct window *window, struct archive *archive, struct fault *fault) {
    size_t atoms = window->cohort->list.atoms;
    window->length = archive_get_integer(archive, "window", 2, INT32_MAX);
    window->layers.count = archive_get_integer(archive, "layers", 0, MAX_LAYERS_BY_PLANE);
    window->first = archive_get_integer(archive, "window.first", 0, INT64_MAX / 4);
    window->frames = archive_get_integer(archive, "window.frames", 0, window->length - 1);
    window->begun = archive_get_integer(archive, "window.begun", 0, INT64_MAX / 4);
    transfer(window, archive);
    return pair_watch_load(&window->pairs, "window.pairs", atoms, archive, fault) &&
           pair_watch_load(&window->older_pairs, "window.older_pairs", atoms, archive, fault);
}
