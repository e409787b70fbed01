#include "core/formats/vasp/settings.h"

#include "core/formats/periodic_table.h"
#include "core/formats/times.h"
#include "core/io/number.h"

#include <stdio.h>

/* Before this version, ML_OUTBLOCK did not thin out the steps that the files report. */
enum { FIRST_WITH_OUTBLOCK = 60403 };

static void note_number(struct span value, double *setting) {
    double number;
    *setting = parse_decimal(value, &number) ? number : NAN;
}

void vasp_note_setting(struct vasp_settings *settings, struct span name, struct span value) {
    value = span_take_word(&value);
    if (span_is_in_any_case(name, "POTIM")) {
        note_number(value, &settings->potim);
    } else if (span_is_in_any_case(name, "PSTRESS")) {
        note_number(value, &settings->pstress);
    } else if (span_is_in_any_case(name, "MDALGO")) {
        note_number(value, &settings->mdalgo);
    } else if (span_is_in_any_case(name, "ML_OUTBLOCK")) {
        note_number(value, &settings->ml_outblock);
    } else if (span_is_in_any_case(name, "IBRION")) {
        note_number(value, &settings->ibrion);
        settings->has_ibrion = true;
    } else if (span_is_in_any_case(name, "ML_LMLFF")) {
        settings->is_learned = span_has(value, 'T') || span_has(value, 't');
    } else if (span_is_in_any_case(name, "ML_MODE")) {
        settings->only_predicts |= span_is_in_any_case(value, "run");
    } else if (span_is_in_any_case(name, "ML_ISTART")) {
        settings->only_predicts |= span_is(value, "2");
    }
}

void vasp_note_version(struct vasp_settings *settings, struct span version) {
    version = span_take_word(&version);
    settings->version = 0;
    for (int part = 0; part < 3; part++) {
        int64_t number;
        bool ok = parse_integer(span_take_until(&version, '.'), &number);
        settings->version =
            100 * settings->version + (ok && number > 0 && number < 100 ? (int)number : 0);
    }
}

double vasp_step_time(const struct vasp_settings *settings, int64_t index) {
    bool is_old = settings->version > 0 && settings->version < FIRST_WITH_OUTBLOCK;
    double steps = 1;
    if (!is_old && !(settings->ml_outblock <= 1)) {
        steps = settings->version > 0 && settings->only_predicts ? settings->ml_outblock : NAN;
    }
    return settings->potim > 0 ? (double)index * steps * settings->potim * PS_PER_FS : NAN;
}

void vasp_name_group(struct vasp_group *group, struct span potential) {
    for (struct span word; span_size(word = span_take_word(&potential)) > 0;) {
        struct span letters = {word.begin, word.begin};
        while (letters.end < word.end && is_letter(*letters.end)) {
            letters.end++;
        }
        if (is_chemical_symbol(letters)) {
            snprintf(group->name, sizeof group->name, "%.*s", SPAN_EXCERPT(letters));
            return;
        }
    }
}

bool vasp_read_types(const struct vasp_group *groups, struct type_table *types, struct frame *frame,
                     struct fault *fault) {
    frame->has_types = true;
    for (size_t atom = 0; atom < frame->atoms; groups++) {
        type_code code;
        if (!type_table_intern(types, span_of(groups->name), span_of(""), &code, fault)) {
            return false;
        }
        for (size_t end = atom + groups->atoms; atom < end; atom++) {
            frame->type[atom] = code;
        }
    }
    return true;
}
