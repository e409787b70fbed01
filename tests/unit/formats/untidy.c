/* Text as other systems, locales and editors save it gives the clean file's frames. */
#include "tests/unit/formats/reading.h"

static const char *const files[] = {
    "alloy-columns.lammpstrj",  "alloy.extxyz",       "alloy.gro",
    "alloy-gromacs.pdb",        "alloy-one-cell.pdb", "alloy.xdatcar",
    "alloy-fixed-cell.xdatcar", "alloy.data"};

static const char *const changes[] = {"sed 's/$/\\r/'",
                                      "sed 's/$/\\r\\r/'",
                                      "tr '\\n' '\\r'",
                                      "printf '\\357\\273\\277'; cat",
                                      "iconv -t UTF-16",
                                      "iconv -t UTF-16BE",
                                      "sed 's/$/\\r/' | iconv -t UTF-16LE | gzip",
                                      "iconv -t UTF-32",
                                      "sed 's/$/  /'",
                                      "sed 's/ *$//'",
                                      "sed 's/^ *//'",
                                      "sed 's/  */\\t/g'",
                                      "tr -s ' '",
                                      "unexpand -a",
                                      "tr . ,",
                                      "echo; echo ' '; cat; echo; echo; printf ' '",
                                      "sed '/[0-9]\\.[0-9]* *-*[0-9]*\\.[0-9]/G'",
                                      "sed G",
                                      "cat; printf '\\032'",
                                      "gzip | xz"};

START_TEST(gives_the_clean_files_frames) {
    struct span clean = sample(files[_i]);
    struct reading *whole = read_bytes(clean, (struct how){0});
    for (size_t c = 0; c < COUNT_OF(changes); c++) {
        struct reading *untidy = read_bytes(filtered(clean, changes[c]), (struct how){0});
        ck_assert_msg(untidy->fault.code == FAULT_NONE && untidy->warnings.count == 0,
                      "%s after %s: %s%s", files[_i], changes[c], untidy->fault.detail,
                      untidy->warnings.list[0].message);
        assert_same(untidy, whole);
    }
}
END_TEST

START_TEST(the_final_newline_may_be_missing) {
    struct span clean = sample(files[_i]);
    struct reading *whole = read_bytes(clean, (struct how){0});
    struct reading *open =
        read_bytes((struct span){clean.begin, span_trim(clean).end}, (struct how){0});
    /* A dump's numbers have no fixed length that would show a cut. */
    bool is_dump = strcmp(whole->format, "lammpstrj") == 0;
    assert_same(open, whole);
    ck_assert_uint_eq(open->warnings.count, is_dump);
    ck_assert(has_warning(open, "no_final_newline") == is_dump);
}
END_TEST

START_TEST(zeros_that_a_crash_left_end_the_file) {
    struct span clean = sample(files[_i]);
    assert_same(read_bytes(filtered(clean, "cat; head -c 4096 /dev/zero"), (struct how){0}),
                read_bytes(clean, (struct how){0}));
}
END_TEST

START_TEST(curl_d_is_recognised) {
    struct span stripped = replaced(sample(files[_i]), "\n", "");
    assert_fault(read_bytes(stripped, (struct how){0}), FAULT_MALFORMED_TRAJECTORY, 0, 1,
                 "curl -T");
}
END_TEST

START_TEST(files_joined_with_their_marks_are_one) {
    struct span marked = joined(span_of("\xef\xbb\xbf"), sample(files[_i]));
    size_t frames = read_bytes(marked, (struct how){0})->count;
    assert_whole(read_bytes(joined(marked, marked), (struct how){0}), 2 * frames);
}
END_TEST

START_TEST(a_damaged_number_is_found_by_its_line) {
    enum { LINE = 31 };
    struct span damaged = filtered(sample(files[_i]), "sed '31s/\\([0-9]\\)\\./\\1?/g'");
    assert_fault(read_bytes(damaged, (struct how){0}), FAULT_MALFORMED_TRAJECTORY, 0, LINE, "?");
    struct span short_of_one = filtered(sample(files[_i]), "sed 31d");
    struct reading *reading = read_bytes(short_of_one, (struct how){0});
    /* A PDB file does not count its atoms, and a dump goes on after a frame that is cut short. */
    ck_assert(reading->count > 0
                  ? reading->frames[0].atoms == 31 || has_warning(reading, "truncated_frame")
                  : reading->fault.code == FAULT_MALFORMED_TRAJECTORY);
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_loop_test(tests, gives_the_clean_files_frames, 0, COUNT_OF(files));
    tcase_add_loop_test(tests, the_final_newline_may_be_missing, 0, COUNT_OF(files));
    tcase_add_loop_test(tests, zeros_that_a_crash_left_end_the_file, 0, COUNT_OF(files));
    tcase_add_loop_test(tests, curl_d_is_recognised, 0, COUNT_OF(files));
    /* The last file has one frame by nature. */
    tcase_add_loop_test(tests, files_joined_with_their_marks_are_one, 0, COUNT_OF(files) - 1);
    tcase_add_loop_test(tests, a_damaged_number_is_found_by_its_line, 0, COUNT_OF(files));
}
