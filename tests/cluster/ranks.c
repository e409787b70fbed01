#include "tests/cluster/ranks.h"

#include <math.h>
#include <stdlib.h>

static void set_up(void) {
    static const char *const settings[][2] = {
        {"OMPI_ALLOW_RUN_AS_ROOT", "1"},
        {"OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"},
        {"OMPI_MCA_rmaps_base_oversubscribe", "1"},
        {"OMPI_MCA_hwloc_base_binding_policy", "none"},
        {"OMPI_MCA_odls_base_sigkill_timeout", "0"},
        {"OMPI_MCA_mpi_yield_when_idle", "0"},
        {"OMPI_MCA_oob_tcp_if_include", "lo"},
        {"OMPI_MCA_pml", "ob1"},
        {"OMPI_MCA_btl", "self,vader"},
        {"OMPI_MCA_btl_vader_single_copy_mechanism", "none"},
        /* Open MPI 5 leaves launching to PRRTE, which has its own settings. */
        {"PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"},
        {"PRTE_MCA_hwloc_default_binding_policy", "none"},
        /* Open MPI 4 does not start where there is no ssh, unless it is told of another agent. */
        {"OMPI_MCA_plm_rsh_agent", "false"},
        /* MPICH reaches the network through one of these two libraries. */
        {"UCX_TLS", "self,sm"},
        {"FI_TCP_IFACE", "lo"},
    };
    for (size_t s = 0; s < sizeof settings / sizeof *settings; s++) {
        setenv(settings[s][0], settings[s][1], 1);
    }
    /* Ranks that are killed leave their files behind, so these go with the test's folder. */
    char *here = realpath(".", NULL);
    setenv("OMPI_MCA_orte_tmpdir_base", here, 1);
    setenv("OMPI_MCA_btl_vader_backing_directory", here, 1);
    setenv("PRTE_MCA_prte_tmpdir_base", here, 1);
    setenv("OMPI_MCA_btl_sm_backing_directory", here, 1);
    free(here);
}

void use_ranks(TCase *tests) {
    tcase_add_checked_fixture(tests, set_up, NULL);
    use_daemon(tests);
}

static bool is_close(const json_t *a, const json_t *b, double tolerance) {
    if (json_is_real(a) && json_is_real(b)) {
        double expected = json_real_value(a);
        return fabs(json_real_value(b) - expected) <= tolerance * (fabs(expected) + 0.2);
    }
    if (!json_is_array(a) && !json_is_object(a)) {
        return json_equal(a, b);
    }
    bool close =
        json_array_size(a) == json_array_size(b) && json_object_size(a) == json_object_size(b);
    for (size_t k = 0; close && k < json_array_size(a); k++) {
        close = is_close(json_array_get(a, k), json_array_get(b, k), tolerance);
    }
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)a, key, value) {
        close = close && is_close(value, json_object_get(b, key), tolerance);
    }
    return close;
}

void assert_close_result(const json_t *expected, const json_t *found, double tolerance) {
    json_t *levelled = json_keep(json_copy((json_t *)found)), *value;
    const char *key;
    json_object_foreach((json_t *)expected, key, value) {
        if (is_close(value, json_object_get(found, key), tolerance)) {
            json_object_set(levelled, key, value);
        }
    }
    assert_same_result(expected, levelled);
}

void assert_ran_on(const json_t *result, int ranks, const char *split) {
    ck_assert_int_eq(integer_at(result, "provenance/ranks"), ranks);
    if (ranks > 1) {
        ck_assert_str_eq(text_at(result, "provenance/split"), split);
    }
}

void write_sheared_liquid(const char *path, int atoms, int frames, double shear) {
    static const double STEP = 0.04, FIRST_TILT = 0.2;
    FILE *out = fopen(path, "w");
    double(*place)[3] = calloc((size_t)atoms, sizeof *place);
    ck_assert(out && place);
    struct random random = {1};
    for (int frame = 0; frame < frames; frame++) {
        double side = 2.5 * cbrt(atoms) * (1 + 0.02 * sin(frame));
        double tilt = FIRST_TILT + shear * frame, flipped = tilt - rint(tilt);
        fprintf(
            out,
            "ITEM: TIMESTEP\n%d\nITEM: NUMBER OF ATOMS\n%d\nITEM: BOX BOUNDS xy xz yz pp pp pp\n"
            "%.4f %.4f %.4f\n0 %.4f 0\n0 %.4f 0\nITEM: ATOMS id type x y z\n",
            frame, atoms, side * fmin(0, flipped), side * (1 + fmax(0, flipped)), side * flipped,
            side, side);
        for (int atom = 0; atom < atoms; atom++) {
            double *s = place[atom];
            for (int axis = 0; axis < 3; axis++) {
                s[axis] += frame ? STEP * random_normal(&random) : random_between(&random, 0, 1);
                s[axis] -= floor(s[axis]);
            }
            double along = s[0] + rint(tilt) * s[1];
            fprintf(out, "%d %d %.4f %.4f %.4f\n", atom + 1, 1 + (atom % 3 == 0),
                    side * (along - floor(along) + flipped * s[1]), side * s[1], side * s[2]);
        }
    }
    free(place);
    ck_assert_int_eq(fclose(out), 0);
}

void write_liquid(const char *path, int atoms, int frames) {
    write_sheared_liquid(path, atoms, frames, 0);
}
