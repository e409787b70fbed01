#include "core/formats/times.h"

#include "core/base/common.h"
#include "core/io/number.h"

double time_unit_in_ps(struct span name) {
    static const struct {
        const char *names;
        double ps;
    } units[] = {{"fs femtosecond femtoseconds", PS_PER_FS},
                 {"ps picosecond picoseconds", 1},
                 {"ns nanosecond nanoseconds", 1e3},
                 {"us microsecond microseconds", 1e6},
                 {"s second seconds", 1e12}};
    for (size_t u = 0; u < COUNT_OF(units); u++) {
        if (span_is_among(name, units[u].names)) {
            return units[u].ps;
        }
    }
    return 0;
}

void read_title_time(struct span title, struct frame *frame) {
    /* A converter appends its time to a title that may have one already, so the last one counts. */
    const char *mark = memrchr(title.begin, '=', span_size(title));
    while (mark && !(mark > title.begin && mark[-1] == 't' &&
                     (mark - 1 == title.begin || is_space(mark[-2])))) {
        mark = memrchr(title.begin, '=', (size_t)(mark - title.begin));
    }
    if (!mark) {
        return;
    }
    struct span rest = {mark + 1, title.end};
    struct span number = span_take_word(&rest), next = span_take_word(&rest);
    double time;
    double ps = span_size(next) == 0 || span_starts_with(next, "step=") ? 1 : time_unit_in_ps(next);
    if (ps > 0 && parse_decimal(number, &time)) {
        frame_set_time(frame, time, ps);
    }
}
