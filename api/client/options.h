/* The command line and the environment. */
#pragma once

#include "api/results/export.h"

struct client_options {
    const char *command;
    const struct analysis *analysis; /* where the command is an analysis */
    json_t *operands;                /* the ids of jobs */
    json_t *parameters;              /* of the analysis, as texts */
    /* Each has `given`, for the server; `shown`, as the user wrote it but without a URL's secrets;
     * and `kind`: "file", or the parameter that takes it. */
    json_t *sources;
    json_t *outputs;

    const char *server, *token_file, *ca_file;
    bool names_server; /* Otherwise `server` is the default. */
    struct export_choices choices;
    const char *state, *limit, *max_memory, *max_output;
    bool local, json, quiet, detach, wait, help, version;
};

/* An option of trajctl's own. */
struct own_option {
    const char *name, *value_name; /* a flag has no value */
    size_t offset;
    const char *commands; /* that take it, with "analysis" for any of those; NULL for all */
    const char *help;
    const char *variable;
    char letter;
};

/* Ends with a row that has no name. */
extern const struct own_option own_options[];

bool own_option_applies(const struct own_option *option, const struct client_options *options);

/* Free them also after a failure. */
bool options_read(struct client_options *options, int count, char **arguments, struct fault *fault);
void options_free(struct client_options *options);

/* The bytes of a file name or an id in one of the lists above, which need not be UTF-8. */
static inline const char *text_in(const json_t *list, size_t place) {
    return json_string_value(json_array_get(list, place));
}

/* The bearer token, or NULL in `token` if none is set. The caller frees it. */
bool options_token(const struct client_options *options, char **token, struct fault *fault);

/* Options have dashes where parameters have underscores. */
static inline void respell(char *name, char from, char to) {
    for (char *at = name; (at = strchr(at, from));) {
        *at++ = to;
    }
}
