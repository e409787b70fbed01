#include "core/driver/frame_search.h"

#include "core/neighbours/neighbour_list.h"

void searcher_free(struct searcher *searcher) {
    grid_free(&searcher->grid);
    storage_free(&searcher->counts);
}

bool frame_search_begin(const struct frame_task *task, const struct frame *frame,
                        struct grid_request request, size_t nearest, struct search_task *search,
                        struct fault *fault) {
    const struct analysis_context *context = task->context;
    struct grid *grid = &context->searchers[task->subteam.worker].grid;
    if (!(nearest > 0
              ? neighbour_list_build_grid(grid, frame, request, nearest, task->subteam, fault)
              : grid_build(grid, frame, &request, task->subteam, fault))) {
        return false;
    }
    *search = (struct search_task){grid, pair_kernels_for(context->instructions), context->team,
                                   grid->cutoff, .peers = context->peers};
    return true;
}

struct shared_counting {
    const struct frame_task *task;
    range_counter *body;
    void *context;
    int64_t *counts; /* The first worker adds to these directly. */
};

static void count_range(void *context, size_t first, size_t end, int worker) {
    const struct shared_counting *counting = context;
    const struct frame_task *task = counting->task;
    int64_t *counts = worker == task->subteam.worker ? counting->counts
                                                     : task->context->searchers[worker].counts.data;
    counting->body(counting->context, first, end, counts, worker);
}

/* The other workers' counts are left as zeros, ready for the next frame. */
bool frame_search_count(const struct frame_task *task, const struct search_task *search,
                        enum schedule schedule, range_counter *body, void *context, int64_t *counts,
                        size_t length, struct fault *fault) {
    struct searcher *searchers = task->context->searchers;
    size_t workers = subteam_size(task->subteam);
    for (size_t worker = 1; worker < workers; worker++) {
        if (!storage_reserve(&searchers[worker].counts, length * sizeof *counts + CACHE_LINE,
                             fault)) {
            return false;
        }
    }
    schedule_run(search, schedule_settle(schedule), task->subteam, count_range,
                 &(struct shared_counting){task, body, context, counts});
    for (size_t worker = 1; worker < workers; worker++) {
        int64_t *more = searchers[worker].counts.data;
        for (size_t k = 0; k < length; k++) {
            counts[k] += more[k];
            more[k] = 0;
        }
    }
    peers_sum(search->peers, ELEMENT_INT64, counts, length);
    return CHECK_NOT_STOPPED(search->team, fault);
}
