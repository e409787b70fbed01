#include "server/flags.h"

#include "api/scaled.h"
#include "api/text.h"
#include "core/parameters/parse.h"
#include "core/parameters/spelling.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void *field_of(void *values, const struct flag *flag) {
    return (char *)values + flag->offset;
}

static bool add_to_list(struct text_list *list, const char *text, size_t length,
                        struct fault *fault) {
    const char **items = realloc(list->items, (list->count + 1) * sizeof *items);
    if (!items) {
        return FAIL_MEMORY(fault);
    }
    list->items = items;
    items[list->count] = strndup(text, length);
    return items[list->count++] || FAIL_MEMORY(fault);
}

/* `origin` is the flag or variable that a fault names. */
static bool set(void *values, const struct flag *flag, const char *origin, const char *text,
                struct fault *fault) {
    void *field = field_of(values, flag);
    char expected[80] = "true or false";
    double value;
    switch (flag->kind) {
    case FLAG_LIST:
        return add_to_list(field, text, strlen(text), fault);
    case FLAG_TEXT:
        free(*(char **)field);
        *(char **)field = strdup(text);
        return *(char **)field || FAIL_MEMORY(fault);
    case FLAG_SWITCH:
        if (parse_boolean(text, field)) {
            return true;
        }
        break;
    case FLAG_COUNT:
        value = read_scaled(text, "", (const double[]){1});
        if (value >= flag->min && value <= flag->max && value == rint(value)) {
            *(int64_t *)field = (int64_t)value;
            return true;
        }
        snprintf(expected, sizeof expected, "a whole number from %.0f to %.0f", flag->min,
                 flag->max);
        break;
    case FLAG_SIZE:
        return read_size(text, origin, field, fault);
    case FLAG_DURATION:
        value = read_scaled(text, "smhd", (const double[]){1, 60, 3600, 86400});
        if (value >= 0 && value < 1e10) {
            *(double *)field = value;
            return true;
        }
        snprintf(expected, sizeof expected, "seconds, or a time such as 90s, 15m, 12h or 30d");
    }
    return FAIL_INVALID(fault, NULL, "%s must be %s, not '%.80s'", origin, expected, text);
}

static const struct flag *find_flag(const struct flag *table, const char *word,
                                    struct fault *fault) {
    const struct flag *nearest = table;
    const char *name = strcmp(word, "-h") == 0 ? "help" : word + strspn(word, "-");
    for (const struct flag *flag = table; flag->name; flag++) {
        if (*word == '-' && strcmp(name, flag->name) == 0) {
            return flag;
        }
        if (edit_distance(name, flag->name) < edit_distance(name, nearest->name)) {
            nearest = flag;
        }
    }
    fault_set(fault, FAULT_INVALID_PARAMETER, NULL, 0, "there is no flag '%s'; the nearest is --%s",
              word, nearest->name);
    return NULL;
}

static bool read_arguments(const struct flag *table, void *values, struct command_line line,
                           bool *given, struct fault *fault) {
    char **arguments = line.arguments;
    for (int a = 1, count = line.count; a < count; a++) {
        if (line.operand && !*line.operand && (*arguments[a] != '-' || !arguments[a][1])) {
            *line.operand = arguments[a];
            continue;
        }
        const char *equals = strchrnul(arguments[a], '=');
        char word[64];
        snprintf(word, sizeof word, "%.*s", (int)(equals - arguments[a]), arguments[a]);
        const struct flag *flag = find_flag(table, word, fault);
        if (!flag) {
            return false;
        }
        const char *value = *equals                     ? equals + 1
                            : flag->kind == FLAG_SWITCH ? "true"
                            : a + 1 < count             ? arguments[++a]
                                                        : "";
        if (!*value) {
            return FAIL_INVALID(fault, NULL, "%s needs a value", word);
        }
        if (!set(values, flag, word, value, fault)) {
            return false;
        }
        given[flag - table] = true;
    }
    return true;
}

static bool is_action(const struct flag *flag) {
    return strcmp(flag->name, "help") == 0 || strcmp(flag->name, "version") == 0;
}

static bool read_variable(void *values, const struct flag *flag, bool reads_environment,
                          struct fault *fault) {
    char variable[64];
    snprintf(variable, sizeof variable, "TRAJD_%s", flag->name);
    for (char *at = variable; *at; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
    /* --help and --version have no variable, since build scripts often set TRAJD_VERSION. */
    const char *text = reads_environment && !is_action(flag) ? getenv(variable) : NULL;
    text = text && *text ? text : flag->fallback;
    if (!text || flag->kind != FLAG_LIST) {
        return !text || set(values, flag, variable, text, fault);
    }
    for (size_t length; *(text += strspn(text, flag->separators)); text += length) {
        length = strcspn(text, flag->separators);
        if (!add_to_list(field_of(values, flag), text, length, fault)) {
            return false;
        }
    }
    return true;
}

bool flags_read(const struct flag *table, void *values, struct command_line line,
                struct fault *fault) {
    bool given[MAX_FLAGS] = {0}, ok = read_arguments(table, values, line, given, fault);
    for (const struct flag *flag = table; ok && flag->name; flag++) {
        if (is_action(flag) && *(bool *)field_of(values, flag)) {
            return true;
        }
    }
    for (const struct flag *flag = table; ok && flag->name; flag++) {
        ok = given[flag - table] || read_variable(values, flag, line.reads_environment, fault);
    }
    return ok;
}

void flags_free(const struct flag *table, void *values) {
    for (const struct flag *flag = table; flag->name; flag++) {
        if (flag->kind == FLAG_TEXT) {
            free(*(char **)field_of(values, flag));
        } else if (flag->kind == FLAG_LIST) {
            struct text_list *list = field_of(values, flag);
            for (size_t k = 0; k < list->count; k++) {
                free((char *)list->items[k]);
            }
            free(list->items);
        }
    }
}

void flags_print(const struct flag *table) {
    for (const struct flag *flag = table; flag->name; flag++) {
        char usage[64];
        snprintf(usage, sizeof usage, "--%s %s", flag->name,
                 flag->value_name ? flag->value_name : "");
        printf("  %-27s%s", usage, flag->help);
        if (flag->fallback) {
            printf(" Default: %s.", flag->fallback);
        }
        putchar('\n');
    }
}
