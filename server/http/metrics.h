/* Writes the daemon's counters and state as Prometheus text. */
#pragma once

#include "server/jobs/service.h"

enum { HTTP_STATUSES = 600, DURATION_BUCKETS = 8 };

/* The counters start as zeros. */
struct metrics {
    atomic_llong requests[HTTP_STATUSES]; /* by status; 0 counts requests with no answer */
    atomic_llong durations[DURATION_BUCKETS];
    atomic_llong microseconds, bytes_received, connections;
};

void metrics_count(struct metrics *metrics, unsigned status, double seconds, uint64_t bytes);

/* Returns text that the caller frees, or NULL if memory is short. */
char *metrics_text(struct metrics *metrics, struct service *service, size_t *size);
