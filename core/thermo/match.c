/* Chooses how rows meet frames, gives each frame its values, and checks that the two files fit. */
#include "core/base/common.h"
#include "core/thermo/lammps_commands.h"
#include "core/thermo/legs.h"
#include "core/thermo/sample.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define INCOMPLETE_WARNING "thermo_incomplete"
#define SPARSE_WARNING "thermo_sparse"
#define BY_COUNT_WARNING "thermo_by_count"

struct matching {
    const struct thermo *thermo;
    const struct frame_stamp *stamps;
    size_t count;
    int64_t source_frames;
    bool final;
    double *temperature, *energy;
    struct warnings *warnings;

    double *keys;
    int64_t atoms;
    size_t outside;   /* The frames that have no row on one side. */
    size_t far_out;   /* Those of them that are further out than the rows are apart. */
    bool ends_open;   /* The log may have been cut off before the frames that it lacks. */
    double worst_gap; /* The most frames between two rows. */
};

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

static int64_t last_index(const struct matching *m) {
    return m->stamps[m->count - 1].index;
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

/* Returns the stretch that has this key: `stretch` itself, or one that resumes it. */
static size_t stretch_at(const struct thermo *thermo, size_t stretch, enum thermo_key key,
                         double at) {
    double slack = key_tolerance(key, at);
    while (at > stretch_last(thermo, stretch, key) + slack &&
           stretch + 1 < thermo_stretch_count(thermo) &&
           thermo_stretches(thermo)[stretch + 1].resumes) {
        stretch++;
    }
    return stretch;
}

static void sample_leg(struct matching *m, const struct leg *leg, enum thermo_key key) {
    const struct thermo *thermo = m->thermo;
    size_t s = leg->stretch, end = leg->first + leg->count;
    for (size_t f = leg->first; f < end; f++) {
        double at = m->keys[f];
        s = stretch_at(thermo, s, key, at);
        const struct stretch *stretch = &thermo_stretches(thermo)[s];
        double early = stretch_first(thermo, s, key) - at, late = at - stretch_last(thermo, s, key);
        if (fmax(early, late) > key_tolerance(key, at)) {
            /* A run that ended has its last step as a row, so no frame of it comes later. */
            double spacing =
                late > 0 && stretch->is_closed ? 0 : stretch_spacing(thermo, s, key, late > 0);
            m->outside++;
            m->far_out += fmax(early, late) > spacing;
            m->ends_open |= late > 0 && !stretch->is_closed;
            continue;
        }
        /* A frame beside a pause in the dump takes no more rows from that side than from the other.
         */
        double before = f > leg->first ? at - m->keys[f - 1] : INFINITY;
        double after = f + 1 < end ? m->keys[f + 1] - at : INFINITY;
        double half = leg->count > 1 ? fmin(before, after) / 2 : 0;
        struct row_range range = {thermo_rows(thermo) + stretch->first, stretch->count, key};
        struct thermo_sample sample =
            rows_sample(range, at, isinf(before) ? 0 : half, isinf(after) ? 0 : half);
        m->temperature[f] = sample.temperature;
        m->energy[f] = sample.energy;
        m->worst_gap = half > 0 ? fmax(m->worst_gap, sample.gap / (2 * half)) : m->worst_gap;
        m->atoms = m->atoms ? m->atoms : stretch->atoms;
    }
}

struct ranges_text {
    char text[200];
};

static void add_range(struct ranges_text *ranges, size_t index, double first, double last) {
    enum { SHOWN = 3 };
    size_t size = strlen(ranges->text);
    if (index < SHOWN) {
        snprintf(ranges->text + size, sizeof ranges->text - size, "%s%.12g to %.12g",
                 index ? ", " : "", first, last);
    } else if (index == SHOWN) {
        snprintf(ranges->text + size, sizeof ranges->text - size, " and more");
    }
}

static bool check_coverage(const struct matching *m, const struct buffer *legs, enum thermo_key key,
                           struct fault *fault) {
    struct ranges_text of_frames = {0}, of_rows = {0};
    for (size_t k = 0; k < legs->size / sizeof(struct leg); k++) {
        const struct leg *leg = (const struct leg *)(const void *)legs->data + k;
        add_range(&of_frames, k, m->keys[leg->first], m->keys[leg->first + leg->count - 1]);
    }
    for (size_t s = 0; s < thermo_stretch_count(m->thermo); s++) {
        add_range(&of_rows, s, stretch_first(m->thermo, s, key), stretch_last(m->thermo, s, key));
    }
    const char *noun = key == BY_TIME                ? "times in ps"
                       : m->thermo->steps_are_frames ? "frame numbers"
                                                     : "steps";
    /* A killed run loses the rows that were still in its buffer. */
    size_t allowed = max_size(2, m->count / (m->ends_open ? 10 : 50));
    if (m->far_out > allowed || 2 * m->outside >= m->count) {
        return FAIL_THERMO(fault,
                           "thermo does not fit the trajectory: its %zu rows have the %s %s, the "
                           "%zu frames have %s, and %zu of them find no row in their run",
                           thermo_row_count(m->thermo), noun, of_rows.text, m->count,
                           of_frames.text, m->outside);
    }
    if (m->outside > 0) {
        warn(m->warnings, INCOMPLETE_WARNING,
             "thermo has no rows for %zu of the %zu frames: it has the %s %s, and they have %s",
             m->outside, m->count, noun, of_rows.text, of_frames.text);
    }
    return true;
}

static bool match_by_key(struct matching *m, enum thermo_key key, struct fault *fault) {
    int64_t stride = m->count > 1 ? last_index(m) - m->stamps[m->count - 2].index : 1;
    struct keyed_frames frames = {m->stamps, m->keys, m->count, key,
                                  m->final && m->source_frames >= 0 &&
                                      m->source_frames - last_index(m) <= stride};
    struct buffer legs = {0};
    bool ok = legs_assign(m->thermo, &frames, &legs, m->warnings, fault);
    for (size_t k = 0; ok && k < legs.size / sizeof(struct leg); k++) {
        sample_leg(m, (const struct leg *)(const void *)legs.data + k, key);
    }
    ok = ok && (!m->final || check_coverage(m, &legs, key, fault));
    buffer_free(&legs);
    if (ok && m->worst_gap > fmax(20, (double)m->count / 10)) {
        warn(m->warnings, SPARSE_WARNING,
             "thermo has as many as %.0f frames between two rows, whose values are interpolated",
             m->worst_gap);
    }
    return ok;
}

/* Frame i takes the row (i + 1) · stride, counted from 1, and those nearer to it than to the next
 * frame used. */
static void take_rows(struct matching *m, size_t first_row, size_t rows, int64_t stride) {
    const struct thermo_row *all = thermo_rows(m->thermo) + first_row;
    int64_t slice = m->count > 1 ? m->stamps[1].index - m->stamps[0].index : 1;
    int64_t reach = (slice > 0 ? slice : 1) * stride;
    for (size_t f = 0; f < m->count; f++) {
        int64_t centre = (m->stamps[f].index + 1) * stride - 1;
        if (centre >= (int64_t)rows) {
            continue;
        }
        int64_t low = f > 0 ? centre - reach / 2 : centre;
        int64_t high = f + 1 < m->count ? centre + reach / 2 : centre;
        struct row_mean mean = {0};
        for (int64_t r = low > 0 ? low : 0; r <= high && r < (int64_t)rows; r++) {
            row_mean_add(&mean, &all[r], 2 * llabs(r - centre) == reach ? 0.5 : 1);
        }
        struct thermo_sample sample = row_mean_of(&mean);
        m->temperature[f] = sample.temperature;
        m->energy[f] = sample.energy;
    }
}

/* Returns the only stretch that has a row for each frame, or NULL. */
static const struct stretch *stretch_of_length(const struct thermo *thermo, int64_t frames) {
    const struct stretch *found = NULL;
    size_t count = 0;
    for (size_t s = 0; s < thermo_stretch_count(thermo); s++) {
        if ((int64_t)thermo_stretches(thermo)[s].count == frames) {
            found = &thermo_stretches(thermo)[s];
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

static bool match_one_for_one(struct matching *m, struct fault *fault) {
    const struct thermo *thermo = m->thermo;
    int64_t rows = (int64_t)thermo_row_count(thermo), frames = m->source_frames;
    int64_t least = frames >= 0 ? frames : last_index(m) + 1;
    int64_t few = least < 20 ? 0 : least < 200 ? 2 : least / 100;
    const struct stretch *stretch = stretch_of_length(thermo, frames);
    m->atoms = (stretch ? stretch : thermo_stretches(thermo))->atoms;
    if (stretch) {
        take_rows(m, stretch->first, stretch->count, 1);
    } else if (frames < 0 ? rows >= least - few : llabs(rows - frames) <= few) {
        take_rows(m, 0, (size_t)rows, 1);
        if (rows != least && m->final) {
            warn(m->warnings, BY_COUNT_WARNING,
                 "the %" PRId64
                 " rows of thermo are matched one for one, from the first, to %s%" PRId64
                 " frames; that is right only if a row was written with each frame",
                 rows, frames < 0 ? "at least " : "", least);
        }
    } else if (thermo->has_every_step && frames > 0 && rows / frames > 1 &&
               rows / (rows / frames) == frames) {
        take_rows(m, 0, (size_t)rows, rows / frames);
        warn(m->warnings, BY_COUNT_WARNING,
             "thermo has %" PRId64 " steps for %" PRId64
             " frames, so NBLOCK is taken to be %" PRId64,
             rows, frames, rows / frames);
    } else {
        return FAIL_THERMO(fault,
                           "thermo does not fit the trajectory: they share no real steps or times, "
                           "so rows must meet frames one for one, but there are %" PRId64
                           " rows and %s%" PRId64 " frames",
                           rows, frames < 0 ? "at least " : "", least);
    }
    return true;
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
        return FAIL_THERMO(fault, "thermo has no row of dynamics with a temperature or a potential "
                                  "energy; in LAMMPS, list temp and pe in thermo_style");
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
