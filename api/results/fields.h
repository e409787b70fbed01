/* Finds an analysis's declared outputs in a result's tree. The tree may be the daemon's, whose
 * arrays stay in files, or one that was parsed from an answer. Paths are as in core/driver/views.h.
 */
#pragma once

#include "core/driver/analysis.h"

#include <jansson.h>

/* The value at a path without a *, or NULL. */
const json_t *value_at(const json_t *tree, const char *path);
const json_t *value_at_span(const json_t *tree, struct span path);

/* Whether `path` is `outer` itself, or lies within the object there. */
bool path_is_within(struct span path, struct span outer);

/* The output with values at this path, or the first within the object there, or NULL. */
const struct output *output_at_path(const struct analysis *analysis, struct span path);

/* The axes of an output's array, which are those that no * stands for. `depth` is 0 for the outer
 * one, and the answer is AXIS_NONE past the last. */
enum output_axis output_array_axis(const struct output *output, size_t depth);

/* Whether it has a value for each atom, or rows of these. */
bool output_is_per_atom(const struct output *output);

/* Whether it has floating-point numbers, and not only whole ones. */
static inline bool output_is_real(const struct output *output) {
    return strpbrk(output->layout, "fd") != NULL;
}

/* The path of the array with its entries' places, or NULL if they are only counted. */
const char *output_x(const struct output *output, const json_t *tree);

/* Its `column`, or the last key of its path. */
struct span output_column(const struct output *output);

/* One output as a result has it. Each type gives its own for a path with a *. */
struct field {
    const struct output *output;
    const json_t *node;
    const char *types[2];   /* The keys that each * stands for. The tree owns them. */
    size_t place, siblings; /* The first of these keys is at this place among so many. */
};

struct fields {
    struct field *items;
    size_t count;
    struct buffer storage;
};

/* Lists the fields at or within a path, in the result's order; an empty path lists all. Call
 * fields_free also after a failure. */
bool fields_find(struct fields *fields, const struct analysis *analysis, const json_t *tree,
                 struct span path, struct fault *fault);
void fields_free(struct fields *fields);
