/* The source's stream is only a placeholder with one letter for each frame. The format takes the
 * frames from the blocks, and so passes over one without asking Python for it. */
#include "api/python/bridge/blocks.h"

#include "core/base/common.h"

struct memory_frame block_frame(const struct frame_block *block, int64_t place,
                                trajd_frame *given) {
    *given = (trajd_frame){.size = sizeof *given,
                           .atoms = (size_t)block->atoms,
                           .positions = block->positions + 3 * block->atoms * place,
                           .cell = block->cells && !block->has_one_cell ? block->cells + 9 * place
                                                                        : block->cells,
                           .ids = block->ids,
                           .types = block->types,
                           .names = block->names,
                           .flags = block->unwrapped ? TRAJD_UNWRAPPED : 0};
    return (struct memory_frame){given, block->readings ? block->readings + place : NULL,
                                 block->energy_is_in_ev, block->axes_are_assumed};
}

struct block_stream {
    struct stream stream;
    const struct block_source *blocks;
};

static bool read_letters(struct stream *stream, void *into, size_t capacity, size_t *count,
                         struct fault *fault) {
    (void)fault;
    *count = min_size(capacity, (uint64_t)stream->size - stream->position);
    memset(into, 'F', *count);
    stream->position += *count;
    return true;
}

static void close_stream(struct stream *stream) {
    free(stream);
}

static struct stream *open_part(const struct source *source, size_t part, struct fault *fault) {
    (void)part;
    struct block_stream *made = malloc(sizeof *made);
    if (!made) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *made = (struct block_stream){
        {.read = read_letters, .close = close_stream, .size = (int64_t)source->bytes},
        (const struct block_source *)source};
    return &made->stream;
}

static const char *name_part(const struct source *source, size_t part) {
    (void)source, (void)part;
    return "";
}

bool block_source_open(struct block_source *blocks, int64_t frames, const struct frame_block *block,
                       block_fetcher *fetch, struct local_body *body, struct fault *fault) {
    *blocks = (struct block_source){
        {.parts = 1, .bytes = (uint64_t)frames, .open = open_part, .name = name_part},
        block,
        fetch,
        calloc((size_t)frames, sizeof *blocks->checksums)};
    *body = (struct local_body){&blocks->source, &block_format,
                                1 + (uint64_t)(frames * block->atoms) * 3 * sizeof(double)};
    return blocks->checksums || FAIL_MEMORY(fault);
}

void block_source_close(struct block_source *blocks) {
    free(blocks->checksums);
}

/* The positions, ids, names and types follow it, as far as the frame has them. Of its pointers
 * into the block, only whether they are NULL still counts. */
struct block_record {
    trajd_frame given;
    struct memory_frame memory;
    struct frame_readings readings;
    double cell[9];
};

static bool append_record(const struct frame_block *block, int64_t place, struct buffer *bytes,
                          struct fault *fault) {
    struct block_record head = {0};
    const trajd_frame *given = &head.given;
    head.memory = block_frame(block, place, &head.given);
    if (head.memory.readings) {
        head.readings = *head.memory.readings;
    }
    if (given->cell) {
        memcpy(head.cell, given->cell, sizeof head.cell);
    }
    size_t atoms = given->atoms;
    return buffer_append(bytes, &head, sizeof head, fault) &&
           buffer_append(bytes, given->positions, 3 * atoms * sizeof(double), fault) &&
           (!given->ids || buffer_append(bytes, given->ids, atoms * sizeof(int64_t), fault)) &&
           (!given->names || buffer_append(bytes, given->names, atoms * sizeof(char *), fault)) &&
           (!given->types || buffer_append(bytes, given->types, atoms * sizeof(int), fault));
}

/* A program may reuse its array between the job and an export, which must not go unnoticed. */
static bool check_unchanged(const struct block_source *blocks, int64_t index, struct fault *fault) {
    const struct frame_block *block = blocks->block;
    const double *positions = block->positions + 3 * block->atoms * (index - block->first);
    uint64_t sum = 0;
    for (int64_t k = 0; k < 3 * block->atoms; k++) {
        uint64_t bits;
        memcpy(&bits, &positions[k], sizeof bits);
        sum += bits ^ bits >> 29;
    }
    sum = sum ? sum : 1;
    uint64_t *kept = &blocks->checksums[index];
    *kept = *kept ? *kept : sum;
    return *kept == sum || FAIL(fault, FAULT_CONFLICT,
                                "its positions have changed since the job first read them; give "
                                "the job a copy that stays as it is");
}

static bool holds(const struct frame_block *block, int64_t index) {
    return index >= block->first && index < block->first + block->count;
}

static bool open_scan(struct scan *scan, struct fault *fault) {
    (void)fault;
    scan->frames = scan->input->stream->size;
    return true;
}

static enum scan_result scan_frame(struct scan *scan, bool wanted, struct buffer *bytes,
                                   struct record *record, struct fault *fault) {
    const struct block_source *blocks = ((struct block_stream *)scan->input->stream)->blocks;
    const struct frame_block *block = blocks->block;
    int64_t index = (int64_t)scan->input->offset;
    uint64_t taken;
    if (!input_take(scan->input, 1, NULL, &taken, fault)) {
        return SCAN_FAILED;
    }
    if (taken == 0 || !wanted) {
        return taken ? SCAN_FRAME : SCAN_END;
    }
    bool ok = (holds(block, index) || (blocks->fetch(index) && holds(block, index)) ||
               FAIL(fault, FAULT_CONFLICT, "Python could not give this frame")) &&
              check_atom_count((uint64_t)block->atoms, 0, fault) &&
              check_unchanged(blocks, index, fault) &&
              append_record(block, index - block->first, bytes, fault);
    record->atoms = ok ? (size_t)block->atoms : 0;
    return ok ? SCAN_FRAME : SCAN_FAILED;
}

static const void *take_array(const char **at, const void *is_there, size_t bytes) {
    const char *array = is_there ? *at : NULL;
    *at += is_there ? bytes : 0;
    return array;
}

static bool decode(const struct record *record, const struct decode_options *options,
                   struct frame *frame, struct fault *fault) {
    struct block_record head;
    memcpy(&head, record->bytes.begin, sizeof head);
    trajd_frame *given = &head.given;
    const char *at = record->bytes.begin + sizeof head;
    given->positions = take_array(&at, given, 3 * given->atoms * sizeof(double));
    given->ids = take_array(&at, given->ids, given->atoms * sizeof(int64_t));
    given->names = take_array(&at, given->names, given->atoms * sizeof(char *));
    given->types = take_array(&at, given->types, given->atoms * sizeof(int));
    given->cell = given->cell ? head.cell : NULL;
    head.memory.given = given;
    head.memory.readings = head.memory.readings ? &head.readings : NULL;
    return memory_frame_fill(&head.memory, options, frame, fault);
}

const struct format block_format = {
    .name = MEMORY_FORMAT_NAME, .open = open_scan, .scan = scan_frame, .decode = decode};
