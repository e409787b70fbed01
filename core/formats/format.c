#include "core/formats/format.h"

#include "core/base/common.h"

#include <inttypes.h>
#include <stdio.h>
#include <strings.h>

extern const struct format dcd_format, xtc_format, lammps_dump_format, xyz_format;

/* Those with a magic number come first. */
static const struct format *const formats[] = {&dcd_format, &xtc_format, &lammps_dump_format,
                                               &xyz_format};

const struct format *format_at(size_t index) {
    return index < COUNT_OF(formats) ? formats[index] : NULL;
}

const struct format *format_named(const char *name) {
    for (size_t f = 0; f < COUNT_OF(formats); f++) {
        struct span aliases = span_of(formats[f]->aliases);
        for (struct span word = span_of(formats[f]->name); span_size(word) > 0;
             word = span_take_word(&aliases)) {
            if (span_size(word) == strlen(name) && !strncasecmp(word.begin, name, strlen(name))) {
                return formats[f];
            }
        }
    }
    return NULL;
}

struct format_names format_list_names(void) {
    struct format_names names;
    size_t used = 0;
    for (size_t f = 0; f < COUNT_OF(formats) && used < sizeof names.text; f++) {
        used += (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%s", f ? ", " : "",
                                 formats[f]->name);
    }
    return names;
}

const struct format *format_choose(struct input *input, const struct format *forced,
                                   const char *file_name, struct fault *fault) {
    struct span head;
    if (!input_peek(input, PROBE_BYTES, &head, fault)) {
        return NULL;
    }
    if (span_size(span_trim(head)) == 0 && span_size(head) < PROBE_BYTES) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0, "%.200s is empty", file_name);
        return NULL;
    }
    const struct format *format = forced;
    for (size_t f = 0; !format && f < COUNT_OF(formats); f++) {
        format = formats[f]->probe(head) ? formats[f] : NULL;
    }
    const char *dot = strrchr(file_name, '.');
    format = format || !dot ? format : format_named(dot + 1);
    if (!format) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0,
                  "%.200s is in none of the formats that trajd reads: %s", file_name,
                  format_list_names().text);
    }
    return format;
}

bool check_atom_count(uint64_t atoms, int64_t line, struct fault *fault) {
    return atoms <= MAX_ATOMS ||
           FAIL_MALFORMED(fault, line, "%" PRIu64 " atoms are over the limit of %d a frame", atoms,
                          MAX_ATOMS);
}
