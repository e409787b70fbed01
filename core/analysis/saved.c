#include "core/analysis/saved.h"

#include "core/base/memory.h"

#include <inttypes.h>

void roster_save(const struct roster *roster, struct archive *archive) {
    archive_put_integer(archive, "roster.first_frame", roster->first_frame);
    archive_put(archive, "roster.id", ELEMENT_INT64, roster->id, roster->atoms);
    archive_put(archive, "roster.type", ELEMENT_UINT16, roster->type, roster->atoms);
}

bool roster_load(struct roster *roster, const struct saved *saved, struct fault *fault) {
    struct archive *archive = saved->archive;
    size_t atoms = archive_count(archive, "roster.id");
    *roster = (struct roster){.atoms = atoms,
                              .first_frame =
                                  archive_get_integer(archive, "roster.first_frame", 0, INT64_MAX),
                              .id = array_new(atoms, sizeof *roster->id),
                              .type = array_new(atoms, sizeof *roster->type),
                              .numbered_from_one = true};
    bool ok = (roster->id && roster->type) || FAIL_MEMORY(fault);
    if (ok) {
        archive_get(archive, "roster.id", ELEMENT_INT64, roster->id, atoms);
        archive_get(archive, "roster.type", ELEMENT_UINT16, roster->type, atoms);
        ok = archive_check(archive, fault);
    }
    for (size_t atom = 0; ok && atom < atoms; atom++) {
        ok = roster->type[atom] < saved->types ||
             FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: an atom has no type");
        roster->type[atom] = ok ? saved->type_map[roster->type[atom]] : DEFAULT_TYPE;
        roster->numbered_from_one &= roster->id[atom] == (int64_t)atom + 1;
    }
    if (!ok) {
        roster_free(roster);
    }
    return ok;
}

bool roster_check_same(const struct roster *roster, const struct roster *other,
                       struct fault *fault) {
    if (roster->atoms != other->atoms) {
        return FAIL_PARAMETER(fault, FAULT_ATOMS_CHANGED, "merge",
                              "one part has %zu atoms and another has %zu", roster->atoms,
                              other->atoms);
    }
    for (size_t atom = 0; atom < roster->atoms; atom++) {
        if (roster->id[atom] != other->id[atom]) {
            bool earlier_has_it = roster->id[atom] < other->id[atom];
            return FAIL_PARAMETER(fault, FAULT_ATOMS_CHANGED, "merge",
                                  "the atom with id %" PRId64 " is in one part and not in another",
                                  earlier_has_it ? roster->id[atom] : other->id[atom]);
        }
    }
    return true;
}
