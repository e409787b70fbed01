#include "core/parameters/files.h"

#include <string.h>

void parameter_files_add(struct parameter_files *files, const struct parameter *table,
                         const void *options) {
    for (const struct parameter *row = table; row->name; row++) {
        const void *field = (const char *)options + row->offset;
        const char *given = row->names_file ? *(const char *const *)field : NULL;
        if (given && files->count < MAX_PARAMETER_FILES) {
            files->items[files->count++] = (struct parameter_file){row, given};
        }
    }
}

const struct source *parameter_files_find(const struct parameter_files *files,
                                          const char *parameter) {
    for (size_t f = 0; f < files->count; f++) {
        if (strcmp(files->items[f].row->name, parameter) == 0) {
            return files->items[f].source;
        }
    }
    return NULL;
}
