#include "core/analysis/lindemann/averages.h"

#include <math.h>

static size_t radii_count(const struct layout *layout) {
    return layout->options->shells > 0 ? layout->atoms : 0;
}

static bool needs_spare_row(const struct layout *layout) {
    return layout->passes > 1 || layout->options->shells > 0;
}

uint64_t averages_memory(const struct layout *layout) {
    size_t rows = (needs_spare_row(layout) ? 2U : 1U) + (radii_count(layout) ? 2U : 0U);
    const struct lindemann_options *options = layout->options;
    size_t pending =
        options->per_atom_per_frame || options->per_atom_per_window ? layout->max_rows : 0;
    return layout->row_width * (rows * sizeof(double) + pending * sizeof(float));
}

static bool open_spools(struct averages *averages, const struct analysis_context *context,
                        const struct saved *saved, struct fault *fault) {
    const struct layout *layout = averages->layout;
    const struct lindemann_options *options = layout->options;
    size_t shells = options->window > 0 ? (size_t)options->shells : 0;
    /* A spool whose rows are empty is not used. */
    const struct spool all[SPOOLS] = {
        [SPOOL_SERIES_FRAMES] = {"series_frames", "q", layout->has_series},
        [SPOOL_PER_FRAME] = {"per_frame", "d", options->per_frame},
        [SPOOL_PER_ATOM_PER_FRAME] = {"per_atom_per_frame", "f",
                                      options->per_atom_per_frame ? layout->atoms : 0},
        [SPOOL_WINDOW_INDEX] = {"window_index", "d", options->window > 0},
        [SPOOL_WINDOW_PER_ATOM] = {"window_per_atom", "f",
                                   options->per_atom_per_window ? layout->atoms : 0},
        [SPOOL_WINDOW_SHELLS] = {"window_shells", "d", shells},
        [SPOOL_WINDOW_SHELL_RADIUS] = {"window_shell_radius", "d", shells},
        [SPOOL_WINDOW_SHELL_ATOMS] = {"window_shell_atoms", "q", shells},
        [SPOOL_CARRIED] = {"carried_sums", "d", layout->passes > 1 ? layout->row_width : 0}};
    for (size_t s = 0; s < SPOOLS; s++) {
        struct spool *spool = &averages->spools[s];
        *spool = all[s];
        if (spool->repeat > 0 && !spool_begin(spool, context, saved, fault)) {
            return false;
        }
    }
    return true;
}

bool averages_init(struct averages *averages, const struct layout *layout,
                   const struct pair_set *pairs, const struct analysis_context *context,
                   const struct saved *saved, struct fault *fault) {
    size_t shells = (size_t)layout->options->shells, radii = radii_count(layout);
    *averages = (struct averages){
        layout,
        pairs,
        .radii = array_new(radii, sizeof(double)),
        .window_radii = array_new(radii, sizeof(double)),
        .spare_row = array_new(needs_spare_row(layout) ? layout->row_width : 0, sizeof(double)),
        .summary = {.per_atom = array_new(layout->atoms, sizeof(double)),
                    .shells = {shells, array_new(shells, sizeof(double)),
                               array_new(shells, sizeof(double)),
                               array_new(shells, sizeof(int64_t))}}};
    const struct summary *summary = &averages->summary;
    if (!(averages->radii && averages->window_radii && averages->spare_row && summary->per_atom &&
          summary->shells.radius && summary->shells.index && summary->shells.atoms)) {
        return FAIL_MEMORY(fault);
    }
    if (saved) {
        struct archive *archive = saved->archive;
        averages->pass = archive_get_integer(archive, "pass", 0, layout->passes - 1);
        averages->carried_rows_used =
            archive_get_integer(archive, "carried_rows_used", 0, INT64_MAX);
        archive_get(archive, "radii.total", ELEMENT_DOUBLE, averages->radii, radii);
        archive_get(archive, "radii.window", ELEMENT_DOUBLE, averages->window_radii, radii);
    }
    return open_spools(averages, context, saved, fault);
}

void averages_free(struct averages *averages) {
    for (size_t s = 0; s < SPOOLS; s++) {
        spool_close(&averages->spools[s]);
        buffer_free(&averages->pending[s]);
    }
    const struct summary *summary = &averages->summary;
    void *arrays[] = {averages->radii,      averages->window_radii, averages->spare_row,
                      summary->per_atom,    summary->shells.radius, summary->shells.index,
                      summary->shells.atoms};
    for (size_t a = 0; a < COUNT_OF(arrays); a++) {
        array_free(arrays[a]);
    }
    *averages = (struct averages){0};
}

static bool add_carried_rows(struct averages *averages, const struct moments *moments, size_t rows,
                             struct fault *fault) {
    size_t width = averages->layout->row_width, bytes = width * sizeof(double);
    for (size_t row = 0; row < rows; row++) {
        if (!spool_read_at(&averages->spools[SPOOL_CARRIED], averages->spare_row, bytes,
                           ((size_t)averages->carried_rows_used + row) * bytes, fault)) {
            return false;
        }
        double *sums = moments_row(moments, row);
        for (size_t k = 0; k < width; k++) {
            sums[k] += averages->spare_row[k];
        }
    }
    return true;
}

/* Turns each atom's sum into its mean, and returns the mean of those. */
static double average_row(const struct averages *averages, double *row) {
    size_t atoms = averages->layout->atoms, counted = 0;
    const uint32_t *partners = averages->pairs->partners;
    double sum = 0;
    if (!partners) {
#pragma omp simd reduction(+ : sum)
        for (size_t atom = 0; atom < atoms; atom++) {
            row[atom] /= (double)(atoms - 1);
            sum += row[atom];
        }
        return sum / (double)atoms;
    }
    for (size_t atom = 0; atom < atoms; atom++) {
        row[atom] = partners[atom] ? row[atom] / partners[atom] : NAN;
        sum += partners[atom] ? row[atom] : 0;
        counted += partners[atom] > 0;
    }
    return sum / (double)counted;
}

static bool note(struct averages *averages, enum averages_spool which, const void *row,
                 struct fault *fault) {
    size_t bytes = spool_row_size(&averages->spools[which]);
    return bytes == 0 || buffer_append(&averages->pending[which], row, bytes, fault);
}

/* Notes each atom's value in single precision. */
static bool note_atoms(struct averages *averages, enum averages_spool which, const double *row,
                       struct fault *fault) {
    struct buffer *pending = &averages->pending[which];
    size_t atoms = averages->spools[which].repeat;
    if (atoms == 0) {
        return true;
    }
    if (!buffer_reserve(pending, atoms * sizeof(float), fault)) {
        return false;
    }
    float *narrowed = (void *)(pending->data + pending->size);
    for (size_t atom = 0; atom < atoms; atom++) {
        narrowed[atom] = (float)row[atom];
    }
    pending->size += atoms * sizeof(float);
    return true;
}

static bool enter_series_row(struct averages *averages, double *row, int64_t frames,
                             struct fault *fault) {
    double index = average_row(averages, row);
    return note_atoms(averages, SPOOL_PER_ATOM_PER_FRAME, row, fault) &&
           note(averages, SPOOL_PER_FRAME, &index, fault) &&
           note(averages, SPOOL_SERIES_FRAMES, &(int64_t){frames - 1}, fault);
}

static bool enter_window(struct averages *averages, double *row, struct fault *fault) {
    const struct layout *layout = averages->layout;
    const struct shell_profile *profile = &averages->summary.shells;
    double index = average_row(averages, row);
    if (profile->count > 0) {
        shells_find_profile(averages->window_radii, layout->options->window, row, layout->atoms,
                            profile);
        memset(averages->window_radii, 0, layout->atoms * sizeof(double));
    }
    return note(averages, SPOOL_WINDOW_INDEX, &index, fault) &&
           note_atoms(averages, SPOOL_WINDOW_PER_ATOM, row, fault) &&
           note(averages, SPOOL_WINDOW_SHELLS, profile->index, fault) &&
           note(averages, SPOOL_WINDOW_SHELL_RADIUS, profile->radius, fault) &&
           note(averages, SPOOL_WINDOW_SHELL_ATOMS, profile->atoms, fault);
}

static void enter_summary(struct averages *averages, double *row, const struct segment *segment,
                          const struct wide_frames *frames) {
    struct summary *summary = &averages->summary;
    size_t atoms = averages->layout->atoms;
    summary->frames = segment->frames_before + (int64_t)segment->count;
    summary->index = average_row(averages, row);
    summary->coincident_pairs = row[averages->layout->stride];
    memcpy(summary->per_atom, row, atoms * sizeof *row);
    if (summary->shells.count > 0) {
        double *radii = memcpy(averages->spare_row, averages->radii, atoms * sizeof *radii);
        shells_add_distances(frames, atoms, radii, NULL);
        shells_find_profile(radii, summary->frames, row, atoms, &summary->shells);
    }
}

static bool enter_segment(struct averages *averages, const struct moments *moments,
                          const struct backlog *backlog, const struct segment *segment,
                          bool is_preview, struct fault *fault) {
    const struct lindemann_options *options = averages->layout->options;
    for (size_t row = 0; row < segment->series_rows; row++) {
        if (!enter_series_row(averages, moments_row(moments, segment->first_row + row),
                              series_row_frames(segment, row, options->every), fault)) {
            return false;
        }
    }
    struct wide_frames frames = backlog_frames(backlog, segment->first, segment->count);
    double *closing = moments_row(moments, segment->first_row + segment->series_rows);
    if (is_preview) {
        enter_summary(averages, closing, segment, &frames);
        return true;
    }
    if (options->shells > 0) {
        shells_add_distances(&frames, averages->layout->atoms, averages->radii,
                             options->window > 0 ? averages->window_radii : NULL);
    }
    return !segment->closes || enter_window(averages, closing, fault);
}

static bool write_pending(struct averages *averages, bool is_preview, struct fault *fault) {
    for (size_t s = 0; s < SPOOLS; s++) {
        struct spool *spool = &averages->spools[s];
        size_t row_size = spool_row_size(spool);
        size_t rows = row_size ? averages->pending[s].size / row_size : 0;
        averages->pending[s].size = 0;
        if (rows > 0 && !spool_append(spool, averages->pending[s].data, rows, fault)) {
            return false;
        }
        spool->rows -= is_preview ? rows : 0;
    }
    return true;
}

bool averages_enter(struct averages *averages, const struct moments *moments,
                    const struct backlog *backlog, const struct segment_list *list,
                    struct fault *fault) {
    bool is_last_pass = averages->pass + 1 == averages->layout->passes;
    averages->summary.frames = list->count > 0 ? 0 : averages->summary.frames;
    if (averages->pass > 0) {
        if (!add_carried_rows(averages, moments, list->rows, fault)) {
            return false;
        }
        averages->carried_rows_used += is_last_pass && list->is_preview ? 0 : (int64_t)list->rows;
    }
    if (!is_last_pass) {
        return spool_append(&averages->spools[SPOOL_CARRIED], moments_row(moments, 0), list->rows,
                            fault);
    }
    bool ok = true;
    for (size_t place = 0; ok && place < list->count; place++) {
        ok = enter_segment(averages, moments, backlog, &list->segments[place], list->is_preview,
                           fault);
    }
    return ok && write_pending(averages, list->is_preview, fault);
}

bool averages_save(const struct averages *averages, struct archive *archive, struct fault *fault) {
    size_t radii = radii_count(averages->layout);
    archive_put_integer(archive, "pass", averages->pass);
    archive_put_integer(archive, "carried_rows_used", averages->carried_rows_used);
    archive_put(archive, "radii.total", ELEMENT_DOUBLE, averages->radii, radii);
    archive_put(archive, "radii.window", ELEMENT_DOUBLE, averages->window_radii, radii);
    for (size_t s = 0; s < SPOOLS; s++) {
        if (averages->spools[s].is_open && !spool_save(&averages->spools[s], archive, fault)) {
            return false;
        }
    }
    return true;
}

bool averages_clear(struct averages *averages, int folder, struct fault *fault) {
    size_t bytes = radii_count(averages->layout) * sizeof(double);
    averages->summary.frames = 0;
    memset(averages->radii, 0, bytes);
    memset(averages->window_radii, 0, bytes);
    bool ok = true;
    for (size_t s = 0; ok && s < SPOOLS; s++) {
        ok = spool_restart(&averages->spools[s], folder, fault);
    }
    return ok;
}

bool averages_merge(struct averages *averages, const struct averages *later, struct fault *fault) {
    averages->summary.frames = 0;
    for (size_t atom = 0; atom < radii_count(averages->layout); atom++) {
        averages->radii[atom] += later->radii[atom];
        averages->window_radii[atom] = later->window_radii[atom];
    }
    for (size_t s = 0; s < SPOOLS; s++) {
        if (averages->spools[s].is_open &&
            !spool_append_spool(&averages->spools[s], &later->spools[s], fault)) {
            return false;
        }
    }
    return true;
}
