/* Tables, plots and trajectories, read back by Python's csv, an XML parser and ASE, and held
 * against the JSON result and the source. */
#include "tests/http/support/crystal.h"
#include "tests/http/support/exported.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static void copy_sample(void) {
    shell(NULL, "cp '" SAMPLE "' data/copper.dump");
}

START_TEST(lindemann_tables_hold_the_result) {
    copy_sample();
    START(NULL);
    json_t *result = run("lindemann?path=copper.dump&window=10&temperature=500,1200&shells=9"
                         "&per_atom=true&per_frame=true&per_atom_per_frame=true&every=3");
    save(result, "default.csv", "");
    const char *const tables[] = {"per_frame",     "shells",  "per_atom", "per_atom_per_frame",
                                  "window_shells", "summary", "by_type"};
    for (size_t t = 0; t < sizeof tables / sizeof *tables; t++) {
        save(result, text_of("%s.csv", tables[t]), text_of("table=%s", tables[t]));
    }
    json_t *files = read_back("*.csv");
    assert_plain_column(files, "default.csv/index", result, "windows/index");
    assert_plain_column(files, "default.csv/temperature", result, "windows/temperature");
    assert_plain_column(files, "per_frame.csv/frame", result, "series_frames");
    assert_plain_column(files, "per_frame.csv/index", result, "per_frame");
    ck_assert(json_is_null(json_at(result, "shells/index/0")));
    assert_plain_column(files, "shells.csv/index", result, "shells/index");
    assert_plain_column(files, "per_atom.csv/index", result, "per_atom");
    size_t rows = 94 * 141;
    assert_column(files, "per_atom_per_frame.csv/frame", result, "series_frames", 141, rows);
    assert_column(files, "per_atom_per_frame.csv/id", result, "ids", 1, rows);
    assert_column(files, "per_atom_per_frame.csv/index", result, "per_atom_per_frame", 1, rows);
    assert_column(files, "window_shells.csv/temperature", result, "windows/temperature", 9, 28 * 9);
    assert_column(files, "window_shells.csv/index", result, "windows/shells", 1, 28 * 9);
    ck_assert_str_eq(text_at(files, "window_shells.csv/shell/10"), "2");
    assert_column(files, "summary.csv/melting_temperature", result, "melting/temperature", 1, 1);
    assert_column(files, "by_type.csv/index", result, "by_type/Cu", 1, 1);
}
END_TEST

START_TEST(neighbour_and_rdf_tables_hold_the_result) {
    write_text("data/a.xyz", crystal(4, 0, 3));
    write_text("data/pair.xyz", "2\n\nH 0 0 0\nH 1.5 0 0\n");
    START(NULL);
    json_t *counts = run("neighbours?path=a.xyz&cutoff=3.6");
    json_t *nearest = run("neighbours?path=a.xyz&k=5"), *rdf = run("rdf?path=a.xyz&partials=true");
    save(counts, "counts.csv", "");
    save(counts, "types.csv", "table=by_type");
    save(nearest, "nearest.csv", "");
    save(rdf, "rdf.csv", "");
    json_t *files = read_back("*.csv");
    assert_plain_column(files, "counts.csv/count", counts, "histogram");
    ck_assert_str_eq(text_at(files, "counts.csv/neighbours/7"), "7");
    ck_assert_str_eq(text_at(files, "types.csv/neighbour/1"), "Zn");
    ck_assert_double_eq(strtod(text_at(files, "types.csv/mean/1"), NULL),
                        number_at(counts, "by_type/Cu/Zn"));
    assert_plain_column(files, "nearest.csv/distance", nearest, "kth_distance");
    assert_plain_column(files, "rdf.csv/g", rdf, "g");
    assert_plain_column(files, "rdf.csv/g_Cu-Zn", rdf, "partials/Cu-Zn/g");
    assert_plain_column(files, "rdf.csv/coordination_Zn-Zn", rdf, "partials/Zn-Zn/coordination");

    json_t *pair = run("neighbours?path=pair.xyz&cutoff=2&pairs=true&per_frame=true&per_atom=true");
    ck_assert_str_eq(ask(pair, ".csv").body,
                     "frame,id_i,id_j,shift_a,shift_b,shift_c,r\n0,1,2,0,0,0,1.5\n");
    ck_assert_str_eq(ask(pair, ".csv?table=per_frame").body, "frame,mean,min,max\n0,1.0,1,1\n");
    ck_assert_str_eq(ask(pair, ".csv?table=per_atom").body, "id,mean\n1,1.0\n2,1.0\n");
    struct reply open = ask(run("rdf?path=pair.xyz&r_max=2&bins=2"), ".csv");
    ck_assert_str_eq(open.body, "r,g,coordination,counts\n0.5,,0.0,0\n1.5,,1.0,2\n");
    ASSERT_CONTAINS(open.headers, "text/csv");
}
END_TEST

START_TEST(names_and_labels_stay_text) {
    write_text("data/a.xyz", "3\nLattice=\"9 0 0 0 9 0 0 0 9\"\n"
                             "=cmd|x 0 0 0\n<b>&\" 1 0 0\n@a,\xe9 0 1 0\n"
                             "3\nLattice=\"9 0 0 0 9 0 0 0 9\"\n"
                             "=cmd|x 0 0 0\n<b>&\" 2 0 0\n@a,\xe9 0 3 0\n");
    START(NULL);
    json_t *result =
        run("lindemann?path=a.xyz&per_atom=true&label=%20%2B1,%22%0A%01%EF%BF%BF%3Cscript/%3E");
    json_t *rdf = run("rdf?path=a.xyz&partials=true");
    save(result, "summary.csv", "table=summary");
    save(result, "types.csv", "table=by_type");
    save(result, "types.svg", "plot=by_type");
    save(result, "a.extxyz", "");
    save(rdf, "rdf.csv", "");
    save(rdf, "rdf.svg", "");
    json_t *files = read_back("*.csv *.svg a.extxyz");
    ck_assert_str_eq(text_at(files, "summary.csv/label/0"), "' +1,\"\n\x01\xef\xbf\xbf<script/>");
    ck_assert_str_eq(text_at(files, "types.csv/type/0"), "<b>&\"");
    ck_assert_str_eq(text_at(files, "types.csv/type/1"), "'=cmd|x");
    ck_assert_str_eq(text_at(files, "types.csv/type/2"), "'@a,é");
    ck_assert_uint_eq(length_at(files, "rdf.csv/g_=cmd|x-@a,é"), 200);
    ASSERT_CONTAINS(text_at(files, "types.svg/text"), " +1,\"   <script/>");
    ASSERT_CONTAINS(text_at(files, "types.svg/text"), "\n<b>&\"\n");
    ASSERT_CONTAINS(text_at(files, "rdf.svg/text"), "<b>&\"-@a,é");
    ck_assert_str_eq(text_at(files, "types.svg/tags"), "line path rect svg text title");
    ck_assert_str_eq(text_at(files, "a.extxyz/0/type/1"), "<b>&_");
}
END_TEST

/* `x_path` is NULL for frames from 0. */
static void assert_curve(const json_t *curve, const json_t *result, const char *x_path,
                         const char *y_path, double x_tolerance, double y_tolerance) {
    ck_assert_uint_eq(json_array_size(curve), length_at(result, y_path));
    for (size_t p = 0; p < json_array_size(curve); p++) {
        ck_assert_double_eq_tol(
            number_at(curve, text_of("%zu/0", p)),
            x_path ? number_at(result, text_of("%s/%zu", x_path, p)) : (double)p, x_tolerance);
        ck_assert_double_eq_tol(number_at(curve, text_of("%zu/1", p)),
                                number_at(result, text_of("%s/%zu", y_path, p)), y_tolerance);
    }
}

START_TEST(lindemann_plots_show_the_result) {
    copy_sample();
    START(NULL);
    json_t *heated = run("lindemann?path=copper.dump&window=10&temperature=500,1200&shells=3"
                         "&per_atom=true&per_frame=true");
    json_t *bare = run("lindemann?path=copper.dump&window=10");
    save(heated, "heated.svg", "");
    save(heated, "running.svg", "plot=per_frame");
    save(heated, "atoms.svg", "plot=per_atom");
    save(heated, "shells.svg", "plot=shells");
    save(heated, "layers.svg", "plot=window_shells");
    save(bare, "bare.svg", "");
    save(run("lindemann?path=copper.dump&window=10&stop=100"), "solid.svg", "");
    json_t *files = read_back("*.svg");
    assert_curve(json_at(files, "heated.svg/curves/0"), heated, "windows/temperature",
                 "windows/index", 0.2, 1e-4);
    ck_assert_double_eq_tol(number_at(files, "heated.svg/marks/0"),
                            number_at(heated, "melting/temperature"), 0.2);
    ASSERT_CONTAINS(text_at(files, "heated.svg/text"), "\nTemperature\nLindemann index\n");
    assert_curve(json_at(files, "running.svg/curves/0"), heated, NULL, "per_frame", 0.1, 1e-4);
    ck_assert_double_eq_tol(number_at(files, "bare.svg/curves/0/2/0"), 24.5, 0.1);
    ck_assert_double_eq_tol(number_at(files, "bare.svg/marks/0"), number_at(bare, "melting/frame"),
                            0.1);
    ck_assert_uint_eq(length_at(files, "solid.svg/marks"), 0);
    ck_assert_double_eq_tol(number_at(files, "layers.svg/curves/2/20/1"),
                            number_at(heated, "windows/shells/20/2"), 1e-4);
    ck_assert_double_eq_tol(number_at(files, "shells.svg/curves/0/1/1"),
                            number_at(heated, "shells/index/2"), 1e-4);
    double atoms = 0;
    for (size_t bar = 0; bar < length_at(files, "atoms.svg/bars"); bar++) {
        atoms += number_at(files, text_of("atoms.svg/bars/%zu/1", bar));
    }
    ck_assert_double_eq_tol(atoms, 141, 0.2);
}
END_TEST

START_TEST(the_coordination_is_drawn_at_the_upper_edges) {
    write_text("data/line.xyz", "3\n\nH 0 0 0\nH 1.2 0 0\nH 3.9 0 0\n");
    START(NULL);
    save(run("rdf?path=line.xyz&r_max=4&bins=4"), "a.svg", "plot=coordination");
    json_t *curve = json_at(read_back("a.svg"), "a.svg/curves/0");
    /* The pairs are 1.2, 2.7 and 3.9 apart, so each is within the next whole distance. */
    ck_assert_uint_eq(json_array_size(curve), 4);
    for (size_t bin = 0; bin < 4; bin++) {
        ck_assert_double_eq_tol(number_at(curve, text_of("%zu/0", bin)), (double)bin + 1, 0.005);
        ck_assert_double_eq_tol(number_at(curve, text_of("%zu/1", bin)), 2 * (double)bin / 3,
                                0.005);
    }
}
END_TEST

START_TEST(neighbour_and_rdf_plots_show_the_result) {
    write_text("data/a.xyz", crystal(4, 0, 3));
    write_text("data/line.xyz", "4\n\nH 0 0 0\nH 1 0 0\nH 2 0 0\nH 9 0 0\n");
    START(NULL);
    json_t *rdf = run("rdf?path=a.xyz&partials=true&bins=50");
    save(rdf, "rdf.svg", "");
    save(run("neighbours?path=line.xyz&cutoff=1.5"), "counts.svg", "");
    save(run("neighbours?path=line.xyz&cutoff=0.5&per_atom=true"), "none.svg", "plot=per_atom");
    save(run("neighbours?path=line.xyz&k=1"), "nearest.svg", "");
    save(run("rdf?path=line.xyz&r_max=10"), "open.svg", "");
    save(run("rdf?path=line.xyz&cell=20,20,20&r_max=1.5&bins=50000"), "fine.svg", "");
    json_t *files = read_back("*.svg");
    ck_assert_uint_eq(length_at(files, "rdf.svg/curves"), 4);
    assert_curve(json_at(files, "rdf.svg/curves/0"), rdf, "r", "g", 0.002, 0.005);
    assert_curve(json_at(files, "rdf.svg/curves/3"), rdf, "r", "partials/Zn-Zn/g", 0.002, 0.005);
    for (size_t n = 0; n < 3; n++) {
        ck_assert_double_eq_tol(number_at(files, text_of("counts.svg/bars/%zu/0", n)), (double)n,
                                0.01);
        ck_assert_double_eq_tol(number_at(files, text_of("counts.svg/bars/%zu/1", n)),
                                n == 1 ? 50 : 25, 0.02);
    }
    ck_assert_double_eq_tol(number_at(files, "none.svg/bars/0/1"), 4, 0.01);
    ck_assert_double_eq_tol(number_at(files, "nearest.svg/curves/0/0/1"), 2.5, 0.01);
    ck_assert_double_eq_tol(number_at(files, "open.svg/curves/0/199/1"), 3, 0.01);

    /* One bin in 50,000 is filled, by 4 of the 12 ordered pairs, and thinning must keep it. */
    double peak = 0, shell = 4 * M_PI * 1.5 / 50000;
    size_t points = length_at(files, "fine.svg/curves/0");
    for (size_t p = 0; p < points; p++) {
        peak = fmax(peak, number_at(files, text_of("fine.svg/curves/0/%zu/1", p)));
    }
    ck_assert_uint_le(points, 2400);
    ck_assert_double_eq_tol(peak / (8000 * 4 / (12 * shell)), 1, 0.002);
}
END_TEST

static void assert_near(const json_t *a, const json_t *b, double tolerance) {
    ck_assert(json_array_size(a) > 0 && json_array_size(a) == json_array_size(b));
    for (size_t k = 0; k < json_array_size(a); k++) {
        ck_assert_double_eq_tol(json_number_value(json_array_get(a, k)),
                                json_number_value(json_array_get(b, k)), tolerance);
    }
}

/* `frames` are the source's, and `rows` those of the series; both are JSON lists. With no rows, the
 * values are per_atom. */
static void assert_frames(const json_t *files, const char *file, const char *frames,
                          const json_t *result, const char *rows) {
    json_t *wanted = parse(frames);
    ck_assert_uint_eq(length_at(files, file), json_array_size(wanted));
    for (size_t f = 0; f < json_array_size(wanted); f++) {
        const char *place = text_of("%zu", f);
        json_t *copy = json_at(json_at(files, file), place);
        json_t *source = json_at(files, text_of("a.xyz/%d", (int)integer_at(wanted, place)));
        assert_near(json_at(copy, "positions"), json_at(source, "positions"), 1e-12);
        const char *const same[] = {"symbols", "cell", "pbc"};
        for (size_t s = 0; s < 3; s++) {
            ck_assert(json_equal(json_at(copy, same[s]), json_at(source, same[s])));
        }
        const char *values =
            rows ? text_of("per_atom_per_frame/%d", (int)integer_at(parse(rows), place))
                 : "per_atom";
        assert_near(json_at(copy, text_at(result, "analysis")), json_at(result, values), 1e-15);
    }
}

START_TEST(each_window_is_exported_at_its_first_frame) {
    write_text("a.xyz", crystal(3, 0, 30));
    write_text("data/a.xyz", crystal(3, 0, 30));
    START(NULL);
    const char *job = "lindemann?path=a.xyz&start=2&window=8&per_atom_per_window=true";
    json_t *windows = run(text_of("%s&per_atom=true", job));
    json_t *both = run(text_of("%s&per_atom_per_frame=true&every=20", job));
    save(windows, "windows.extxyz", "");
    save(windows, "windows.csv", "table=per_atom_per_window");
    save(both, "both.extxyz", "");
    json_t *files = read_back("a.xyz *.extxyz *.csv");
    ck_assert_uint_eq(length_at(files, "windows.extxyz"), 3);
    assert_near(json_at(files, "windows.extxyz/2/positions"), json_at(files, "a.xyz/18/positions"),
                1e-12);
    assert_near(json_at(files, "windows.extxyz/2/lindemann"),
                json_at(windows, "windows/per_atom/2"), 1e-15);
    assert_frames(files, "both.extxyz", "[21,29]", both, "[0,1]");
    size_t atoms = length_at(windows, "ids");
    assert_column(files, "windows.csv/first_frame", windows, "windows/first_frame", atoms,
                  3 * atoms);
    assert_column(files, "windows.csv/id", windows, "ids", 1, 3 * atoms);
    assert_column(files, "windows.csv/index", windows, "windows/per_atom", 1, 3 * atoms);
}
END_TEST

START_TEST(trajectories_hold_the_right_frames_and_values) {
    write_text("a.xyz", crystal(3, 0, 30));
    write_text("data/later.xyz", crystal(3, 10, 30));
    shell(NULL, "gzip < a.xyz > data/a.xyz.gz");
    START(NULL);
    json_t *series = run("lindemann?path=a.xyz.gz&per_atom_per_frame=true&start=3&step=2&every=4");
    json_t *counts = expect(
        200, CALL("PUT", "/v1/neighbours?cutoff=2.6&per_atom=true&stop=9&step=3", .file = "a.xyz"));
    json_t *first = run("lindemann?path=a.xyz.gz&stop=10&per_atom_per_frame=true&every=8");
    json_t *later =
        run(text_of("lindemann?path=later.xyz&continue_from=%s", text_at(first, "job")));
    save(series, "series.lammpstrj", "");
    save(series, "series.extxyz", "");
    save(series, "slice.extxyz", "start=1&step=2");
    save(series, "last.extxyz", "frames=last");
    save(counts, "counts.lammpstrj", "");
    save(counts, "all.extxyz", "frames=all");
    save(counts, "first.extxyz", "frames=first");
    save(counts, "second.extxyz", "start=1&stop=2");
    save(later, "later.extxyz", "");
    json_t *files = read_back("a.xyz *.lammpstrj *.extxyz");
    assert_frames(files, "series.lammpstrj", "[9,17,25,29]", series, "[0,1,2,3]");
    assert_frames(files, "series.extxyz", "[9,17,25,29]", series, "[0,1,2,3]");
    assert_frames(files, "slice.extxyz", "[17,29]", series, "[1,3]");
    assert_frames(files, "last.extxyz", "[29]", series, "[3]");
    assert_frames(files, "counts.lammpstrj", "[6]", counts, NULL);
    assert_frames(files, "all.extxyz", "[0,3,6]", counts, NULL);
    assert_frames(files, "first.extxyz", "[0]", counts, NULL);
    assert_frames(files, "second.extxyz", "[3]", counts, NULL);
    assert_frames(files, "later.extxyz", "[15,23,29]", later, "[1,2,3]");
    expect_problem(422, "too_few_frames", "4 frames", ask(series, ".extxyz?start=4"));
}
END_TEST

START_TEST(each_per_atom_output_is_a_column) {
    copy_sample();
    START(NULL);
    json_t *series = run("structure?path=copper.dump&stop=5&every=2&per_atom_per_frame=true"
                         "&per_atom=true&per_frame=true");
    json_t *means = run("structure?path=copper.dump&stop=5&per_atom=true");
    save(series, "series.lammpstrj", "");
    save(series, "series.extxyz", "");
    save(means, "means.extxyz", "");
    save(series, "frames.csv", "");
    save(series, "atoms.csv", "table=per_atom_per_frame");
    save(series, "types.csv", "table=by_type");
    json_t *files = read_back("*.lammpstrj *.extxyz *.csv");
    ck_assert_uint_eq(length_at(files, "series.extxyz"), 3);
    static const char *const names[] = {"kind", "q4", "q6", "solid"};
    for (const char *const *name = names; name < names + 4; name++) {
        const char *all = text_of("per_atom_per_frame/%s", *name);
        json_t *second = json_at(series, text_of("%s/1", all));
        assert_near(json_at(files, text_of("series.lammpstrj/1/%s", *name)), second, 1e-15);
        assert_near(json_at(files, text_of("series.extxyz/1/%s", *name)), second, 1e-15);
        assert_near(json_at(files, text_of("means.extxyz/0/%s", *name)),
                    json_at(means, text_of("per_atom/%s", *name)), 1e-15);
        assert_column(files, text_of("atoms.csv/%s", *name), series, all, 1, 3 * 141);
    }
    assert_plain_column(files, "frames.csv/frame", series, "series_frames");
    assert_plain_column(files, "frames.csv/largest_solid", series, "per_frame/largest_solid");
    assert_column(files, "types.csv/hcp", series, "by_type/Cu/hcp", 1, 1);
}
END_TEST

START_TEST(a_dump_of_any_cell_keeps_the_distances) {
    static const char *const cells[] = {
        "Lattice=\"1 5 1 -5 2 0.5 1 1.5 6\"", "Lattice=\"0 5 0 5 1 0 1 1 6\"",
        "Lattice=\"5 0 1 1 5 0 0 0 0\" pbc=\"T T F\"", "pbc=\"F F F\""};
    START(NULL);
    for (size_t c = 0; c < 4; c++) {
        const char *source = text_of("%zu.xyz", c);
        write_text(source, text_of("3\n%s\nCu 0.1 0.2 0.3\nZn 4.4 3.9 -1\nCu -2 4 5\n", cells[c]));
        save(expect(200, CALL("PUT", "/v1/neighbours?cutoff=3&per_atom=true", .file = source)),
             text_of("%zu.lammpstrj", c), "");
    }
    json_t *files = read_back("*.xyz *.lammpstrj");
    for (size_t c = 0; c < 4; c++) {
        json_t *source = json_at(files, text_of("%zu.xyz/0", c));
        json_t *copy = json_at(files, text_of("%zu.lammpstrj/0", c));
        assert_near(json_at(copy, "distances"), json_at(source, "distances"), 1e-6);
        ck_assert_str_eq(text_at(copy, "pbc"), text_at(source, "pbc"));
        ck_assert_double_gt(number_at(copy, "cell/2/2"), 0);
    }
    ASSERT_CONTAINS(shell(NULL, "cat 3.lammpstrj"), "ff ff ff\n-3.0 6.0\n-1.0 5.0\n-2.0 6.0\n");
}
END_TEST

static const char *numbered_frame(int step, int x) {
    return text_of("ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n4\nITEM: BOX BOUNDS pp pp ff\n"
                   "-9 9\n-9 9\n-9 9\nITEM: ATOMS id type xu yu zu\n"
                   "40 3 %d 0 0\n7 5 0 0 0\n9 1 0 1 0\n12 3 0 0 8\n",
                   step, x);
}

START_TEST(a_selection_keeps_its_ids_and_type_numbers) {
    write_text("data/a.dump", text_of("%s%s", numbered_frame(100, 1), numbered_frame(200, 3)));
    START(NULL);
    json_t *result = run("lindemann?path=a.dump&types=3,5&cutoff=2&per_atom=true");
    ck_assert_str_eq(ask(result, ".lammpstrj").body,
                     "ITEM: TIMESTEP\n200\nITEM: NUMBER OF ATOMS\n3\nITEM: BOX BOUNDS pp pp ff\n"
                     "-9.0 9.0\n-9.0 9.0\n-9.0 9.0\nITEM: ATOMS id type xu yu zu v_lindemann\n"
                     "7 5 0.0 0.0 0.0 0.5\n12 3 0.0 0.0 8.0 -1\n40 3 3.0 0.0 0.0 0.5\n");
    save(result, "a.extxyz", "");
    json_t *frame = json_at(read_back("a.extxyz"), "a.extxyz/0");
    ck_assert(json_equal(json_at(frame, "id"), parse("[7,12,40]")));
    ck_assert(json_equal(json_at(frame, "type"), parse("[5,3,3]")));
    ck_assert_str_eq(text_at(frame, "pbc"), "TTF");
}
END_TEST

START_TEST(a_trajectory_of_many_pieces_is_whole) {
    write_text("data/a.xyz", crystal(16, 0, 8));
    START(NULL);
    json_t *result = run("lindemann?path=a.xyz&cutoff=3&per_atom_per_frame=true&per_atom=true");
    for (int format = 0; format < 2; format++) {
        const char *file = format ? "data/copy.extxyz" : "data/copy.lammpstrj";
        save(result, file, "");
        json_t *again = run(text_of("lindemann?path=%s&cutoff=3&per_atom=true", file + 5));
        ck_assert(json_equal(json_at(again, "per_atom"), json_at(result, "per_atom")));
        ck_assert_double_eq(
            strtod(shell(NULL, text_of("tail -1 %s | awk '{print $NF}'", file)), NULL),
            number_at(result, "per_atom_per_frame/7/4095"));
    }
}
END_TEST

START_TEST(what_cannot_be_exported_says_what_to_do) {
    write_text("data/a.xyz", crystal(3, 0, 4));
    START(NULL);
    json_t *plain = run("lindemann?path=a.xyz"), *atoms = run("lindemann?path=a.xyz&per_atom=true");
    expect_problem(422, "impossible_request", "per_atom=true", ask(plain, ".extxyz"));
    expect_problem(422, "impossible_request", "another analysis",
                   ask(run("rdf?path=a.xyz"), ".extxyz"));
    expect_problem(422, "impossible_request", "with window", ask(plain, ".svg?plot=windows"));
    expect_problem(400, "invalid_parameter", "has summary, by_type", ask(plain, ".csv?table=g"));
    expect_problem(400, "invalid_parameter", "plot", ask(plain, ".csv?plot=windows"));
    expect_problem(404, "not_found", "job", CALL("GET", "/v1/jobs/0123456789abcdef/result.svg"));
    const char *failed = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'stop': 1}");
    await_end(failed);
    expect_problem(422, "too_few_frames", "frame", CALL("GET", job_route(failed, "/result.csv")));

    json_t *streamed =
        expect(200, CALL("PUT", "/v1/lindemann?per_atom=true&store=false", .file = "data/a.xyz"));
    expect_problem(409, "conflict", "store=false", ask(streamed, ".lammpstrj"));
    json_t *merged = run(text_of("lindemann?merge=%s", text_at(atoms, "job")));
    expect_problem(409, "conflict", "one of its parts", ask(merged, ".lammpstrj"));
    write_text("data/a.xyz", crystal(3, 1, 6));
    expect_problem(409, "conflict", "have changed", ask(atoms, ".lammpstrj"));
    unlink("data/a.xyz");
    expect_problem(409, "conflict", "result.csv?table=per_atom", ask(atoms, ".lammpstrj"));
    ck_assert_int_eq(ask(atoms, ".csv?table=per_atom").status, 200);
}
END_TEST

START_TEST(a_partial_result_is_exported_and_marked) {
    write_text("data/a.xyz", crystal(3, 0, 25));
    START(NULL);
    const char *id = submit("{'analysis': 'lindemann', 'path': 'a.xyz', 'follow': true, 'window': "
                            "10, 'temperature': [1, 2], 'per_atom': true}");
    AWAIT(frames_done(id) == 25);
    json_t *result = get(job_route(id, "/result"));
    ASSERT_CONTAINS(ask(result, ".svg").body, "(partial result)");
    ASSERT_CONTAINS(ask(result, ".svg").body, "Frame (of those used)");
    ASSERT_CONTAINS(ask(result, ".csv").headers, "-partial.csv");
    ASSERT_CONTAINS(ask(result, ".csv").body, "\n10,,0.");
    ASSERT_CONTAINS(ask(result, ".extxyz").body, " frame=24\n");
}
END_TEST

START_TEST(omit_leaves_out_only_the_named_arrays) {
    write_text("data/a.xyz", crystal(3, 0, 4));
    START(NULL);
    json_t *whole = run("lindemann?path=a.xyz&per_atom=true&window=2&shells=2");
    json_t *rest = expect(200, ask(whole, "?omit=per_atom,pairs,windows.shells,ids.x,nothing"));
    ck_assert(json_equal(json_at(rest, "left_out"), parse("[\"per_atom\", \"windows.shells\"]")));
    json_object_del(rest, "left_out");
    json_object_del(whole, "per_atom");
    json_object_del(json_at(whole, "windows"), "shells");
    ck_assert(json_equal(rest, whole));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_test(tests, lindemann_tables_hold_the_result);
    tcase_add_test(tests, neighbour_and_rdf_tables_hold_the_result);
    tcase_add_test(tests, names_and_labels_stay_text);
    tcase_add_test(tests, lindemann_plots_show_the_result);
    tcase_add_test(tests, the_coordination_is_drawn_at_the_upper_edges);
    tcase_add_test(tests, neighbour_and_rdf_plots_show_the_result);
    tcase_add_test(tests, each_window_is_exported_at_its_first_frame);
    tcase_add_test(tests, trajectories_hold_the_right_frames_and_values);
    tcase_add_test(tests, each_per_atom_output_is_a_column);
    tcase_add_test(tests, a_dump_of_any_cell_keeps_the_distances);
    tcase_add_test(tests, a_selection_keeps_its_ids_and_type_numbers);
    tcase_add_test(tests, a_trajectory_of_many_pieces_is_whole);
    tcase_add_test(tests, what_cannot_be_exported_says_what_to_do);
    tcase_add_test(tests, a_partial_result_is_exported_and_marked);
    tcase_add_test(tests, omit_leaves_out_only_the_named_arrays);
}
