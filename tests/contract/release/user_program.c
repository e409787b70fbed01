/* A user's program, built on the first release's trajd.h. Its arguments are an analysis and then
 * calls to make. It prints each call's status and the whole result, with tabs between the fields.
 */
#include "include/trajd/trajd.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ATOMS = 8, FRAMES = 70, MAX_NUMBERS = 9 };

/* `fields` names the optional fields to fill. With ids, every other frame is listed backwards. */
static int add_frames(trajd_analysis *analysis, const char *fields) {
    static const double cell[9] = {5, 0, 0, 1, 5, 0, 0, 0, 5};
    int status = TRAJD_OK;
    for (int f = 0; f < FRAMES && status == TRAJD_OK; f++) {
        double positions[3 * ATOMS];
        int64_t ids[ATOMS];
        int types[ATOMS];
        const char *names[ATOMS];
        for (int place = 0; place < ATOMS; place++) {
            int atom = strstr(fields, "ids") && f % 2 ? ATOMS - 1 - place : place;
            for (int axis = 0; axis < 3; axis++) {
                double x = 2.5 * (atom >> axis & 1) + 0.1 * f + 0.2 * sin(f * (1 + atom) + axis);
                positions[3 * place + axis] =
                    strstr(fields, "wrap-z") && axis == 2 ? fmod(x, 5) : x;
            }
            ids[place] = 100 + atom;
            types[place] = 1 + atom % 2;
            names[place] = atom % 2 ? "Cl" : "Na";
        }
        trajd_frame frame = {.size = strstr(fields, "sizeless") ? 0 : sizeof frame,
                             .atoms = strstr(fields, "fewer") ? ATOMS - 1 : ATOMS,
                             .positions = positions,
                             .cell = strstr(fields, "cell") ? cell : NULL,
                             .ids = strstr(fields, "ids") ? ids : NULL,
                             .types = strstr(fields, "types") ? types : NULL,
                             .names = strstr(fields, "names") ? names : NULL,
                             .flags = strstr(fields, "unwrapped") ? TRAJD_UNWRAPPED : 0};
        status = trajd_add_frame(analysis, &frame);
    }
    return status;
}

/* A call is "report", "file=PATH", "frames=FIELDS", "option=NUMBERS" or "option:TEXT". */
static int call(trajd_analysis *analysis, char *name) {
    char *mark = strpbrk(name, "=:");
    if (!mark) {
        trajd_result *result;
        int status = trajd_report(analysis, &result);
        trajd_result_free(result);
        return status;
    }
    char *value = mark + 1, kind = *mark;
    *mark = '\0';
    if (kind == ':') {
        return trajd_set_text(analysis, name, value);
    }
    if (strcmp(name, "file") == 0) {
        return trajd_add_file(analysis, value);
    }
    if (strcmp(name, "frames") == 0) {
        return add_frames(analysis, value);
    }
    double numbers[MAX_NUMBERS];
    size_t count = 0;
    do {
        numbers[count++] = strtod(value, &value);
    } while (*value++ == ',' && count < MAX_NUMBERS);
    return count == 1 ? trajd_set_number(analysis, name, numbers[0])
                      : trajd_set_numbers(analysis, name, numbers, count);
}

static void print_result(const trajd_result *result) {
    const char *key;
    for (size_t k = 0; (key = trajd_result_key(result, k)); k++) {
        size_t rows, columns;
        const double *values = trajd_result_array(result, key, &rows, &columns);
        const char *text = trajd_result_text(result, key);
        printf("%s\t%#.17g\t%s\t%zu\t%zu", key, trajd_result_number(result, key),
               text ? text : "NULL", rows, columns);
        for (size_t v = 0; values && v < rows * columns; v++) {
            printf("\t%#.17g", values[v]);
        }
        putchar('\n');
    }
}

int main(int count, char **arguments) {
    trajd_analysis *analysis = trajd_new(arguments[1]);
    printf("$calls");
    for (int a = 2; a < count; a++) {
        printf("\t%d", call(analysis, arguments[a]));
    }
    printf("\n$value\t%#.17g\n", trajd_value(analysis));
    trajd_result *result;
    printf("$report\t%d\n", trajd_report(analysis, &result));
    printf("$has_message\t%d\n", *trajd_message(analysis) != '\0');
    printf("$has_version\t%d\n", *trajd_version() != '\0');
    trajd_free(analysis);
    print_result(result);
    trajd_result_free(result);
    return 0;
}
