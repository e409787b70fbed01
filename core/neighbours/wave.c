#include "core/neighbours/wave.h"

#include "core/base/common.h"

#include <math.h>

/* Larger frames never run side by side, which bounds the memory. */
enum { MAX_SIDE_BY_SIDE_ATOMS = 1 << 16 };

static const double WAVE_SECONDS = 0.25;
/* An item's length: longer ones hold other jobs up, and shorter ones are not worth handing out. */
static const double MAX_ITEM_SECONDS = 0.025, MIN_ITEM_SECONDS = 5e-5;
/* A shorter frame is not worth splitting, even if that leaves threads idle. */
static const double MIN_SPLIT_SECONDS = 1e-3;

struct wave {
    const struct waves *waves;
    const struct frame *frames;
    size_t count, frames_per_item;
    pthread_mutex_t lock;
    size_t failed; /* the earliest, or `count` */
    struct fault *fault;
};

/* It allows for a machine that is four times as fast as expected. The first frame runs alone. */
double waves_expected_copies(const struct team *team, size_t atoms, int64_t frames,
                             double seconds_per_frame) {
    if (atoms > MAX_SIDE_BY_SIDE_ATOMS || seconds_per_frame > 4 * MAX_ITEM_SECONDS) {
        return 1;
    }
    return frames < 0 ? team->threads : fmax(1, fmin(team->threads, (double)frames - 1));
}

size_t waves_next_length(const struct waves *waves, size_t count) {
    if (waves->seconds_per_frame == 0 || waves->with_peers) {
        return 1;
    }
    double fitting = WAVE_SECONDS * waves->team->threads / waves->seconds_per_frame;
    return (size_t)fmax(1, fmin((double)count, fitting));
}

static void run_frames(struct wave *wave, size_t first, size_t end, struct subteam subteam) {
    const struct waves *waves = wave->waves;
    struct fault fault;
    for (size_t place = first; place < end; place++) {
        if (!waves->body(waves->context, &wave->frames[place], place, subteam, &fault)) {
            pthread_mutex_lock(&wave->lock);
            if (place < wave->failed) {
                wave->failed = place;
                *wave->fault = fault;
            }
            pthread_mutex_unlock(&wave->lock);
            return;
        }
    }
}

static void run_item(void *context, size_t item, int worker) {
    struct wave *wave = context;
    size_t first = item * wave->frames_per_item;
    run_frames(wave, first, min_size(first + wave->frames_per_item, wave->count),
               (struct subteam){wave->waves->team, true, worker});
}

static bool suits_side_by_side(const struct wave *wave) {
    const struct waves *waves = wave->waves;
    double seconds = waves->seconds_per_frame;
    bool suits = !waves->in_turn && !waves->with_peers && seconds > 0 &&
                 seconds < MAX_ITEM_SECONDS &&
                 (wave->count >= (size_t)waves->team->threads || seconds < MIN_SPLIT_SECONDS);
    for (size_t place = 0; suits && place < wave->count; place++) {
        suits = wave->frames[place].atoms <= MAX_SIDE_BY_SIDE_ATOMS;
    }
    return suits;
}

bool waves_run(struct waves *waves, const struct frame *frames, size_t count, struct fault *fault) {
    struct wave wave = {waves, frames, count, 1, PTHREAD_MUTEX_INITIALIZER, count, fault};
    double began = monotonic_seconds();
    if (suits_side_by_side(&wave)) {
        wave.frames_per_item += (size_t)(MIN_ITEM_SECONDS / waves->seconds_per_frame);
        team_for(waves->team, divide_up(count, wave.frames_per_item), run_item, &wave);
    } else {
        run_frames(&wave, 0, count, (struct subteam){waves->team});
    }
    double seconds = (monotonic_seconds() - began) * waves->team->threads;
    waves->seconds_per_frame = fmax(1e-9, seconds / (double)count);
    pthread_mutex_destroy(&wave.lock);
    if (wave.failed < count) {
        fault_locate(fault, NULL, frames[wave.failed].index);
        return false;
    }
    return CHECK_NOT_STOPPED(waves->team, fault);
}
