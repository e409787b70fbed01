#include "core/driver/split.h"

#include <math.h>

const char *const split_names[] = {"auto", "frames", "pairs", NULL};

/* To save a part, send it, load it and merge it. */
static const double MERGE_SECONDS = 1e-3, MERGE_SECONDS_PER_BYTE = 4e-9;
/* What every peer does to every frame when they split the pairs: it places or sorts the atoms, and
 * exchanges sums. */
static const double SECONDS_PER_ATOM = 1e-8, EXCHANGE_SECONDS = 1e-5;

bool split_check(const struct run_setup *setup, struct fault *fault) {
    struct needs needs = analysis_list_needs(&setup->analyses);
    if (!setup->peers) {
        return true;
    }
    if (needs.frames_in_order && needs.whole_frames) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "ranks",
                              "%s, and %s, so ranks cannot share this job; leave ranks out",
                              needs.frames_in_order, needs.whole_frames);
    }
    if (needs.frames_in_order && setup->split == SPLIT_FRAMES) {
        return FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "split",
                              "%s, so the ranks cannot split the frames; leave split out",
                              needs.frames_in_order);
    }
    return !needs.whole_frames || setup->split != SPLIT_PAIRS ||
           FAIL_PARAMETER(fault, FAULT_IMPOSSIBLE_REQUEST, "split",
                          "%s, so the ranks cannot split the pairs; leave split out",
                          needs.whole_frames);
}

void split_choose(const struct run_setup *setup, const struct plan *plan,
                  struct estimate *estimate) {
    struct needs needs = analysis_list_needs(&setup->analyses);
    double peers = (double)peers_count(setup->peers), frames = (double)estimate->frames;
    estimate->frames_together = needs.windows.length > 0 ? needs.windows.length : 1;
    double unit = (double)estimate->frames_together;
    estimate->frame_seconds = plan->seconds_per_frame + estimate->read_seconds;
    estimate->merge_seconds =
        ceil(log2(peers)) * (MERGE_SECONDS + MERGE_SECONDS_PER_BYTE * (double)plan->divisible);

    double by_frames =
        ceil(frames / unit / peers) * unit * estimate->frame_seconds + estimate->merge_seconds;
    double by_all =
        estimate->read_seconds + EXCHANGE_SECONDS + SECONDS_PER_ATOM * (double)estimate->atoms;
    double by_pairs = frames * ((double)plan->passes * by_all + plan->seconds_per_frame / peers);
    /* A peer holds its own part, and a later one both as it was sent and loaded. */
    uint64_t reading = estimate->memory - plan->memory;
    uint64_t merging = reading + 2 * plan->memory + plan->divisible;

    estimate->split = setup->split;
    if (plan->passes > 1) {
        estimate->split = SPLIT_PAIRS;
    } else if (setup->split == SPLIT_AUTO) {
        bool suits_frames = !needs.frames_in_order && !needs.shares_each_frame &&
                            merging <= setup->max_memory && by_frames <= by_pairs;
        estimate->split = suits_frames || needs.whole_frames ? SPLIT_FRAMES : SPLIT_PAIRS;
    }
    bool is_by_frames = estimate->split == SPLIT_FRAMES;
    estimate->memory = is_by_frames ? merging
                                    : reading + plan->memory - plan->divisible +
                                          plan->divisible / peers_count(setup->peers);
    estimate->seconds =
        (plan->seconds_once + (is_by_frames ? by_frames : by_pairs)) / setup->team->threads;
}
