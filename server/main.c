/* The daemon starts the service and the listener, and maintains them until a signal comes. */
#include "core/base/common.h"
#include "core/base/memory.h"
#include "server/http/listener.h"
#include "server/jobs/lifecycle.h"
#include "server/log.h"
#include "server/sources/web.h"

#include <malloc.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

enum { STOP_SECONDS = 9, EXIT_USAGE = 2, MALLOC_ARENAS = 4 };

/* Returns the signals that stop the daemon. Every thread blocks them, and this one waits for
 * them. */
static sigset_t prepare_process(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* The write fails instead, which fails only its job. */
    sigset_t stops;
    sigemptyset(&stops);
    sigaddset(&stops, SIGTERM);
    sigaddset(&stops, SIGINT);
    /* Under nohup, SIGHUP is ignored from the start, and must stay so. */
    struct sigaction on_hangup;
    if (sigaction(SIGHUP, NULL, &on_hangup) == 0 && on_hangup.sa_handler != SIG_IGN) {
        sigaddset(&stops, SIGHUP);
    }
    pthread_sigmask(SIG_BLOCK, &stops, NULL);
    umask(077); /* The job database holds the credentials of URLs. */
    struct rlimit descriptors;
    if (getrlimit(RLIMIT_NOFILE, &descriptors) == 0) {
        descriptors.rlim_cur = descriptors.rlim_max;
        setrlimit(RLIMIT_NOFILE, &descriptors);
    }
    /* Left alone, glibc keeps what each of many short-lived threads once used. */
    mallopt(M_ARENA_MAX, MALLOC_ARENAS);
    mallopt(M_MMAP_THRESHOLD, OWN_MAPPING_BYTES);
    mallopt(M_TRIM_THRESHOLD, 2 * OWN_MAPPING_BYTES);
    json_object_seed(0);
    return stops;
}

static void exit_now(int signal_number) {
    (void)signal_number;
    _exit(EXIT_SUCCESS);
}

static bool serve(struct listener *listener, struct service *service, const sigset_t *stops,
                  struct fault *fault) {
    if (!listener_start(listener, service, fault)) {
        return false;
    }
    for (size_t e = 0; e < ENDPOINTS; e++) {
        if (listener->endpoints[e].daemon) {
            printf("listening on %s\n", listener->endpoints[e].socket.url);
        }
    }
    fflush(stdout);
    log_line("trajd %s on libmicrohttpd %s: %d threads, kernel %s, %s of memory, state in %s",
             TRAJD_VERSION, MHD_get_version(), (int)service->settings->threads,
             instructions_name(service->settings->instructions),
             describe_size((double)service->settings->max_memory).text, service->state.path);
    queue_open(&service->queue);
    while (sigtimedwait(stops, NULL, &(struct timespec){.tv_nsec = 500000000}) < 0) {
        watchdog_tend(&listener->site.watchdog);
        service_tend(service);
    }
    log_line("stopping");
    /* A job that is still saving by then resumes from its previous checkpoint, as after a crash. */
    signal(SIGALRM, exit_now);
    alarm(STOP_SECONDS);
    while (!service_stop(service, monotonic_seconds() + STOP_SECONDS)) {
    }
    return true;
}

static bool run(const struct settings *settings, struct fault *fault) {
    sigset_t stops = prepare_process();
    struct listener listener;
    struct service service;
    bool opened = listener_open(&listener, settings, fault) &&
                  web_start(settings->allowed_urls, settings->url_ca_file, fault) &&
                  service_open(&service, settings, fault);
    bool ok = opened && serve(&listener, &service, &stops, fault);
    listener_close(&listener);
    if (opened) {
        service_close(&service);
        web_stop();
    }
    return ok;
}

int main(int count, char **arguments) {
    struct settings settings;
    struct fault fault;
    int status = EXIT_SUCCESS;
    if (!settings_read(&settings, count, arguments, &fault)) {
        status = EXIT_USAGE;
    } else if (settings.help) {
        settings_print_help();
    } else if (settings.version) {
        puts("trajd " TRAJD_VERSION);
    } else if (!run(&settings, &fault)) {
        status = fault.code == FAULT_INVALID_PARAMETER ? EXIT_USAGE : EXIT_FAILURE;
    }
    if (status != EXIT_SUCCESS) {
        fprintf(stderr, "trajd: %s\n", fault.detail);
    }
    settings_free(&settings);
    return status;
}
