#include "server/settings.h"

#include "api/machine.h"
#include "core/base/pool.h"
#include "core/base/thread_limit.h"
#include "server/flags.h"
#include "server/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FIELD(member) offsetof(struct settings, member)

enum { DEFAULT_PORT = 8080 };

static const struct flag table[] = {
    {"host", "ADDRESS", FLAG_TEXT, FIELD(host), "127.0.0.1", "The address to listen on."},
    {"port", "PORT", FLAG_COUNT, FIELD(port), NULL,
     "The port; 0 picks a free one. Default: 8080, or none with a socket.", 0, 65535},
    {"socket", "PATH", FLAG_TEXT, FIELD(socket), NULL,
     "A Unix socket to listen on, which only its owner may use."},
    {"state-dir", "DIR", FLAG_TEXT, FIELD(state_dir), NULL,
     "Holds jobs, uploads and results. Default: ~/.local/state/trajd."},
    {"data-root", "DIR", FLAG_LIST, FIELD(data_roots), NULL,
     "A folder that jobs may read by path. Repeatable.", .separators = ":,"},
    {"threads", "N", FLAG_COUNT, FIELD(threads), NULL,
     "Compute threads, shared by all jobs. Default: OMP_NUM_THREADS, or the usable cores.", 1,
     MAX_THREADS},
    {"max-memory", "SIZE", FLAG_SIZE, FIELD(max_memory), NULL,
     "For all jobs together. Default: 3/4 of the usable memory."},
    {"max-upload", "SIZE", FLAG_SIZE, FIELD(max_upload), "1024G",
     "The largest stored body or URL."},
    {"max-output", "SIZE", FLAG_SIZE, FIELD(max_output), "16G",
     "The most that one series or pair list may take on disk."},
    {"max-disk", "SIZE", FLAG_SIZE, FIELD(max_disk), NULL,
     "The most that the state folder may hold. Default: what its disk does."},
    {"max-queue", "N", FLAG_COUNT, FIELD(max_queue), "1000", "Jobs that may wait.", 1, 1e6},
    {"max-connections", "N", FLAG_COUNT, FIELD(max_connections), "512", "Open connections.", 1,
     65536},
    {"idle-seconds", "N", FLAG_COUNT, FIELD(idle_seconds), "60",
     "After this long a silent connection is closed.", 1, 86400},
    {"checkpoint-seconds", "TIME", FLAG_DURATION, FIELD(checkpoint_seconds), "60",
     "Between two checkpoints of a job; 0 for none."},
    {"retention", "TIME", FLAG_DURATION, FIELD(retention), "30d",
     "How long ended jobs and unused uploads are kept; 0 for ever."},
    {"token-file", "FILE", FLAG_TEXT, FIELD(token_file), NULL,
     "Holds the bearer token that requests need."},
    {"no-auth", NULL, FLAG_SWITCH, FIELD(no_auth), NULL,
     "Allows a host beyond loopback with no token."},
    {"allow-url", "HOST[:PORT]", FLAG_LIST, FIELD(allowed_urls), NULL,
     "A host that url and callback may reach. Repeatable.", .separators = ", "},
    {"url-ca-file", "FILE", FLAG_TEXT, FIELD(url_ca_file), NULL,
     "The PEM certificates that url and callback trust, in place of the system's."},
    {"cors-origin", "ORIGIN", FLAG_LIST, FIELD(cors_origins), NULL,
     "A web origin whose pages may call the API. Repeatable.", .separators = ", "},
    {"tls-cert", "FILE", FLAG_TEXT, FIELD(tls_cert), NULL, "A PEM certificate chain, for HTTPS."},
    {"tls-key", "FILE", FLAG_TEXT, FIELD(tls_key), NULL, "The certificate's PEM key."},
    {"launcher", "COMMAND", FLAG_TEXT, FIELD(launcher), NULL,
     "Starts the ranks of an MPI job, such as 'mpirun -n {ranks}'."},
    {"max-ranks", "N", FLAG_COUNT, FIELD(max_ranks), "64", "The most ranks of one job.", 1, 1e6},
    {"hang-seconds", "TIME", FLAG_DURATION, FIELD(hang_seconds), DEFAULT_HANG_SECONDS,
     "An MPI rank that is silent this long fails its job; 0 for never."},
    {"kernel", "NAME", FLAG_TEXT, FIELD(kernel), "auto", "auto, scalar, avx2 or avx512."},
    {"help", NULL, FLAG_SWITCH, FIELD(help), NULL, "Prints this text."},
    {"version", NULL, FLAG_SWITCH, FIELD(version), NULL, "Prints the version."},
    {0},
};

static bool choose_state_dir(struct settings *settings, struct fault *fault) {
    const char *states = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (states && *states) {
        return asprintf(&settings->state_dir, "%s/trajd", states) > 0 || FAIL_MEMORY(fault);
    }
    if (home && *home) {
        return asprintf(&settings->state_dir, "%s/.local/state/trajd", home) > 0 ||
               FAIL_MEMORY(fault);
    }
    return FAIL_INVALID(fault, NULL, "HOME is not set, so give --state-dir");
}

bool settings_choose_kernel(const char *name, enum instruction_set *instructions,
                            struct fault *fault) {
    *instructions = instructions_best();
    for (enum instruction_set choice = 0; choice < INSTRUCTION_SETS; choice++) {
        if (strcmp(name, instructions_name(choice)) == 0) {
            *instructions = choice;
            return instructions_supported(choice) ||
                   FAIL_INVALID(fault, NULL, "this CPU cannot run --kernel %s", name);
        }
    }
    return strcmp(name, "auto") == 0 ||
           FAIL_INVALID(fault, NULL, "--kernel must be auto, scalar, avx2 or avx512, not '%.40s'",
                        name);
}

static void fit_threads(struct settings *settings) {
    int affordable = affordable_threads((int)settings->threads);
    if (affordable < settings->threads) {
        log_line("warning: --threads is lowered from %d to %d, because the system allows too few "
                 "threads; see ulimit -u, ulimit -v and the control group's pids.max",
                 (int)settings->threads, affordable);
        settings->threads = affordable;
    }
}

bool settings_read(struct settings *settings, int count, char **arguments, struct fault *fault) {
    struct machine machine = machine_allowance();
    *settings = (struct settings){.threads = machine_default_threads(machine.cores),
                                  .max_memory = machine.memory / 4 * 3};
    settings->port = NO_PORT;
    struct command_line line = {count, arguments, .reads_environment = true};
    bool ok = flags_read(table, settings, line, fault);
    if (ok && (settings->help || settings->version)) {
        return true;
    }
    if (settings->port == NO_PORT && !settings->socket) {
        settings->port = DEFAULT_PORT;
    }
    fit_threads(settings);
    return ok && (settings->state_dir || choose_state_dir(settings, fault)) &&
           settings_choose_kernel(settings->kernel, &settings->instructions, fault) &&
           (!settings->launcher || strstr(settings->launcher, RANKS_MARK) ||
            FAIL_INVALID(fault, NULL,
                         "--launcher must have " RANKS_MARK " where the number of ranks goes")) &&
           (!settings->tls_cert == !settings->tls_key ||
            FAIL_INVALID(fault, NULL, "--tls-cert and --tls-key go together")) &&
           (!settings->tls_cert || settings->port != NO_PORT ||
            FAIL_INVALID(fault, NULL,
                         "TLS is not used on --socket, so --tls-cert needs a --port")) &&
           (!settings->no_auth || !settings->token_file ||
            FAIL_INVALID(fault, NULL, "--no-auth and --token-file contradict each other"));
}

void settings_free(struct settings *settings) {
    flags_free(table, settings);
}

void settings_print_help(void) {
    puts("Usage: trajd [OPTION]...\n"
         "Serves analyses of molecular-dynamics trajectories over HTTP.\n\n"
         "Options:");
    flags_print(table);
    puts("\nEach option is also an environment variable: --data-root is TRAJD_DATA_ROOT, with\n"
         "commas between several values. A SIZE takes K, M, G or T, and a TIME s, m, h or d.");
}
