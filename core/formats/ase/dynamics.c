#include "core/formats/ase/dynamics.h"

#include "core/formats/ase/json_text.h"
#include "core/io/number.h"

/* ASE's unit of time is Å √(Da / eV). */
static const double PS_PER_ASE_TIME = 0.010180505671156725;

double ase_frame_interval(struct span description) {
    double step;
    int64_t steps;
    bool is_known =
        span_is(json_text_string(json_text_member(description, "type")), "molecular-dynamics") &&
        parse_real(json_text_member(description, "timestep"), &step) &&
        parse_integer(json_text_member(description, "interval"), &steps) && step > 0 && steps > 0;
    return is_known ? (double)steps * step * PS_PER_ASE_TIME : 0;
}

static int64_t count_removed(struct span constraint) {
    struct span name = json_text_string(json_text_member(constraint, "name")),
                arguments = json_text_member(constraint, "kwargs");
    if (span_is(name, "FixAtoms")) {
        return 3 * json_text_count(json_text_member(arguments, "indices"));
    }
    if (span_is(name, "FixBondLengths")) {
        return json_text_count(json_text_member(arguments, "pairs"));
    }
    return span_is_among(name, "FixCom FixSubsetCom")     ? 3
           : span_is_among(name, "Hookean ExternalForce") ? 0
                                                          : -1;
}

int64_t ase_count_constrained(char *constraints, size_t size) {
    size_t kept = 0;
    for (size_t at = 0; at < size; at++) {
        constraints[kept] = constraints[at];
        kept += constraints[at] != '\\';
    }
    struct span list = json_text_inside((struct span){constraints, constraints + kept}), item;
    int64_t sum = 0;
    while (json_text_take_item(&list, &item)) {
        int64_t removed = count_removed(item);
        if (removed < 0) {
            return -1;
        }
        sum += removed;
    }
    return span_is_blank(list) ? sum : -1;
}
