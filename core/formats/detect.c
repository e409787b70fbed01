#include "core/formats/detect.h"

#include "core/base/common.h"
#include "core/formats/unread.h"
#include "core/io/decompress.h"
#include "core/io/transcode.h"

#include <stdio.h>

/* How much of a file's start is looked at. */
enum { PROBE_BYTES = 64 << 10 };

static struct span head_of(const struct input *input) {
    struct span head = input_held(input);
    head.end = head.begin + min_size(span_size(head), PROBE_BYTES);
    return head;
}

static struct span whole_lines(struct span head) {
    const char *newline = memrchr(head.begin, '\n', span_size(head));
    return (struct span){head.begin, newline ? newline + 1 : head.begin};
}

static const struct format *probe(struct span head, bool is_text, const struct format *forced) {
    if (forced) {
        return forced->is_text == is_text && !span_is_blank(head) ? forced : NULL;
    }
    for (size_t f = 0; format_at(f); f++) {
        if (format_at(f)->is_text == is_text && format_at(f)->probe(head)) {
            return format_at(f);
        }
    }
    return NULL;
}

/* Reads only until some format is sure, since a live stream may have no more for a long time. */
static bool find_by_content(struct input *input, const struct format *forced,
                            const struct format **format, struct fault *fault) {
    for (bool converted = false;;) {
        struct span head = head_of(input), lines = whole_lines(head);
        /* An archive or an mmCIF file may hold lines that would pass for a text format. */
        if ((*format = probe(head, false, forced)) || (!forced && unread_format_find(head))) {
            return true;
        }
        if (!converted && ends_lines_with_returns(head)) {
            if (!input_convert_returns(input, fault)) {
                return false;
            }
            converted = true;
            continue;
        }
        *format = probe(input->ended && span_size(lines) > 0 ? head : lines, true, forced);
        if (*format || input->ended || span_size(head) == PROBE_BYTES) {
            return true;
        }
        if (!input_refill(input, fault)) {
            return false;
        }
    }
}

static bool lost_its_newlines(struct span head) {
    int decimals = 0;
    for (const char *at = head.begin; at < head.end; at++) {
        if (*at == '\n' || *at == '\0') {
            return false;
        }
        decimals += at > head.begin && is_digit(at[-1]) && is_decimal_mark(*at);
    }
    return decimals >= 3;
}

/* Goes by the file's ending, ignoring that of a compression, or by a name such as XDATCAR or
 * dump.melt. */
static const struct format *find_by_name(const char *path) {
    char name[256];
    const char *slash = strrchr(path, '/');
    snprintf(name, sizeof name, "%s", slash ? slash + 1 : path);
    for (char *dot; (dot = strrchr(name, '.')); *dot = '\0') {
        if (format_named(dot + 1)) {
            return format_named(dot + 1);
        }
    }
    return format_named(name);
}

static const struct format *guess(struct span head) {
    for (size_t f = 0; format_at(f); f++) {
        if (format_at(f)->resembles && format_at(f)->resembles(head)) {
            return format_at(f);
        }
    }
    return NULL;
}

static const struct format *find_otherwise(struct span head, const struct format_hints *hints,
                                           struct fault *fault) {
    const char *name = *hints->file_name ? hints->file_name : "the file";
    const struct unread_format *unread = unread_format_find(head);
    if (unread) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0,
                  "%.200s is %s, which trajd does not read; %s", name, unread->kind,
                  unread->advice);
        return NULL;
    }
    if (lost_its_newlines(head)) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL, 1,
                  "%.200s has no newlines; curl -d removes them, so send the file with curl -T",
                  name);
        return NULL;
    }
    if (hints->previous) {
        return hints->previous;
    }
    if (span_is_blank(head) && span_size(head) < PROBE_BYTES) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0, "%.200s is empty", name);
        return NULL;
    }
    const struct format *format = hints->forced ? hints->forced : find_by_name(name);
    if (!format && !(format = guess(head))) {
        fault_set(fault, FAULT_UNKNOWN_FORMAT, NULL, 0,
                  "%.200s is in none of the formats that trajd reads: %s%s", name,
                  format_list_names().text,
                  span_size(whole_lines(head)) > 0 ? ""
                                                   : "; if curl -d sent it, use curl -T instead");
    }
    return format;
}

const struct format *format_detect(struct input *input, const struct format_hints *hints,
                                   struct fault *fault) {
    const struct format *format = NULL;
    /* An old binary dump begins with its timestep, which may look like UTF-16. */
    if (!input_decompress(input, hints->max_memory / 2, fault) ||
        (!probe(head_of(input), false, NULL) && !input_decode_unicode(input, fault)) ||
        !find_by_content(input, hints->forced, &format, fault)) {
        return NULL;
    }
    return format ? format : find_otherwise(head_of(input), hints, fault);
}
