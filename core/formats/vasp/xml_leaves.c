#include "core/formats/vasp/xml_leaves.h"

#include "core/base/common.h"

#include <expat.h>
#include <stdio.h>

enum { MAX_DEPTH = 12, NAME_BYTES = 24, MAX_LEAF_BYTES = 1024 };

/* Expat copies what it is given, so it gets a little at a time. */
enum { PIECE_BYTES = 32 << 10 };

struct xml_walk {
    XML_Parser parser;
    xml_visitor *visit;
    void *context;
    struct fault *fault;
    int64_t failed_line; /* within the element, from 1; 0 until a handler fails */
    size_t depth;
    struct xml_level {
        char name[NAME_BYTES];
        size_t children;
    } levels[MAX_DEPTH + 1];
    size_t size; /* of the text since the last tag; over the limit if that did not fit */
    char text[MAX_LEAF_BYTES];
};

static void stop_walk(struct xml_walk *walk) {
    walk->failed_line = (int64_t)XML_GetCurrentLineNumber(walk->parser);
    XML_StopParser(walk->parser, XML_FALSE);
}

static void XMLCALL begin_element(void *data, const char *tag, const char **attributes) {
    struct xml_walk *walk = data;
    if (walk->depth == MAX_DEPTH) {
        fault_set(walk->fault, FAULT_MALFORMED_TRAJECTORY, NULL, 0,
                  "<%.40s> lies deeper than any element that VASP writes", tag);
        stop_walk(walk);
        return;
    }
    struct xml_level *parent = &walk->levels[walk->depth++], *level = parent + 1;
    parent->children++;
    *level = *parent;
    level->children = walk->size = 0;
    for (; attributes[0]; attributes += 2) {
        if (strcmp(attributes[0], "name") == 0) {
            snprintf(level->name, sizeof level->name, "%s", attributes[1]);
        }
    }
}

static void XMLCALL add_text(void *data, const char *text, int count) {
    struct xml_walk *walk = data;
    if (walk->size + (size_t)count <= MAX_LEAF_BYTES) {
        memcpy(walk->text + walk->size, text, (size_t)count);
    }
    walk->size += (size_t)count;
}

static void XMLCALL end_element(void *data, const char *tag) {
    struct xml_walk *walk = data;
    if (walk->failed_line || walk->levels[walk->depth--].children > 0) {
        return;
    }
    const struct xml_level *parent = &walk->levels[walk->depth];
    struct span text = {walk->text, walk->text + min_size(walk->size, MAX_LEAF_BYTES)};
    if (walk->size > MAX_LEAF_BYTES) {
        fault_set(walk->fault, FAULT_MALFORMED_TRAJECTORY, NULL, 0,
                  "<%.40s> holds more than the limit of %d bytes", tag, MAX_LEAF_BYTES);
        stop_walk(walk);
    } else if (!walk->visit(
                   walk->context,
                   &(struct xml_leaf){tag, parent[1].name, parent->children - 1, span_trim(text)},
                   walk->fault)) {
        stop_walk(walk);
    }
}

static bool parse_pieces(XML_Parser parser, struct span rest) {
    for (size_t size; (size = min_size(span_size(rest), PIECE_BYTES)) > 0; rest.begin += size) {
        if (XML_Parse(parser, rest.begin, (int)size, size == span_size(rest)) != XML_STATUS_OK) {
            return false;
        }
    }
    return true;
}

bool xml_visit_leaves(struct span element, int64_t line, xml_visitor *visit, void *context,
                      struct fault *fault) {
    /* VASP declares this encoding, and in it no byte of a title is invalid. */
    struct xml_walk walk = {XML_ParserCreate("ISO-8859-1"), visit, context, fault};
    if (!walk.parser) {
        return FAIL_MEMORY(fault);
    }
    XML_SetUserData(walk.parser, &walk);
    XML_SetElementHandler(walk.parser, begin_element, end_element);
    XML_SetCharacterDataHandler(walk.parser, add_text);
    bool ok = parse_pieces(walk.parser, element);
    if (walk.failed_line) {
        fault->line = line - 1 + walk.failed_line;
    } else if (!ok) {
        fault_set(fault, FAULT_MALFORMED_TRAJECTORY, NULL,
                  line - 1 + (int64_t)XML_GetCurrentLineNumber(walk.parser),
                  "the XML is damaged: %s", XML_ErrorString(XML_GetErrorCode(walk.parser)));
    }
    XML_ParserFree(walk.parser);
    return ok;
}
