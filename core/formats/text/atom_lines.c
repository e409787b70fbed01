#include "core/formats/text/atom_lines.h"

#include "core/io/number.h"

#include <inttypes.h>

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

static inline const char *skip_spaces(const char *at) {
    while (is_space(*at)) {
        at++;
    }
    return at;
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

static inline const char *read_field(const char *at, enum column_role role, struct frame *frame,
                                     size_t atom, struct atom_words *words) {
    if (role <= COLUMN_Z) {
        return scan_real(at, &frame->position[role][atom]);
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
    return FAIL_MALFORMED(fault, line, "expected %s, found '%.*s'", expected[role],
                          SPAN_EXCERPT(word));
}

static void place_in_cell(struct frame *frame, size_t atom, bool scaled, const int64_t image[3]) {
    const struct cell *cell = &frame->cell;
    double steps[3];
    for (int k = 0; k < 3; k++) {
        steps[k] = (double)image[k] + (scaled ? frame->position[k][atom] : 0);
    }
    for (int c = 0; c < 3; c++) {
        frame->position[c][atom] = (scaled ? cell->origin[c] : frame->position[c][atom]) +
                                   steps[0] * cell->vector[0][c] + steps[1] * cell->vector[1][c] +
                                   steps[2] * cell->vector[2][c];
    }
}

static inline bool same_word(struct span a, struct span b) {
    if (span_size(a) != span_size(b)) {
        return false;
    }
    for (size_t k = 0; k < span_size(a); k++) {
        if (a.begin[k] != b.begin[k]) {
            return false;
        }
    }
    return true;
}

bool read_atom_lines(struct span text, int64_t line, const struct columns *columns,
                     struct type_table *types, struct frame *frame, struct fault *fault) {
    const struct layout layout = lay_out(columns);
    const int *place = columns->place;
    bool moves =
        columns->scaled || place[COLUMN_IMAGE_A] || place[COLUMN_IMAGE_B] || place[COLUMN_IMAGE_C];
    frame->first_atom_line = line;
    frame->has_ids = place[COLUMN_ID];
    frame->has_types = place[COLUMN_NAME] || place[COLUMN_TYPE];
    struct atom_words words = {.name = span_of(""), .number = span_of("")}, previous = words;
    type_code type = DEFAULT_TYPE;

    for (size_t atom = 0; atom < frame->atoms; atom++, line++) {
        const char *at = text.begin;
        for (int f = 0; f < layout.count; f++) {
            const struct field *field = &layout.fields[f];
            const char *word = skip_columns(at, field->skip);
            word = word ? skip_spaces(word) : NULL;
            at = word ? read_field(word, field->role, frame, atom, &words) : NULL;
            if (!at) {
                return fail_line(text, line, &layout, field->role, word, fault);
            }
        }
        at = skip_columns(at, layout.trailing);
        if (!at) {
            return fail_line(text, line, &layout, COLUMN_ROLES, NULL, fault);
        }
        text.begin = 1 + (*at == '\n' ? at : (const char *)rawmemchr(at, '\n'));

        if (!same_word(words.name, previous.name) || !same_word(words.number, previous.number)) {
            if (!type_table_intern(types, words.name, words.number, &type, fault)) {
                fault->line = line;
                return false;
            }
            previous = words;
        }
        frame->type[atom] = type;
        if (moves) {
            place_in_cell(frame, atom, columns->scaled, words.image);
        }
    }
    return true;
}

bool read_atom_count(struct span text, int64_t line, size_t *atoms, struct fault *fault) {
    text = span_trim(text);
    int64_t count;
    if (!parse_integer(text, &count) || count < 0) {
        return FAIL_MALFORMED(fault, line, "expected the number of atoms, found '%.*s'",
                              SPAN_EXCERPT(text));
    }
    if (count > MAX_ATOMS) {
        return FAIL_MALFORMED(fault, line, "%" PRId64 " atoms are over the limit of %d a frame",
                              count, MAX_ATOMS);
    }
    *atoms = (size_t)count;
    return true;
}

bool skip_blank_lines(struct input *input, struct span *line, struct fault *fault) {
    while (input_peek_line(input, line, fault)) {
        if (span_size(*line) == 0 || span_size(span_trim(*line)) > 0) {
            return true;
        }
        input_take_peeked_line(input, *line, NULL, fault);
    }
    return false;
}
