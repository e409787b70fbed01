#include "core/analysis/melting/protocol.h"

#include "core/base/common.h"
#include "core/base/memory.h"
#include "core/io/number.h"

#include <ctype.h>
#include <math.h>

static const double MAX_TEMPERATURE = 1e12;

struct ramp_point {
    double frame, temperature;
};

static bool read_temperature(struct span word, double *temperature) {
    return parse_decimal(span_trim(word), temperature) && fabs(*temperature) <= MAX_TEMPERATURE;
}

static bool read_point(const char *text, struct ramp_point *point) {
    struct span temperature = span_of(text), frame = span_take_until(&temperature, ':');
    return parse_real(span_trim(frame), &point->frame) && point->frame >= 0 &&
           read_temperature(temperature, &point->temperature);
}

static bool check_ramp(struct text_list ramp, struct fault *fault) {
    struct ramp_point before = {-1}, point;
    for (size_t k = 0; k < ramp.count; k++, before = point) {
        if (!read_point(ramp.items[k], &point)) {
            return FAIL_INVALID(fault, "ramp",
                                "each item of ramp must be a frame, a colon and a temperature, "
                                "such as 200:1200, not '%.40s'",
                                ramp.items[k]);
        }
        if (point.frame <= before.frame) {
            return FAIL_INVALID(fault, "ramp", "the frames of ramp must rise, but %g follows %g",
                                point.frame, before.frame);
        }
    }
    return ramp.count != 1 ||
           FAIL_INVALID(fault, "ramp", "ramp needs two frames or more, as in 0:400,200:1200");
}

static bool is_by_name(struct text_list given) {
    return given.count == 1 && strcmp(given.items[0], "name") == 0;
}

bool protocol_check(const void *given, struct fault *fault) {
    const struct melting_options *options = given;
    const char *names[] = {"thermo", "temperature", "ramp", "file_temperatures"}, *found = NULL;
    bool is_given[] = {options->thermo, options->temperature.count, options->ramp.count,
                       options->file_temperatures.count};
    for (size_t k = 0; k < COUNT_OF(names); k++) {
        if (is_given[k] && found) {
            return FAIL_INVALID(fault, names[k],
                                "the temperature comes from one parameter, but this has %s and %s; "
                                "a job that continues another also has that job's",
                                found, names[k]);
        }
        found = is_given[k] ? names[k] : found;
    }
    const double *ends = options->temperature.items;
    if (options->temperature.count > 0 &&
        (options->temperature.count != 2 || fmax(fabs(ends[0]), fabs(ends[1])) > MAX_TEMPERATURE)) {
        return FAIL_INVALID(fault, "temperature",
                            "temperature must be two temperatures, for the source's first and last "
                            "frame, such as 300,1200; for more, give ramp");
    }
    struct text_list files = options->file_temperatures;
    double unused;
    for (size_t k = 0; !is_by_name(files) && k < files.count; k++) {
        if (!read_temperature(span_of(files.items[k]), &unused)) {
            return FAIL_INVALID(fault, "file_temperatures",
                                "file_temperatures must be the word name, or a temperature for "
                                "each file, not '%.40s'",
                                files.items[k]);
        }
    }
    return check_ramp(options->ramp, fault);
}

void protocol_ramp(struct text_list ramp, const double *frames, size_t count, double *temperatures,
                   struct warnings *warnings) {
    struct ramp_point first, from, to;
    read_point(ramp.items[0], &first);
    read_point(ramp.items[1], &to);
    from = first;
    double outside = NAN;
    for (size_t k = 0, next = 2; k < count; k++) {
        for (; frames[k] > to.frame && next < ramp.count; next++) {
            from = to;
            read_point(ramp.items[next], &to);
        }
        double share = fmax(0, fmin(1, (frames[k] - from.frame) / (to.frame - from.frame)));
        temperatures[k] = from.temperature + share * (to.temperature - from.temperature);
        outside = frames[k] < first.frame - 1 || frames[k] > to.frame + 1 ? frames[k] : outside;
    }
    if (!isnan(outside)) {
        warn(warnings, "ramp_too_short",
             "frame %.0f lies outside ramp, so the temperature of its nearer end is taken to hold "
             "there",
             outside);
    }
}

/* A point is part of a number only between two digits. */
static bool is_in_number(const char *name, size_t at) {
    return isdigit((unsigned char)name[at]) ||
           (name[at] == '.' && at > 0 && isdigit((unsigned char)name[at - 1]) &&
            isdigit((unsigned char)name[at + 1]));
}

/* Returns the next number from `at` on, which is empty at the end of the name. */
static struct span next_number(const char *name, size_t *at) {
    while (name[*at] && !is_in_number(name, *at)) {
        ++*at;
    }
    const char *begin = name + *at;
    while (name[*at] && is_in_number(name, *at)) {
        ++*at;
    }
    return (struct span){begin, name + *at};
}

/* Finds the one number of `name` that differs from `other`'s. It may come twice, as in
 * 500/dump.500. Returns which of the name's numbers it is, from 1, or 0 where there is none or
 * there are several. */
static size_t find_differing_number(const char *name, const char *other, double *number) {
    size_t at = 0, other_at = 0, found = 0, place = 1;
    for (struct span own; span_size(own = next_number(name, &at)) > 0; place++) {
        struct span theirs = next_number(other, &other_at);
        double value;
        if (span_size(own) == span_size(theirs) &&
            memcmp(own.begin, theirs.begin, span_size(own)) == 0) {
            continue;
        }
        if (!read_temperature(own, &value) || (found > 0 && value != *number)) {
            return 0;
        }
        *number = value;
        found = place;
    }
    return found;
}

static bool read_from_names(const struct source *source, double *temperatures,
                            struct fault *fault) {
    if (source->parts < 2) {
        return FAIL_PARAMETER(
            fault, FAULT_IMPOSSIBLE_REQUEST, "file_temperatures",
            "file_temperatures=name needs a path with a * that matches several files");
    }
    for (size_t part = 0, first_place = 0; part < source->parts; part++) {
        const char *name = source->name(source, part),
                   *other = source->name(source, part ? part - 1 : 1);
        size_t place = find_differing_number(name, other, &temperatures[part]);
        first_place = part == 0 ? place : first_place;
        if (place == 0) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "file_temperatures",
                                  "the names %.200s and %.200s do not differ in exactly one "
                                  "number; list the temperatures instead",
                                  name, other);
        }
        if (place != first_place) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "file_temperatures",
                                  "the names %.200s and %.200s differ in another number than "
                                  "those before them; list the temperatures instead",
                                  other, name);
        }
        /* Natural order takes decimals for whole numbers, so it puts 0.8 before 0.75. */
        if (part > 0 && temperatures[part] < temperatures[part - 1]) {
            return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "file_temperatures",
                                  "%.200s is read before %.200s, which is colder; give all names "
                                  "the same number of decimals",
                                  other, name);
        }
    }
    return true;
}

double *protocol_file_temperatures(struct text_list given, const struct source *source,
                                   struct fault *fault) {
    size_t files = source ? source->parts : 0;
    double *temperatures = array_new(files, sizeof *temperatures);
    bool ok = temperatures || FAIL_MEMORY(fault);
    if (ok && source && is_by_name(given)) {
        ok = read_from_names(source, temperatures, fault);
    } else if (ok) {
        ok = given.count == files ||
             FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "file_temperatures",
                            "file_temperatures has %zu items, and the source has %zu files",
                            given.count, files);
        for (size_t file = 0; ok && file < files; file++) {
            read_temperature(span_of(given.items[file]), &temperatures[file]);
        }
    }
    if (!ok) {
        array_free(temperatures);
    }
    return ok ? temperatures : NULL;
}
