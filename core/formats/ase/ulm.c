#include "core/formats/ase/ulm.h"

#include "core/base/common.h"
#include "core/formats/ase/json_text.h"
#include "core/io/binary.h"
#include "core/io/number.h"

enum { WORD = 8, TAG_PLACE = 8, COUNT_PLACE = 32, HEADER_BYTES = 56 };

/* Each index has this many times the room of the one before. */
enum { INDEX_GROWTH = 42 };

/* This much of an item's JSON tells it from numbers. Every frame's is longer. */
enum { JSON_HEAD_BYTES = 32 };

bool ulm_probe(struct span head) {
    return span_starts_with(head, "- of Ulm") || span_starts_with(head, "AFFormat");
}

static enum scan_result pass_over(struct input *input, uint64_t count, struct fault *fault) {
    uint64_t taken;
    return input_take(input, count, NULL, &taken, fault) ? SCAN_FILLER : SCAN_FAILED;
}

static enum scan_result scan_header(struct input *input, struct ulm *ulm, struct fault *fault) {
    struct span head;
    if (!input_peek(input, HEADER_BYTES, &head, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(head) >= TAG_PLACE && !ulm_probe(head)) {
        return SCAN_MALFORMED(fault, 0, "the file does not begin with '- of Ulm', as ASE's do");
    }
    if (span_size(head) < HEADER_BYTES) {
        return SCAN_TRUNCATED;
    }
    *ulm = (struct ulm){.start = input->offset,
                        .promised = load_u64(head.begin + COUNT_PLACE, LITTLE_END),
                        .index_entries = 1};
    memcpy(ulm->tag, head.begin + TAG_PLACE, ULM_TAG_BYTES);
    input_consume(input, HEADER_BYTES);
    return SCAN_FILLER;
}

/* A new index follows the item that the last one had no room for, unless the run was killed there.
 * Returns SCAN_FRAME if there is none. */
static enum scan_result scan_index(struct input *input, struct ulm *ulm, struct fault *fault) {
    size_t padding = (size_t)((ulm->start - input->offset) % WORD);
    struct span next;
    if (ulm->items <= ulm->index_entries) {
        return SCAN_FRAME;
    }
    if (!input_peek(input, padding + WORD, &next, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(next) < padding + WORD ||
        load_u64(next.begin + padding, LITTLE_END) != ulm->first_json) {
        return SCAN_FRAME;
    }
    enum scan_result result =
        pass_over(input, padding + WORD * INDEX_GROWTH * ulm->index_entries, fault);
    ulm->index_entries *= result == SCAN_FILLER ? INDEX_GROWTH : 1;
    return result;
}

/* The length has 32 bits at most, and the text begins with a key. Numbers look like this about once
 * in 10^11 times, even where they follow an integer. */
static bool begins_json(const char *at) {
    const char *key = at + WORD + 2, *end = key;
    uint64_t length = load_u64(at, LITTLE_END);
    if (length < JSON_HEAD_BYTES || length > UINT32_MAX || key[-1] != '"') {
        return false;
    }
    while (end + 2 < at + WORD + JSON_HEAD_BYTES &&
           (is_letter(*end) || *end == '_' || *end == '.')) {
        end++;
    }
    return end - key >= 3 && end[0] == '"' && end[1] == ':';
}

/* Returns how many of these bytes surely come before the next JSON's length. */
static size_t count_array_bytes(struct span held, bool *found) {
    *found = false;
    if (span_size(held) < WORD + JSON_HEAD_BYTES) {
        return 0;
    }
    const char *end = held.end - JSON_HEAD_BYTES + 1;
    for (const char *at = held.begin + WORD; (at = memchr(at, '{', (size_t)(end - at))); at++) {
        if (begins_json(at - WORD)) {
            *found = true;
            return (size_t)(at - WORD - held.begin);
        }
    }
    return (size_t)(end - WORD - held.begin);
}

static enum scan_result scan_arrays(struct input *input, struct buffer *into, struct fault *fault) {
    for (;;) {
        bool found;
        uint64_t taken;
        if (!input_take(input, count_array_bytes(input_held(input), &found), into, &taken, fault)) {
            return SCAN_FAILED;
        }
        if (found || input->ended) {
            return found ? SCAN_FRAME : SCAN_TRUNCATED;
        }
        if (!input_refill(input, fault)) {
            return SCAN_FAILED;
        }
    }
}

static enum scan_result scan_item(struct input *input, struct ulm *ulm, bool wanted,
                                  struct buffer *bytes, struct ulm_item *item,
                                  struct fault *fault) {
    item->start = input->offset - ulm->start;
    enum scan_result result = scan_arrays(input, wanted ? bytes : NULL, fault);
    if (result != SCAN_FRAME) {
        return result;
    }
    item->size = input->offset - ulm->start - item->start;
    uint64_t length = load_u64(input_held(input).begin, LITTLE_END), taken;
    input_consume(input, WORD);
    if (!input_take(input, length, bytes, &taken, fault)) {
        return SCAN_FAILED;
    }
    item->json = (struct span){bytes->data + bytes->size - taken, bytes->data + bytes->size};
    /* A length that is too high takes in the arrays that follow, and may look like a killed run. */
    if (span_has(item->json, '\0') || (taken == length && item->json.end[-1] != '}')) {
        return SCAN_MALFORMED(fault, 0, "the frame's JSON does not end where its length says");
    }
    if (taken < length) {
        return SCAN_TRUNCATED;
    }
    ulm->first_json = ulm->items++ == 0 ? item->start + item->size : ulm->first_json;
    return SCAN_FRAME;
}

enum scan_result ulm_scan(struct input *input, struct ulm *ulm, bool wanted, struct buffer *bytes,
                          struct ulm_item *item, struct fault *fault) {
    struct span next;
    if (!input_peek(input, WORD, &next, fault)) {
        return SCAN_FAILED;
    }
    if (span_size(next) == 0) {
        return ulm->items < ulm->promised ? SCAN_TRUNCATED : SCAN_END;
    }
    if (ulm->index_entries == 0 || ulm_probe(next)) {
        return scan_header(input, ulm, fault);
    }
    enum scan_result result = scan_index(input, ulm, fault);
    return result == SCAN_FRAME ? scan_item(input, ulm, wanted, bytes, item, fault) : result;
}

static bool take_size(struct span *items, uint64_t most, size_t *size) {
    struct span item;
    int64_t value;
    if (!json_text_take_item(items, &item) || !parse_integer(item, &value) || value < 0 ||
        (uint64_t)value > most) {
        return false;
    }
    *size = (size_t)value;
    return true;
}

static bool read_number_type(struct span name, struct ulm_array *array) {
    array->is_real = span_is_among(name, "float32 float64");
    array->width = span_is_among(name, "float64 int64 uint64")   ? 8
                   : span_is_among(name, "float32 int32 uint32") ? 4
                                                                 : 0;
    return array->width > 0;
}

bool ulm_find_array(const struct ulm_item *item, struct span value, struct ulm_array *array) {
    enum { MAX_COLUMNS = 16 };
    struct span parts = json_text_inside(json_text_member(value, "ndarray")), shape, type;
    size_t place;
    if (!json_text_take_item(&parts, &shape) || !json_text_take_item(&parts, &type) ||
        !take_size(&parts, item->start + item->size, &place) || place < item->start) {
        return false;
    }
    *array = (struct ulm_array){.offset = (size_t)(place - item->start), .columns = 1};
    shape = json_text_inside(shape);
    return take_size(&shape, MAX_ATOMS, &array->rows) &&
           (span_is_blank(shape) || take_size(&shape, MAX_COLUMNS, &array->columns)) &&
           span_is_blank(shape) && read_number_type(json_text_string(type), array) &&
           ulm_array_bytes(array) <= item->size - array->offset;
}
