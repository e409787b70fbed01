/* Follows the Lindemann index of a shaking crystal, as a simulation code would.
 *
 *     cc in_memory.c $(pkg-config --cflags --libs trajd) -lm && ./a.out
 */
#include <math.h>
#include <stdio.h>
#include <trajd/trajd.h>

enum { SIDE = 4, ATOMS = SIDE * SIDE * SIDE, STEPS = 400 };

/* Stands in for the integrator: a cubic crystal that breathes by a tenth of its size. */
static void move_atoms(double positions[ATOMS][3], int step) {
    double spacing = 2.5 * (1 + 0.1 * sin(2 * acos(-1) * step / 20));
    for (int atom = 0; atom < ATOMS; atom++) {
        for (int axis = 0, site = atom; axis < 3; axis++, site /= SIDE) {
            positions[atom][axis] = spacing * (site % SIDE);
        }
    }
}

int main(void) {
    trajd_analysis *analysis = trajd_new("lindemann");
    trajd_set_number(analysis, "per_atom", 1);

    double positions[ATOMS][3];
    trajd_frame frame = {0};
    frame.size = sizeof frame;
    frame.atoms = ATOMS;
    frame.positions = positions[0];
    for (int step = 1; step <= STEPS; step++) {
        move_atoms(positions, step);
        trajd_add_frame(analysis, &frame);
        if (step % 100 == 0) {
            printf("step %d: %.6f\n", step, trajd_value(analysis));
        }
    }

    /* An analysis keeps its first error, so this checks all the calls above. */
    trajd_result *result;
    int status = trajd_report(analysis, &result);
    if (status == TRAJD_OK) {
        size_t atoms;
        const double *per_atom = trajd_result_array(result, "per_atom", &atoms, NULL);
        printf("index %.6f; last of %zu atoms %.6f\n", trajd_result_number(result, "index"), atoms,
               per_atom[atoms - 1]);
    } else {
        fprintf(stderr, "trajd: %s\n", trajd_message(analysis));
    }
    trajd_result_free(result);
    trajd_free(analysis);
    return status;
}
