/* Requests that the daemon makes. They go only to --allow-url hosts, over http or https, and never
 * through a proxy, which would hide the real host. */
#pragma once

#include "server/sources/live.h"

/* Sets up libcurl and checks the entries of --allow-url. Call it before any thread starts. */
bool web_start(struct text_list allowed_hosts, struct fault *fault);
void web_stop(void);

/* Fails unless the URL is allowed. A fault names `parameter`. */
bool web_check(struct text_list allowed_hosts, const char *url, const char *parameter,
               struct fault *fault);

/* Returns the last name in the URL's path, which the caller frees, or NULL if there is none. */
char *web_file_name(const char *url);

/* Gets `live->url`, following redirects among the allowed hosts. */
live_opener web_open;

/* Posts JSON, and succeeds on a 2xx answer. It gives up when `cancelled` is set. */
bool web_post(struct text_list allowed_hosts, const char *url, const char *json, size_t size,
              const atomic_bool *cancelled, struct fault *fault);
