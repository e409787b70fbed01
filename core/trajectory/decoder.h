/* The decoder is the parallel half of reading. It turns a record into a frame that is ready to
 * analyse. */
#pragma once

#include "core/trajectory/reader.h"

/* Decoding does not change this, so all threads share it. */
struct decoder {
    const struct read_options *options;
    const struct reader_context *context;
    struct cell given_cell;
    struct atom_list topology;
};

/* Reads the topology, if there is one. Close the decoder even if this fails. */
bool decoder_open(struct decoder *decoder, const struct read_options *options,
                  const struct reader_context *context, struct fault *fault);
void decoder_close(struct decoder *decoder);

/* Decodes one frame. Set `first` for the first frame used, against which the selection is
 * checked. */
bool decoder_run(const struct decoder *decoder, const struct format *format,
                 const struct scanned_frame *scanned, bool first, struct frame *frame,
                 struct fault *fault);
