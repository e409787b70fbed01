#include "server/http/access.h"

#include "server/http/exchange.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <strings.h>

static bool read_token(struct access *access, const char *path, struct fault *fault) {
    FILE *file = fopen(path, "re");
    if (!file) {
        return FAIL_INVALID(fault, NULL, "cannot read --token-file %s: %s", path, strerror(errno));
    }
    char text[MAX_TOKEN_BYTES];
    size_t end = fread(text, 1, sizeof text, file);
    fclose(file);
    bool plain = end < sizeof text;
    size_t start = end >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0 ? 3 : 0;
    while (start < end && isspace((unsigned char)text[start])) {
        start++;
    }
    while (start < end && isspace((unsigned char)text[end - 1])) {
        end--;
    }
    for (size_t at = start; at < end; at++) {
        plain = plain && isgraph((unsigned char)text[at]);
    }
    if (!plain || start == end) {
        return FAIL_INVALID(fault, NULL,
                            "--token-file %s must hold one word of under %d ASCII characters", path,
                            MAX_TOKEN_BYTES);
    }
    memcpy(access->token, text + start, end - start);
    return true;
}

static bool check_origin_form(const char *origin, struct fault *fault) {
    const char *host = strstr(origin, "://");
    return (host && host[3] && !strpbrk(host + 3, "/*")) ||
           FAIL_INVALID(fault, NULL,
                        "--cors-origin must be like https://lab.example:8443, with no path and no "
                        "*, not '%.80s'",
                        origin);
}

bool access_open(struct access *access, const struct settings *settings, bool on_loopback,
                 struct fault *fault) {
    *access = (struct access){.local_names_only = on_loopback && !settings->token_file,
                              .origins = settings->cors_origins};
    for (size_t k = 0; k < access->origins.count; k++) {
        if (!check_origin_form(access->origins.items[k], fault)) {
            return false;
        }
    }
    if (settings->token_file) {
        return read_token(access, settings->token_file, fault);
    }
    return on_loopback || settings->no_auth ||
           FAIL_INVALID(fault, NULL,
                        "--host %s is open to the network; give --token-file, or --no-auth to let "
                        "anyone in",
                        settings->host);
}

static bool is_local_name(const char *host) {
    char name[256];
    bool bracketed = *host == '[';
    snprintf(name, sizeof name, "%.*s", (int)strcspn(host + bracketed, bracketed ? "]" : ":"),
             host + bracketed);
    struct in_addr four;
    struct in6_addr six;
    return strcasecmp(name, "localhost") == 0 ||
           (inet_pton(AF_INET, name, &four) == 1 && ntohl(four.s_addr) >> 24 == IN_LOOPBACKNET) ||
           (inet_pton(AF_INET6, name, &six) == 1 && IN6_IS_ADDR_LOOPBACK(&six));
}

static bool header_is(const struct exchange *exchange, const char *name, const char *value) {
    const char *found = exchange_header(exchange, name);
    return found && strcasecmp(found, value) == 0;
}

/* The scheme is not compared: behind a proxy that ends TLS, the daemon cannot know its own. */
static bool is_own_origin(const struct exchange *exchange, const char *origin) {
    const char *host = strstr(origin, "://");
    return host && header_is(exchange, "Host", host + 3);
}

/* Browsers send no Origin with an image or a script, but they say where the page is from. A link
 * that the user follows is let through, since the other page sees nothing of the answer. */
static bool is_from_other_site(const struct exchange *exchange) {
    bool followed_link = exchange_is(exchange, "GET") &&
                         header_is(exchange, "Sec-Fetch-Mode", "navigate") &&
                         header_is(exchange, "Sec-Fetch-Dest", "document");
    return !followed_link && (header_is(exchange, "Sec-Fetch-Site", "cross-site") ||
                              header_is(exchange, "Sec-Fetch-Site", "same-site"));
}

bool access_check_site(struct exchange *exchange, struct fault *fault) {
    const struct access *access = &exchange->site->access;
    const char *host = exchange_header(exchange, "Host");
    const char *origin = exchange_header(exchange, "Origin");
    if (access->local_names_only && host && !is_local_name(host)) {
        return FAIL(fault, FAULT_FORBIDDEN,
                    "with no token, the daemon answers only as localhost, not as '%.80s'; start it "
                    "with --token-file to use another name",
                    host);
    }
    for (size_t k = 0; origin && k < access->origins.count; k++) {
        if (strcasecmp(origin, access->origins.items[k]) == 0) {
            exchange->origin = origin;
            return true;
        }
    }
    return ((!origin || is_own_origin(exchange, origin)) && !is_from_other_site(exchange)) ||
           FAIL(fault, FAULT_FORBIDDEN,
                "this request comes from a page of %.80s, which --cors-origin does not list",
                origin ? origin : "another origin");
}

/* The comparison takes the same time wherever the tokens differ, and whatever their length. */
static bool is_token(const struct access *access, const char *offered) {
    char padded[MAX_TOKEN_BYTES] = {0};
    memcpy(padded, offered, strnlen(offered, sizeof padded));
    volatile unsigned difference = 0;
    for (size_t at = 0; at < sizeof padded; at++) {
        difference |= (unsigned char)(padded[at] ^ access->token[at]);
    }
    return difference == 0;
}

bool access_check_token(const struct exchange *exchange, struct fault *fault) {
    const struct access *access = &exchange->site->access;
    const char *header = exchange_header(exchange, "Authorization");
    const size_t scheme = strlen("Bearer ");
    if (!*access->token) {
        return true;
    }
    if (!header || strncasecmp(header, "Bearer ", scheme) != 0) {
        return FAIL(fault, FAULT_UNAUTHORIZED,
                    "this daemon needs the header 'Authorization: Bearer TOKEN'");
    }
    return is_token(access, header + scheme + strspn(header + scheme, " ")) ||
           FAIL(fault, FAULT_UNAUTHORIZED, "the token is not the one in the daemon's --token-file");
}
