/* The daemon's settings: one table gives the flags, the environment variables and --help. */
#pragma once

#include "core/base/fault.h"
#include "core/base/lists.h"
#include "core/kernels/instructions.h"

/* This stands for the number of ranks in --launcher. */
#define RANKS_MARK "{ranks}"

#define DEFAULT_HANG_SECONDS "10m"

/* The port of a daemon that listens on its Unix socket alone. */
enum { NO_PORT = -1 };

/* The settings own their lists and texts. A text that is not set is NULL. */
struct settings {
    char *host, *state_dir, *token_file, *tls_cert, *tls_key, *launcher, *kernel;
    char *socket, *url_ca_file;
    struct text_list data_roots, allowed_urls, cors_origins;
    int64_t port, threads, max_queue, max_connections, max_ranks, idle_seconds;
    uint64_t max_memory, max_upload, max_output;
    uint64_t max_disk; /* 0 for no limit */
    double checkpoint_seconds, hang_seconds, retention;
    bool no_auth, help, version;
    enum instruction_set instructions;
};

/* Flags override the environment, which overrides the defaults. Call settings_free even after a
 * failure. */
bool settings_read(struct settings *settings, int count, char **arguments, struct fault *fault);
void settings_free(struct settings *settings);

/* Finds the instruction set that a value of --kernel means on this CPU. */
bool settings_choose_kernel(const char *name, enum instruction_set *instructions,
                            struct fault *fault);

void settings_print_help(void);
