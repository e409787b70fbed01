/* How an analysis hands over its result without knowing how it is written: a tree of named values.
 * Keys and values are copied. A key that is put twice keeps the later value, and an object that is
 * begun twice keeps both sets of keys. NaN stands for an undefined number. The receiver keeps its
 * own errors. */
#pragma once

#include "core/store/spool.h"

enum report_kind {
    REPORT_NULL,
    REPORT_INTEGER,
    REPORT_NUMBER,
    REPORT_TEXT,
    REPORT_ARRAY,
    REPORT_SPOOL,
    REPORT_BEGIN,
    REPORT_BEGIN_LIST,
    REPORT_END
};

struct report_value {
    enum report_kind kind;
    int64_t integer;
    double number;
    const char *text;
    enum element element;
    const void *values;
    size_t rows, columns; /* A flat array has 0 columns. */
    const struct spool *spool;
};

struct report {
    void (*put)(struct report *report, const char *key, const struct report_value *value);
};

static inline void report_null(struct report *report, const char *key) {
    report->put(report, key, &(struct report_value){REPORT_NULL});
}

static inline void report_integer(struct report *report, const char *key, int64_t integer) {
    report->put(report, key, &(struct report_value){REPORT_INTEGER, .integer = integer});
}

static inline void report_number(struct report *report, const char *key, double number) {
    report->put(report, key, &(struct report_value){REPORT_NUMBER, .number = number});
}

static inline void report_text(struct report *report, const char *key, const char *text) {
    report->put(report, key, &(struct report_value){REPORT_TEXT, .text = text});
}

/* Reports an array of `rows` arrays of `columns` values. */
static inline void report_table(struct report *report, const char *key, enum element element,
                                const void *values, size_t rows, size_t columns) {
    report->put(report, key,
                &(struct report_value){REPORT_ARRAY, .element = element, .values = values,
                                       .rows = rows, .columns = columns});
}

static inline void report_array(struct report *report, const char *key, enum element element,
                                const void *values, size_t count) {
    report_table(report, key, element, values, count, 0);
}

/* Reports the spool's rows, and then `last_row` unless that is NULL. The rows stay in their file
 * and are read when the result is sent, so they must keep their meaning while the job goes on. With
 * `flat` the values form one array; otherwise each row is an array. */
static inline void report_spool(struct report *report, const char *key, const struct spool *spool,
                                const void *last_row, bool flat) {
    report->put(
        report, key,
        &(struct report_value){REPORT_SPOOL, .spool = spool, .values = last_row, .columns = !flat});
}

/* Until report_end, values go into the object `key`. */
static inline void report_begin(struct report *report, const char *key) {
    report->put(report, key, &(struct report_value){REPORT_BEGIN});
}

/* Until report_end, values are appended to the list `key`, and their own keys are NULL. */
static inline void report_begin_list(struct report *report, const char *key) {
    report->put(report, key, &(struct report_value){REPORT_BEGIN_LIST});
}

static inline void report_end(struct report *report) {
    report->put(report, NULL, &(struct report_value){REPORT_END});
}
