#include "api/radial_profile.h"

#include "api/parameter.h"
#include "api/text.h"
#include "core/base/memory.h"
#include "core/parameters/spelling.h"
#include "core/radial/profile.h"
#include "core/radial/shell_sums.h"

#include <math.h>

enum array_order { ORDER_C, ORDER_FORTRAN };

struct profile_options {
    struct number_list shape;
    double spacing, bin_width, r_max;
    enum array_order order;
};

#define FIELD(name) offsetof(struct profile_options, name)
#define POSITIVE .max = 1e100, .above_min = true

/* This key is not in the table, since it may be far longer than a parameter's list. */
static const char VALUES[] = "values";

static const char *const orders[] = {"C", "F", NULL};

static const struct parameter parameters[] = {
    {"shape", PARAMETER_NUMBERS, FIELD(shape), "The array's length along each dimension.", .min = 1,
     .max = 1e15},
    {"spacing", PARAMETER_NUMBER, FIELD(spacing),
     "Element (i, j, ...) lies at spacing * sqrt(i^2 + j^2 + ...).", "1", POSITIVE},
    {"bin_width", PARAMETER_NUMBER, FIELD(bin_width), "The default is the spacing.", POSITIVE},
    {"r_max", PARAMETER_NUMBER, FIELD(r_max),
     "There are floor(r_max / bin_width) bins. By default they reach the last element.", POSITIVE},
    {"order", PARAMETER_CHOICE, FIELD(order), "C: the last index runs fastest. F: the first does.",
     "C", .choices = orders},
    {0}};

static bool check_name(const char *name, struct fault *fault) {
    const char *nearest = VALUES;
    for (const struct parameter *row = parameters; row->name; row++) {
        nearest =
            edit_distance(name, row->name) < edit_distance(name, nearest) ? row->name : nearest;
    }
    return strcmp(name, nearest) == 0 ||
           FAIL_INVALID(fault, name, "radial-profile has no parameter '%.80s'; the nearest is %s",
                        name, nearest);
}

static bool read_options(json_t *body, struct profile_options *options, struct fault *fault) {
    bool ok = json_is_object(body) ||
              FAIL(fault, FAULT_INVALID_JSON, "the body must be an object with shape and values");
    for (void *at = json_object_iter(body); ok && at; at = json_object_iter_next(body, at)) {
        ok = check_name(json_object_iter_key(at), fault);
    }
    return ok && parameters_from_json(parameters, body, options, NULL, fault);
}

static bool read_shape(const struct profile_options *options, const json_t *values,
                       struct radial_profile *profile, struct fault *fault) {
    size_t dimensions = profile->dimensions = options->shape.count;
    if (dimensions == 0 || dimensions > MAX_PROFILE_DIMENSIONS) {
        return FAIL_INVALID(fault, "shape", "shape must list 1 to %d lengths",
                            MAX_PROFILE_DIMENSIONS);
    }
    double elements = 1;
    for (size_t d = 0; d < dimensions; d++) {
        double length = options->shape.items[options->order == ORDER_C ? d : dimensions - 1 - d];
        if (length != rint(length)) {
            return FAIL_INVALID(fault, "shape", "shape must list whole numbers, not %g", length);
        }
        profile->shape[d] = (size_t)length;
        elements *= length;
    }
    return (double)json_array_size(values) == elements ||
           FAIL_INVALID(fault, VALUES,
                        "values must be one flat list of the %.15g numbers that shape gives, but "
                        "it has %zu items",
                        elements, json_array_size(values));
}

static bool choose_bins(const struct profile_options *options, struct radial_profile *profile,
                        struct fault *fault) {
    profile->spacing = options->spacing;
    profile->bin_width = options->bin_width > 0 ? options->bin_width : options->spacing;
    double bins = options->r_max > 0 ? floor(shells_in(options->r_max, profile->bin_width))
                                     : floor(radial_profile_reach(profile)) + 1;
    if (bins < 1) {
        return FAIL_INVALID(fault, "r_max", "r_max is below bin_width, which leaves no bin");
    }
    if (bins > MAX_BINS) {
        return FAIL_PARAMETER(
            fault, FAULT_IMPOSSIBLE_REQUEST, "bin_width",
            "there would be %.3g bins, and the fixed limit is %d; raise bin_width "
            "or lower r_max",
            bins, MAX_BINS);
    }
    profile->bins = (size_t)bins;
    return true;
}

static bool read_values(const json_t *values, double *numbers, struct fault *fault) {
    for (size_t v = 0, count = json_array_size(values); v < count; v++) {
        const json_t *value = json_array_get(values, v);
        if (!json_is_number(value)) {
            return FAIL_INVALID(fault, VALUES, "values must be numbers, but item %zu is not", v);
        }
        numbers[v] = json_number_value(value);
    }
    return true;
}

bool radial_profile_answer(json_t *body, struct team *team, uint64_t max_memory,
                           struct report *report, struct fault *fault) {
    struct profile_options options = {0};
    struct radial_profile profile = {0};
    const json_t *values = json_object_get(body, VALUES);
    bool ok = read_options(body, &options, fault) &&
              read_shape(&options, values, &profile, fault) &&
              choose_bins(&options, &profile, fault);
    parameters_free(parameters, &options);
    if (!ok) {
        return false;
    }
    double bytes =
        (double)json_array_size(values) * sizeof(double) + radial_profile_memory(&profile);
    if (bytes > (double)max_memory) {
        return FAIL(fault, FAULT_TOO_LARGE, "this profile needs %s, and --max-memory leaves it %s",
                    describe_size(bytes).text, describe_size((double)max_memory).text);
    }
    double *numbers = array_new(json_array_size(values), sizeof *numbers);
    profile.values = numbers;
    ok = (numbers || FAIL_MEMORY(fault)) && read_values(values, numbers, fault) &&
         radial_profile_report(&profile, team, report, fault);
    array_free(numbers);
    return ok;
}

json_t *radial_profile_schema(void) {
    json_t *properties =
        json_pack("{s:{s:s, s:{s:s}, s:s}}", VALUES, "type", "array", "items", "type", "number",
                  "description", "The array's elements, as one flat list.");
    for (const struct parameter *row = parameters; row->name; row++) {
        json_object_set_new(properties, row->name, parameter_schema(row));
    }
    json_t *lengths = json_object_get(json_object_get(properties, "shape"), "items");
    json_object_set_new(lengths, "type", json_string("integer"));
    return json_pack("{s:s, s:[s, s], s:b, s:o}", "type", "object", "required", "shape", VALUES,
                     "additionalProperties", false, "properties", properties);
}
