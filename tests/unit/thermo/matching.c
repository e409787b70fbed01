#include "tests/unit/thermo/matching.h"

#include "core/base/common.h"
#include "tests/unit/formats/memory_source.h"

#include <stdio.h>

enum { TEXT_BYTES = 40000 };

static size_t make_stamps(const struct match_trial *trial, struct frame_stamp *stamps) {
    size_t count = 0;
    for (const struct test_leg *leg = trial->legs; leg < trial->legs + 4; leg++) {
        for (size_t f = 0; f < leg->count; f++, count++) {
            double key = leg->first + (double)f * leg->spacing;
            stamps[count] = (struct frame_stamp){
                trial->start + (int64_t)count * (trial->step ? trial->step : 1),
                trial->stamps == WITH_STEPS ? (int64_t)key : NO_TIMESTEP,
                trial->stamps == WITH_TIMES ? (float)key : NAN, leg->file};
        }
    }
    return count;
}

struct match_outcome try_match(struct match_trial trial) {
    struct match_outcome outcome = {0};
    struct span text = span_of(trial.log);
    text.end += trial.zeros;
    struct memory_source memory = {.parts = &text, .name = "run.log"};
    memory_source_init(&memory, 1);
    struct frame_stamp stamps[MAX_TEST_FRAMES] = {0};
    size_t count = make_stamps(&trial, stamps);
    int64_t frames = trial.is_stopped || trial.is_growing ? -1 : stamps[count - 1].index + 1;
    struct warnings warnings;
    warnings_init(&warnings);
    struct thermo *thermo = thermo_read(&memory.source, 1 << 24, &warnings, &outcome.fault);
    outcome.format = thermo ? thermo_format(thermo) : NULL;
    outcome.ok = thermo &&
                 thermo_match(thermo, stamps, count, frames, !trial.is_growing, outcome.temperature,
                              outcome.energy, &outcome.facts, &warnings, &outcome.fault);
    for (size_t w = 0, size = 0; w < warnings.count; w++) {
        size += (size_t)snprintf(outcome.warnings + size, sizeof outcome.warnings - size,
                                 "%s: %s\n", warnings.list[w].code, warnings.list[w].message);
    }
    thermo_free(thermo);
    warnings_destroy(&warnings);
    return outcome;
}

struct match_outcome must_match(struct match_trial trial) {
    struct match_outcome outcome = try_match(trial);
    ck_assert_msg(outcome.ok, "%s", outcome.fault.detail);
    return outcome;
}

void must_refuse(const char *mention, struct match_trial trial) {
    struct match_outcome outcome = try_match(trial);
    ck_assert_msg(!outcome.ok, "expected a refusal with '%s'", mention);
    ck_assert_int_eq(outcome.fault.code, FAULT_IMPOSSIBLE_REQUEST);
    ck_assert_str_eq(outcome.fault.parameter, "thermo");
    ASSERT_CONTAINS(outcome.fault.detail, mention);
}

void assert_values(const double *values, const double *expected, size_t count) {
    for (size_t k = 0; k < count; k++) {
        ck_assert_msg(isnan(expected[k])
                          ? isnan(values[k])
                          : fabs(values[k] - expected[k]) <= 1e-6 * fabs(expected[k]),
                      "value %zu is %.9g, not %.9g", k, values[k], expected[k]);
    }
}

static char *new_text(void) {
    static char texts[64][TEXT_BYTES];
    static size_t next;
    char *text = texts[next++ % COUNT_OF(texts)];
    *text = '\0';
    return text;
}

const char *joined(const char *const *texts) {
    char *text = new_text();
    for (size_t size = 0; *texts; texts++) {
        size += (size_t)snprintf(text + size, TEXT_BYTES - size, "%s", *texts);
        ck_assert_uint_lt(size, TEXT_BYTES);
    }
    return text;
}

const char *ramp_rows(int first, int every, int last, int base) {
    char *text = new_text();
    size_t size = 0;
    for (int step = first; step <= last && size < TEXT_BYTES; step += every) {
        size += (size_t)snprintf(text + size, TEXT_BYTES - size, "%8d %d %d \n", step, base + step,
                                 -base - step);
    }
    ck_assert_uint_lt(size, TEXT_BYTES);
    return text;
}

const char *ramp_run(int first, int every, int last, int base) {
    return JOIN(
        "Per MPI rank memory allocation (min/avg/max) = 4 | 4 | 4 Mbytes\nStep Temp PotEng \n",
        ramp_rows(first, every, last, base),
        "Loop time of 1.5 on 1 procs for 100 steps with 50 atoms\n");
}
