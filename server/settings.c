#include "server/settings.h"

#include "api/text.h"
#include "core/base/common.h"
#include "server/machine.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum setting_kind { FLAG, TEXT, LIST, COUNT, SIZE, DURATION };

struct setting {
    const char *name, *value_name;
    enum setting_kind kind;
    size_t offset;
    const char *fallback, *help;
    double min, max;        /* of a count */
    const char *separators; /* of a list in the environment */
};

#define FIELD(member) offsetof(struct settings, member)

static const struct setting table[] = {
    {"host", "ADDRESS", TEXT, FIELD(host), "127.0.0.1", "The address to listen on."},
    {"port", "PORT", COUNT, FIELD(port), "8080", "The port; 0 picks a free one.", 0, 65535},
    {"state-dir", "DIR", TEXT, FIELD(state_dir), NULL,
     "Holds jobs, uploads and results. Default: ~/.local/state/trajd."},
    {"data-root", "DIR", LIST, FIELD(data_roots), NULL,
     "A folder that jobs may read by path. Repeatable.", .separators = ":,"},
    {"threads", "N", COUNT, FIELD(threads), NULL,
     "Compute threads, shared by all jobs. Default: the usable cores.", 1, 4096},
    {"max-memory", "SIZE", SIZE, FIELD(max_memory), NULL,
     "For all jobs together. Default: 3/4 of the usable memory."},
    {"max-upload", "SIZE", SIZE, FIELD(max_upload), "1024G", "The largest stored body or URL."},
    {"max-output", "SIZE", SIZE, FIELD(max_output), "16G",
     "The most that one series or pair list may take on disk."},
    {"max-queue", "N", COUNT, FIELD(max_queue), "1000", "Jobs that may wait.", 1, 1e6},
    {"max-connections", "N", COUNT, FIELD(max_connections), "512", "Open connections.", 1, 65536},
    {"idle-seconds", "N", COUNT, FIELD(idle_seconds), "60",
     "After this long a silent connection is closed.", 1, 86400},
    {"checkpoint-seconds", "TIME", DURATION, FIELD(checkpoint_seconds), "60",
     "Between two checkpoints of a job; 0 for none."},
    {"retention", "TIME", DURATION, FIELD(retention), "30d",
     "How long ended jobs and unused uploads are kept; 0 for ever."},
    {"token-file", "FILE", TEXT, FIELD(token_file), NULL,
     "Holds the bearer token that requests need."},
    {"no-auth", NULL, FLAG, FIELD(no_auth), NULL, "Allows a host beyond loopback with no token."},
    {"allow-url", "HOST[:PORT]", LIST, FIELD(allowed_urls), NULL,
     "A host that url and callback may reach. Repeatable.", .separators = ", "},
    {"cors-origin", "ORIGIN", LIST, FIELD(cors_origins), NULL,
     "A web origin whose pages may call the API. Repeatable.", .separators = ", "},
    {"tls-cert", "FILE", TEXT, FIELD(tls_cert), NULL, "A PEM certificate chain, for HTTPS."},
    {"tls-key", "FILE", TEXT, FIELD(tls_key), NULL, "The certificate's PEM key."},
    {"kernel", "NAME", TEXT, FIELD(kernel), "auto", "auto, scalar, avx2 or avx512."},
    {"help", NULL, FLAG, FIELD(help), NULL, "Prints this text."},
    {"version", NULL, FLAG, FIELD(version), NULL, "Prints the version."},
};

static void *field_of(struct settings *settings, const struct setting *setting) {
    return (char *)settings + setting->offset;
}

/* A number and one of the `units`, which stands for the factor in the same place. NaN if not. */
static double read_scaled(const char *text, const char *units, const double *factors) {
    char *end;
    double value = strtod(text, &end);
    const char *unit = *end ? strchr(units, tolower((unsigned char)*end)) : NULL;
    bool whole_text = end > text && end[unit != NULL] == '\0';
    return whole_text ? value * (unit ? factors[unit - units] : 1) : NAN;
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

/* `origin` is the flag or variable to blame. */
static bool set(struct settings *settings, const struct setting *setting, const char *origin,
                const char *text, struct fault *fault) {
    void *field = field_of(settings, setting);
    char expected[80] = "true or false";
    double value;
    switch (setting->kind) {
    case LIST:
        return add_to_list(field, text, strlen(text), fault);
    case TEXT:
        free(*(char **)field);
        *(char **)field = strdup(text);
        return *(char **)field || FAIL_MEMORY(fault);
    case FLAG:
        *(bool *)field = strcmp(text, "true") == 0 || strcmp(text, "1") == 0;
        if (*(bool *)field || strcmp(text, "false") == 0 || strcmp(text, "0") == 0) {
            return true;
        }
        break;
    case COUNT:
        value = read_scaled(text, "", (const double[]){1});
        if (value >= setting->min && value <= setting->max && value == rint(value)) {
            *(int64_t *)field = (int64_t)value;
            return true;
        }
        snprintf(expected, sizeof expected, "a whole number from %.0f to %.0f", setting->min,
                 setting->max);
        break;
    case SIZE:
        value = read_scaled(text, "kmgt", (const double[]){0x1p10, 0x1p20, 0x1p30, 0x1p40});
        if (value >= 1 && value < 0x1p60) {
            *(uint64_t *)field = (uint64_t)value;
            return true;
        }
        snprintf(expected, sizeof expected, "a size such as 500M or 4G");
        break;
    case DURATION:
        value = read_scaled(text, "smhd", (const double[]){1, 60, 3600, 86400});
        if (value >= 0 && value < 1e10) {
            *(double *)field = value;
            return true;
        }
        snprintf(expected, sizeof expected, "seconds, or a time such as 90s, 15m, 12h or 30d");
    }
    return FAIL_INVALID(fault, NULL, "%s must be %s, not '%.80s'", origin, expected, text);
}

static const struct setting *find_flag(const char *flag, struct fault *fault) {
    const struct setting *nearest = table;
    const char *name = strcmp(flag, "-h") == 0 ? "help" : flag + strspn(flag, "-");
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        if (*flag == '-' && strcmp(name, setting->name) == 0) {
            return setting;
        }
        if (edit_distance(name, setting->name) < edit_distance(name, nearest->name)) {
            nearest = setting;
        }
    }
    fault_set(fault, FAULT_INVALID_PARAMETER, NULL, 0, "there is no flag '%s'; the nearest is --%s",
              flag, nearest->name);
    return NULL;
}

static bool read_flags(struct settings *settings, int count, char **arguments, bool *given,
                       struct fault *fault) {
    for (int a = 1; a < count; a++) {
        const char *equals = strchrnul(arguments[a], '=');
        char flag[64];
        snprintf(flag, sizeof flag, "%.*s", (int)(equals - arguments[a]), arguments[a]);
        const struct setting *setting = find_flag(flag, fault);
        if (!setting) {
            return false;
        }
        const char *value = *equals                 ? equals + 1
                            : setting->kind == FLAG ? "true"
                            : a + 1 < count         ? arguments[++a]
                                                    : "";
        if (!*value) {
            return FAIL_INVALID(fault, NULL, "%s needs a value", flag);
        }
        if (!set(settings, setting, flag, value, fault)) {
            return false;
        }
        given[setting - table] = true;
    }
    return true;
}

static bool read_variable(struct settings *settings, const struct setting *setting,
                          struct fault *fault) {
    char variable[64];
    snprintf(variable, sizeof variable, "TRAJD_%s", setting->name);
    for (char *at = variable; *at; at++) {
        *at = (char)(*at == '-' ? '_' : toupper((unsigned char)*at));
    }
    /* Build scripts use TRAJD_VERSION for their own ends. */
    bool is_action = setting->offset == FIELD(help) || setting->offset == FIELD(version);
    const char *text = is_action ? NULL : getenv(variable);
    text = text && *text ? text : setting->fallback;
    if (!text || setting->kind != LIST) {
        return !text || set(settings, setting, variable, text, fault);
    }
    for (size_t length; *(text += strspn(text, setting->separators)); text += length) {
        length = strcspn(text, setting->separators);
        if (!add_to_list(field_of(settings, setting), text, length, fault)) {
            return false;
        }
    }
    return true;
}

static bool choose_state_dir(struct settings *settings, struct fault *fault) {
    const char *states = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (states && *states) {
        return asprintf(&settings->state_dir, "%s/trajd", states) > 0 || FAIL_MEMORY(fault);
    }
    if (home && *home) {
        return asprintf(&settings->state_dir, "%s/.local/state/trajd", home) > 0 ||
               FAIL_MEMORY(fault);
    }
    return FAIL_INVALID(fault, NULL, "HOME is not set, so give --state-dir");
}

static bool choose_kernel(struct settings *settings, struct fault *fault) {
    settings->instructions = instructions_best();
    for (enum instruction_set choice = 0; choice < INSTRUCTION_SETS; choice++) {
        if (strcmp(settings->kernel, instructions_name(choice)) == 0) {
            settings->instructions = choice;
            return instructions_supported(choice) ||
                   FAIL_INVALID(fault, NULL, "this CPU cannot run --kernel %s", settings->kernel);
        }
    }
    return strcmp(settings->kernel, "auto") == 0 ||
           FAIL_INVALID(fault, NULL, "--kernel must be auto, scalar, avx2 or avx512, not '%.40s'",
                        settings->kernel);
}

bool settings_read(struct settings *settings, int count, char **arguments, struct fault *fault) {
    struct machine machine = machine_measure();
    *settings = (struct settings){.threads = machine.cores, .max_memory = machine.memory / 4 * 3};
    bool given[COUNT_OF(table)] = {0};
    bool ok = read_flags(settings, count, arguments, given, fault);
    if (ok && (settings->help || settings->version)) {
        return true;
    }
    for (size_t s = 0; ok && s < COUNT_OF(table); s++) {
        ok = given[s] || read_variable(settings, &table[s], fault);
    }
    return ok && (settings->state_dir || choose_state_dir(settings, fault)) &&
           choose_kernel(settings, fault) &&
           (!settings->tls_cert == !settings->tls_key ||
            FAIL_INVALID(fault, NULL, "--tls-cert and --tls-key go together")) &&
           (!settings->no_auth || !settings->token_file ||
            FAIL_INVALID(fault, NULL, "--no-auth and --token-file contradict each other"));
}

void settings_free(struct settings *settings) {
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        if (setting->kind == TEXT) {
            free(*(char **)field_of(settings, setting));
        } else if (setting->kind == LIST) {
            struct text_list *list = field_of(settings, setting);
            for (size_t k = 0; k < list->count; k++) {
                free((char *)list->items[k]);
            }
            free(list->items);
        }
    }
}

void settings_print_help(void) {
    puts("Usage: trajd [OPTION]...\n"
         "Serves Lindemann-index, neighbour and RDF analyses of trajectories over HTTP.\n\n"
         "Options:");
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        char flag[64];
        snprintf(flag, sizeof flag, "--%s %s", setting->name,
                 setting->value_name ? setting->value_name : "");
        printf("  %-27s%s", flag, setting->help);
        if (setting->fallback) {
            printf(" Default: %s.", setting->fallback);
        }
        putchar('\n');
    }
    puts("\nEach option is also an environment variable: --data-root is TRAJD_DATA_ROOT, with\n"
         "commas between several values. A SIZE takes K, M, G or T, and a TIME s, m, h or d.");
}
