#include "core/trajectory/topology.h"

#include <inttypes.h>

bool topology_read(const struct source *source, const struct reader_context *context,
                   struct atom_list *topology, struct fault *fault) {
    /* Warnings about the topology's positions do not concern the result. */
    struct warnings ignored;
    warnings_init(&ignored);
    struct reader_context own = *context;
    own.warnings = &ignored;
    struct read_options options = {.slice = {0, 1, 1}, .periodic = AXES_NONE};
    struct reader *reader = reader_open(source, &options, &own, fault);
    struct batch batch;
    bool ok = reader && reader_next(reader, &batch, fault);
    if (ok && !batch.frames->has_types) {
        ok = FAIL(fault, FAULT_IMPOSSIBLE_REQUEST,
                  "this %s file has no types; give a GRO, PDB, XYZ, dump or LAMMPS data file",
                  reader_format(reader)->name);
    }
    ok = ok && atom_list_init(topology, batch.frames, fault);
    reader_close(reader);
    warnings_destroy(&ignored);
    if (!ok) {
        fault_within(fault, "topology");
    }
    return ok;
}

bool topology_apply(const struct atom_list *topology, struct frame *frame, struct fault *fault) {
    if (frame->atoms != topology->atoms) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "topology",
                              "the topology has %zu atoms, but the trajectory has %zu",
                              topology->atoms, frame->atoms);
    }
    for (size_t atom = 0; frame->has_ids && !topology->numbered_from_one && atom < frame->atoms;
         atom++) {
        if (frame->id[atom] != topology->id[atom]) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "topology",
                                  "the trajectory has the id %" PRId64
                                  " where the topology has %" PRId64,
                                  frame->id[atom], topology->id[atom]);
        }
    }
    memcpy(frame->type, topology->type, frame->atoms * sizeof *frame->type);
    frame->has_types = true;
    return true;
}
