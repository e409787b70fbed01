/* Finds, from a header's names, which columns hold the step, the time, the temperature and the
 * energy, and in which units. */
#pragma once

#include "core/io/span.h"
#include "core/thermo/rows.h"

#define EV_PER_HARTREE 27.211386245988
#define EV_PER_KJ_MOL (1 / 96.48533212331)
#define EV_PER_KCAL_MOL (4.184 * EV_PER_KJ_MOL)
#define EV_PER_JOULE (1 / 1.602176634e-19)

enum { MAX_THERMO_COLUMNS = 1024, MAX_COLUMN_NAME_BYTES = 64 };

enum quantity {
    QUANTITY_STEP,
    QUANTITY_FRAME,
    QUANTITY_TIME,
    QUANTITY_TEMPERATURE,
    QUANTITY_POTENTIAL,
    QUANTITY_KINETIC,
    QUANTITY_TOTAL,
    QUANTITY_PAIR,
    QUANTITY_MOLECULAR,
    QUANTITY_NONE
};

struct thermo_column {
    int place; /* It counts from 0, and is -1 if no column holds the quantity. */
    /* The name is not a standard one, but a compute's or a variable's that suggests the quantity.
     */
    bool is_guess;
    bool is_per_atom;
    double factor, offset; /* They convert to ps, K or eV. The factor is 0 for an unknown unit. */
    char name[MAX_COLUMN_NAME_BYTES];
    char rival[MAX_COLUMN_NAME_BYTES]; /* Another column has as good a claim, so neither is used. */
};

struct thermo_columns {
    size_t count;
    struct thermo_column of[QUANTITY_NONE];
    char other_temperature[MAX_COLUMN_NAME_BYTES]; /* A guess that lost to a standard name. */
};

void columns_clear(struct thermo_columns *columns);

/* Adds the next column. Its name may end in a unit, as in "Temp[K]" or "time_ps". `is_temperature`
 * says that the column is known to be some temperature, whatever its name. */
void columns_add(struct thermo_columns *columns, struct span name, bool is_temperature);

/* Whether one column, and no rival, holds the quantity. */
bool columns_have(const struct thermo_columns *columns, enum quantity quantity);

/* Whether any column was recognised, even with a rival. */
bool columns_are_known(const struct thermo_columns *columns);

/* Whether the column at `place` is one that columns_row reads. */
bool columns_use(const struct thermo_columns *columns, size_t place);

/* Says which values the columns give, and what their names state of the units. */
struct thermo_facts columns_units(const struct thermo_columns *columns);

/* Makes a row from the numbers of one line, which has a number or NaN for each column. */
struct thermo_row columns_row(const struct thermo_columns *columns, const double *numbers);

/* Warns of a column that was used on a guess, or passed over. */
void columns_warn(const struct thermo_columns *columns, struct warnings *warnings);

/* Reads a number, or gives NaN for the words that stand for none, such as nan, inf and NA. */
bool parse_number_or_gap(struct span word, double *value);
