/* Matches rows to frames by step or by time, and checks that the rows cover the frames. */
#include "core/base/common.h"
#include "core/thermo/legs.h"
#include "core/thermo/matching.h"
#include "core/thermo/sample.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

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
        const struct log_stretch *stretch = &thermo_stretches(thermo)[s];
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

bool match_by_key(struct matching *m, enum thermo_key key, struct fault *fault) {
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
