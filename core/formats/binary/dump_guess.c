#include "core/formats/binary/dump_guess.h"

#include "core/trajectory/types.h"

#include <math.h>

enum { ID_COLUMN, TYPE_COLUMN, X_COLUMN, PLAIN_COLUMNS = 5, COLUMNS_WITH_IMAGES = 8 };

/* Between two rebuilds of the neighbour lists, atoms leave the box by up to this share of it. */
static const double MARGIN = 0.2;

struct column_range {
    double low, high;
    bool is_whole;
};

static struct column_range measure_column(const struct dump_header *header, const char *rows,
                                          size_t column) {
    struct column_range range = {INFINITY, -INFINITY, true};
    for (size_t atom = 0; atom < header->atoms; atom++) {
        double value = load_real(rows + (atom * header->columns + column) * sizeof value,
                                 sizeof value, header->order);
        range = (struct column_range){fmin(range.low, value), fmax(range.high, value),
                                      range.is_whole && value == rint(value)};
    }
    return range;
}

static bool lies_within(struct column_range range, double low, double high, bool must_fill) {
    double side = high - low;
    return range.low >= low - MARGIN * side && range.high <= high + MARGIN * side &&
           (!must_fill || range.high - range.low >= side / 2);
}

/* Any other column may come before the position, so only the style atom's widths are trusted. */
static bool has_atom_style_width(const struct dump_header *header, const char *rows) {
    bool has_images = header->columns == COLUMNS_WITH_IMAGES;
    for (size_t column = PLAIN_COLUMNS; has_images && column < header->columns; column++) {
        has_images = measure_column(header, rows, column).is_whole;
    }
    return has_images || header->columns == PLAIN_COLUMNS;
}

const char *dump_guess_names(const struct dump_header *header, const char *rows) {
    if (header->columns < PLAIN_COLUMNS) {
        return NULL;
    }
    struct column_range id = measure_column(header, rows, ID_COLUMN),
                        type = measure_column(header, rows, TYPE_COLUMN);
    if (!id.is_whole || id.low < 1 || id.high - id.low + 1 < (double)header->atoms ||
        !type.is_whole || type.low < 1 || type.high > MAX_TYPES) {
        return NULL;
    }
    bool must_fill = !has_atom_style_width(header, rows);
    bool is_small = true, are_fractions = true, are_lengths = true;
    for (size_t axis = 0; axis < 3; axis++) {
        struct column_range range = measure_column(header, rows, X_COLUMN + axis);
        is_small &= fmax(-range.low, range.high) <= 1 + MARGIN;
        /* Velocities are small too, but lie about zero. */
        are_fractions &= lies_within(range, 0, 1, must_fill) && -range.low <= range.high / 4;
        are_lengths &=
            lies_within(range, header->bounds[axis][0], header->bounds[axis][1], must_fill);
    }
    /* In a box as small as those of SI units, fractions cannot be told from lengths by size. */
    bool box_is_small = header->bounds[0][1] - header->bounds[0][0] <= 1 + MARGIN;
    if (are_lengths && (!is_small || (box_is_small && !are_fractions))) {
        return "id type x y z";
    }
    return are_fractions && !(are_lengths && box_is_small) ? "id type xs ys zs" : NULL;
}
