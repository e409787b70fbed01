#include "api/client/options.h"

#include "api/text.h"
#include "api/url_secrets.h"
#include "core/parameters/spelling.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#define FIELD(member) offsetof(struct client_options, member)
#define FAIL_USAGE(fault, ...) FAIL(fault, FAULT_INVALID_PARAMETER, __VA_ARGS__)

enum { MAX_TOKEN_BYTES = 4096, MAX_NAME_BYTES = 64 };

const struct own_option own_options[] = {
    {"output", "FILE", FIELD(outputs), "analysis result",
     "Saves the result as .json, .csv, .svg, .lammpstrj or .extxyz. An extension alone, such as "
     "csv, prints it. With several jobs, {} in FILE stands for the name of each; without it, .svg "
     "overlays them. Repeatable.",
     .letter = 'o'},
    {"table", "NAME", FIELD(choices.table), "analysis result",
     "The table for .csv, such as windows, per_atom or summary."},
    {"plot", "NAME", FIELD(choices.plot), "analysis result",
     "The plot for .svg, such as shells or coordination."},
    {"frames", "WHICH", FIELD(choices.frames), "analysis result",
     "The frames for .lammpstrj and .extxyz: all, first or last."},
    {"local", NULL, FIELD(local), "analysis",
     "Runs here, with no daemon. So does a job for which no server is named and none answers."},
    {"max-memory", "SIZE", FIELD(max_memory), "analysis",
     "For a job that runs here. Default: 3/4 of the usable memory."},
    {"max-output", "SIZE", FIELD(max_output), "analysis",
     "For a job that runs here: the most that one series or pair list may take in TMPDIR. "
     "Default: 16G."},
    {"detach", NULL, FIELD(detach), "analysis", "Prints each job's id, and does not wait."},
    {"wait", NULL, FIELD(wait), "result status", "Waits until the job has ended."},
    {"state", "STATE", FIELD(state), "jobs",
     "Lists only queued, running, succeeded, failed or cancelled jobs."},
    {"limit", "N", FIELD(limit), "jobs", "Lists this many, up to 1000. Default: 20."},
    {"json", NULL, FIELD(json), "analysis result jobs status cancel resume", "Prints the JSON."},
    {"server", "URL", FIELD(server), NULL,
     "Also unix:PATH, for a socket. Default: http://127.0.0.1:8080.", "TRAJD_SERVER"},
    {"token-file", "FILE", FIELD(token_file), NULL,
     "Holds the bearer token. TRAJD_TOKEN may hold the token itself.", "TRAJD_TOKEN_FILE"},
    {"ca-file", "FILE", FIELD(ca_file), NULL,
     "The PEM certificates to trust for https, in place of the system's.", "TRAJD_CA_FILE"},
    {"quiet", NULL, FIELD(quiet), NULL, "Shows no progress.", .letter = 'q'},
    {"help", NULL, FIELD(help), NULL, "Prints this text.", .letter = 'h'},
    {"version", NULL, FIELD(version), NULL, "Prints the version."},
    {0}};

/* The arguments that are still to be read. */
struct words {
    char **next, **end;
};

static const char *take_word(struct words *words) {
    return words->next < words->end ? *words->next++ : NULL;
}

bool own_option_applies(const struct own_option *option, const struct client_options *options) {
    const char *command = options->analysis ? "analysis" : options->command;
    return !option->commands || (command && span_is_among(span_of(command), option->commands));
}

static const struct own_option *find_own(const char *flag) {
    for (const struct own_option *option = own_options; option->name; option++) {
        if (flag[1] == '-' ? strcmp(flag + 2, option->name) == 0
                           : flag[1] == option->letter && !flag[2]) {
            return option;
        }
    }
    return NULL;
}

static bool fail_unknown(const struct client_options *options, const char *flag,
                         struct fault *fault) {
    const char *name = flag + strspn(flag, "-"), *nearest = "help";
    if (strcmp(name, "token") == 0) {
        return FAIL_USAGE(fault, "other users can see a command line, so give the token in "
                                 "TRAJD_TOKEN or with --token-file");
    }
    for (const struct own_option *option = own_options; option->name; option++) {
        if (own_option_applies(option, options) &&
            edit_distance(name, option->name) < edit_distance(name, nearest)) {
            nearest = option->name;
        }
    }
    for (size_t t = 0; options->analysis && t < REQUEST_TABLES; t++) {
        for (const struct parameter *row = request_table(options->analysis, t); row->name; row++) {
            nearest =
                edit_distance(name, row->name) < edit_distance(name, nearest) ? row->name : nearest;
        }
    }
    char dashed[MAX_NAME_BYTES];
    snprintf(dashed, sizeof dashed, "%s", nearest);
    respell(dashed, '_', '-');
    return FAIL_USAGE(fault, "%s has no option %s; the nearest is --%s",
                      options->command ? options->command : "trajctl", flag, dashed);
}

static void add_source(struct client_options *options, const char *kind, const char *given) {
    json_t *shown = strcmp(kind, "url") == 0 ? url_masked(given) : json_string_nocheck(given);
    json_array_append_new(options->sources, json_pack("{s:s, s:o, s:o}", "kind", kind, "given",
                                                      json_text(given), "shown", shown));
}

static bool set_own(struct client_options *options, const struct own_option *option,
                    const char *value, struct words *words, struct fault *fault) {
    void *field = (char *)options + option->offset;
    if (!option->value_name) {
        *(bool *)field = true;
        return !value || FAIL_USAGE(fault, "--%s takes no value", option->name);
    }
    value = value ? value : take_word(words);
    if (!value || !*value) {
        return FAIL_USAGE(fault, "--%s needs a value", option->name);
    }
    if (field == &options->outputs) {
        json_array_append_new(options->outputs, json_string_nocheck(value));
    } else {
        *(const char **)field = value;
    }
    return true;
}

/* Says whether the word after a flag is its value. A file named 1 or no is still a file. */
static bool is_flag_value(const char *word) {
    bool unused;
    return span_is_among(span_of(word), "true false") ||
           (parse_boolean(word, &unused) && access(word, F_OK) != 0);
}

static bool set_parameter(struct client_options *options, const struct parameter *parameter,
                          const char *flag, const char *value, struct words *words,
                          struct fault *fault) {
    if (!value) {
        bool stands_alone = parameter->kind == PARAMETER_FLAG &&
                            (words->next == words->end || !is_flag_value(*words->next));
        value = stands_alone ? "true" : take_word(words);
    }
    if (!value || strncmp(value, "--", 2) == 0) {
        return FAIL_USAGE(fault, "%s needs a value", flag);
    }
    if (span_is_among(span_of(parameter->name), "path trajectory url")) {
        add_source(options, parameter->name, value);
        return true;
    }
    const char *earlier = json_text_of(options->parameters, parameter->name);
    if (earlier && !parameter_is_list(parameter)) {
        return FAIL_USAGE(fault, "%s is given twice, and is not a list", flag);
    }
    json_t *text = json_text(value);
    json_t *all = earlier && text ? json_sprintf("%s,%s", earlier, json_string_value(text))
                                  : json_incref(text);
    json_decref(text);
    return json_object_set_new(options->parameters, parameter->name, all) == 0 ||
           FAIL_MEMORY(fault);
}

static bool read_option(struct client_options *options, const char *word, struct words *words,
                        struct fault *fault) {
    const char *equals = strchrnul(word, '='), *value = *equals ? equals + 1 : NULL;
    char flag[MAX_NAME_BYTES], name[MAX_NAME_BYTES];
    snprintf(flag, sizeof flag, "%.*s", (int)(equals - word), word);
    const struct own_option *own = find_own(flag);
    if (own && own_option_applies(own, options)) {
        return set_own(options, own, value, words, fault);
    }
    snprintf(name, sizeof name, "%s", flag + strspn(flag, "-"));
    respell(name, '-', '_');
    const struct parameter *parameter =
        options->analysis ? request_find(options->analysis, name) : NULL;
    if (parameter) {
        return set_parameter(options, parameter, flag, value, words, fault);
    }
    return own && !options->command ? FAIL_USAGE(fault, "%s goes after the command", flag)
                                    : fail_unknown(options, flag, fault);
}

static void read_operand(struct client_options *options, const char *word) {
    if (!options->command && strcmp(word, "help") == 0) {
        options->help = true;
    } else if (!options->command) {
        options->command = word;
        options->analysis = analysis_named(word);
    } else if (options->analysis) {
        add_source(options, "file", word);
    } else {
        json_array_append_new(options->operands, json_string_nocheck(word));
    }
}

static void read_environment(struct client_options *options) {
    for (const struct own_option *option = own_options; option->name; option++) {
        const char *value = option->variable ? getenv(option->variable) : NULL;
        if (value && *value) {
            *(const char **)((char *)options + option->offset) = value;
        }
    }
    const char *token = getenv("TRAJD_TOKEN");
    options->token_file = token && *token ? NULL : options->token_file;
}

bool options_read(struct client_options *options, int count, char **arguments,
                  struct fault *fault) {
    *options = (struct client_options){.operands = json_array(),
                                       .parameters = json_object(),
                                       .sources = json_array(),
                                       .outputs = json_array(),
                                       .limit = "20"};
    read_environment(options);
    struct words words = {arguments + 1, arguments + count};
    bool only_operands = false;
    for (const char *word; (word = take_word(&words));) {
        if (only_operands || word[0] != '-' || !word[1]) {
            read_operand(options, word);
        } else if (strcmp(word, "--") == 0) {
            only_operands = true;
        } else if (!read_option(options, word, &words, fault)) {
            return false;
        }
    }
    options->names_server = options->server;
    options->server = options->server ? options->server : "http://127.0.0.1:8080";
    return export_check_frames(options->choices.frames, fault) &&
           (!options->analysis ||
            request_check_each(options->analysis, options->parameters, fault));
}

void options_free(struct client_options *options) {
    json_decref(options->operands);
    json_decref(options->parameters);
    json_decref(options->sources);
    json_decref(options->outputs);
}

bool options_token(const struct client_options *options, char **token, struct fault *fault) {
    char kept[MAX_TOKEN_BYTES];
    const char *variable = getenv("TRAJD_TOKEN");
    struct span text = span_of(variable ? variable : "");
    *token = NULL;
    if (options->token_file) {
        FILE *file = fopen(options->token_file, "re");
        if (!file) {
            /* The name is not repeated, in case it is the token. */
            return FAIL_USAGE(fault, "cannot read the token file: %s", strerror(errno));
        }
        text = (struct span){kept, kept + fread(kept, 1, sizeof kept, file)};
        fclose(file);
    } else if (span_size(text) == 0) {
        return true;
    }
    bool plain = span_size(text) < sizeof kept;
    text.begin += span_starts_with(text, "\xef\xbb\xbf") ? 3 : 0;
    text = span_trim(text);
    for (const char *at = text.begin; at < text.end; at++) {
        plain = plain && isgraph((unsigned char)*at);
    }
    if (!plain || span_size(text) == 0) {
        return FAIL_USAGE(fault, "%s must hold one word of ASCII characters",
                          options->token_file ? "the token file" : "TRAJD_TOKEN");
    }
    *token = strndup(text.begin, span_size(text));
    return *token || FAIL_MEMORY(fault);
}
