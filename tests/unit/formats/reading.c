#include "tests/unit/formats/reading.h"

#include "tests/unit/formats/memory_source.h"

#include <stdio.h>
#include <stdlib.h>

/* Keeps what a test allocates within the leak checker's reach. */
static void *keep(void *block) {
    static struct buffer blocks;
    struct fault fault;
    ck_assert(block && buffer_append(&blocks, &block, sizeof block, &fault));
    return block;
}

struct read_attempt {
    const struct source *source;
    struct how how;
    struct team team;
    struct reading *reading;
};

static const struct reading *reading_under_way;

static void copy_frame(struct frame *copy, const struct frame *frame) {
    size_t atoms = frame->atoms;
    *copy = *frame;
    double *block = malloc(1 + atoms * FRAME_BYTES_PER_ATOM);
    if (!block) {
        abort();
    }
    for (size_t axis = 0; axis < 3; axis++) {
        copy->position[axis] =
            memcpy(block + axis * atoms, frame->position[axis], atoms * sizeof *block);
    }
    copy->id = memcpy(block + 3 * atoms, frame->id, atoms * sizeof *frame->id);
    copy->type = memcpy(block + 4 * atoms, frame->type, atoms * sizeof *frame->type);
}

static void add_batch(struct reading *reading, const struct batch *batch) {
    reading->frames =
        reallocarray(reading->frames, reading->count + batch->count, sizeof *reading->frames);
    if (!reading->frames) {
        abort();
    }
    for (size_t f = 0; f < batch->count; f++) {
        copy_frame(&reading->frames[reading->count++], &batch->frames[f]);
    }
    reading->batches++;
}

static void read_to_end(void *context) {
    struct read_attempt *attempt = context;
    struct reading *reading = attempt->reading;
    const struct how *how = &attempt->how;
    struct memory_source topology = {.parts = &how->topology};
    memory_source_init(&topology, 1);
    struct read_options options = {.format = how->format ? format_named(how->format) : NULL,
                                   .topology = how->topology.begin ? &topology.source : NULL,
                                   .slice = how->slice.step ? how->slice : (struct slice){0, -1, 1},
                                   .selection = how->selection,
                                   .periodic = AXES_FROM_FILE,
                                   .prefer_unwrapped = how->unwrap};
    struct reader_context setting = {&attempt->team, reading->types, &reading->warnings,
                                     how->max_memory ? how->max_memory : 1 << 30};
    struct reader *reader = reader_open(attempt->source, &options, &setting, &reading->fault);
    for (struct batch batch; reader && reader_next(reader, &batch, &reading->fault);) {
        reading->last_fraction = batch.fraction;
        if (batch.count == 0) {
            reading->fault.code = FAULT_NONE;
            break;
        }
        if (reading->count == 0) {
            reading->format = reader_format(reader)->name;
            reading->expected_frames = reader_expected_frames(reader);
            reading->first_fraction = batch.fraction;
            reading->memory = reader_memory(reader);
        }
        add_batch(reading, &batch);
    }
    reader_close(reader);
}

struct reading *read_source(const struct source *source, struct how how) {
    struct read_attempt attempt = {source, how,
                                   .reading = keep(calloc(1, sizeof *attempt.reading))};
    reading_under_way = attempt.reading;
    attempt.reading->types = type_table_new();
    warnings_init(&attempt.reading->warnings);
    struct budget budget;
    budget_init(&budget, how.threads ? how.threads : 1);
    team_init(&attempt.team, &budget, budget_spare(&budget));
    team_run(&attempt.team, read_to_end, &attempt);
    budget_destroy(&budget);
    return attempt.reading;
}

static size_t wait_as_told(void *how, size_t arrived) {
    return ((const struct how *)how)->wait(arrived, reading_under_way->count);
}

struct reading *read_parts(const struct span *parts, size_t count, struct how how) {
    struct memory_source memory = {
        .parts = parts, .name = how.name, .wait = how.wait ? wait_as_told : NULL, .context = &how};
    memory_source_init(&memory, count);
    return read_source(&memory.source, how);
}

struct reading *read_bytes(struct span bytes, struct how how) {
    return read_parts(&bytes, 1, how);
}

struct reading *read_text(const char *text) {
    return read_bytes(span_of(text), (struct how){0});
}

void reading_free(struct reading *reading) {
    for (size_t f = 0; f < reading->count; f++) {
        free(reading->frames[f].position[0]);
    }
    free(reading->frames);
    type_table_free(reading->types);
    *reading = (struct reading){0};
}

static struct span contents_of(const char *path) {
    size_t size;
    const char *bytes = keep(read_whole(path, &size));
    return (struct span){bytes, bytes + size};
}

struct span sample(const char *name) {
    char path[1024];
    snprintf(path, sizeof path, DATA_FOLDER "%s", name);
    return contents_of(path);
}

struct span joined(struct span first, struct span second) {
    size_t size = span_size(first) + span_size(second);
    char *bytes = keep(calloc(size + 1, 1));
    memcpy(mempcpy(bytes, first.begin, span_size(first)), second.begin, span_size(second));
    return (struct span){bytes, bytes + size};
}

struct span replaced(struct span text, const char *from, const char *to) {
    char *bytes = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&bytes, &size);
    ck_assert_msg(span_after(text, from).begin, "there is no '%s' to replace", from);
    for (struct span rest; (rest = span_after(text, from)).begin; text = rest) {
        fwrite(text.begin, 1, (size_t)(rest.begin - text.begin) - strlen(from), out);
        fputs(to, out);
    }
    fwrite(text.begin, 1, span_size(text), out);
    fclose(out);
    return (struct span){keep(bytes), bytes + size};
}

struct span filtered(struct span bytes, const char *command) {
    char line[1024];
    write_bytes("unfiltered", bytes.begin, span_size(bytes));
    snprintf(line, sizeof line, "(%s) <unfiltered >filtered", command);
    ck_assert_msg(system(line) == 0, "failed: %s", command);
    return contents_of("filtered");
}

bool has_warning(const struct reading *reading, const char *code) {
    for (size_t w = 0; w < reading->warnings.count; w++) {
        if (strcmp(reading->warnings.list[w].code, code) == 0) {
            return true;
        }
    }
    return false;
}

const char *type_of(const struct reading *reading, size_t frame, size_t atom) {
    return type_name(reading->types, frame_type(&reading->frames[frame], atom));
}

void assert_whole(const struct reading *reading, size_t frames) {
    ck_assert_msg(reading->fault.code == FAULT_NONE, "%s", reading->fault.detail);
    ck_assert_uint_eq(reading->count, frames);
}

void assert_fault(const struct reading *reading, enum fault_code code, int64_t frame, int64_t line,
                  const char *part_of_detail) {
    const struct fault *fault = &reading->fault;
    ck_assert_msg(fault->code == code && fault->frame == frame && fault->line == line &&
                      strstr(fault->detail, part_of_detail),
                  "expected '%s', found %zu frames and code %d: %s", part_of_detail, reading->count,
                  fault->code, fault->detail);
}

void assert_position(const struct frame *frame, size_t atom, double x, double y, double z) {
    ck_assert_uint_lt(atom, frame->atoms);
    ck_assert_double_eq_tol(frame->position[0][atom], x, 1e-9);
    ck_assert_double_eq_tol(frame->position[1][atom], y, 1e-9);
    ck_assert_double_eq_tol(frame->position[2][atom], z, 1e-9);
}

void assert_cell(const struct frame *frame, const double vectors[9], int periodic) {
    for (int k = 0; k < 9; k++) {
        ck_assert_double_eq_tol(frame->cell.vector[k / 3][k % 3], vectors[k], 1e-9);
    }
    ck_assert_int_eq(frame->cell.periodic, periodic);
}

void assert_frames_of(const struct reading *reading, const struct reading *whole, size_t start,
                      size_t step) {
    for (size_t f = 0, index = start; f < reading->count; f++, index += step) {
        ck_assert_uint_lt(index, whole->count);
        const struct frame *found = &reading->frames[f], *wanted = &whole->frames[index];
        bool same = found->index == wanted->index && found->atoms == wanted->atoms &&
                    found->cell.periodic == wanted->cell.periodic &&
                    found->time_unit == wanted->time_unit && found->time == wanted->time &&
                    found->scalars.count == wanted->scalars.count;
        for (int k = 0; k < 9; k++) {
            same &= found->cell.vector[k / 3][k % 3] == wanted->cell.vector[k / 3][k % 3];
        }
        for (size_t atom = 0; same && atom < found->atoms; atom++) {
            same = frame_id(found, atom) == frame_id(wanted, atom) &&
                   strcmp(type_of(reading, f, atom), type_of(whole, index, atom)) == 0;
            for (int axis = 0; axis < 3; axis++) {
                same &= found->position[axis][atom] == wanted->position[axis][atom];
            }
        }
        ck_assert_msg(same, "frame %zu of this %s file differs", index, whole->format);
    }
}

void assert_same(const struct reading *reading, const struct reading *whole) {
    assert_whole(whole, whole->count);
    assert_whole(reading, whole->count);
    assert_frames_of(reading, whole, 0, 1);
}
