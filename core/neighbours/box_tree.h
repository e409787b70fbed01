/* Nested bounding boxes around runs of a grid's slots. They serve a search whose region is no ball,
 * and may be far wider than the grid's cells. */
#pragma once

#include "core/neighbours/grid.h"

struct tree_box {
    double low[3], high[3];
};

/* One that is all zeros is empty. Its array is kept from one frame to the next. */
struct box_tree {
    struct storage boxes;
    size_t slots;
};

enum { BOX_TREE_BYTES_PER_ATOM = 12 };

bool box_tree_build(struct box_tree *tree, const struct grid *grid, struct fault *fault);

struct tree_walk {
    bool (*enters)(void *context, const struct tree_box *box);
    void (*visit)(void *context, size_t first, size_t end);
    void *context;
    const double *from; /* Unless it is NULL, the nearer of two boxes to it comes first. */
};

/* Visits each run of slots whose box, and every box around that, the walk enters. */
void box_tree_walk(const struct box_tree *tree, const struct tree_walk *walk);

/* Returns the squared distance from a point to a box, which is 0 inside. */
static inline double tree_box_square(const struct tree_box *box, const double point[3]) {
    double square = 0;
    for (int c = 0; c < 3; c++) {
        double nearest = point[c] > box->low[c] ? point[c] : box->low[c];
        nearest = nearest < box->high[c] ? nearest : box->high[c];
        square += (nearest - point[c]) * (nearest - point[c]);
    }
    return square;
}
