#include "api/url_secrets.h"

#include "api/results/pen.h"
#include "api/text.h"
#include "core/base/common.h"
#include "core/io/span.h"

#include <strings.h>

enum { SHORTEST_KEY = 20 };

static bool has_word(struct span text, const char *word) {
    for (size_t length = strlen(word); span_size(text) >= length; text.begin++) {
        if (strncasecmp(text.begin, word, length) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_secret(struct span name, struct span value) {
    static const char *const words[] = {"auth", "code",   "cred", "hmac",   "jwt",
                                        "key",  "pass",   "pw",   "secret", "session",
                                        "sig",  "ticket", "token"};
    for (size_t w = 0; w < COUNT_OF(words); w++) {
        if (has_word(name, words[w])) {
            return span_size(value) > 0;
        }
    }
    /* A long value that is not like a file's name is likely a key. */
    return span_size(value) >= SHORTEST_KEY && !span_has(value, '.');
}

static void print_query(struct pen *pen, const char *query) {
    while (*query) {
        const char *pair = query + 1, *end = pair + strcspn(pair, "&;#");
        const char *equals = memchr(pair, '=', (size_t)(end - pair));
        struct span value = {equals ? equals + 1 : pair, end};
        bool hides = is_secret((struct span){pair, value.begin}, value);
        pen_print(pen, "%.*s%s", (int)((hides ? value.begin : end) - query), query,
                  hides ? SECRET_MASK : "");
        query = end;
    }
}

static const char *find_authority(const char *url) {
    const char *scheme_end = url + strcspn(url, ":/?#@");
    return scheme_end[0] == ':' && scheme_end[1] == '/' ? scheme_end + strspn(scheme_end, ":/")
                                                        : url;
}

/* Returns the @ that ends the user and password, or NULL. */
static const char *find_credentials_end(const char *authority) {
    size_t length = strcspn(authority, "/?#");
    const char *at = memrchr(authority, '@', length), *colon = memrchr(authority, ':', length);
    /* A colon with no port after it begins a password whose / ? or # was not escaped. */
    bool is_broken = !at && colon && *authority != '[' &&
                     colon + 1 + strspn(colon + 1, "0123456789") != authority + length;
    return is_broken ? strrchr(authority, '@') : at;
}

json_t *url_masked(const char *url) {
    const char *authority = find_authority(url), *at = find_credentials_end(authority);
    const char *place = at ? at : authority, *query = place + strcspn(place, "?#");
    struct buffer text = {0};
    struct fault unused;
    struct pen pen = {&text, &unused};
    pen_print(&pen, "%.*s%s%.*s", (int)(authority - url), url, at ? SECRET_MASK : "",
              (int)(query - place), place);
    print_query(&pen, query);
    json_t *masked = json_text(pen.failed ? SECRET_MASK : text.data);
    buffer_free(&text);
    return masked;
}

bool url_is_masked(const char *url) {
    const char *query = url ? strpbrk(url, "?#") : NULL;
    return (url && span_starts_with(span_of(find_authority(url)), SECRET_MASK "@")) ||
           (query && strstr(query, SECRET_MASK));
}

void parameters_mask(json_t *parameters) {
    static const char *const names[] = {"url", "callback"};
    for (size_t n = 0; n < COUNT_OF(names); n++) {
        const char *url = json_text_of(parameters, names[n]);
        if (url && json_object_set_new(parameters, names[n], url_masked(url)) != 0) {
            json_object_del(parameters, names[n]);
        }
    }
}
