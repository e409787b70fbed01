#include "core/formats/binary/gsd_file.h"

#include "core/base/common.h"
#include "core/io/binary.h"

#include <inttypes.h>

/* Offsets in the header. */
enum {
    INDEX_LOCATION = 8,
    INDEX_SIZE = 16,
    NAMES_LOCATION = 24,
    NAMES_SIZE = 32,
    VERSION = 44,
    SCHEMA = 112,
    HEADER_BYTES = 256
};
/* Offsets in an entry of the index. */
enum { FRAME = 0, ROWS = 8, LOCATION = 16, COLUMNS = 24, ID = 28, TYPE = 30, ENTRY_BYTES = 32 };
enum { NAME_SLOT = 64, MAX_NAMES = 65536, BLOCK_ENTRIES = 1024, NEWEST_VERSION = 2 };
/* Frames with no chunk at all take no room, so their number needs a bound of its own. */
enum { MAX_EMPTY_FRAMES = 1 << 16 };

const char *gsd_name_text(enum gsd_name name) {
    static const char *const texts[GSD_NAMES] = {
        "log/md/compute/ThermodynamicQuantities/kinetic_temperature",
        "log/md/compute/ThermodynamicQuantities/potential_energy",
        "configuration/step",
        "configuration/dimensions",
        "configuration/box",
        "particles/N",
        "particles/types",
        "particles/typeid",
        "particles/position",
        "particles/image"};
    return texts[name];
}

static const char *entry_at(struct gsd_file *file, uint64_t entry, struct fault *fault) {
    if (entry - file->block_first >= file->block.size / ENTRY_BYTES) {
        file->block.size = 0;
        file->block_first = entry;
        uint64_t count = min_size(BLOCK_ENTRIES, file->entries - entry);
        if (!whole_file_append(&file->whole, file->index_location + entry * ENTRY_BYTES,
                               count * ENTRY_BYTES, &file->block, fault)) {
            return NULL;
        }
    }
    return file->block.data + (entry - file->block_first) * ENTRY_BYTES;
}

/* Version 1 gives each name a slot; version 2 packs them. */
static bool read_names(struct gsd_file *file, uint64_t location, uint64_t slots, bool packed,
                       struct fault *fault) {
    file->block.size = 0;
    if (!whole_file_append(&file->whole, location, min_size(slots, MAX_NAMES) * NAME_SLOT,
                           &file->block, fault)) {
        return false;
    }
    for (enum gsd_name name = 0; name < GSD_NAMES; name++) {
        file->ids[name] = -1;
    }
    size_t at = 0, size = file->block.size;
    for (int32_t id = 0; at < size && file->block.data[at]; id++) {
        const char *text = file->block.data + at;
        struct span found = {text, text + strnlen(text, size - at)};
        for (enum gsd_name name = 0; name < GSD_NAMES; name++) {
            file->ids[name] = span_is(found, gsd_name_text(name)) ? id : file->ids[name];
        }
        at += packed ? span_size(found) + 1 : NAME_SLOT;
    }
    file->block.size = 0;
    return true;
}

/* The entries in use come first, and the others have the location 0. */
static bool count_frames(struct gsd_file *file, struct fault *fault) {
    uint64_t low = 0, high = file->entries, last_frame = 0;
    while (low < high) {
        uint64_t middle = low + (high - low) / 2;
        const char *entry = entry_at(file, middle, fault);
        if (!entry) {
            return false;
        }
        if (load_u64(entry + LOCATION, LITTLE_END) == 0) {
            high = middle;
        } else {
            low = middle + 1;
            last_frame = load_u64(entry + FRAME, LITTLE_END);
        }
    }
    file->entries = low;
    if (last_frame >= low + MAX_EMPTY_FRAMES) {
        return FAIL_MALFORMED(fault, 0,
                              "the GSD index has %" PRIu64 " entries for %" PRIu64 " frames", low,
                              last_frame);
    }
    file->frames = low > 0 ? (int64_t)last_frame + 1 : 0;
    return true;
}

bool gsd_file_open(struct gsd_file *file, struct input *input, uint64_t max_memory,
                   struct fault *fault) {
    if (!whole_file_open(&file->whole, input, max_memory, "GSD", fault) ||
        !whole_file_append(&file->whole, 0, HEADER_BYTES, &file->block, fault)) {
        return false;
    }
    const char *header = file->block.data;
    uint32_t version = load_u32(header + VERSION, LITTLE_END) >> 16;
    if (memcmp(header, GSD_MAGIC, strlen(GSD_MAGIC)) != 0) {
        return FAIL_MALFORMED(fault, 0, "the file does not begin with a GSD header");
    }
    if (version > NEWEST_VERSION || strncmp(header + SCHEMA, "hoomd", NAME_SLOT) != 0) {
        return FAIL_MALFORMED(fault, 0,
                              "this is GSD %" PRIu32
                              " with the schema '%.64s'; trajd reads the schema hoomd up to GSD %d",
                              version, header + SCHEMA, NEWEST_VERSION);
    }
    file->index_location = load_u64(header + INDEX_LOCATION, LITTLE_END);
    file->entries = load_u64(header + INDEX_SIZE, LITTLE_END);
    if (file->entries > file->whole.size ||
        !whole_file_holds(&file->whole, file->index_location, file->entries * ENTRY_BYTES)) {
        return FAIL_MALFORMED(fault, 0,
                              "the GSD index lies past the file's end, so the file is cut short");
    }
    return read_names(file, load_u64(header + NAMES_LOCATION, LITTLE_END),
                      load_u64(header + NAMES_SIZE, LITTLE_END), version >= 2, fault) &&
           count_frames(file, fault);
}

void gsd_file_close(struct gsd_file *file) {
    whole_file_close(&file->whole);
    buffer_free(&file->block);
}

static bool read_chunk(const char *entry, enum gsd_name name, struct gsd_chunk *chunk,
                       struct fault *fault) {
    /* Unsigned integers, signed ones, float, double and character. */
    static const uint8_t widths[] = {0, 1, 2, 4, 8, 1, 2, 4, 8, 4, 8, 1};
    enum { FLOAT = 9, DOUBLE = 10 };
    size_t type = (uint8_t)entry[TYPE];
    *chunk = (struct gsd_chunk){
        load_u64(entry + LOCATION, LITTLE_END), load_u64(entry + ROWS, LITTLE_END),
        load_u32(entry + COLUMNS, LITTLE_END), type < COUNT_OF(widths) ? widths[type] : 0,
        type == FLOAT || type == DOUBLE};
    if (name < GSD_STEP) {
        /* Users can log anything, and a frame is good without it. */
        bool is_scalar = chunk->is_real && chunk->rows == 1 && chunk->columns == 1;
        *chunk = is_scalar ? *chunk : (struct gsd_chunk){0};
        return true;
    }
    return (chunk->location > 0 && chunk->width > 0 && chunk->rows <= UINT32_MAX &&
            chunk->columns <= UINT16_MAX) ||
           FAIL_MALFORMED(fault, 0, "the GSD index is damaged at %s", gsd_name_text(name));
}

bool gsd_file_frame(struct gsd_file *file, int64_t frame, uint64_t *entry,
                    struct gsd_chunk chunks[GSD_NAMES], struct fault *fault) {
    memset(chunks, 0, GSD_NAMES * sizeof *chunks);
    for (; *entry < file->entries; ++*entry) {
        const char *bytes = entry_at(file, *entry, fault);
        if (!bytes) {
            return false;
        }
        uint64_t owner = load_u64(bytes + FRAME, LITTLE_END);
        if (owner != (uint64_t)frame) {
            return (owner > (uint64_t)frame && owner < (uint64_t)file->frames) ||
                   FAIL_MALFORMED(fault, 0, "the GSD index is out of order");
        }
        for (enum gsd_name name = 0; name < GSD_NAMES; name++) {
            if (file->ids[name] == load_u16(bytes + ID, LITTLE_END) &&
                !read_chunk(bytes, name, &chunks[name], fault)) {
                return false;
            }
        }
    }
    return true;
}
