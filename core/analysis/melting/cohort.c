#include "core/analysis/melting/cohort.h"

#include "core/base/memory.h"

#include <inttypes.h>
#include <math.h>

static bool allocate(struct cohort *cohort, const struct analysis_context *context,
                     struct fault *fault) {
    size_t atoms = cohort->list.atoms;
    cohort->context = context;
    for (size_t atom = 0; atom < atoms; atom++) {
        species_add(&cohort->species, context->types, cohort->list.type[atom]);
    }
    cohort->species_count = cohort->species.count <= MAX_CURVE_SPECIES ? cohort->species.count : 0;
    cohort->has_moved = array_new(atoms, sizeof *cohort->has_moved);
    cohort->member = array_new(atoms, sizeof *cohort->member);
    return ((cohort->has_moved && cohort->member) || FAIL_MEMORY(fault)) &&
           frame_reserve(&cohort->first, atoms, fault) &&
           frame_reserve(&cohort->aligned, atoms, fault) &&
           frame_reserve(&cohort->moving, atoms, fault);
}

bool cohort_init(struct cohort *cohort, const struct analysis_context *context,
                 const struct frame *first, struct fault *fault) {
    if (!atom_list_init(&cohort->list, first, fault) || !allocate(cohort, context, fault)) {
        return false;
    }
    for (int axis = 0; axis < 3; axis++) {
        memcpy(cohort->first.position[axis], first->position[axis], first->atoms * sizeof(double));
    }
    cohort->still = first->atoms;
    if (cohort->species_count == 0) {
        warn(context->warnings, "too_many_types",
             "by_type is empty, since the atoms have over %d names; choose some with types",
             MAX_CURVE_SPECIES);
    }
    return true;
}

void cohort_free(struct cohort *cohort) {
    atom_list_free(&cohort->list);
    array_free(cohort->has_moved);
    array_free(cohort->member);
    frame_free(&cohort->first);
    frame_free(&cohort->aligned);
    frame_free(&cohort->moving);
}

/* Both lists of ids are in rising order. */
static void align(struct cohort *cohort, const struct frame *frame) {
    const struct atom_list *list = &cohort->list;
    size_t next = 0, lost = SIZE_MAX;
    cohort->present = 0;
    for (size_t atom = 0; atom < list->atoms; atom++) {
        while (next < frame->atoms && frame->id[next] < list->id[atom]) {
            next++;
        }
        bool is_present = next < frame->atoms && frame->id[next] == list->id[atom];
        cohort->present += is_present;
        lost = !is_present && lost == SIZE_MAX ? atom : lost;
        for (int axis = 0; axis < 3; axis++) {
            cohort->aligned.position[axis][atom] = is_present ? frame->position[axis][next] : NAN;
        }
    }
    memcpy(cohort->position, cohort->aligned.position, sizeof cohort->position);
    if (lost != SIZE_MAX) {
        warn(cohort->context->warnings, "atoms_lost",
             "atoms are lost from frame %" PRId64 " on, first the one with id %" PRId64
             "; each counts for as long as it is there",
             frame->index, list->id[lost]);
    }
    if (frame->atoms > cohort->present) {
        warn(cohort->context->warnings, "atoms_added",
             "frame %" PRId64 " has atoms that the first frame used lacks, and they are left out; "
             "use start to begin once they are all there",
             frame->index);
    }
}

static void notice_motion(struct cohort *cohort) {
    double *const *now = cohort->position, *const *then = cohort->first.position;
    for (size_t atom = 0; cohort->still > 0 && atom < cohort->list.atoms; atom++) {
        if (!cohort->has_moved[atom] && !isnan(now[0][atom]) &&
            (now[0][atom] != then[0][atom] || now[1][atom] != then[1][atom] ||
             now[2][atom] != then[2][atom])) {
            cohort->has_moved[atom] = true;
            cohort->still--;
        }
    }
}

bool cohort_take(struct cohort *cohort, const struct frame *frame, struct fault *fault) {
    static const char why[] = "the file has no ids, so there is no telling which atoms stay; dump "
                              "the ids too, or end earlier with stop";
    if (atom_list_check(&cohort->list, frame, why, fault)) {
        memcpy(cohort->position, frame->position, sizeof cohort->position);
        cohort->present = frame->atoms;
    } else if ((frame->has_ids && !frame->ids_are_places) || frame->atoms == 0) {
        fault->code = FAULT_NONE;
        align(cohort, frame);
    } else {
        return false;
    }
    warn_if_order_is_unsure(frame, cohort->context->warnings);
    cohort->cell = &frame->cell;
    cohort->index = frame->index;
    notice_motion(cohort);
    return true;
}

void cohort_take_first(struct cohort *cohort) {
    memcpy(cohort->position, cohort->first.position, sizeof cohort->position);
}

const struct frame *cohort_moving(struct cohort *cohort) {
    struct frame *moving = &cohort->moving;
    moving->atoms = 0;
    moving->cell = *cohort->cell;
    moving->index = cohort->index;
    for (size_t atom = 0; atom < cohort->list.atoms; atom++) {
        if (cohort->has_moved[atom] && !isnan(cohort->position[0][atom])) {
            for (int axis = 0; axis < 3; axis++) {
                moving->position[axis][moving->atoms] = cohort->position[axis][atom];
            }
            cohort->member[moving->atoms++] = (uint32_t)atom;
        }
    }
    return moving;
}

static void transfer_motion(const struct cohort *cohort, struct archive *archive) {
    static const char *const names[] = {"first.x", "first.y", "first.z"};
    archive_transfer(archive, "has_moved", ELEMENT_BYTE, cohort->has_moved, cohort->list.atoms);
    for (int axis = 0; axis < 3; axis++) {
        archive_transfer(archive, names[axis], ELEMENT_DOUBLE, cohort->first.position[axis],
                         cohort->list.atoms);
    }
}

void cohort_save(const struct cohort *cohort, struct archive *archive) {
    atom_list_save(&cohort->list, archive);
    transfer_motion(cohort, archive);
}

bool cohort_load(struct cohort *cohort, const struct analysis_context *context,
                 const struct saved *saved, struct fault *fault) {
    if (!atom_list_load(&cohort->list, saved, fault) || !allocate(cohort, context, fault)) {
        return false;
    }
    transfer_motion(cohort, saved->archive);
    for (size_t atom = 0; atom < cohort->list.atoms; atom++) {
        cohort->still += !cohort->has_moved[atom];
    }
    return archive_check(saved->archive, fault);
}
