/* A real nginx on loopback, with its default settings, in the test's own folder. It dies with the
 * test. */
#pragma once

/* `listen` has the options after the address, and `server` the rest of the server's block. Returns
 * the port. */
int nginx_start(const char *listen, const char *server);
