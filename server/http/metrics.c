#include "server/http/metrics.h"

#include "core/base/file.h"

#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <unistd.h>

static const double bucket_seconds[DURATION_BUCKETS] = {0.001, 0.005, 0.02, 0.1,
                                                        1,     10,    100,  INFINITY};

void metrics_count(struct metrics *metrics, unsigned status, double seconds, uint64_t bytes) {
    size_t bucket = 0;
    while (seconds > bucket_seconds[bucket]) {
        bucket++;
    }
    metrics->requests[status % HTTP_STATUSES]++;
    metrics->durations[bucket]++;
    metrics->microseconds += llround(seconds * 1e6);
    metrics->bytes_received += (long long)bytes;
}

static void introduce(FILE *out, const char *name, const char *type, const char *help) {
    fprintf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

static void write_one(FILE *out, const char *name, const char *type, const char *help,
                      double value) {
    introduce(out, name, type, help);
    fprintf(out, "%s %.15g\n", name, value);
}

static void write_requests(FILE *out, struct metrics *metrics) {
    const char *name = "trajd_http_requests_total";
    introduce(out, name, "counter", "Requests by status; 0 where the client left first.");
    for (int status = 0; status < HTTP_STATUSES; status++) {
        if (metrics->requests[status] > 0) {
            fprintf(out, "%s{code=\"%d\"} %lld\n", name, status,
                    (long long)metrics->requests[status]);
        }
    }
    name = "trajd_http_request_duration_seconds";
    introduce(out, name, "histogram", "From a request's first line to the end of its answer.");
    long long count = 0;
    for (size_t bucket = 0; bucket < DURATION_BUCKETS; bucket++) {
        char edge[16] = "+Inf";
        if (isfinite(bucket_seconds[bucket])) {
            snprintf(edge, sizeof edge, "%g", bucket_seconds[bucket]);
        }
        count += metrics->durations[bucket];
        fprintf(out, "%s_bucket{le=\"%s\"} %lld\n", name, edge, count);
    }
    fprintf(out, "%s_sum %.6f\n%s_count %lld\n", name, 1e-6 * (double)metrics->microseconds, name,
            count);
    write_one(out, "trajd_http_received_bytes_total", "counter", "Bytes of request bodies.",
              (double)metrics->bytes_received);
    write_one(out, "trajd_http_connections", "gauge", "Open connections.",
              (double)metrics->connections);
}

static void write_jobs(FILE *out, struct service *service) {
    struct queue_counts counts = queue_count(&service->queue);
    introduce(out, "trajd_jobs", "gauge", "Jobs that have not ended.");
    fprintf(out, "trajd_jobs{state=\"queued\"} %lld\ntrajd_jobs{state=\"running\"} %lld\n",
            (long long)counts.queued, (long long)counts.running);
    introduce(out, "trajd_jobs_ended_total", "counter", "Jobs that have ended since the start.");
    for (int state = JOB_SUCCEEDED; state < JOB_STATES; state++) {
        fprintf(out, "trajd_jobs_ended_total{state=\"%s\"} %lld\n", job_state_names[state],
                (long long)counts.ended[state]);
    }
    write_one(out, "trajd_memory_held_bytes", "gauge", "What running jobs hold of --max-memory.",
              (double)counts.memory_held);
    write_one(out, "trajd_memory_limit_bytes", "gauge", "--max-memory.",
              (double)service->settings->max_memory);
    write_one(out, "trajd_threads", "gauge", "--threads.", (double)service->settings->threads);
}

static void write_disk(FILE *out, struct service *service) {
    struct disk_report disk = disk_report(service->state.disk);
    write_one(out, "trajd_disk_used_bytes", "gauge", "What the state folder holds.",
              (double)disk.used);
    write_one(out, "trajd_disk_room_bytes", "gauge", "What more it may hold.", (double)disk.room);
    write_one(out, "trajd_disk_limit_bytes", "gauge", "--max-disk, or 0.",
              (double)service->settings->max_disk);
    write_one(out, "trajd_disk_full", "gauge", "1 while there is no room for a small job.",
              disk.state == DISK_FULL);
    write_one(out, "trajd_disk_dropped_bytes_total", "counter",
              "Accumulators of ended jobs that were dropped to make room.",
              (double)service->dropped_bytes);
}

static bool count_entry(void *count, const char *name) {
    (void)name;
    ++*(int *)count;
    return true;
}

static void write_process(FILE *out) {
    char sizes[128] = "", *resident = sizes;
    int fd = open("/proc/self/statm", O_RDONLY | O_CLOEXEC), descriptors = 0;
    if (fd >= 0 && read(fd, sizes, sizeof sizes - 1) > 0) {
        resident += strcspn(sizes, " ");
    }
    file_close_if_open(&fd);
    fd = open("/proc/self/fd", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    folder_each(fd, count_entry, &descriptors);
    file_close_if_open(&fd);
    write_one(out, "process_resident_memory_bytes", "gauge", "Resident memory.",
              strtod(resident, NULL) * (double)sysconf(_SC_PAGESIZE));
    write_one(out, "process_open_fds", "gauge", "Open descriptors.", descriptors);
    write_one(out, "process_cpu_seconds_total", "counter", "Processor time.",
              (double)clock() / CLOCKS_PER_SEC);
}

char *metrics_text(struct metrics *metrics, struct service *service, size_t *size) {
    char *text = NULL;
    FILE *out = open_memstream(&text, size);
    if (out) {
        write_requests(out, metrics);
        write_jobs(out, service);
        write_disk(out, service);
        write_process(out);
        fclose(out);
    }
    return text;
}
