#include "core/analysis/neighbours/totals.h"

#include "core/analysis/neighbours/listing.h"
#include "core/analysis/neighbours/plan.h"
#include "core/base/common.h"

static const struct spool EMPTY_SPOOLS[SPOOLS] = {[SPOOL_MEAN] = {"per_frame.mean", "d", 1},
                                                  [SPOOL_MIN] = {"per_frame.min", "q", 1},
                                                  [SPOOL_MAX] = {"per_frame.max", "q", 1},
                                                  [SPOOL_PAIRS] = {"pairs", PAIR_ROW_LAYOUT, 1}};

bool histogram_lengthen(struct histogram *histogram, size_t length, struct fault *fault) {
    if (!storage_extend(&histogram->storage, round_up(length, 64) * sizeof(int64_t), fault)) {
        return false;
    }
    histogram->length = max_size(histogram->length, length);
    return true;
}

bool histogram_move(struct histogram *into, struct histogram *from, struct fault *fault) {
    if (!histogram_lengthen(into, from->length, fault)) {
        return false;
    }
    int64_t *sums = into->storage.data, *more = from->storage.data;
    for (size_t count = 0; count < from->length; count++) {
        sums[count] += more[count];
        more[count] = 0;
    }
    from->length = 0;
    return true;
}

static bool has_spool(const struct totals *totals, int spool) {
    return spool == SPOOL_PAIRS ? totals->options->pairs : totals->options->per_frame;
}

bool totals_fit_kinds(struct totals *totals, struct fault *fault) {
    size_t kinds = totals->kinds.count;
    return neighbours_check_kinds(kinds, totals->context, fault) &&
           storage_extend(&totals->around, kinds * kinds * sizeof(int64_t), fault);
}

static bool allocate(struct totals *totals, struct fault *fault) {
    memcpy(totals->spools, EMPTY_SPOOLS, sizeof EMPTY_SPOOLS);
    totals->per_atom = array_new(totals->atom_list.atoms, sizeof *totals->per_atom);
    totals->distance_sums = array_new((size_t)totals->options->k, sizeof *totals->distance_sums);
    return ((totals->per_atom && totals->distance_sums) || FAIL_MEMORY(fault)) &&
           totals_fit_kinds(totals, fault);
}

bool totals_create(struct totals *totals, const struct frame *first, struct fault *fault) {
    const struct analysis_context *context = totals->context;
    totals->atoms = first->atoms;
    bool ok = (!totals->options->per_atom || atom_list_init(&totals->atom_list, first, fault)) &&
              allocate(totals, fault) && histogram_lengthen(&totals->histogram, 0, fault);
    for (int s = 0; ok && s < SPOOLS; s++) {
        ok = !has_spool(totals, s) ||
             spool_open(&totals->spools[s], context->folder, context->max_output, fault);
    }
    return ok;
}

void totals_free(struct totals *totals) {
    storage_free(&totals->histogram.storage);
    storage_free(&totals->around);
    atom_list_free(&totals->atom_list);
    array_free(totals->per_atom);
    array_free(totals->distance_sums);
    for (int s = 0; s < SPOOLS; s++) {
        spool_close(&totals->spools[s]);
    }
}

struct saved_sum {
    const char *name;
    enum element element;
    const void *values;
    size_t count;
};

struct sections {
    struct saved_sum list[5];
};

static struct sections array_sections(const struct totals *totals) {
    size_t kinds = totals->kinds.count;
    return (struct sections){
        {{"histogram", ELEMENT_INT64, totals->histogram.storage.data, totals->histogram.length},
         {"kinds.atoms", ELEMENT_INT64, totals->atoms_of_kind, kinds},
         {"kinds.around", ELEMENT_INT64, totals->around.data, kinds * kinds},
         {"per_atom", ELEMENT_INT64, totals->per_atom, totals->atom_list.atoms},
         {"distance_sums", ELEMENT_DOUBLE, totals->distance_sums, (size_t)totals->options->k}}};
}

bool totals_save(const struct totals *totals, struct archive *archive, struct fault *fault) {
    archive_put_number(archive, "cutoff", totals->options->cutoff);
    archive_put_integer(archive, "k", totals->options->k);
    archive_put_integer(archive, "atoms", (int64_t)totals->atoms);
    archive_put_integer(archive, "frames", totals->frames);
    archive_put_integer(archive, "samples", totals->samples);
    kinds_save(&totals->kinds, archive);
    if (totals->options->per_atom) {
        atom_list_save(&totals->atom_list, archive);
    }
    struct sections sections = array_sections(totals);
    for (const struct saved_sum *s = sections.list; s < sections.list + COUNT_OF(sections.list);
         s++) {
        archive_put(archive, s->name, s->element, s->values, s->count);
    }
    bool ok = true;
    for (int s = 0; ok && s < SPOOLS; s++) {
        ok = !has_spool(totals, s) || spool_save(&totals->spools[s], archive, fault);
    }
    return ok;
}

static bool check_settings(const struct totals *totals, struct archive *archive,
                           struct fault *fault) {
    const struct neighbours_options *options = totals->options;
    double cutoff = archive_get_number(archive, "cutoff");
    double k = (double)archive_get_integer(archive, "k", 0, MAX_NEAREST);
    const char *name = k > 0 ? "k" : "cutoff";
    return archive_check(archive, fault) &&
           ((cutoff == options->cutoff && k == (double)options->k) ||
            FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, name,
                           "the parts must have the same settings, but one has %s = %.15g", name,
                           k > 0 ? k : cutoff));
}

bool totals_load(struct totals *totals, const struct saved *saved, struct fault *fault) {
    const struct analysis_context *context = totals->context;
    struct archive *archive = saved->archive;
    totals->atoms = (size_t)archive_get_integer(archive, "atoms", 0, MAX_ATOMS);
    totals->frames = archive_get_integer(archive, "frames", 0, INT64_MAX / 4);
    totals->samples = archive_get_integer(archive, "samples", 0, INT64_MAX / 4);
    if (!check_settings(totals, archive, fault) ||
        !kinds_load(&totals->kinds, saved, context->types, fault) ||
        (totals->options->per_atom && !atom_list_load(&totals->atom_list, saved, fault)) ||
        !allocate(totals, fault) ||
        !histogram_lengthen(&totals->histogram, archive_count(archive, "histogram"), fault)) {
        return false;
    }
    struct sections sections = array_sections(totals);
    for (const struct saved_sum *s = sections.list; s < sections.list + COUNT_OF(sections.list);
         s++) {
        archive_get(archive, s->name, s->element, (void *)s->values, s->count);
    }
    bool ok = archive_check(archive, fault);
    for (int s = 0; ok && s < SPOOLS; s++) {
        ok = !has_spool(totals, s) || spool_load(&totals->spools[s], archive, saved->folder,
                                                 context->folder, context->max_output, fault);
    }
    return ok;
}

bool totals_forget(struct totals *totals, struct fault *fault) {
    struct sections sections = array_sections(totals);
    for (const struct saved_sum *s = sections.list; s < sections.list + COUNT_OF(sections.list);
         s++) {
        if (s->count > 0) {
            memset((void *)s->values, 0, s->count * element_size((int)s->element));
        }
    }
    totals->frames = totals->samples = 0;
    bool ok = true;
    for (int s = 0; ok && s < SPOOLS; s++) {
        ok = spool_restart(&totals->spools[s], totals->context->folder, fault);
    }
    return ok;
}

static bool merge_kinds(struct totals *totals, const struct totals *later, struct fault *fault) {
    size_t count = later->kinds.count, kind[MAX_TYPES];
    for (size_t a = 0; a < count; a++) {
        kind[a] = kinds_add(&totals->kinds, totals->context->types, later->kinds.type[a]);
        totals->atoms_of_kind[kind[a]] += later->atoms_of_kind[a];
    }
    if (!totals_fit_kinds(totals, fault)) {
        return false;
    }
    int64_t *around = totals->around.data;
    const int64_t *more = later->around.data;
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < count; b++) {
            around[kinds_pair(kind[a], kind[b])] += more[kinds_pair(a, b)];
        }
    }
    return true;
}

bool totals_merge(struct totals *totals, struct totals *later, struct fault *fault) {
    if (!atom_list_check_same(&totals->atom_list, &later->atom_list, fault) ||
        !histogram_move(&totals->histogram, &later->histogram, fault) ||
        !merge_kinds(totals, later, fault)) {
        return false;
    }
    totals->frames += later->frames;
    totals->samples += later->samples;
    for (size_t atom = 0; atom < totals->atom_list.atoms; atom++) {
        totals->per_atom[atom] += later->per_atom[atom];
    }
    for (int64_t rank = 0; rank < totals->options->k; rank++) {
        totals->distance_sums[rank] += later->distance_sums[rank];
    }
    bool ok = true;
    for (int s = 0; ok && s < SPOOLS; s++) {
        ok = !has_spool(totals, s) ||
             spool_append_spool(&totals->spools[s], &later->spools[s], fault);
    }
    return ok;
}

double totals_value(const struct totals *totals) {
    if (totals->options->k > 0) {
        return totals->distance_sums[totals->options->k - 1] / (double)totals->samples;
    }
    const int64_t *often = totals->histogram.storage.data;
    int64_t sum = 0;
    for (size_t count = 0; count < totals->histogram.length; count++) {
        sum += (int64_t)count * often[count];
    }
    return (double)sum / (double)totals->samples;
}

static void report_by_type(const struct totals *totals, struct report *report) {
    const struct kinds *kinds = &totals->kinds;
    const struct type_table *types = totals->context->types;
    const int64_t *around = totals->around.data;
    uint16_t order[MAX_TYPES];
    kinds_sort(kinds, types, order);
    report_begin(report, "by_type");
    for (const uint16_t *a = order; a < order + kinds->count; a++) {
        report_begin(report, type_name(types, kinds->type[*a]));
        for (const uint16_t *b = order; b < order + kinds->count; b++) {
            report_number(report, type_name(types, kinds->type[*b]),
                          (double)around[kinds_pair(*a, *b)] / (double)totals->atoms_of_kind[*a]);
        }
        report_end(report);
    }
    report_end(report);
}

static void report_counts(const struct totals *totals, struct report *report) {
    const int64_t *often = totals->histogram.storage.data;
    size_t length = totals->histogram.length, least = 0;
    while (least + 1 < length && often[least] == 0) {
        least++;
    }
    report_number(report, "mean", totals_value(totals));
    report_integer(report, "min", (int64_t)least);
    report_integer(report, "max", (int64_t)length - 1);
    report_array(report, "histogram", ELEMENT_INT64, often, length);
    report_by_type(totals, report);
}

static bool report_means(struct report *report, const char *key, enum element element,
                         const void *sums, size_t count, int64_t samples, struct fault *fault) {
    double *means = array_new(count, sizeof *means);
    if (!means) {
        return FAIL_MEMORY(fault);
    }
    for (size_t m = 0; m < count; m++) {
        const char *sum = (const char *)sums + m * element_size((int)element);
        means[m] = element_read(element, sum).real / (double)samples;
    }
    report_array(report, key, ELEMENT_DOUBLE, means, count);
    array_free(means);
    return true;
}

bool totals_report(const struct totals *totals, struct report *report, struct fault *fault) {
    const struct neighbours_options *options = totals->options;
    if (totals->samples == 0) {
        return totals->frames ? FAIL(fault, FAULT_TOO_FEW_ATOMS, "no frame has an atom")
                              : FAIL(fault, FAULT_TOO_FEW_FRAMES, "no frame is done yet");
    }
    report_integer(report, "atoms", (int64_t)totals->atoms);
    report_integer(report, "frames", totals->frames);
    bool ok = true;
    if (options->k > 0) {
        ok = report_means(report, "kth_distance", ELEMENT_DOUBLE, totals->distance_sums,
                          (size_t)options->k, totals->samples, fault);
    } else {
        report_counts(totals, report);
    }
    if (ok && options->per_atom) {
        report_array(report, "ids", ELEMENT_INT64, totals->atom_list.id, totals->atom_list.atoms);
        ok = report_means(report, "per_atom", ELEMENT_INT64, totals->per_atom,
                          totals->atom_list.atoms, totals->frames, fault);
    }
    if (options->per_frame) {
        report_begin(report, "per_frame");
        report_spool(report, "mean", &totals->spools[SPOOL_MEAN], NULL, true);
        report_spool(report, "min", &totals->spools[SPOOL_MIN], NULL, true);
        report_spool(report, "max", &totals->spools[SPOOL_MAX], NULL, true);
        report_end(report);
    }
    if (options->pairs) {
        report_spool(report, "pairs", &totals->spools[SPOOL_PAIRS], NULL, false);
    }
    return ok;
}
