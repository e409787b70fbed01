/* The parallel half of reading: turns a record into a frame that is ready to analyse. */
#pragma once

#include "core/trajectory/reader.h"

/* Only read while frames are decoded. */
struct decoder {
    const struct read_options *options;
    const struct reader_context *context;
    struct cell given_cell;
    struct atom_list topology;
};

/* Reads the topology, if there is one. Close it also after a failure. */
bool decoder_open(struct decoder *decoder, const struct read_options *options,
                  const struct reader_context *context, struct fault *fault);
void decoder_close(struct decoder *decoder);

/* The selection is checked against the `first` frame that is used. */
bool decoder_run(const struct decoder *decoder, const struct format *format,
                 const struct scanned_frame *scanned, bool first, struct frame *frame,
                 struct fault *fault);
