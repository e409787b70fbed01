/* Counters since the start, and the daemon's state, as Prometheus text. */
#pragma once

#include "server/jobs/service.h"

enum { HTTP_STATUSES = 600, DURATION_BUCKETS = 8 };

/* Zero is a fresh start. */
struct metrics {
    atomic_llong requests[HTTP_STATUSES]; /* 0 counts those that got no answer */
    atomic_llong durations[DURATION_BUCKETS];
    atomic_llong microseconds, bytes_received, connections;
};

void metrics_count(struct metrics *metrics, unsigned status, double seconds, uint64_t bytes);

/* For the caller to free; NULL if memory is short. */
char *metrics_text(struct metrics *metrics, struct service *service, size_t *size);
