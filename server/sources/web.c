#include "server/sources/web.h"

#include "api/url_secrets.h"
#include "core/base/common.h"

#include <gnutls/gnutls.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CONNECT_SECONDS = 10, POST_SECONDS = 15 };

/* The certificates to trust. Like libcurl's own state, this is set before any thread starts. */
static struct {
    const char *file; /* NULL for the system's */
    bool is_alone;    /* the system's folder of certificates is left out too */
} trust;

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

static bool has_certificates(const char *path) {
    gnutls_certificate_credentials_t list;
    if (gnutls_certificate_allocate_credentials(&list) != 0) {
        return false;
    }
    int count = gnutls_certificate_set_x509_trust_file(list, path, GNUTLS_X509_FMT_PEM);
    gnutls_certificate_free_credentials(list);
    return count > 0;
}

/* The curl program heeds these variables, but its library does not. */
static bool choose_trust(const char *ca_file, struct fault *fault) {
    static const char *const variables[] = {"CURL_CA_BUNDLE", "SSL_CERT_FILE"};
    trust.file = ca_file;
    trust.is_alone = ca_file != NULL;
    for (size_t v = 0; v < COUNT_OF(variables) && !trust.file; v++) {
        const char *path = getenv(variables[v]);
        trust.file = path && access(path, R_OK) == 0 ? path : NULL;
    }
    return !ca_file || has_certificates(ca_file) ||
           FAIL_INVALID(fault, NULL, "--url-ca-file %s must be a readable file of PEM certificates",
                        ca_file);
}

bool web_start(struct text_list allowed_hosts, const char *ca_file, struct fault *fault) {
    if (curl_global_init(CURL_GLOBAL_DEFAULT) != CURLE_OK) {
        return FAIL(fault, FAULT_INTERNAL, "cannot start libcurl");
    }
    for (size_t h = 0; h < allowed_hosts.count; h++) {
        if (!read_entry(allowed_hosts.items[h], &(struct host_and_port){0})) {
            return FAIL_INVALID(fault, NULL, "--allow-url takes HOST or HOST:PORT, not '%.100s'",
                                strchr(allowed_hosts.items[h], '@') ? "USER@HOST"
                                                                    : allowed_hosts.items[h]);
        }
    }
    return choose_trust(ca_file, fault);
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
    if (url_is_masked(url)) {
        return FAIL_INVALID(fault, parameter,
                            "%s has " SECRET_MASK " where a secret was hidden; put the secret back",
                            parameter);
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

static bool has_same_part(CURLU *a, CURLU *b, CURLUPart part) {
    char *first = NULL, *second = NULL;
    bool is_same = curl_url_get(a, part, &first, CURLU_DEFAULT_PORT) == CURLUE_OK &&
                   curl_url_get(b, part, &second, CURLU_DEFAULT_PORT) == CURLUE_OK &&
                   strcasecmp(first, second) == 0;
    curl_free(first);
    curl_free(second);
    return is_same;
}

static bool is_same_origin(CURLU *a, CURLU *b) {
    return has_same_part(a, b, CURLUPART_SCHEME) && has_same_part(a, b, CURLUPART_HOST) &&
           has_same_part(a, b, CURLUPART_PORT);
}

static void pass_credentials(CURLU *from, CURLU *to) {
    char *own = NULL, *user = NULL, *password = NULL;
    if (curl_url_get(to, CURLUPART_USER, &own, 0) != CURLUE_OK && is_same_origin(from, to)) {
        curl_url_get(from, CURLUPART_USER, &user, 0);
        curl_url_get(from, CURLUPART_PASSWORD, &password, 0);
        curl_url_set(to, CURLUPART_USER, user, 0);
        curl_url_set(to, CURLUPART_PASSWORD, password, 0);
    }
    curl_free(own);
    curl_free(user);
    curl_free(password);
}

char *web_redirect(const char *first, const char *current, const char *location) {
    CURLU *start = curl_url(), *target = curl_url();
    char *next = NULL;
    if (*location && curl_url_set(start, CURLUPART_URL, first, 0) == CURLUE_OK &&
        curl_url_set(target, CURLUPART_URL, current, 0) == CURLUE_OK &&
        curl_url_set(target, CURLUPART_USER, NULL, 0) == CURLUE_OK &&
        curl_url_set(target, CURLUPART_PASSWORD, NULL, 0) == CURLUE_OK &&
        curl_url_set(target, CURLUPART_URL, location, CURLU_NON_SUPPORT_SCHEME) == CURLUE_OK) {
        pass_credentials(start, target);
        curl_url_get(target, CURLUPART_URL, &next, 0);
    }
    curl_url_cleanup(start);
    curl_url_cleanup(target);
    return next;
}

CURL *web_request(const char *url) {
    CURL *curl = curl_easy_init();
    curl_easy_setopt(curl, CURLOPT_URL, url);
#if LIBCURL_VERSION_NUM >= 0x075500
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS_STR, "http,https");
#else
    curl_easy_setopt(curl, CURLOPT_PROTOCOLS, (long)(CURLPROTO_HTTP | CURLPROTO_HTTPS));
#endif
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_CONNECTTIMEOUT, (long)CONNECT_SECONDS);
    curl_easy_setopt(curl, CURLOPT_USERAGENT, "trajd/" TRAJD_VERSION);
    if (trust.file) {
        curl_easy_setopt(curl, CURLOPT_CAINFO, trust.file);
    }
    if (trust.is_alone) {
        curl_easy_setopt(curl, CURLOPT_CAPATH, NULL);
    }
    return curl;
}

long web_status(CURL *curl) {
    long status = 0;
    curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &status);
    return status;
}

const char *web_describe(CURLcode outcome) {
    return outcome == CURLE_PEER_FAILED_VERIFICATION
               ? "the server's certificate is not trusted, or is for another host; the daemon's "
                 "--url-ca-file names the certificates to trust"
               : curl_easy_strerror(outcome);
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
    CURL *curl = web_request(url);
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
    long status = web_status(curl);
    curl_slist_free_all(headers);
    curl_easy_cleanup(curl);
    return status / 100 == 2 ||
           (status ? FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "the answer had status %ld", status)
                   : FAIL(fault, FAULT_IMPOSSIBLE_REQUEST, "%s", web_describe(outcome)));
}
