/* Cuts the few elements that matter out of a stream of XML, by looking only at the names of tags.
 * Most of a vasprun.xml is thus never parsed, and the rest can be parsed on any thread. */
#pragma once

#include "core/formats/format.h"

struct xml_tag {
    struct span name; /* with the slash of an end tag */
    struct span text; /* from < to >; both last until the next read */
};

/* Passes over the text and comments before the next tag that is among `names`, and peeks at that
 * tag. Returns SCAN_TRUNCATED at the end of the input. If `may_pause` is set, it returns
 * SCAN_FILLER rather than pass over more than one read. */
enum scan_result xml_find_tag(struct input *input, const char *names, bool may_pause,
                              struct xml_tag *tag, struct fault *fault);

void xml_pass_tag(struct input *input, const struct xml_tag *tag);

/* Appends the element whose start tag was just peeked at, or passes over it if `into` is NULL. It
 * must hold no element of the same name. */
enum scan_result xml_take_element(struct input *input, const struct xml_tag *tag,
                                  struct buffer *into, struct fault *fault);
