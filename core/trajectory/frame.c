#include "core/trajectory/frame.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

bool frame_reserve(struct frame *frame, size_t atoms, struct fault *fault) {
    double *block = frame->position[0];
    size_t capacity = frame->capacity;
    if (!block || atoms > capacity) {
        frame_free(frame);
        capacity = round_up(atoms, 8);
        block = array_new(capacity, FRAME_BYTES_PER_ATOM);
        if (!block) {
            return FAIL_MEMORY(fault);
        }
    }
    int64_t index = frame->index;
    memset(frame, 0, offsetof(struct frame, scalars.items));
    frame->index = index;
    frame->atoms = atoms;
    frame->capacity = capacity;
    for (size_t axis = 0; axis < 3; axis++) {
        frame->position[axis] = block + axis * capacity;
    }
    frame->id = (int64_t *)(block + 3 * capacity);
    frame->type = (type_code *)(block + 4 * capacity);
    return true;
}

void frame_free(struct frame *frame) {
    array_free(frame->position[0]);
    *frame = (struct frame){.index = frame->index};
}

static int64_t line_of(const struct frame *frame, size_t atom) {
    return frame->first_atom_line ? frame->first_atom_line + (int64_t)atom : 0;
}

bool frame_check_positions(const struct frame *frame, struct fault *fault) {
    const double *x = frame->position[0], *y = frame->position[1], *z = frame->position[2];
    /* The sum is a quick first test: it vectorises, and NaN spreads to it. */
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        sum += fabs(x[atom]) + fabs(y[atom]) + fabs(z[atom]);
    }
    for (size_t atom = 0; !(sum <= MAX_COORDINATE) && atom < frame->atoms; atom++) {
        for (int axis = 0; axis < 3; axis++) {
            double value = frame->position[axis][atom];
            if (!(fabs(value) <= MAX_COORDINATE)) {
                return FAIL_MALFORMED(fault, line_of(frame, atom),
                                      "atom %" PRId64 " has %c = %g; if the simulation blew up "
                                      "here, use stop to end before this frame",
                                      frame_id(frame, atom), "xyz"[axis], value);
            }
        }
    }
    return true;
}

/* A stable radix sort of the rows by id. Returns whichever of the two arrays ends up sorted. */
static uint32_t *sort_rows(const struct frame *frame, int64_t lowest, uint64_t range,
                           uint32_t *rows, uint32_t *spare) {
    enum { MAX_BITS = 11 };
    int bits = frame->atoms < 256 ? 8 : MAX_BITS;
    uint64_t mask = (1U << bits) - 1;
    for (size_t row = 0; row < frame->atoms; row++) {
        rows[row] = (uint32_t)row;
    }
    for (int shift = 0; shift < 64 && range >> shift; shift += bits) {
        uint32_t starts[(1 << MAX_BITS) + 1];
        memset(starts, 0, (mask + 2) * sizeof *starts);
        for (size_t row = 0; row < frame->atoms; row++) {
            starts[((((uint64_t)frame->id[row] - (uint64_t)lowest) >> shift) & mask) + 1]++;
        }
        for (size_t digit = 0; digit < mask; digit++) {
            starts[digit + 1] += starts[digit];
        }
        for (size_t k = 0; k < frame->atoms; k++) {
            uint64_t key = (uint64_t)frame->id[rows[k]] - (uint64_t)lowest;
            spare[starts[(key >> shift) & mask]++] = rows[k];
        }
        uint32_t *sorted = spare;
        spare = rows;
        rows = sorted;
    }
    return rows;
}

/* With consecutive ids, each row's place is known. Returns false if two rows have the same id. */
static bool place_rows(const struct frame *frame, int64_t lowest, uint32_t *rows) {
    memset(rows, 0xff, frame->atoms * sizeof *rows);
    for (size_t row = 0; row < frame->atoms; row++) {
        uint32_t *place = &rows[frame->id[row] - lowest];
        if (*place != UINT32_MAX) {
            return false;
        }
        *place = (uint32_t)row;
    }
    return true;
}

static inline void gather(void *values, size_t size, const uint32_t *rows, size_t count,
                          char *scratch) {
    memcpy(scratch, values, count * size);
    for (size_t k = 0; k < count; k++) {
        memcpy((char *)values + k * size, scratch + rows[k] * size, size);
    }
}

bool frame_sort_by_id(struct frame *frame, struct fault *fault) {
    size_t atoms = frame->atoms, ascending = 1;
    while (frame->has_ids && ascending < atoms && frame->id[ascending - 1] < frame->id[ascending]) {
        ascending++;
    }
    if (!frame->has_ids || ascending >= atoms) {
        return true;
    }
    frame->was_unsorted = true;
    int64_t lowest = INT64_MAX, highest = INT64_MIN;
    for (size_t row = 0; row < atoms; row++) {
        lowest = frame->id[row] < lowest ? frame->id[row] : lowest;
        highest = frame->id[row] > highest ? frame->id[row] : highest;
    }
    uint32_t *rows = calloc(atoms, SORT_BYTES_PER_ATOM);
    if (!rows) {
        return FAIL_MEMORY(fault);
    }
    char *scratch = (char *)(rows + atoms);
    uint64_t range = (uint64_t)highest - (uint64_t)lowest;
    bool ok = true;
    if (range != atoms - 1 || !place_rows(frame, lowest, rows)) {
        memmove(rows, sort_rows(frame, lowest, range, rows, rows + atoms), atoms * sizeof *rows);
        for (size_t k = 1; ok && k < atoms; k++) {
            ok = frame->id[rows[k]] != frame->id[rows[k - 1]] ||
                 FAIL_MALFORMED(fault, line_of(frame, rows[k]), "two atoms have the id %" PRId64,
                                frame->id[rows[k]]);
        }
    }
    for (int axis = 0; axis < 3; axis++) {
        gather(frame->position[axis], sizeof(double), rows, atoms, scratch);
    }
    gather(frame->id, sizeof *frame->id, rows, atoms, scratch);
    gather(frame->type, sizeof *frame->type, rows, atoms, scratch);
    free(rows);
    return ok;
}

bool atom_list_init(struct atom_list *atom_list, const struct frame *first, struct fault *fault) {
    *atom_list = (struct atom_list){.atoms = first->atoms,
                                    .first_frame = first->index,
                                    .id = array_new(first->atoms, sizeof *atom_list->id),
                                    .type = array_new(first->atoms, sizeof *atom_list->type),
                                    .numbered_from_one = true};
    if (!atom_list->id || !atom_list->type) {
        atom_list_free(atom_list);
        return FAIL_MEMORY(fault);
    }
    for (size_t atom = 0; atom < first->atoms; atom++) {
        atom_list->id[atom] = frame_id(first, atom);
        atom_list->type[atom] = frame_type(first, atom);
        atom_list->numbered_from_one &= atom_list->id[atom] == (int64_t)atom + 1;
    }
    return true;
}

void atom_list_free(struct atom_list *atom_list) {
    array_free(atom_list->id);
    array_free(atom_list->type);
    *atom_list = (struct atom_list){0};
}

enum { NAMED_IDS = 5 };

struct id_names {
    char text[NAMED_IDS * 22 + 32];
};

/* Names the first ids that the list has and the frame lacks, or with `new_ones` the reverse. The
 * text is empty if there are none. */
static struct id_names name_changes(const struct atom_list *list, const struct frame *frame,
                                    bool new_ones) {
    struct id_names names = {""};
    size_t count = 0, used = 0;
    for (size_t had = 0, has = 0; had < list->atoms || has < frame->atoms;) {
        bool is_gone =
            has == frame->atoms || (had < list->atoms && list->id[had] < frame_id(frame, has));
        bool is_new = !is_gone && (had == list->atoms || frame_id(frame, has) < list->id[had]);
        if ((new_ones ? is_new : is_gone) && count++ < NAMED_IDS) {
            used +=
                (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%" PRId64,
                                 used ? ", " : "", is_new ? frame_id(frame, has) : list->id[had]);
        }
        had += !is_new;
        has += !is_gone;
    }
    if (count > NAMED_IDS) {
        snprintf(names.text + used, sizeof names.text - used, " and %zu more", count - NAMED_IDS);
    }
    return names;
}

bool atom_list_check(const struct atom_list *atom_list, const struct frame *frame, const char *why,
                     struct fault *fault) {
    if (frame->atoms == atom_list->atoms &&
        (frame->has_ids ? memcmp(frame->id, atom_list->id, atom_list->atoms * sizeof(int64_t)) == 0
                        : atom_list->numbered_from_one)) {
        return true;
    }
    if ((!frame->has_ids || frame->ids_are_places) && frame->atoms != atom_list->atoms) {
        fault_set(fault, FAULT_ATOMS_CHANGED, NULL, 0,
                  "there are %zu atoms, but frame %" PRId64 " has %zu; %s", frame->atoms,
                  atom_list->first_frame, atom_list->atoms, why);
    } else {
        struct id_names gone = name_changes(atom_list, frame, false);
        fault_set(
            fault, FAULT_ATOMS_CHANGED, NULL, 0,
            "there are %zu atoms, and frame %" PRId64 " has %zu. The ids that are %s: %s; %s. "
            "With lost=drop, only the atoms that are in every frame are followed",
            frame->atoms, atom_list->first_frame, atom_list->atoms, *gone.text ? "gone" : "new",
            *gone.text ? gone.text : name_changes(atom_list, frame, true).text, why);
    }
    fault_locate(fault, NULL, frame->index);
    return false;
}

bool atom_list_has_same_types(const struct atom_list *atom_list, const struct frame *frame) {
    return !frame->has_types ||
           memcmp(frame->type, atom_list->type, atom_list->atoms * sizeof *atom_list->type) == 0;
}
