#include "core/formats/lammps/header.h"

#include <ctype.h>

void lammps_cell_from_bounds(struct cell *cell, double rows[3][4]) {
    double xy = rows[0][2], xz = rows[1][2], yz = rows[2][2];
    double low[3] = {rows[0][0] - fmin(0, xy) - fmin(0, xz), rows[1][0] - fmin(0, yz), rows[2][0]};
    double high[3] = {rows[0][1] - fmax(0, xy) - fmax(0, xz), rows[1][1] - fmax(0, yz), rows[2][1]};
    *cell = (struct cell){
        .vector = {{high[0] - low[0], 0, 0}, {xy, high[1] - low[1], 0}, {xz, yz, high[2] - low[2]}},
        .origin = {low[0], low[1], low[2]}};
}

/* A kind is a set of the bits SCALED and UNWRAPPED. */
enum position_kind { PLAIN, SCALED, UNWRAPPED, SCALED_UNWRAPPED, IMAGES, POSITION_KINDS };

/* These count from 1, and are 0 for a column that the dump lacks. */
struct places {
    int position[POSITION_KINDS][3];
    int id, type, name, count;
};

static struct places find_own_names(struct span names) {
    static const char *const position_names[POSITION_KINDS][3] = {{"x", "y", "z"},
                                                                  {"xs", "ys", "zs"},
                                                                  {"xu", "yu", "zu"},
                                                                  {"xsu", "ysu", "zsu"},
                                                                  {"ix", "iy", "iz"}};
    struct places places = {0};
    for (struct span word; span_size(word = span_take_word(&names)) > 0;) {
        int place = ++places.count;
        if (span_is(word, "id")) {
            places.id = place;
        } else if (span_is(word, "type")) {
            places.type = place;
        } else if (span_is(word, "element") || (span_is(word, "typelabel") && !places.name)) {
            places.name = place;
        }
        for (int k = 0; k < 3 * POSITION_KINDS; k++) {
            if (span_is(word, position_names[k / 3][k % 3])) {
                places.position[k / 3][k % 3] = place;
            }
        }
    }
    return places;
}

enum { MAX_NAME_BYTES = 32 };

/* Keeps a name's letters and digits in lower case, so that Position.X becomes positionx. */
static struct span simplify(struct span name, char spelling[MAX_NAME_BYTES]) {
    size_t size = 0;
    for (const char *at = name.begin; at < name.end && size < MAX_NAME_BYTES; at++) {
        if (is_letter(*at) || is_digit(*at)) {
            spelling[size++] = (char)tolower(*at);
        }
    }
    return (struct span){spelling, spelling + size};
}

/* Whether the name is the axis's letter, before or after one of these words or by itself. */
static bool names_axis(struct span name, int axis, const char *words) {
    char letter = "xyz"[axis];
    return span_size(name) > 0 &&
           ((*name.begin == letter &&
             span_is_among((struct span){name.begin + 1, name.end}, words)) ||
            (name.end[-1] == letter &&
             span_is_among((struct span){name.begin, name.end - 1}, words)));
}

static bool has_axis(const struct places *places, int axis) {
    return places->position[PLAIN][axis] || places->position[SCALED][axis] ||
           places->position[UNWRAPPED][axis] || places->position[SCALED_UNWRAPPED][axis];
}

static void take_if_missing(int *role, bool matches, int place) {
    *role = *role == 0 && matches ? place : *role;
}

/* dump_modify colname gives columns any names, so those whose meaning is plain stand in for the
 * ones that are missing. Returns whether a position is among them. */
static bool add_other_names(struct places *places, struct span names) {
    static const char *const words[IMAGES] = {
        " r pos position positions coord coords coordinate coordinates", "s scaled frac fractional",
        "u unwrapped", "su"};
    const struct places own = *places;
    bool has_position = false;
    for (int place = 1; place <= own.count; place++) {
        char spelling[MAX_NAME_BYTES];
        struct span name = simplify(span_take_word(&names), spelling);
        take_if_missing(&places->id,
                        span_is_among(name, "id atomid particleid particleidentifier identifier"),
                        place);
        take_if_missing(&places->type, span_is_among(name, "type atomtype particletype"), place);
        take_if_missing(&places->name, span_is_among(name, "element species symbol"), place);
        for (int k = 0; k < 3 * IMAGES; k++) {
            bool matches = !has_axis(&own, k % 3) && names_axis(name, k % 3, words[k / 3]);
            take_if_missing(&places->position[k / 3][k % 3], matches, place);
            has_position |= matches;
        }
    }
    return has_position;
}

/* One kind for all axes is preferred. Otherwise each axis has its own, or -1 if it has none. */
static void choose_kinds(const struct places *places, bool prefer_unwrapped, int kinds[3]) {
    kinds[0] = kinds[1] = kinds[2] = -1;
    for (int tried = 0; tried < IMAGES; tried++) {
        int kind = tried ^ (prefer_unwrapped ? UNWRAPPED : PLAIN);
        const int *place = places->position[kind];
        bool is_complete = place[0] && place[1] && (place[2] || !has_axis(places, 2));
        for (int axis = 0; axis < 3; axis++) {
            kinds[axis] = place[axis] && (is_complete || kinds[axis] < 0) ? kind : kinds[axis];
        }
        if (is_complete) {
            return;
        }
    }
}

/* A tilt carries a step along one vector into another coordinate, so the two must be alike. */
static bool check_mixture(const int kinds[3], const struct cell *cell, struct span names,
                          int64_t line, struct fault *fault) {
    for (int k = 0; k < 9; k++) {
        int vector = k / 3, axis = k % 3;
        int differs = kinds[vector] < 0 || kinds[axis] < 0 ? 0 : kinds[vector] ^ kinds[axis];
        if (cell->vector[vector][axis] != 0 &&
            (differs & SCALED || (differs & UNWRAPPED && cell_is_periodic(cell, vector)))) {
            return FAIL_MALFORMED(fault, line,
                                  "in a tilted box the columns '%.*s' give no true position; dump "
                                  "one kind for all three axes",
                                  SPAN_EXCERPT(span_trim(names)));
        }
    }
    return true;
}

/* A two-dimensional run may have no z column. LAMMPS centres its box on z = 0. */
static bool is_flat_box(const struct cell *cell) {
    double low = cell->origin[2], high = low + cell->vector[2][2];
    return low <= 0 && high >= 0 && high - low <= 2;
}

/* Returns the axes along which the positions are unwrapped, by their kind or by image counts. */
static int place_positions(const struct places *places, const int kinds[3], bool add_images,
                           struct columns *columns) {
    int unwrapped = AXES_NONE;
    for (int axis = 0; axis < 3; axis++) {
        add_images &= kinds[axis] < 0 || kinds[axis] & UNWRAPPED || places->position[IMAGES][axis];
    }
    for (int axis = 0; axis < 3; axis++) {
        int kind = kinds[axis] < 0 ? PLAIN : kinds[axis];
        columns->place[COLUMN_X + axis] = places->position[kind][axis];
        columns->place[COLUMN_IMAGE_A + axis] =
            add_images && !(kind & UNWRAPPED) ? places->position[IMAGES][axis] : 0;
        columns->scaled |= (kind & SCALED) << axis;
        unwrapped |= (add_images || kind & UNWRAPPED) << axis;
    }
    return unwrapped;
}

bool lammps_choose_columns(struct span names, int64_t line, const struct decode_options *options,
                           struct columns *columns, struct frame *frame, struct fault *fault) {
    struct places places = find_own_names(names);
    bool is_named = places.id && (places.type || places.name) && has_axis(&places, 0) &&
                    has_axis(&places, 1) && has_axis(&places, 2);
    columns->renamed = !is_named && add_other_names(&places, names);
    int kinds[3];
    choose_kinds(&places, options->prefer_unwrapped, kinds);
    if (kinds[0] < 0 || kinds[1] < 0 || (kinds[2] < 0 && !is_flat_box(&frame->cell))) {
        return FAIL_MALFORMED(fault, line,
                              "the columns '%.*s' hold no positions; dump x y z, xs ys zs, "
                              "xu yu zu or xsu ysu zsu, or put these names in the header",
                              SPAN_EXCERPT(span_trim(names)));
    }
    columns->required = places.count;
    columns->place[COLUMN_ID] = places.id;
    columns->place[COLUMN_TYPE] = places.type;
    columns->place[COLUMN_NAME] = places.name;
    int unwrapped = place_positions(&places, kinds, options->prefer_unwrapped, columns);
    int wrapped = frame->cell.periodic & ~unwrapped & ~((kinds[2] < 0) << 2);
    frame->unwrapped = unwrapped != AXES_NONE && wrapped == AXES_NONE;
    frame->order_is_unsure = !places.id;
    return check_mixture(kinds, &frame->cell, names, line, fault) &&
           (!columns_need_cell(columns) || cell_axes(&frame->cell) != AXES_NONE ||
            FAIL_MALFORMED(fault, line, "these columns need a box, and the frame has none"));
}

/* The style atom writes fractions of the box by default, and a new name hides that. */
static bool look_like_fractions(const struct frame *frame) {
    bool do_so = frame->atoms > 1;
    for (int axis = 0; do_so && axis < 3; axis++) {
        do_so = frame->cell.vector[axis][axis] > 2 || axis == 2;
        for (size_t atom = 0; do_so && atom < frame->atoms; atom++) {
            do_so = fabs(frame->position[axis][atom] - 0.5) < 0.7;
        }
    }
    return do_so;
}

void lammps_convert_lengths(const struct lammps_units *units, const struct columns *columns,
                            const struct decode_options *options, struct frame *frame) {
    if (columns->renamed && !columns->scaled && look_like_fractions(frame)) {
        warn(options->warnings, "columns_guessed",
             "the position columns are renamed, and hold only numbers from about 0 to 1, so they "
             "are read as fractions of the box, like xs ys zs");
        for (size_t atom = 0; atom < frame->atoms; atom++) {
            frame_place_atom(frame, atom, AXES_ALL, (int64_t[3]){0});
        }
    }
    if (units && units->angstroms > 0) {
        frame_scale_lengths(frame, units->angstroms, units->angstroms);
    }
}
