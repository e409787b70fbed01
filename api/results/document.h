/* An answer that is written piece by piece, as the client takes it. */
#pragma once

#include "core/base/memory.h"

/* About what one call appends. */
enum { DOCUMENT_PIECE_BYTES = 128 << 10 };

struct document {
    const char *media_type;
    /* Appends the next piece, and sets `ended` with the last. */
    bool (*next)(struct document *document, struct buffer *into, bool *ended, struct fault *fault);
    void (*close)(struct document *document);
};
