/* Hides the secrets in a URL: its user and password, and the values in its query that are named or
 * made like a key. Other values stay, since they may say which file was analysed. */
#pragma once

#include <jansson.h>
#include <stdbool.h>

#define SECRET_MASK "***"

/* Returns the URL with SECRET_MASK in place of each secret, as a new reference. */
json_t *url_masked(const char *url);

/* Does the same, and hides keys in the path too, where chat services put them. */
json_t *callback_masked(const char *url);

/* Says whether the URL has lost a secret to one of those two. NULL has not. */
bool url_is_masked(const char *url);

/* Masks `url` and `callback` in a job's parameters, which may be NULL. */
void parameters_mask(json_t *parameters);
