#include "core/thermo/lammps_commands.h"

#include "core/base/common.h"
#include "core/io/number.h"
#include "core/thermo/columns.h"

#include <math.h>
#include <stdio.h>

enum { MAX_DUMP_SPANS = 4 * MAX_STRETCHES };

static void copy_word(char *into, size_t size, struct span word) {
    snprintf(into, size, "%.*s", (int)min_size(span_size(word), size), word.begin);
}

static struct open_dump *find_dump(struct lammps_script *script, struct span id) {
    for (size_t d = 0; d < script->dump_count; d++) {
        if (span_is(id, script->dumps[d].id)) {
            return &script->dumps[d];
        }
    }
    return NULL;
}

/* The command is "dump ID group style N file ...". */
static void open_dump(struct lammps_script *script, struct span rest) {
    struct span id = span_take_word(&rest);
    span_take_word(&rest);
    struct span style = span_take_word(&rest);
    struct open_dump dump = {0};
    if (!parse_whole_number(span_take_word(&rest), &dump.every) || dump.every <= 0 ||
        span_is_among(style, "image movie local grid")) {
        return;
    }
    copy_word(dump.id, sizeof dump.id, id);
    copy_word(dump.name, sizeof dump.name, span_take_word(&rest));
    struct open_dump *place = find_dump(script, id);
    if (place || script->dump_count < MAX_OPEN_DUMPS) {
        *(place ? place : &script->dumps[script->dump_count++]) = dump;
        script->opened_dump = true;
    }
}

static void modify_dump(struct lammps_script *script, struct span rest) {
    struct open_dump *dump = find_dump(script, span_take_word(&rest));
    for (struct span word; dump && span_size(word = span_take_word(&rest)) > 0;) {
        if (span_is(word, "append")) {
            dump->appends = span_is_among(span_take_word(&rest), "yes on true 1");
        } else if (span_is_among(word, "every every/time")) {
            dump->every = 0;
        }
    }
}

static void close_dump(struct lammps_script *script, struct span rest) {
    struct open_dump *dump = find_dump(script, span_take_word(&rest));
    if (dump) {
        *dump = script->dumps[--script->dump_count];
    }
}

static void modify_thermo(struct lammps_script *script, struct span rest) {
    for (struct span word; span_size(word = span_take_word(&rest)) > 0;) {
        if (span_is(word, "norm")) {
            script->norm =
                span_is_among(span_take_word(&rest), "yes on true 1") ? NORM_YES : NORM_NO;
        }
    }
}

static void define_compute(struct lammps_script *script, struct span rest) {
    struct span id = span_take_word(&rest);
    span_take_word(&rest);
    struct span style = span_take_word(&rest);
    if ((span_is(style, "temp") || span_starts_with(style, "temp/")) &&
        script->compute_count < MAX_TEMPERATURE_COMPUTES) {
        copy_word(script->temperature_computes[script->compute_count++], MAX_ID_BYTES, id);
    }
}

static void set_units(struct lammps_script *script, struct span name) {
    const struct lammps_units *units = lammps_units_named(name);
    script->units = units ? units : script->units;
}

void lammps_script_read(struct lammps_script *script, struct span line) {
    struct span rest = span_take_until(&line, '#');
    /* A command with variables is echoed again with their values. */
    if (span_has(rest, '$')) {
        return;
    }
    struct span command = span_take_word(&rest);
    if (span_is(command, "LAMMPS") && span_starts_with(span_trim(rest), "(")) {
        *script = (struct lammps_script){.from_the_top = true};
    } else if (span_is(command, "clear") && span_is_blank(rest)) {
        *script = (struct lammps_script){.units = script->units, .was_reset = true};
    } else if (span_is(command, "Total") && span_take_words(&rest, "wall time:")) {
        script->has_ended = true;
    } else if (span_is(command, "units") ||
               (span_is(command, "Unit") && span_take_words(&rest, "style :"))) {
        set_units(script, span_take_word(&rest));
    } else if (span_is_among(command, "include echo read_restart")) {
        script->from_the_top = false;
    } else if (span_is_among(command, "create_box read_data")) {
        script->is_echoed = true;
        script->units = script->units || !script->from_the_top ? script->units
                                                               : lammps_units_named(span_of("lj"));
    } else if (span_is(command, "thermo_style")) {
        script->norm = NORM_BY_UNITS;
    } else if (span_is(command, "thermo_modify")) {
        modify_thermo(script, rest);
    } else if (span_is(command, "reset_timestep")) {
        script->was_reset = true;
    } else if (span_is_among(command, "minimize run")) {
        script->minimises = span_is(command, "minimize");
    } else if (span_is(command, "dump")) {
        open_dump(script, rest);
    } else if (span_is(command, "dump_modify")) {
        modify_dump(script, rest);
    } else if (span_is(command, "undump")) {
        close_dump(script, rest);
    } else if (span_is(command, "compute")) {
        define_compute(script, rest);
    }
}

bool lammps_script_is_temperature(const struct lammps_script *script, struct span column) {
    bool found = false;
    for (size_t c = 0; span_starts_with(column, "c_") && c < script->compute_count; c++) {
        found |=
            span_is((struct span){column.begin + 2, column.end}, script->temperature_computes[c]);
    }
    return found;
}

int64_t dump_span_frames_before(const struct dump_span *span, double step) {
    double every = (double)span->every;
    double frames = span->every > 0 ? ceil(step / every) - ceil(span->first / every) : 0;
    return (int64_t)fmin(fmax(frames, 0), 1e14);
}

/* A dump that opens a file again empties it, unless it appends or has a file for each frame. */
static void follow_earlier_spans(struct thermo *thermo, struct dump_span *span, bool keeps_them) {
    for (size_t d = 0; d < thermo_dump_count(thermo); d++) {
        struct dump_span *earlier = &thermo_dumps(thermo)[d];
        if (earlier->is_overwritten || strcmp(earlier->name, span->name) != 0) {
            continue;
        }
        earlier->is_overwritten = !keeps_them;
        span->frames_before += keeps_them ? dump_span_frames_before(earlier, earlier->last + 1) : 0;
    }
}

bool lammps_script_add_spans(struct lammps_script *script, struct thermo *thermo, double first,
                             struct fault *fault) {
    size_t stretch = thermo_stretch_count(thermo) - 1;
    double last = stretch_last(thermo, stretch, BY_STEP);
    for (struct open_dump *dump = script->dumps; dump < script->dumps + script->dump_count;
         dump++) {
        struct dump_span *open = dump->span ? &thermo_dumps(thermo)[dump->span - 1] : NULL;
        if (open && open->stretch == stretch) {
            open->last = last;
            open->every = dump->every;
            continue;
        }
        if (thermo_dump_count(thermo) == MAX_DUMP_SPANS) {
            return FAIL_THERMO(fault, "the log opens more than %d dumps", MAX_DUMP_SPANS);
        }
        struct dump_span span = {stretch, first, last, dump->every};
        memcpy(span.name, dump->name, sizeof span.name);
        follow_earlier_spans(thermo, &span, open || dump->appends || strchr(dump->name, '*'));
        if (!buffer_append(&thermo->dumps, &span, sizeof span, fault)) {
            return false;
        }
        dump->span = thermo_dump_count(thermo);
    }
    return true;
}
