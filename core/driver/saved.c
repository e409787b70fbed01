#include "core/driver/saved.h"

#include "core/base/memory.h"

#include <inttypes.h>

void atom_list_save(const struct atom_list *atom_list, struct archive *archive) {
    archive_put_integer(archive, "roster.first_frame", atom_list->first_frame);
    archive_put(archive, "roster.id", ELEMENT_INT64, atom_list->id, atom_list->atoms);
    archive_put(archive, "roster.type", ELEMENT_UINT16, atom_list->type, atom_list->atoms);
}

bool atom_list_load(struct atom_list *atom_list, const struct saved *saved, struct fault *fault) {
    struct archive *archive = saved->archive;
    size_t atoms = archive_count(archive, "roster.id");
    *atom_list = (struct atom_list){
        .atoms = atoms,
        .first_frame = archive_get_integer(archive, "roster.first_frame", 0, INT64_MAX),
        .id = array_new(atoms, sizeof *atom_list->id),
        .type = array_new(atoms, sizeof *atom_list->type),
        .numbered_from_one = true};
    bool ok = (atom_list->id && atom_list->type) || FAIL_MEMORY(fault);
    if (ok) {
        archive_get(archive, "roster.id", ELEMENT_INT64, atom_list->id, atoms);
        archive_get(archive, "roster.type", ELEMENT_UINT16, atom_list->type, atoms);
        ok = archive_check(archive, fault);
    }
    for (size_t atom = 0; ok && atom < atoms; atom++) {
        ok = atom_list->type[atom] < saved->types ||
             FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: an atom has no type");
        atom_list->type[atom] = ok ? saved->type_map[atom_list->type[atom]] : DEFAULT_TYPE;
        atom_list->numbered_from_one &= atom_list->id[atom] == (int64_t)atom + 1;
    }
    if (!ok) {
        atom_list_free(atom_list);
    }
    return ok;
}

bool atom_list_check_same(const struct atom_list *atom_list, const struct atom_list *other,
                          struct fault *fault) {
    if (atom_list->atoms != other->atoms) {
        return FAIL_PARAMETER(fault, FAULT_ATOMS_CHANGED, "merge",
                              "one part has %zu atoms and another has %zu", atom_list->atoms,
                              other->atoms);
    }
    for (size_t atom = 0; atom < atom_list->atoms; atom++) {
        if (atom_list->id[atom] != other->id[atom]) {
            bool earlier_has_it = atom_list->id[atom] < other->id[atom];
            return FAIL_PARAMETER(fault, FAULT_ATOMS_CHANGED, "merge",
                                  "the atom with id %" PRId64 " is in one part and not in another",
                                  earlier_has_it ? atom_list->id[atom] : other->id[atom]);
        }
    }
    return true;
}

void warn_if_order_is_unsure(const struct frame *frame, struct warnings *warnings) {
    if (frame->order_is_unsure) {
        warn(warnings, "no_atom_ids",
             "the file has no id column, and its writer may list the atoms in another order in "
             "each frame; the result follows each atom, so it is right only if the order stays. "
             "Dump the ids too");
    }
}
