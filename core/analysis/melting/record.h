/* All that a melting job keeps: a row on disk for each frame and for each window, and the window
 * that is under way. */
#pragma once

#include "core/analysis/melting/window.h"

/* What a frame says of itself. Numbers that it lacks are NaN. */
struct frame_note {
    int64_t index; /* In the source. Where a job continues with another file, the count goes on. */
    int64_t timestep; /* It may be NO_TIMESTEP. */
    int64_t file;
    double time; /* In ps. */
    double stated_temperature, measured_temperature, energy;
};

enum record_spool {
    RECORD_FRAMES,
    RECORD_WINDOWS,
    RECORD_LAYER_LINDEMANN,
    RECORD_LAYER_SOLID,
    RECORD_LAYER_ATOMS,
    RECORD_ATOM_LINDEMANN,
    RECORD_ATOM_SOLID,
    RECORD_SPOOLS
};

/* One that is all zeros can be freed. */
struct melting_record {
    const struct analysis_context *context;
    struct cohort cohort;
    struct window window;
    struct spool spools[RECORD_SPOOLS];
    struct buffer notes; /* Those of the frames that are being added. */
    double *file_temperatures;

    int64_t frames, last_index, last_file;
    int64_t index_offset;  /* The frames of the sources that this job continues. */
    int64_t source_frames; /* All that the present source has, or -1 if that is not known. */
    int64_t file_windows;  /* The whole windows of the present file. */
    int64_t unselected;    /* The atoms of the first frame that the selection dropped. */
    double last_solid;
    bool has_electronvolts; /* The frames' format gives their energies in eV. */
};

/* It begins with the first frame, which is not added yet, or else goes on from `saved`. */
bool record_open(struct melting_record *record, const struct analysis_context *context,
                 const struct frame *first, const struct saved *saved, struct fault *fault);
void record_free(struct melting_record *record);

bool record_add(struct melting_record *record, const struct frame *frames, size_t count,
                struct fault *fault);
bool record_save(struct melting_record *record, struct archive *archive, struct fault *fault);

/* Whether the unfinished window is long enough to count. If so, its values are summarised. */
bool record_summarise_unfinished(struct melting_record *record);

/* Returns the summarised window's row for one of the spools of windows. */
const void *record_window_row(const struct melting_record *record, enum record_spool spool);
