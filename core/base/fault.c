#include "core/base/fault.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void fault_set(struct fault *fault, enum fault_code code, const char *parameter, int64_t line,
               const char *format, ...) {
    /* Built aside, so that the arguments may point into the old fault. */
    struct fault made = {.code = code, .frame = -1, .line = line};
    snprintf(made.parameter, sizeof made.parameter, "%s", parameter ? parameter : "");
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.detail, sizeof made.detail, format, arguments);
    va_end(arguments);
    *fault = made;
}

void fault_from_errno(struct fault *fault, const char *action) {
    int cause = errno;
    bool full = cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
    char scratch[128];
    fault_set(fault, full ? FAULT_NO_SPACE : FAULT_INTERNAL, NULL, 0, "cannot %s: %s", action,
              strerror_r(cause, scratch, sizeof scratch));
}

void fault_locate(struct fault *fault, const char *file, int64_t frame) {
    char line[32] = "";
    if (fault->line > 0) {
        snprintf(line, sizeof line, ", line %" PRId64, fault->line);
    }
    enum fault_limit limit = fault->limit;
    fault_set(fault, fault->code, fault->parameter, fault->line, "%.200s%sframe %" PRId64 "%s: %s",
              file ? file : "", file ? ", " : "", frame, line, fault->detail);
    fault->frame = frame;
    fault->limit = limit;
}

void fault_within(struct fault *fault, const char *parameter) {
    enum fault_limit limit = fault->limit;
    fault_set(fault, fault->code, parameter, fault->line, "%s: %s", parameter, fault->detail);
    fault->limit = limit;
}

void fault_name_limit(struct fault *fault, const char *memory_setting, const char *output_setting) {
    if (fault->limit == LIMIT_NONE) {
        return;
    }
    char note[80];
    snprintf(note, sizeof note, " (%s sets this limit)",
             fault->limit == LIMIT_MEMORY ? memory_setting : output_setting);
    size_t bytes = strlen(note) + 1;
    memcpy(fault->detail + strnlen(fault->detail, sizeof fault->detail - bytes), note, bytes);
    fault->limit = LIMIT_NONE;
}

struct size_text describe_size(double bytes) {
    static const char *const units[] = {"bytes", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    while (bytes >= 1024 && unit + 1 < sizeof units / sizeof *units) {
        bytes /= 1024;
        unit++;
    }
    struct size_text size;
    snprintf(size.text, sizeof size.text, "%.4g %s", bytes, units[unit]);
    return size;
}
