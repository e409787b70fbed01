#include "core/io/transcode.h"
#include "core/thermo/readers.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* After a crash, a file system may give zeros for what was never written. */
static struct span without_final_zeros(struct span text) {
    while (text.end > text.begin && text.end[-1] == '\0') {
        text.end--;
    }
    return text;
}

bool thermo_next_line(struct thermo_input *in, struct fault *fault) {
    if (span_size(in->line) > 0 && !input_take_peeked_line(&in->input, in->line, NULL, fault)) {
        return false;
    }
    in->number = in->input.line;
    if (!input_peek_line(&in->input, &in->line, fault)) {
        return false;
    }
    in->line = without_final_zeros(in->line);
    return true;
}

static bool read_input(struct thermo_input *in, uint64_t max_memory, struct fault *fault) {
    struct input *input = &in->input;
    struct span head;
    if (!input_make_plain_text(input, max_memory / 2, fault) ||
        !input_peek(input, MAX_LINE_BYTES, &head, fault)) {
        return false;
    }
    /* A LAMMPS log may have a run of zero bytes where a node crashed. */
    if (lammps_log_resembles(head)) {
        return lammps_log_read(in, fault);
    }
    if (span_has(without_final_zeros(head), '\0')) {
        return FAIL_THERMO(fault, "this is a binary file, and no log or table; save a spreadsheet "
                                  "as CSV, or turn an .edr into an .xvg with gmx energy");
    }
    return (oszicar_resembles(head) ? oszicar_read : thermo_table_read)(in, fault);
}

/* A fault of reading, such as a broken archive, would otherwise blame the trajectory. */
static void locate(struct fault *fault, const char *file) {
    struct fault own = *fault;
    char line[32] = "";
    if (own.line > 0) {
        snprintf(line, sizeof line, "%sline %" PRId64, *file ? ", " : "", own.line);
    }
    bool blames_trajectory =
        own.code == FAULT_MALFORMED_TRAJECTORY || own.code == FAULT_UNKNOWN_FORMAT;
    fault_set(fault, blames_trajectory ? FAULT_IMPOSSIBLE_REQUEST : own.code, NULL, own.line,
              "%.200s%s%s%s", file, line, *file || *line ? ": " : "", own.detail);
    fault->limit = own.limit;
}

static bool read_part(struct thermo *thermo, const struct source *source, size_t part,
                      uint64_t max_memory, struct warnings *warnings, struct fault *fault) {
    struct stream *stream = source->open(source, part, fault);
    if (!stream) {
        return false;
    }
    struct thermo_input in = {.thermo = thermo, .warnings = warnings};
    input_open(&in.input, stream);
    bool ok = read_input(&in, max_memory, fault);
    input_close(&in.input);
    if (!ok) {
        locate(fault, source->name(source, part));
    }
    return ok;
}

struct thermo *thermo_read(const struct source *source, uint64_t max_memory,
                           struct warnings *warnings, struct fault *fault) {
    struct thermo *thermo = calloc(1, sizeof *thermo);
    bool ok = thermo || FAIL_MEMORY(fault);
    if (ok) {
        /* The LAMMPS reader holds a run's rows twice. */
        thermo->rows.limit = max_memory / 2 + 1;
    }
    for (size_t part = 0; ok && part < source->parts; part++) {
        ok = read_part(thermo, source, part, max_memory, warnings, fault);
    }
    if (!ok) {
        fault_within(fault, "thermo");
        thermo_free(thermo);
        return NULL;
    }
    thermo_finish_rows(thermo);
    return thermo;
}

void thermo_free(struct thermo *thermo) {
    if (thermo) {
        buffer_free(&thermo->rows);
        buffer_free(&thermo->stretches);
        buffer_free(&thermo->dumps);
        buffer_free(&thermo->run_starts);
    }
    free(thermo);
}

size_t thermo_run_starts(const struct thermo *thermo, const double **steps) {
    *steps = (const double *)(const void *)thermo->run_starts.data;
    return thermo->run_starts.size / sizeof **steps;
}

const char *thermo_format(const struct thermo *thermo) {
    return thermo->format;
}
