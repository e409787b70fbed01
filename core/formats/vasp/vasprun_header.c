#include "core/formats/vasp/vasprun_header.h"

#include "core/formats/temperature.h"
#include "core/formats/vasp/xml_leaves.h"
#include "core/io/number.h"

#include <stdio.h>

enum { MDALGO_LANGEVIN = 3 };

static bool visit_setting(void *settings, const struct xml_leaf *leaf, struct fault *fault) {
    (void)fault;
    if (strcmp(leaf->name, "version") == 0) {
        vasp_note_version(settings, leaf->text);
    } else {
        vasp_note_setting(settings, span_of(leaf->name), leaf->text);
    }
    return true;
}

void vasprun_read_setting(struct vasprun_header *header, struct span element) {
    struct fault unused;
    xml_visit_leaves(element, 1, visit_setting, &header->settings, &unused);
}

struct atom_tables {
    struct buffer *groups;
    size_t atoms, species; /* the rows so far in each table */
    int64_t type, count;   /* in the last row of each */
};

static size_t count_groups(const struct atom_tables *tables) {
    return tables->groups->size / sizeof(struct vasp_group);
}

/* A row is an atom's element and the number of its species. A change in either begins a group. */
static bool visit_atom(struct atom_tables *tables, const struct xml_leaf *leaf,
                       struct fault *fault) {
    struct vasp_group next = {1}, *last = tables->atoms ? vasp_group_at(tables->groups,
                                                                        count_groups(tables) - 1)
                                                        : NULL;
    if (leaf->place == 0) {
        tables->atoms++;
        snprintf(next.name, sizeof next.name, "%.*s", SPAN_EXCERPT(leaf->text));
        if (last && strcmp(last->name, next.name) == 0) {
            last->atoms++;
            return true;
        }
    } else {
        int64_t before = tables->type;
        if (!parse_integer(leaf->text, &tables->type) || tables->type == before || !last ||
            last->atoms == 1) {
            return true;
        }
        last->atoms--;
        memcpy(next.name, last->name, sizeof next.name);
    }
    return buffer_append(tables->groups, &next, sizeof next, fault);
}

/* Some versions write "r" for Zr and "X" for Xe, so the potential's title names the element. */
static void visit_species(struct atom_tables *tables, const struct xml_leaf *leaf) {
    enum { COUNT_COLUMN = 0, POTENTIAL_COLUMN = 4 };
    if (leaf->place == COUNT_COLUMN) {
        tables->species++;
        tables->count = parse_integer(leaf->text, &tables->count) ? tables->count : 0;
    } else if (leaf->place == POTENTIAL_COLUMN && tables->species - 1 < count_groups(tables)) {
        struct vasp_group *group = vasp_group_at(tables->groups, tables->species - 1);
        if (group->atoms == (size_t)tables->count) {
            vasp_name_group(group, leaf->text);
        }
    }
}

static bool visit_tables(void *tables, const struct xml_leaf *leaf, struct fault *fault) {
    if (strcmp(leaf->tag, "c") != 0) {
        return true;
    }
    if (strcmp(leaf->name, "atomtypes") == 0) {
        visit_species(tables, leaf);
    }
    return strcmp(leaf->name, "atoms") != 0 || visit_atom(tables, leaf, fault);
}

bool vasprun_read_atoms(struct vasprun_header *header, struct span element, int64_t line,
                        struct buffer *groups, struct fault *fault) {
    struct atom_tables tables = {groups};
    groups->size = 0;
    if (!xml_visit_leaves(element, line, visit_tables, &tables, fault)) {
        return false;
    }
    header->atoms = tables.atoms;
    return tables.atoms > 0 ? check_atom_count(tables.atoms, line, fault)
                            : FAIL_MALFORMED(fault, line, "<atominfo> lists no atoms");
}

static bool visit_flags(void *context, const struct xml_leaf *leaf, struct fault *fault) {
    (void)fault;
    size_t *fixed = context;
    struct span flags = strcmp(leaf->name, "selective") == 0 ? leaf->text : span_of("");
    while (span_size(flags) > 0) {
        *fixed += span_is(span_take_word(&flags), "F");
    }
    return true;
}

bool vasprun_read_initial(struct vasprun_header *header, struct span element, int64_t line,
                          struct fault *fault) {
    header->fixed = 0;
    return xml_visit_leaves(element, line, visit_flags, &header->fixed, fault);
}

/* The centre of mass is at rest, unless fixed atoms or random forces can push it. */
double vasprun_temperature(const struct vasprun_header *header, double kinetic_energy) {
    bool is_at_rest = header->fixed == 0 && header->settings.mdalgo != MDALGO_LANGEVIN;
    return kinetic_temperature(kinetic_energy, 3 * (double)header->atoms -
                                                   (is_at_rest ? 3 : (double)header->fixed));
}
