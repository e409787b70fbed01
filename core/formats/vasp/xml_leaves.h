/* Parses one element of a vasprun.xml with expat. Since expat never sees what comes before the
 * element, no entity can be declared: none is expanded, and none is fetched. */
#pragma once

#include "core/base/fault.h"
#include "core/io/span.h"

/* An element with no other inside it. */
struct xml_leaf {
    const char *tag;
    const char *name; /* its `name` attribute, or else that of the nearest element around it */
    size_t place;     /* among its siblings, from 0 */
    struct span text; /* trimmed */
};

/* The line of a fault that this fills is set for it. */
typedef bool xml_visitor(void *context, const struct xml_leaf *leaf, struct fault *fault);

/* Visits the leaves in order. `line` is that of the element's first byte. */
bool xml_visit_leaves(struct span element, int64_t line, xml_visitor *visit, void *context,
                      struct fault *fault);
