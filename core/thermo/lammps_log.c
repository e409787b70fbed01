/* A LAMMPS log, or its screen output. A run's rows are held until the next run begins, because the
 * lines after them tell its atoms, its units and whether it was a minimisation. */
#include "core/io/number.h"
#include "core/thermo/columns.h"
#include "core/thermo/lammps_commands.h"
#include "core/thermo/readers.h"

#include <math.h>
#include <stdlib.h>

enum line_style { STYLE_ONE, STYLE_MULTI, STYLE_YAML };

struct log_run {
    enum { RUN_NONE, RUN_AWAITS_HEADER, RUN_IN_ROWS, RUN_ENDED } stage;
    enum line_style style;
    int64_t line;
    struct lammps_script script; /* This is how it stood when the run began. */
    struct thermo_columns columns;
    bool is_reduced, is_physical; /* The line of its performance tells these apart. */
    /* The first row shows how rows are padded, which tells them from what `fix print` prints. */
    size_t first_width;
    bool ends_in_space;
};

struct lammps_log {
    struct thermo_input *in;
    struct lammps_script script;
    struct log_run run;
    struct buffer rows;
    int64_t atoms;
    /* In the multi style, a row is gathered from several lines. */
    struct thermo_columns gathered;
    double numbers[MAX_THERMO_COLUMNS];
};

static bool announces_run(struct span line) {
    return span_starts_with(line, "Per MPI rank memory allocation") ||
           span_starts_with(line, "Memory usage per processor");
}

bool lammps_log_resembles(struct span head) {
    while (span_size(head) > 0) {
        struct span line = span_take_until(&head, '\n');
        if (span_starts_with(line, "LAMMPS (") || announces_run(line) ||
            span_starts_with(line, "Loop time of ") || span_starts_with(line, "keywords: [") ||
            (span_starts_with(line, "-----") && span_after(line, "- Step ").begin)) {
            return true;
        }
    }
    return false;
}

static size_t held_rows(const struct lammps_log *log) {
    return log->rows.size / sizeof(struct thermo_row);
}

/* Returns the factor that puts the run's energies in eV, and for as many atoms as earlier ones. */
static double settle_units(const struct lammps_log *log, struct thermo_facts *facts) {
    const struct log_run *run = &log->run;
    const struct lammps_units *units = run->script.units;
    bool is_reduced = units ? units->electronvolts == 0 : run->is_reduced;
    *facts = columns_units(&run->columns);
    facts->in_kelvin = units ? !is_reduced : run->is_physical;
    double factor = units && !is_reduced && !facts->in_electronvolts ? units->electronvolts : 1;
    facts->in_electronvolts |= units && !is_reduced;
    bool per_atom = facts->energy_is_per_atom || run->script.norm == NORM_YES ||
                    (run->script.norm == NORM_BY_UNITS && is_reduced);
    const struct thermo_facts *earlier = &log->in->thermo->facts;
    facts->energy_is_per_atom = earlier->has_energy ? earlier->energy_is_per_atom : per_atom;
    double atoms = log->atoms > 0 ? (double)log->atoms : NAN;
    return per_atom == facts->energy_is_per_atom ? factor
           : per_atom                            ? factor * atoms
                                                 : factor / atoms;
}

/* Rows with steps and rows without cannot be put in one order, and the former are of more use. */
static bool settle_steps(struct thermo *thermo, bool has_steps) {
    bool had_steps = thermo_row_count(thermo) > 0 && !isnan(thermo_rows(thermo)->key[BY_STEP]);
    if (has_steps && !had_steps) {
        thermo->rows.size = thermo->stretches.size = 0;
    }
    return has_steps || !had_steps;
}

static bool add_run(struct lammps_log *log, struct fault *fault) {
    struct thermo *thermo = log->in->thermo;
    struct log_run *run = &log->run;
    struct thermo_row *rows = (void *)log->rows.data;
    bool has_steps = !isnan(rows->key[BY_STEP]), minimises = run->script.minimises;
    if (!settle_steps(thermo, has_steps) || (minimises && !has_steps)) {
        return true;
    }
    struct thermo_facts facts;
    double factor = settle_units(log, &facts);
    double picoseconds = run->script.units ? run->script.units->picoseconds : 0;
    if (!minimises) {
        columns_warn(&run->columns, log->in->warnings);
    }
    bool ok = thermo_set_units(thermo, minimises ? (struct thermo_facts){0} : facts,
                               picoseconds > 0, run->line, fault);
    /* A run begins by repeating the last row of the one before. */
    size_t first = !has_steps && isnan(rows->key[BY_TIME]) && thermo_row_count(thermo) > 0;
    for (size_t r = first; ok && r < held_rows(log); r++) {
        struct thermo_row row = rows[r];
        row.key[BY_TIME] *= picoseconds > 0 ? picoseconds : 1;
        row.temperature = minimises ? NAN : row.temperature;
        row.energy = minimises ? NAN : row.energy * factor;
        struct row_place place = {run->line, r == 0 && run->script.was_reset,
                                  run->script.opened_dump};
        ok = thermo_add_row(thermo, row, place, fault);
    }
    if (!ok || (has_steps &&
                !buffer_append(&thermo->run_starts, &rows->key[BY_STEP], sizeof(double), fault))) {
        return false;
    }
    struct log_stretch *stretch = &thermo_stretches(thermo)[thermo_stretch_count(thermo) - 1];
    stretch->atoms = stretch->atoms ? stretch->atoms : log->atoms;
    stretch->is_closed = run->stage == RUN_ENDED;
    stretch->is_cut_off = !stretch->is_closed;
    return !has_steps || lammps_script_add_spans(&run->script, thermo, rows->key[BY_STEP], fault);
}

/* The dumps that are still open go on with the spans that the last run gave them. */
static void carry_spans(struct lammps_log *log) {
    const struct lammps_script *then = &log->run.script;
    for (size_t d = 0; d < log->script.dump_count; d++) {
        struct open_dump *dump = &log->script.dumps[d];
        for (size_t e = 0; dump->has_run && e < then->dump_count; e++) {
            dump->span =
                strcmp(dump->id, then->dumps[e].id) == 0 ? then->dumps[e].span : dump->span;
        }
        dump->has_run = true;
    }
}

static bool begin_run(struct lammps_log *log, struct fault *fault) {
    struct log_run *run = &log->run;
    bool is_empty = held_rows(log) == 0;
    if (!is_empty && !add_run(log, fault)) {
        return false;
    }
    carry_spans(log);
    log->script.was_reset |= is_empty && run->script.was_reset;
    *run = (struct log_run){RUN_AWAITS_HEADER, .line = log->in->number, .script = log->script,
                            .is_reduced = run->is_reduced, .is_physical = run->is_physical};
    columns_clear(&run->columns);
    log->rows.size = 0;
    log->script.was_reset = log->script.opened_dump = log->script.minimises = false;
    return true;
}

static bool begin_rows(struct lammps_log *log, enum line_style style, struct fault *fault) {
    bool ok = log->run.stage == RUN_AWAITS_HEADER || begin_run(log, fault);
    log->run.stage = RUN_IN_ROWS;
    log->run.style = style;
    return ok;
}

static bool hold_row(struct lammps_log *log, const struct thermo_columns *columns,
                     struct fault *fault) {
    struct thermo_row row = columns_row(columns, log->numbers);
    const struct thermo_row *rows = (void *)log->rows.data;
    double step = row.key[BY_STEP];
    size_t held = held_rows(log);
    bool is_stray = columns_have(columns, QUANTITY_STEP) &&
                    (step != floor(step) || (held > 0 && step <= rows[held - 1].key[BY_STEP]));
    return is_stray || buffer_append(&log->rows, &row, sizeof row, fault);
}

static void add_column(const struct lammps_log *log, struct thermo_columns *columns,
                       struct span name) {
    columns_add(columns, name, lammps_script_is_temperature(&log->script, name));
}

/* Takes the next word, or the next item of a YAML list without its quotes. */
static struct span take_item(struct span *rest, enum line_style style) {
    if (style != STYLE_YAML) {
        return span_take_word(rest);
    }
    struct span item = span_trim(span_take_until(rest, ','));
    if (span_size(*rest) == 0 && span_size(item) > 0 && item.end[-1] == ']') {
        item = span_trim((struct span){item.begin, item.end - 1});
    }
    bool is_quoted = span_size(item) >= 2 && (*item.begin == '\'' || *item.begin == '"');
    return (struct span){item.begin + is_quoted, item.end - is_quoted};
}

/* Without the line that announces a run, only a line that begins with Step is taken for a header.
 */
static bool read_header(struct lammps_log *log, struct span line, enum line_style style,
                        struct fault *fault) {
    struct span rest = line;
    if (style == STYLE_ONE && !span_is(span_take_word(&rest), "Step") &&
        (log->run.stage != RUN_AWAITS_HEADER || span_has(line, ':'))) {
        return true;
    }
    struct thermo_columns columns;
    columns_clear(&columns);
    double number;
    for (struct span name; span_size(name = take_item(&line, style)) > 0;) {
        if (parse_real(name, &number)) {
            return true;
        }
        add_column(log, &columns, name);
    }
    struct thermo_facts facts = columns_units(&columns);
    bool is_announced = log->run.stage == RUN_AWAITS_HEADER;
    if (!(is_announced ? columns_are_known(&columns) : facts.has_temperature || facts.has_energy)) {
        return true;
    }
    bool ok = begin_rows(log, style, fault);
    log->run.columns = columns;
    return ok;
}

static bool is_padded_like_a_row(struct lammps_log *log, struct span line) {
    struct log_run *run = &log->run;
    struct span rest = line, first = span_take_word(&rest);
    size_t width = (size_t)(first.end - line.begin);
    const char *end = line.end - 1;
    end -= end > line.begin && end[-1] == '\r';
    bool ends_in_space = end > line.begin && end[-1] == ' ';
    if (held_rows(log) == 0) {
        run->first_width = first.begin > line.begin ? width : 0;
        run->ends_in_space = ends_in_space;
    }
    return first.begin > line.begin ||
           (width >= run->first_width && (ends_in_space || !run->ends_in_space));
}

/* Reads the numbers of a line that has one for each column, and nothing else. */
static bool read_numbers(struct lammps_log *log, struct span line) {
    const struct log_run *run = &log->run;
    struct span rest = run->style == STYLE_YAML ? span_after(line, "- [") : line;
    size_t count = 0;
    for (struct span word; rest.begin && span_size(word = take_item(&rest, run->style)) > 0;) {
        double number;
        if (!parse_number_or_gap(word, &number)) {
            return false;
        }
        if (count < MAX_THERMO_COLUMNS) {
            log->numbers[count] = number;
        }
        count++;
    }
    return count == run->columns.count;
}

/* A row of the multi style that has fewer values than the first was cut short. */
static bool finish_multi_row(struct lammps_log *log, struct fault *fault) {
    struct thermo_columns *columns = &log->run.columns;
    if (log->gathered.count > 1 && held_rows(log) == 0) {
        *columns = log->gathered;
    }
    bool is_whole = log->gathered.count > 1 && log->gathered.count == columns->count;
    log->gathered.count = 0;
    return !is_whole || hold_row(log, columns, fault);
}

static void gather(struct lammps_log *log, struct span name, double number) {
    size_t place = log->gathered.count;
    if (place < MAX_THERMO_COLUMNS) {
        log->numbers[place] = number;
    }
    if (held_rows(log) == 0) {
        add_column(log, &log->gathered, name);
    } else {
        log->gathered.count++;
    }
}

static bool begin_multi_row(struct lammps_log *log, struct span rest, struct fault *fault) {
    double step;
    bool goes_on = log->run.stage == RUN_IN_ROWS && log->run.style == STYLE_MULTI;
    if (!finish_multi_row(log, fault) || (!goes_on && !begin_rows(log, STYLE_MULTI, fault))) {
        return false;
    }
    columns_clear(&log->gathered);
    if (parse_real(span_take_word(&rest), &step)) {
        gather(log, span_of("Step"), step);
    }
    return true;
}

/* Reads a line such as "TotEng = -5.7944 KinEng = 0.4291". */
static void read_multi_values(struct lammps_log *log, struct span rest) {
    bool is_open = held_rows(log) == 0 || log->gathered.count < log->run.columns.count;
    for (struct span name; is_open && span_size(name = span_take_word(&rest)) > 0;) {
        double number;
        if (!span_take_words(&rest, "=") || !parse_number_or_gap(span_take_word(&rest), &number)) {
            return;
        }
        gather(log, name, number);
    }
}

/* Reads "Loop time of 43.5 on 1 procs for 80000 steps with 321 atoms". */
static bool end_run(struct lammps_log *log, struct span line, struct fault *fault) {
    struct span rest = span_after(line, " with ");
    int64_t atoms;
    if (rest.begin && parse_integer(span_take_word(&rest), &atoms) && atoms > 0) {
        log->atoms = atoms;
    }
    bool ok = finish_multi_row(log, fault);
    log->run.stage = RUN_ENDED;
    return ok;
}

static bool read_other_line(struct lammps_log *log, struct span line, struct fault *fault) {
    struct log_run *run = &log->run;
    if (span_starts_with(line, "Minimization stats:")) {
        run->script.minimises = true;
    } else if (span_starts_with(line, "Performance:")) {
        run->is_reduced = span_after(line, "tau/day").begin;
        run->is_physical = span_after(line, "ns/day").begin;
    } else if (span_starts_with(line, "keywords: [")) {
        return read_header(log, span_after(line, "["), STYLE_YAML, fault);
    } else if (log->gathered.count > 0) {
        read_multi_values(log, line);
    }
    lammps_script_read(&log->script, line);
    return read_header(log, line, STYLE_ONE, fault);
}

static bool read_line(struct lammps_log *log, struct span line, struct fault *fault) {
    const struct log_run *run = &log->run;
    if (run->stage == RUN_IN_ROWS && run->style != STYLE_MULTI && read_numbers(log, line)) {
        return (run->style == STYLE_ONE && !is_padded_like_a_row(log, line)) ||
               hold_row(log, &run->columns, fault);
    }
    if (announces_run(line)) {
        return finish_multi_row(log, fault) && begin_run(log, fault);
    }
    if (span_starts_with(line, "Loop time of ")) {
        return end_run(log, line, fault);
    }
    struct span after_step = span_after(line, "- Step ");
    if (span_starts_with(line, "-----") && after_step.begin) {
        return begin_multi_row(log, after_step, fault);
    }
    /* A job that was appended to the log of a killed one begins in the middle of its last row. */
    const char *banner = span_after(line, "LAMMPS (").begin;
    line.begin = banner && !span_has(line, '#') ? banner - strlen("LAMMPS (") : line.begin;
    return read_other_line(log, line, fault);
}

static void note_ending(const struct lammps_log *log) {
    const struct lammps_script *script = &log->script, *begun = &log->run.script;
    struct thermo *thermo = log->in->thermo;
    thermo->shows_all_dumps = script->from_the_top && script->is_echoed;
    thermo->ends_before_run =
        !script->has_ended && (script->was_reset || script->opened_dump ||
                               (held_rows(log) == 0 && (begun->was_reset || begun->opened_dump)));
}

bool lammps_log_read(struct thermo_input *in, struct fault *fault) {
    struct lammps_log *log = calloc(1, sizeof *log);
    if (!log) {
        return FAIL_MEMORY(fault);
    }
    in->thermo->format = "lammps-log";
    log->in = in;
    log->rows.limit = in->thermo->rows.limit;
    bool ok = true;
    while (ok && (ok = thermo_next_line(in, fault)) && thermo_line_is_whole(in)) {
        ok = read_line(log, in->line, fault);
    }
    ok = ok && finish_multi_row(log, fault) && (held_rows(log) == 0 || add_run(log, fault));
    note_ending(log);
    buffer_free(&log->rows);
    free(log);
    return ok;
}
