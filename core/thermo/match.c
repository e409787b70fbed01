/* Chooses how rows meet frames: by step, by time or by counting. */
#include "core/base/common.h"
#include "core/thermo/lammps_commands.h"
#include "core/thermo/legs.h"
#include "core/thermo/matching.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static bool has_timesteps(const struct matching *m) {
    bool all = true, differ = m->count == 1;
    for (size_t f = 0; f < m->count; f++) {
        all &= m->stamps[f].timestep != NO_TIMESTEP;
        differ |= m->stamps[f].timestep != m->stamps[0].timestep;
    }
    return all && differ;
}

static bool has_times(const struct matching *m) {
    bool all = true, differ = m->count == 1;
    for (size_t f = 0; f < m->count; f++) {
        all &= isfinite(m->stamps[f].time);
        differ |= m->stamps[f].time != m->stamps[0].time;
    }
    return all && differ;
}

static void fill_keys(struct matching *m, enum thermo_key key) {
    for (size_t f = 0; f < m->count; f++) {
        m->keys[f] = key == BY_STEP ? (double)m->stamps[f].timestep : m->stamps[f].time;
    }
}

/* Whether some stretch ends where the source does, if the keys go on as they have. */
static bool ends_with_a_stretch(const struct matching *m, enum thermo_key key) {
    double last = m->keys[m->count - 1], frames = (double)(last_index(m) - m->stamps->index);
    double spacing = frames > 0 ? (last - m->keys[0]) / frames : 0;
    last += spacing * fmax(0, (double)(m->source_frames - 1 - last_index(m)));
    bool ends = false;
    for (size_t s = 0; s < thermo_stretch_count(m->thermo); s++) {
        double end = stretch_last(m->thermo, s, key);
        ends |= fabs(end - last) <= fmax(0.1 * (end - stretch_first(m->thermo, s, key)), spacing);
    }
    return ends;
}

/* Converters that know no steps or times write the frame's number there. Such keys are believed
 * only if the log agrees, by a dump of every step or by ending where they do. */
static bool keys_are_real(const struct matching *m, enum thermo_key key) {
    double offset = m->keys[0] - (double)m->stamps->index;
    bool count_frames = offset == 0 || offset == 1;
    for (size_t f = 0; count_frames && f < m->count; f++) {
        count_frames = m->keys[f] - (double)m->stamps[f].index == offset;
    }
    if (!count_frames || ends_with_a_stretch(m, key)) {
        return true;
    }
    for (size_t d = 0; key == BY_STEP && d < thermo_dump_count(m->thermo); d++) {
        if (thermo_dumps(m->thermo)[d].every == 1) {
            return true;
        }
    }
    /* A picosecond is a usual interval, so such times stand unless the rows match one for one. */
    return key == BY_TIME && m->source_frames != (int64_t)thermo_row_count(m->thermo);
}

/* A conversion to another format loses the steps. If only one of the log's dumps wrote as many
 * frames as the source has, this fills the keys with the steps of that one. */
static bool recover_steps(struct matching *m) {
    const struct dump_span *found = NULL;
    size_t count = 0;
    for (size_t d = 0; d < thermo_dump_count(m->thermo); d++) {
        const struct dump_span *dump = &thermo_dumps(m->thermo)[d];
        if (!dump->is_overwritten && dump->every > 0 && dump->frames_before == 0 &&
            dump_span_frames_before(dump, dump->last + 1) == m->source_frames) {
            found = dump;
            count++;
        }
    }
    for (size_t f = 0; count == 1 && f < m->count; f++) {
        double every = (double)found->every;
        m->keys[f] = (ceil(found->first / every) + (double)m->stamps[f].index) * every;
    }
    return count == 1;
}

static bool match(struct matching *m, struct fault *fault) {
    const struct thermo *thermo = m->thermo;
    if (!thermo->facts.has_temperature && !thermo->facts.has_energy) {
        return FAIL_THERMO(fault,
                           "thermo is empty, or has no row of dynamics with a temperature or a "
                           "potential energy; in LAMMPS, list temp and pe in thermo_style");
    }
    bool has_steps = thermo->has_key[BY_STEP];
    if (has_steps && thermo->steps_are_frames) {
        double first = stretch_first(thermo, 0, BY_STEP) == 1 ? 1 : 0;
        for (size_t f = 0; f < m->count; f++) {
            m->keys[f] = (double)m->stamps[f].index + first;
        }
        return match_by_key(m, BY_STEP, fault);
    }
    if (has_steps && has_timesteps(m)) {
        fill_keys(m, BY_STEP);
        if (keys_are_real(m, BY_STEP)) {
            return match_by_key(m, BY_STEP, fault);
        }
    }
    if (thermo->has_key[BY_TIME] && has_times(m)) {
        fill_keys(m, BY_TIME);
        if (thermo->time_in_ps ? keys_are_real(m, BY_TIME) : ends_with_a_stretch(m, BY_TIME)) {
            return match_by_key(m, BY_TIME, fault);
        }
    }
    return has_steps && recover_steps(m) ? match_by_key(m, BY_STEP, fault)
                                         : match_one_for_one(m, fault);
}

static void check_values(const struct matching *m, struct thermo_facts *facts) {
    size_t temperatures = 0, energies = 0;
    for (size_t f = 0; f < m->count; f++) {
        temperatures += isnan(m->temperature[f]) ? 0 : 1;
        energies += isnan(m->energy[f]) ? 0 : 1;
    }
    facts->has_temperature = temperatures > 0;
    facts->has_energy = energies > 0;
    /* One frame without values is usual: it is the one from before a minimisation. */
    if (temperatures + 1 < m->count || (energies > 0 && energies + 1 < m->count)) {
        warn(m->warnings, INCOMPLETE_WARNING,
             "of the %zu frames, thermo gives a temperature to %zu and an energy to %zu", m->count,
             temperatures, energies);
    }
}

bool thermo_match(const struct thermo *thermo, const struct frame_stamp *stamps, size_t count,
                  int64_t source_frames, bool final, double *temperature, double *energy,
                  struct thermo_facts *facts, struct warnings *warnings, struct fault *fault) {
    static const char *const codes[] = {INCOMPLETE_WARNING, SPARSE_WARNING, BY_COUNT_WARNING,
                                        AMBIGUOUS_WARNING, OTHER_DUMP_WARNING};
    for (size_t c = 0; c < COUNT_OF(codes); c++) {
        warnings_withdraw(warnings, codes[c]);
    }
    for (size_t f = 0; f < count; f++) {
        temperature[f] = energy[f] = NAN;
    }
    *facts = thermo->facts;
    if (count == 0) {
        return true;
    }
    struct matching m = {thermo,        stamps,   count,
                         source_frames, final,    temperature,
                         energy,        warnings, .keys = calloc(count, sizeof *m.keys)};
    struct fault own;
    bool ok = (m.keys || FAIL_MEMORY(&own)) && match(&m, &own);
    free(m.keys);
    facts->atoms = m.atoms;
    if (!ok && (final || own.code != FAULT_IMPOSSIBLE_REQUEST)) {
        *fault = own;
        return false;
    }
    if (final) {
        check_values(&m, facts);
    }
    return true;
}

void thermo_check_atoms(const struct thermo_facts *facts, size_t atoms, struct warnings *warnings) {
    if (facts->atoms > 0 && (uint64_t)facts->atoms != atoms) {
        warn(warnings, "thermo_atoms",
             "thermo is of %" PRId64 " atoms and %zu are analysed; unless atoms were selected or "
             "lost, it is the log of another run",
             facts->atoms, atoms);
    }
}
