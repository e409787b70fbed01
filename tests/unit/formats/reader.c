/* The reader as a whole: batches, several files, compression, topologies and limits. */
#include "tests/unit/formats/reading.h"

#include <stdio.h>
#include <stdlib.h>

enum { ATOMS = 300, FRAMES = 700 };

static double coordinate(size_t frame, size_t id) {
    return (double)(frame * ATOMS + id) / 8;
}

/* Megabytes, with the atoms in another order in every frame. */
static struct span long_dump(void) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        fprintf(out,
                "ITEM: TIMESTEP\n%zu\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS pp pp pp\n0 9\n0 "
                "9\n0 9\nITEM: ATOMS id type x y z\n",
                frame, ATOMS);
        for (size_t row = 0; row < ATOMS; row++) {
            size_t id = 1 + (7 * row + frame) % ATOMS;
            fprintf(out, "%zu %zu %.3f 1.5 -2.25\n", id, 1 + id % 3, coordinate(frame, id));
        }
    }
    fclose(out);
    struct span kept = joined((struct span){text, text + size}, span_of(""));
    free(text);
    return kept;
}

static size_t arrive_in_blocks(size_t arrived, size_t delivered) {
    (void)delivered;
    return arrived + 300007;
}

START_TEST(batches_and_threads_do_not_matter) {
    struct span dump = long_dump();
    struct reading *whole = read_bytes(dump, (struct how){0});
    assert_whole(whole, FRAMES);
    ck_assert_uint_gt(whole->batches, 2);
    ck_assert_int_le(llabs(whole->expected_frames - FRAMES), FRAMES / 5);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        assert_position(&whole->frames[frame], frame % ATOMS, coordinate(frame, 1 + frame % ATOMS),
                        1.5, -2.25);
    }
    assert_same(read_bytes(dump, (struct how){.threads = 4}), whole);
    assert_same(read_bytes(dump, (struct how){.threads = 2, .wait = arrive_in_blocks}), whole);
    struct reading *frugal = read_bytes(dump, (struct how){.threads = 2, .max_memory = 2 << 20});
    assert_same(frugal, whole);
    ck_assert_uint_lt(frugal->memory, 1 << 20);
    struct reading *some = read_bytes(dump, (struct how){.threads = 2, .slice = {5, 690, 7}});
    assert_whole(some, 98);
    assert_frames_of(some, whole, 5, 7);
}
END_TEST

START_TEST(the_earliest_damage_is_reported_and_skipped_frames_are_not_parsed) {
    struct span dump = filtered(long_dump(), "sed '30950s/1\\.5/oops/; 31600s/1\\.5/oops/'");
    assert_fault(read_bytes(dump, (struct how){.threads = 4}), FAULT_MALFORMED_TRAJECTORY, 100,
                 30950, "oops");
    assert_whole(read_bytes(dump, (struct how){.slice = {1, -1, 2}}), FRAMES / 2);
}
END_TEST

static const char *const compressors[] = {"gzip", "bzip2", "xz", "zstd"};

START_TEST(members_may_end_anywhere_and_are_verified) {
    struct span text = sample("alloy.extxyz");
    const char *middle = text.begin + span_size(text) / 3;
    struct span packed = joined(filtered((struct span){text.begin, middle}, compressors[_i]),
                                filtered((struct span){middle, text.end}, compressors[_i]));
    assert_same(read_bytes(packed, (struct how){0}), read_bytes(text, (struct how){0}));
    /* A byte of each one's last checksum. */
    static const int from_end[] = {6, 3, 12, 2};
    ((char *)packed.end)[-from_end[_i]] ^= 1;
    struct reading *damaged = read_bytes(packed, (struct how){0});
    ck_assert_int_eq(damaged->fault.code, FAULT_MALFORMED_TRAJECTORY);
    ASSERT_CONTAINS(damaged->fault.detail, compressors[_i]);
}
END_TEST

START_TEST(limits_hold) {
    struct span bomb =
        filtered(span_of(""), "printf '9000000\\n\\n'; yes 'H 0 0 0' | head -n 3000000");
    assert_fault(read_bytes(filtered(bomb, "zstd -1"), (struct how){.max_memory = 16 << 20}),
                 FAULT_TOO_LARGE, 0, 0, "the memory limit");
    struct span wide = filtered(
        span_of(""), "printf '1\\n\\nH 0 0 0\\n1\\n'; head -c 2000000 /dev/zero | tr '\\0' c");
    assert_fault(read_bytes(wide, (struct how){0}), FAULT_MALFORMED_TRAJECTORY, 1, 5,
                 "limit of 1 MiB");
    assert_fault(read_bytes(sample("alloy-hdf5.nc"), (struct how){.max_memory = 40000}),
                 FAULT_TOO_LARGE, 0, 0, "by path");
}
END_TEST

START_TEST(files_are_joined) {
    struct span first = span_of("1\n\nH 1 0 0\n"), second = span_of("1\n\nH 2 0 0\n1\n\nH 3 0 0\n"),
                cut = span_of("2\n\nH 4 0 0\n");
    struct reading *reading =
        read_parts((struct span[]){first, filtered(second, "gzip"), first, cut}, 4,
                   (struct how){.slice = {1, -1, 2}});
    assert_whole(reading, 2);
    assert_position(&reading->frames[0], 0, 2, 0, 0);
    assert_position(&reading->frames[1], 0, 1, 0, 0);
    ck_assert(has_warning(reading, "truncated_frame"));
    assert_whole(read_parts((struct span[]){first, span_of("")}, 2, (struct how){0}), 1);
    assert_fault(read_parts((struct span[]){first, cut, first}, 3, (struct how){0}),
                 FAULT_MALFORMED_TRAJECTORY, 1, 2, "more files follow");
    assert_fault(read_parts((struct span[]){first, sample("alloy.dcd")}, 2, (struct how){0}),
                 FAULT_IMPOSSIBLE_REQUEST, 1, 0, "narrow the pattern");
}
END_TEST

START_TEST(a_last_pdb_file_that_stops_between_atoms_is_cut) {
    struct span atom = span_of("ATOM      1  CA  ALA A   1       1.000   2.000   3.000\n");
    struct span open = joined(atom, atom), closed = joined(open, span_of("END\n"));
    struct reading *reading = read_parts((struct span[]){closed, open, atom}, 3, (struct how){0});
    assert_whole(reading, 2);
    ck_assert(has_warning(reading, "truncated_frame"));
    assert_whole(read_parts((struct span[]){open, atom}, 2, (struct how){0}), 2);
    assert_whole(read_parts((struct span[]){open, open}, 2, (struct how){.slice = {1, -1, 1}}), 1);
}
END_TEST

START_TEST(a_topology_gives_types) {
    static const char *const topologies[] = {"alloy.gro.zst", "alloy-one-cell.pdb", "alloy.extxyz",
                                             "alloy-columns.lammpstrj", "alloy.data"};
    struct how zinc = {.topology = sample(topologies[_i]),
                       .selection.types = {(const char *[]){_i < 4 ? "Zn" : "2"}, 1}};
    struct reading *reading = read_bytes(sample("alloy.dcd"), zinc);
    struct reading *typed = read_bytes(sample("alloy-scaled.lammpstrj"),
                                       (struct how){.selection.types = {(const char *[]){"2"}, 1}});
    assert_whole(reading, 4);
    ck_assert_uint_eq(reading->frames[3].atoms, typed->frames[3].atoms);
    ck_assert_uint_lt(typed->frames[3].atoms, 16);
    ck_assert_mem_eq(reading->frames[3].id, typed->frames[3].id,
                     typed->frames[3].atoms * sizeof(int64_t));
}
END_TEST

START_TEST(a_topology_must_fit) {
    struct span dcd = sample("alloy.dcd");
    assert_fault(read_bytes(dcd, (struct how){.topology = sample("water.gro")}),
                 FAULT_IMPOSSIBLE_REQUEST, 0, 0, "90 atoms, but the trajectory has 32");
    assert_fault(read_bytes(dcd, (struct how){.topology = dcd}), FAULT_IMPOSSIBLE_REQUEST, -1, 0,
                 "has no types");
    assert_fault(read_bytes(dcd, (struct how){.selection.types = {(const char *[]){"Zn"}, 1}}),
                 FAULT_TOO_FEW_ATOMS, 0, 0, "give topology");
}
END_TEST

START_TEST(what_is_no_trajectory_is_said) {
    assert_fault(read_text(" \n"), FAULT_UNKNOWN_FORMAT, -1, 0, "empty");
    assert_fault(read_bytes(span_of(""), (struct how){.name = ""}), FAULT_UNKNOWN_FORMAT, -1, 0,
                 "the file is empty");
    assert_fault(read_text("PK\3\4 and so on"), FAULT_UNKNOWN_FORMAT, -1, 0, "archive");
    assert_fault(read_text("Dear all,\nhello\n"), FAULT_UNKNOWN_FORMAT, -1, 0,
                 "none of the formats");
    assert_fault(read_bytes(span_of("Dear all,\nhello\n"), (struct how){.name = "runs/A.XYZ.gz"}),
                 FAULT_MALFORMED_TRAJECTORY, 0, 1, "number of atoms");
    for (size_t f = 0; format_at(f); f++) {
        struct span other = sample(format_at(f)->is_text ? "alloy.dcd" : "alloy.gro");
        ck_assert_int_ne(read_bytes(other, (struct how){.format = format_at(f)->name})->fault.code,
                         FAULT_NONE);
    }
}
END_TEST

void add_tests(TCase *tests) {
    tcase_add_test(tests, batches_and_threads_do_not_matter);
    tcase_add_test(tests, the_earliest_damage_is_reported_and_skipped_frames_are_not_parsed);
    tcase_add_loop_test(tests, members_may_end_anywhere_and_are_verified, 0, COUNT_OF(compressors));
    tcase_add_test(tests, limits_hold);
    tcase_add_test(tests, files_are_joined);
    tcase_add_test(tests, a_last_pdb_file_that_stops_between_atoms_is_cut);
    tcase_add_loop_test(tests, a_topology_gives_types, 0, 5);
    tcase_add_test(tests, a_topology_must_fit);
    tcase_add_test(tests, what_is_no_trajectory_is_said);
}
