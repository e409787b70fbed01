#include "server/sources/download.h"

#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/sources/reply_head.h"
#include "server/sources/web.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* Tries count from the last new byte. A server that has never answered is more likely a mistake in
 * the URL than an outage, so it gets fewer. */
enum { MAX_REDIRECTS = 5, MAX_TRIES = 8, MAX_TRIES_UNANSWERED = 3 };

static const double FIRST_PAUSE_SECONDS = 0.25;

/* A part of the file from its start. */
struct prefix {
    uint64_t bytes;
    uint32_t checksum;
};

/* One request and its answer. */
struct fetch {
    CURL *curl; /* NULL during a pause */
    struct curl_slist *headers;
    struct reply_head head;
    enum { FETCH_NEW, FETCH_UNWANTED, FETCH_REPEATING, FETCH_ADDING, FETCH_DIFFERS } state;
    struct prefix repeated;
    bool kept_pace; /* it has been fast enough for a while */
    bool lacks_memory;
};

struct download {
    struct stream stream;
    struct live *live;
    CURLM *transfers;
    struct fetch fetch;
    struct buffer arrived;
    size_t taken;

    struct prefix received;
    char validator[VALIDATOR_BYTES]; /* of the version that was received; empty for none */
    int64_t total;                   /* that version's size, or -1 */

    int redirects, tries;
    double retry_at;
    bool was_answered, complete;
    /* Only time spent waiting counts towards a stall: the job may be the slow side. */
    double seconds_waited, bytes_since;
};

static void extend(struct prefix *prefix, const char *bytes, size_t count) {
    prefix->checksum = (uint32_t)crc32_z(prefix->checksum, (const Bytef *)bytes, count);
    prefix->bytes += count;
}

/* Passes over what was received before, and returns how many of these bytes that is. */
static size_t pass_repeated(struct download *download, const char *bytes, size_t count) {
    struct fetch *fetch = &download->fetch;
    count = min_size(count, download->received.bytes - fetch->repeated.bytes);
    extend(&fetch->repeated, bytes, count);
    if (fetch->repeated.bytes < download->received.bytes) {
        return count;
    }
    bool is_same = fetch->repeated.checksum == download->received.checksum;
    fetch->state = is_same ? FETCH_ADDING : FETCH_DIFFERS;
    /* Only now is it known that this answer's version goes with the bytes so far. */
    curl_off_t length = -1;
    curl_easy_getinfo(fetch->curl, CURLINFO_CONTENT_LENGTH_DOWNLOAD_T, &length);
    download->total = length;
    snprintf(download->validator, sizeof download->validator, "%s",
             reply_head_validator(&fetch->head));
    return count;
}

static void judge_answer(struct download *download) {
    struct fetch *fetch = &download->fetch;
    long status = web_status(fetch->curl);
    bool continues = status == 206 && fetch->headers &&
                     reply_head_continues(&fetch->head, download->validator,
                                          download->received.bytes, &download->total);
    fetch->state = status == 200 ? FETCH_REPEATING : continues ? FETCH_ADDING : FETCH_UNWANTED;
}

static size_t keep_arrived(char *bytes, size_t size, size_t count, void *context) {
    struct download *download = context;
    struct fetch *fetch = &download->fetch;
    if (fetch->state == FETCH_NEW) {
        judge_answer(download);
    }
    size_t all = size * count;
    size_t passed = fetch->state == FETCH_REPEATING ? pass_repeated(download, bytes, all) : 0;
    /* Any other answer's body is of no use, and may have no end. */
    if (fetch->state == FETCH_UNWANTED || fetch->state == FETCH_DIFFERS) {
        return 0;
    }
    download->bytes_since += (double)all;
    if (passed < all) {
        struct fault unused;
        fetch->lacks_memory =
            !buffer_append(&download->arrived, bytes + passed, all - passed, &unused);
        extend(&download->received, bytes + passed, all - passed);
        download->tries = 0;
    }
    return fetch->lacks_memory ? 0 : count;
}

static void end_fetch(struct download *download) {
    struct fetch *fetch = &download->fetch;
    if (fetch->curl) {
        curl_multi_remove_handle(download->transfers, fetch->curl);
        curl_easy_cleanup(fetch->curl);
    }
    curl_slist_free_all(fetch->headers);
    memset(fetch, 0, sizeof *fetch);
}

static void ask_for_the_rest(struct download *download) {
    struct fetch *fetch = &download->fetch;
    char range[32], condition[VALIDATOR_BYTES + 16];
    snprintf(range, sizeof range, "%" PRIu64 "-", download->received.bytes);
    snprintf(condition, sizeof condition, "If-Range: %s", download->validator);
    fetch->headers = curl_slist_append(NULL, condition);
    if (fetch->headers) {
        curl_easy_setopt(fetch->curl, CURLOPT_HTTPHEADER, fetch->headers);
        curl_easy_setopt(fetch->curl, CURLOPT_RANGE, range);
    }
}

static bool begin_fetch(struct download *download, const char *url, struct fault *fault) {
    struct fetch *fetch = &download->fetch;
    if (!web_check(download->live->allowed_hosts, url, "url", fault)) {
        return false;
    }
    end_fetch(download);
    fetch->curl = web_request(url);
    curl_easy_setopt(fetch->curl, CURLOPT_HEADERFUNCTION, reply_head_take);
    curl_easy_setopt(fetch->curl, CURLOPT_HEADERDATA, &fetch->head);
    curl_easy_setopt(fetch->curl, CURLOPT_WRITEFUNCTION, keep_arrived);
    curl_easy_setopt(fetch->curl, CURLOPT_WRITEDATA, download);
    curl_easy_setopt(fetch->curl, CURLOPT_BUFFERSIZE, 256L << 10);
    if (download->received.bytes > 0 && *download->validator) {
        ask_for_the_rest(download);
    }
    return curl_multi_add_handle(download->transfers, fetch->curl) == CURLM_OK ||
           FAIL_MEMORY(fault);
}

static bool follow_redirect(struct download *download, struct fault *fault) {
    char *current = NULL;
    curl_easy_getinfo(download->fetch.curl, CURLINFO_EFFECTIVE_URL, &current);
    char *next = ++download->redirects <= MAX_REDIRECTS
                     ? web_redirect(download->live->url, current, download->fetch.head.location)
                     : NULL;
    bool ok =
        next ? begin_fetch(download, next, fault)
             : FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url",
                              "the url redirects to nowhere, or more than %d times", MAX_REDIRECTS);
    curl_free(next);
    return ok;
}

/* Plans the next try and returns true, or leaves the fault of this one. */
static bool retry(struct download *download) {
    curl_off_t asked_seconds = 0;
    curl_easy_getinfo(download->fetch.curl, CURLINFO_RETRY_AFTER, &asked_seconds);
    double pause = fmax(ldexp(FIRST_PAUSE_SECONDS, download->tries), (double)asked_seconds);
    download->retry_at = monotonic_seconds() + pause;
    download->redirects = 0;
    end_fetch(download);
    return ++download->tries < (download->was_answered ? MAX_TRIES : MAX_TRIES_UNANSWERED) &&
           download->seconds_waited + pause < download->live->idle_seconds;
}

static bool status_may_pass(long status) {
    return status == 408 || status == 429 || status == 500 || (status >= 502 && status <= 504);
}

static bool outcome_may_pass(CURLcode outcome) {
    static const CURLcode passing[] = {
        CURLE_COULDNT_RESOLVE_HOST, CURLE_COULDNT_CONNECT, CURLE_SSL_CONNECT_ERROR,
        CURLE_OPERATION_TIMEDOUT,   CURLE_SEND_ERROR,      CURLE_RECV_ERROR,
        CURLE_GOT_NOTHING,          CURLE_PARTIAL_FILE,    CURLE_HTTP2,
        CURLE_HTTP2_STREAM};
    for (size_t p = 0; p < COUNT_OF(passing); p++) {
        if (outcome == passing[p]) {
            return true;
        }
    }
    return false;
}

static bool finish_fetch(struct download *download, CURLcode outcome, struct fault *fault) {
    const struct fetch *fetch = &download->fetch;
    long status = web_status(fetch->curl);
    download->was_answered |= status != 0;
    if (fetch->lacks_memory) {
        return FAIL_MEMORY(fault);
    }
    if (status / 100 == 3) {
        return follow_redirect(download, fault);
    }
    if (status != 0 && status != 200 && fetch->state != FETCH_ADDING) {
        fault_set(fault, status == 404 ? FAULT_NOT_FOUND : FAULT_IMPOSSIBLE_REQUEST, "url", 0,
                  "the url's server answered with status %ld", status);
        bool range_failed = fetch->headers && (status == 206 || status == 412 || status == 416);
        if (range_failed) {
            *download->validator = '\0';
        }
        return (range_failed || status_may_pass(status)) && retry(download);
    }
    bool has_all_before = fetch->state == FETCH_ADDING || download->received.bytes == 0;
    if (fetch->state == FETCH_DIFFERS || (outcome == CURLE_OK && !has_all_before)) {
        download->live->changed = true;
        return FAIL_PARAMETER(fault, FAULT_CONFLICT, "url",
                              "the download broke off, and the url's file has changed since");
    }
    /* A server may send less of a range than was asked for. */
    if (outcome == CURLE_OK && (int64_t)download->received.bytes < download->total) {
        outcome = CURLE_PARTIAL_FILE;
    }
    download->complete = outcome == CURLE_OK;
    return download->complete ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "url", "cannot get the url: %s",
                          web_describe(outcome)) ||
           (outcome_may_pass(outcome) && retry(download));
}

static bool wait_for_bytes(struct download *download, struct fault *fault) {
    const struct live *live = download->live;
    double began = monotonic_seconds();
    curl_multi_poll(download->transfers, NULL, 0, LIVE_WAIT_MILLISECONDS, NULL);
    if (download->bytes_since >= fmax(1, live->min_bytes_a_second * live->idle_seconds)) {
        download->bytes_since = download->seconds_waited = 0;
        download->fetch.kept_pace = download->fetch.curl != NULL;
    }
    download->seconds_waited += monotonic_seconds() - began;
    if (download->seconds_waited <= live->idle_seconds) {
        return true;
    }
    fault_set(fault, FAULT_IMPOSSIBLE_REQUEST, "url", 0,
              "the url's server sent only %.0f bytes in %g seconds", download->bytes_since,
              live->idle_seconds);
    /* A connection may die without a word. A stream of no known size has just gone idle. */
    download->bytes_since = download->seconds_waited = 0;
    return download->fetch.kept_pace && download->total >= 0 && retry(download);
}

/* libcurl runs only when all that arrived has been read, which slows a fast sender down. */
static uint64_t download_ready(struct stream *stream) {
    struct download *download = (struct download *)stream;
    int running;
    if (download->taken == download->arrived.size) {
        download->taken = download->arrived.size = 0;
        curl_multi_perform(download->transfers, &running);
    }
    return download->arrived.size - download->taken;
}

static bool advance(struct download *download, struct fault *fault) {
    if (!download->fetch.curl) {
        /* Each try starts from the user's URL, since a signed link that it led to may expire. */
        return monotonic_seconds() < download->retry_at ||
               begin_fetch(download, download->live->url, fault);
    }
    int more;
    const CURLMsg *message = curl_multi_info_read(download->transfers, &more);
    return !message || finish_fetch(download, message->data.result, fault);
}

static bool download_attempt(struct stream *stream, void *into, size_t capacity, size_t *count,
                             bool may_wait, bool *ended, struct fault *fault) {
    struct download *download = (struct download *)stream;
    /* The fault of a try that is repeated must not reach the caller. */
    struct fault last;
    bool ok = !may_wait || wait_for_bytes(download, &last);
    *count = ok ? min_size(capacity, download_ready(stream)) : 0;
    if (*count > 0) {
        memcpy(into, download->arrived.data + download->taken, *count);
        download->taken += *count;
        return true;
    }
    if (ok && advance(download, &last)) {
        *ended = download->complete;
        return true;
    }
    *fault = last;
    download->live->broke = stream->position > 0;
    return false;
}

static bool download_read(struct stream *stream, void *into, size_t capacity, size_t *count,
                          struct fault *fault) {
    return live_read(((struct download *)stream)->live, download_attempt, stream, into, capacity,
                     count, fault);
}

static void download_close(struct stream *stream) {
    struct download *download = (struct download *)stream;
    end_fetch(download);
    curl_multi_cleanup(download->transfers);
    buffer_free(&download->arrived);
    free(download);
}

struct stream *download_open(struct live *live, struct fault *fault) {
    struct download *download = malloc(sizeof *download);
    if (!download) {
        (void)FAIL_MEMORY(fault);
        return NULL;
    }
    *download = (struct download){
        {.read = download_read, .ready = download_ready, .close = download_close, .size = -1},
        live,
        curl_multi_init(),
        .total = -1};
    if (!begin_fetch(download, live->url, fault)) {
        download_close(&download->stream);
        return NULL;
    }
    return &download->stream;
}
