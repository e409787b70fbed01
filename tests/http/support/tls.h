/* A certificate for tests over HTTPS. */
#pragma once

#include "tests/http/support/daemon.h"

/* Writes the files `key` and `cert`. The certificate is for 127.0.0.1, and signs itself. */
static inline void make_certificate(void) {
    shell(NULL, "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 "
                "-subj /CN=test -addext subjectAltName=IP:127.0.0.1 -keyout key -out cert");
}
