/* Accumulators that are being loaded from an archive. */
#pragma once

#include "core/base/warnings.h"
#include "core/store/archive.h"
#include "core/trajectory/frame.h"

struct saved {
    struct archive *archive;
    int folder; /* It holds the spools. */
    /* Type codes differ from job to job: saved code c, below `types`, is now type_map[c]. */
    const type_code *type_map;
    size_t types;
    bool finished; /* Its run had read all of its source. */
};

void atom_list_save(const struct atom_list *atom_list, struct archive *archive);
bool atom_list_load(struct atom_list *atom_list, const struct saved *saved, struct fault *fault);

/* Fails with atoms_changed unless two parts that are to be merged have the same ids. */
bool atom_list_check_same(const struct atom_list *atom_list, const struct atom_list *other,
                          struct fault *fault);

/* For an analysis that follows each atom: warns of a file whose atoms may change their order. */
void warn_if_order_is_unsure(const struct frame *frame, struct warnings *warnings);
