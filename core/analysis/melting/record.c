#include "core/analysis/melting/record.h"

#include "core/analysis/melting/plan.h"
#include "core/analysis/melting/protocol.h"
#include "core/driver/cutoff.h"
#include "core/driver/ends.h"
#include "core/formats/energy.h"

#include <inttypes.h>

static const struct melting_options *options_of(const struct melting_record *record) {
    return record->context->options;
}

/* The rows of the layers have no width until the first atoms have moved, and are set then. */
static bool open_spools(struct melting_record *record, const struct saved *saved,
                        struct fault *fault) {
    size_t layers = (size_t)record->window.layers.count, atoms = record->cohort.list.atoms;
    const struct spool all[RECORD_SPOOLS] = {
        [RECORD_FRAMES] = {"frames", "qqqdddd", 1},
        [RECORD_WINDOWS] = {"windows", "d", window_row_numbers(&record->cohort)},
        [RECORD_LAYER_LINDEMANN] = {"profile.lindemann", "f", layers},
        [RECORD_LAYER_SOLID] = {"profile.solid", "f", layers},
        [RECORD_LAYER_ATOMS] = {"profile.atoms", "i", layers},
        [RECORD_ATOM_LINDEMANN] = {"atoms.lindemann", "f", atoms},
        [RECORD_ATOM_SOLID] = {"atoms.solid", "f", atoms}};
    memcpy(record->spools, all, sizeof all);
    bool ok = true;
    for (size_t s = 0;
         ok && s < (options_of(record)->per_atom ? RECORD_SPOOLS : RECORD_ATOM_LINDEMANN); s++) {
        ok = spool_begin(&record->spools[s], record->context, saved, fault);
    }
    return ok;
}

static void transfer_counts(struct melting_record *record, struct archive *archive) {
    archive_transfer(archive, "last_index", ELEMENT_INT64, &record->last_index, 1);
    archive_transfer(archive, "last_file", ELEMENT_INT64, &record->last_file, 1);
    archive_transfer(archive, "index_offset", ELEMENT_INT64, &record->index_offset, 1);
    archive_transfer(archive, "file_windows", ELEMENT_INT64, &record->file_windows, 1);
    archive_transfer(archive, "unselected", ELEMENT_INT64, &record->unselected, 1);
    archive_transfer(archive, "last_solid", ELEMENT_DOUBLE, &record->last_solid, 1);
}

static bool load(struct melting_record *record, const struct saved *saved, struct fault *fault) {
    transfer_counts(record, saved->archive);
    record->has_electronvolts = archive_count(saved->archive, "electronvolts") > 0;
    return cohort_load(&record->cohort, record->context, saved, fault) &&
           window_init(&record->window, &record->cohort, fault) &&
           window_load(&record->window, saved->archive, fault);
}

bool record_open(struct melting_record *record, const struct analysis_context *context,
                 const struct frame *first, const struct saved *saved, struct fault *fault) {
    const struct melting_options *options = context->options;
    *record = (struct melting_record){
        context, .window = {.length = options->window, .layers.layering = options->layers},
        .last_index = -1, .unselected = saved ? 0 : (int64_t)first->unselected, .last_solid = NAN};
    if (!(saved ? load(record, saved, fault)
                : cohort_init(&record->cohort, context, first, fault) &&
                      window_init(&record->window, &record->cohort, fault)) ||
        !open_spools(record, saved, fault) ||
        !melting_count_source(context, &record->source_frames, fault)) {
        return false;
    }
    record->frames = (int64_t)record->spools[RECORD_FRAMES].rows;
    return options->file_temperatures.count == 0 ||
           (record->file_temperatures =
                protocol_file_temperatures(options->file_temperatures, context->source, fault));
}

void record_free(struct melting_record *record) {
    window_free(&record->window);
    cohort_free(&record->cohort);
    for (size_t s = 0; s < RECORD_SPOOLS; s++) {
        spool_close(&record->spools[s]);
    }
    buffer_free(&record->notes);
    array_free(record->file_temperatures);
}

bool record_save(struct melting_record *record, struct archive *archive, struct fault *fault) {
    transfer_counts(record, archive);
    if (record->has_electronvolts) {
        archive_put_integer(archive, "electronvolts", 1);
    }
    cohort_save(&record->cohort, archive);
    window_save(&record->window, archive);
    bool ok = true;
    for (size_t s = 0; ok && s < RECORD_SPOOLS; s++) {
        ok = !record->spools[s].is_open || spool_save(&record->spools[s], archive, fault);
    }
    return ok;
}

const void *record_window_row(const struct melting_record *record, enum record_spool spool) {
    const struct window_values *values = &record->window.values;
    const void *rows[RECORD_SPOOLS] = {[RECORD_WINDOWS] = &values->row,
                                       [RECORD_LAYER_LINDEMANN] = values->layer_lindemann,
                                       [RECORD_LAYER_SOLID] = values->layer_solid,
                                       [RECORD_LAYER_ATOMS] = values->layer_atoms,
                                       [RECORD_ATOM_LINDEMANN] = values->atom_lindemann,
                                       [RECORD_ATOM_SOLID] = values->atom_solid};
    return rows[spool];
}

/* A short window has a low index, so it counts only where its file has no other. */
bool record_summarise_unfinished(struct melting_record *record) {
    const struct window *window = &record->window;
    bool counts = window->frames > 0 &&
                  (record->file_windows == 0 || 4 * window->frames >= 3 * window->length);
    if (counts) {
        window_summarise(&record->window);
    }
    return counts;
}

static bool end_window(struct melting_record *record, struct fault *fault) {
    const struct window_values *values = &record->window.values;
    bool counts = record_summarise_unfinished(record);
    record->window.frames = 0;
    if (!counts) {
        return true;
    }
    record->file_windows++;
    record->last_solid = values->row.group[0].solid;
    if (values->evaporated > 0) {
        warn(record->context->warnings, "atoms_evaporated",
             "from about frame %" PRId64
             " on, atoms have no neighbours, as in a vapour; they do not count while that lasts",
             record->last_index);
    }
    bool ok = true;
    for (enum record_spool s = RECORD_WINDOWS; ok && s < RECORD_SPOOLS; s++) {
        ok = !record->spools[s].is_open ||
             spool_append(&record->spools[s], record_window_row(record, s), 1, fault);
    }
    return ok;
}

static bool measure(struct melting_record *record, int64_t place, struct fault *fault) {
    return window_add(&record->window, place, record->file_windows == 0, fault) &&
           (record->window.frames < record->window.length || end_window(record, fault));
}

static bool end_file(struct melting_record *record, struct fault *fault) {
    bool ok = end_window(record, fault);
    record->file_windows = 0;
    return ok;
}

static bool read_note(const struct melting_record *record, int64_t place, struct frame_note *note,
                      struct fault *fault) {
    const struct spool *spool = &record->spools[RECORD_FRAMES];
    if ((uint64_t)place < spool->rows) {
        return spool_read_at(spool, note, sizeof *note, (uint64_t)place * sizeof *note, fault);
    }
    memcpy(note, record->notes.data + ((uint64_t)place - spool->rows) * sizeof *note, sizeof *note);
    return true;
}

/* Measures one of the frames in which nothing had moved yet. */
static bool measure_still(struct melting_record *record, int64_t place, struct fault *fault) {
    struct frame_note note, next;
    if (!measure(record, place, fault) || !read_note(record, place, &note, fault) ||
        !read_note(record, place + 1, &next, fault)) {
        return false;
    }
    bool ends_file = record->file_temperatures &&
                     (note.file != next.file || note.stated_temperature != next.stated_temperature);
    return (!ends_file || end_file(record, fault)) &&
           CHECK_NOT_STOPPED(record->context->team, fault);
}

/* Nothing is measured until atoms have moved, which tells the particle from a frozen support. The
 * frames until then were all like the first, so it stands in for them. */
static bool begin_measuring(struct melting_record *record, const struct frame *frame,
                            struct fault *fault) {
    struct window *window = &record->window;
    const struct frame *moving = cohort_moving(&record->cohort);
    window->cutoff = options_of(record)->cutoff;
    if (window->cutoff == AUTOMATIC &&
        !cutoff_choose(record->context, moving, &window->cutoff, fault)) {
        return false;
    }
    window->layers = layers_plan(options_of(record)->layers, moving, window->cutoff);
    for (size_t s = RECORD_LAYER_LINDEMANN; s <= RECORD_LAYER_ATOMS; s++) {
        record->spools[s].repeat = (size_t)window->layers.count;
    }
    cohort_take_first(&record->cohort);
    for (int64_t place = 0; place < record->frames; place++) {
        if (!measure_still(record, place, fault)) {
            return false;
        }
    }
    return cohort_take(&record->cohort, frame, fault);
}

static struct frame_note note_of(const struct melting_record *record, const struct frame *frame) {
    return (struct frame_note){record->index_offset + frame->index,
                               frame->has_timestep ? frame->timestep : NO_TIMESTEP,
                               (int64_t)frame->file,
                               frame->time_unit == TIME_IN_PS ? frame->time : NAN,
                               record->file_temperatures
                                   ? record->file_temperatures[frame->file]
                                   : frame_scalar(frame, SCALAR_TARGET_TEMPERATURE),
                               frame_scalar(frame, SCALAR_TEMPERATURE),
                               frame_scalar(frame, SCALAR_ENERGY)};
}

static bool add_frame(struct melting_record *record, const struct frame *frame,
                      struct fault *fault) {
    bool is_new_source = record->index_offset + frame->index <= record->last_index;
    record->index_offset = is_new_source ? record->last_index + 1 : record->index_offset;
    if (record->file_temperatures && (is_new_source || (int64_t)frame->file != record->last_file) &&
        !end_file(record, fault)) {
        return false;
    }
    struct frame_note note = note_of(record, frame);
    record->last_index = note.index;
    record->last_file = (int64_t)frame->file;
    if (!isnan(note.energy)) {
        record->has_electronvolts = !isnan(frame_scalar(frame, SCALAR_ENERGY_IN_EV));
    }
    if (!buffer_append(&record->notes, &note, sizeof note, fault) ||
        !cohort_take(&record->cohort, frame, fault)) {
        return false;
    }
    bool is_measured = record->cohort.still < record->cohort.list.atoms;
    if (is_measured && ((record->window.begun == 0 && !begin_measuring(record, frame, fault)) ||
                        !measure(record, record->frames, fault))) {
        return false;
    }
    record->frames++;
    return CHECK_NOT_STOPPED(record->context->team, fault);
}

bool record_add(struct melting_record *record, const struct frame *frames, size_t count,
                struct fault *fault) {
    record->notes.size = 0;
    for (size_t f = 0; f < count; f++) {
        if (!add_frame(record, &frames[f], fault)) {
            return false;
        }
    }
    return spool_append(&record->spools[RECORD_FRAMES], record->notes.data, count, fault);
}
