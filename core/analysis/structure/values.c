#include "core/analysis/structure/values.h"

#include "core/analysis/structure/structure.h"

/* The sums over a set of atoms. q4 and q6 are those of the atoms that have neighbours. */
struct atom_sums {
    double of[QUANTITIES];
    double atoms, with_neighbours;
};

static double mean_of(const struct atom_sums *sums, size_t quantity) {
    return sums->of[quantity] / (quantity >= QUANTITY_Q4 ? sums->with_neighbours : sums->atoms);
}

/* The atoms are taken in their own order, since that of the slots depends on the search. */
static void sum_atoms(const struct frame *frame, const struct atom_orders *atoms,
                      const struct species *species, struct atom_sums *all,
                      struct atom_sums *by_species) {
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        struct bond_order order = atoms->order[atom];
        bool has_order = !isnan(order.q6);
        struct atom_sums *sets[] = {all, &by_species[species->of_type[frame_type(frame, atom)]]};
        for (int set = 0; set < 2; set++) {
            sets[set]->atoms++;
            sets[set]->with_neighbours += has_order;
            sets[set]->of[atoms->kind[atom]]++;
            sets[set]->of[QUANTITY_SOLID] += atoms->solid[atom];
            sets[set]->of[QUANTITY_Q4] += has_order ? order.q4 : 0;
            sets[set]->of[QUANTITY_Q6] += has_order ? order.q6 : 0;
        }
    }
}

static void write_means(const struct frame_task *task, const struct atom_sums *all,
                        const struct atom_sums *by_species) {
    for (size_t quantity = 0; quantity < QUANTITIES; quantity++) {
        double *mean = frame_values(task, STRUCTURE_MEAN + quantity),
               *in_series = frame_values(task, STRUCTURE_PER_FRAME + quantity);
        double *by_type = frame_values(task, STRUCTURE_BY_TYPE + quantity);
        *mean = mean_of(all, quantity);
        if (in_series) {
            *in_series = *mean;
        }
        for (size_t index = 0; index < task->context->species->count; index++) {
            by_type[index] = mean_of(&by_species[index], quantity);
        }
    }
}

static void write_per_atom(const struct frame_task *task, const struct atom_orders *atoms) {
    uint8_t *kind = frame_values(task, STRUCTURE_PER_ATOM + ATOM_KIND);
    double *q4 = frame_values(task, STRUCTURE_PER_ATOM + ATOM_Q4),
           *q6 = frame_values(task, STRUCTURE_PER_ATOM + ATOM_Q6);
    double *solid = frame_values(task, STRUCTURE_PER_ATOM + ATOM_SOLID);
    for (size_t atom = 0; kind && atom < task->frame->atoms; atom++) {
        kind[atom] = atoms->kind[atom];
        q4[atom] = atoms->order[atom].q4;
        q6[atom] = atoms->order[atom].q6;
        solid[atom] = atoms->solid[atom];
    }
}

static void write_per_atom_per_frame(const struct frame_task *task,
                                     const struct atom_orders *atoms) {
    uint8_t *kind = frame_values(task, STRUCTURE_PER_ATOM_PER_FRAME + ATOM_KIND);
    float *q4 = frame_values(task, STRUCTURE_PER_ATOM_PER_FRAME + ATOM_Q4),
          *q6 = frame_values(task, STRUCTURE_PER_ATOM_PER_FRAME + ATOM_Q6);
    uint8_t *solid = frame_values(task, STRUCTURE_PER_ATOM_PER_FRAME + ATOM_SOLID);
    for (size_t atom = 0; kind && atom < task->frame->atoms; atom++) {
        kind[atom] = atoms->kind[atom];
        q4[atom] = (float)atoms->order[atom].q4;
        q6[atom] = (float)atoms->order[atom].q6;
        solid[atom] = atoms->solid[atom];
    }
}

bool structure_write_values(const struct frame_task *task, const struct atom_orders *atoms,
                            struct storage *scratch, struct fault *fault) {
    size_t bytes = task->context->species->count * sizeof(struct atom_sums);
    if (!storage_reserve(scratch, bytes + CACHE_LINE, fault)) {
        return false;
    }
    struct atom_sums all = {0}, *by_species = memset(scratch->data, 0, bytes);
    sum_atoms(task->frame, atoms, task->context->species, &all, by_species);
    write_means(task, &all, by_species);
    *(double *)frame_values(task, STRUCTURE_LARGEST) =
        all.atoms > 0 ? (double)atoms->largest_solid : NAN;
    int64_t *largest = frame_values(task, STRUCTURE_FRAME_LARGEST);
    if (largest) {
        *largest = (int64_t)atoms->largest_solid;
    }
    write_per_atom(task, atoms);
    write_per_atom_per_frame(task, atoms);
    return true;
}
