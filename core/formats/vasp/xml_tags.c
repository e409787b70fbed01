#include "core/formats/vasp/xml_tags.h"

#include "core/base/common.h"

#include <stdio.h>

enum { MAX_NAME_BYTES = 16 };

/* Sums that fit a byte let the compiler count many bytes at once. */
static int64_t count_newlines(struct span text) {
    enum { BLOCK_BYTES = 224 };
    int64_t lines = 0;
    for (size_t size; (size = min_size(span_size(text), BLOCK_BYTES)) > 0; text.begin += size) {
        uint8_t sum = 0;
        for (size_t k = 0; k < size; k++) {
            sum = (uint8_t)(sum + (text.begin[k] == '\n'));
        }
        lines += sum;
    }
    return lines;
}

static bool take_text(struct input *input, const char *end, struct buffer *into,
                      struct fault *fault) {
    const char *begin = input_held(input).begin;
    int64_t lines = count_newlines((struct span){begin, end});
    input->line += lines;
    input_consume(input, (size_t)(end - begin));
    /* Lines with a tag are longer than this, so most of these are blank. */
    bool is_sparse = lines > 1 && 4 * lines > end - begin;
    return (!is_sparse || input_count_blank(input, (size_t)lines, fault)) &&
           (!into || buffer_append(into, begin, (size_t)(end - begin), fault));
}

/* The zeros that follow the held bytes end a name too. */
static struct span name_after(const char *opener) {
    struct span name = {opener + 1, opener + 1 + (opener[1] == '/' || opener[1] == '!')};
    while (span_size(name) < MAX_NAME_BYTES && (is_letter(*name.end) || *name.end == '_')) {
        name.end++;
    }
    return name;
}

/* Returns the first < that begins a wanted tag or a comment, or that more bytes must decide. */
static const char *find_opener(struct span held, const char *names) {
    const char *at = held.begin;
    for (; (at = memchr(at, '<', (size_t)(held.end - at))); at++) {
        /* Nearly all tags are those of rows, such as <v> and </r>. */
        const char *letter = at + 1 + (at[1] == '/');
        if ((*letter == 'v' || *letter == 'r') && letter[1] == '>') {
            continue;
        }
        struct span name = name_after(at);
        if (name.end >= held.end || span_is(name, "!") || span_is_among(name, names)) {
            return at;
        }
    }
    return held.end;
}

/* Gives the bytes from the next one through `closer`. */
static enum scan_result peek_through(struct input *input, const char *closer, struct span *text,
                                     struct fault *fault) {
    for (size_t searched = 0;;) {
        struct span held = input_held(input);
        const char *end = span_after((struct span){held.begin + searched, held.end}, closer).begin;
        *text = (struct span){held.begin, end};
        if (end || input->ended) {
            return end ? SCAN_FRAME : SCAN_TRUNCATED;
        }
        if (span_size(held) > MAX_LINE_BYTES) {
            return SCAN_MALFORMED(fault, input->line, "the tag is longer than the limit of %s",
                                  describe_size(MAX_LINE_BYTES).text);
        }
        searched = span_size(held) > strlen(closer) ? span_size(held) - strlen(closer) : 0;
        if (!input_refill(input, fault)) {
            return SCAN_FAILED;
        }
    }
}

/* Peeks at the tag or comment that begins at the next byte. A comment has the name "!". */
static enum scan_result peek_tag(struct input *input, struct xml_tag *tag, struct fault *fault) {
    enum scan_result result = peek_through(input, ">", &tag->text, fault);
    if (result == SCAN_FRAME && span_starts_with(tag->text, "<!--")) {
        result = peek_through(input, "-->", &tag->text, fault);
    }
    tag->name = name_after(tag->text.begin);
    return result;
}

static enum scan_result find_tag(struct input *input, const char *names, bool may_pause,
                                 struct buffer *into, struct xml_tag *tag, struct fault *fault) {
    for (;;) {
        struct span held = input_held(input);
        const char *opener = find_opener(held, names);
        if (!take_text(input, opener, into, fault)) {
            return SCAN_FAILED;
        }
        if (opener == held.end) {
            if (input->ended || (may_pause && span_size(held) > 0)) {
                return input->ended ? SCAN_TRUNCATED : SCAN_FILLER;
            }
            if (!input_refill(input, fault)) {
                return SCAN_FAILED;
            }
            continue;
        }
        enum scan_result result = peek_tag(input, tag, fault);
        if (result != SCAN_FRAME || span_is_among(tag->name, names)) {
            return result;
        }
        if (!take_text(input, tag->text.end, into, fault)) {
            return SCAN_FAILED;
        }
        if (may_pause) {
            return SCAN_FILLER;
        }
    }
}

enum scan_result xml_find_tag(struct input *input, const char *names, bool may_pause,
                              struct xml_tag *tag, struct fault *fault) {
    return find_tag(input, names, may_pause, NULL, tag, fault);
}

void xml_pass_tag(struct input *input, const struct xml_tag *tag) {
    take_text(input, tag->text.end, NULL, &(struct fault){0});
}

enum scan_result xml_take_element(struct input *input, const struct xml_tag *tag,
                                  struct buffer *into, struct fault *fault) {
    char end_name[MAX_NAME_BYTES + 2];
    snprintf(end_name, sizeof end_name, "/%.*s", SPAN_EXCERPT(tag->name));
    struct xml_tag last = *tag;
    if (tag->text.end[-2] != '/') {
        if (!take_text(input, tag->text.end, into, fault)) {
            return SCAN_FAILED;
        }
        enum scan_result result = find_tag(input, end_name, false, into, &last, fault);
        if (result != SCAN_FRAME) {
            return result;
        }
    }
    return take_text(input, last.text.end, into, fault) ? SCAN_FRAME : SCAN_FAILED;
}
