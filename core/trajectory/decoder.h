/* The decoder is the parallel half of reading. It turns a record into a frame that is ready to
 * analyse. */
#pragma once

#include "core/trajectory/cell_table.h"
#include "core/trajectory/reader.h"

/* Only frame 0 changes this, and it is decoded alone, so all threads share it. */
struct decoder {
    const struct read_options *options;
    const struct reader_context *context;
    struct cell given_cell;
    struct atom_list topology;
    struct cell_table cells;
    int hugging_axes; /* Frame 0 settles them, so that any slice of a source has the same. */
};

/* Reads the topology and the cells, if there are any. Close the decoder even if this fails. */
bool decoder_open(struct decoder *decoder, const struct read_options *options,
                  const struct reader_context *context, struct fault *fault);
void decoder_close(struct decoder *decoder);

/* Whether the options leave it to the file which axes are periodic. */
static inline bool decoder_judges_cell(const struct read_options *options) {
    return options->periodic == AXES_FROM_FILE && options->cell.count == 0 && !options->cells;
}

/* Settles the hugging axes from a frame 0 that is not used. Damage to it is no error. */
void decoder_judge_sample(struct decoder *decoder, const struct format *format,
                          const struct scanned_frame *scanned);

/* Decodes one frame. Set `first` for the first frame used, against which the selection is
 * checked. */
bool decoder_run(struct decoder *decoder, const struct format *format,
                 const struct scanned_frame *scanned, bool first, struct frame *frame,
                 struct fault *fault);
