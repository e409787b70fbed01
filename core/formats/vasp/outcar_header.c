#include "core/formats/vasp/outcar_header.h"

#include "core/io/number.h"

#include <stdio.h>

/* The counts of the species are written in fields this wide. */
enum { COUNT_WIDTH = 4 };

bool outcar_begins_run(struct span line) {
    return span_starts_with(line, "vasp.") && span_size(line) > 5 && is_digit(line.begin[5]);
}

/* A group is named by its number unless its potential names an element. */
static bool add_group(struct buffer *groups, struct span potential, struct fault *fault) {
    struct vasp_group group = {0};
    size_t count = groups->size / sizeof group;
    if (count >= 2 * MAX_TYPES) {
        return FAIL_MALFORMED(fault, 0, "there are more species than the limit of %d", MAX_TYPES);
    }
    snprintf(group.name, sizeof group.name, "%zu", count + 1);
    vasp_name_group(&group, potential);
    return buffer_append(groups, &group, sizeof group, fault);
}

static bool add_count(struct outcar_header *header, struct buffer *groups, struct span word,
                      struct fault *fault) {
    int64_t count = 0;
    if (header->counted * sizeof(struct vasp_group) == groups->size &&
        !add_group(groups, span_of(""), fault)) {
        return false;
    }
    if (!parse_integer(word, &count) || count < 0 || count > MAX_ATOMS) {
        count = 0;
        header->starred = header->starred ? SIZE_MAX : header->counted + 1;
    }
    vasp_group_at(groups, header->counted++)->atoms = (size_t)count;
    header->sum += (size_t)count;
    return true;
}

/* Counts of a thousand or more touch the one before them. */
static bool add_counts(struct outcar_header *header, struct buffer *groups, struct span text,
                       struct fault *fault) {
    for (struct span word; span_size(word = span_take_word(&text)) > 0;) {
        int64_t count;
        bool is_one = parse_integer(word, &count) &&
                      (header->atoms == 0 || header->sum + (uint64_t)count <= header->atoms);
        while (span_size(word) > 0) {
            size_t size = is_one ? span_size(word) : (span_size(word) - 1) % COUNT_WIDTH + 1;
            if (!add_count(header, groups, (struct span){word.begin, word.begin + size}, fault)) {
                return false;
            }
            word.begin += size;
        }
    }
    header->counts_may_continue = header->sum < header->atoms;
    return true;
}

/* The copy of the INCAR may have several settings on a line, and remarks after them. */
static void note_settings(struct vasp_settings *settings, struct span line) {
    line = span_take_until(&line, '#');
    line = span_take_until(&line, '!');
    while (span_has(line, '=')) {
        struct span value = span_take_until(&line, ';');
        struct span name = span_trim(span_take_until(&value, '='));
        vasp_note_setting(settings, name, value);
    }
}

bool outcar_header_note(struct outcar_header *header, struct buffer *groups, struct span line,
                        struct fault *fault) {
    struct span rest = line;
    bool continues = header->counts_may_continue && span_size(line) > 0 && is_digit(*line.begin);
    header->counts_may_continue = false;
    if (continues || span_take_words(&rest, "ions per type")) {
        rest = continues ? line : span_after(line, "=");
        bool is_complete = header->counted > 0 && header->sum >= header->atoms;
        return !rest.begin || is_complete || add_counts(header, groups, rest, fault);
    }
    /* Each potential is listed twice, and the first list is whole before the second begins. */
    if (span_starts_with(line, "POTCAR:")) {
        return add_group(groups, span_after(line, ":"), fault);
    }
    int64_t atoms;
    if (outcar_begins_run(line)) {
        vasp_note_version(&header->settings, span_after(line, "."));
    } else if ((rest = span_after(line, "NIONS")).begin && span_take_words(&rest, "=") &&
               parse_integer(span_take_word(&rest), &atoms) && atoms > 0) {
        header->atoms = (size_t)atoms;
    } else {
        note_settings(&header->settings, line);
    }
    return true;
}

bool outcar_header_finish(struct outcar_header *header, struct buffer *groups, int64_t line,
                          struct fault *fault) {
    if (header->counted == 0) {
        return FAIL_MALFORMED(fault, line, "no line 'ions per type' comes before these positions");
    }
    if (header->starred > 0 && header->starred <= header->counted && header->sum < header->atoms) {
        vasp_group_at(groups, header->starred - 1)->atoms = header->atoms - header->sum;
        header->sum = header->atoms;
        header->starred = 0;
    }
    header->atoms = header->atoms > 0 ? header->atoms : header->sum;
    groups->size = header->counted * sizeof(struct vasp_group);
    if (header->sum != header->atoms || header->starred > 0) {
        return FAIL_MALFORMED(
            fault, line,
            "'ions per type' counts %zu of the %zu atoms; VASP cannot write more "
            "than 10 species or 9,999 atoms there, so give vasprun.xml or XDATCAR",
            header->sum, header->atoms);
    }
    return check_atom_count(header->atoms, line, fault);
}
