/* VASP's vasprun.xml, as the VASP wiki's page on it describes it. A frame is a <structure> with no
 * name, and the <energy> that follows it. They lie in a <calculation>, or outside any if a
 * machine-learned force field made the step. The named structures only repeat the first and last.
 */
#include "core/formats/energy.h"
#include "core/formats/text/position_row.h"
#include "core/formats/vasp/vasprun_header.h"
#include "core/formats/vasp/xml_leaves.h"
#include "core/formats/vasp/xml_tags.h"
#include "core/io/number.h"

/* The energy of 1 kbar in a volume of 1 Å³. */
static const double EV_PER_KBAR_VOLUME = 6.241509074e-4;

/* The groups of atoms are in the scan's `kept`. */
struct vasprun {
    struct vasprun_header header;
    int64_t steps;
    bool is_in_calculation, has_ended;
};

/* Every record begins with this. The groups of atoms follow, then the structure and the energy. */
struct vasprun_frame {
    struct vasprun file;
    size_t groups, structure_bytes;
    int64_t energy_line;
};

static bool vasprun_probe(struct span head) {
    return span_starts_with(span_trim(head), "<") && span_after(head, "<modeling").begin;
}

static enum scan_result scan_step(struct scan *scan, struct xml_tag *tag, bool wanted,
                                  struct buffer *bytes, struct record *record,
                                  struct fault *fault) {
    struct input *input = scan->input;
    struct vasprun *file = scan->state;
    struct vasprun_frame frame = {*file, scan->kept.size / sizeof(struct vasp_group)};
    struct buffer *into = wanted ? bytes : NULL;
    size_t start = bytes->size, structure = start + sizeof frame + scan->kept.size;
    record->line = input->line;
    if (file->header.atoms == 0) {
        return SCAN_MALFORMED(fault, input->line, "no <atominfo> comes before this <structure>");
    }
    if (!buffer_append(bytes, &frame, sizeof frame, fault) ||
        !buffer_append(bytes, scan->kept.data, scan->kept.size, fault)) {
        return SCAN_FAILED;
    }
    enum scan_result result = xml_take_element(input, tag, into, fault);
    frame.structure_bytes = bytes->size - structure;
    if (result == SCAN_FRAME) {
        result = xml_find_tag(input, "energy structure scstep /calculation calculation /modeling",
                              false, tag, fault);
    }
    frame.energy_line = input->line;
    if (result == SCAN_FRAME && span_is(tag->name, "energy")) {
        result = xml_take_element(input, tag, into, fault);
    }
    if (result == SCAN_FRAME) {
        memcpy(bytes->data + start, &frame, sizeof frame);
        record->atoms = file->header.atoms;
        file->steps++;
    }
    return result;
}

/* The element is held in `bytes`, which the scanner empties again after a filler. */
static enum scan_result scan_header_element(struct scan *scan, const struct xml_tag *tag,
                                            struct buffer *bytes, struct fault *fault) {
    struct vasprun_header *header = &((struct vasprun *)scan->state)->header;
    bool is_setting = span_is(tag->name, "i"), is_atoms = span_is(tag->name, "atominfo");
    int64_t line = scan->input->line;
    size_t start = bytes->size;
    enum scan_result result = xml_take_element(scan->input, tag, bytes, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    struct span element = {bytes->data + start, bytes->data + bytes->size};
    if (is_setting) {
        vasprun_read_setting(header, element);
        return SCAN_FILLER;
    }
    bool ok = is_atoms ? vasprun_read_atoms(header, element, line, &scan->kept, fault)
                       : vasprun_read_initial(header, element, line, fault);
    return ok ? SCAN_FILLER : SCAN_FAILED;
}

/* Files that were joined have a <modeling> for each run. */
static void note_tag(struct vasprun *file, const struct xml_tag *tag) {
    if (span_is(tag->name, "modeling")) {
        *file = (struct vasprun){0};
    }
    file->is_in_calculation = span_is(tag->name, "calculation");
    file->has_ended |= span_is(tag->name, "/modeling") || span_after(tag->text, "finalpos").begin;
}

#define RUN_TAGS "structure calculation /calculation modeling /modeling"

static enum scan_result vasprun_scan(struct scan *scan, bool wanted, struct buffer *bytes,
                                     struct record *record, struct fault *fault) {
    struct input *input = scan->input;
    struct vasprun *file = scan->state;
    struct xml_tag tag;
    enum scan_result result = xml_find_tag(
        input, file->header.atoms ? RUN_TAGS : RUN_TAGS " i atominfo !DOCTYPE", true, &tag, fault);
    if (result != SCAN_FRAME) {
        return result == SCAN_TRUNCATED && file->has_ended ? SCAN_END : result;
    }
    if (span_is(tag.name, "!DOCTYPE")) {
        return SCAN_MALFORMED(fault, input->line,
                              "the file has a DOCTYPE, which VASP never writes; trajd expands no "
                              "entities, so remove it");
    }
    if (span_is(tag.name, "structure") && !span_after(tag.text, "name").begin) {
        return scan_step(scan, &tag, wanted, bytes, record, fault);
    }
    if (span_is_among(tag.name, "i atominfo") || span_after(tag.text, "initialpos").begin) {
        return scan_header_element(scan, &tag, bytes, fault);
    }
    note_tag(file, &tag);
    xml_pass_tag(input, &tag);
    return SCAN_FILLER;
}

struct structure_rows {
    struct frame *frame;
    size_t vectors, atoms;
};

static bool visit_row(void *context, const struct xml_leaf *leaf, struct fault *fault) {
    struct structure_rows *rows = context;
    struct frame *frame = rows->frame;
    struct span rest = leaf->text;
    double numbers[3];
    if (strcmp(leaf->name, "positions") == 0) {
        if (take_numbers(&rest, numbers, 3) != 3) {
            return fail_position(0, leaf->text, fault);
        }
        for (int c = 0; c < 3 && rows->atoms < frame->atoms; c++) {
            frame->position[c][rows->atoms] = numbers[c];
        }
        rows->atoms++;
    } else if (strcmp(leaf->name, "basis") == 0) {
        return take_numbers(&rest, frame->cell.vector[rows->vectors++ % 3], 3) == 3 ||
               FAIL_MALFORMED(fault, 0, "expected 3 numbers for a cell vector, found '%.*s'",
                              SPAN_EXCERPT(leaf->text));
    }
    return true;
}

static bool read_structure(struct span element, int64_t line, struct frame *frame,
                           struct fault *fault) {
    struct structure_rows rows = {frame};
    if (!xml_visit_leaves(element, line, visit_row, &rows, fault)) {
        return false;
    }
    if (rows.vectors != 3 || rows.atoms != frame->atoms) {
        return FAIL_MALFORMED(
            fault, line, "the <structure> has %zu cell vectors and %zu positions, not 3 and %zu",
            rows.vectors, rows.atoms, frame->atoms);
    }
    frame->cell.periodic = AXES_ALL;
    for (size_t atom = 0; atom < frame->atoms; atom++) {
        frame_place_atom(frame, atom, AXES_ALL, (int64_t[3]){0});
    }
    return true;
}

struct step_energies {
    double free, kinetic;
};

/* An energy that overflowed its field stays NaN. */
static bool visit_energy(void *context, const struct xml_leaf *leaf, struct fault *fault) {
    (void)fault;
    struct step_energies *energies = context;
    double value;
    if (parse_decimal(leaf->text, &value)) {
        energies->free = strcmp(leaf->name, "e_fr_energy") == 0 ? value : energies->free;
        energies->kinetic = strcmp(leaf->name, "kinetic") == 0 ? value : energies->kinetic;
    }
    return true;
}

/* Under PSTRESS the free energy is an enthalpy. A step that trains a force field may or may not
 * have that term, so its energy is left out. */
static double potential_energy(const struct vasprun *file, double free, const struct cell *cell) {
    const struct vasp_settings *settings = &file->header.settings;
    if (settings->pstress != 0 && settings->is_learned && file->is_in_calculation) {
        return NAN;
    }
    return free - settings->pstress * EV_PER_KBAR_VOLUME * cell_volume(cell);
}

static bool vasprun_decode(const struct record *record, const struct decode_options *options,
                           struct frame *frame, struct fault *fault) {
    const struct vasprun_frame *header = (const void *)record->bytes.begin;
    const struct vasprun *file = &header->file;
    const struct vasp_group *groups = (const void *)(header + 1);
    const char *structure = (const char *)(groups + header->groups),
               *energy = structure + header->structure_bytes;
    struct step_energies energies = {NAN, NAN};
    if (!read_structure((struct span){structure, energy}, record->line, frame, fault) ||
        !xml_visit_leaves((struct span){energy, record->bytes.end}, header->energy_line,
                          visit_energy, &energies, fault)) {
        return false;
    }
    if (vasp_is_dynamics(&file->header.settings) || !isnan(energies.kinetic)) {
        frame_set_time(frame, vasp_step_time(&file->header.settings, file->steps), 1);
    }
    frame_set_energy_in_ev(frame, potential_energy(file, energies.free, &frame->cell));
    scalars_set(&frame->scalars, span_of(SCALAR_TEMPERATURE),
                vasprun_temperature(&file->header, energies.kinetic));
    return vasp_read_types(groups, options->types, frame, fault);
}

const struct format vasprun_format = {.name = "vasprun",
                                      .aliases = "vasp-xml",
                                      .is_text = true,
                                      .state_size = sizeof(struct vasprun),
                                      .frame_seconds = 20e-6,
                                      .byte_seconds = 5e-9,
                                      .probe = vasprun_probe,
                                      .scan = vasprun_scan,
                                      .decode = vasprun_decode};
