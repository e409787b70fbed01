/* Files that other programs wrote: their values, and what must hold for every format. */
#include "core/trajectory/describe.h"
#include "tests/unit/formats/streaming.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum trait {
    NUMBERS = 1,  /* its types are those of the expected file */
    ELEMENTS = 2, /* they are Cu and Zn */
    NO_CELL = 4,
    FIRST_CELL = 8,     /* every frame has the first one's */
    UNWRAPS = 16,       /* on request */
    UNWRAPPED = 32,     /* always */
    WRAPPED = 64,       /* by its writer, into another copy of the cell */
    NOT_IN_ORDER = 128, /* needs all of the file for its first frame */
    PACKED = 256,
    FLAT = 512
};

static const struct sample {
    const char *name, *format, *expected;
    size_t frames;
    double tolerance;
    int traits;
} samples[] = {
    {"alloy-scaled.lammpstrj", "lammpstrj", "alloy", 4, 3e-5, NUMBERS | UNWRAPS},
    {"alloy-columns.lammpstrj", "lammpstrj", "alloy", 4, 1e-5, ELEMENTS | UNWRAPS},
    {"alloy-unwrapped.lammpstrj", "lammpstrj", "alloy", 4, 3e-5, NUMBERS | UNWRAPPED},
    {"alloy-bare.lammpstrj", "lammpstrj", "alloy", 4, 1e-5},
    {"alloy.lammpstrj.gz", "lammpstrj", "alloy", 4, 1e-5, NUMBERS | UNWRAPS | PACKED},
    {"alloy.data", "lammps-data", "alloy", 1, 1e-8, NUMBERS | UNWRAPS},
    {"alloy-lammps.xyz", "xyz", "alloy", 4, 1e-5, ELEMENTS | NO_CELL},
    {"alloy.extxyz", "xyz", "alloy", 4, 2e-8, ELEMENTS},
    {"alloy.extxyz.bz2", "xyz", "alloy", 4, 2e-8, ELEMENTS | PACKED},
    {"alloy.gro", "gro", "alloy", 4, 6e-5, ELEMENTS},
    {"alloy.gro.zst", "gro", "alloy", 4, 6e-5, ELEMENTS | PACKED},
    {"alloy-gromacs.pdb", "pdb", "alloy", 4, 1e-3, ELEMENTS},
    {"alloy-one-cell.pdb", "pdb", "alloy", 4, 1e-3, ELEMENTS | FIRST_CELL},
    {"alloy.xdatcar", "xdatcar", "alloy", 4, 3e-6, ELEMENTS | WRAPPED},
    {"alloy-fixed-cell.xdatcar", "xdatcar", "alloy", 4, 3e-6, ELEMENTS | FIRST_CELL | WRAPPED},
    {"alloy.poscar", "xdatcar", "alloy", 1, 1e-8, ELEMENTS},
    {"alloy.dcd", "dcd", "alloy", 4, 1e-6},
    {"alloy.dcd.xz", "dcd", "alloy", 4, 1e-6, PACKED},
    {"alloy.xtc", "xtc", "alloy", 4, 5.1e-3},
    {"alloy.trr", "trr", "alloy", 4, 1e-6},
    {"alloy-double.trr", "trr", "alloy", 4, 1e-6},
    {"alloy-gaps.trr", "trr", "alloy", 4, 1e-6},
    {"alloy.nc", "netcdf", "alloy", 4, 1e-6},
    {"alloy-scaled.nc", "netcdf", "alloy", 4, 1e-6},
    {"alloy-ase.nc", "netcdf", "alloy", 4, 1e-6},
    {"alloy-cdf5.nc", "netcdf", "alloy", 4, 1e-6},
    {"alloy-fixed.nc", "netcdf", "alloy", 4, 1e-6, NOT_IN_ORDER},
    {"alloy-hdf5.nc", "netcdf", "alloy", 4, 1e-6, NOT_IN_ORDER},
    {"alloy-mdtraj.h5", "netcdf", "alloy", 4, 2e-6, NOT_IN_ORDER},
    {"alloy-fractions.nc", "netcdf", "alloy", 1, 2e-6, NUMBERS},
    {"alloy.gsd", "gsd", "alloy", 4, 1e-6, ELEMENTS | UNWRAPS | NOT_IN_ORDER},
    {"alloy.gsd.gz", "gsd", "alloy", 4, 1e-6, ELEMENTS | UNWRAPS | NOT_IN_ORDER | PACKED},
    {"sheet.gsd", "gsd", "sheet", 3, 1e-6, ELEMENTS | FLAT | NOT_IN_ORDER},
    {"water.gro", "gro", "water", 1, 2e-6},
    {"water.xtc", "xtc", "water", 1, 2e-6},
    {"plain.xtc", "xtc", "plain", 2, 2e-6},
    {"chain.xtc", "xtc", "chain", 2, 5e-6},
    {"wide.xtc", "xtc", "wide", 3, 0.2}};

static double take_number(char **text) {
    return strtod(*text, text);
}

static void compare_atom(const struct sample *file, const struct frame *frame, size_t atom,
                         const double expected[3]) {
    double off[3], steps[3];
    for (int axis = 0; axis < 3; axis++) {
        off[axis] = frame->position[axis][atom] - expected[axis];
    }
    for (int k = 0; k < 3; k++) {
        steps[k] = file->traits & WRAPPED ? rint(dot3(frame->cell.reciprocal[k], off)) : 0;
    }
    for (int axis = 0; axis < 3; axis++) {
        const double(*vector)[3] = frame->cell.vector;
        off[axis] -= dot3(steps, (double[]){vector[0][axis], vector[1][axis], vector[2][axis]});
        ck_assert_msg(fabs(off[axis]) <= file->tolerance, "%s: atom %zu is off by %g", file->name,
                      atom, off[axis]);
    }
}

static void compare_with_expected(const struct sample *file, const struct reading *reading,
                                  bool unwrapped) {
    char name[64];
    snprintf(name, sizeof name, "%s.expected", file->expected);
    char *text = (char *)sample(name).begin;
    assert_whole(reading, file->frames);
    ck_assert_str_eq(reading->format, file->format);
    double cell[9] = {0};
    for (size_t f = 0; f < file->frames; f++) {
        const struct frame *frame = &reading->frames[f];
        ck_assert_double_eq((double)frame->atoms, take_number(&text));
        ck_assert_int_eq(frame->cell.periodic, file->traits & NO_CELL ? 0
                                               : file->traits & FLAT  ? 3
                                                                      : 7);
        ck_assert(frame->unwrapped == unwrapped);
        for (int k = 0; k < 9; k++) {
            double number = take_number(&text);
            cell[k] =
                file->traits & NO_CELL || (f > 0 && file->traits & FIRST_CELL) ? cell[k] : number;
            ck_assert_double_eq_tol(frame->cell.vector[k / 3][k % 3], cell[k], file->tolerance);
        }
        for (size_t atom = 0; atom < frame->atoms; atom++) {
            double row[7];
            for (int k = 0; k < 7; k++) {
                row[k] = take_number(&text);
            }
            compare_atom(file, frame, atom, row + (unwrapped ? 4 : 1));
            static const char *const names[2][2] = {{"1", "2"}, {"Cu", "Zn"}};
            if (file->traits & (NUMBERS | ELEMENTS)) {
                ck_assert_str_eq(type_of(reading, f, atom),
                                 names[!(file->traits & NUMBERS)][row[0] == 2]);
            }
        }
    }
}

static struct stream *open_sample(const struct source *source, size_t part, struct fault *fault) {
    (void)source, (void)part;
    return stream_from_file(open("sample", O_RDONLY), fault);
}

static const char *misleading_name(const struct source *source, size_t part) {
    (void)source, (void)part;
    return "sample.pdb";
}

START_TEST(has_the_values_that_were_written) {
    const struct sample *file = &samples[_i];
    struct span bytes = sample(file->name);
    write_bytes("sample", bytes.begin, span_size(bytes));
    struct source source = {1, span_size(bytes), false, open_sample, misleading_name};
    struct reading *reading = read_source(&source, (struct how){0});
    compare_with_expected(file, reading, file->traits & UNWRAPPED);
    ck_assert_uint_eq(reading->warnings.count, has_warning(reading, "frames_without_positions"));
    ck_assert_double_eq(reading->last_fraction, 1);
    ck_assert_int_le(llabs(reading->expected_frames - (int64_t)file->frames),
                     strstr(file->name, "gaps") ? 4 : 1);
    if (file->traits & UNWRAPS) {
        compare_with_expected(file, read_bytes(bytes, (struct how){.unwrap = true}), true);
    }
    assert_same(read_bytes(bytes, (struct how){.threads = 3, .format = file->format}), reading);
}
END_TEST

START_TEST(slices_are_those_frames) {
    struct span bytes = sample(samples[_i].name);
    struct reading *whole = read_bytes(bytes, (struct how){0});
    for (size_t start = 0; start < whole->count; start++) {
        for (size_t step = 1; step <= 3; step++) {
            struct reading *some =
                read_bytes(bytes, (struct how){.slice = {(int64_t)start, -1, (int64_t)step}});
            assert_whole(some, divide_up(whole->count - start, step));
            assert_frames_of(some, whole, start, step);
        }
    }
    assert_whole(read_bytes(bytes, (struct how){.slice = {0, 1, 1}}), 1);
    assert_fault(read_bytes(bytes, (struct how){.slice = {9, -1, 1}}), FAULT_TOO_FEW_FRAMES, -1, 0,
                 "start is 9");
}
END_TEST

static struct reading *read_start(const struct sample *file, struct span bytes, size_t size) {
    return read_bytes((struct span){bytes.begin, bytes.begin + size},
                      (struct how){.format = file->format});
}

/* The fewest bytes that hold so many frames; in text, with the last newline. */
static size_t frame_end(const struct sample *file, struct span bytes, size_t frames) {
    size_t low = 1, high = span_size(bytes);
    while (low < high) {
        size_t middle = (low + high) / 2;
        struct reading *start = read_start(file, bytes, middle);
        *(start->count >= frames ? &high : &low) = middle + (start->count < frames);
        reading_free(start);
    }
    while (format_named(file->format)->is_text && !(file->traits & PACKED) &&
           bytes.begin[low - 1] != '\n') {
        low++;
    }
    return low;
}

/* Wherever a run is killed, the frames are right and a lost one is warned of. */
START_TEST(a_cut_file_gives_its_whole_frames) {
    const struct sample *file = &samples[_i];
    struct span bytes = sample(file->name);
    struct reading *whole = read_bytes(bytes, (struct how){0});
    struct random random = {(uint64_t)_i};
    size_t ends[5] = {0};
    ck_assert(file->frames > 0 && file->frames < COUNT_OF(ends));
    for (size_t f = 1; f <= file->frames; f++) {
        ends[f] = frame_end(file, bytes, f);
    }
    for (size_t trial = 0; trial < 150; trial++) {
        size_t near = ends[1 + trial % file->frames] + random_below(&random, 60);
        size_t size = trial < 100 ? min_size(near - 30, span_size(bytes))
                                  : random_below(&random, span_size(bytes));
        struct reading *cut = read_start(file, bytes, size);
        if (cut->count == 0) {
            ck_assert_msg(cut->fault.code != FAULT_NONE && size < ends[1], "%s", cut->fault.detail);
        } else if (cut->fault.code != FAULT_NONE) {
            ck_assert_msg(file->traits & NOT_IN_ORDER, "%s, %zu bytes: %s", file->name, size,
                          cut->fault.detail);
        } else if (!has_warning(cut, "truncated_frame") && cut->count < file->frames) {
            /* Only lines that are not needed, such as a remark, can follow the last frame. */
            ck_assert_msg(size <= ends[cut->count] + (strcmp(file->format, "pdb") ? 0 : 33) ||
                              has_warning(cut, "frames_without_positions"),
                          "%s, %zu bytes", file->name, size);
        }
        cut->count -= has_warning(cut, "no_final_newline");
        assert_frames_of(cut, whole, 0, 1);
        cut->count += has_warning(cut, "no_final_newline");
        reading_free(cut);
    }
}
END_TEST

static size_t arrive_at_once(size_t arrived, size_t delivered) {
    (void)arrived, (void)delivered;
    return SIZE_MAX;
}

START_TEST(a_live_source_gives_each_frame_once_it_is_there) {
    const struct sample *file = &samples[_i];
    struct span bytes = sample(file->name);
    struct reading *whole = read_bytes(bytes, (struct how){0});
    arrivals.count = file->traits & NOT_IN_ORDER ? 0 : file->frames;
    for (size_t f = 0; f < arrivals.count; f++) {
        arrivals.ends[f] = frame_end(file, bytes, f + 1);
    }
    for (uint64_t seed = 0; seed < 20; seed++) {
        arrivals.random.state = seed;
        struct reading *live =
            read_bytes(bytes, (struct how){.wait = arrive, .threads = 1 + (seed == 0)});
        assert_same(live, whole);
        ck_assert_int_eq(live->expected_frames, -1);
        ck_assert(file->frames == 1 || live->first_fraction == -1);
        /* Pauses anywhere else make a batch give up a frame that it has begun. */
        size_t count = arrivals.count;
        arrivals.count = 0;
        assert_same(read_bytes(bytes, (struct how){.wait = arrive}), whole);
        arrivals.count = count;
    }
    ck_assert_uint_le(read_bytes(bytes, (struct how){.wait = arrive_at_once})->batches, 2);
}
END_TEST

static void describe_sample(void *team) {
    struct warnings warnings;
    warnings_init(&warnings);
    struct reader_context context = {team, type_table_new(), &warnings, 1 << 30};
    struct source source = {1, 0, false, open_sample, misleading_name};
    struct description description;
    struct fault fault;
    ck_assert(reader_describe(&source, NULL, &context, &description, &fault));
    ck_assert_str_eq(description.format, "lammps-data");
    ck_assert_uint_eq(description.atoms, 32);
    type_table_free(context.types);
}

START_TEST(a_topology_can_be_described) {
    struct span bytes = sample("alloy.data");
    write_bytes("sample", bytes.begin, span_size(bytes));
    struct budget budget;
    struct team team;
    budget_init(&budget, 1);
    team_init(&team, &budget, 1);
    team_run(&team, describe_sample, &team);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, has_the_values_that_were_written, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, slices_are_those_frames, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, a_cut_file_gives_its_whole_frames, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, a_live_source_gives_each_frame_once_it_is_there, 0,
                        COUNT_OF(samples));
    tcase_add_test(tests, a_topology_can_be_described);
}
