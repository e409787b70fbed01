#include "server/cluster/rounds.h"

#include "core/base/common.h"
#include "core/base/file.h"
#include "server/cluster/order.h"

#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

/* A stretch takes one core this long at first, and at least so many times as long as the merging.
 * Stretches then grow with the frames done, but a stop loses a round, so only up to a limit. */
static const double FIRST_SECONDS = 2, TIMES_THE_MERGING = 30, MOST_GROWTH = 32;
/* The last round may be longer by this factor, which spares a short one after it. */
static const double LAST_ROUND_FACTOR = 1.5;
/* Where the frames are not counted, the first says little of how many there are. So the first round
 * takes only this share of them, and the last has a margin. */
static const double TRIAL_SHARE = 0.125, MARGIN = 1.01;

static double frames_for_the_rest(const struct rounds *rounds) {
    const struct progress *progress = run_progress(rounds->run);
    double left = (double)run_frames_left(rounds->run), done = (double)progress->frames_done;
    return progress->frames_total >= 0 ? left
           : done == 0                 ? left * TRIAL_SHARE
                                       : fmax(left * MARGIN, done * (MARGIN - 1));
}

struct round rounds_plan(const struct rounds *rounds) {
    const struct estimate *estimate = run_estimate(rounds->run);
    double ranks = rounds->ranks->peers.count;
    double least =
        fmax(FIRST_SECONDS, TIMES_THE_MERGING * estimate->merge_seconds) / estimate->frame_seconds;
    double grown = (double)run_progress(rounds->run)->frames_done / ranks;
    double frames = fmin(fmax(least, grown), least * MOST_GROWTH);
    double rest = frames_for_the_rest(rounds) / ranks;
    double unit = (double)estimate->frames_together;
    frames = fmax(1, ceil((rest < LAST_ROUND_FACTOR * frames ? rest : frames) / unit)) * unit;
    return (struct round){run_next_frame(rounds->run), (int64_t)frames,
                          run_join(rounds->run).frames_left, run_can_guess(rounds->run)};
}

/* Returns the index of the frame that is so many frames into the round, or the largest index if
 * that would overflow. */
static int64_t index_of(const struct rounds *rounds, struct round round, double frames) {
    bool fits = (double)round.first + frames * (double)rounds->step < 0x1p62;
    return fits ? round.first + (int64_t)frames * rounds->step : INT64_MAX;
}

static double frames_before(struct round round, int rank) {
    return rank > 0 ? (double)round.extra + (double)round.frames * rank : 0;
}

/* A part that must count the atoms' images follows them through all of the stretch before its own.
 * The changes that the ranks find add up to the images at the start of each part. */
static struct stretch stretch_of(const struct rounds *rounds, struct round round,
                                 bool counts_images) {
    int rank = rounds->ranks->peers.rank;
    double first = frames_before(round, rank), last = frames_before(round, rank + 1) - 1;
    double lead_in = counts_images && rank > 0 ? frames_before(round, rank - 1) : first - 1;
    int64_t last_index = index_of(rounds, round, last);
    return (struct stretch){index_of(rounds, round, lead_in), index_of(rounds, round, first),
                            last_index + (last_index < INT64_MAX)};
}

static int open_part_folder(const struct rounds *rounds, int64_t rank, struct fault *fault) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/" RANKS_FOLDER "/%d", rounds->folder, (int)rank);
    if (rank == rounds->ranks->peers.rank) {
        mkdir(path, 0700);
    }
    int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0) {
        fault_from_errno(fault, "open a rank's folder");
    }
    return folder;
}

static bool check_well(const struct rounds *rounds, struct fault *fault) {
    if (!ranks_are_well(rounds->ranks)) {
        *fault = rounds->ranks->fault;
        return false;
    }
    return true;
}

/* Counts in the vectors of different cells do not simply add up. So where the cell has flipped,
 * each rank in turn takes the sum so far through its own flips. */
static bool add_earlier_images(struct ranks *ranks, struct join join, struct fault *fault) {
    int rank = ranks->peers.rank;
    int64_t is_steady = rank == 0 || flip_is_none(&join.flips);
    if (!ranks_find_least(ranks, &is_steady, 1) || is_steady) {
        ranks_add_earlier(ranks, join.images, join.image_count);
        return true;
    }
    size_t bytes = join.image_count * sizeof *join.images;
    double *earlier = array_new(join.image_count, sizeof *earlier);
    if (!earlier) {
        return FAIL_MEMORY(fault);
    }
    if (rank > 0 && ranks_receive(ranks, rank - 1, earlier, bytes)) {
        flip_apply(&join.flips, earlier, join.image_count / 3);
        for (size_t k = 0; k < join.image_count; k++) {
            join.images[k] += earlier[k];
        }
    }
    array_free(earlier);
    if (rank + 1 < ranks->peers.count) {
        ranks_send(ranks, rank + 1, join.images, bytes);
    }
    return true;
}

bool rounds_begin(struct rounds *rounds, struct round round, struct fault *fault) {
    struct ranks *ranks = rounds->ranks;
    struct run *run = rounds->run;
    struct join join = run_join(run);
    size_t image_count = round.guesses ? 0 : join.image_count;
    struct stretch stretch = stretch_of(rounds, round, image_count > 0);
    run_set_guessing(run, round.guesses);
    if (!ranks_is_first(ranks)) {
        if (rounds->part_folder < 0) {
            rounds->part_folder = open_part_folder(rounds, ranks->peers.rank, fault);
        }
        if (rounds->part_folder < 0 || !run_begin_part(run, rounds->part_folder, stretch, fault)) {
            return false;
        }
    }
    rounds->under_way = true;
    rounds->distance = 1;
    rounds->frames = round.frames;
    rounds->fraction_before = run_progress(run)->fraction;
    rounds->goal =
        run_progress(run)->frames_done + round.frames + (ranks_is_first(ranks) ? round.extra : 0);
    if (!run_enter(run, stretch, fault)) {
        return false;
    }
    return (image_count == 0 || add_earlier_images(ranks, run_join(run), fault)) &&
           check_well(rounds, fault);
}

/* Sends or receives all of a file that is in memory. */
static bool transfer_file(struct rounds *rounds, int fd, int64_t other, struct fault *fault) {
    struct ranks *ranks = rounds->ranks;
    bool sends = other < ranks->peers.rank;
    off_t size = lseek(fd, 0, SEEK_END);
    if (!(sends ? ranks_send(ranks, (int)other, &size, sizeof size)
                : ranks_receive(ranks, (int)other, &size, sizeof size))) {
        return check_well(rounds, fault);
    }
    void *bytes = ftruncate(fd, size) == 0 ? mmap(NULL, (size_t)size, PROT_READ | PROT_WRITE,
                                                  MAP_SHARED | MAP_POPULATE, fd, 0)
                                           : MAP_FAILED;
    if (bytes == MAP_FAILED) {
        return FAIL_MEMORY(fault);
    }
    (void)(sends ? ranks_send(ranks, (int)other, bytes, (size_t)size)
                 : ranks_receive(ranks, (int)other, bytes, (size_t)size));
    munmap(bytes, (size_t)size);
    return check_well(rounds, fault);
}

static int open_memory_file(struct fault *fault) {
    int fd = memfd_create("part", MFD_CLOEXEC);
    if (fd < 0) {
        fault_from_errno(fault, "hold a rank's part");
    }
    return fd;
}

static bool send_part(struct rounds *rounds, int64_t to, struct fault *fault) {
    int fd = open_memory_file(fault);
    bool ok =
        fd >= 0 && run_save(rounds->run, fd, "", fault) && transfer_file(rounds, fd, to, fault);
    file_close_if_open(&fd);
    return ok;
}

/* Once a part that guessed wrong is left out, the round's later parts no longer adjoin. */
static bool lacks_a_part(const struct rounds *rounds) {
    const struct progress *progress = run_progress(rounds->run);
    int64_t parts_before = rounds->distance - 1;
    return !progress->finished &&
           (progress->frames_done - rounds->goal) / rounds->frames < parts_before;
}

static bool merge_part(struct rounds *rounds, int64_t from, struct fault *fault) {
    struct stored part = {open_memory_file(fault), -1};
    bool ok =
        part.fd >= 0 && transfer_file(rounds, part.fd, from, fault) &&
        (lacks_a_part(rounds) || ((part.folder = open_part_folder(rounds, from, fault)) >= 0 &&
                                  run_merge_part(rounds->run, part, fault)));
    file_close_if_open(&part.fd);
    file_close_if_open(&part.folder);
    return ok;
}

static bool is_in_stretch(const struct rounds *rounds) {
    const struct progress *progress = run_progress(rounds->run);
    return !progress->finished && progress->frames_done < rounds->goal;
}

static bool gather(struct rounds *rounds, double deadline, struct fault *fault) {
    const struct peers *peers = &rounds->ranks->peers;
    int64_t rank = peers->rank, distance = rounds->distance;
    if (rank & distance) {
        rounds->under_way = false;
        return send_part(rounds, rank - distance, fault);
    }
    bool has_part = rank + distance < peers->count;
    if (has_part && !ranks_await(rounds->ranks, (int)(rank + distance), deadline)) {
        return true;
    }
    bool ok = !has_part || merge_part(rounds, rank + distance, fault);
    rounds->distance *= 2;
    rounds->under_way = rounds->distance < peers->count;
    return ok;
}

bool rounds_go_on(struct rounds *rounds, double deadline, struct fault *fault) {
    bool ok;
    do {
        size_t left = (size_t)(rounds->goal - run_progress(rounds->run)->frames_done);
        ok = (is_in_stretch(rounds) ? run_step_within(rounds->run, left, fault)
                                    : gather(rounds, deadline, fault)) &&
             check_well(rounds, fault);
    } while (ok && rounds->under_way && monotonic_seconds() < deadline);
    return ok;
}

struct progress rounds_progress(struct rounds *rounds) {
    static const double NEARLY_ALL = 0.99;
    struct progress progress = *run_progress(rounds->run);
    if (rounds->under_way && rounds->distance == 1) {
        double gained = (progress.fraction - rounds->fraction_before) * rounds->ranks->peers.count;
        progress.fraction = fmin(NEARLY_ALL, rounds->fraction_before + gained);
    }
    progress.fraction = rounds->fraction = fmax(rounds->fraction, progress.fraction);
    progress.finished = progress.finished && !rounds->under_way;
    return progress;
}
