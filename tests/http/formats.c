/* Every format through the daemon: one run, as each program wrote it, against its LAMMPS dump. */
#include "core/base/common.h"
#include "tests/http/support/call.h"
#include "tests/http/support/threads.h"

#define DATA SOURCE_ROOT "/tests/data/"

static const struct {
    const char *name, *format;
    double tolerance; /* relative, from the digits that the format keeps */
} files[] = {{"alloy.lammpstrj.gz", "lammpstrj", 1e-4},
             {"alloy-bare.lammpstrj", "lammpstrj", 1e-4},
             {"alloy.extxyz.bz2", "xyz", 1e-4},
             {"alloy.gro.zst", "gro", 1e-3},
             {"alloy-gromacs.pdb", "pdb", 5e-3},
             {"alloy.xdatcar", "xdatcar", 1e-4},
             {"alloy.dcd", "dcd", 1e-4},
             {"alloy.dcd.xz", "dcd", 1e-4},
             {"alloy.xtc", "xtc", 2e-2},
             {"alloy-gaps.trr", "trr", 1e-4},
             {"alloy-scaled.nc", "netcdf", 1e-4},
             {"alloy-hdf5.nc", "netcdf", 1e-4},
             {"alloy.gsd", "gsd", 1e-4},
             {"alloy.gsd.gz", "gsd", 1e-4}};

static const struct {
    const char *route, *value;
} analyses[] = {{"/v1/lindemann?boundary=minimum_image", "index"},
                {"/v1/neighbours?k=3", "kth_distance/2"},
                {"/v1/rdf?r_max=3.1&bins=1", "g/0"}};

static json_t *post(const char *route, const char *more) {
    return expect(200, CALL("POST", text_of("%s&%s", route, more)));
}

START_TEST(by_path_and_by_upload_whatever_the_name) {
    shell(NULL, text_of("cp '" DATA "%s' data/misnamed.pdb; cp '" DATA
                        "alloy-columns.lammpstrj' data/reference",
                        files[_i].name));
    START(NULL);
    const char *stored = text_of("trajectory=%s", upload("data/misnamed.pdb"));
    for (size_t a = 0; a < COUNT_OF(analyses); a++) {
        const char *route = analyses[a].route;
        double expected = number_at(post(route, "path=reference"), analyses[a].value);
        json_t *result = post(route, "path=misnamed.pdb");
        ck_assert_str_eq(text_at(result, "source/format"), files[_i].format);
        ck_assert_int_eq(integer_at(result, "frames"), 4);
        ck_assert_double_eq_tol(number_at(result, analyses[a].value), expected,
                                expected * files[_i].tolerance);
        assert_same_result(post(route, stored), result);
        assert_same_result(expect(200, CALL("PUT", route, .file = "data/misnamed.pdb")), result);
        assert_same_result(
            expect(200, CALL("PUT", text_of("%s&store=false", route), .file = "data/misnamed.pdb")),
            result);
    }
}
END_TEST

START_TEST(a_topology_is_a_path_or_an_upload) {
    shell(NULL, "cd '" DATA "' && cp alloy.xtc alloy.gro water.gro \"$OLDPWD/data\"");
    START(NULL);
    const char *route = "/v1/neighbours?cutoff=3.1&path=alloy.xtc";
    json_t *by_path = post(route, "types=Zn&topology=alloy.gro");
    json_t *by_id = post(route, text_of("types=2&topology=%s", upload(DATA "alloy.data")));
    json_t *typed = post("/v1/neighbours?cutoff=3.1", "types=Zn&path=alloy.gro");
    ck_assert_int_lt(integer_at(typed, "atoms"), 32);
    ck_assert_double_eq(number_at(by_path, "by_type/Zn/Zn"), number_at(typed, "mean"));
    ck_assert_double_eq(number_at(by_id, "by_type/2/2"), number_at(typed, "mean"));
    expect_problem(422, "impossible_request", "atoms, but the trajectory has 32",
                   CALL("POST", text_of("%s&topology=water.gro", route)));
}
END_TEST

START_TEST(a_file_that_crashes_libhdf5_leaves_the_daemon_serving) {
    shell(NULL, "cp '" DATA "alloy-hdf5.nc' data/bad.nc; printf ! >>data/bad.nc");
    preload(FRAIL_NETCDF_MODULE);
    START(NULL);
    expect_problem(422, "malformed_trajectory", "crashed",
                   CALL("POST", "/v1/lindemann?path=bad.nc"));
    expect(200, CALL("PUT", "/v1/lindemann", .file = DATA "alloy-hdf5.nc"));
}
END_TEST

void add_tests(TCase *tests) {
    use_daemon(tests);
    tcase_add_loop_test(tests, by_path_and_by_upload_whatever_the_name, 0, COUNT_OF(files));
    tcase_add_test(tests, a_topology_is_a_path_or_an_upload);
    tcase_add_test(tests, a_file_that_crashes_libhdf5_leaves_the_daemon_serving);
}
