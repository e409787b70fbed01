/* The libFuzzer target of the reader that FUZZ_FORMAT names, or with "detect" of detection and
 * decompression. Each input is read as a file and again as a live stream, and beyond staying clear
 * of the sanitizers, both must give the same frames. */
#include "core/trajectory/reader.h"
#include "tests/unit/formats/memory_source.h"

#include <stdlib.h>

/* A few compressed or fixed-atom bytes can stand for very many frames. */
enum { MAX_FRAMES = 200, MAX_MEMORY = 32 << 20 };

struct fuzz_trial {
    struct team team;
    struct read_options options;
    struct memory_source memory;
    uint64_t digest;
    size_t frames;
    struct fault fault;
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static uint64_t mixed(uint64_t digest, const void *bytes, size_t count) {
    for (size_t k = 0; k < count; k++) {
        digest = (digest ^ ((const uint8_t *)bytes)[k]) * 0x100000001b3U;
    }
    return digest;
}

static size_t arrive(void *context, size_t arrived) {
    (void)context;
    return arrived + 1 + arrived * 7919 % 509;
}

static void read_all(void *context) {
    struct fuzz_trial *trial = context;
    struct warnings warnings;
    warnings_init(&warnings);
    /* A new table for every input would cost more than the reading. */
    static struct type_table *types;
    if (!types || type_table_count(types) > MAX_TYPES / 2) {
        type_table_free(types);
        types = type_table_new();
    }
    struct reader_context setting = {&trial->team, types, &warnings, MAX_MEMORY};
    struct reader *reader =
        reader_open(&trial->memory.source, &trial->options, &setting, &trial->fault);
    for (struct batch batch;
         reader && reader_next(reader, &batch, &trial->fault) && batch.count > 0;) {
        for (const struct frame *frame = batch.frames; frame < batch.frames + batch.count;
             frame++) {
            for (int axis = 0; axis < 3 && frame->atoms > 0; axis++) {
                trial->digest =
                    mixed(trial->digest, &frame->position[axis][frame->atoms - 1], sizeof(double));
            }
            trial->digest = mixed(trial->digest, frame->cell.vector, sizeof frame->cell.vector);
            trial->digest = mixed(trial->digest, &frame->time, sizeof frame->time);
            for (size_t s = 0; s < frame->scalars.count; s++) {
                double value = frame_scalar(frame, frame->scalars.items[s].name);
                trial->digest = mixed(trial->digest, &value, sizeof value);
            }
            trial->frames++;
        }
    }
    reader_close(reader);
    warnings_destroy(&warnings);
}

static void run_trial(struct fuzz_trial *trial) {
    struct budget budget;
    budget_init(&budget, 1);
    team_init(&trial->team, &budget, 1);
    memory_source_init(&trial->memory, 1);
    team_run(&trial->team, read_all, trial);
    budget_destroy(&budget);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const char *name = getenv("FUZZ_FORMAT");
    struct span bytes = {(const char *)data, (const char *)data + size};
    if (span_starts_with(bytes, "\x89HDF")) {
        return 0; /* libhdf5's own parser */
    }
    /* The options come from the length, so that a seed is just a file. */
    struct fuzz_trial file = {.options = {.format = name ? format_named(name) : NULL,
                                          .slice = {size % 5 == 0, MAX_FRAMES, 1 + (size % 3 == 0)},
                                          .periodic = AXES_FROM_FILE,
                                          .prefer_unwrapped = size % 2},
                              .memory.parts = &bytes};
    struct fuzz_trial live = file;
    live.memory.wait = arrive;
    run_trial(&file);
    run_trial(&live);
    /* Which fault comes first, and which format is sure first, may depend on how bytes arrive. */
    if (file.options.format && file.fault.code == FAULT_NONE && live.fault.code == FAULT_NONE &&
        (file.frames != live.frames || file.digest != live.digest)) {
        abort();
    }
    return 0;
}
