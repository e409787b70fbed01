/* Every way of splitting a job gives what one process gives. */
#include "tests/cluster/ranks.h"

#include <math.h>

/* Parts are merged in another order than one process folds its frames. */
static const double INDEX_TOLERANCE = 1e-6, SUM_TOLERANCE = 1e-13;

static json_t *run(const char *job, int ranks, const char *split) {
    json_t *result = await_result(
        submit(text_of("{'analysis': %s, 'ranks': %d, 'split': '%s'}", job, ranks, split)));
    if (strcmp(split, "auto") != 0) {
        assert_ran_on(result, ranks, split);
    }
    return result;
}

static void compare(const json_t *expected, const json_t *found) {
    bool is_index = json_find(expected, "index");
    if (strcmp(text_at(found, "provenance/split"), "pairs") == 0) {
        assert_same_result(expected, found);
    } else {
        assert_close_result(expected, found, is_index ? INDEX_TOLERANCE : SUM_TOLERANCE);
    }
}

static json_t *check_split(const char *job, int ranks, const char *split) {
    json_t *found = run(job, ranks, split);
    compare(run(job, 1, "auto"), found);
    return found;
}

static const int RANKS[] = {2, 3, 5};

static const char *const FULL_JOBS[] = {
    "'lindemann', 'per_atom': true, 'window': 7, 'shells': 3, 'temperature': [300, 900]",
    "'neighbours', 'cutoff': 3.5, 'per_atom': true, 'per_frame': true, 'pairs': true",
    "'rdf', 'bins': 30, 'partials': true",
    "'structure', 'per_atom': true, 'per_frame': true, 'per_atom_per_frame': true, 'every': 7"};

static const char *const BOND_JOBS[] = {
    "'neighbours', 'voronoi': true, 'min_face': 0.02, 'per_atom': true, 'pairs': true",
    "'neighbours', 'cutoff': 'auto', 'per_atom': true", "'lindemann', 'cutoff': 'auto'"};

/* Its frames cannot be split. */
enum { STRUCTURE = 3 };

START_TEST(each_analysis_agrees_on_2_3_and_5_ranks) {
    write_liquid("data/liquid", 70, 171);
    START(MPIRUN);
    const char *job = text_of("%s, 'path': 'liquid'", FULL_JOBS[_i]);
    json_t *expected = run(job, 1, "auto");
    for (size_t r = 0; r < sizeof RANKS / sizeof *RANKS; r++) {
        compare(expected, run(job, RANKS[r], "frames"));
        if (_i != STRUCTURE) {
            compare(expected, run(job, RANKS[r], "pairs"));
        }
    }
}

START_TEST(neighbours_without_a_given_cutoff_agree) {
    write_liquid("data/liquid", 600, 6);
    START(MPIRUN);
    const char *job = text_of("%s, 'path': 'liquid'", BOND_JOBS[_i]);
    check_split(job, 3, "frames");
    check_split(text_of("%s%s", job, _i ? "" : ", 'schedule': 'static'"), 3, "pairs");
}

/* Five ranks are more than there are blocks of 21 atoms. */
START_TEST(displacements_are_split_by_atoms_and_can_be_continued) {
    write_liquid("data/liquid", _i ? 21 : 70, 171);
    START(MPIRUN);
    const char *job = "'msd', 'path': 'liquid', 'per_atom': true, 'per_frame': true";
    json_t *whole = check_split(job, _i ? 5 : 3, "pairs");
    json_t *part = run(text_of("%s, 'stop': 75", job), 2, "auto");
    const char *rest = text_of("%s, 'start': 75, 'continue_from': '%s'", job, text_at(part, "job"));
    assert_same_result(whole, run(rest, _i ? 3 : 1, "auto"));
    expect_problem(422, "impossible_request", "a lag reaches",
                   CALL("POST", "/v1/msd?path=liquid&ranks=2&split=frames"));
}

START_TEST(ranks_may_outnumber_frames_and_atoms) {
    write_liquid("data/liquid", 4, 3);
    START(MPIRUN);
    static const char *const jobs[] = {"'lindemann'", "'neighbours', 'cutoff': 3.5", "'rdf'",
                                       "'structure'"};
    check_split(text_of("%s, 'path': 'liquid'", jobs[_i]), 5, "frames");
    check_split(text_of("%s, 'path': 'liquid'", jobs[_i]), 5, _i == STRUCTURE ? "auto" : "pairs");
}

/* The copper melts, so a rank that chose a cutoff from its own frames would choose another. */
START_TEST(structure_is_split_by_frames_with_the_first_frames_cutoff) {
    shell(NULL, "cp " SAMPLE " data/copper");
    START(MPIRUN);
    const char *job = "'structure', 'path': 'copper', 'per_frame': true, 'per_atom': true";
    json_t *expected = run(job, 1, "auto"), *found = run(job, 3, "auto");
    assert_ran_on(found, 3, "frames");
    compare(expected, found);
    ck_assert(json_equal(json_at(expected, "per_frame"), json_at(found, "per_frame")));
    ck_assert_double_eq(number_at(found, "parameters/cutoff"),
                        number_at(expected, "parameters/cutoff"));
    expect_problem(422, "impossible_request", "a solid cluster may reach through the whole frame",
                   CALL("POST", "/v1/structure?path=copper&ranks=2&split=pairs"));
}

/* Two atoms in a cell of 10, of which one moves 3 a frame: unwrapped, r is 1, 4, 7 and so on. */
START_TEST(unwrapping_across_parts_gives_the_closed_form) {
    enum { FRAMES = 41 };
    const char *text = "";
    for (int frame = 0; frame < FRAMES; frame++) {
        text = text_of("%s2\nLattice=\"10 0 0 0 10 0 0 0 10\"\nH 1 0 0\nH %d 0 0\n", text,
                       (2 + 3 * frame) % 10);
    }
    write_text("data/pair.xyz", text);
    START(MPIRUN);
    double deviation = 3 * sqrt((FRAMES * FRAMES - 1) / 12.0), mean = 1 + 1.5 * (FRAMES - 1);
    json_t *result = run("'lindemann', 'path': 'pair.xyz'", 5, "frames");
    ck_assert_double_eq_tol(number_at(result, "index"), deviation / mean, 1e-9);
}

/* The rates put flips within parts, between them, and several into one. */
START_TEST(flips_of_a_sheared_cell_are_followed_across_parts) {
    static const double shears[] = {0.011, 0.07, -0.23};
    START(MPIRUN);
    for (size_t s = 0; s < sizeof shears / sizeof *shears; s++) {
        write_sheared_liquid("data/liquid", 40, 171, shears[s]);
        check_split("'lindemann', 'path': 'liquid', 'per_atom': true", RANKS[_i], "frames");
    }
}

START_TEST(ranks_leave_out_the_same_frames_and_atoms) {
    write_liquid("data/liquid", 70, 60);
    shell(
        NULL,
        "head -n $((79 * 30)) data/liquid > data/run.1 && "
        "sed -e '1,'$((79 * 20))d -e '/^17 /d' -e '/NUMBER/{n;s/70/69/}' data/liquid > data/run.2");
    START(MPIRUN);
    json_t *result = check_split("'lindemann', 'path': 'run.*', 'overlap': 'drop', 'lost': 'drop'",
                                 3, _i ? "pairs" : "frames");
    ck_assert(integer_at(result, "frames") == 60 && integer_at(result, "atoms") == 69);
    ck_assert(has_warning(result, "atoms_lost") && has_warning(result, "overlap_dropped"));
}

/* A cube of atoms that drifts through the walls. From frame `escape` on, its last atom flies once
 * round the cell and lands where it was, which no later frame betrays. */
static void write_particle(const char *path, int frames, int escape) {
    static const double SIDE = 20, FLIGHT_FRAMES = 5;
    FILE *out = fopen(path, "w");
    ck_assert_ptr_nonnull(out);
    struct random random = {1};
    for (int frame = 0; frame < frames; frame++) {
        double flown = SIDE * fmin(1, fmax(0, frame - escape) / FLIGHT_FRAMES);
        fprintf(out, "27\nLattice=\"%g 0 0 0 %g 0 0 0 %g\"\n", SIDE, SIDE, SIDE);
        for (int atom = 0; atom < 27; atom++) {
            fputs("Cu", out);
            for (int axis = 0, rest = atom; axis < 3; axis++, rest /= 3) {
                double place = 17 + 2.5 * (rest % 3) + 0.3 * axis * frame +
                               0.1 * random_normal(&random) + (atom == 26 && axis == 1 ? flown : 0);
                fprintf(out, " %.4f", fmod(place, SIDE));
            }
            fputc('\n', out);
        }
    }
    ck_assert_int_eq(fclose(out), 0);
}

/* Ranks guess a particle's images. The escapes make the guess wrong in each part in turn. */
START_TEST(a_wrong_guess_of_the_images_is_noticed_in_any_part) {
    enum { FRAMES = 200 };
    static const int escapes[] = {FRAMES, 0, 8, 17, 40, 75, 110, 145, 190};
    static const char *const jobs[] = {
        "'lindemann', 'path': 'particle', 'per_atom': true",
        "'lindemann', 'path': 'particle', 'window': 4, 'shells': 2, 'start': 1"};
    START(MPIRUN);
    for (size_t e = 0; e < sizeof escapes / sizeof *escapes; e++) {
        write_particle("data/particle", FRAMES, escapes[e]);
        check_split(jobs[e % 2], RANKS[_i], "frames");
    }
}

static const struct {
    const char *job, *split;
} VARIANTS[] = {
    {"'lindemann', 'cutoff': 3.5, 'per_atom': true", "frames"},
    {"'lindemann', 'cutoff': 3.5, 'per_atom': true, 'shells': 2", "pairs"},
    {"'lindemann', 'window': 10, 'per_atom_per_window': true, 'stop': 150, 'temperature': [1, 2]",
     "frames"},
    {"'lindemann', 'window': 10, 'per_atom_per_window': true", "pairs"},
    {"'lindemann', 'boundary': 'none', 'start': 5, 'stop': 160, 'step': 3", "frames"},
    {"'lindemann', 'window': 70, 'per_atom_per_window': true, 'start': 1, 'types': ['1']",
     "frames"},
    {"'lindemann', 'per_frame': true, 'per_atom_per_frame': true, 'every': 4, 'window': 70",
     "pairs"},
    {"'neighbours', 'k': 5, 'pairs': true, 'step': 9", "frames"},
    {"'neighbours', 'k': 5, 'pairs': true, 'step': 9, 'schedule': 'balanced'", "pairs"},
    {"'rdf', 'method': 'hybrid', 'cutoff': 2, 'step': 20", "frames"},
    {"'rdf', 'method': 'hybrid', 'cutoff': 2, 'step': 20, 'schedule': 'static'", "pairs"}};

START_TEST(what_the_first_frame_settles_holds_on_all_ranks) {
    write_liquid("data/liquid", 70, 171);
    START(MPIRUN);
    for (size_t v = 0; v < sizeof VARIANTS / sizeof *VARIANTS; v++) {
        check_split(text_of("%s, 'path': 'liquid'", VARIANTS[v].job), 3, VARIANTS[v].split);
    }
}

START_TEST(every_algorithm_and_schedule_counts_the_same) {
    static const char *const algorithms[] = {"cell_list", "brute_force", "half_brute_force"};
    static const char *const schedules[] = {"static", "balanced", "dynamic"};
    write_liquid("data/liquid", 9000, 2);
    START(MPIRUN);
    const char *job =
        "'neighbours', 'path': 'liquid', 'cutoff': 12, 'per_atom': true, 'threads': 2";
    json_t *expected = run(job, 1, "auto");
    for (int k = 0; k < 9; k++) {
        int ranks = RANKS[(k + k / 3) % 3];
        json_t *found = run(text_of("%s, 'algorithm': '%s', 'schedule': '%s'", job,
                                    algorithms[k / 3], schedules[k % 3]),
                            ranks, "auto");
        assert_ran_on(found, ranks, "pairs");
        ck_assert_int_eq(integer_at(found, "provenance/threads"), 2);
        assert_same_result(expected, found);
    }
    check_split("'rdf', 'path': 'liquid', 'r_max': 15, 'schedule': 'dynamic'", 3, "pairs");
    check_split("'rdf', 'path': 'liquid', 'type_a': ['2'], 'schedule': 'balanced'", 2, "pairs");
}

/* The first round's stretches are one frame each, so every fault here lies where two parts meet. */
START_TEST(warnings_between_parts_are_those_of_one_process) {
    write_liquid("data/liquid", 20, 9);
    shell(NULL, "sed '31s/1/0/' data/liquid | head -c -100 | gzip > data/untidy.gz");
    START(MPIRUN);
    json_t *result =
        check_split("'lindemann', 'path': 'untidy.gz', 'boundary': 'none'", 3, "frames");
    ck_assert(has_warning(result, "repeated_timestep") && has_warning(result, "truncated_frame"));
}

START_TEST(files_that_a_pattern_joins_are_split_as_one) {
    for (int part = 0; part < 4; part++) {
        write_text(text_of("data/part.%d", part), crystal(3, 50 * part, 50 * part + 50));
    }
    START(MPIRUN);
    check_split("'lindemann', 'path': 'part.*', 'per_atom': true", 3, "frames");
}

START_TEST(the_choice_follows_the_size_and_the_request) {
    write_liquid("data/small", 70, 2000);
    write_liquid("data/large", 2000, 5);
    START(MPIRUN);
    assert_ran_on(run("'lindemann', 'path': 'small'", 2, "auto"), 2, "frames");
    assert_ran_on(run("'lindemann', 'path': 'small', 'per_frame': true", 2, "auto"), 2, "pairs");
    assert_ran_on(run("'lindemann', 'path': 'large'", 2, "auto"), 2, "pairs");
}

/* All pairs of 2,500 atoms take 51 MB. */
START_TEST(ranks_hold_together_what_one_process_needs_passes_for) {
    write_liquid("data/large", 2500, 70);
    START(MPIRUN, "--max-memory=32M");
    const char *job = "'lindemann', 'path': 'large', 'per_atom': true, 'threads': 1";
    json_t *expected = run(job, 1, "auto"), *two = run(job, 2, "auto"), *five = run(job, 5, "auto");
    ck_assert_int_gt(integer_at(expected, "provenance/passes"),
                     integer_at(two, "provenance/passes"));
    ck_assert_int_gt(integer_at(two, "provenance/passes"), 1);
    ck_assert_int_eq(integer_at(five, "provenance/passes"), 1);
    assert_same_result(expected, two);
    assert_same_result(expected, five);
    expect_problem(413, "too_large", "--max-memory",
                   CALL("POST", "/v1/estimate",
                        text_of("{'analysis': 'lindemann', 'continue_from': '%s', 'path': 'large'}",
                                text_at(five, "job"))));
}

void add_tests(TCase *tests) {
    use_ranks(tests);
    tcase_add_loop_test(tests, each_analysis_agrees_on_2_3_and_5_ranks, 0, ANALYSES);
    tcase_add_loop_test(tests, ranks_may_outnumber_frames_and_atoms, 0, ANALYSES);
    tcase_add_loop_test(tests, neighbours_without_a_given_cutoff_agree, 0, 3);
    tcase_add_loop_test(tests, displacements_are_split_by_atoms_and_can_be_continued, 0, 2);
    tcase_add_test(tests, structure_is_split_by_frames_with_the_first_frames_cutoff);
    tcase_add_test(tests, unwrapping_across_parts_gives_the_closed_form);
    tcase_add_loop_test(tests, flips_of_a_sheared_cell_are_followed_across_parts, 0, 2);
    tcase_add_loop_test(tests, ranks_leave_out_the_same_frames_and_atoms, 0, 2);
    tcase_add_loop_test(tests, a_wrong_guess_of_the_images_is_noticed_in_any_part, 0,
                        sizeof RANKS / sizeof *RANKS);
    tcase_add_test(tests, what_the_first_frame_settles_holds_on_all_ranks);
    tcase_add_test(tests, every_algorithm_and_schedule_counts_the_same);
    tcase_add_test(tests, warnings_between_parts_are_those_of_one_process);
    tcase_add_test(tests, files_that_a_pattern_joins_are_split_as_one);
    tcase_add_test(tests, the_choice_follows_the_size_and_the_request);
    tcase_add_test(tests, ranks_hold_together_what_one_process_needs_passes_for);
}
