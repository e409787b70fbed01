#include "tests/unit/formats/memory_source.h"

#include "core/base/common.h"

#include <stdlib.h>

struct memory_stream {
    struct stream stream;
    const struct memory_source *memory;
    struct span bytes;
    size_t arrived;
};

static uint64_t memory_ready(struct stream *stream) {
    return ((struct memory_stream *)stream)->arrived - stream->position;
}

static uint64_t memory_skip(struct stream *stream, uint64_t bytes) {
    bytes = min_size(bytes, memory_ready(stream));
    stream->position += bytes;
    return bytes;
}

static bool memory_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                        struct fault *fault) {
    (void)fault;
    struct memory_stream *own = (struct memory_stream *)stream;
    if (own->memory->wait && memory_ready(stream) == 0) {
        own->arrived =
            min_size(span_size(own->bytes), own->memory->wait(own->memory->context, own->arrived));
    }
    const char *from = own->bytes.begin + stream->position;
    *count = memory_skip(stream, capacity);
    memcpy(into, from, *count);
    return true;
}

static void memory_close(struct stream *stream) {
    free(stream);
}

static struct stream *memory_open(const struct source *source, size_t part, struct fault *fault) {
    const struct memory_source *memory = (const struct memory_source *)source;
    struct memory_stream *own = malloc(sizeof *own);
    if (!own) {
        fault_from_errno(fault, "open a stream");
        return NULL;
    }
    size_t size = span_size(memory->parts[part]);
    *own = (struct memory_stream){.stream = {.read = memory_read,
                                             .skip = source->live ? NULL : memory_skip,
                                             .ready = source->live ? memory_ready : NULL,
                                             .close = memory_close,
                                             .size = source->live ? -1 : (int64_t)size},
                                  .memory = memory,
                                  .bytes = memory->parts[part],
                                  .arrived = source->live ? 0 : size};
    return &own->stream;
}

static const char *memory_name(const struct source *source, size_t part) {
    (void)part;
    const char *name = ((const struct memory_source *)source)->name;
    return name ? name : "the file";
}

void memory_source_init(struct memory_source *memory, size_t parts) {
    memory->source = (struct source){
        .parts = parts, .live = memory->wait != NULL, .open = memory_open, .name = memory_name};
    for (size_t part = 0; part < parts && !memory->wait; part++) {
        memory->source.bytes += span_size(memory->parts[part]);
    }
}
