#include "core/driver/frame_group.h"

#include "core/base/common.h"

#include <math.h>

static const double GROUP_SECONDS = 0.25;
/* An item's length: longer ones hold other jobs up, and shorter ones are not worth handing out. */
static const double MAX_ITEM_SECONDS = 0.025, MIN_ITEM_SECONDS = 5e-5;
/* A shorter frame is not worth splitting, even if that leaves threads idle. */
static const double MIN_SPLIT_SECONDS = 1e-3;

struct frame_group {
    const struct group_runner *runner;
    const struct frame *frames;
    size_t count, frames_per_item;
    pthread_mutex_t lock;
    size_t failed; /* the earliest, or `count` */
    struct fault *fault;
};

/* It allows for a machine that is four times as fast as expected. The first frame runs alone. */
double group_expected_workers(const struct team *team, size_t atoms, int64_t frames,
                              double seconds_per_frame) {
    if (atoms > MAX_SIDE_BY_SIDE_ATOMS || seconds_per_frame > 4 * MAX_ITEM_SECONDS) {
        return 1;
    }
    return frames < 0 ? team->threads : fmax(1, fmin(team->threads, (double)frames - 1));
}

size_t group_next_length(const struct group_runner *runner, size_t count) {
    if (runner->seconds_per_frame == 0 || runner->with_peers) {
        return 1;
    }
    double fitting = GROUP_SECONDS * runner->team->threads / runner->seconds_per_frame;
    return (size_t)fmax(1, fmin((double)count, fitting));
}

static void run_frames(struct frame_group *group, size_t first, size_t end,
                       struct subteam subteam) {
    const struct group_runner *runner = group->runner;
    struct fault fault;
    for (size_t place = first; place < end; place++) {
        if (!runner->body(runner->context, &group->frames[place], place, subteam, &fault)) {
            pthread_mutex_lock(&group->lock);
            if (place < group->failed) {
                group->failed = place;
                *group->fault = fault;
            }
            pthread_mutex_unlock(&group->lock);
            return;
        }
    }
}

static void run_item(void *context, size_t item, int worker) {
    struct frame_group *group = context;
    size_t first = item * group->frames_per_item;
    run_frames(group, first, min_size(first + group->frames_per_item, group->count),
               (struct subteam){group->runner->team, true, worker});
}

static bool suits_side_by_side(const struct frame_group *group) {
    const struct group_runner *runner = group->runner;
    double seconds = runner->seconds_per_frame;
    bool suits = !runner->in_turn && !runner->with_peers && seconds > 0 &&
                 seconds < MAX_ITEM_SECONDS &&
                 (group->count >= (size_t)runner->team->threads || seconds < MIN_SPLIT_SECONDS);
    for (size_t place = 0; suits && place < group->count; place++) {
        suits = group->frames[place].atoms <= MAX_SIDE_BY_SIDE_ATOMS;
    }
    return suits;
}

bool group_run(struct group_runner *runner, const struct frame *frames, size_t count,
               struct fault *fault) {
    struct frame_group group = {runner, frames, count, 1, PTHREAD_MUTEX_INITIALIZER, count, fault};
    double began = monotonic_seconds();
    if (suits_side_by_side(&group)) {
        group.frames_per_item += (size_t)(MIN_ITEM_SECONDS / runner->seconds_per_frame);
        team_for(runner->team, divide_up(count, group.frames_per_item), run_item, &group);
    } else {
        run_frames(&group, 0, count, (struct subteam){runner->team});
    }
    double seconds = (monotonic_seconds() - began) * runner->team->threads;
    runner->seconds_per_frame = fmax(1e-9, seconds / (double)count);
    pthread_mutex_destroy(&group.lock);
    if (group.failed < count) {
        fault_locate(fault, NULL, frames[group.failed].index);
        return false;
    }
    return CHECK_NOT_STOPPED(runner->team, fault);
}
