#include "core/trajectory/overlap.h"

#include "core/trajectory/pieces.h"

static bool decode_timestep(struct overlap *overlap, const struct format *format,
                            const struct record *record, int64_t *timestep, struct fault *fault) {
    if (!overlap->types && !(overlap->types = type_table_new())) {
        return FAIL_MEMORY(fault);
    }
    struct warnings ignored;
    warnings_init(&ignored);
    struct decode_options options = {overlap->types, &ignored};
    bool ok = frame_reserve(&overlap->frame, record->atoms, fault) &&
              record_decode(format, record, &options, &overlap->frame, fault);
    warnings_destroy(&ignored);
    *timestep = overlap->frame.timestep;
    return ok && (overlap->frame.has_timestep ||
                  FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "overlap",
                                 "overlap=drop goes by timesteps, and this %s frame has none; "
                                 "choose the frames with start and stop",
                                 format->name));
}

bool overlap_judge(struct overlap *overlap, const struct format *format,
                   const struct record *record, bool *is_dropped, struct fault *fault) {
    int64_t timestep;
    if (!(format->timestep && format->timestep(record, &timestep)) &&
        !decode_timestep(overlap, format, record, &timestep, fault)) {
        return false;
    }
    *is_dropped = overlap->has_begun && timestep <= overlap->highest;
    overlap->highest = *is_dropped ? overlap->highest : timestep;
    overlap->has_begun = true;
    return true;
}

void overlap_free(struct overlap *overlap) {
    frame_free(&overlap->frame);
    type_table_free(overlap->types);
    *overlap = (struct overlap){0};
}
