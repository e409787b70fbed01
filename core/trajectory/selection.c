#include "core/trajectory/selection.h"

void selection_apply(const struct selection *selection, const struct type_table *types,
                     struct frame *frame) {
    const struct range_list *ids = &selection->ids;
    if (selection->types.count == 0 && ids->count == 0) {
        return;
    }
    bool wanted[MAX_TYPES];
    size_t type_count = type_table_count(types);
    for (size_t code = 0; code < type_count; code++) {
        wanted[code] =
            selection->types.count == 0 || type_matches(types, (type_code)code, selection->types);
    }
    size_t kept = 0, range = 0;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        int64_t id = frame_id(frame, atom);
        while (range < ids->count && ids->items[range].last < id) {
            range++;
        }
        if (ids->count > 0 && range == ids->count) {
            break;
        }
        bool listed = ids->count == 0 || ids->items[range].first <= id;
        if (listed && frame_type(frame, atom) < type_count && wanted[frame_type(frame, atom)]) {
            for (int axis = 0; axis < 3; axis++) {
                frame->position[axis][kept] = frame->position[axis][atom];
            }
            frame->id[kept] = id;
            frame->type[kept++] = frame_type(frame, atom);
        }
    }
    frame->unselected = frame->atoms - kept;
    frame->atoms = kept;
    frame->ids_are_places |= !frame->has_ids;
    frame->has_ids = true;
}
