#include "core/analysis/neighbours/cutoffs.h"

#include "core/io/number.h"
#include "core/neighbours/grid.h"

#include <stdio.h>

struct cutoff_item {
    struct span types;
    double cutoff; /* It is NaN unless a number follows the last colon. */
};

static struct cutoff_item item_of(const char *text) {
    const char *colon = strrchr(text, ':');
    struct cutoff_item item = {{text, colon ? colon : text}};
    /* The parser of numbers may read a little past their end. */
    char number[64 + BUFFER_SLACK] = "";
    if (!colon || snprintf(number, 64, "%s", colon + 1) >= 64 ||
        !parse_real(span_of(number), &item.cutoff)) {
        item.cutoff = NAN;
    }
    return item;
}

/* A name may hold a hyphen itself, as Cl- does, so each one within the text is tried. */
static const char *next_hyphen(struct span types, const char *after) {
    return types.end - after > 2 ? memchr(after + 1, '-', (size_t)(types.end - after - 2)) : NULL;
}

bool cutoffs_check(struct text_list items, struct fault *fault) {
    for (size_t i = 0; i < items.count; i++) {
        struct cutoff_item item = item_of(items.items[i]);
        if (!next_hyphen(item.types, item.types.begin) ||
            !(item.cutoff >= MIN_LENGTH && item.cutoff <= MAX_COORDINATE)) {
            return FAIL_INVALID(fault, "cutoffs",
                                "each item of cutoffs must be two types and a distance above 0, "
                                "such as Cu-O:2.4, not \"%.80s\"",
                                items.items[i]);
        }
    }
    return true;
}

double cutoffs_largest(struct text_list items) {
    double largest = 0;
    for (size_t i = 0; i < items.count; i++) {
        largest = fmax(largest, item_of(items.items[i]).cutoff);
    }
    return largest;
}

struct type_set {
    size_t count;
    type_code types[MAX_TYPES];
};

static bool find_types(struct type_set *set, const struct analysis_context *context,
                       struct span name) {
    set->count = 0;
    for (size_t code = 0, count = type_table_count(context->types); code < count; code++) {
        type_code type = (type_code)code;
        if (context->species->knows[type] && (span_is(name, type_name(context->types, type)) ||
                                              span_is(name, type_number(context->types, type)))) {
            set->types[set->count++] = type;
        }
    }
    return set->count > 0;
}

static bool find_sides(struct type_set sides[2], const struct analysis_context *context,
                       struct span types) {
    for (const char *hyphen = types.begin; (hyphen = next_hyphen(types, hyphen));) {
        if (find_types(&sides[0], context, (struct span){types.begin, hyphen}) &&
            find_types(&sides[1], context, (struct span){hyphen + 1, types.end})) {
            return true;
        }
    }
    return false;
}

bool cutoffs_check_types(struct text_list items, const struct analysis_context *context,
                         struct fault *fault) {
    struct type_set sides[2];
    for (size_t i = 0; i < items.count; i++) {
        if (!find_sides(sides, context, item_of(items.items[i]).types)) {
            char known[200];
            type_table_describe(context->types, context->species->knows,
                                type_table_count(context->types), known, sizeof known);
            return FAIL_INVALID(fault, "cutoffs",
                                "\"%.80s\" in cutoffs names an unknown type; the atoms of the "
                                "first frame used have the types %s",
                                items.items[i], known);
        }
    }
    return true;
}

static bool enter_item(struct pair_cutoffs *cutoffs, const struct type_set sides[2], double cutoff,
                       const struct type_table *types, struct fault *fault) {
    double *table = cutoffs->table.data;
    for (const type_code *a = sides[0].types; a < sides[0].types + sides[0].count; a++) {
        for (const type_code *b = sides[1].types; b < sides[1].types + sides[1].count; b++) {
            size_t row = cutoffs->class_of_type[*a], column = cutoffs->class_of_type[*b];
            double earlier = table[row * cutoffs->classes + column];
            if (earlier > 0 && earlier != cutoff) {
                return FAIL_INVALID(fault, "cutoffs",
                                    "cutoffs gives %s-%s both %g and %g; a pair has one cutoff, in "
                                    "either order",
                                    type_name(types, *a), type_name(types, *b), earlier, cutoff);
            }
            table[row * cutoffs->classes + column] = table[column * cutoffs->classes + row] =
                cutoff;
        }
    }
    return true;
}

bool cutoffs_tabulate(struct pair_cutoffs *cutoffs, struct text_list items,
                      const struct analysis_context *context, struct fault *fault) {
    const struct species *species = context->species;
    if (cutoffs->table.data && cutoffs->classes == species->known_types) {
        return true;
    }
    cutoffs->classes = 0;
    for (size_t type = 0; type < MAX_TYPES; type++) {
        if (species->knows[type]) {
            cutoffs->species_of_class[cutoffs->classes] = species->of_type[type];
            cutoffs->class_of_type[type] = (uint16_t)cutoffs->classes++;
        }
    }
    storage_free(&cutoffs->table);
    bool ok = storage_reserve(&cutoffs->table, cutoffs->classes * cutoffs->classes * sizeof(double),
                              fault);
    struct type_set sides[2];
    for (size_t i = 0; ok && i < items.count; i++) {
        struct cutoff_item item = item_of(items.items[i]);
        ok = !find_sides(sides, context, item.types) ||
             enter_item(cutoffs, sides, item.cutoff, context->types, fault);
    }
    if (!ok) {
        storage_free(&cutoffs->table);
    }
    return ok;
}
