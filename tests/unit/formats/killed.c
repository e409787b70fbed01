/* What a run leaves when it is killed, and when it is continued afterwards. */
#include "tests/unit/formats/reading.h"

static const char *const dumps[] = {"alloy-columns.lammpstrj", "alloy-scaled.lammpstrj"};

static size_t end_of_first_frame(struct span dump) {
    struct span rest = span_after(dump, "ITEM: ATOMS");
    ck_assert_ptr_nonnull(rest.begin);
    return (size_t)(span_after(rest, "ITEM:").begin - dump.begin) - strlen("ITEM:");
}

/* The second frame is cut at every byte, and the whole run is then written after it. */
START_TEST(a_dump_may_be_cut_anywhere_and_appended_to) {
    struct span clean = sample(dumps[_i]);
    struct reading *whole = read_bytes(clean, (struct how){0});
    size_t first = end_of_first_frame(clean);
    size_t second = first + end_of_first_frame((struct span){clean.begin + first, clean.end});
    for (size_t cut = first + strlen("ITEM: TIMESTEP"); cut < second; cut++) {
        struct reading *reading =
            read_bytes(joined((struct span){clean.begin, clean.begin + cut}, clean),
                       (struct how){.slice = {1, -1, 1}});
        ck_assert_msg(reading->fault.code == FAULT_NONE && reading->count == whole->count &&
                          has_warning(reading, "truncated_frame"),
                      "cut at %zu: %zu frames; %s", cut, reading->count, reading->fault.detail);
        for (size_t f = 0; f < whole->count; f++) {
            const struct frame *frame = &whole->frames[f];
            size_t last = frame->atoms - 1;
            ck_assert_int_eq(reading->frames[f].timestep, frame->timestep);
            assert_position(&reading->frames[f], last, frame->position[0][last],
                            frame->position[1][last], frame->position[2][last]);
        }
        reading_free(reading);
    }
}
END_TEST

#define HEAD(count)                                                                                \
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n" count "\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 9\n"   \
    "0 9\nITEM: ATOMS id x y z\n"
#define ROW "1 1.25 1.25 1.25\n"

START_TEST(counts_that_are_always_too_high_are_an_error) {
    assert_fault(read_text(HEAD("2") ROW HEAD("2") ROW HEAD("2") ROW HEAD("2") ROW),
                 FAULT_MALFORMED_TRAJECTORY, 0, 31, "NUMBER OF ATOMS");
}
END_TEST

START_TEST(a_last_line_is_used_unless_there_is_a_sign_of_a_cut) {
    static const struct {
        const char *last;
        bool is_used;
    } endings[] = {{"2 4.5 4.5 4.75", true}, {"2 4.5 4.5", false}, {"2 4.5 4.5 -", false}};
    for (size_t e = 0; e < COUNT_OF(endings); e++) {
        struct span text = joined(span_of(HEAD("1") ROW HEAD("2") ROW), span_of(endings[e].last));
        struct reading *reading = read_bytes(text, (struct how){0});
        assert_whole(reading, 1 + endings[e].is_used);
        ck_assert(
            has_warning(reading, endings[e].is_used ? "no_final_newline" : "truncated_frame"));
    }
}
END_TEST

START_TEST(a_dump_that_ends_at_a_round_size_was_cut) {
    struct span text = span_of(HEAD("1") ROW HEAD("2") ROW "2 4.5 4.5 4.75");
    while (span_size(text) < 4096) {
        text = joined(span_of("\n"), text);
    }
    struct reading *reading = read_bytes(text, (struct how){0});
    assert_whole(reading, 1);
    ck_assert(has_warning(reading, "truncated_frame"));
}
END_TEST

static const char *const members[] = {"alloy-columns.lammpstrj", "alloy.extxyz", "alloy.dcd"};

START_TEST(an_empty_file_in_a_set_is_passed_over) {
    struct span file = sample(members[_i]), empty = span_of("");
    struct span parts[] = {empty, file, empty, filtered(empty, "gzip"), file, empty};
    struct reading *reading = read_parts(parts, COUNT_OF(parts), (struct how){0});
    assert_whole(reading, 8);
    ck_assert(has_warning(reading, "empty_file"));
}
END_TEST

static const char *const texts[] = {
    "alloy-columns.lammpstrj", "alloy.extxyz",  "alloy.gro",    "alloy-gromacs.pdb",
    "alloy.xdatcar",           "cu3au.history", "cu3au.outcar", "cu3au.vasprun"};

/* They follow the whole file, or begin in the middle of it. */
START_TEST(endless_blank_lines_are_refused) {
    struct span text = sample(texts[_i / 2]);
    text.end = _i % 2
                   ? span_after((struct span){text.end - span_size(text) / 3, text.end}, "\n").begin
                   : text.end;
    struct span packed = filtered(text, "(cat; head -c 40M /dev/zero | tr '\\0' '\\n') | zstd -1");
    struct fault fault = read_bytes(packed, (struct how){0})->fault;
    ck_assert_msg(fault.code == FAULT_TOO_LARGE, "%s: %s", texts[_i / 2], fault.detail);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, a_dump_may_be_cut_anywhere_and_appended_to, 0, COUNT_OF(dumps));
    tcase_add_test(tests, counts_that_are_always_too_high_are_an_error);
    tcase_add_test(tests, a_last_line_is_used_unless_there_is_a_sign_of_a_cut);
    tcase_add_test(tests, a_dump_that_ends_at_a_round_size_was_cut);
    tcase_add_loop_test(tests, an_empty_file_in_a_set_is_passed_over, 0, COUNT_OF(members));
    tcase_add_loop_test(tests, endless_blank_lines_are_refused, 0, 2 * COUNT_OF(texts));
}
