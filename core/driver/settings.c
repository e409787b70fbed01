#include "core/driver/settings.h"

#include "core/driver/frame_method.h"

static const struct parameter *row_of(const struct analysis_context *context, const char *name) {
    return parameter_find(context->analysis->parameters, name);
}

static void *field_of(const struct analysis_context *context, const char *name) {
    return (char *)context->options + row_of(context, name)->offset;
}

static bool is_integer(const struct analysis_context *context, const char *name) {
    return row_of(context, name)->kind == PARAMETER_INTEGER;
}

static double value_of(const struct analysis_context *context, const char *name) {
    const void *field = field_of(context, name);
    return is_integer(context, name) ? (double)*(const int64_t *)field : *(const double *)field;
}

static bool option_is_on(const struct analysis_context *context, const char *name) {
    const void *field = field_of(context, name);
    switch (row_of(context, name)->kind) {
    case PARAMETER_FLAG:
        return *(const bool *)field;
    case PARAMETER_TEXTS:
        return ((const struct text_list *)field)->count > 0;
    default:
        return value_of(context, name) != 0;
    }
}

bool output_is_asked_for(const struct analysis_context *context, const struct output *output) {
    bool has_one = !output->needs;
    for (const struct parameter *row = context->analysis->parameters; !has_one && row->name;
         row++) {
        has_one =
            span_is_among(span_of(row->name), output->needs) && option_is_on(context, row->name);
    }
    return has_one && (!output->also_needs || option_is_on(context, output->also_needs));
}

static const char *const *settings_of(const struct analysis_context *context) {
    static const char *const none[] = {NULL};
    const char *const *settings = context->analysis->frame_method->settings;
    return settings ? settings : none;
}

void settings_save(const struct analysis_context *context, struct archive *archive) {
    for (const char *const *name = settings_of(context); *name; name++) {
        archive_put(archive, *name, is_integer(context, *name) ? ELEMENT_INT64 : ELEMENT_DOUBLE,
                    field_of(context, *name), 1);
    }
}

static bool check_same(const struct analysis_context *context, const char *name, double other,
                       struct fault *fault) {
    double own = value_of(context, name);
    return own == other || FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, name,
                                          "the parts must have the same settings, but %s is %.17g "
                                          "in one and %.17g in another; give each the same %s",
                                          name, own, other, name);
}

bool settings_load(const struct analysis_context *context, struct archive *archive,
                   struct fault *fault) {
    for (const char *const *name = settings_of(context); *name; name++) {
        bool whole = is_integer(context, *name);
        double saved = whole ? (double)archive_get_integer(archive, *name, 0, INT32_MAX)
                             : archive_get_number(archive, *name);
        if (!archive_check(archive, fault)) {
            return false;
        }
        if (!(saved >= 0 && saved <= MAX_COORDINATE)) {
            return FAIL(fault, FAULT_CONFLICT, "the accumulator file is damaged: %s is %g", *name,
                        saved);
        }
        if (!whole && value_of(context, *name) <= 0) {
            *(double *)field_of(context, *name) = saved;
        }
        if (!check_same(context, *name, saved, fault)) {
            return false;
        }
    }
    return true;
}

bool settings_check_same(const struct analysis_context *context,
                         const struct analysis_context *other, struct fault *fault) {
    bool same = true;
    for (const char *const *name = settings_of(context); same && *name; name++) {
        same = check_same(context, *name, value_of(other, *name), fault);
    }
    return same;
}

void settings_report(const struct analysis_context *context, struct report *report) {
    report_begin(report, "parameters");
    for (const char *const *name = settings_of(context); *name; name++) {
        if (!is_integer(context, *name) && option_is_on(context, *name)) {
            report_number(report, *name, value_of(context, *name));
        }
    }
    report_end(report);
}
