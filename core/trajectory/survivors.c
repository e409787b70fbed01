#include "core/trajectory/survivors.h"

#include <inttypes.h>

bool survivors_check_source(const struct source *source, const struct read_options *options,
                            struct fault *fault) {
    return options->lost != LOST_DROP || (source && !source->live) ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "lost",
                          "lost=drop reads the source twice, which only a whole file allows; use "
                          "a path or a stored upload, or name the atoms that stay with ids");
}

bool survivors_add(struct buffer *ids, int64_t id, struct fault *fault) {
    struct id_range *last = ids->size ? (struct id_range *)(ids->data + ids->size) - 1 : NULL;
    if (last && last->last == id - 1) {
        last->last = id;
        return true;
    }
    return buffer_append(ids, &(struct id_range){id, id}, sizeof *last, fault);
}

void survivors_select(const struct buffer *ids, struct read_options *options) {
    if (ids->size > 0) {
        options->selection.ids =
            (struct range_list){(struct id_range *)ids->data, ids->size / sizeof(struct id_range)};
    }
}

struct census {
    struct atom_list list; /* Those that are left. Only the ids are kept up. */
    size_t at_first, in_file;
    int64_t first_lost, lost_in_frame, added_in_frame; /* The frames are -1 until that happens. */
};

static bool take_census(struct census *census, const struct frame *frame, struct fault *fault) {
    struct atom_list *list = &census->list;
    if ((!frame->has_ids || frame->ids_are_places) &&
        frame->atoms + frame->unselected != census->in_file) {
        fault_set(fault, FAULT_ATOMS_CHANGED, "lost", 0,
                  "there are %zu atoms, but frame %" PRId64 " has %zu; the file has no ids, so "
                  "there is no telling which stay. Write the ids too, or end earlier with stop",
                  frame->atoms + frame->unselected, list->first_frame, census->in_file);
        fault_locate(fault, NULL, frame->index);
        return false;
    }
    size_t kept = 0;
    for (size_t atom = 0, next = 0; atom < list->atoms; atom++) {
        while (next < frame->atoms && frame_id(frame, next) < list->id[atom]) {
            next++;
        }
        if (next < frame->atoms && frame_id(frame, next) == list->id[atom]) {
            list->id[kept++] = list->id[atom];
        } else if (census->lost_in_frame < 0) {
            census->lost_in_frame = frame->index;
            census->first_lost = list->id[atom];
        }
    }
    list->atoms = kept;
    if (frame->atoms > kept && census->added_in_frame < 0) {
        census->added_in_frame = frame->index;
    }
    return true;
}

static bool count_all(struct reader *reader, struct census *census, struct fault *fault) {
    struct batch batch;
    bool ok =
        reader_next(reader, &batch, fault) && atom_list_init(&census->list, batch.frames, fault);
    census->at_first = census->list.atoms;
    census->in_file = ok ? batch.frames->atoms + batch.frames->unselected : 0;
    while (ok && (ok = reader_next(reader, &batch, fault)) && batch.count > 0) {
        for (size_t f = 0; ok && f < batch.count; f++) {
            ok = take_census(census, &batch.frames[f], fault);
        }
    }
    return ok;
}

static bool conclude(const struct census *census, struct warnings *warnings, struct buffer *ids,
                     struct fault *fault) {
    const struct atom_list *list = &census->list;
    if (census->lost_in_frame >= 0) {
        warn(warnings, "atoms_lost",
             "%zu of the %zu atoms do not stay to the last frame used, and are left out of every "
             "frame; the first to go has the id %" PRId64 ", and frame %" PRId64 " lacks it",
             census->at_first - list->atoms, census->at_first, census->first_lost,
             census->lost_in_frame);
    }
    if (census->added_in_frame >= 0) {
        warn(warnings, "atoms_added",
             "frame %" PRId64 " has atoms that an earlier frame lacks, and they are left out",
             census->added_in_frame);
    }
    bool changes = census->lost_in_frame >= 0 || census->added_in_frame >= 0;
    bool ok = !changes || list->atoms > 0 ||
              FAIL_PARAMETER(fault, FAULT_TOO_FEW_ATOMS, "lost",
                             "no atom is in every frame used; choose fewer with start and stop");
    for (size_t atom = 0; ok && changes && atom < list->atoms; atom++) {
        ok = survivors_add(ids, list->id[atom], fault);
    }
    return ok;
}

bool survivors_find(const struct source *source, const struct read_options *options,
                    const struct reader_context *context, struct buffer *ids, struct fault *fault) {
    if (options->lost != LOST_DROP) {
        return true;
    }
    struct census census = {.lost_in_frame = -1, .added_in_frame = -1};
    struct reader *reader = survivors_check_source(source, options, fault)
                                ? reader_open(source, options, context, fault)
                                : NULL;
    bool ok = reader && count_all(reader, &census, fault) &&
              conclude(&census, context->warnings, ids, fault);
    reader_close(reader);
    atom_list_free(&census.list);
    return ok;
}
