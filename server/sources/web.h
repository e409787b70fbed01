/* Requests that the daemon makes. They go only to --allow-url hosts, over http or https, and never
 * through a proxy, which would hide the real host. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"

#include <curl/curl.h>
#include <stdatomic.h>

/* Sets up libcurl and checks the entries of --allow-url. `ca_file` is borrowed, and may be NULL.
 * Call it before any thread starts. */
bool web_start(struct text_list allowed_hosts, const char *ca_file, struct fault *fault);
void web_stop(void);

/* Fails unless the URL is allowed. A fault names `parameter`. */
bool web_check(struct text_list allowed_hosts, const char *url, const char *parameter,
               struct fault *fault);

/* Returns the last name in the URL's path, which the caller frees, or NULL if there is none. */
char *web_file_name(const char *url);

/* Returns a request with the options that all have, for a URL that has passed web_check. */
CURL *web_request(const char *url);

/* Returns the answer's status, or 0 before there is one. */
long web_status(CURL *curl);

/* Says why a request failed, in words that hold no part of its URL. */
const char *web_describe(CURLcode outcome);

/* Returns the URL that a Location leads to from `current`, to be freed with curl_free, or NULL. It
 * gets the credentials of the `first` URL only if it has the same scheme, host and port. */
char *web_redirect(const char *first, const char *current, const char *location);

/* Posts JSON, and succeeds on a 2xx answer. It gives up when `cancelled` is set. */
bool web_post(struct text_list allowed_hosts, const char *url, const char *json, size_t size,
              const atomic_bool *cancelled, struct fault *fault);
