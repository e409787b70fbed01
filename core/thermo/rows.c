#include "core/thermo/rows.h"

#include <math.h>

static void merge_value(double *kept, double repeated, bool replaces) {
    if (isnan(*kept) || (replaces && !isnan(repeated))) {
        *kept = repeated;
    }
}

static bool begin_stretch(struct thermo *thermo, int64_t line, bool resumes, struct fault *fault) {
    struct log_stretch stretch = {
        .first = thermo_row_count(thermo), .line = line, .resumes = resumes};
    return (thermo_stretch_count(thermo) < MAX_STRETCHES ||
            FAIL_THERMO_LINE(fault, line, "the steps or times go back more than %d times",
                             MAX_STRETCHES)) &&
           buffer_append(&thermo->stretches, &stretch, sizeof stretch, fault);
}

bool thermo_add_row(struct thermo *thermo, struct thermo_row row, struct row_place place,
                    struct fault *fault) {
    size_t count = thermo_row_count(thermo);
    enum thermo_key key = isnan(row.key[BY_STEP]) ? BY_TIME : BY_STEP;
    bool begins = count == 0, resumes = false;
    if (count > 0) {
        struct thermo_row *last = &thermo_rows(thermo)[count - 1];
        double now = row.key[key], before = last->key[key];
        if (now == before) {
            merge_value(&last->temperature, row.temperature, place.replaces);
            merge_value(&last->energy, row.energy, place.replaces);
            return true;
        }
        begins = now < before || (now > before && place.after_reset);
        resumes =
            now > before || (!place.after_reset &&
                             now > stretch_first(thermo, thermo_stretch_count(thermo) - 1, key));
    }
    if ((begins && !begin_stretch(thermo, place.line, resumes, fault)) ||
        !buffer_append(&thermo->rows, &row, sizeof row, fault)) {
        return false;
    }
    thermo_stretches(thermo)[thermo_stretch_count(thermo) - 1].count++;
    return true;
}

bool thermo_set_units(struct thermo *thermo, struct thermo_facts units, bool time_in_ps,
                      int64_t line, struct fault *fault) {
    struct thermo_facts *facts = &thermo->facts;
    if (units.has_energy && facts->has_energy &&
        units.energy_is_per_atom != facts->energy_is_per_atom) {
        return FAIL_THERMO_LINE(fault, line,
                                "some energies are for one atom, and others for all atoms");
    }
    if (units.has_energy) {
        facts->in_electronvolts =
            units.in_electronvolts && (facts->in_electronvolts || !facts->has_energy);
        facts->energy_is_per_atom = units.energy_is_per_atom;
        facts->has_energy = true;
    }
    if (units.has_temperature) {
        facts->in_kelvin = units.in_kelvin && (facts->in_kelvin || !facts->has_temperature);
        facts->has_temperature = true;
    }
    thermo->time_in_ps = time_in_ps && (thermo->time_in_ps || thermo_row_count(thermo) == 0);
    return true;
}

static bool key_rises(const struct thermo *thermo, enum thermo_key key) {
    for (size_t s = 0; s < thermo_stretch_count(thermo); s++) {
        const struct log_stretch *stretch = &thermo_stretches(thermo)[s];
        const struct thermo_row *rows = thermo_rows(thermo) + stretch->first;
        for (size_t r = 0; r < stretch->count; r++) {
            if (isnan(rows[r].key[key]) || (r > 0 && rows[r].key[key] <= rows[r - 1].key[key])) {
                return false;
            }
        }
    }
    return thermo_row_count(thermo) > 0;
}

void thermo_finish_rows(struct thermo *thermo) {
    thermo->has_key[BY_STEP] = key_rises(thermo, BY_STEP);
    thermo->has_key[BY_TIME] = key_rises(thermo, BY_TIME);
    struct thermo_facts *facts = &thermo->facts;
    facts->has_temperature = facts->has_energy = false;
    for (size_t r = 0; r < thermo_row_count(thermo); r++) {
        facts->has_temperature |= !isnan(thermo_rows(thermo)[r].temperature);
        facts->has_energy |= !isnan(thermo_rows(thermo)[r].energy);
    }
}
