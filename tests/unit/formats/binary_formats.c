/* The forms of binary files that no program in Debian writes, and damage. */
#include "core/io/binary.h"
#include "tests/unit/formats/reading.h"

#include <math.h>

enum { ATOMS = 5, FRAMES = 3 };

struct dcd_writer {
    enum byte_order order;
    size_t marker;
    bool fixed_atoms, fourth_axis;
    uint32_t version;
    const double *cell;
    size_t size;
    char bytes[2048];
};

static void put_bits(char *at, uint64_t bits, size_t width, enum byte_order order) {
    for (size_t k = 0; k < width; k++) {
        at[order == BIG_END ? width - 1 - k : k] = (char)(bits >> 8 * k);
    }
}

static void put(struct dcd_writer *out, uint64_t bits, size_t width) {
    put_bits(out->bytes + out->size, bits, width, out->order);
    out->size += width;
}

static void put_record(struct dcd_writer *out, const void *numbers, size_t count, size_t width) {
    enum byte_order own = is_foreign(BIG_END) ? LITTLE_END : BIG_END;
    put(out, count * width, out->marker);
    for (size_t k = 0; k < count; k++) {
        put(out, load_unsigned((const char *)numbers + k * width, width, own), width);
    }
    put(out, count * width, out->marker);
}

static bool is_fixed(const struct dcd_writer *out, size_t atom) {
    return out->fixed_atoms && atom % 2 == 0;
}

static float coordinate(const struct dcd_writer *out, size_t frame, size_t atom, size_t axis) {
    return (float)((is_fixed(out, atom) ? 0 : 100 * frame) + 10 * atom + axis) / 4;
}

/* The header's count of frames is wrong. */
static struct span write_dcd(struct dcd_writer *out) {
    uint32_t control[21] = {[1] = 999,
                            [9] = out->fixed_atoms ? 3 : 0,
                            [11] = out->cell != NULL,
                            [12] = out->fourth_axis,
                            [20] = out->version};
    put_record(out, control, COUNT_OF(control), 4);
    put_bits(out->bytes + out->marker, load_u32("CORD", BIG_END), 4, BIG_END);
    put_record(out, (uint32_t[21]){1}, 21, 4);
    put_record(out, &(uint32_t){ATOMS}, 1, 4);
    if (out->fixed_atoms) {
        put_record(out, (uint32_t[]){2, 4}, 2, 4);
    }
    for (size_t frame = 0; frame < FRAMES; frame++) {
        if (out->cell) {
            put_record(out, out->cell, 6, 8);
        }
        for (size_t axis = 0; axis < 3U + out->fourth_axis; axis++) {
            float values[ATOMS];
            size_t count = 0;
            for (size_t atom = 0; atom < ATOMS; atom++) {
                values[count] = coordinate(out, frame, atom, axis);
                count += frame == 0 || !is_fixed(out, atom);
            }
            put_record(out, values, count, 4);
        }
    }
    return (struct span){out->bytes, out->bytes + out->size};
}

START_TEST(dcd_in_every_encoding) {
    struct dcd_writer out = {_i & 1 ? BIG_END : LITTLE_END,
                             _i & 2 ? 8 : 4,
                             _i & 4,
                             _i & 8,
                             24,
                             _i & 16 ? (double[]){7, 90, 8, 90, 90, 9} : NULL};
    struct span bytes = write_dcd(&out);
    struct reading *reading = read_bytes(bytes, (struct how){0});
    assert_whole(reading, FRAMES);
    ck_assert_int_eq(reading->expected_frames, FRAMES);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        ck_assert_int_eq(reading->frames[frame].cell.periodic, out.cell ? AXES_ALL : AXES_NONE);
        for (size_t atom = 0; atom < ATOMS; atom++) {
            assert_position(&reading->frames[frame], atom, coordinate(&out, frame, atom, 0),
                            coordinate(&out, frame, atom, 1), coordinate(&out, frame, atom, 2));
        }
    }
    struct reading *last = read_bytes(bytes, (struct how){.slice = {2, -1, 1}});
    assert_whole(last, 1);
    assert_frames_of(last, reading, 2, 1);
}
END_TEST

START_TEST(dcd_cells) {
    const struct {
        uint32_t version;
        double numbers[6], vectors[9];
        int periodic;
    } cells[] = {{24, {4, 60, 2, 90, 90, 3}, {4, 0, 0, 1, sqrt(3), 0, 0, 0, 3}, 7},
                 {24, {4, 0.5, 2, 0, 0, 3}, {4, 0, 0, 1, sqrt(3), 0, 0, 0, 3}, 7},
                 {36, {4, 60, 2, 90, 90, 3}, {4, 0, 0, 1, sqrt(3), 0, 0, 0, 3}, 7},
                 {36, {40, 0.5, 20, 0, 0, 30}, {40, 0.5, 0, 0.5, 20, 0, 0, 0, 30}, 7},
                 {36, {40, 7, 20, 8, 9, 30}, {40, 7, 8, 7, 20, 9, 8, 9, 30}, 7},
                 {24, {40, -7, 20, -8, 9, 30}, {40, -7, -8, -7, 20, 9, -8, 9, 30}, 7},
                 {36, {200, 90, 200, 90, 90, 200}, {200, 0, 0, 0, 200, 0, 0, 0, 200}, 7},
                 {24, {4, 90, 2, 90, 90, 0}, {4, 0, 0, 0, 2}, 3},
                 {24, {1, 90, 1, 90, 90, 1}, {0}, 0},
                 {24, {1, 0, 1, 0, 0, 1}, {0}, 0},
                 {24, {0}, {0}, 0}};
    for (size_t c = 0; c < COUNT_OF(cells); c++) {
        struct dcd_writer out = {
            .marker = 4, .version = cells[c].version, .cell = cells[c].numbers};
        struct reading *reading = read_bytes(write_dcd(&out), (struct how){0});
        assert_whole(reading, FRAMES);
        assert_cell(reading->frames, cells[c].vectors, cells[c].periodic);
    }
}
END_TEST

static struct span with_word(struct span bytes, size_t offset, uint32_t word,
                             enum byte_order order) {
    bytes = joined(bytes, span_of(""));
    put_bits((char *)bytes.begin + offset, word, 4, order);
    return bytes;
}

START_TEST(xtc_with_the_newer_magic_number) {
    enum { LENGTH = 88 };
    struct span old = sample("water.xtc");
    struct span head =
        with_word((struct span){old.begin, old.begin + LENGTH + 4}, 0, 2023, BIG_END);
    struct span newer =
        joined(with_word(head, LENGTH, 0, BIG_END), (struct span){old.begin + LENGTH, old.end});
    assert_same(read_bytes(newer, (struct how){0}), read_bytes(old, (struct how){0}));
}
END_TEST

START_TEST(trr_frames_without_positions_are_counted) {
    struct reading *reading = read_bytes(sample("alloy-gaps.trr"), (struct how){0});
    ASSERT_CONTAINS(reading->warnings.list[0].message, "4 frames");
}
END_TEST

/* They are added, but the frames are not trusted to be unwrapped. */
START_TEST(gsd_images_of_frame_0_alone_go_stale) {
    struct how unwrap = {.unwrap = true};
    struct reading *stale = read_bytes(sample("alloy-stale-images.gsd"), unwrap);
    assert_whole(stale, 4);
    ck_assert(!stale->frames[0].unwrapped && !stale->frames[3].unwrapped);
    const struct frame *kept_up = read_bytes(sample("alloy.gsd"), unwrap)->frames;
    assert_position(stale->frames, 0, kept_up->position[0][0], kept_up->position[1][0],
                    kept_up->position[2][0]);
}
END_TEST

START_TEST(netcdf_frames_are_counted_by_the_file) {
    enum { RECORDS = 4, FILL_VALUE = 0x7cf00000, AFTER_POSITIONS = 48 };
    struct span bytes = sample("alloy.nc");
    assert_whole(read_bytes(with_word(bytes, RECORDS, 2, BIG_END), (struct how){0}), 4);
    struct reading *short_of_frames =
        read_bytes(with_word(bytes, RECORDS, 9, BIG_END), (struct how){0});
    assert_whole(short_of_frames, 4);
    ck_assert(has_warning(short_of_frames, "truncated_frame"));
    struct span filled = bytes;
    for (size_t back = 4; back <= 3 * AFTER_POSITIONS; back += 4) {
        filled = with_word(filled, span_size(bytes) - back, FILL_VALUE, BIG_END);
    }
    struct reading *unwritten = read_bytes(filled, (struct how){0});
    assert_whole(unwritten, 3);
    ck_assert(has_warning(unwritten, "truncated_frame"));
}
END_TEST

static const struct {
    const char *file;
    size_t offset;
    uint32_t word;
    enum byte_order order;
    int64_t frame;
    const char *detail;
} damaged[] = {{"alloy.dcd", 268, 2000000000, LITTLE_END, 0, "limit"},
               {"alloy.dcd", 268, 400000000, LITTLE_END, 0, "ends inside"},
               {"alloy.dcd", 4, 0x56454c44, BIG_END, 0, "velocities"},
               {"alloy.dcd", 740, 47, LITTLE_END, 1, "marked 47"},
               {"alloy.dcd", 800, 0x7fc00000, LITTLE_END, 1, "nan"},
               {"alloy.xtc", 4, 2000000000, BIG_END, 0, "limit"},
               {"alloy.xtc", 52, 33, BIG_END, 0, "both 32 and 33"},
               {"alloy.xtc", 88, 1 << 30, BIG_END, 0, "cannot pack"},
               {"alloy.xtc", 72, 0, BIG_END, 0, "damaged"},
               {"alloy.trr", 64, 400000000, BIG_END, 0, "does not fit"},
               {"alloy.trr", 504, 7, BIG_END, 1, "at byte 504"},
               {"alloy.nc", 8, 99, BIG_END, 0, "damaged"},
               {"alloy.gsd", 12, 1, LITTLE_END, 0, "past the file's end"},
               {"alloy.gsd", 112, 0, LITTLE_END, 0, "schema"},
               {"alloy-hdf5.nc", 60, 7, LITTLE_END, 0, "damaged"},
               {"alloy.extxyz.bz2", 10, 7, LITTLE_END, 0, "checksum"},
               {"alloy.dcd.xz", 900, 7, LITTLE_END, 0, "checksum"}};

START_TEST(damage_is_an_error) {
    struct span bytes = with_word(sample(damaged[_i].file), damaged[_i].offset, damaged[_i].word,
                                  damaged[_i].order);
    assert_fault(read_bytes(bytes, (struct how){.max_memory = 32 << 20}),
                 FAULT_MALFORMED_TRAJECTORY, damaged[_i].frame, 0, damaged[_i].detail);
}
END_TEST

/* This damage crashes libhdf5 1.10, and later versions read past it. */
START_TEST(damage_that_may_crash_libhdf5_never_gives_wrong_frames) {
    struct span clean = sample("alloy-hdf5.nc");
    struct reading *reading = read_bytes(with_word(clean, 5874, 0x8e, LITTLE_END), (struct how){0});
    if (reading->fault.code) {
        assert_fault(reading, FAULT_MALFORMED_TRAJECTORY, 0, 0, "damaged");
    } else {
        assert_same(reading, read_bytes(sample("alloy-hdf5.nc"), (struct how){0}));
    }
}
END_TEST

START_TEST(dcd_title_may_be_marked_short) {
    enum { TITLE = 92, TITLE_BYTES = 84 };
    struct dcd_writer out = {.order = LITTLE_END, .marker = 4, .version = 24};
    struct span clean = write_dcd(&out), marked = with_word(clean, TITLE, 4, LITTLE_END);
    struct reading *whole = read_bytes(clean, (struct how){0});
    assert_same(read_bytes(marked, (struct how){0}), whole);
    marked = with_word(marked, TITLE + 4 + TITLE_BYTES, 4, LITTLE_END);
    assert_same(read_bytes(marked, (struct how){0}), whole);
}
END_TEST

START_TEST(h5md_is_named_with_a_way_to_convert_it) {
    struct span file = sample("shrunk-slab.h5md");
    struct reading *reading = read_bytes(file, (struct how){0});
    ck_assert_int_eq(reading->fault.code, FAULT_UNKNOWN_FORMAT);
    ASSERT_CONTAINS(reading->fault.detail, "H5MD");
    ASSERT_CONTAINS(reading->fault.detail, "examples/h5md_to_xyz.py");
    reading = read_bytes(filtered(file, "cat >run.h5md; " TEST_PYTHON " " SOURCE_ROOT
                                        "/examples/h5md_to_xyz.py run.h5md"),
                         (struct how){0});
    struct reading *dump = read_bytes(sample("shrunk-slab.lammpstrj"), (struct how){0});
    assert_whole(reading, dump->count);
    for (size_t f = 0; f < dump->count; f++) {
        const struct frame *found = &reading->frames[f], *truth = &dump->frames[f];
        ck_assert_int_eq(found->cell.periodic, truth->cell.periodic);
        ck_assert_double_eq_tol(found->cell.vector[1][1], truth->cell.vector[1][1], 1e-9);
        for (size_t k = 0; k < 3 * truth->atoms; k++) {
            ck_assert_double_eq_tol(found->position[k % 3][k / 3], truth->position[k % 3][k / 3],
                                    1e-4);
        }
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, damage_that_may_crash_libhdf5_never_gives_wrong_frames);
    tcase_add_test(tests, dcd_title_may_be_marked_short);
    tcase_add_test(tests, h5md_is_named_with_a_way_to_convert_it);
    tcase_add_loop_test(tests, dcd_in_every_encoding, 0, 32);
    tcase_add_test(tests, dcd_cells);
    tcase_add_test(tests, xtc_with_the_newer_magic_number);
    tcase_add_test(tests, trr_frames_without_positions_are_counted);
    tcase_add_test(tests, gsd_images_of_frame_0_alone_go_stale);
    tcase_add_test(tests, netcdf_frames_are_counted_by_the_file);
    tcase_add_loop_test(tests, damage_is_an_error, 0, COUNT_OF(damaged));
}
