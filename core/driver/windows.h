/* Windows are the blocks of equal length into which the frames used are cut, from the first on. A
 * length of 0 means that there are none. Parts of a run can be joined only between two windows. */
#pragma once

#include "core/driver/report.h"

struct windows {
    int64_t length;
    const char *parameter; /* The one that sets the length, to name in messages. */
};

/* Returns how many frames the unfinished window holds once `frames` have been added. */
static inline int64_t windows_begun(struct windows windows, int64_t frames) {
    return windows.length > 0 ? frames % windows.length : 0;
}

/* Returns how many more frames finish that window, which is 0 between two windows. */
static inline int64_t windows_left(struct windows windows, int64_t frames) {
    return windows_begun(windows, frames) ? windows.length - windows_begun(windows, frames) : 0;
}

static inline bool windows_end_after(struct windows windows, int64_t frames) {
    return windows.length > 0 && frames % windows.length == 0;
}

/* Returns the frame in the middle of a window. Both count from 0, and may be fractions. */
static inline double windows_middle(struct windows windows, double window) {
    return (window + 0.5) * (double)windows.length - 0.5;
}

/* Returns the shortest windows that end only where both of these do. */
struct windows windows_in_common(struct windows a, struct windows b);

/* Fails unless a later part may follow one with so many frames. */
bool windows_check_join(struct windows windows, int64_t frames, struct fault *fault);

/* Reports the first frame of each whole window. */
bool windows_report_first_frames(struct windows windows, int64_t frames, const char *key,
                                 struct report *report, struct fault *fault);

/* Reports the last frame of each window, the unfinished one included. */
bool windows_report_last_frames(struct windows windows, int64_t frames, const char *key,
                                struct report *report, struct fault *fault);
