#include "server/jobs/callbacks.h"

#include "api/results/json.h"
#include "api/text.h"
#include "api/url_secrets.h"
#include "server/log.h"
#include "server/sources/web.h"

#include <math.h>

/* The pauses between tries are 1, 3, 9, ... seconds, which adds up to nearly three hours. */
enum { MAX_TRIES = 10, BACK_OFF = 3 };

/* The lease is longer than a post can take, so that no other thread sends the same one
 * meanwhile. */
enum { LEASE_SECONDS = 20 };

/* The time in `ended` distinguishes this end of the job from a later one, after a resume. */
static bool set_due(struct callbacks *callbacks, const json_t *row, double due, int64_t tries) {
    struct fault fault;
    return database_write(
        callbacks->database, false,
        "UPDATE jobs SET callback_due = ?, callback_tries = ? WHERE id = ? AND ended = ?",
        json_pack("[o, I, O, O]", json_number_or_null(due), (json_int_t)tries,
                  json_object_get(row, "id"), json_object_get(row, "ended")),
        &fault);
}

static int64_t tries_of(const json_t *row) {
    return json_integer_value(json_object_get(row, "callback_tries"));
}

static void deliver(struct callbacks *callbacks, const json_t *row) {
    json_t *job = json_object_get(row, "job");
    json_t *parameters = json_object_get(job, "parameters");
    json_t *callback = json_incref(json_object_get(parameters, "callback"));
    const char *url = json_string_value(callback);
    parameters_mask(parameters);
    struct buffer text = {0};
    struct fault fault;
    bool sent = json_append_line(&text, job, &fault) &&
                web_post(callbacks->allowed_hosts, url ? url : "", text.data, text.size,
                         &callbacks->stopping, &fault);
    buffer_free(&text);
    json_decref(callback);
    int64_t tries = tries_of(row) + !callbacks->stopping;
    bool again = !sent && tries < MAX_TRIES;
    set_due(callbacks, row, again ? wall_seconds() + pow(BACK_OFF, (double)tries - 1) : NAN, tries);
    if (!sent) {
        log_line("job %s: the callback failed%s: %s", json_text_of(row, "id"),
                 again ? "" : " for the last time", fault.detail);
    }
}

static void *serve(void *context) {
    struct callbacks *callbacks = context;
    pthread_mutex_lock(&callbacks->lock);
    while (!callbacks->stopping) {
        struct fault fault;
        json_t *rows =
            database_read(callbacks->database,
                          "SELECT id, job, ended, callback_due, callback_tries FROM jobs "
                          "WHERE callback_due IS NOT NULL ORDER BY callback_due LIMIT 1",
                          json_array(), &fault);
        const json_t *row = json_array_get(rows, 0);
        double now = wall_seconds();
        double due = row ? json_number_value(json_object_get(row, "callback_due")) : INFINITY;
        if (due <= now && set_due(callbacks, row, now + LEASE_SECONDS, tries_of(row))) {
            pthread_mutex_unlock(&callbacks->lock);
            deliver(callbacks, row);
            pthread_mutex_lock(&callbacks->lock);
        } else {
            due = fmin(due <= now ? INFINITY : due, now + LEASE_SECONDS);
            struct timespec until = {(time_t)due, (long)((due - floor(due)) * 1e9)};
            pthread_cond_timedwait(&callbacks->wake, &callbacks->lock, &until);
        }
        json_decref(rows);
    }
    pthread_mutex_unlock(&callbacks->lock);
    return NULL;
}

/* The caller holds the lock, or no thread runs yet. */
static void add_threads(struct callbacks *callbacks) {
    while (callbacks->allowed_hosts.count > 0 && !callbacks->stopping &&
           callbacks->thread_count < CALLBACK_THREADS &&
           pthread_create(&callbacks->threads[callbacks->thread_count], NULL, serve, callbacks) ==
               0) {
        callbacks->thread_count++;
    }
    if (callbacks->allowed_hosts.count > 0 && !callbacks->stopping &&
        callbacks->thread_count == 0) {
        log_line("there is no thread for callbacks, so they wait until another job with one ends");
    }
}

void callbacks_start(struct callbacks *callbacks, struct database *database,
                     struct text_list allowed_hosts) {
    *callbacks = (struct callbacks){database, allowed_hosts, PTHREAD_MUTEX_INITIALIZER,
                                    PTHREAD_COND_INITIALIZER};
    add_threads(callbacks);
}

void callbacks_wake(struct callbacks *callbacks) {
    pthread_mutex_lock(&callbacks->lock);
    add_threads(callbacks);
    pthread_cond_broadcast(&callbacks->wake);
    pthread_mutex_unlock(&callbacks->lock);
}

void callbacks_stop(struct callbacks *callbacks) {
    callbacks->stopping = true;
    callbacks_wake(callbacks);
    while (callbacks->thread_count > 0) {
        pthread_join(callbacks->threads[--callbacks->thread_count], NULL);
    }
}
