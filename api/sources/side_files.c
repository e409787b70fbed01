#include "api/sources/side_files.h"

struct parameter_files side_files_sources(const struct side_files *side) {
    struct parameter_files list = side->list;
    for (size_t f = 0; f < list.count; f++) {
        list.items[f].source = &side->files[f].source;
    }
    return list;
}

uint32_t side_files_digest(const struct side_files *side) {
    uint32_t digest = 0;
    for (size_t f = 0; f < side->list.count; f++) {
        digest ^= side->list.items[f].row->read_once ? files_digest(&side->files[f]) : 0;
    }
    return digest;
}

void side_files_close(struct side_files *side) {
    for (size_t f = 0; f < MAX_PARAMETER_FILES; f++) {
        files_close(&side->files[f]);
    }
}
