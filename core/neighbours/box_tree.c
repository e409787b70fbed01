/* Box 1 holds all slots, and the two halves of box n are the boxes 2n and 2n + 1. */
#include "core/neighbours/box_tree.h"

enum { LEAF_SLOTS = 16 };

static void widen(struct tree_box *box, int c, double low, double high) {
    box->low[c] = low < box->low[c] ? low : box->low[c];
    box->high[c] = high > box->high[c] ? high : box->high[c];
}

static void fill(struct tree_box *boxes, const struct grid *grid, size_t node, size_t first,
                 size_t end) {
    struct tree_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    if (end - first <= LEAF_SLOTS) {
        for (size_t slot = first; slot < end; slot++) {
            for (int c = 0; c < 3; c++) {
                widen(&box, c, grid->position[c][slot], grid->position[c][slot]);
            }
        }
    } else {
        fill(boxes, grid, 2 * node, first, (first + end) / 2);
        fill(boxes, grid, 2 * node + 1, (first + end) / 2, end);
        box = boxes[2 * node];
        for (int c = 0; c < 3; c++) {
            widen(&box, c, boxes[2 * node + 1].low[c], boxes[2 * node + 1].high[c]);
        }
    }
    boxes[node] = box;
}

bool box_tree_build(struct box_tree *tree, const struct grid *grid, struct fault *fault) {
    size_t leaves = 1;
    while (leaves * LEAF_SLOTS < grid->atoms) {
        leaves *= 2;
    }
    if (!storage_reserve(&tree->boxes, 2 * leaves * sizeof(struct tree_box), fault)) {
        return false;
    }
    tree->slots = grid->atoms;
    fill(tree->boxes.data, grid, 1, 0, grid->atoms);
    return true;
}

static void descend(const struct tree_box *boxes, const struct tree_walk *walk, size_t node,
                    size_t first, size_t end) {
    if (!walk->enters(walk->context, &boxes[node])) {
        return;
    }
    if (end - first <= LEAF_SLOTS) {
        walk->visit(walk->context, first, end);
        return;
    }
    const size_t ends[3] = {first, (first + end) / 2, end};
    size_t half = walk->from && tree_box_square(&boxes[2 * node + 1], walk->from) <
                                    tree_box_square(&boxes[2 * node], walk->from);
    for (int turn = 0; turn < 2; turn++, half ^= 1) {
        descend(boxes, walk, 2 * node + half, ends[half], ends[half + 1]);
    }
}

void box_tree_walk(const struct box_tree *tree, const struct tree_walk *walk) {
    descend(tree->boxes.data, walk, 1, 0, tree->slots);
}
