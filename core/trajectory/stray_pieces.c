#include "core/trajectory/stray_pieces.h"

#include <inttypes.h>

/* One file of a source, as a source of its own. */
struct lone_file {
    struct source source;
    const struct source *whole;
    size_t part;
};

static struct stream *open_lone(const struct source *source, size_t part, struct fault *fault) {
    const struct lone_file *lone = (const struct lone_file *)source;
    return lone->whole->open(lone->whole, lone->part + part, fault);
}

static const char *name_lone(const struct source *source, size_t part) {
    const struct lone_file *lone = (const struct lone_file *)source;
    return lone->whole->name(lone->whole, lone->part + part);
}

struct first_frame {
    struct atom_list list;
    int64_t timestep;
    bool has_ids;
};

/* Returns false unless the file begins with a frame that has a timestep. */
static bool read_first(const struct source *source, size_t part, const struct format *format,
                       const struct reader_context *context, struct first_frame *first) {
    struct lone_file lone = {{.parts = 1, .open = open_lone, .name = name_lone}, source, part};
    struct read_options options = {.format = format, .slice = {0, 1, 1}, .periodic = AXES_NONE};
    struct fault ignored;
    struct batch batch;
    struct reader *reader = reader_open(&lone.source, &options, context, &ignored);
    bool ok = reader && reader_next(reader, &batch, &ignored) && batch.frames->has_timestep &&
              atom_list_init(&first->list, batch.frames, &ignored);
    first->timestep = ok ? batch.frames->timestep : 0;
    first->has_ids = ok && batch.frames->has_ids;
    reader_close(reader);
    return ok;
}

static bool have_different_atoms(const struct first_frame *a, const struct first_frame *b) {
    if (!a->has_ids || !b->has_ids) {
        return a->list.atoms != b->list.atoms;
    }
    for (size_t i = 0, j = 0; i < a->list.atoms && j < b->list.atoms;) {
        if (a->list.id[i] == b->list.id[j]) {
            return false;
        }
        *(a->list.id[i] < b->list.id[j] ? &i : &j) += 1;
    }
    return true;
}

/* Returns the place at which the names differ, if one has the number 0 there and the other 1. */
static const char *find_rank(const char *first, const char *other) {
    size_t at = 0;
    while (first[at] && first[at] == other[at]) {
        at++;
    }
    return first[at] == '0' && other[at] == '1' && !is_digit(first[at + 1]) &&
                   strcmp(first + at + 1, other + at + 1) == 0
               ? first + at
               : NULL;
}

static bool check_pair(const struct source *source, size_t part, const char *rank,
                       const struct format *format, const struct reader_context *context,
                       struct fault *fault) {
    struct warnings ignored;
    warnings_init(&ignored);
    struct reader_context own = {context->team, type_table_new(), &ignored, context->max_memory};
    struct first_frame a = {0}, b = {0};
    bool are_pieces = own.types && read_first(source, 0, format, &own, &a) &&
                      read_first(source, part, format, &own, &b) && a.timestep == b.timestep &&
                      have_different_atoms(&a, &b);
    atom_list_free(&a.list);
    atom_list_free(&b.list);
    type_table_free(own.types);
    warnings_destroy(&ignored);
    const char *name = source->name(source, 0);
    return !are_pieces ||
           FAIL_PARAMETER(fault, FAULT_MALFORMED_TRAJECTORY, "path",
                          "%.150s and %.150s hold different atoms at timestep %" PRId64
                          ", as LAMMPS's one file for each rank does; write %% for the rank's "
                          "number, as in %.*s%%%.50s, and keep a * for the step",
                          name, source->name(source, part), a.timestep,
                          (int)(rank - name < 150 ? rank - name : 150), name, rank + 1);
}

bool check_no_stray_pieces(const struct source *source, const struct format *format,
                           const struct reader_context *context, struct fault *fault) {
    bool ok = true;
    for (size_t part = 1; ok && !source->more_pieces && part < source->parts; part++) {
        const char *rank = find_rank(source->name(source, 0), source->name(source, part));
        ok = !rank || check_pair(source, part, rank, format, context, fault);
    }
    return ok;
}
