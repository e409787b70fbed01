#include "core/analysis/structure/plan.h"

#include "core/analysis/structure/surroundings.h"
#include "core/driver/cutoff.h"
#include "core/driver/frame_group.h"
#include "core/neighbours/cost.h"

enum { MAX_BONDS = 100000 };

/* These are nanoseconds of one core. An atom with very many bonds sorts them more slowly. */
static const double ATOM_COST[INSTRUCTION_SETS] = {1650, 1250, 1200}, BOND_COST = 35,
                    SORTED_BOND_COST = 200;

bool structure_check(const void *given, struct fault *fault) {
    const struct structure_options *options = given;
    return options->every == 1 || options->per_frame || options->per_atom_per_frame ||
           FAIL_INVALID(fault, "every",
                        "every thins per_frame and per_atom_per_frame, and neither is asked for; "
                        "to use fewer frames, give step");
}

bool structure_check_neighbours(double neighbours, struct fault *fault) {
    return neighbours <= MAX_BONDS ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "cutoff",
                          "cutoff gives an atom about %.2g neighbours, and the fixed limit is %d; "
                          "lower it to the first minimum of g(r), or check the units of the cell",
                          neighbours, MAX_BONDS);
}

bool structure_plan(const struct analysis_context *context, const struct frame *first,
                    int64_t frames, struct plan *plan, struct fault *fault) {
    struct structure_options *options = context->options;
    struct space space;
    warn_if_flat(first, context->warnings);
    if (!space_survey(&space, first, (struct subteam){context->team}, fault) ||
        (options->cutoff == AUTOMATIC && !cutoff_choose(context, first, &options->cutoff, fault)) ||
        !space_check_cutoff(&space, options->cutoff, "cutoff", fault)) {
        return false;
    }
    double atoms = (double)first->atoms, bonds = expected_neighbours(&space, options->cutoff);
    double bond_cost = bonds > MAX_TILED_BONDS ? SORTED_BOND_COST : BOND_COST;
    double seconds = 1e-9 * atoms * (ATOM_COST[context->instructions] + bonds * bond_cost) + 2e-6;
    double frames_at_once = group_expected_workers(context->team, first->atoms, frames, seconds);
    double finder = sizeof(struct bond_finder) + 4 * bonds * sizeof(struct bond);
    double memory = frames_at_once * atoms * (GRID_BYTES_PER_ATOM + ORDER_BYTES_PER_ATOM) +
                    context->team->threads * finder;
    *plan = (struct plan){(uint64_t)memory, 1, seconds, starting_seconds(first->atoms)};
    return structure_check_neighbours(bonds, fault);
}
