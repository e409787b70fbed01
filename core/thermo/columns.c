#include "core/thermo/columns.h"

#include "core/base/common.h"
#include "core/io/number.h"

#include <math.h>
#include <stdio.h>

/* Names and units are compared in lower case, with only their letters and digits. */
static const char *const names_of[QUANTITY_NONE] = {
    [QUANTITY_STEP] = "step steps timestep stepnr mdstep nstep istep",
    [QUANTITY_FRAME] = "frame",
    [QUANTITY_TIME] = "time simulationtime",
    [QUANTITY_TEMPERATURE] = "temp temperature",
    [QUANTITY_POTENTIAL] = "pe poteng pot epot potential potentialenergy potenergy epotential",
    [QUANTITY_KINETIC] = "ke kineng kin ekin kinetic kineticenergy kineticen kinenergy ekinetic",
    [QUANTITY_TOTAL] = "toteng etot etotal totalenergy totenergy",
    [QUANTITY_PAIR] = "epair",
    [QUANTITY_MOLECULAR] = "emol"};

static const struct {
    enum quantity quantity; /* All energies have the units of the potential energy. */
    const char *names;
    double factor, offset;
} units[] = {{QUANTITY_TIME, "fs femtosecond femtoseconds", 1e-3},
             {QUANTITY_TIME, "ps picosecond picoseconds", 1},
             {QUANTITY_TIME, "ns nanosecond nanoseconds", 1e3},
             {QUANTITY_TIME, "us", 1e6},
             {QUANTITY_TEMPERATURE, "k kelvin", 1},
             {QUANTITY_TEMPERATURE, "c degc celsius", 1, 273.15},
             {QUANTITY_POTENTIAL, "ev", 1},
             {QUANTITY_POTENTIAL, "mev", 1e-3},
             {QUANTITY_POTENTIAL, "au ha hartree eh", EV_PER_HARTREE},
             {QUANTITY_POTENTIAL, "ry rydberg", EV_PER_HARTREE / 2},
             {QUANTITY_POTENTIAL, "kjmol kjmole", EV_PER_KJ_MOL},
             {QUANTITY_POTENTIAL, "kcalmol kcalmole", EV_PER_KCAL_MOL}};

struct plain_name {
    char text[MAX_COLUMN_NAME_BYTES];
    bool is_per_atom;
};

static bool drop_ending(char *text, const char *ending) {
    size_t size = strlen(text), cut = strlen(ending);
    bool ends = size >= cut && strcmp(text + size - cut, ending) == 0;
    if (ends) {
        text[size - cut] = '\0';
    }
    return ends;
}

static struct plain_name plain_name_of(struct span name) {
    struct plain_name plain = {0};
    name = span_trim(name);
    if (span_size(name) > 2 && memcmp(name.end - 2, "/N", 2) == 0) {
        plain.is_per_atom = true;
        name.end -= 2;
    }
    size_t size = 0;
    for (const char *c = name.begin; c < name.end && size + 1 < sizeof plain.text; c++) {
        if (is_letter(*c) || is_digit(*c)) {
            plain.text[size++] = (char)(*c | 0x20);
        }
    }
    plain.is_per_atom |= drop_ending(plain.text, "peratom") || drop_ending(plain.text, "atom");
    return plain;
}

static bool set_unit(struct thermo_column *column, enum quantity quantity, struct span unit) {
    struct plain_name plain = plain_name_of(unit);
    column->is_per_atom |= plain.is_per_atom;
    quantity = quantity > QUANTITY_POTENTIAL ? QUANTITY_POTENTIAL : quantity;
    for (size_t u = 0; u < COUNT_OF(units); u++) {
        if (units[u].quantity == quantity && span_is_among(span_of(plain.text), units[u].names)) {
            column->factor = units[u].factor;
            column->offset = units[u].offset;
            return true;
        }
    }
    return false;
}

static enum quantity quantity_named(struct span name, struct thermo_column *column) {
    struct plain_name plain = plain_name_of(name);
    column->is_per_atom = plain.is_per_atom;
    if (strcmp(plain.text, "t") == 0) {
        return span_has(name, 'T') ? QUANTITY_TEMPERATURE : QUANTITY_TIME;
    }
    if (span_is_among(span_of(plain.text), "e energy")) {
        column->is_guess = true;
        return QUANTITY_POTENTIAL;
    }
    enum quantity quantity = 0;
    while (quantity < QUANTITY_NONE && !span_is_among(span_of(plain.text), names_of[quantity])) {
        quantity++;
    }
    return quantity;
}

/* Tries the name as a whole, and then as a name and a unit at each mark that may part them. */
static enum quantity quantity_with_unit(struct span name, struct thermo_column *column) {
    for (const char *mark = name.end; mark > name.begin; mark--) {
        if (mark < name.end && !strchr("([{_/, ", *mark)) {
            continue;
        }
        *column = (struct thermo_column){0};
        struct span unit = {mark, name.end};
        enum quantity quantity = quantity_named((struct span){name.begin, mark}, column);
        if (quantity == QUANTITY_NONE) {
            continue;
        }
        /* "T (K)" is a temperature and "T (ps)" a time, whatever the case of the letter. */
        if (mark == name.begin + 1 && quantity <= QUANTITY_TEMPERATURE) {
            quantity = set_unit(column, QUANTITY_TIME, unit)          ? QUANTITY_TIME
                       : set_unit(column, QUANTITY_TEMPERATURE, unit) ? QUANTITY_TEMPERATURE
                                                                      : quantity;
        }
        if (mark == name.end || set_unit(column, quantity, unit) || strchr("([{", *mark) ||
            (mark + 1 < name.end && strchr("([{", mark[1]))) {
            return quantity;
        }
    }
    *column = (struct thermo_column){0};
    return QUANTITY_NONE;
}

/* LAMMPS heads the column of a compute, a variable or a fix with c_, v_ or f_ and the user's name.
 */
static enum quantity quantity_of(struct span name, bool is_temperature,
                                 struct thermo_column *column) {
    if (span_size(name) < 3 || name.begin[1] != '_' || !strchr("cvf", name.begin[0])) {
        return quantity_with_unit(name, column);
    }
    struct span own = {name.begin + 2, name.end};
    own.begin += span_starts_with(own, "thermo_") ? strlen("thermo_") : 0;
    if (span_has(own, '[')) {
        return QUANTITY_NONE;
    }
    enum quantity quantity = quantity_named(own, column);
    column->is_guess = !span_starts_with(name, "c_thermo_");
    if (is_temperature || strstr(plain_name_of(own).text, "temp")) {
        return QUANTITY_TEMPERATURE;
    }
    /* A variable called t or time may be anything. */
    return quantity == QUANTITY_TIME ? QUANTITY_NONE : quantity;
}

void columns_clear(struct thermo_columns *columns) {
    *columns = (struct thermo_columns){0};
    for (size_t q = 0; q < QUANTITY_NONE; q++) {
        columns->of[q].place = -1;
    }
}

void columns_add(struct thermo_columns *columns, struct span name, bool is_temperature) {
    struct thermo_column column = {0};
    name = span_trim(name);
    size_t place = columns->count++;
    enum quantity quantity = place < MAX_THERMO_COLUMNS && span_size(name) < MAX_COLUMN_NAME_BYTES
                                 ? quantity_of(name, is_temperature, &column)
                                 : QUANTITY_NONE;
    if (quantity == QUANTITY_NONE) {
        return;
    }
    column.place = (int)place;
    memcpy(column.name, name.begin, span_size(name));
    struct thermo_column *known = &columns->of[quantity];
    if (known->place >= 0 && known->is_guess == column.is_guess) {
        memcpy(known->rival, column.name, sizeof known->rival);
        return;
    }
    if (known->place >= 0 && quantity == QUANTITY_TEMPERATURE) {
        memcpy(columns->other_temperature, column.is_guess ? column.name : known->name,
               sizeof columns->other_temperature);
    }
    if (known->place < 0 || known->is_guess) {
        *known = column;
    }
}

bool columns_have(const struct thermo_columns *columns, enum quantity quantity) {
    const struct thermo_column *column = &columns->of[quantity];
    /* LAMMPS lets a keyword be listed twice. */
    return column->place >= 0 &&
           (!*column->rival || (!column->is_guess && strcmp(column->rival, column->name) == 0));
}

bool columns_are_known(const struct thermo_columns *columns) {
    bool known = false;
    for (size_t q = 0; q < QUANTITY_NONE; q++) {
        known |= columns->of[q].place >= 0;
    }
    return known;
}

bool columns_use(const struct thermo_columns *columns, size_t place) {
    bool used = false;
    for (enum quantity q = 0; q < QUANTITY_NONE; q++) {
        used |= columns_have(columns, q) && (size_t)columns->of[q].place == place;
    }
    return used;
}

/* Returns the quantity from which the potential energy is taken or derived. */
static enum quantity energy_source(const struct thermo_columns *columns) {
    const struct thermo_column *total = &columns->of[QUANTITY_TOTAL],
                               *kinetic = &columns->of[QUANTITY_KINETIC];
    bool has_potential = columns_have(columns, QUANTITY_POTENTIAL);
    if (has_potential && !columns->of[QUANTITY_POTENTIAL].is_guess) {
        return QUANTITY_POTENTIAL;
    }
    if (columns_have(columns, QUANTITY_TOTAL) && columns_have(columns, QUANTITY_KINETIC) &&
        total->is_per_atom == kinetic->is_per_atom &&
        (total->factor > 0) == (kinetic->factor > 0)) {
        return QUANTITY_TOTAL;
    }
    return columns_have(columns, QUANTITY_PAIR) ? QUANTITY_PAIR
           : has_potential                      ? QUANTITY_POTENTIAL
                                                : QUANTITY_NONE;
}

struct thermo_facts columns_units(const struct thermo_columns *columns) {
    enum quantity source = energy_source(columns);
    bool has_energy = source != QUANTITY_NONE;
    return (struct thermo_facts){.has_temperature = columns_have(columns, QUANTITY_TEMPERATURE),
                                 .has_energy = has_energy,
                                 .energy_is_per_atom =
                                     has_energy && columns->of[source].is_per_atom,
                                 .in_electronvolts = has_energy && columns->of[source].factor > 0,
                                 .in_kelvin = columns->of[QUANTITY_TEMPERATURE].factor > 0};
}

static double value_of(const struct thermo_columns *columns, enum quantity quantity,
                       const double *numbers) {
    if (quantity == QUANTITY_NONE || !columns_have(columns, quantity)) {
        return NAN;
    }
    const struct thermo_column *column = &columns->of[quantity];
    double value = numbers[column->place];
    value = column->factor > 0 ? value * column->factor + column->offset : value;
    /* Sums of what is left cannot overflow. */
    return fabs(value) < 1e100 ? value : NAN;
}

struct thermo_row columns_row(const struct thermo_columns *columns, const double *numbers) {
    enum quantity source = energy_source(columns);
    double energy = value_of(columns, source, numbers);
    if (source == QUANTITY_TOTAL) {
        energy -= value_of(columns, QUANTITY_KINETIC, numbers);
    } else if (source == QUANTITY_PAIR && columns_have(columns, QUANTITY_MOLECULAR)) {
        energy += value_of(columns, QUANTITY_MOLECULAR, numbers);
    }
    enum quantity step = columns_have(columns, QUANTITY_STEP) ? QUANTITY_STEP : QUANTITY_FRAME;
    return (struct thermo_row){
        {value_of(columns, step, numbers), value_of(columns, QUANTITY_TIME, numbers)},
        value_of(columns, QUANTITY_TEMPERATURE, numbers),
        energy};
}

void columns_warn(const struct thermo_columns *columns, struct warnings *warnings) {
    static const char of_temperature[] = "thermo_temperature_column";
    static const char of_energy[] = "thermo_energy_column";
    const struct thermo_column *temperature = &columns->of[QUANTITY_TEMPERATURE],
                               *potential = &columns->of[QUANTITY_POTENTIAL];
    if (temperature->place >= 0 && !columns_have(columns, QUANTITY_TEMPERATURE)) {
        warn(warnings, of_temperature, "both %s and %s may be the temperature, so neither is used",
             temperature->name, temperature->rival);
    } else if (temperature->is_guess) {
        warn(warnings, of_temperature, "the temperature is taken from the column %s",
             temperature->name);
    } else if (*columns->other_temperature) {
        warn(warnings, of_temperature,
             "the temperature is taken from the column %s and not from %s; it is too low if it "
             "counts atoms that are held still",
             temperature->name, columns->other_temperature);
    }
    enum quantity source = energy_source(columns);
    if ((source == QUANTITY_POTENTIAL && potential->is_guess) ||
        (source == QUANTITY_PAIR && !columns_have(columns, QUANTITY_MOLECULAR))) {
        warn(warnings, of_energy, "the potential energy is taken from the column %s",
             columns->of[source].name);
    } else if (source == QUANTITY_NONE && potential->place >= 0) {
        warn(warnings, of_energy, "both %s and %s may be the potential energy, so neither is used",
             potential->name, potential->rival);
    } else if (source == QUANTITY_NONE && columns->of[QUANTITY_TOTAL].place >= 0) {
        warn(warnings, of_energy,
             "%s is not used, because the potential energy does not follow from it without the "
             "kinetic energy in the same unit",
             columns->of[QUANTITY_TOTAL].name);
    }
}

bool parse_number_or_gap(struct span word, double *value) {
    static const char *const gaps[] = {"",    "nan",  "-nan", "inf",  "-inf", "-nan(ind)", "na",
                                       "n/a", "#n/a", "null", "none", "-",    "--"};
    if (parse_decimal(word, value)) {
        return true;
    }
    *value = NAN;
    bool is_gap = false;
    for (size_t g = 0; g < COUNT_OF(gaps); g++) {
        is_gap |= span_is_in_any_case(word, gaps[g]);
    }
    return is_gap;
}
