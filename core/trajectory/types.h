/* The atom types of one trajectory. Frames hold a small code for each atom; this table, which the
 * decoding threads share, says what the codes stand for. Codes are handed out as types are met, so
 * their order means nothing: report types in the order of type_table_sorted. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"
#include "core/io/span.h"

enum { MAX_TYPES = 4096, MAX_TYPE_NAME = 31 };

/* The code of "1", which atoms have where the file gives no type. */
enum { DEFAULT_TYPE = 0 };

typedef uint16_t type_code;

struct type_table;

struct type_table *type_table_new(void);
void type_table_free(struct type_table *table);

/* Finds or adds the code for this name and type number, either of which may be empty. Two codes can
 * share a name, when a dump gives two type numbers the same element. */
bool type_table_intern(struct type_table *table, struct span name, struct span number,
                       type_code *code, struct fault *fault);

/* Returns the number of codes, which grows while frames are decoded. */
size_t type_table_count(const struct type_table *table);

/* Returns the name that results use: the element or atom name, else the number. It may not be valid
 * UTF-8. */
const char *type_name(const struct type_table *table, type_code code);

/* Returns the type number, which is empty if the file gave none beside the name. */
const char *type_number(const struct type_table *table, type_code code);

/* Whether the list holds the type's name or its number. */
bool type_matches(const struct type_table *table, type_code code, struct text_list list);

/* Fills `codes` with the first `count` codes in the order of their names, numbers by value. */
void type_table_sorted(const struct type_table *table, size_t count, type_code *codes);

/* Lists the names of the present types for a message, as in "Cu, Zn". */
void type_table_describe(const struct type_table *table, const bool *present, size_t count,
                         char *text, size_t capacity);
