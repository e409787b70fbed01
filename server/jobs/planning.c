#include "server/jobs/planning.h"

#include "core/base/common.h"

#include <unistd.h>

enum { LARGE_BYTES = 2 << 20, MAX_REQUESTS = 8, WAIT_MICROSECONDS = 10000 };

/* A planner that takes longer is passing over many frames. Another may then join it, if there is
 * memory for both. */
static const double SLOW_SECONDS = 2;

void planning_gate_init(struct planning_gate *gate, struct queue *queue) {
    *gate = (struct planning_gate){PTHREAD_MUTEX_INITIALIZER, queue};
}

static bool try_to_allocate(struct planner *planner, size_t bytes) {
    struct planning_gate *gate = planner->gate;
    uint64_t held = queue_count(gate->queue).memory_held;
    pthread_mutex_lock(&gate->lock);
    double now = monotonic_seconds();
    bool is_inside = planner->large_bytes > 0;
    bool ok = is_inside || gate->large_bytes == 0 ||
              (now > gate->last_entry + SLOW_SECONDS &&
               held + 2 * gate->large_bytes <= gate->queue->max_memory);
    if (ok) {
        gate->last_entry = is_inside ? gate->last_entry : now;
        gate->large_bytes += bytes;
        planner->large_bytes += bytes;
    }
    pthread_mutex_unlock(&gate->lock);
    return ok;
}

bool planner_wait(struct planner *planner, size_t bytes) {
    while (bytes >= LARGE_BYTES && !try_to_allocate(planner, bytes)) {
        if (!planner->is_patient(planner->context)) {
            return false;
        }
        if (planner->team) {
            team_pause(planner->team);
        }
        usleep(WAIT_MICROSECONDS);
        if (planner->team) {
            team_resume(planner->team);
        }
    }
    return true;
}

static bool allow_allocation(struct memory_watch *watch, size_t bytes) {
    return planner_wait((struct planner *)watch, bytes);
}

void planner_begin(struct planner *planner) {
    planner->watch.allow = allow_allocation;
    memory_watch_thread(&planner->watch);
}

void planner_step_aside(struct planner *planner) {
    if (planner->large_bytes > 0) {
        pthread_mutex_lock(&planner->gate->lock);
        planner->gate->large_bytes -= planner->large_bytes;
        planner->large_bytes = 0;
        pthread_mutex_unlock(&planner->gate->lock);
    }
}

void planner_end(struct planner *planner) {
    memory_watch_thread(NULL);
    planner_step_aside(planner);
}

struct planned_request {
    struct planner planner;
    team_task *task;
    void *context;
    const atomic_bool *stopping;
    bool gave_up;
};

static bool goes_on(void *context) {
    struct planned_request *request = context;
    request->gave_up = *request->stopping;
    return !request->gave_up;
}

static void lead_request(void *context) {
    struct planned_request *request = context;
    planner_begin(&request->planner);
    request->task(request->context);
    planner_end(&request->planner);
}

static bool count_request(struct planning_gate *gate, int change) {
    pthread_mutex_lock(&gate->lock);
    bool ok = gate->requests + change <= MAX_REQUESTS;
    gate->requests += ok ? change : 0;
    pthread_mutex_unlock(&gate->lock);
    return ok;
}

bool planning_run(struct planning_gate *gate, struct team *team, team_task *task, void *context,
                  const atomic_bool *stopping, struct fault *fault) {
    struct planned_request request = {
        {.gate = gate, .team = team, .is_patient = goes_on, .context = &request},
        task,
        context,
        stopping};
    while (!count_request(gate, 1) && goes_on(&request)) {
        usleep(WAIT_MICROSECONDS);
    }
    if (!request.gave_up) {
        team_run(team, lead_request, &request);
        count_request(gate, -1);
    }
    return !request.gave_up || FAIL(fault, FAULT_QUEUE_FULL, "the daemon is stopping");
}
