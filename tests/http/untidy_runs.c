/* Runs as LAMMPS and CP2K leave them: in pieces, restarted, with atoms lost, with the cell in
 * another file. Each must give what the tidy form of the same run gives. */
#include "tests/http/support/exported.h"

#include <math.h>
#include <stdio.h>

#define DATA SOURCE_ROOT "/tests/data/"

enum { EDGE = 4, ATOMS = EDGE * EDGE * EDGE };

/* A shaking crystal. Frame f has the timestep 10 f, and lacks the atom `lost` from `lost_from`. */
struct dump {
    int first, end, rank, ranks, lost, lost_from;
};

static bool has_atom(const struct dump *dump, int frame, int id) {
    /* Atoms pass from rank to rank, and in the last frames one rank has none. */
    int rank = dump->ranks > 0 ? (id + frame) % (dump->ranks - (frame > 6)) : 0;
    return rank == dump->rank && !(id == dump->lost && frame >= dump->lost_from);
}

static void append_dump(const char *name, struct dump dump) {
    FILE *out = fopen(text_of("data/%s", name), "a");
    ck_assert_ptr_nonnull(out);
    for (int frame = dump.first; frame < dump.end; frame++) {
        int count = 0;
        for (int id = 1; id <= ATOMS; id++) {
            count += has_atom(&dump, frame, id);
        }
        fprintf(out,
                "ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS pp pp pp\n"
                "0 20\n0 20\n0 20\nITEM: ATOMS id type x y z\n",
                10 * frame, count);
        for (int id = 1; id <= ATOMS; id++) {
            struct random random = {(uint64_t)frame * 1000 + (uint64_t)id};
            double at[3];
            for (int axis = 0, rest = id - 1; axis < 3; axis++, rest /= EDGE) {
                at[axis] = 5 + 2.5 * (rest % EDGE) + 0.1 * random_normal(&random);
            }
            if (has_atom(&dump, frame, id)) {
                fprintf(out, "%d %d %.4f %.4f %.4f\n", id, 1 + id % 2, at[0], at[1], at[2]);
            }
        }
    }
    ck_assert_int_eq(fclose(out), 0);
}

static const struct {
    const char *call, *field;
} analyses[] = {{"lindemann?per_atom=true", "per_atom"},
                {"neighbours?cutoff=3.5&per_atom=true", "per_atom"},
                {"rdf?r_max=6&partials=true", "partials"},
                {"structure?cutoff=3&per_atom=true", "per_atom"},
                {"melting?window=3", "curve"}};

static json_t *analyse(int analysis, const char *more) {
    return run(text_of("%s&%s", analyses[analysis].call, more));
}

static void assert_like(int analysis, const json_t *found, const json_t *tidy) {
    ck_assert_int_eq(integer_at(found, "frames"), integer_at(tidy, "frames"));
    ck_assert_int_eq(integer_at(found, "atoms"), integer_at(tidy, "atoms"));
    ck_assert(json_equal(json_at(found, analyses[analysis].field),
                         json_at(tidy, analyses[analysis].field)));
}

START_TEST(one_file_for_each_rank_gives_whole_frames) {
    enum { RANKS = 12, FRAMES = 9 };
    append_dump("whole", (struct dump){0, FRAMES});
    for (int rank = 0; rank < RANKS; rank++) {
        append_dump(text_of("all.%d", rank), (struct dump){0, FRAMES, rank, RANKS});
        for (int frame = 0; frame < FRAMES; frame++) {
            append_dump(text_of("each.%d.%d", 10 * frame, rank),
                        (struct dump){frame, frame + 1, rank, RANKS});
        }
    }
    START(NULL);
    json_t *whole = analyse(_i, "path=whole");
    assert_like(_i, analyse(_i, "path=all.%25"), whole);
    assert_like(_i, analyse(_i, "path=each.*.%25"), whole);
    assert_like(_i, analyse(_i, "path=all.%25&start=2"), analyse(_i, "path=whole&start=2"));
}
END_TEST

START_TEST(pieces_are_never_taken_for_frames) {
    for (int rank = 0; rank < 3; rank++) {
        append_dump(text_of("d.%d", rank), (struct dump){0, 4, rank, 3});
        append_dump(text_of("gap.%d", rank + rank / 2), (struct dump){0, 4, rank, 3});
        append_dump(text_of("late.%d", rank), (struct dump){rank / 2, 4 + rank / 2, rank, 3});
        append_dump(text_of("cut.%d", rank), (struct dump){0, 4 - rank / 2, rank, 3});
    }
    START(NULL);
    expect_problem(422, "malformed_trajectory", "d.%", CALL("POST", "/v1/neighbours?k=1&path=d.*"));
    expect_problem(404, "not_found", "gap.3", CALL("POST", "/v1/neighbours?k=1&path=gap.%25"));
    expect_problem(422, "malformed_trajectory", "late.2",
                   CALL("POST", "/v1/neighbours?k=1&path=late.%25"));
    json_t *cut = run("neighbours?k=1&path=cut.%25");
    ck_assert(integer_at(cut, "frames") == 3 && has_warning(cut, "truncated_frame"));
    append_dump("d.%", (struct dump){0, 2});
    ck_assert_int_eq(integer_at(run("neighbours?k=1&path=d.%25"), "frames"), 2);
}
END_TEST

START_TEST(overlap_drop_undoes_a_restart) {
    append_dump("whole", (struct dump){0, 12});
    append_dump("again", (struct dump){0, 7});
    append_dump("again", (struct dump){4, 12});
    append_dump("part.1", (struct dump){0, 7});
    append_dump("part.2", (struct dump){6, 12});
    START(NULL);
    json_t *whole = analyse(_i, "path=whole"), *found = analyse(_i, "path=again&overlap=drop");
    assert_like(_i, found, whole);
    ck_assert(has_warning(found, "overlap_dropped") && !has_warning(found, "timestep_goes_back"));
    assert_like(_i, analyse(_i, "path=part.*&overlap=drop"), whole);
    assert_like(_i, analyse(_i, "path=again&overlap=drop&start=6"),
                analyse(_i, "path=whole&start=6"));
    ck_assert_int_eq(integer_at(analyse(_i, "path=again"), "frames"), 15);
}
END_TEST

START_TEST(overlap_drop_needs_timesteps) {
    write_text("data/a.xyz", "2\n\nH 0 0 0\nH 1 1 1\n2\n\nH 0 0 0\nH 1 1 2\n");
    START(NULL);
    expect_problem(422, "impossible_request", "timesteps",
                   CALL("POST", "/v1/lindemann?path=a.xyz&overlap=drop"));
}
END_TEST

START_TEST(lost_drop_follows_the_atoms_that_stay) {
    append_dump("lossy", (struct dump){0, 12, .lost = 27, .lost_from = 8});
    append_dump("without", (struct dump){0, 12, .lost = 27});
    START(NULL);
    json_t *found = analyse(_i, "path=lossy&lost=drop");
    assert_like(_i, found, analyse(_i, "path=without"));
    ck_assert(has_warning(found, "atoms_lost"));
    assert_like(_i, analyse(_i, "path=lossy&lost=drop&types=2"),
                analyse(_i, "path=without&types=2"));
    json_t *early = analyse(_i, "path=lossy&lost=drop&stop=8");
    ck_assert(integer_at(early, "atoms") == ATOMS && !has_warning(early, "atoms_lost"));
}
END_TEST

START_TEST(lost_atoms_are_named_and_stay_out_of_exports_and_continuations) {
    append_dump("lossy", (struct dump){0, 12, .lost = 27, .lost_from = 8});
    append_dump("without", (struct dump){0, 12, .lost = 27});
    START(NULL);
    expect_problem(422, "atoms_changed", "gone: 27;", CALL("POST", "/v1/lindemann?path=lossy"));
    json_t *found = expect(
               200, CALL("PUT", "/v1/lindemann?lost=drop&per_atom=true", .file = "data/lossy")),
           *tidy = analyse(0, "path=without");
    assert_like(0, found, tidy);
    ck_assert_int_eq(ask(found, ".extxyz").status, 200);
    ck_assert_str_eq(ask(found, ".extxyz").body, ask(tidy, ".extxyz").body);
    const char *first = text_at(analyse(0, "path=lossy&lost=drop&stop=10"), "job");
    json_t *rest = analyse(0, text_of("path=lossy&start=10&continue_from=%s", first));
    ck_assert_double_eq_tol(number_at(rest, "index"), number_at(tidy, "index"), 1e-7);
    expect_problem(422, "impossible_request", "twice",
                   CALL("PUT", "/v1/lindemann?lost=drop&store=false", .file = "data/lossy"));
}
END_TEST

/* CP2K wrote the same run as a DCD, which holds each frame's cell. */
START_TEST(cp2k_cells_are_matched_by_step) {
    shell(NULL, "cp " DATA "argon-* data/ && head -n 9 data/argon-1.cell > data/short.cell");
    START(NULL);
    json_t *truth = run("neighbours?k=18&path=argon-pos-1.dcd");
    json_t *ways[] = {
        run("neighbours?k=18&path=argon-pos-1.xyz&cells=argon-1.cell"),
        run(text_of("neighbours?k=18&path=argon-pos-1.xyz&cells=%s", upload("data/argon-1.cell"))),
        parse(shell(NULL, "curl -sS -F file=@data/argon-pos-1.xyz -F cells=@data/argon-1.cell "
                          "$URL/v1/neighbours?k=18")),
        parse(shell(NULL, TRAJCTL_PROGRAM " neighbours data/argon-pos-1.xyz --k 18 --cells "
                                          "data/argon-1.cell --json -q --server $URL"))};
    for (size_t w = 0; w < sizeof ways / sizeof(json_t *); w++) {
        ck_assert_uint_eq(length_at(ways[w], "warnings"), 0);
        ck_assert_double_eq_tol(number_at(ways[w], "kth_distance/17"),
                                number_at(truth, "kth_distance/17"), 1e-5);
    }
    ck_assert(has_warning(run("neighbours?k=1&path=argon-pos-1.xyz"), "no_cell"));
    ck_assert(!has_warning(run("neighbours?k=1&path=argon-pos-1.xyz&periodic=none"), "no_cell"));
    expect_problem(422, "impossible_request", "no row for step 8",
                   CALL("POST", "/v1/neighbours?k=1&path=argon-pos-1.xyz&cells=short.cell"));
    expect_problem(422, "malformed_trajectory", "line 1",
                   CALL("POST", "/v1/neighbours?k=1&path=argon-pos-1.xyz&cells=argon-pos-1.xyz"));
}
END_TEST

START_TEST(a_shrunk_box_gives_the_dumps_neighbours_unless_overruled) {
    shell(NULL, "cp " DATA "shrunk-* data/");
    START(NULL);
    const char *call = text_of("neighbours?cutoff=4.5&path=shrunk-%s", _i ? "slab" : "particle");
    double truth = number_at(run(text_of("%s.lammpstrj", call)), "mean");
    ck_assert_double_eq_tol(number_at(run(text_of("%s.dcd", call)), "mean"), truth, 1e-9);
    json_t *overruled = run(text_of("%s.dcd&periodic=xyz", call));
    ck_assert(number_at(overruled, "mean") > truth && !has_warning(overruled, "cell_ignored"));
}
END_TEST

/* LAMMPS's own unwrapped coordinates are the truth. No atom is near a face in the first frame, and
 * the vacuum along each axis is at the faces, so both begin with the same images. */
START_TEST(unwrapping_follows_lammps_through_flips) {
    write_text("in", "lattice fcc 0.5 origin 0.25 0.25 0.25\n"
                     "region box prism 0 4 0 4 0 4 0 0 0\ncreate_box 1 box\n"
                     "region solid block 0.5 3.5 0.5 3.5 0.5 3.5\ncreate_atoms 1 region solid\n"
                     "mass 1 1\npair_style lj/cut 2.5\npair_coeff * * 1 1\n"
                     "velocity all create 1.5 7\nfix 1 all nvt/sllod temp 1.5 1.5 0.5\n"
                     "fix 2 all deform 1 xy erate 0.3 remap v\n"
                     "dump 1 all custom 10 data/wrapped id x y z\n"
                     "dump 2 all custom 10 data/unwrapped id xu yu zu\n"
                     "dump_modify 1 format float %.9f\ndump_modify 2 format float %.9f\n"
                     "run 1300\n");
    shell(NULL, "lmp -in in -log none -screen none");
    START(NULL);
    double truth = number_at(run("lindemann?path=unwrapped"), "index");
    json_t *found = run("lindemann?path=wrapped");
    ck_assert_double_eq_tol(number_at(found, "index"), truth, 1e-6);
    ck_assert_uint_eq(length_at(found, "warnings"), 0);
    /* The box flips for the first time between frames 33 and 34. */
    for (int end = 32; end <= 35; end++) {
        const char *first = text_at(run(text_of("lindemann?path=wrapped&stop=%d", end)), "job");
        found = run(text_of("lindemann?path=wrapped&start=%d&continue_from=%s", end, first));
        ck_assert_double_eq_tol(number_at(found, "index"), truth, 1e-6);
    }
}
END_TEST

void add_tests(TCase *tests) {
    enum { ANALYSES = sizeof analyses / sizeof *analyses };
    use_daemon(tests);
    tcase_add_loop_test(tests, one_file_for_each_rank_gives_whole_frames, 0, ANALYSES);
    tcase_add_test(tests, pieces_are_never_taken_for_frames);
    tcase_add_loop_test(tests, overlap_drop_undoes_a_restart, 0, ANALYSES);
    tcase_add_test(tests, overlap_drop_needs_timesteps);
    tcase_add_loop_test(tests, lost_drop_follows_the_atoms_that_stay, 0, ANALYSES);
    tcase_add_test(tests, lost_atoms_are_named_and_stay_out_of_exports_and_continuations);
    tcase_add_test(tests, cp2k_cells_are_matched_by_step);
    tcase_add_loop_test(tests, a_shrunk_box_gives_the_dumps_neighbours_unless_overruled, 0, 2);
    tcase_add_test(tests, unwrapping_follows_lammps_through_flips);
}
