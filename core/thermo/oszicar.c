/* VASP's OSZICAR, or its standard output. Among the electronic steps, each ionic step has a line:
 *     1 T=  2000. E= -.32251463E+03 F= -.33880148E+03 E0= -.33880148E+03  EK= 0.16287E+02 ...
 * F is the potential energy of the ions, and E the conserved energy. */
#include "core/io/number.h"
#include "core/thermo/readers.h"

#include <math.h>

static bool is_ionic_step(struct span line) {
    int64_t step;
    struct span first = span_take_word(&line);
    /* Fortran prints stars for a number that does not fit. */
    return (parse_integer(first, &step) || span_starts_with(first, "***")) &&
           span_starts_with(span_trim(line), "T=") && span_after(line, " F=").begin;
}

bool oszicar_resembles(struct span head) {
    while (span_size(head) > 0) {
        struct span line = span_take_until(&head, '\n');
        if (is_ionic_step(line) || span_starts_with(line, "DAV:") ||
            span_starts_with(line, "RMM:")) {
            return true;
        }
    }
    return false;
}

static double number_after(struct span line, const char *label) {
    struct span rest = span_after(line, label);
    double value;
    return parse_real(span_take_word(&rest), &value) && fabs(value) < 1e100 ? value : NAN;
}

/* The steps are left out: they begin at 1 in each job, and XDATCAR has none to match them. */
bool oszicar_read(struct thermo_input *in, struct fault *fault) {
    struct thermo *thermo = in->thermo;
    thermo->format = "oszicar";
    thermo->has_every_step = true;
    struct thermo_facts units = {
        .has_temperature = true, .has_energy = true, .in_electronvolts = true, .in_kelvin = true};
    bool ok = thermo_set_units(thermo, units, false, 0, fault);
    while (ok && (ok = thermo_next_line(in, fault)) && span_size(in->line) > 0) {
        if (is_ionic_step(in->line) &&
            (thermo_line_is_whole(in) || span_after(in->line, " E0=").begin)) {
            struct thermo_row row = {
                {NAN, NAN}, number_after(in->line, "T="), number_after(in->line, " F=")};
            ok = thermo_add_row(thermo, row, (struct row_place){in->number}, fault);
        }
    }
    return ok;
}
