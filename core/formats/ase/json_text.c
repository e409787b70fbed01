#include "core/formats/ase/json_text.h"

static struct span within_ends(struct span value, const char *openers) {
    return span_size(value) >= 2 && strchr(openers, *value.begin)
               ? (struct span){value.begin + 1, value.end - 1}
               : span_of("");
}

struct span json_text_inside(struct span value) {
    return within_ends(value, "[{");
}

struct span json_text_string(struct span value) {
    return within_ends(value, "\"");
}

/* Takes the text up to a separator that is in no string or bracket, or else all of it. */
static bool take_value(struct span *rest, char separator, struct span *value) {
    size_t depth = 0;
    bool in_string = false;
    const char *at = rest->begin;
    for (; at < rest->end && (in_string || depth > 0 || *at != separator); at++) {
        if (in_string) {
            in_string = *at != '"';
            at += *at == '\\' && at + 1 < rest->end;
        } else if (*at == '"') {
            in_string = true;
        } else if (*at == '[' || *at == '{') {
            depth++;
        } else if ((*at == ']' || *at == '}') && depth-- == 0) {
            return false;
        }
    }
    *value = span_trim((struct span){rest->begin, at});
    if (in_string || depth > 0 || span_size(*value) == 0) {
        return false;
    }
    rest->begin = at + (at < rest->end);
    return true;
}

bool json_text_take_item(struct span *inside, struct span *item) {
    return take_value(inside, ',', item);
}

bool json_text_take_member(struct span *inside, struct span *key, struct span *value) {
    struct span rest = *inside;
    if (!take_value(&rest, ':', key) || *key->begin != '"' || !take_value(&rest, ',', value)) {
        return false;
    }
    *key = json_text_string(*key);
    *inside = rest;
    return true;
}

struct span json_text_member(struct span object, const char *key) {
    struct span inside = json_text_inside(object), name, value;
    while (json_text_take_member(&inside, &name, &value)) {
        if (span_is(name, key)) {
            return value;
        }
    }
    return span_of("");
}

ptrdiff_t json_text_count(struct span array) {
    struct span inside = json_text_inside(array), item;
    ptrdiff_t count = 0;
    while (json_text_take_item(&inside, &item)) {
        count++;
    }
    return span_starts_with(array, "[") && span_is_blank(inside) ? count : -1;
}
