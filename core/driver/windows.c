#include "core/driver/windows.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <inttypes.h>

struct windows windows_in_common(struct windows a, struct windows b) {
    if (a.length == 0 || b.length == 0) {
        return a.length == 0 ? b : a;
    }
    int64_t divisor = a.length;
    for (int64_t rest = b.length; rest > 0;) {
        int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    if (__builtin_mul_overflow(a.length / divisor, b.length, &a.length)) {
        a.length = INT64_MAX;
    }
    return a;
}

bool windows_check_join(struct windows windows, int64_t frames, struct fault *fault) {
    return windows_begun(windows, frames) == 0 ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "merge",
                          "a part ends after %" PRId64 " frames, inside a window of %" PRId64
                          "; cut the parts at whole multiples of %s, or use continue_from",
                          frames, windows.length, windows.parameter);
}

/* Lists the frame at `offset` in each of `count` windows, or the run's last if that is earlier. */
static bool report_frames(struct windows windows, int64_t frames, size_t count, int64_t offset,
                          const char *key, struct report *report, struct fault *fault) {
    int64_t *list = array_new(count, sizeof *list);
    if (!list) {
        return FAIL_MEMORY(fault);
    }
    for (size_t window = 0; window < count; window++) {
        int64_t frame = (int64_t)window * windows.length + offset;
        list[window] = frame < frames ? frame : frames - 1;
    }
    report_array(report, key, ELEMENT_INT64, list, count);
    array_free(list);
    return true;
}

bool windows_report_first_frames(struct windows windows, int64_t frames, const char *key,
                                 struct report *report, struct fault *fault) {
    return report_frames(windows, frames, (size_t)(frames / windows.length), 0, key, report, fault);
}

bool windows_report_last_frames(struct windows windows, int64_t frames, const char *key,
                                struct report *report, struct fault *fault) {
    size_t count = divide_up((size_t)frames, (size_t)windows.length);
    return report_frames(windows, frames, count, windows.length - 1, key, report, fault);
}
