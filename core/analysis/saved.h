/* Accumulators on their way back from an archive. */
#pragma once

#include "core/store/archive.h"
#include "core/trajectory/frame.h"

struct saved {
    struct archive *archive;
    int folder; /* that holds its spools */
    /* Type codes differ from job to job: saved code c, below `types`, is now type_map[c]. */
    const type_code *type_map;
    size_t types;
    bool finished; /* its run had read all of its source */
};

void roster_save(const struct roster *roster, struct archive *archive);
bool roster_load(struct roster *roster, const struct saved *saved, struct fault *fault);

/* Fails with atoms_changed unless two parts that are to be merged have the same ids. */
bool roster_check_same(const struct roster *roster, const struct roster *other,
                       struct fault *fault);
