#include "core/trajectory/types.h"

#include "core/base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

enum { SLOTS = 2 * MAX_TYPES };

struct label {
    char name[MAX_TYPE_NAME + 1], number[MAX_TYPE_NAME + 1];
};

/* Entries are only added, and published through their slot, so look-ups take no lock. */
struct type_table {
    pthread_mutex_t lock;
    atomic_size_t count;
    _Atomic(type_code) slots[SLOTS]; /* code + 1; 0 is free */
    struct label labels[MAX_TYPES];
};

struct type_table *type_table_new(void) {
    struct type_table *table = array_new(1, sizeof *table);
    if (table) {
        pthread_mutex_init(&table->lock, NULL);
        type_code code;
        struct fault unused;
        type_table_intern(table, span_of("1"), span_of(""), &code, &unused);
    }
    return table;
}

void type_table_free(struct type_table *table) {
    if (table) {
        pthread_mutex_destroy(&table->lock);
        array_free(table);
    }
}

static size_t hash_span(size_t hash, struct span text) {
    for (const char *at = text.begin; at < text.end; at++) {
        hash = hash * 131 + (unsigned char)*at;
    }
    return hash;
}

static bool holds(const char *stored, struct span text) {
    for (const char *at = text.begin; at < text.end; at++, stored++) {
        if (*stored != *at) {
            return false;
        }
    }
    return *stored == '\0';
}

/* Returns the slot that has this label, or the free one where it belongs. `entry` is set to what
 * the slot held. */
static size_t find(const struct type_table *table, struct span name, struct span number,
                   type_code *entry) {
    size_t slot = hash_span(hash_span(0, name), number) * 2654435761U % SLOTS;
    for (;; slot = (slot + 1) % SLOTS) {
        *entry = atomic_load_explicit(&table->slots[slot], memory_order_acquire);
        if (*entry == 0 || (holds(table->labels[*entry - 1].name, name) &&
                            holds(table->labels[*entry - 1].number, number))) {
            return slot;
        }
    }
}

static type_code add(struct type_table *table, struct span name, struct span number) {
    pthread_mutex_lock(&table->lock);
    type_code entry;
    size_t slot = find(table, name, number, &entry);
    if (entry == 0 && table->count < MAX_TYPES) {
        struct label *label = &table->labels[table->count];
        snprintf(label->name, sizeof label->name, "%.*s", (int)span_size(name), name.begin);
        snprintf(label->number, sizeof label->number, "%.*s", (int)span_size(number), number.begin);
        entry = (type_code)++table->count;
        atomic_store_explicit(&table->slots[slot], entry, memory_order_release);
    }
    pthread_mutex_unlock(&table->lock);
    return entry;
}

bool type_table_intern(struct type_table *table, struct span name, struct span number,
                       type_code *code, struct fault *fault) {
    if (span_size(name) == 0) {
        name = span_size(number) > 0 ? number : span_of("1");
        number = span_of("");
    }
    if (span_size(name) > MAX_TYPE_NAME || span_size(number) > MAX_TYPE_NAME) {
        return FAIL_MALFORMED(fault, 0, "the type '%.*s' is longer than the limit of %d bytes",
                              SPAN_EXCERPT(name), MAX_TYPE_NAME);
    }
    type_code entry;
    find(table, name, number, &entry);
    if (entry == 0 &&
        (memchr(name.begin, 0, span_size(name)) || memchr(number.begin, 0, span_size(number)))) {
        return FAIL_MALFORMED(fault, 0, "a type holds a zero byte, so the file is damaged here");
    }
    entry = entry ? entry : add(table, name, number);
    if (entry == 0) {
        return FAIL_MALFORMED(fault, 0, "there are more atom types than the limit of %d",
                              MAX_TYPES);
    }
    *code = (type_code)(entry - 1);
    return true;
}

size_t type_table_count(const struct type_table *table) {
    return table->count;
}

const char *type_name(const struct type_table *table, type_code code) {
    return table->labels[code].name;
}

const char *type_number(const struct type_table *table, type_code code) {
    return table->labels[code].number;
}

bool type_matches(const struct type_table *table, type_code code, struct text_list list) {
    const struct label *label = &table->labels[code];
    for (size_t t = 0; t < list.count; t++) {
        if (strcmp(list.items[t], label->name) == 0 ||
            (label->number[0] && strcmp(list.items[t], label->number) == 0)) {
            return true;
        }
    }
    return false;
}

static int compare_codes(const void *a, const void *b, void *labels) {
    const struct label *first = (struct label *)labels + *(const type_code *)a;
    const struct label *second = (struct label *)labels + *(const type_code *)b;
    int order = strverscmp(first->name, second->name);
    return order ? order : strverscmp(first->number, second->number);
}

void type_table_sorted(const struct type_table *table, size_t count, type_code *codes) {
    for (size_t code = 0; code < count; code++) {
        codes[code] = (type_code)code;
    }
    qsort_r(codes, count, sizeof *codes, compare_codes, (void *)table->labels);
}

void type_table_describe(const struct type_table *table, const bool *present, size_t count,
                         char *text, size_t capacity) {
    size_t used = 0;
    text[0] = '\0';
    for (size_t code = 0; code < count && used < capacity; code++) {
        const struct label *label = &table->labels[code];
        if (present[code]) {
            used += (size_t)snprintf(text + used, capacity - used, "%s%s%s%s", used ? ", " : "",
                                     label->name, label->number[0] ? " or " : "", label->number);
        }
    }
}
