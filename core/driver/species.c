#include "core/driver/species.h"

#include <string.h>

static const char SECTION[] = "kinds.type";

void species_add(struct species *species, const struct type_table *types, type_code type) {
    if (species->knows[type]) {
        return;
    }
    size_t index = 0;
    while (index < species->count &&
           strcmp(species_name(species, types, index), type_name(types, type)) != 0) {
        index++;
    }
    if (index == species->count) {
        species->type[species->count++] = type;
    }
    species->of_type[type] = (uint16_t)index;
    species->knows[type] = true;
    species->known_types++;
}

/* Returns the first atom from `atom` on whose type is new, or the number of atoms. */
static size_t find_new_type(const struct species *species, const struct frame *frame, size_t atom) {
    if (!frame->has_types) {
        return species->knows[DEFAULT_TYPE] ? frame->atoms : atom;
    }
    while (atom < frame->atoms && species->knows[frame->type[atom]]) {
        atom++;
    }
    return atom;
}

void species_learn(struct species *species, const struct type_table *types,
                   const struct frame *frame) {
    for (size_t atom = 0; (atom = find_new_type(species, frame, atom)) < frame->atoms;) {
        species_add(species, types, frame_type(frame, atom));
    }
}

bool species_knows_frame(const struct species *species, const struct frame *frame) {
    return find_new_type(species, frame, 0) == frame->atoms;
}

void species_sort(const struct species *species, const struct type_table *types, uint16_t *order) {
    type_code sorted[MAX_TYPES];
    size_t count = type_table_count(types);
    type_table_sorted(types, count, sorted);
    for (const type_code *type = sorted; type < sorted + count; type++) {
        if (species->knows[*type] && species->type[species->of_type[*type]] == *type) {
            *order++ = species->of_type[*type];
        }
    }
}

void species_save(const struct species *species, struct archive *archive) {
    archive_put(archive, SECTION, ELEMENT_UINT16, species->type, species->count);
}

bool species_load(struct species *species, const struct saved *saved,
                  const struct type_table *types, struct fault *fault) {
    type_code type[MAX_TYPES];
    size_t count = archive_count(saved->archive, SECTION);
    archive_get(saved->archive, SECTION, ELEMENT_UINT16, type,
                count < MAX_TYPES ? count : MAX_TYPES);
    if (!archive_check(saved->archive, fault)) {
        return false;
    }
    for (size_t index = 0; index < count && type[index] < saved->types; index++) {
        species_add(species, types, saved->type_map[type[index]]);
    }
    return species->count == count ||
           FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: a type has no name");
}
