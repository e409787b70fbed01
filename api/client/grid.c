#include "api/client/grid.h"

#include "api/client/terminal.h"
#include "api/results/csv.h"
#include "api/text.h"
#include "core/base/common.h"

/* The keys that have a value in some row, each with one such value. */
static json_t *columns_of(const json_t *rows) {
    json_t *columns = json_object(), *row, *value;
    const char *key;
    size_t r;
    json_array_foreach(rows, r, row) {
        json_object_foreach(row, key, value) {
            if (!json_is_null(value) || !json_object_get(columns, key)) {
                json_object_set(columns, key, value);
            }
        }
    }
    void *next;
    json_object_foreach_safe(columns, next, key, value) {
        if (json_is_null(value)) {
            json_object_del(columns, key);
        }
    }
    return columns;
}

static const char *cell_text(const json_t *value, char number[NUMBER_TEXT_BYTES]) {
    if (json_is_number(value)) {
        snprintf(number, NUMBER_TEXT_BYTES, json_is_real(value) ? "%.6g" : "%.0f",
                 json_number_value(value));
        return number;
    }
    return json_is_string(value) ? json_string_value(value) : "-";
}

/* Numbers go to the right, which a positive width stands for. With no row, prints the names. */
static void print_row(json_t *widths, const json_t *row) {
    const char *key;
    json_t *value;
    int owed = 0;
    json_object_foreach(widths, key, value) {
        char number[NUMBER_TEXT_BYTES];
        const char *text = row ? cell_text(json_object_get(row, key), number) : key;
        int width = (int)json_integer_value(value);
        int spare = (width > 0 ? width : -width) - (int)print_plain(NULL, text);
        printf("%*s", owed + (width > 0 ? spare : 0), "");
        print_plain(stdout, text);
        owed = 2 + (width > 0 ? 0 : spare);
    }
    putchar('\n');
}

void grid_print(const json_t *rows) {
    json_t *widths = columns_of(rows), *value, *row;
    const char *key;
    size_t r;
    json_object_foreach(widths, key, value) {
        size_t width = print_plain(NULL, key);
        json_array_foreach(rows, r, row) {
            char number[NUMBER_TEXT_BYTES];
            width =
                max_size(width, print_plain(NULL, cell_text(json_object_get(row, key), number)));
        }
        json_object_set_new(widths, key,
                            json_integer((json_int_t)width * (json_is_number(value) ? 1 : -1)));
    }
    print_row(widths, NULL);
    json_array_foreach(rows, r, row) {
        print_row(widths, row);
    }
    json_decref(widths);
}

bool grid_write_csv(const json_t *rows, FILE *file, struct fault *fault) {
    json_t *columns = columns_of(rows), *unused;
    struct buffer text = {0};
    bool ok = true;
    for (size_t line = 0; line <= json_array_size(rows); line++) {
        const char *key;
        size_t left = json_object_size(columns);
        json_object_foreach(columns, key, unused) {
            json_t *field = line ? json_incref(json_object_get(json_array_get(rows, line - 1), key))
                                 : json_string(key);
            ok = ok && csv_append_field(&text, field, --left ? ',' : '\n', fault);
            json_decref(field);
        }
    }
    ok = ok && (fwrite(text.data, 1, text.size, file) == text.size ||
                FAIL_ERRNO(fault, "write the table"));
    buffer_free(&text);
    json_decref(columns);
    return ok;
}
