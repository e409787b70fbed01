/* Bounds the memory of work that has no plan yet.
 *
 * What a first frame takes is known only once it has been read, so it cannot be reserved. Instead,
 * a thread that reads one stops at its first large allocation, and such threads go on one at a
 * time. Small frames never wait for large ones. */
#pragma once

#include "core/base/memory.h"
#include "server/jobs/queue.h"

struct planning_gate {
    pthread_mutex_t lock;
    struct queue *queue;
    int requests;         /* planners that are not jobs, and have begun */
    uint64_t large_bytes; /* what the large planners have allocated */
    double last_entry;
};

/* This is called before each short wait at the gate. If it returns false, the allocation fails. */
typedef bool planner_patience(void *context);

struct planner {
    struct memory_watch watch;
    struct planning_gate *gate;
    struct team *team; /* It is paused for each wait, and may be NULL. */
    planner_patience *is_patient;
    void *context;
    uint64_t large_bytes;
};

void planning_gate_init(struct planning_gate *gate, struct queue *queue);

/* The team's leader calls these around the reading and planning. Set the fields from `gate` to
 * `context` first. It is safe to end a zeroed planner. */
void planner_begin(struct planner *planner);
void planner_end(struct planner *planner);

/* A planner that knows the size of its frame may call this in place of planner_begin. Returns false
 * if its patience has run out. */
bool planner_wait(struct planner *planner, size_t bytes);

/* Lets the next large planner in, as while this one waits for a live source. */
void planner_step_aside(struct planner *planner);

/* Runs a request's task as a planner, on a team that is not running yet. Only a few do so at once.
 * Returns false if `stopping` was set before it could begin. */
bool planning_run(struct planning_gate *gate, struct team *team, team_task *task, void *context,
                  const atomic_bool *stopping, struct fault *fault);
