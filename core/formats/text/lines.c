#include "core/formats/text/lines.h"

#include "core/io/number.h"

struct span take_first_content(struct span *head) {
    struct span line;
    do {
        line = span_take_until(head, '\n');
    } while (span_size(*head) > 0 && (span_is_blank(line) || *line.begin == '#'));
    return line;
}

size_t take_numbers(struct span *rest, double *numbers, size_t most) {
    for (size_t count = 0; count < most; count++) {
        struct span word = span_take_word(&(struct span){rest->begin, rest->end});
        for (const char *at = word.begin + 1; at < word.end; at++) {
            word.end = *at == '-' && is_digit(at[-1]) ? at : word.end;
        }
        if (!parse_decimal(word, &numbers[count])) {
            return count;
        }
        rest->begin = word.end;
    }
    return most;
}

bool parse_atom_count(struct span text, int64_t *count) {
    bool ok = parse_whole_number(span_take_word(&text), count) && *count >= 0;
    text = span_trim(text);
    return ok && (span_size(text) == 0 || *text.begin == '#' || *text.begin == '!' ||
                  span_is_in_any_case(text, "atoms"));
}

bool read_atom_count(struct span text, int64_t line, size_t *atoms, struct fault *fault) {
    int64_t count;
    if (!parse_atom_count(text, &count)) {
        return FAIL_MALFORMED(fault, line, "expected the number of atoms, found '%.*s'",
                              SPAN_EXCERPT(span_trim(text)));
    }
    *atoms = (size_t)count;
    return check_atom_count((uint64_t)count, line, fault);
}
