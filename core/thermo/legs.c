#include "core/thermo/legs.h"

#include "core/thermo/lammps_commands.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* The evidence that a stretch is a leg's. Each piece outweighs all those below it. */
enum {
    BEGINS_TOGETHER = 1,
    ENDS_TOGETHER = 2,
    COUNTS_AGREE = 4, /* The log's dump would give the leg's first frame the number that it has. */
    COVERS = 8,
    IS_DUMPED = 16,
    OVERLAPS = 32
};

/* This bounds the time that a pair of odd files can take. */
enum { MAX_COMPARISONS = 200000000 };

struct leg_shape {
    double first, last, spacing;
    int64_t divisor; /* It divides all steps but the first, which may be out of turn. */
    const struct frame_stamp *stamp, *last_stamp;
    bool has_true_start, has_true_end; /* The slice did not cut it there. */
};

struct stretch_fit {
    int score;
    const char *dump_name;
};

struct assignment {
    const struct thermo *thermo;
    const struct keyed_frames *frames;
    struct leg *legs;
    size_t leg_count, stretch_count;
    double *reach;            /* The last key of each stretch and of those that resume it. */
    struct stretch_fit *fits; /* Of each stretch, to the leg that was scored last. */
    size_t *order;            /* The stretches, in the order in which the legs take them. */
};

double key_tolerance(enum thermo_key key, double value) {
    /* Times are often kept as floats, or printed with six decimals. */
    return key == BY_TIME ? 2e-7 * fabs(value) + 1e-6 : 0;
}

double stretch_spacing(const struct thermo *thermo, size_t stretch, enum thermo_key key,
                       bool at_end) {
    const struct log_stretch *own = &thermo_stretches(thermo)[stretch];
    if (own->count < 2) {
        return 0;
    }
    const struct thermo_row *row = thermo_rows(thermo) + own->first + (at_end ? own->count - 2 : 0);
    return row[1].key[key] - row[0].key[key];
}

static int64_t common_divisor(int64_t a, int64_t b) {
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

static struct leg_shape shape_of(const struct assignment *all, size_t index) {
    const struct keyed_frames *frames = all->frames;
    const struct leg *leg = &all->legs[index];
    const double *keys = frames->keys + leg->first;
    struct leg_shape shape = {keys[0], keys[leg->count - 1], .stamp = frames->stamps + leg->first};
    shape.last_stamp = shape.stamp + leg->count - 1;
    shape.spacing = leg->count > 1 ? shape.last - keys[leg->count - 2] : 0;
    for (size_t f = 1; frames->key == BY_STEP && f < leg->count; f++) {
        shape.divisor = common_divisor((int64_t)fmin(fabs(keys[f]), 1e18), shape.divisor);
    }
    shape.has_true_start = index > 0 || shape.stamp->index == 0;
    shape.has_true_end = index + 1 < all->leg_count || frames->reach_the_end;
    return shape;
}

static int score_ends(const struct leg_shape *leg, double first, double last) {
    return (leg->has_true_start && fabs(leg->first - first) <= leg->spacing ? BEGINS_TOGETHER : 0) |
           (leg->has_true_end && fabs(leg->last - last) <= leg->spacing ? ENDS_TOGETHER : 0);
}

static int score_stretch(const struct assignment *all, const struct leg_shape *leg, size_t s) {
    enum thermo_key key = all->frames->key;
    const struct thermo *thermo = all->thermo;
    double first = stretch_first(thermo, s, key), last = stretch_last(thermo, s, key);
    double slack = key_tolerance(key, leg->last);
    if (leg->last < first - slack || leg->first > last + slack) {
        return 0;
    }
    /* A log that breaks off would have gone on. Taking an earlier, longer run for it is worse than
     * saying that it is too short. */
    bool breaks_off = thermo_stretches(thermo)[s].is_cut_off && leg->last >= last;
    bool covers =
        leg->first >= first - fmax(leg->spacing, stretch_spacing(thermo, s, key, false)) - slack &&
        (breaks_off || leg->last <= all->reach[s] + leg->spacing + slack);
    return OVERLAPS | (covers ? COVERS : 0) | score_ends(leg, first, last) |
           (breaks_off && leg->has_true_end ? ENDS_TOGETHER : 0);
}

static int score_dump(const struct leg_shape *leg, const struct dump_span *dump) {
    if (dump->is_overwritten || leg->first < dump->first || leg->first > dump->last ||
        (dump->every > 0 && leg->divisor % dump->every != 0)) {
        return 0;
    }
    bool counts_agree =
        dump->every > 0 && leg->stamp->file == 0 &&
        leg->stamp->index == dump->frames_before + dump_span_frames_before(dump, leg->first);
    /* Of two dumps with different intervals, the number of the last frame tells which it is. */
    counts_agree = counts_agree && (leg->last_stamp->file != 0 ||
                                    leg->last_stamp->index - leg->stamp->index ==
                                        dump_span_frames_before(dump, leg->last) -
                                            dump_span_frames_before(dump, leg->first));
    return IS_DUMPED | (counts_agree ? COUNTS_AGREE : 0) | score_ends(leg, dump->first, dump->last);
}

/* Fills `fits` and returns the best score. */
static int score_leg(struct assignment *all, size_t index) {
    struct leg_shape leg = shape_of(all, index);
    const struct dump_span *dumps = thermo_dumps(all->thermo);
    size_t dump_count = all->frames->key == BY_STEP ? thermo_dump_count(all->thermo) : 0;
    int best = 0;
    for (size_t s = 0, d = 0; s < all->stretch_count; s++) {
        int own = score_stretch(all, &leg, s);
        struct stretch_fit fit = {own};
        for (; d < dump_count && dumps[d].stretch == s; d++) {
            int score = own ? own | score_dump(&leg, &dumps[d]) : 0;
            fit = score > fit.score ? (struct stretch_fit){score, dumps[d].name} : fit;
        }
        all->fits[s] = fit;
        best = fit.score > best ? fit.score : best;
    }
    return best;
}

static int compare_by_dump_name(const void *a, const void *b, void *context) {
    const struct stretch_fit *fits = context;
    size_t left = *(const size_t *)a, right = *(const size_t *)b;
    int order = strverscmp(fits[left].dump_name ? fits[left].dump_name : "",
                           fits[right].dump_name ? fits[right].dump_name : "");
    return order ? order : (left > right) - (left < right);
}

/* The files of a `*` set come in the order of their names, which need not be that of their runs. */
static void order_stretches(struct assignment *all) {
    const struct keyed_frames *frames = all->frames;
    for (size_t s = 0; s < all->stretch_count; s++) {
        all->order[s] = s;
    }
    if (frames->stamps[0].file != frames->stamps[frames->count - 1].file) {
        score_leg(all, 0);
        qsort_r(all->order, all->stretch_count, sizeof *all->order, compare_by_dump_name,
                all->fits);
    }
}

/* Returns the first place in the order, from `from` on in this direction, whose stretch has the
 * best score. It returns -1 if there is none. */
static ptrdiff_t next_best(const struct assignment *all, int best, ptrdiff_t from, int direction) {
    for (ptrdiff_t at = from; at >= 0 && at < (ptrdiff_t)all->stretch_count; at += direction) {
        if (all->fits[all->order[at]].score == best) {
            return at;
        }
    }
    return -1;
}

static bool fail_ambiguous(const struct assignment *all, size_t index, size_t one, size_t other,
                           struct fault *fault) {
    struct leg_shape leg = shape_of(all, index);
    const struct log_stretch *stretches = thermo_stretches(all->thermo);
    return FAIL_THERMO(fault,
                       "thermo has the %s %.15g to %.15g several times, as from line %" PRId64
                       " and from line %" PRId64
                       ", and nothing tells which run wrote the frames from %" PRId64
                       " on; give a log with only the runs of this trajectory",
                       all->frames->key == BY_STEP ? "steps" : "times", leg.first, leg.last,
                       stretches[one].line, stretches[other].line, leg.stamp->index);
}

/* Takes the stretches in order, as early as they fit or, going backwards, as late. Legs may share a
 * stretch, or come out of order, only where they have no other choice. The second pass must agree
 * with the first. */
static bool assign_in_order(struct assignment *all, int direction, struct fault *fault) {
    ptrdiff_t start = direction > 0 ? 0 : (ptrdiff_t)all->stretch_count - 1, next = start;
    for (size_t n = 0; n < all->leg_count; n++) {
        size_t index = direction > 0 ? n : all->leg_count - 1 - n;
        int best = score_leg(all, index);
        ptrdiff_t at = next_best(all, best, next, direction);
        if (at < 0) {
            at = next_best(all, best, start, direction);
            ptrdiff_t other = next_best(all, best, at + direction, direction);
            if (other >= 0 && best > 0) {
                return fail_ambiguous(all, index, all->order[at], all->order[other], fault);
            }
        }
        struct leg *leg = &all->legs[index];
        if (direction < 0 && best > 0 && leg->stretch != all->order[at]) {
            return fail_ambiguous(all, index, leg->stretch, all->order[at], fault);
        }
        leg->stretch = all->order[at];
        next = at + direction;
    }
    return true;
}

/* Of two runs that fit one leg equally well, the first is most often the equilibration. */
static bool assign_later_of_two(struct assignment *all, struct warnings *warnings) {
    int best = score_leg(all, 0);
    ptrdiff_t one = next_best(all, best, 0, 1), other = next_best(all, best, one + 1, 1);
    if (best == 0 || other < 0 || next_best(all, best, other + 1, 1) >= 0) {
        return false;
    }
    const struct log_stretch *stretches = thermo_stretches(all->thermo);
    all->legs->stretch = all->order[other];
    warn(warnings, AMBIGUOUS_WARNING,
         "the frames fit both the run from line %" PRId64 " of thermo and that from line %" PRId64
         "; the second is used",
         stretches[all->order[one]].line, stretches[all->order[other]].line);
    return true;
}

/* A restart repeats some steps of a stretch, but only a new run begins where another did. */
static bool check_not_shared(const struct assignment *all, struct fault *fault) {
    const struct keyed_frames *frames = all->frames;
    for (const struct leg *leg = all->legs + 1; leg < all->legs + all->leg_count; leg++) {
        if (leg->stretch == leg[-1].stretch &&
            frames->keys[leg->first] == frames->keys[leg[-1].first]) {
            return FAIL_THERMO(fault,
                               "thermo does not fit the trajectory: at frame %" PRId64
                               " the %s go back to %.15g, but thermo has no further run from there",
                               frames->stamps[leg->first].index,
                               frames->key == BY_STEP ? "steps" : "times",
                               frames->keys[leg->first]);
        }
    }
    return true;
}

static bool check_is_dumped(struct assignment *all, struct warnings *warnings,
                            struct fault *fault) {
    const struct thermo *thermo = all->thermo;
    if (all->frames->key != BY_STEP || thermo->steps_are_frames || score_leg(all, 0) & IS_DUMPED) {
        return true;
    }
    if (thermo->ends_before_run) {
        return FAIL_THERMO(fault,
                           "thermo does not fit the trajectory: it breaks off after a dump or "
                           "reset_timestep command, before the run that wrote the frames");
    }
    if (thermo->shows_all_dumps || thermo_dump_count(thermo) > 0) {
        warn(warnings, OTHER_DUMP_WARNING,
             "no dump command in thermo writes frames at these steps, so it may be the log of "
             "another run");
    }
    return true;
}

static bool cut_legs(const struct keyed_frames *frames, struct buffer *legs, struct fault *fault) {
    struct leg leg = {0};
    for (size_t f = 1; f <= frames->count; f++) {
        if (f == frames->count || frames->keys[f] < frames->keys[f - 1]) {
            leg.count = f - leg.first;
            if (!buffer_append(legs, &leg, sizeof leg, fault)) {
                return false;
            }
            leg.first = f;
        }
    }
    return true;
}

bool legs_assign(const struct thermo *thermo, const struct keyed_frames *frames,
                 struct buffer *legs, struct warnings *warnings, struct fault *fault) {
    if (!cut_legs(frames, legs, fault)) {
        return false;
    }
    size_t count = thermo_stretch_count(thermo), leg_count = legs->size / sizeof(struct leg);
    if (leg_count * (count + thermo_dump_count(thermo)) > MAX_COMPARISONS) {
        return FAIL_THERMO(fault, "the frames go back %zu times and thermo %zu, which is too often",
                           leg_count - 1, count - 1);
    }
    struct assignment all = {thermo,
                             frames,
                             (void *)legs->data,
                             leg_count,
                             count,
                             .reach = calloc(count, sizeof *all.reach),
                             .fits = calloc(count, sizeof *all.fits),
                             .order = calloc(count, sizeof *all.order)};
    bool ok = (all.reach && all.fits && all.order) || FAIL_MEMORY(fault);
    for (size_t s = count; ok && s-- > 0;) {
        bool is_resumed = s + 1 < count && thermo_stretches(thermo)[s + 1].resumes;
        all.reach[s] =
            fmax(stretch_last(thermo, s, frames->key), is_resumed ? all.reach[s + 1] : -INFINITY);
    }
    if (ok) {
        order_stretches(&all);
        ok = (leg_count == 1 && assign_later_of_two(&all, warnings)) ||
             (assign_in_order(&all, 1, fault) && assign_in_order(&all, -1, fault) &&
              check_not_shared(&all, fault));
        ok = ok && check_is_dumped(&all, warnings, fault);
    }
    free(all.reach);
    free(all.fits);
    free(all.order);
    return ok;
}
