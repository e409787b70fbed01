/* The libFuzzer target of core/thermo. Each input is read as a log and matched to frames of several
 * kinds. Beyond staying clear of the sanitizers, every value must be finite or NaN. It is also read
 * as a table of cells. */
#include "core/thermo/thermo.h"
#include "core/trajectory/cell_table.h"
#include "tests/unit/formats/memory_source.h"

#include <math.h>
#include <stdlib.h>

enum { FRAMES = 9, KINDS = 8, MAX_MEMORY = 32 << 20 };

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void match_kind(const struct thermo *thermo, int kind, struct warnings *warnings) {
    struct frame_stamp stamps[FRAMES];
    for (int64_t f = 0; f < FRAMES; f++) {
        int64_t steps[KINDS] = {10 * f,      10 * (f % 3), 10 * (f % 3), f,
                                NO_TIMESTEP, NO_TIMESTEP,  NO_TIMESTEP,  40 + f * f};
        stamps[f] = (struct frame_stamp){kind == 6 ? 2 + 3 * f : f, steps[kind],
                                         kind == 4 ? 0.005 * (double)f : NAN,
                                         kind == 2 ? (size_t)f / 3 : 0};
    }
    double temperature[FRAMES], energy[FRAMES];
    struct thermo_facts facts;
    struct fault fault;
    bool final = kind != 7;
    bool ok = thermo_match(thermo, stamps, FRAMES, final ? stamps[FRAMES - 1].index + 1 : -1, final,
                           temperature, energy, &facts, warnings, &fault);
    for (size_t f = 0; ok && f < FRAMES; f++) {
        if (isinf(temperature[f]) || isinf(energy[f])) {
            abort();
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    struct span bytes = {(const char *)data, (const char *)data + size};
    struct memory_source memory = {.parts = &bytes, .name = "log"};
    memory_source_init(&memory, 1);
    struct warnings warnings;
    warnings_init(&warnings);
    struct fault fault;
    struct thermo *thermo = thermo_read(&memory.source, MAX_MEMORY, &warnings, &fault);
    for (int kind = 0; thermo && kind < KINDS; kind++) {
        match_kind(thermo, kind, &warnings);
    }
    thermo_free(thermo);
    struct cell_table cells;
    bool has_cells = cell_table_read(&cells, &memory.source, MAX_MEMORY, &fault);
    for (int64_t step = -1; has_cells && step < FRAMES; step++) {
        cell_table_apply(&cells, &warnings, &(struct frame){.has_timestep = true, .timestep = step},
                         &fault);
    }
    cell_table_free(&cells);
    warnings_destroy(&warnings);
    return 0;
}
