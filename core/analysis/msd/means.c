#include "core/analysis/msd/means.h"

#include "core/base/common.h"

size_t curve_group_atoms(const struct msd_curve *curve, size_t group) {
    return divide_up((group + 1) * curve->atoms, curve->groups) -
           divide_up(group * curve->atoms, curve->groups);
}

static struct msd_curve *curve_at(struct msd_means *means, size_t place) {
    return place == means->species.count ? &means->all : &means->of_species[place];
}

static bool lay_out(struct msd_means *means, size_t lags, struct fault *fault) {
    size_t rows = 0;
    for (size_t c = 0; c <= means->species.count; c++) {
        struct msd_curve *curve = curve_at(means, c);
        *curve =
            (struct msd_curve){curve->atoms, min_size(MAX_GROUPS, curve->atoms), lags, means->lags};
        rows += 1 + curve->groups;
    }
    double *next = means->numbers = array_new(rows * lags, sizeof *next);
    for (size_t c = 0; next && c <= means->species.count; c++) {
        struct msd_curve *curve = curve_at(means, c);
        curve->msd = next;
        curve->of_group = next + lags;
        next += (1 + curve->groups) * lags;
    }
    return next || FAIL_MEMORY(fault);
}

/* Gives each atom the two places at which its groups begin in `numbers`. */
static void assign_groups(const struct msd_means *means, const struct atom_list *atom_list,
                          uint32_t (*places)[2]) {
    uint32_t met[MAX_TYPES] = {0};
    for (size_t atom = 0; atom < atom_list->atoms; atom++) {
        size_t species = means->species.of_type[atom_list->type[atom]];
        const struct msd_curve *curves[2] = {&means->all, &means->of_species[species]};
        const size_t ranks[2] = {atom, met[species]++};
        for (int k = 0; k < 2; k++) {
            size_t group = ranks[k] * curves[k]->groups / curves[k]->atoms;
            places[atom][k] =
                (uint32_t)(curves[k]->of_group + group * curves[k]->count - means->numbers);
        }
    }
}

static void divide_sums(const struct msd_curve *curve) {
    for (size_t lag = 0; lag < curve->count; lag++) {
        for (size_t group = 0; group < curve->groups; group++) {
            double *sum = &curve->of_group[group * curve->count + lag];
            curve->msd[lag] += *sum;
            *sum /= (double)curve_group_atoms(curve, group);
        }
        curve->msd[lag] /= (double)curve->atoms;
    }
}

static bool fill(struct msd_means *means, struct lag_history *history, struct fault *fault) {
    const struct atom_list *atom_list = history->context->atom_list;
    for (size_t atom = 0; atom < atom_list->atoms; atom++) {
        species_add(&means->species, history->context->types, atom_list->type[atom]);
        means->of_species[means->species.of_type[atom_list->type[atom]]].atoms++;
    }
    means->all.atoms = atom_list->atoms;
    if (!lay_out(means, history_lags(history, means->lags), fault)) {
        return false;
    }
    uint32_t(*places)[2] = array_new(atom_list->atoms, sizeof *places);
    if (!places) {
        return FAIL_MEMORY(fault);
    }
    assign_groups(means, atom_list, places);
    for (size_t lag = 0; lag < means->all.count; lag++) {
        const double *of_atom = history_means(history, means->lags[lag]);
        for (size_t atom = 0; atom < atom_list->atoms; atom++) {
            means->numbers[places[atom][0] + lag] += of_atom[atom];
            means->numbers[places[atom][1] + lag] += of_atom[atom];
        }
    }
    array_free(places);
    for (size_t c = 0; c <= means->species.count; c++) {
        divide_sums(curve_at(means, c));
    }
    return true;
}

struct msd_means *means_of_history(struct lag_history *history, struct fault *fault) {
    struct msd_means *means = array_new(1, sizeof *means);
    if ((means || FAIL_MEMORY(fault)) && !fill(means, history, fault)) {
        means_free(means);
        return NULL;
    }
    return means;
}

void means_free(struct msd_means *means) {
    if (means) {
        array_free(means->numbers);
    }
    array_free(means);
}
