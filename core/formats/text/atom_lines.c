#include "core/formats/text/atom_lines.h"

#include "core/base/common.h"
#include "core/formats/text/type_cache.h"
#include "core/io/short_decimal.h"
#include "core/io/text_block.h"

/* Columns beyond these are neither read nor counted. */
enum { MAX_COLUMNS = 4096 };

struct row {
    const char *begin, *next;
    int64_t line;
    uint32_t edges[2 * MAX_COLUMNS];
};

/* `place` counts from 1. A place of 0 gives an empty word. */
static inline struct span word_at(const struct row *row, int place) {
    return place ? word_between(row->begin, row->edges, (size_t)place - 1)
                 : (struct span){row->begin, row->begin};
}

static struct span text_of(const struct row *row) {
    return span_trim((struct span){row->begin, row->next});
}

static bool fail_row(const struct row *row, size_t columns, struct fault *fault) {
    struct span text = text_of(row);
    const char *advice =
        span_has(text, '\xa0') ? "; replace its no-break spaces with plain ones"
        : span_count_words(text) == 1 && (span_has(text, ',') || span_has(text, ';'))
            ? "; separate the columns with spaces or tabs"
            : "";
    return FAIL_MALFORMED(fault, row->line, "expected an atom with %zu columns, found '%.*s'%s",
                          columns, SPAN_EXCERPT(text), advice);
}

static bool fail_word(const struct row *row, const int *place, int role, struct fault *fault) {
    static const char *const expected[] = {
        "a number for x",    "a number for y",    "a number for z", "an image count ix",
        "an image count iy", "an image count iz", "an integer id"};
    struct span word = word_at(row, place[role]);
    double number;
    bool mixed = role <= COLUMN_Z && parse_decimal(word, &number);
    bool overflowed = span_starts_with(word, "**");
    return FAIL_MALFORMED(
        fault, row->line, "expected %s, found '%.*s'%s", expected[role], SPAN_EXCERPT(word),
        mixed        ? "; the frame mixes decimal points and commas"
        : overflowed ? ", which Fortran writes for a number too wide for its field"
                     : "");
}

/* This does the work of split_line for a row in which quotes may hold a column together. */
static size_t split_quoted(struct row *row, size_t most) {
    struct span rest = {row->begin, rawmemchr(row->begin, '\n')};
    row->next = rest.end + 1;
    size_t count = 0;
    for (struct span word; count < most && span_size(word = span_take_word(&rest)) > 0; count++) {
        const char *close = word.begin + 1;
        while (is_quote(*word.begin) && close < rest.end &&
               !(*close == *word.begin && close[-1] != '\\' && ends_word(close[1]))) {
            close++;
        }
        if (is_quote(*word.begin) && close < rest.end) {
            word = span_trim((struct span){word.begin + 1, close});
            rest.begin = close + 1;
        }
        row->edges[2 * count] = (uint32_t)(word.begin - row->begin);
        row->edges[2 * count + 1] = (uint32_t)(word.end - row->begin);
    }
    return count;
}

/* Returns the decimal mark of the first position that has one. */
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

static inline bool read_row(const struct row *row, const struct columns *columns, char point,
                            struct frame *frame, size_t atom, struct fault *fault) {
    const int *place = columns->place;
    if (place[COLUMN_ID] && !scan_integer(word_at(row, place[COLUMN_ID]).begin, &frame->id[atom])) {
        return fail_word(row, place, COLUMN_ID, fault);
    }
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        if (!place[axis]) {
            frame->position[axis][atom] = 0;
        } else if (!read_real_word(word_at(row, place[axis]), point,
                                   &frame->position[axis][atom])) {
            return fail_word(row, place, axis, fault);
        }
    }
    if (!columns_need_cell(columns)) {
        return true;
    }
    int64_t image[3] = {0};
    for (int role = COLUMN_IMAGE_A; role <= COLUMN_IMAGE_C; role++) {
        if (place[role] &&
            !scan_integer(word_at(row, place[role]).begin, &image[role - COLUMN_IMAGE_A])) {
            return fail_word(row, place, role, fault);
        }
    }
    frame_place_atom(frame, atom, columns->scaled, image);
    return true;
}

bool read_atom_lines(struct lines lines, const struct columns *columns, struct type_table *types,
                     struct frame *frame, struct fault *fault) {
    const struct columns own = *columns; /* a copy, so stores to the frame cannot alias it */
    const char point = find_decimal_mark(lines, &own, frame->atoms);
    size_t needed = min_size((size_t)own.required, MAX_COLUMNS);
    for (int role = 0; role < COLUMN_ROLES; role++) {
        needed = max_size(needed, (size_t)own.place[role]);
    }
    if (needed > MAX_COLUMNS) {
        return FAIL_MALFORMED(fault, lines.number,
                              "a column that is needed lies beyond the limit of %d", MAX_COLUMNS);
    }
    frame->first_atom_line = lines.number + 1;
    frame->has_ids = own.place[COLUMN_ID];
    frame->has_types = own.place[COLUMN_NAME] || own.place[COLUMN_TYPE];
    bool has_quotes =
        own.may_be_quoted && (span_has(lines.rest, '"') || span_has(lines.rest, '\''));
    struct type_cache cache = {types};
    struct row row;
    row.next = lines.rest.begin;
    row.line = lines.number;

    for (size_t atom = 0, atoms = frame->atoms; atom < atoms;) {
        row.begin = row.next;
        row.line++;
        size_t words = has_quotes ? split_quoted(&row, needed)
                                  : split_line(row.begin, needed, row.edges, &row.next);
        if (words == 0) {
            frame->first_atom_line = 0;
            continue;
        }
        if (words < needed) {
            return fail_row(&row, needed, fault);
        }
        if (!read_row(&row, &own, point, frame, atom, fault) ||
            !type_cache_find(&cache, word_at(&row, own.place[COLUMN_NAME]),
                             word_at(&row, own.place[COLUMN_TYPE]), row.line, &frame->type[atom++],
                             fault)) {
            return false;
        }
    }
    return true;
}
