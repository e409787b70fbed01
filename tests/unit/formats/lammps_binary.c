/* LAMMPS binary dumps, against the text dumps of the same runs. */
#include "core/io/binary.h"
#include "tests/unit/formats/streaming.h"

static const char *const samples[][2] = {{"sheared-atom.bin", "sheared.lammpstrj"},
                                         {"sheared-custom.bin", "sheared.lammpstrj"},
                                         {"general-atom.bin", "general.lammpstrj"},
                                         {"general-custom.bin", "general.lammpstrj"}};

static struct reading *read_plainly(struct span bytes) {
    return read_bytes(bytes, (struct how){0});
}

START_TEST(has_the_values_of_the_text_dump) {
    for (int unwrap = 0; unwrap < 2; unwrap++) {
        struct how how = {.unwrap = unwrap};
        struct reading *reading = read_bytes(sample(samples[_i][0]), how),
                       *expected = read_bytes(sample(samples[_i][1]), how);
        assert_close(reading, expected, 1e-9);
        const struct frame *frame = &reading->frames[1];
        ck_assert(frame->has_ids && frame->unwrapped == expected->frames[1].unwrapped);
        ck_assert(frame->has_timestep && frame->timestep == expected->frames[1].timestep);
        ck_assert_uint_eq(reading->warnings.count, 0);
    }
}
END_TEST

START_TEST(the_first_frame_gives_the_unit_of_time) {
    struct reading *reading = read_bytes(sample(samples[0][0]), (struct how){.slice = {2, -1, 1}});
    ck_assert_int_eq(reading->frames[0].time_unit, TIME_IN_PS);
    ck_assert_double_eq_tol(reading->frames[0].time, 0.4, 1e-12);
}
END_TEST

START_TEST(it_streams) {
    assert_streams(sample(samples[_i][0]), "lammps-binary", 0);
}
END_TEST

/* Whatever the byte at which the first run was killed, no frame mixes the two runs. */
START_TEST(a_killed_run_may_be_appended_to) {
    struct span bytes = sample(samples[_i][0]);
    struct reading *whole = read_plainly(bytes);
    /* Only the first frame names the units, so the last is shorter than the mean. */
    size_t frame_size = span_size(bytes) / whole->count - strlen("real"), read_on = 0;
    for (size_t lost = 1; lost < frame_size; lost++) {
        struct span file = joined((struct span){bytes.begin, bytes.end - lost}, bytes);
        struct reading *reading = read_plainly(file);
        if (reading->fault.code == FAULT_NONE && reading->count < 2 * whole->count) {
            assert_whole(reading, 2 * whole->count - 1);
            ck_assert(has_warning(reading, "truncated_frame"));
            struct how second_run = {.slice = {(int64_t)whole->count - 1, -1, 1}};
            assert_close(read_bytes(file, second_run), whole, 0);
            read_on++;
        } else {
            ck_assert_int_eq(reading->fault.code, FAULT_MALFORMED_TRAJECTORY);
        }
        reading_free(reading);
    }
    ck_assert_uint_gt(read_on, frame_size / 3);
}
END_TEST

/* Rows are searched 64 KiB at a time, and the next header here lies across that mark. */
START_TEST(a_large_frame_may_be_broken_off) {
    enum { ATOMS_OFFSET = 34, CHUNK_COUNTS = 8 };
    static const char zeros[(64 << 10) - 5];
    struct span bytes = sample("general-custom.bin");
    struct span header = {bytes.begin, span_after(bytes, "x y z").begin + CHUNK_COUNTS};
    header = patched(header, ATOMS_OFFSET, "\xa0\x0f", 2);          /* 4,000 atoms */
    header = patched(header, span_size(header) - 4, "\x20\x4e", 2); /* 20,000 numbers */
    struct span killed = joined(header, (struct span){zeros, zeros + sizeof zeros});
    struct reading *reading = read_plainly(joined(killed, bytes));
    assert_close(reading, read_plainly(bytes), 0);
    ck_assert(has_warning(reading, "truncated_frame"));
}
END_TEST

/* Two frames of two atoms in a box from -5 to 5, as LAMMPS wrote them before it named columns. */
struct old_dump {
    size_t columns;
    double rows[16];
    bool is_narrow, lacks_boundary, has_magic;
    enum byte_order order;
    int64_t timestep;
};

static char *put(char *at, uint64_t bits, size_t width, enum byte_order order) {
    for (size_t k = 0; k < width; k++) {
        *at++ = (char)(bits >> 8 * (order == BIG_END ? width - 1 - k : k));
    }
    return at;
}

static char *put_real(char *at, double value, enum byte_order order) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return put(at, bits, sizeof bits, order);
}

static struct span write_old(struct old_dump dump) {
    char bytes[1000], *at = bytes;
    size_t width = dump.is_narrow ? 4 : 8;
    for (int64_t frame = 0; frame < 2; frame++) {
        if (dump.has_magic) {
            at = stpcpy(put(at, (uint64_t)-8, width, dump.order), "DUMPATOM");
            at = put(put(at, 1, 4, dump.order), 1, 4, dump.order);
        }
        at = put(put(at, (uint64_t)(dump.timestep + frame), width, dump.order), 2, width,
                 dump.order);
        at = put(at, 0, 4, dump.order);
        for (int side = 0; !dump.lacks_boundary && side < 6; side++) {
            at = put(at, side < 4 ? 0 : 2, 4, dump.order);
        }
        for (int side = 0; side < 6; side++) {
            at = put_real(at, side % 2 ? 5 : -5, dump.order);
        }
        at = put(put(at, dump.columns, 4, dump.order), 1, 4, dump.order);
        at = put(at, 2 * dump.columns, 4, dump.order);
        for (size_t k = 0; k < 2 * dump.columns; k++) {
            at = put_real(at, dump.rows[k], dump.order);
        }
    }
    return joined((struct span){bytes, at}, span_of(""));
}

static void assert_guessed(struct span bytes, int periodic, const char *names) {
    struct reading *reading = read_plainly(bytes);
    assert_whole(reading, 2);
    assert_position(&reading->frames[1], 0, -4, 4, -2);
    assert_cell(reading->frames, (double[]){10, 0, 0, 0, 10, 0, 0, 0, 10}, periodic);
    ck_assert_str_eq(type_of(reading, 1, 1), "2");
    ck_assert_str_eq(reading->warnings.list[0].code, "columns_guessed");
    ASSERT_CONTAINS(reading->warnings.list[0].message, names);
}

#define PLAIN_ROWS                                                                                 \
    5, {                                                                                           \
        2, 2, 3, -3, 4, 1, 1, -4, 4, -2                                                            \
    }

static const struct old_dump layouts[] = {{PLAIN_ROWS},
                                          {PLAIN_ROWS, .is_narrow = true},
                                          {PLAIN_ROWS, .lacks_boundary = true},
                                          {PLAIN_ROWS, .is_narrow = true, .lacks_boundary = true},
                                          {PLAIN_ROWS, .order = BIG_END, .timestep = 100},
                                          {PLAIN_ROWS, .has_magic = true},
                                          {PLAIN_ROWS, .has_magic = true, .order = BIG_END}};

START_TEST(each_old_layout_is_found) {
    struct span bytes = write_old(layouts[_i]);
    assert_guessed(bytes, layouts[_i].lacks_boundary ? 7 : 3, "id type x y z");
    ck_assert(read_plainly(bytes)->frames->axes_are_assumed == layouts[_i].lacks_boundary);
    assert_streams(bytes, "lammps-binary", 0);
}
END_TEST

START_TEST(an_old_dump_may_be_tilted_and_in_chunks) {
    struct reading *reading = read_plainly(sample("sheared-old.bin"));
    assert_close(reading, read_plainly(sample("sheared.lammpstrj")), 1e-9);
    ck_assert(has_warning(reading, "columns_guessed"));
}
END_TEST

START_TEST(a_timestep_may_look_like_utf16) {
    assert_guessed(write_old((struct old_dump){PLAIN_ROWS, .timestep = 'A' << 16 | 'd'}), 3,
                   "id type x y z");
}
END_TEST

static const struct {
    struct old_dump dump;
    const char *names; /* NULL if it is refused */
} guesses[] = {
    {{5, {2, 2, 0.8, 0.2, 0.9, 1, 1, 0.1, 0.9, 0.3}}, "id type xs ys zs"},
    {{8, {2, 2, 0.2, 0.8, 0.4, 0, 1, 0, 1, 1, 0.1, 0.9, 0.3, -1, 0, 0}}, "id type xs ys zs"},
    {{6, {2, 2, 3, -3, 4, 0.5, 1, 1, -4, 4, -2, 0.5}}, "id type x y z"},
    {{6, {2, 2, 0.5, 3, -3, 4, 1, 1, -0.5, -4, 4, -2}}},  /* id type q x y z */
    {{5, {2, 2, 0.1, -0.1, 0.1, 1, 1, -0.1, 0.1, -0.1}}}, /* id type vx vy vz */
    {{5, {2, 2, 30, -3, 4, 1, 1, -40, 4, -2}}},           /* id type fx fy fz */
    {{5, {3.5, -3, 4, 2, 2, -4, 4, -2, 1, 1}}},           /* x y z id type */
    {{4, {1, 3, -3, 4, 2, -4, 4, -2}}}};

START_TEST(old_columns_are_guessed_only_where_they_are_plain) {
    struct span bytes = write_old(guesses[_i].dump);
    if (guesses[_i].names) {
        assert_guessed(bytes, 3, guesses[_i].names);
    } else {
        assert_fault(read_plainly(bytes), FAULT_MALFORMED_TRAJECTORY, 0, 0, "binary2txt");
    }
}
END_TEST

/* Each offset counts from the end of the first frame's names. */
static const struct {
    int offset;
    const char *patch, *detail;
} damages[] = {
    {-1, " ", "do not fit the 5 columns"}, {-1, "q", "hold no positions"},
    {3, "\xff", "begins no header"},       {4, "\x0f", "chunk 1 of 1 has 15 numbers"},
    {7, "\x7f", "do not fit 4 atoms"},     {9, "\x01", "row 1 has 1.0000000000000568 for its id"}};

START_TEST(damage_is_named) {
    struct span bytes = sample("general-custom.bin");
    ptrdiff_t offset = span_after(bytes, "x y z").begin - bytes.begin + damages[_i].offset;
    assert_fault(read_plainly(patched(bytes, (size_t)offset, damages[_i].patch, 1)),
                 FAULT_MALFORMED_TRAJECTORY, 0, 0, damages[_i].detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, has_the_values_of_the_text_dump, 0, COUNT_OF(samples));
    tcase_add_test(tests, the_first_frame_gives_the_unit_of_time);
    tcase_add_loop_test(tests, it_streams, 0, COUNT_OF(samples));
    tcase_add_loop_test(tests, a_killed_run_may_be_appended_to, 0, COUNT_OF(samples));
    tcase_add_test(tests, a_large_frame_may_be_broken_off);
    tcase_add_loop_test(tests, each_old_layout_is_found, 0, COUNT_OF(layouts));
    tcase_add_test(tests, an_old_dump_may_be_tilted_and_in_chunks);
    tcase_add_test(tests, a_timestep_may_look_like_utf16);
    tcase_add_loop_test(tests, old_columns_are_guessed_only_where_they_are_plain, 0,
                        COUNT_OF(guesses));
    tcase_add_loop_test(tests, damage_is_named, 0, COUNT_OF(damages));
}
