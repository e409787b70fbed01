#include "core/neighbours/kinds.h"

#include <string.h>

static const char SECTION[] = "kinds.type";

size_t kinds_add(struct kinds *kinds, const struct type_table *types, type_code type) {
    if (!kinds->knows[type]) {
        size_t kind = 0;
        while (kind < kinds->count &&
               strcmp(type_name(types, kinds->type[kind]), type_name(types, type)) != 0) {
            kind++;
        }
        if (kind == kinds->count) {
            kinds->type[kinds->count++] = type;
        }
        kinds->of_type[type] = (uint16_t)kind;
        kinds->knows[type] = true;
    }
    return kinds->of_type[type];
}

void kinds_learn(struct kinds *kinds, const struct type_table *types, const struct frame *frame) {
    size_t atoms = frame->has_types ? frame->atoms : frame->atoms > 0;
    for (size_t atom = 0; atom < atoms; atom++) {
        if (!kinds->knows[frame_type(frame, atom)]) {
            kinds_add(kinds, types, frame_type(frame, atom));
        }
    }
}

void kinds_sort(const struct kinds *kinds, const struct type_table *types, uint16_t *order) {
    type_code sorted[MAX_TYPES];
    size_t count = type_table_count(types);
    type_table_sorted(types, count, sorted);
    for (const type_code *type = sorted; type < sorted + count; type++) {
        if (kinds->knows[*type] && kinds->type[kinds->of_type[*type]] == *type) {
            *order++ = kinds->of_type[*type];
        }
    }
}

void kinds_save(const struct kinds *kinds, struct archive *archive) {
    archive_put(archive, SECTION, ELEMENT_UINT16, kinds->type, kinds->count);
}

bool kinds_load(struct kinds *kinds, const struct saved *saved, const struct type_table *types,
                struct fault *fault) {
    type_code type[MAX_TYPES];
    size_t count = archive_count(saved->archive, SECTION);
    archive_get(saved->archive, SECTION, ELEMENT_UINT16, type,
                count < MAX_TYPES ? count : MAX_TYPES);
    bool ok = archive_check(saved->archive, fault);
    for (size_t kind = 0; ok && kind < count; kind++) {
        ok = (type[kind] < saved->types &&
              kinds_add(kinds, types, saved->type_map[type[kind]]) == kind) ||
             FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a type has no name");
    }
    return ok;
}
