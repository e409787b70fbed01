#include "core/library/result.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

struct entry {
    char *key, *text;
    double number, *values;
    size_t rows, columns;
};

struct trajd_result {
    struct buffer entries;
};

enum { MAX_DEPTH = 8 };

struct collector {
    struct report report;
    trajd_result *result;
    const struct analysis_context *context;
    uint64_t bytes; /* of the arrays so far */
    char path[MAX_DEPTH * (2 * MAX_TYPE_NAME + 3)];
    size_t depth, path_ends[MAX_DEPTH + 1];
    size_t items[MAX_DEPTH + 1]; /* So many have been put in the list at each depth. */
    struct fault fault;
};

static struct entry *entry_at(const trajd_result *result, size_t index) {
    return result && index < result->entries.size / sizeof(struct entry)
               ? (struct entry *)result->entries.data + index
               : NULL;
}

static bool read_element(const char *at, char element, double *value, struct fault *fault) {
    struct element_value read = element_read((enum element)element, at);
    *value = read.real;
    return element != ELEMENT_INT64 || fabs(*value) < 0x1p53 ||
           FAIL(fault, FAULT_TOO_LARGE,
                "the result holds %" PRId64 ", and a double is exact only below 2^53",
                read.integer);
}

/* Turns `count` packed values of the layout into doubles. It goes backwards, so that it can work in
 * place. */
static bool widen(double *values, size_t count, const char *layout, struct fault *fault) {
    size_t letters = strlen(layout);
    const char *at = (const char *)values + count / letters * layout_size(layout);
    while (count-- > 0) {
        char element = layout[count % letters];
        at -= element_size(element);
        if (!read_element(at, element, &values[count], fault)) {
            return false;
        }
    }
    return true;
}

static bool allocate_values(struct collector *collector, struct entry *entry, size_t count) {
    uint64_t limit = collector->context->memory_setting;
    collector->bytes += count * sizeof(double);
    if (collector->bytes > limit) {
        return FAIL_LIMIT(&collector->fault, LIMIT_MEMORY, NULL,
                          "with %s the result takes %s, and the memory limit is %s", entry->key,
                          describe_size((double)collector->bytes).text,
                          describe_size((double)limit).text);
    }
    entry->values = calloc(count + 1, sizeof(double));
    entry->rows = count / entry->columns;
    return entry->values || FAIL_MEMORY(&collector->fault);
}

static bool keep_array(struct collector *collector, struct entry *entry,
                       const struct report_value *value) {
    entry->columns = max_size(1, value->columns);
    size_t count = value->rows * entry->columns;
    if (!allocate_values(collector, entry, count)) {
        return false;
    }
    if (count > 0) {
        memcpy(entry->values, value->values, count * element_size((int)value->element));
    }
    return widen(entry->values, count, (char[]){(char)value->element, '\0'}, &collector->fault);
}

static bool keep_spool(struct collector *collector, struct entry *entry,
                       const struct report_value *value) {
    const struct spool *spool = value->spool;
    size_t row_values = strlen(spool->layout) * spool->repeat, row_bytes = spool_row_size(spool);
    size_t count = (spool->rows + (value->values != NULL)) * row_values;
    entry->columns = value->columns ? max_size(1, row_values) : 1;
    if (!allocate_values(collector, entry, count) ||
        !spool_read_at(spool, entry->values, spool->rows * row_bytes, 0, &collector->fault)) {
        return false;
    }
    if (value->values) {
        memcpy((char *)entry->values + spool->rows * row_bytes, value->values, row_bytes);
    }
    return widen(entry->values, count, spool->layout, &collector->fault);
}

static bool keep(struct collector *collector, const struct report_value *value) {
    struct buffer *entries = &collector->result->entries;
    if (!buffer_append(entries, &(struct entry){.number = NAN}, sizeof(struct entry),
                       &collector->fault)) {
        return false;
    }
    struct entry *entry = (struct entry *)(entries->data + entries->size) - 1;
    entry->key = strdup(collector->path);
    if (!entry->key) {
        return FAIL_MEMORY(&collector->fault);
    }
    switch (value->kind) {
    case REPORT_INTEGER:
        entry->number = (double)value->integer;
        return true;
    case REPORT_NUMBER:
        entry->number = value->number;
        return true;
    case REPORT_TEXT:
        entry->text = strdup(value->text);
        return entry->text || FAIL_MEMORY(&collector->fault);
    case REPORT_ARRAY:
        return keep_array(collector, entry, value);
    case REPORT_SPOOL:
        return keep_spool(collector, entry, value);
    default:
        return true;
    }
}

static void put(struct report *report, const char *key, const struct report_value *value) {
    struct collector *collector = (struct collector *)report;
    if (collector->fault.code != FAULT_NONE) {
        return;
    }
    if (value->kind == REPORT_END) {
        collector->depth--;
        return;
    }
    char place[24];
    if (!key) {
        snprintf(place, sizeof place, "%zu", collector->items[collector->depth]++);
        key = place;
    }
    size_t end = collector->path_ends[collector->depth];
    end += (size_t)snprintf(collector->path + end, sizeof collector->path - end, "%s%s",
                            collector->depth ? "." : "", key);
    if (end >= sizeof collector->path || collector->depth == MAX_DEPTH) {
        (void)FAIL(&collector->fault, FAULT_INTERNAL, "the result's key %.80s is too long", key);
    } else if (value->kind == REPORT_BEGIN || value->kind == REPORT_BEGIN_LIST) {
        collector->path_ends[++collector->depth] = end;
        collector->items[collector->depth] = 0;
    } else {
        keep(collector, value);
    }
}

static void report_warnings(const struct warnings *warnings, struct report *report) {
    report_begin(report, "warnings");
    for (size_t w = 0; w < warnings->count; w++) {
        report_text(report, warnings->list[w].code, warnings->list[w].message);
    }
    report_end(report);
}

trajd_result *result_collect(struct driver *driver, const struct analysis_context *context,
                             struct fault *fault) {
    struct collector collector = {{put}, calloc(1, sizeof(trajd_result)), context};
    /* Final, so that a temperature ramp ends at the last frame so far. */
    if ((collector.result || FAIL_MEMORY(fault)) &&
        driver_report(driver, true, &collector.report, fault)) {
        report_warnings(context->warnings, &collector.report);
        if (collector.fault.code == FAULT_NONE) {
            return collector.result;
        }
        *fault = collector.fault;
    }
    trajd_result_free(collector.result);
    return NULL;
}

void trajd_result_free(trajd_result *result) {
    if (!result) {
        return;
    }
    const struct entry *entry;
    for (size_t index = 0; (entry = entry_at(result, index)); index++) {
        free(entry->key);
        free(entry->text);
        free(entry->values);
    }
    buffer_free(&result->entries);
    free(result);
}

/* Of a key that was put twice, the later value. */
static struct entry find(const trajd_result *result, const char *key) {
    struct entry found = {.number = NAN};
    const struct entry *entry;
    for (size_t index = 0; key && (entry = entry_at(result, index)); index++) {
        found = strcmp(entry->key, key) == 0 ? *entry : found;
    }
    return found;
}

double trajd_result_number(const trajd_result *result, const char *key) {
    return find(result, key).number;
}

const char *trajd_result_text(const trajd_result *result, const char *key) {
    return find(result, key).text;
}

const double *trajd_result_array(const trajd_result *result, const char *key, size_t *rows,
                                 size_t *columns) {
    struct entry entry = find(result, key);
    if (rows) {
        *rows = entry.rows;
    }
    if (columns) {
        *columns = entry.columns;
    }
    return entry.values;
}

const char *trajd_result_key(const trajd_result *result, size_t index) {
    const struct entry *entry = entry_at(result, index);
    return entry ? entry->key : NULL;
}
