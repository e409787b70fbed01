/* Access control: the bearer token, and the checks that keep other sites' pages out. */
#pragma once

#include "server/settings.h"

enum { MAX_TOKEN_BYTES = 1024 };

struct access {
    char token[MAX_TOKEN_BYTES]; /* padded with zeros; empty for none */
    bool local_names_only;       /* set on loopback with no token, to stop DNS rebinding */
    struct text_list origins;
};

struct exchange;

bool access_open(struct access *access, const struct settings *settings, bool on_loopback,
                 struct fault *fault);

/* Checks Host and Origin, and sets the exchange's `origin`. */
bool access_check_site(struct exchange *exchange, struct fault *fault);

bool access_check_token(const struct exchange *exchange, struct fault *fault);
