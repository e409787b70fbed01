#include "server/sources/web.h"

#include "core/base/common.h"
#include "core/base/memory.h"

#include <curl/curl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_REDIRECTS = 5, CONNECT_SECONDS = 10, POST_SECONDS = 15 };

/* The parts of a URL that decide whether it is allowed. They come from libcurl's own parser, so
 * the host that is checked is the host that is reached. */
struct host_and_port {
    char host[300], port[8];
};

static void copy_part(CURLU *parsed, CURLUPart part, unsigned flags, char *into, size_t capacity) {
    char *text = NULL;
    curl_url_get(parsed, part, &text, flags);
    snprintf(into, capacity, "%s", text ? text : "");
    curl_free(text);
}

static bool read_place(const char *url, unsigned port_flags, struct host_and_port *place) {
    CURLU *parsed = curl_url();
    bool ok = parsed && curl_url_set(parsed, CURLUPART_URL, url, 0) == CURLUE_OK;
    copy_part(parsed, CURLUPART_HOST, 0, place->host, sizeof place->host);
    copy_part(parsed, CURLUPART_PORT, port_flags, place->port, sizeof place->port);
    curl_url_cleanup(parsed);
    return ok && *place->host && strlen(place->host) + 1 < sizeof place->host;
}

static bool read_entry(const char *entry, struct host_and_port *place) {
    char url[400];
    snprintf(url, sizeof url, "http://%s", entry);
    return !strpbrk(entry, "/@?#*") && read_place(url, 0, place);
}

bool web_start(struct text_list allowed_hosts, struct fault *fault) {
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        return FAIL(fault, FAULT_INTERNAL, "cannot start libcurl");
    }
    for (size_t h = 0; h < allowed_hosts.count; h++) {
        if (!read_entry(allowed_hosts.items[h], &(struct host_and_port){0})) {
            return FAIL_INVALID(fault, NULL, "--allow-url takes HOST or HOST:PORT, not '%.100s'",
                                allowed_hosts.items[h]);
        }
    }
    return true;
}

void web_stop(void) {
    curl_global_cleanup();
}

bool web_check(struct text_list allowed_hosts, const char *url, const char *parameter,
               struct fault *fault) {
    struct host_and_port wanted, allowed;
    bool is_web = strncasecmp(url, "http://", 7) == 0 || strncasecmp(url, "https://", 8) == 0;
    if (!is_web && strstr(url, ":/")) {
        return FAIL_PARAMETER(fault, FAULT_FORBIDDEN, parameter,
                              "%s may use only http or https, not %.*s", parameter,
                              (int)min_size(20, strcspn(url, ":")), url);
    }
    if (!is_web || !read_place(url, CURLU_DEFAULT_PORT, &wanted)) {
        return FAIL_INVALID(fault, parameter, "%s must be a whole http or https URL", parameter);
    }
    for (size_t h = 0; h < allowed_hosts.count; h++) {
        if (read_entry(allowed_hosts.items[h], &allowed) &&
            strcasecmp(allowed.host, wanted.host) == 0 &&
            (!*allowed.port || strcmp(allowed.port, wanted.port) == 0)) {
            return true;
        }
    }
    return FAIL_PARAMETER(fault, FAULT_FORBIDDEN, parameter,
                          "%s leads to %s:%s, which no --allow-url lists", parameter, wanted.host,
                          wanted.port);
}

char *web_file_name(const char *url) {
    char path[1024];
    CURLU *parsed = curl_url();
    curl_url_set(parsed, CURLUPART_URL, url, 0);
    copy_part(parsed, CURLUPART_PATH, CURLU_URLDECODE, path, sizeof path);
    curl_url_cleanup(parsed);
    const char *slash = strrchr(path, '/');
    return slash && slash[1] ? strdup(slash + 1) : NULL;
}

static CURL *new_request(const char *url) {
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_URL, url);
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "trajd/" TRAJD_VERSION);
    return curl;
}

static long status_of(CURL *curl) {
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

struct download {
    struct stream stream;
    struct live *live;
    CURLM *transfers;
    CURL *curl;
    struct buffer arrived;
    size_t taken;
    int redirects;
    bool complete;
    /* Only time spent waiting counts towards a stall: the job may be the slow side. */
    double seconds_waited, bytes_since;
};

static size_t keep_arrived(char *bytes, size_t size, size_t count, void *context) {
    struct download *download = context;
    struct fault unused;
    /* Any other answer's body is of no use, and may have no end. */
    bool wanted = status_of(download->curl) == 200;
    return wanted && buffer_append(&download->arrived, bytes, size * count, &unused) ? count : 0;
}

static void end_request(struct download *download) {
    curl_multi_remove_handle(download->transfers, download->curl);
    curl_easy_cleanup(download->curl);
}

static bool begin_request(struct download *download, const char *url, struct fault *fault) {
    if (!web_check(download->live->allowed_hosts, url, "url", fault)) {
        return false;
    }
    CURL *curl = new_request(url);
    end_request(download);
    download->curl = curl;
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, keep_arrived);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, download);
    curl_easy_setopt(curl, CURLOPT_BUFFERSIZE, 256L << 10);
    return curl_multi_add_handle(download->transfers, curl) == CURLM_OK || FAIL_MEMORY(fault);
}

static bool follow_redirect(struct download *download, struct fault *fault) {
    struct curl_header *location = NULL;
    char *current = NULL, *next = NULL;
    curl_easy_header(download->curl, "Location", 0, CURLH_HEADER, -1, &location);
    curl_easy_getinfo(download->curl, CURLINFO_EFFECTIVE_URL, &current);
    CURLU *parsed = curl_url();
    bool ok = location && ++download->redirects <= MAX_REDIRECTS &&
              curl_url_set(parsed, CURLUPART_URL, current, 0) == CURLUE_OK &&
              curl_url_set(parsed, CURLUPART_URL, location->value, CURLU_NON_SUPPORT_SCHEME) ==
                  CURLUE_OK &&
              curl_url_get(parsed, CURLUPART_URL, &next, 0) == CURLUE_OK;
    ok = ok ? begin_request(download, next, fault)
            : FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url",
                             "the url redirects to nowhere, or more than %d times", MAX_REDIRECTS);
    curl_free(next);
    curl_url_cleanup(parsed);
    return ok;
}

static bool finish_request(struct download *download, CURLcode outcome, struct fault *fault) {
    long status = status_of(download->curl);
    if (status / 100 == 3) {
        return follow_redirect(download, fault);
    }
    if (status != 0 && status != 200) {
        return FAIL_PARAMETER(fault, status == 404 ? FAULT_NOT_FOUND : FAULT_IMPOSSIBLE_REQUEST,
                              "url", "the url's server answered with status %ld", status);
    }
    download->complete = outcome == CURLE_OK;
    download->live->broke = !download->complete && download->stream.position > 0;
    return download->complete ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url", "cannot get the url: %s",
                          curl_easy_strerror(outcome));
}

static bool wait_for_bytes(struct download *download, struct fault *fault) {
    struct live *live = download->live;
    double began = monotonic_seconds();
    curl_multi_poll(download->transfers, NULL, 0, LIVE_WAIT_MILLISECONDS, NULL);
    if (download->bytes_since >= fmax(1, live->min_bytes_a_second * live->idle_seconds)) {
        download->bytes_since = download->seconds_waited = 0;
    }
    download->seconds_waited += monotonic_seconds() - began;
    if (download->seconds_waited <= live->idle_seconds) {
        return true;
    }
    live->broke = download->stream.position > 0;
    return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url",
                          "the url's server sent only %.0f bytes in %g seconds",
                          download->bytes_since, live->idle_seconds);
}

/* libcurl runs only when all that arrived has been read, which slows a fast sender down. */
static void take_in(struct download *download) {
    int running;
    if (download->taken == download->arrived.size) {
        download->taken = download->arrived.size = 0;
        curl_multi_perform(download->transfers, &running);
        download->bytes_since += (double)download->arrived.size;
    }
}

static uint64_t download_ready(struct stream *stream) {
    struct download *download = (struct download *)stream;
    take_in(download);
    return download->arrived.size - download->taken;
}

static bool download_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                             bool may_wait, bool *ended, struct fault *fault) {
    struct download *download = (struct download *)stream;
    if (may_wait && !wait_for_bytes(download, fault)) {
        return false;
    }
    *count = min_size(capacity, download_ready(stream));
    if (*count > 0) {
        memcpy(into, download->arrived.data + download->taken, *count);
        download->taken += *count;
        return true;
    }
    int more;
    const CURLMsg *message = curl_multi_info_read(download->transfers, &more);
    bool ok = !message || finish_request(download, message->data.result, fault);
    *ended = download->complete;
    return ok;
}

static bool download_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                          struct fault *fault) {
    return live_read(((struct download *)stream)->live, download_attempt, stream, into, capacity,
                     count, fault);
}

static void download_close(struct stream *stream) {
    struct download *download = (struct download *)stream;
    end_request(download);
    curl_multi_cleanup(download->transfers);
    buffer_free(&download->arrived);
    free(download);
}

struct stream *web_open(struct live *live, struct fault *fault) {
    struct download *download = malloc(sizeof *download);
    if (!download) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *download = (struct download){
        {.read = download_read, .ready = download_ready, .close = download_close, .size = -1},
        live,
        curl_multi_init()};
    if (!begin_request(download, live->url, fault)) {
        download_close(&download->stream);
        return NULL;
    }
    return &download->stream;
}

/* Only the status matters, so the answer's body ends the transfer. */
static size_t refuse_body(char *bytes, size_t size, size_t count, void *context) {
    (void)bytes, (void)size, (void)count, (void)context;
    return 0;
}

static int check_cancelled(void *cancelled, curl_off_t to_get, curl_off_t got, curl_off_t to_send,
                           curl_off_t sent) {
    (void)to_get, (void)got, (void)to_send, (void)sent;
    return *(const atomic_bool *)cancelled;
}

bool web_post(struct text_list allowed_hosts, const char *url, const char *json, size_t size,
              const atomic_bool *cancelled, struct fault *fault) {
    if (!web_check(allowed_hosts, url, "callback", fault)) {
        return false;
    }
    CURL *curl = new_request(url);
    struct curl_slist *headers = curl_slist_append(NULL, "Content-Type: application/json");
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDSIZE, (long)size);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, json);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT, (long)POST_SECONDS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, refuse_body);
    curl_easy_setopt(curl, CURLOPT_XFERINFOFUNCTION, check_cancelled);
    curl_easy_setopt(curl, CURLOPT_XFERINFODATA, cancelled);
    curl_easy_setopt(curl, CURLOPT_NOPROGRESS, 0L);
    CURLcode outcome = curl_easy_perform(curl);
    long status = status_of(curl);
    curl_slist_free_all(headers);
    curl_easy_cleanup(curl);
    return status / 100 == 2 ||
           (status ? FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "the answer had status %ld", status)
                   : FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "%s", curl_easy_strerror(outcome)));
}
