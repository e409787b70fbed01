/* How periodic axes are treated by an analysis that compares positions between frames.
 * docs/boundaries.md explains the choices. */
#pragma once

#include "core/store/archive.h"
#include "core/trajectory/frame.h"

enum boundary { BOUNDARY_DEFAULT = -1, BOUNDARY_NONE, BOUNDARY_MINIMUM_IMAGE, BOUNDARY_UNWRAP };

/* The names are in the order of the enum, and end with NULL. */
extern const char *const boundary_names[];

struct boundary_request {
    enum boundary given; /* The user's choice. */
    enum boundary usual; /* The default where an axis is periodic. */
    bool in_one_piece;   /* Atoms are unwrapped even where distances go by the nearest image. */
    bool is_fixed;       /* The analysis has no parameter `boundary`, so messages advise none. */
};

/* What a request means for a run, which its first frame settles. */
struct boundary_rule {
    enum boundary boundary; /* It is never BOUNDARY_DEFAULT. */
    int periodic;
    bool marked_unwrapped; /* The file says that its positions are never wrapped. */
    bool in_one_piece;
    bool nearest_image; /* Distances are taken to the nearest image. */
    bool unwraps;       /* The driver follows atoms across the faces of the cell. */
    bool is_fixed;
};

/* Whether to read the unwrapped positions of a file that has both kinds. */
bool boundary_prefers_unwrapped(struct boundary_request request, bool may_be_periodic);

struct boundary_rule boundary_settle(struct boundary_request request, const struct frame *first);

/* Returns the advice to end a message with, or "" where the user cannot follow it. */
static inline const char *boundary_advice(const struct boundary_rule *rule) {
    return rule->is_fixed ? "" : ", or use boundary=minimum_image";
}

/* Fails where a frame's cell or kind of coordinates is not that of the first frame. */
bool boundary_check_frame(const struct boundary_rule *rule, const struct frame *frame,
                          struct fault *fault);

/* Fails unless two parts that are to be merged measure distances in the same way. */
bool boundary_check_same(const struct boundary_rule *rule, const struct boundary_rule *other,
                         struct fault *fault);

void boundary_save(const struct boundary_rule *rule, struct archive *archive);
struct boundary_rule boundary_load(struct boundary_request request, struct archive *archive);
