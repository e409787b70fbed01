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

/* A long text that is not like a file's name is likely a key. */
static bool is_like_key(struct span text) {
    return span_size(text) >= SHORTEST_KEY && !span_has(text, '.');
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
    return is_like_key(value);
}

static void print_path_without_keys(struct pen *pen, struct span path) {
    while (path.begin < path.end) {
        struct span name = {path.begin + 1, path.begin + 1 + strcspn(path.begin + 1, "/?#")};
        struct span shown = is_like_key(name) ? span_of(SECRET_MASK) : name;
        pen_print(pen, "/%.*s", (int)span_size(shown), shown.begin);
        path.begin = name.end;
    }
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

static json_t *masked_copy(const char *url, bool hides_path_keys) {
    const char *authority = find_authority(url), *at = find_credentials_end(authority);
    const char *place = at ? at : authority, *query = place + strcspn(place, "?#");
    const char *path = hides_path_keys ? place + strcspn(place, "/?#") : query;
    struct buffer text = {0};
    struct fault unused;
    struct pen pen = {&text, &unused};
    pen_print(&pen, "%.*s%s%.*s", (int)(authority - url), url, at ? SECRET_MASK : "",
              (int)(path - place), place);
    print_path_without_keys(&pen, (struct span){path, query});
    print_query(&pen, query);
    json_t *masked = json_text(pen.failed ? SECRET_MASK : text.data);
    buffer_free(&text);
    return masked;
}

json_t *url_masked(const char *url) {
    return masked_copy(url, false);
}

json_t *callback_masked(const char *url) {
    return masked_copy(url, true);
}

bool url_is_masked(const char *url) {
    const char *authority = url ? find_authority(url) : "";
    return span_starts_with(span_of(authority), SECRET_MASK "@") ||
           strstr(authority + strcspn(authority, "/?#"), SECRET_MASK);
}

static void mask_member(json_t *parameters, const char *name, json_t *(*masked)(const char *)) {
    const char *url = json_text_of(parameters, name);
    if (url && json_object_set_new(parameters, name, masked(url)) != 0) {
        json_object_del(parameters, name);
    }
}

void parameters_mask(json_t *parameters) {
    mask_member(parameters, "url", url_masked);
    mask_member(parameters, "callback", callback_masked);
}
