/* With lost=drop, a job follows only the atoms that are in every frame used. A pass over the source
 * finds them before the job begins, and they then act as a selection by id. */
#pragma once

#include "core/trajectory/reader.h"

/* Refuses lost=drop for a source that can be read only once. */
bool survivors_check_source(const struct source *source, const struct read_options *options,
                            struct fault *fault);

/* Fills `ids` with the ranges of the survivors' ids. It stays empty if the options do not ask for
 * them or all frames have the same atoms. The caller frees it. */
bool survivors_find(const struct source *source, const struct read_options *options,
                    const struct reader_context *context, struct buffer *ids, struct fault *fault);

/* Adds an id that is above all those in the ranges. */
bool survivors_add(struct buffer *ids, int64_t id, struct fault *fault);

/* Makes the options select these ids, if there are any. They are borrowed. */
void survivors_select(const struct buffer *ids, struct read_options *options);
