#include "core/formats/text/atom_lines.h"

#include "core/formats/text/type_cache.h"
#include "core/io/number.h"

/* One column to read, after passing over some. */
struct field {
    int skip;
    enum column_role role;
};

struct layout {
    struct field fields[COLUMN_ROLES];
    int count, trailing, columns;
};

struct atom_words {
    struct span name, number;
    int64_t image[3];
};

static struct layout lay_out(const struct columns *columns) {
    struct layout layout = {0};
    int done = 0;
    for (;;) {
        int next = -1;
        for (int role = 0; role < COLUMN_ROLES; role++) {
            int place = columns->place[role];
            next = place > done && (next < 0 || place < columns->place[next]) ? role : next;
        }
        if (next < 0) {
            break;
        }
        layout.fields[layout.count++] = (struct field){columns->place[next] - done - 1, next};
        done = columns->place[next];
    }
    layout.trailing = columns->required > done ? columns->required - done : 0;
    layout.columns = done + layout.trailing;
    return layout;
}

/* NULL where the line has ended. */
static inline const char *skip_word(const char *at) {
    if (*at == '\n') {
        return NULL;
    }
    do {
        at++;
    } while (!ends_word(*at));
    return at;
}

static inline const char *skip_columns(const char *at, int count) {
    for (; count > 0 && at; count--) {
        at = skip_word(skip_spaces(at));
    }
    return at;
}

static inline const char *read_field(const char *at, enum column_role role, char point,
                                     struct frame *frame, size_t atom, struct atom_words *words) {
    if (role <= COLUMN_Z) {
        return scan_real(at, point, &frame->position[role][atom]);
    }
    if (role == COLUMN_ID) {
        return scan_integer(at, &frame->id[atom]);
    }
    if (role <= COLUMN_IMAGE_C) {
        return scan_integer(at, &words->image[role - COLUMN_IMAGE_A]);
    }
    struct span *word = role == COLUMN_NAME ? &words->name : &words->number;
    *word = (struct span){at, skip_word(at)};
    return word->end;
}

/* `bad` is the word that could not be read, or NULL if the line ended early. */
static bool fail_line(struct span rest, int64_t line, const struct layout *layout,
                      enum column_role role, const char *bad, struct fault *fault) {
    static const char *const expected[] = {
        "a number for x",    "a number for y",    "a number for z", "an image count ix",
        "an image count iy", "an image count iz", "an integer id"};
    struct span text = span_trim(span_take_until(&rest, '\n'));
    if (span_starts_with(text, "ITEM:")) {
        return FAIL_MALFORMED(fault, line, "found '%.*s' before all of the frame's atoms",
                              SPAN_EXCERPT(text));
    }
    if (!bad || *bad == '\n' || role > COLUMN_ID) {
        return FAIL_MALFORMED(fault, line, "expected an atom with %d columns, found '%.*s'",
                              layout->columns, SPAN_EXCERPT(text));
    }
    struct span word = span_take_word(&(struct span){bad, rest.end});
    double number;
    bool mixed = role <= COLUMN_Z && parse_decimal(word, &number);
    bool overflowed = span_starts_with(word, "**");
    return FAIL_MALFORMED(
        fault, line, "expected %s, found '%.*s'%s", expected[role], SPAN_EXCERPT(word),
        mixed        ? "; the frame mixes decimal points and commas"
        : overflowed ? ", which Fortran writes for a number too wide for its field"
                     : "");
}

static void place_in_cell(struct frame *frame, size_t atom, bool scaled, const int64_t image[3]) {
    double steps[3];
    for (int k = 0; k < 3; k++) {
        steps[k] = (double)image[k] + (scaled ? frame->position[k][atom] : 0);
        frame->position[k][atom] = scaled ? frame->cell.origin[k] : frame->position[k][atom];
    }
    frame_shift_atom(frame, atom, steps);
}

/* The mark in the first position that has one. */
static char find_decimal_mark(struct lines lines, const struct columns *columns, size_t atoms) {
    for (size_t atom = 0; atom < atoms; atom++) {
        struct span row = next_filled_line(&lines), word;
        for (int place = 1; span_size(word = span_take_word(&row)) > 0; place++) {
            bool is_position = place == columns->place[COLUMN_X] ||
                               place == columns->place[COLUMN_Y] ||
                               place == columns->place[COLUMN_Z];
            if (is_position && (span_has(word, '.') || span_has(word, ','))) {
                return span_has(word, '.') ? '.' : ',';
            }
        }
    }
    return '.';
}

bool read_atom_lines(struct lines lines, const struct columns *columns, struct type_table *types,
                     struct frame *frame, struct fault *fault) {
    static const char nothing[sizeof(uint64_t)];
    const struct layout layout = lay_out(columns);
    const char point = find_decimal_mark(lines, columns, frame->atoms);
    const int *place = columns->place;
    bool moves =
        columns->scaled || place[COLUMN_IMAGE_A] || place[COLUMN_IMAGE_B] || place[COLUMN_IMAGE_C];
    int64_t line = frame->first_atom_line = lines.number + 1;
    frame->has_ids = place[COLUMN_ID];
    frame->has_types = place[COLUMN_NAME] || place[COLUMN_TYPE];
    struct atom_words words = {{nothing, nothing}, {nothing, nothing}};
    struct type_cache cache = {types};
    struct span text = lines.rest;

    for (size_t atom = 0; atom < frame->atoms; atom++, line++) {
        const char *at = skip_spaces(text.begin);
        for (; *at == '\n'; line++) {
            frame->first_atom_line = 0;
            at = skip_spaces(text.begin = at + 1);
        }
        for (int f = 0; f < layout.count; f++) {
            const struct field *field = &layout.fields[f];
            const char *word = skip_columns(at, field->skip);
            word = word ? skip_spaces(word) : NULL;
            at = word ? read_field(word, field->role, point, frame, atom, &words) : NULL;
            if (!at) {
                return fail_line(text, line, &layout, field->role, word, fault);
            }
        }
        at = skip_columns(at, layout.trailing);
        if (!at) {
            return fail_line(text, line, &layout, COLUMN_ROLES, NULL, fault);
        }
        text.begin = 1 + (*at == '\n' ? at : (const char *)rawmemchr(at, '\n'));
        if (!type_cache_find(&cache, words.name, words.number, line, &frame->type[atom], fault)) {
            return false;
        }
        if (moves) {
            place_in_cell(frame, atom, columns->scaled, words.image);
        }
    }
    return true;
}
