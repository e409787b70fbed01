#include "core/analysis/melting/thermal.h"

#include "core/analysis/melting/protocol.h"
#include "core/thermo/thermo.h"

/* No simulated solid is stated to melt below this many kelvin, so lower ones are in reduced units.
 */
static const double LEAST_KELVIN = 20;

enum { MOST_HINTED_RUNS = 500 };

static struct thermo *read_log(const struct analysis_context *context, struct fault *fault) {
    return thermo_read(context_file(context, "thermo"), context->memory_setting, context->warnings,
                       fault);
}

bool thermal_check_log(const struct analysis_context *context, struct fault *fault) {
    if (!((const struct melting_options *)context->options)->thermo) {
        return true;
    }
    struct thermo *log = read_log(context, fault);
    thermo_free(log);
    return log;
}

/* Returns the frames of all sources so far, or -1 while that is not known. */
static int64_t all_frames(const struct melting_record *record, bool final) {
    struct slice slice = record->context->read->slice;
    if (final && slice.stop < 0 && slice.step == 1) {
        return record->last_index + 1;
    }
    int64_t counted = record->index_offset + record->source_frames;
    return record->source_frames >= 0 && counted > record->last_index ? counted : -1;
}

/* Steps that a reset has made come twice can only add a hint too many. */
static void mark_runs(const struct thermo *log, const struct frame_note *notes, size_t count,
                      bool *begins_stage) {
    const double *steps;
    size_t runs = thermo_run_starts(log, &steps);
    for (size_t f = 1; runs <= MOST_HINTED_RUNS && f < count; f++) {
        for (size_t run = 0; run < runs; run++) {
            begins_stage[f] |= (double)notes[f - 1].timestep <= steps[run] &&
                               steps[run] < (double)notes[f].timestep;
        }
    }
}

static bool reaches_kelvin(const double *temperatures, size_t count) {
    bool reaches = false;
    for (size_t f = 0; f < count; f++) {
        reaches |= temperatures[f] >= LEAST_KELVIN;
    }
    return reaches;
}

static void take_frame_temperatures(struct thermal *thermal, const struct frame_note *notes,
                                    size_t count) {
    bool is_stated = false, is_measured = false;
    for (size_t f = 0; f < count; f++) {
        is_stated |= !isnan(notes[f].stated_temperature);
        is_measured |= !isnan(notes[f].measured_temperature);
    }
    for (size_t f = 0; f < count; f++) {
        thermal->temperature[f] =
            is_stated ? notes[f].stated_temperature : notes[f].measured_temperature;
    }
    thermal->is_measured = is_measured && !is_stated;
    thermal->source = is_stated || is_measured ? "frames" : NULL;
    thermal->in_kelvin = reaches_kelvin(thermal->temperature, count);
}

static void take_frame_energies(struct thermal *thermal, const struct frame_note *notes,
                                size_t count) {
    for (size_t f = 0; f < count; f++) {
        thermal->energy[f] = notes[f].energy;
    }
}

/* What the log lacks comes from the frames. */
static void take_log_facts(struct thermal *thermal, const struct melting_record *record,
                           const struct frame_note *notes, const struct thermo *log,
                           struct thermo_facts facts) {
    size_t count = (size_t)record->frames;
    if (facts.has_temperature) {
        /* Of the kinds of file, only a LAMMPS log can say that its units are reduced. */
        bool tells_units = strcmp(thermo_format(log), "lammps-log") == 0;
        thermal->source = "thermo";
        thermal->is_measured = true;
        thermal->in_kelvin =
            facts.in_kelvin || (!tells_units && reaches_kelvin(thermal->temperature, count));
    } else {
        take_frame_temperatures(thermal, notes, count);
    }
    if (!facts.has_energy) {
        take_frame_energies(thermal, notes, count);
        return;
    }
    thermal->in_electronvolts = facts.in_electronvolts;
    thermal->energy_is_per_atom = facts.energy_is_per_atom;
}

static bool take_from_log(struct thermal *thermal, const struct melting_record *record,
                          const struct frame_note *notes, bool final, struct fault *fault) {
    size_t count = (size_t)record->frames;
    struct frame_stamp *stamps = array_new(count, sizeof *stamps);
    struct thermo *log = stamps || FAIL_MEMORY(fault) ? read_log(record->context, fault) : NULL;
    for (size_t f = 0; log && f < count; f++) {
        stamps[f] = (struct frame_stamp){notes[f].index, notes[f].timestep, notes[f].time,
                                         (size_t)notes[f].file};
    }
    struct thermo_facts facts;
    bool ok = log && thermo_match(log, stamps, count, all_frames(record, final), final,
                                  thermal->temperature, thermal->energy, &facts,
                                  record->context->warnings, fault);
    if (ok) {
        thermo_check_atoms(&facts, (size_t)thermal->energy_atoms, record->context->warnings);
        mark_runs(log, notes, count, thermal->begins_stage);
        take_log_facts(thermal, record, notes, log, facts);
    }
    thermo_free(log);
    array_free(stamps);
    return ok;
}

static void take_stated(struct thermal *thermal, const struct melting_record *record,
                        const struct frame_note *notes, bool final) {
    const struct melting_options *options = record->context->options;
    size_t count = (size_t)record->frames;
    if (options->temperature.count > 0) {
        const double *ends = options->temperature.items;
        int64_t frames = all_frames(record, final);
        for (size_t f = 0; f < count; f++) {
            thermal->temperature[f] =
                frames > 1
                    ? ends[0] + (ends[1] - ends[0]) * thermal->frame[f] / (double)(frames - 1)
                    : NAN;
        }
        thermal->source = frames > 1 ? "temperature" : NULL;
    } else if (options->ramp.count > 0) {
        protocol_ramp(options->ramp, thermal->frame, count, thermal->temperature,
                      record->context->warnings);
        thermal->source = "ramp";
    } else {
        take_frame_temperatures(thermal, notes, count);
        thermal->source = record->file_temperatures ? "file_temperatures" : thermal->source;
    }
    thermal->in_kelvin = reaches_kelvin(thermal->temperature, count);
    take_frame_energies(thermal, notes, count);
}

size_t thermal_bytes_per_frame(void) {
    return sizeof(struct frame_note) + sizeof(struct frame_stamp) + 3 * sizeof(double) +
           sizeof(bool);
}

bool thermal_find(struct thermal *thermal, const struct melting_record *record, bool final,
                  struct fault *fault) {
    const struct analysis_context *context = record->context;
    size_t count = (size_t)record->frames;
    struct frame_note *notes = array_new(count, sizeof *notes);
    double *numbers = array_new(3 * count, sizeof *numbers);
    /* The count in a log would not do, since it is that at the end of a run, after any losses. */
    *thermal = (struct thermal){numbers, .begins_stage = array_new(count, sizeof(bool)),
                                .energy_atoms =
                                    (double)record->cohort.list.atoms + (double)record->unselected,
                                .in_electronvolts = record->has_electronvolts};
    bool ok = ((notes && numbers && thermal->begins_stage) || FAIL_MEMORY(fault)) &&
              spool_read_at(&record->spools[RECORD_FRAMES], notes, count * sizeof *notes, 0, fault);
    if (ok) {
        thermal->temperature = numbers + count;
        thermal->energy = numbers + 2 * count;
        for (size_t f = 0; f < count; f++) {
            thermal->frame[f] = (double)notes[f].index;
            thermal->begins_stage[f] = f > 0 && notes[f].file != notes[f - 1].file;
        }
        if (((const struct melting_options *)context->options)->thermo) {
            ok = take_from_log(thermal, record, notes, final, fault);
        } else {
            take_stated(thermal, record, notes, final);
        }
    }
    array_free(notes);
    return ok;
}

void thermal_free(struct thermal *thermal) {
    array_free(thermal->frame);
    array_free(thermal->begins_stage);
}
